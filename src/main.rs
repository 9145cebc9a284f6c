//! The `sklt` command.

mod cli;

use clap::Parser;
use sklt_lab::{WrongCall, output};
use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: sklt_hm::Allocator = sklt_hm::Allocator;

/// Other crates' errors may quote any amount of input. The cause is at the start, and the fix at the end.
fn shortened(line: &str) -> String {
    const KEPT: usize = 400;
    let letters: Vec<char> = line.chars().collect();
    match letters.len().checked_sub(KEPT).filter(|&tail| tail > KEPT) {
        Some(tail) => [&letters[..KEPT], &[' ', '.', '.', '.', ' '], &letters[tail..]]
            .concat()
            .into_iter()
            .collect(),
        None => line.to_owned(),
    }
}

fn main() -> ExitCode {
    sklt_hm::survive_file_size_limit();
    cli::Command::parse().run().unwrap_or_else(|error| {
        let lines: Vec<String> = format!("{error:#}").lines().map(shortened).collect();
        output::tell(format_args!("error: {}", lines.join("\n")));
        ExitCode::from(if error.is::<WrongCall>() { 2 } else { 1 })
    })
}
