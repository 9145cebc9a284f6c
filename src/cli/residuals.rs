//! `residuals`.

use super::coding::RawFormat;
use super::destination::Destination;
use anyhow::Result;
use clap::{Args, value_parser};
use sklt_lab::codec::Config;
use sklt_lab::output;
use sklt_lab::residuals::Measurement;
use std::path::PathBuf;

#[derive(Args)]
pub struct Residuals {
    /// Videos, as Y4M or raw YUV; - is standard input. Their blocks are pooled
    #[arg(required = true, value_name = "IN")]
    inputs: Vec<PathBuf>,
    /// The folder for the blocks as .npy files of up to 8 MiB each, their covariances, and klt.toml
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The configuration: ai, ra, ldb or ldp, one of those with -rt or with one transform size from -4x4 to -32x32, or an HM configuration file
    #[arg(long, default_value = "ra")]
    config: String,
    /// The quantisation parameter
    #[arg(long, default_value_t = 32, allow_negative_numbers = true, value_parser = value_parser!(i32).range(-24..=51))]
    qp: i32,
    /// Encode the first N frames of each video [default: all]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    frames: Option<u64>,
    #[command(flatten)]
    destination: Destination,
    /// Options for HM's encoder, such as --TemporalFilter=0
    #[arg(last = true, value_name = "HM OPTIONS")]
    hm_options: Vec<String>,
    #[command(flatten)]
    raw: RawFormat,
}

impl Residuals {
    pub fn run(self) -> Result<()> {
        let config = Config::find(&self.config)?;
        // The folder of --out may be the one that -o writes into.
        output::prepare_folder(&self.out)?;
        self.destination.check(&self.inputs)?;
        let document = Measurement {
            inputs: &self.inputs,
            hints: self.raw.hints(),
            config,
            qp: self.qp,
            frames: self.frames,
            hm_options: &self.hm_options,
            out: &self.out,
            result_file: self.destination.file(),
        }
        .run()?;
        self.destination.deliver(&self.inputs, |format| document.render(format))
    }
}
