//! `encode`, `decode` and `run`.

use anyhow::{Result, bail};
use clap::{Args, value_parser};
use sklt_bd_rate::Method;
use sklt_lab::codec::{self, Config};
use sklt_lab::experiment::{self, Plan, Sequence};
use sklt_lab::{WrongCall, output};
use sklt_sequences::{Chroma, Hints, Ratio, Size};
use std::num::NonZeroUsize;
use std::path::PathBuf;

#[derive(Args)]
#[command(next_help_heading = "Raw YUV, where the file's name does not say")]
pub struct RawFormat {
    /// Picture size of raw YUV, such as 416x240
    #[arg(long, value_name = "WxH")]
    size: Option<Size>,
    /// Frames per second, such as 50 or 30000:1001
    #[arg(long, alias = "fps")]
    rate: Option<Ratio>,
    /// Bit depth of raw YUV, from 8 to 12 [default: 8]
    #[arg(long, value_name = "BITS")]
    bit_depth: Option<u32>,
    /// Chroma format of raw YUV: 400, 420, 422 or 444 [default: 420]
    #[arg(long)]
    chroma: Option<Chroma>,
}

impl RawFormat {
    pub fn hints(&self) -> Hints {
        let Self { size, rate, bit_depth, chroma } = *self;
        Hints { size, rate, bit_depth, chroma }
    }
}

#[derive(Args)]
pub struct Encode {
    /// The video, as Y4M or raw YUV; - is standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file to write the bitstream to
    #[arg(short, long, value_name = "OUT.bin")]
    output: PathBuf,
    /// The transform set, by name or as a file; lite and NAME+std give a standard HEVC stream
    #[arg(long, value_name = "SET", default_value = "IV")]
    transform: PathBuf,
    /// The configuration: ai, ra, ldb or ldp, one of those with -rt or with one transform size from -4x4 to -32x32, or an HM configuration file
    #[arg(long, default_value = "ra")]
    config: Vec<String>,
    /// The quantisation parameter
    #[arg(long, default_value_t = 32, allow_negative_numbers = true, value_parser = value_parser!(i32).range(-24..=51))]
    qp: i32,
    /// Encode the first N frames [default: all]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    frames: Option<u64>,
    /// Cores to use; ai and ra are coded in segments, with the same result [default: all, as far as the memory holds their encoders]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Keep the reconstruction: Y4M if the name ends in .y4m, or else raw
    #[arg(long, value_name = "FILE")]
    recon: Option<PathBuf>,
    /// Keep HM's log
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,
    /// Options for HM's encoder, such as --RDOQ=0, or -c and a per-sequence file
    #[arg(last = true, value_name = "HM OPTIONS")]
    hm_options: Vec<String>,
    #[command(flatten)]
    raw: RawFormat,
}

impl Encode {
    pub fn run(self) -> Result<()> {
        let point = codec::Encode {
            input: &self.input,
            hints: self.raw.hints(),
            stream: &self.output,
            reconstruction: self.recon.as_deref(),
            log: self.log.as_deref(),
            set: &self.transform,
            config: Config::find_one(&self.config)?,
            qp: self.qp,
            frames: self.frames,
            jobs: self.jobs.map(usize::from),
            hm_options: &self.hm_options,
        }
        .run()?;
        let psnr: String = ["Y", "U", "V"]
            .iter()
            .zip(point.psnr)
            .filter_map(|(name, psnr)| Some(format!(", {name} {:.4} dB", psnr?)))
            .collect();
        output::print(&format!(
            "{}: {} frames, {:.4} kbit/s{psnr}\n",
            self.output.display(),
            point.frames.unwrap_or(0),
            point.kbps
        ))
    }
}

#[derive(Args)]
pub struct Decode {
    /// A stream of sklt, or a standard HEVC one
    #[arg(value_name = "IN.bin")]
    input: PathBuf,
    /// The file to write the pictures to: Y4M if the name ends in .y4m, or else raw YUV
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
}

impl Decode {
    pub fn run(self) -> Result<()> {
        let (format, frames) = codec::decode(&self.input, &self.output)?;
        output::tell(format_args!("{}: {frames} frames of {format}", self.output.display()));
        Ok(())
    }
}

#[derive(Args)]
pub struct Run {
    /// Videos (- is standard input), or one plan that ends in .toml
    #[arg(required = true, value_name = "IN")]
    inputs: Vec<PathBuf>,
    /// The experiment's folder. Jobs that it holds are not done again
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Transform sets, by name or as files; lite and NAME+std give standard HEVC streams. The anchor is always added [default: I,II,III,IV]
    #[arg(long, value_name = "SET", value_delimiter = ',')]
    transform: Vec<String>,
    /// Configurations, by name or as HM's files; ai-rt and the like leave HM fewer choices, and ai-4x4 to ldp-32x32 have one size of luma transform [default: ai,ra,ldb,ldp]
    #[arg(long, value_delimiter = ',')]
    config: Vec<String>,
    /// Quantisation parameters [default: 22,27,32,37]
    #[arg(long, value_delimiter = ',', allow_negative_numbers = true, value_parser = value_parser!(i32).range(-24..=51))]
    qp: Vec<i32>,
    /// Encode the first N frames [default: all]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    frames: Option<u64>,
    /// The interpolation: cubic (VCEG-M33, as in the paper), pchip (today's test conditions) or akima
    #[arg(long, default_value_t)]
    method: Method,
    /// Encoders at a time [default: one per core, as far as the memory holds them; with --slurm, no limit]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Submit the jobs to Slurm, and follow them
    #[arg(long)]
    slurm: bool,
    /// Options for sbatch, such as --sbatch="--partition=long --mem=4G"
    #[arg(long, value_name = "OPTIONS", allow_hyphen_values = true, requires = "slurm")]
    sbatch: Vec<String>,
    /// Check the inputs, let HM check its options, and list the jobs and their cost, but encode nothing
    #[arg(long)]
    dry_run: bool,
    /// Options for HM's encoder
    #[arg(last = true, value_name = "HM OPTIONS")]
    hm_options: Vec<String>,
    #[command(flatten)]
    raw: RawFormat,
}

impl Run {
    pub fn run(self) -> Result<()> {
        let is_plan = |path: &PathBuf| {
            path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml"))
        };
        let mut plan = match &self.inputs[..] {
            [path] if is_plan(path) => Plan::read(path)?,
            paths if paths.iter().any(is_plan) => bail!(WrongCall(
                "give one plan, or videos, but not both; a set's file goes after --transform"
                    .into()
            )),
            paths => Plan {
                sequences: paths.iter().cloned().map(Sequence::new).collect(),
                ..Plan::default()
            },
        };
        // A flag goes before the plan's value.
        for sequence in &mut plan.sequences {
            sequence.frames = self.frames.or(sequence.frames);
            sequence.size = self.raw.size.or(sequence.size);
            sequence.rate = self.raw.rate.or(sequence.rate);
            sequence.bit_depth = self.raw.bit_depth.or(sequence.bit_depth);
            sequence.chroma = self.raw.chroma.or(sequence.chroma);
            replace(&mut sequence.configs, self.config.clone());
            sequence.hm_options.extend_from_slice(&self.hm_options);
        }
        replace(&mut plan.transforms, self.transform);
        replace(&mut plan.qps, self.qp);
        for options in &self.sbatch {
            plan.sbatch.extend(shlex::split(options).ok_or_else(|| {
                WrongCall(format!("--sbatch {options:?} has a quote that is not closed"))
            })?);
        }
        experiment::Run {
            out: &self.out,
            jobs: self.jobs.map(usize::from),
            slurm: self.slurm,
            dry_run: self.dry_run,
            method: self.method,
        }
        .start(&plan)
    }
}

fn replace<T>(list: &mut Vec<T>, given: Vec<T>) {
    if !given.is_empty() {
        *list = given;
    }
}
