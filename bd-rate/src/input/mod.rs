//! Files and folders in, one entry for each encode out.

mod log;
mod number;
mod table;

use crate::comparison::Point;
use crate::report::Appendix;
use rayon::prelude::*;
use std::borrow::Cow;
use std::io::Read;
use std::path::{Path, PathBuf};
use unicode_normalization::UnicodeNormalization;

const LARGEST_FILE: u64 = 256 << 20;
const SNIFFED_BYTES: u64 = 4096;

/// Input that gives no report at all. The message names the file, the cause and the mend.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub(crate) String);

/// One log, or one row of a table.
#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    /// Empty if unknown, like `config` and `transform`.
    pub sequence: String,
    /// Whether `sequence` is only the file's name.
    pub guessed: bool,
    pub config: String,
    pub transform: String,
    /// The result, or why there is none.
    pub point: Result<Point, String>,
}

/// The entries in a file's bytes; none if it is neither a log nor a table.
pub fn parse(file: &Path, bytes: &[u8]) -> Result<Vec<Entry>, Error> {
    let Some((text, lossy)) = decode(bytes) else { return Ok(Vec::new()) };
    let logs = log::parse(file, &text);
    if logs.is_empty() { table::parse(file, &text, lossy) } else { Ok(logs) }
}

/// The text with `\n` line ends, and whether bytes were replaced; `None` for a binary file.
fn decode(bytes: &[u8]) -> Option<(Cow<'_, str>, bool)> {
    let encoding = match bytes {
        [1..=127, 0, 1..=127, 0, ..] => encoding_rs::UTF_16LE,
        [0, 1..=127, 0, 1..=127, ..] => encoding_rs::UTF_16BE,
        _ => encoding_rs::UTF_8,
    };
    let (text, _, lossy) = encoding.decode(bytes);
    if text.bytes().take(SNIFFED_BYTES as usize).any(|byte| byte == 0) {
        return None;
    }
    let text = if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n").into()
    } else {
        text
    };
    // A name that passed through macOS has its accents as characters of their own.
    Some((if text.is_ascii() { text } else { text.nfc().collect() }, lossy))
}

fn read(file: &Path) -> Result<Vec<Entry>, Error> {
    let failed =
        |error: std::io::Error| Error(format!("{}: {error}; check the path", file.display()));
    let mut source = std::fs::File::open(file).map_err(failed)?;
    let mut bytes = Vec::new();
    source.by_ref().take(SNIFFED_BYTES).read_to_end(&mut bytes).map_err(failed)?;
    if decode(&bytes).is_none() {
        return Ok(Vec::new());
    }
    let too_large = || {
        Error(format!(
            "{}: it is larger than the limit of 256 MiB; check that it is a log or a table",
            file.display()
        ))
    };
    if source.metadata().map_err(failed)?.len() > LARGEST_FILE {
        return Err(too_large());
    }
    source.take(LARGEST_FILE).read_to_end(&mut bytes).map_err(failed)?;
    if bytes.len() as u64 > LARGEST_FILE { Err(too_large()) } else { parse(file, &bytes) }
}

/// Reads files, and all files below folders. What a folder holds that fails becomes a note.
pub fn read_all(paths: &[impl AsRef<Path>], appendix: &mut Appendix) -> Result<Vec<Entry>, Error> {
    const COLUMNS: &str = "an HM or VTM encoder log, or a CSV table with columns such as Sequence, Bitrate and Y-PSNR";
    let Appendix { notes, files: used, .. } = appendix;
    let mut entries = Vec::new();
    let mut seen = std::collections::HashSet::new();
    for path in paths.iter().map(AsRef::as_ref) {
        let mut files: Vec<PathBuf> = Vec::new();
        for found in walkdir::WalkDir::new(path).follow_links(true).sort_by_file_name() {
            match found {
                Ok(found)
                    if found.file_type().is_file() || found.depth() == 0 && !path.is_dir() =>
                {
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
        let results: Vec<_> = files.par_iter().map(|file| read(file)).collect();
        let mut found_any = false;
        for (file, result) in files.iter().zip(results) {
            match result {
                Err(error) if file == path => return Err(error),
                Err(error) => notes.push(error.0),
                Ok(found)
                    if found.is_empty()
                        && file != path
                        && file.metadata().is_ok_and(|metadata| metadata.len() == 0)
                        && file.extension().is_some_and(|ending| ending == "log") =>
                {
                    notes.push(format!("{} is unfinished: it is empty", file.display()));
                }
                Ok(found) => {
                    found_any |= !found.is_empty();
                    used.extend((!found.is_empty()).then(|| file.clone()));
                    if seen.insert(file.clone()) {
                        entries.extend(found);
                    }
                }
            }
        }
        if !found_any {
            let causes: String = notes.iter().map(|note| format!("\n{note}")).collect();
            return Err(Error(format!(
                "{}: no results found; give {COLUMNS}{causes}",
                path.display()
            )));
        }
    }
    Ok(entries)
}
