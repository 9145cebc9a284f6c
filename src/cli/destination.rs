//! Where a result goes, and in which format.

use anyhow::Result;
use clap::Args;
use sklt_bd_rate::Format;
use sklt_lab::{WrongCall, output};
use std::path::{Path, PathBuf};

#[derive(Args)]
pub struct Destination {
    /// The format: text, json, csv, markdown, latex or html [default: by the ending of -o, or text]
    #[arg(long)]
    format: Option<Format>,
    /// Write to this file and not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

/// Endings that promise something other than a table, with the way to get it.
const OTHER_ENDINGS: [(&[&str], &str); 4] = [
    (
        &["pdf", "eps", "ps", "svg", "png", "jpg", "jpeg"],
        "for figures use --plots DIR, and for a PDF compile a .tex file",
    ),
    (&["v", "sv", "vhd", "vhdl"], "for Verilog use `sklt transforms verilog`"),
    (&["xls", "xlsx", "ods"], "for a spreadsheet write a .csv file"),
    (&["doc", "docx", "odt"], "for a document write a .html, .md or .tex file"),
];

impl Destination {
    pub fn format(&self) -> Result<Format> {
        let ending = self
            .output
            .as_ref()
            .and_then(|path| Some(path.extension()?.to_str()?.to_ascii_lowercase()))
            .unwrap_or_default();
        let other = OTHER_ENDINGS.iter().find(|(endings, _)| endings.contains(&ending.as_str()));
        if let (None, Some(path), Some((_, advice))) = (self.format, &self.output, other) {
            return Err(WrongCall(format!(
                "{}: this command writes no .{ending} files; {advice}",
                path.display()
            ))
            .into());
        }
        Ok(self.format.or(ending.parse().ok()).unwrap_or_default())
    }

    pub fn file(&self) -> Option<&Path> {
        self.output.as_deref()
    }

    pub fn is_text_on_standard_output(&self) -> Result<bool> {
        Ok(self.output.is_none() && self.format()? == Format::Text)
    }

    /// Refuses, before any long work, what `deliver` would refuse after it.
    pub fn check(&self, inputs: &[impl AsRef<Path>]) -> Result<()> {
        self.format()?;
        output::check_targets(inputs, self.output.as_deref().as_slice())
    }

    pub fn deliver(
        &self,
        inputs: &[impl AsRef<Path>],
        render: impl FnOnce(Format) -> String,
    ) -> Result<()> {
        let text = render(self.format()?);
        output::tell_engine([&text]);
        match &self.output {
            Some(path) => {
                output::check_targets(inputs, &[path]).and_then(|()| output::write(path, text))
            }
            None => output::print(&text),
        }
    }
}
