//! The `sklt` command.

mod cli;

use clap::Parser;
use sklt_lab::{WrongCall, output};
use std::process::ExitCode;

fn main() -> ExitCode {
    cli::Command::parse().run().unwrap_or_else(|error| {
        output::tell(format_args!("error: {error:#}"));
        ExitCode::from(if error.is::<WrongCall>() { 2 } else { 1 })
    })
}
