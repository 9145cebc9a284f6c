//! `report`, and the flags that it shares with `bd`.

use super::destination::Destination;
use anyhow::Result;
use clap::Args;
use sklt_bd_rate::Method;
use sklt_lab::{experiment, output};
use std::path::{Path, PathBuf};

#[derive(Args)]
pub(super) struct Presentation {
    /// The interpolation: cubic (VCEG-M33, as in the paper), pchip (today's test conditions) or akima
    #[arg(long, default_value_t)]
    pub(super) method: Method,
    #[command(flatten)]
    pub(super) destination: Destination,
    /// Also write each plot into this folder, as SVG and for pgfplots, and an experiment's enlarged crops
    #[arg(long, value_name = "DIR")]
    pub(super) plots: Option<PathBuf>,
}

impl Presentation {
    pub(super) fn show(
        &self,
        report: &sklt_bd_rate::Report,
        inputs: &[impl AsRef<Path>],
    ) -> Result<()> {
        self.destination.deliver(inputs, |format| report.render(format))?;
        self.plots.as_ref().map_or(Ok(()), |folder| experiment::write_plots(report, folder))
    }
}

#[derive(Args)]
pub struct Report {
    /// A folder that `sklt run` wrote, finished or not
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Show only these sets, in this order unless there are more than eight [default: all of the folder]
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
        let report = experiment::report(&shown, &view);
        if let Some(file) = self.points {
            let mut outputs = vec![file.as_path()];
            outputs.extend(self.presentation.destination.file());
            output::check_targets(&inputs, &outputs)?;
            inputs.push(file.clone());
            self.presentation.destination.check(&inputs)?;
            output::write(&file, experiment::points(&shown, &report))?;
        }
        self.presentation.show(&report, &inputs)
    }
}
