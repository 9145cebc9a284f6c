//! `bd`.

use super::reports::Presentation;
use anyhow::{Result, ensure};
use clap::Args;
use sklt_bd_rate::internal::{Choices, Columns, Pattern, Selection, outline_tables, squeezed};
use sklt_bd_rate::{Format, Report};
use sklt_lab::{WrongCall, output};
use sklt_pages::Table;
use std::path::PathBuf;

// With `args_override_self`, the last value of a repeated flag counts. So a suggested flag can be
// appended to a command line that already has that flag.
#[derive(Args)]
#[command(args_override_self = true)]
pub struct Bd {
    /// The anchor's logs or tables, or folders of them
    #[arg(long, required = true, num_args = 1.., value_name = "FILE")]
    anchor: Vec<PathBuf>,
    /// The logs or tables to compare with it, or folders of them
    #[arg(long, required = true, num_args = 1.., value_name = "FILE")]
    test: Vec<PathBuf>,
    /// The quality column, such as VMAF or WS-PSNR. Any COLUMN is a header or a number from 1 [default: the PSNRs]
    #[arg(long, value_name = "COLUMN")]
    metric: Option<String>,
    /// The rate column [default: the one bitrate, or bpp]
    #[arg(long, value_name = "COLUMN")]
    rate: Option<String>,
    /// The test's quality column, if it is not the anchor's
    #[arg(long, value_name = "COLUMN")]
    test_metric: Option<String>,
    /// The test's rate column, if it is not the anchor's
    #[arg(long, value_name = "COLUMN")]
    test_rate: Option<String>,
    /// The sheet of a workbook. If it is given twice, the first is the anchor's and the second the test's
    #[arg(long, value_name = "NAME")]
    sheet: Vec<String>,
    /// The column that names the sequences
    #[arg(long, value_name = "COLUMN")]
    sequence: Option<String>,
    /// Take {sequence}, {qp}, {config} and {codec} from the logs' paths or from the sequence column, as in '{sequence}/*_qp{qp}.log'
    #[arg(long, value_name = "PATTERN")]
    names: Vec<Pattern>,
    /// Also list every file, every column's number and role, every curve and every pair
    #[arg(long)]
    explain: bool,
    /// The headers of a table that has none, such as bpp,psnr
    #[arg(long, value_name = "COLUMN", value_delimiter = ',')]
    columns: Vec<String>,
    /// Read the input without these columns. `config` also compares logs of two configurations
    #[arg(long, value_name = "COLUMN", value_delimiter = ',')]
    ignore: Vec<String>,
    /// Take only these rows for the anchor, such as codec=x264
    #[arg(long, value_name = "COLUMN=VALUE")]
    anchor_rows: Vec<Selection>,
    /// Take only these rows for the test
    #[arg(long, value_name = "COLUMN=VALUE")]
    test_rows: Vec<Selection>,
    #[command(flatten)]
    presentation: Presentation,
}

impl Bd {
    fn choices(&self) -> Result<Choices> {
        if self.sheet.len() > 2 {
            let fix = "give --sheet once for both sides, or twice for the anchor and the test";
            return Err(WrongCall(fix.into()).into());
        }
        Ok(Choices {
            columns: Columns {
                metric: self.metric.clone(),
                rate: self.rate.clone(),
                sequence: self.sequence.clone(),
                headers: self.columns.clone(),
                ignored: self.ignore.iter().map(|name| squeezed(name)).collect(),
                sheet: self.sheet.first().cloned(),
            },
            test_rate: self.test_rate.clone(),
            test_metric: self.test_metric.clone(),
            test_sheet: self.sheet.get(1).cloned(),
            anchor_rows: self.anchor_rows.clone(),
            test_rows: self.test_rows.clone(),
            patterns: self.names.clone(),
        })
    }

    fn show_explanation(&self, tables: &[Table]) -> Result<()> {
        let explanation = sklt_pages::tables_as(tables, Format::Text);
        // Other formats are whole documents, which it would spoil.
        match self.presentation.destination.format()? {
            Format::Text => output::print(&(explanation + "\n"))?,
            _ => output::tell(explanation),
        }
        Ok(())
    }

    pub fn run(self) -> Result<()> {
        let choices = self.choices()?;
        let report =
            Report::from_choices(&self.anchor, &self.test, self.presentation.method, &choices);
        if self.explain {
            let tables = match &report {
                Ok(report) => report.explanation(),
                Err(_) => outline_tables(&self.anchor, &self.test, &choices),
            };
            self.show_explanation(&tables)?;
        }
        let report = report?;
        self.presentation.show(&report, report.files())?;
        if !self.presentation.destination.is_text_on_standard_output()? {
            report.notes().iter().for_each(|note| output::tell(format_args!("warning: {note}")));
        }
        ensure!(report.has_figures(), "no figure could be computed; the report says why");
        Ok(())
    }
}
