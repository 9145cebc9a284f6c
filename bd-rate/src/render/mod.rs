//! A report in each of its formats.

mod data;
mod html;
mod plots;
mod summary;
mod table;

pub use html::page as html_page;
pub use table::{Table, tables_as};

use crate::Report;
use std::str::FromStr;

/// A format of reports.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Aligned columns for a terminal.
    #[default]
    Text,
    /// Every figure at full precision.
    Json,
    /// Every figure at full precision, one comparison a row.
    Csv,
    /// GitHub's tables.
    Markdown,
    /// A document of booktabs tables.
    Latex,
    /// One page with plots, which needs no other file.
    Html,
}

/// Takes a format's name, or its usual file ending.
impl FromStr for Format {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Ok(match text.to_ascii_lowercase().as_str() {
            "text" | "txt" => Self::Text,
            "json" => Self::Json,
            "csv" => Self::Csv,
            "markdown" | "md" => Self::Markdown,
            "latex" | "tex" => Self::Latex,
            "html" | "htm" => Self::Html,
            _ => {
                return Err(format!(
                    "{text:?} is no format; give text, json, csv, markdown, latex or html"
                ));
            }
        })
    }
}

impl Report {
    /// The whole report.
    pub fn render(&self, format: Format) -> String {
        match format {
            Format::Json => data::json(self),
            Format::Csv => data::csv(self),
            Format::Html => html::report(self),
            _ => tables_as(&summary::tables(self, format == Format::Markdown), format),
        }
    }

    /// The plots of the HTML page, as (file name, SVG).
    pub fn plots(&self) -> Vec<(String, String)> {
        let mut taken = std::collections::HashSet::new();
        let named = plots::cost(self).into_iter().chain(plots::curves(self)).map(|(stem, plot)| {
            let names = (1..).map(|number| {
                if number == 1 { format!("{stem}.svg") } else { format!("{stem}-{number}.svg") }
            });
            (
                names
                    .into_iter()
                    .find(|name| taken.insert(name.to_lowercase()))
                    .unwrap_or_default(),
                plot.svg(),
            )
        });
        named.collect()
    }
}
