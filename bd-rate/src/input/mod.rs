//! Files and folders in, one entry for each encode out.

mod cells;
mod content;
mod entry;
mod file_name;
mod head;
mod header;
pub mod job_log;
mod json;
mod log;
mod number;
mod outline;
mod pattern;
mod prefix;
mod quantity;
mod reading;
mod settings;
mod sheet;
mod table;
mod vocabulary;
mod workbook;
mod x265;

pub use entry::{Columns, Entry, Error, Label, LabelKind};
pub use file_name::{Bare, FileName, fitting_pattern};
pub use header::{speaks_of_rate, unit_hints};
pub use outline::Outline;
pub use pattern::{Pattern, path_of};
pub use quantity::Quantity;
pub use reading::{Origin, Reading, Role};
pub use vocabulary::Term;

use crate::fault::{self, Fault};
use entry::Failure;
use rayon::prelude::*;
use std::path::{Path, PathBuf};

/// An error lists this many of the files that hold no results.
const LISTED_FILES: usize = 8;
/// Tables to outline are looked for among this many files of a side.
const OUTLINED_FILES: usize = 100;

/// What one side of a comparison holds.
#[derive(Default)]
pub struct Side {
    pub entries: Vec<Entry>,
    pub files: Vec<PathBuf>,
    /// The files in the folders that gave no results, each with the reason.
    pub skipped: Vec<Fault>,
    pub notes: Vec<String>,
}

/// The entries in a file's bytes; none if it is neither a log nor a table.
pub fn parse(file: &Path, bytes: &[u8], columns: &Columns) -> Result<Vec<Entry>, Error> {
    match entries(file, bytes, columns) {
        Err(Failure::Unusable(reason)) => Err(Error(format!("{} {reason}", file.display()))),
        other => Ok(other.unwrap_or_default()),
    }
}

fn entries(file: &Path, bytes: &[u8], columns: &Columns) -> Result<Vec<Entry>, Failure> {
    let (text, sheet) = content::text(bytes, columns.sheet.as_deref())?;
    let columns = &Columns { sheet, ..columns.clone() };
    let found = match text.trim_start().chars().next() {
        None => return Err(Failure::Incomplete("is unfinished: it is empty".into())),
        _ if columns.sheet.is_some() => sheet::parse(file, &text, columns)?,
        Some('{') => json::parse(file, &text, columns)?,
        Some('<') => return Err(Failure::Foreign("is XML or HTML; save the table as CSV".into())),
        _ => match log::parse(file, &text, columns)? {
            none if none.is_empty() && text.contains("x265 [info]") => {
                return Err(Failure::Incomplete(
                    "is x265's console log; give the table that its --csv option writes".into(),
                ));
            }
            none if none.is_empty() => sheet::parse(file, &text, columns)?,
            runs => runs,
        },
    };
    if found.is_empty() {
        Err(Failure::Incomplete("has headers, and no rows".into()))
    } else {
        Ok(found)
    }
}

fn read(file: &Path, columns: &Columns) -> Result<Vec<Entry>, Failure> {
    entries(file, &content::bytes(file)?, columns)
}

fn files_below(path: &Path, notes: &mut Vec<String>) -> Result<Vec<PathBuf>, Error> {
    let mut files = Vec::new();
    for found in walkdir::WalkDir::new(path).follow_links(true).sort_by_file_name() {
        match found {
            Ok(found) if found.file_type().is_file() || found.depth() == 0 && !path.is_dir() => {
                files.push(found.into_path())
            }
            Ok(_) => {}
            Err(error) if error.depth() == 0 => {
                let cause = error.io_error().map_or(String::new(), ToString::to_string);
                return Err(Error(format!("{}: {cause}; check the path", path.display())));
            }
            Err(error) => notes.push(error.to_string()),
        }
    }
    Ok(files)
}

/// The outlines of the tables among the first files. A pipe has none, since it cannot be read twice.
pub fn outlines(paths: &[PathBuf], columns: &Columns) -> impl Iterator<Item = Outline> {
    let files =
        paths.iter().flat_map(|path| files_below(path, &mut Vec::new()).unwrap_or_default());
    files
        .take(OUTLINED_FILES)
        .filter(|file| file.is_file())
        .filter_map(move |file| Outline::of(&file, columns))
}

/// Reads files, and all files below folders. What a folder holds that fails becomes a note.
pub fn read_all(paths: &[impl AsRef<Path>], columns: &Columns) -> Result<Side, Error> {
    let mut side = Side::default();
    let mut seen = std::collections::HashSet::new();
    for path in paths.iter().map(AsRef::as_ref) {
        let files = files_below(path, &mut side.notes)?;
        let results: Vec<_> = files.par_iter().map(|file| read(file, columns)).collect();
        let (used, mut causes) = (side.files.len(), Vec::new());
        for (file, result) in files.into_iter().zip(results) {
            let has_ending = |endings: &[&str]| {
                file.extension().is_some_and(|ending| {
                    endings.iter().any(|known| ending.eq_ignore_ascii_case(known))
                })
            };
            let (reason, is_noted) = match result {
                Ok(found) => {
                    if seen.insert(file.clone()) {
                        side.entries.extend(found);
                    }
                    side.files.push(file);
                    continue;
                }
                Err(Failure::Unusable(reason)) if file == path => {
                    return Err(Error(format!("{} {reason}", file.display())));
                }
                Err(Failure::Unusable(reason)) => (reason, true),
                Err(Failure::Incomplete(reason)) => {
                    (reason, has_ending(&["csv", "tsv", "json", "log"]))
                }
                Err(Failure::Foreign(reason)) => {
                    (reason, has_ending(&["csv", "tsv", "xls", "xlsx", "xlsm", "ods"]))
                }
            };
            causes.push((!is_noted, Fault { place: file.display().to_string(), reason }));
        }
        side.notes
            .extend(fault::by_reason(causes.iter().filter(|cause| !cause.0).map(|cause| &cause.1)));
        if side.files.len() == used {
            causes.sort_by_key(|cause| cause.0);
            let causes = fault::by_reason(causes.iter().map(|cause| &cause.1));
            let causes: String =
                causes.iter().take(LISTED_FILES).map(|cause| format!("\n{cause}")).collect();
            return Err(Error(format!(
                "{}: no results found; give encoder logs of HM, VTM or VVenC, or a table (CSV, JSON or a workbook) with a rate and a quality column{causes}",
                path.display()
            )));
        }
        side.skipped.extend(causes.into_iter().map(|cause| cause.1));
    }
    Ok(side)
}
