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

/// A built-in set or a set's file. An unknown name is a wrong call.
pub fn open_set(name: &std::ffi::OsStr) -> anyhow::Result<sklt_transform::Set> {
    sklt_ffi::open_set(name).map_err(blame)
}

fn blame(error: sklt_transform::Error) -> anyhow::Error {
    use sklt_transform::Error::{UnknownMatrix, UnknownSet};
    if matches!(error, UnknownSet(_) | UnknownMatrix(_)) {
        WrongCall(error.to_string()).into()
    } else {
        error.into()
    }
}
