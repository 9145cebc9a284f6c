//! `report` and `bd`.

use super::destination::Destination;
use anyhow::{Result, ensure};
use clap::Args;
use sklt_bd_rate::internal::{Choices, Columns, Pattern, Selection, squeezed};
use sklt_bd_rate::{Format, Method};
use sklt_lab::{experiment, output};
use std::path::{Path, PathBuf};

#[derive(Args)]
struct Presentation {
    /// The interpolation: cubic (VCEG-M33, as in the paper), pchip (today's test conditions) or akima
    #[arg(long, default_value_t)]
    method: Method,
    #[command(flatten)]
    destination: Destination,
    /// Also write each plot into this folder, as SVG and for pgfplots, and an experiment's enlarged crops
    #[arg(long, value_name = "DIR")]
    plots: Option<PathBuf>,
}

impl Presentation {
    fn show(&self, report: &sklt_bd_rate::Report, inputs: &[impl AsRef<Path>]) -> Result<()> {
        self.destination.deliver(inputs, |format| report.render(format))?;
        self.plots.as_ref().map_or(Ok(()), |folder| experiment::write_plots(report, folder))
    }
}

#[derive(Args)]
pub struct Report {
    /// A folder that `sklt run` wrote, finished or not
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Show only these sets, in this order [default: all of the folder]
    #[arg(long, value_name = "SET", value_delimiter = ',')]
    transform: Vec<String>,
    /// Compare with this set of the folder [default: hevc]
    #[arg(long, value_name = "SET")]
    anchor: Option<String>,
    /// The quality to compare, such as MS-SSIM after a run with -- --PrintMSSSIM=1 [default: PSNR]
    #[arg(long, value_name = "NAME")]
    metric: Option<String>,
    /// Also write each job's rate, PSNRs and times as CSV, in the order of the JVET's spreadsheet
    #[arg(long, value_name = "FILE.csv")]
    points: Option<PathBuf>,
    /// Also print the adder bits, the block sizes and the CPU times
    #[arg(long)]
    details: bool,
    #[command(flatten)]
    presentation: Presentation,
}

impl Report {
    pub fn run(self) -> Result<()> {
        let view = experiment::View {
            method: self.presentation.method,
            transforms: self.transform,
            anchor: self.anchor,
            metric: self.metric,
            has_details: self.details,
        };
        let (shown, mut inputs) =
            (view.open(&self.folder)?, vec![self.folder.join(experiment::MANIFEST)]);
        if let Some(file) = self.points {
            output::check_targets(&inputs, &[&file])?;
            inputs.push(file.clone());
            self.presentation.destination.check(&inputs)?;
            output::write(&file, experiment::points(&shown))?;
        }
        self.presentation.show(&experiment::report(&shown, &view), &inputs)
    }
}

#[derive(Args)]
pub struct Bd {
    /// The anchor's logs or tables, or folders of them
    #[arg(long, required = true, num_args = 1.., value_name = "FILE")]
    anchor: Vec<PathBuf>,
    /// The logs or tables to compare with it, or folders of them
    #[arg(long, required = true, num_args = 1.., value_name = "FILE")]
    test: Vec<PathBuf>,
    /// The quality column, such as VMAF, SSIM or WS-PSNR [default: the PSNRs]
    #[arg(long, value_name = "COLUMN")]
    metric: Option<String>,
    /// The rate column [default: the one bitrate, or bpp]
    #[arg(long, value_name = "COLUMN")]
    rate: Option<String>,
    /// The column that names the sequences, by its header or by its number from 1
    #[arg(long, value_name = "COLUMN")]
    sequence: Option<String>,
    /// Take {sequence}, {qp}, {config} and {codec} from the logs' paths, as in '{sequence}/*_qp{qp}.log'
    #[arg(long, value_name = "PATTERN")]
    names: Vec<Pattern>,
    /// Also list every file, every column's role, every curve and every pair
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
    pub fn run(self) -> Result<()> {
        let ignored = self.ignore.iter().map(|name| squeezed(name)).collect();
        let columns = Columns {
            metric: self.metric,
            rate: self.rate,
            sequence: self.sequence,
            names: self.columns,
            ignored,
        };
        let report = sklt_bd_rate::Report::from_choices(
            &self.anchor,
            &self.test,
            self.presentation.method,
            &Choices {
                columns,
                anchor_rows: self.anchor_rows,
                test_rows: self.test_rows,
                patterns: self.names,
            },
        )?;
        if self.explain {
            let explanation = sklt_pages::tables_as(&report.explanation(), Format::Text);
            // Other formats are whole documents, which it would spoil.
            match self.presentation.destination.format()? {
                Format::Text => output::print(&(explanation + "\n"))?,
                _ => output::tell(explanation),
            }
        }
        self.presentation.show(&report, report.files())?;
        if !self.presentation.destination.is_text_on_standard_output()? {
            report.notes().iter().for_each(|note| output::tell(format_args!("warning: {note}")));
        }
        ensure!(report.has_figures(), "no figure could be computed; the report says why");
        Ok(())
    }
}
