//! The inside of the `sklt` command: it encodes, decodes and runs experiments.
//!
//! This is no API for other programs. HM runs in child processes of the current executable, which
//! therefore has to be `sklt`.

#![doc(hidden)]

pub mod codec;
pub mod experiment;
pub mod image;
pub mod interrupt;
pub mod output;
pub mod transforms;

/// A fault in the command line itself, which ends with status 2.
#[derive(Debug)]
pub struct WrongCall(pub String);

impl std::fmt::Display for WrongCall {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for WrongCall {}

/// What each name or path stands for, after its warnings were told.
pub fn open_all(names: &[String]) -> Vec<Result<sklt_files::Opened, sklt_transform::Error>> {
    let opened = sklt_files::open_all(names);
    opened.iter().flatten().for_each(warn_of);
    opened
}

fn warn_of(opened: &sklt_files::Opened) {
    opened.warnings.iter().for_each(|warning| output::tell(format_args!("warning: {warning}")));
}

/// Built-in sets or sets' files. An unknown name is a wrong call.
pub fn open_sets(names: &[String]) -> Vec<anyhow::Result<sklt_transform::Set>> {
    open_all(names)
        .into_iter()
        .map(|opened| opened.and_then(sklt_files::Opened::into_set).map_err(blame))
        .collect()
}

/// Opens one set, and prints its warnings.
pub fn open_set(name: &std::ffi::OsStr) -> anyhow::Result<sklt_transform::Set> {
    sklt_files::open(name).inspect(warn_of).and_then(sklt_files::Opened::into_set).map_err(blame)
}

fn blame(error: sklt_transform::Error) -> anyhow::Error {
    use sklt_transform::Error::{UnknownMatrix, UnknownSet};
    if matches!(error, UnknownSet(_) | UnknownMatrix(_)) {
        WrongCall(error.to_string()).into()
    } else {
        error.into()
    }
}
