//! The command line: each command's arguments, and its call into the library.

mod analysis;
mod bd;
mod coding;
mod destination;
mod hm;
mod reports;
mod residuals;
mod search;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};
use sklt_lab::{codec, experiment, interrupt, output};
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

/// Measures what a cheap block transform costs in HEVC.
#[derive(Parser)]
#[command(
    name = "sklt",
    bin_name = "sklt",
    version,
    after_help = "Example:\n  sklt demo\n\nSKLT_CPU=plain|avx2|avx512|neon lowers the kernels' instruction set."
)]
pub enum Command {
    /// Run the paper's groups and the Walsh-Hadamard transform on an embedded clip
    #[command(after_help = "Example:\n  sklt demo --out first-look")]
    Demo {
        /// The experiment's folder
        #[arg(long, value_name = "DIR", default_value = "sklt-demo")]
        out: PathBuf,
    },
    /// Encode one video with one transform set
    #[command(
        after_help = "Example:\n  sklt encode clip.y4m -o clip.bin --transform IV --config ai --qp 27 -- --RDOQ=0"
    )]
    Encode(coding::Encode),
    /// Decode a stream, and check its picture hashes
    #[command(after_help = "Example:\n  sklt decode clip.bin -o clip.y4m")]
    Decode(coding::Decode),
    /// Encode sequences x configurations x sets x QPs, and print the BD figures
    #[command(
        after_help = "Examples:\n  sklt run clip.y4m --out results --transform IV,lite,slim+std --config ai,ldb\n  sklt run plan.toml --out results --slurm --sbatch=--time=24:00:00"
    )]
    Run(coding::Run),
    /// Print the report of an experiment's folder
    #[command(after_help = "Example:\n  sklt report results --method pchip -o table.tex")]
    Report(reports::Report),
    /// Compute BD figures from logs of HM, VTM or VVenC, or from tables: CSV, JSON or workbooks
    #[command(after_help = "Example:\n  sklt bd --anchor logs/hm --test logs/mine --method pchip")]
    Bd(bd::Bd),
    /// List, show, score and search transforms
    #[command(subcommand, after_help = "Example:\n  sklt transforms show t8.1")]
    Transforms(analysis::Transforms),
    /// Measure the residuals that the encoder transforms, and write a set of their KLTs
    #[command(
        after_help = "Example:\n  sklt residuals clip.y4m --config ai --qp 27 --out measured"
    )]
    Residuals(residuals::Residuals),
    /// Compress images by keeping the first coefficients of each block
    #[command(
        after_help = "Example:\n  sklt image photos --transform t8.1,dct8,klt8@0.9 --keep 1..45 --out sweep"
    )]
    Image(analysis::Image),
    /// Run HM's encoder or decoder with HM's own options
    #[command(
        subcommand,
        after_help = "Example:\n  sklt hm encoder -c my.cfg -i clip.yuv -b clip.bin --Transform=IV"
    )]
    Hm(hm::Hm),
    /// Print the licences of sklt, HM and the demo clip
    #[command(alias = "license", after_help = "Example:\n  sklt licence")]
    Licence,
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(sklt completions bash)")]
    Completions {
        /// The shell that will read the script
        shell: clap_complete::Shell,
    },
    #[command(subcommand, hide = true)]
    Internal(Internal),
}

/// How sklt calls itself. This may change in any release.
#[derive(Subcommand)]
pub enum Internal {
    Hm { options: Vec<OsString> },
    Task { batch: PathBuf, index: usize },
}

impl Command {
    pub fn run(self) -> Result<ExitCode> {
        sklt_transform::Level::active()?;
        if matches!(
            self,
            Self::Demo { .. }
                | Self::Encode(_)
                | Self::Decode(_)
                | Self::Residuals(_)
                | Self::Run(_)
                | Self::Internal(Internal::Task { .. })
        ) {
            interrupt::install()?;
        }
        match self {
            Self::Hm(command) => return Ok(hm::exit_code(command.run())),
            Self::Internal(Internal::Hm { options }) => {
                return codec::child::serve(&options).map(hm::exit_code);
            }
            Self::Internal(Internal::Task { batch, index }) => {
                experiment::slurm::serve(&batch, index)
            }
            Self::Demo { out } => experiment::demo(&out),
            Self::Encode(command) => command.run(),
            Self::Decode(command) => command.run(),
            Self::Run(command) => command.run(),
            Self::Report(command) => command.run(),
            Self::Bd(command) => command.run(),
            Self::Transforms(command) => command.run(),
            Self::Residuals(command) => command.run(),
            Self::Image(command) => command.run(),
            Self::Licence => output::print(&format!(
                "sklt\n\n{}\nHM 18.0, which is part of this program\n\n{}\nThe demo clip\n\n{}\n",
                include_str!("../../LICENSE"),
                sklt_hm::LICENCE,
                sklt_sequences::DEMO_CREDIT
            )),
            Self::Completions { shell } => output::print(&completions(shell)),
        }?;
        Ok(ExitCode::SUCCESS)
    }
}

fn completions(shell: clap_complete::Shell) -> String {
    let shown = Command::command()
        .get_subcommands()
        .filter(|command| !command.is_hide_set())
        .cloned()
        .collect::<Vec<_>>();
    let mut command =
        clap::Command::new("sklt").version(env!("CARGO_PKG_VERSION")).subcommands(shown);
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "sklt", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}
