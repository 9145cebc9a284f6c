//! `hm`: HM's own programs, for scripts that call them.

use clap::{Args, Subcommand};
use sklt_hm::{Application, Request};
use sklt_lab::{codec, output};
use std::ffi::OsString;
use std::process::ExitCode;

#[derive(Subcommand)]
pub enum Hm {
    /// HM's encoder, with one more option: --Transform=SET
    #[command(disable_help_flag = true)]
    Encoder(Options),
    /// HM's decoder. It takes the set from the stream
    #[command(disable_help_flag = true)]
    Decoder(Options),
}

#[derive(Args)]
pub struct Options {
    /// HM's options; --help lists them
    #[arg(trailing_var_arg = true, allow_hyphen_values = true, value_name = "HM OPTIONS")]
    options: Vec<OsString>,
}

impl Hm {
    pub fn run(self) -> i32 {
        let (program, Options { options }) = match self {
            Self::Encoder(options) => (Application::Encoder, options),
            Self::Decoder(options) => (Application::Decoder, options),
        };
        if program == Application::Encoder {
            for advice in codec::retired_options(&options) {
                output::tell(format_args!("note: {advice}"));
            }
        }
        let asks_for_help = options.iter().any(|option| option == "--help");
        let status = sklt_hm::run(program, &in_hms_spelling(options), Request::default()).0;
        if asks_for_help { 0 } else { status }
    }
}

/// The other commands say `--transform IV`, so that works here too.
fn in_hms_spelling(options: Vec<OsString>) -> Vec<OsString> {
    let (mut options, mut result) = (options.into_iter(), Vec::new());
    while let Some(option) = options.next() {
        let value = match option.to_str().map(|option| option.split_once('=').ok_or(option)) {
            Some(Ok(("--transform", value))) => Some(value.into()),
            Some(Err("--transform" | "--Transform")) => options.next(),
            _ => None,
        };
        result.push(
            value.map_or(option, |value| ["--Transform=".into(), value].into_iter().collect()),
        );
    }
    result
}

pub fn exit_code(status: i32) -> ExitCode {
    if status == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
