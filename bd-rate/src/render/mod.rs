//! A report in each of its formats.

mod data;
mod finding;
mod html;
mod plots;
mod summary;

use crate::report::Report;
use sklt_pages::{Format, Plot, lines_as, tables_as};

impl Report {
    /// The whole report.
    pub fn render(&self, format: Format) -> String {
        match format {
            Format::Json => data::json(self),
            Format::Csv => data::csv(self),
            Format::Html => html::report(self),
            _ => {
                let mut tables = summary::tables(self, format == Format::Markdown);
                tables.extend(summary::costs(self).into_iter().chain(summary::block_use(self)));
                let input = self.account.iter().flat_map(|account| account.summary());
                let finding = finding::sentence(self).filter(|_| format == Format::Text);
                lines_as(&input.collect::<Vec<_>>(), format)
                    + &lines_as(finding.as_slice(), format)
                    + &tables_as(&tables, format)
            }
        }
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
        let mut taken = std::collections::HashSet::new();
        let named = plots::cost(self).into_iter().chain(plots::curves(self)).map(|(stem, plot)| {
            let names = (1..).map(|number| {
                if number == 1 {
                    format!("{stem}.{ending}")
                } else {
                    format!("{stem}-{number}.{ending}")
                }
            });
            (
                names
                    .into_iter()
                    .find(|name| taken.insert(name.to_lowercase()))
                    .unwrap_or_default(),
                draw(&plot),
            )
        });
        named.collect()
    }
}
