//! A result that can be printed in any format.

use anyhow::Result;
use sklt_pages::{Format, Frame, Plot, Table, html, tables_as};
use std::path::Path;

#[derive(Default)]
pub struct Document {
    pub title: &'static str,
    pub json: serde_json::Value,
    pub tables: Vec<Table>,
    /// What CSV holds, if that is not the first table.
    pub csv: Option<Table>,
    /// The LaTeX document, if that is not just the tables.
    pub latex: Option<String>,
    /// The plots, each with the stem of its file's name.
    pub plots: Vec<(String, Plot)>,
    /// A page shows these and its plots before its tables.
    pub frames: Option<Vec<Frame>>,
    /// Why a part of the result is missing. The command prints the rest, and then fails.
    pub failure: Option<anyhow::Error>,
}

impl Document {
    pub fn render(&self, format: Format) -> String {
        match format {
            Format::Json => format!("{:#}\n", self.json),
            Format::Html => {
                let plots = html::gallery("Plots", self.plots.iter().map(|(_, plot)| plot));
                let tables = sklt_pages::side_by_side(&self.tables);
                html::document(
                    self.title,
                    &match &self.frames {
                        Some(frames) => html::frames(frames) + &plots + &tables,
                        None => tables + &plots,
                    },
                )
            }
            Format::Csv => tables_as(
                std::slice::from_ref(self.csv.as_ref().unwrap_or(&self.tables[0])),
                format,
            ),
            Format::Latex => self.latex.clone().unwrap_or_else(|| tables_as(&self.tables, format)),
            _ => tables_as(&self.tables, format),
        }
    }

    /// Writes the page and each plot into `folder`.
    pub fn save(&self, folder: &Path) -> Result<()> {
        crate::output::create_folder(folder)?;
        self.plots.iter().try_for_each(|(stem, plot)| {
            crate::output::write(&folder.join(format!("{stem}.svg")), plot.svg())?;
            crate::output::write(&folder.join(format!("{stem}.tex")), plot.pgfplots())
        })?;
        crate::output::tell_engine(self.plots.iter().map(|(_, plot)| plot.pgfplots()));
        crate::output::write(&folder.join("index.html"), self.render(Format::Html))
    }
}
