//! A report in each of its formats.

mod data;
mod details;
mod html;
mod overview;
mod plots;
mod sets;
mod summary;

use crate::report::Report;
use sklt_pages::{FileNames, Format, Plot, lines_as, tables_as};

impl Report {
    /// The whole report.
    pub fn render(&self, format: Format) -> String {
        match format {
            Format::Json => data::json(self),
            Format::Csv => data::csv(self),
            Format::Html => html::report(self),
            _ => self.as_tables(format),
        }
    }

    fn as_tables(&self, format: Format) -> String {
        let mut tables = Vec::from_iter(overview::table(self));
        tables.extend(sets::legend(self));
        let summary::Tables { main, chroma } = summary::tables(self, format == Format::Markdown);
        tables.extend(main.into_iter().chain(chroma));
        if self.appendix.has_details || format == Format::Markdown {
            tables.extend(details::costs(self));
            tables.extend(details::block_use(self));
            tables.extend(details::times(self));
        }
        // A LaTeX table is copied into a paper alone, so each caption has to say this.
        if let (Format::Latex, Some(summary)) = (format, self.measured.summary()) {
            for table in &mut tables {
                table.title = format!("{}. {summary}", table.title);
            }
        }
        lines_as(&overview::lines(self), format) + &tables_as(&tables, format)
    }

    /// The plots of the HTML page, as (file name, SVG).
    pub fn plots(&self) -> Vec<(String, String)> {
        self.drawn("svg", Plot::svg)
    }

    /// The same plots for pgfplots, as (file name, LaTeX).
    pub fn pgfplots(&self) -> Vec<(String, String)> {
        self.drawn("tex", Plot::pgfplots)
    }

    fn drawn(&self, ending: &str, draw: fn(&Plot) -> String) -> Vec<(String, String)> {
        let mut names = FileNames::default();
        let plots = plots::cost(self).into_iter().chain(plots::curves(self));
        plots.map(|(stem, plot)| (names.take(&stem, ending), draw(&plot))).collect()
    }
}
