//! The command line: each command's arguments, and its call into the library.

mod analysis;
mod coding;
mod hm;
mod reports;

use anyhow::Result;
use clap::{Args, CommandFactory, Parser, Subcommand};
use sklt_bd_rate::Format;
use sklt_lab::{WrongCall, codec, experiment, interrupt, output};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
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
    /// Run the paper's experiment on an embedded clip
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
        after_help = "Examples:\n  sklt run clip.y4m --out results --transform IV,lean --config ai,ldb\n  sklt run plan.toml --out results --slurm --sbatch=--time=24:00:00"
    )]
    Run(coding::Run),
    /// Print the report of an experiment's folder
    #[command(after_help = "Example:\n  sklt report results --method pchip -o table.tex")]
    Report(reports::Report),
    /// Compute BD figures from logs of HM, VTM or VVenC, or from CSV or JSON tables
    #[command(after_help = "Example:\n  sklt bd --anchor logs/hm --test logs/mine --method pchip")]
    Bd(reports::Bd),
    /// List, show, score and search transforms
    #[command(subcommand, after_help = "Example:\n  sklt transforms show t8.1")]
    Transforms(analysis::Transforms),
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
    Completions { shell: clap_complete::Shell },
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

/// Where a result goes, and in which format.
#[derive(Args)]
pub struct Destination {
    /// text, json, csv, markdown, latex or html [default: by the ending of -o, or text]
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
    fn format(&self) -> Result<Format> {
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

    fn deliver(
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
