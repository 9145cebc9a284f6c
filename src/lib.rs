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
pub mod residuals;
mod scratch;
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

/// Returns the items without those that came before.
pub fn distinct<T: Clone + PartialEq>(all: &[T]) -> Vec<T> {
    let firsts = all.iter().enumerate().filter(|(at, item)| !all[..*at].contains(item));
    firsts.map(|(_, item)| item.clone()).collect()
}

/// Replaces the name `literature` by the sets of the published matrices, unless it is a file's.
pub fn with_literature(names: &[String]) -> Vec<String> {
    let published = sklt_graph::literature::APPROXIMATIONS.iter().map(|paper| paper.name);
    let sets = Vec::from_iter(
        ["rdct"].into_iter().chain(published).chain(["sdct", "wht"]).map(String::from),
    );
    let is_all = |name: &str| {
        name.eq_ignore_ascii_case("literature") && !std::path::Path::new(name).is_file()
    };
    names
        .iter()
        .flat_map(|name| if is_all(name) { sets.clone() } else { vec![name.clone()] })
        .collect()
}

/// Opens built-in sets or sets' files. An unknown name is a wrong call.
pub fn open_sets(names: &[String]) -> Vec<anyhow::Result<sklt_transform::Set>> {
    open_all(&with_literature(names))
        .into_iter()
        .map(|opened| opened.and_then(sklt_files::Opened::into_set).map_err(blame))
        .collect()
}

/// Opens one set, and prints its warnings.
pub fn open_set(name: &std::ffi::OsStr) -> anyhow::Result<sklt_transform::Set> {
    sklt_files::open(name).inspect(warn_of).and_then(sklt_files::Opened::into_set).map_err(blame)
}

fn blame(error: sklt_transform::Error) -> anyhow::Error {
    use sklt_transform::Error::{MatrixName, UnknownMatrix, UnknownSet};
    if matches!(error, UnknownSet(_) | UnknownMatrix(_) | MatrixName(_)) {
        WrongCall(error.to_string()).into()
    } else {
        error.into()
    }
}
