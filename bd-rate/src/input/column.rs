//! What a table's other columns mean, by their headers.

use super::entry::LabelKind;
use crate::names::{squeezed, words_of};

/// The headers of each column with a meaning, the most explicit first.
const SEQUENCE: &[&str] = &[
    "sequence",
    "sequencename",
    "seq",
    "seqname",
    "testsequence",
    "videosequence",
    "video",
    "videoname",
    "clip",
    "clipname",
    "image",
    "input",
    "inputfile",
    // These name the sequence only where the table has no other column for it.
    "name",
    "filename",
    "file",
    "source",
    "content",
    "dataset",
];
const CONFIG: &[&str] = &["config", "configuration", "cfg"];
const TRANSFORM: &[&str] = &["transform", "codec", "encoder", "set"];
pub const QP: &[&str] = &["qp", "qpislice", "crf"];
pub const FRAMES: &[&str] = &["frames", "totalframes", "framecount", "numframes"];
/// The columns that give an entry's sequence, configuration and codec.
pub const NAMING: [&[&str]; 3] = [SEQUENCE, CONFIG, TRANSFORM];

/// Words for when, where and how fast an encode ran, which cannot change a figure.
const CIRCUMSTANCES: [&str; 12] = [
    "date",
    "time",
    "datetime",
    "timestamp",
    "enctime",
    "dectime",
    "runtime",
    "walltime",
    "md5",
    "hash",
    "host",
    "hostname",
];
const REMARKS: [&str; 4] = ["note", "comment", "remark", "status"];

pub fn find(header: &[&str], names: &[&str]) -> Option<usize> {
    names.iter().find_map(|name| header.iter().position(|title| squeezed(title) == *name))
}

/// Which of [`NAMING`] a column is.
pub fn naming(column: &str) -> Option<usize> {
    NAMING.iter().position(|names| names.contains(&column))
}

/// How to treat a column without a meaning; `None` if it cannot matter.
pub fn label_kind(title: &str) -> Option<LabelKind> {
    let words = words_of(title);
    let has = |known: &[&str]| words.iter().any(|word| known.contains(&word.trim_end_matches('s')));
    match (has(&CIRCUMSTANCES) && !has(&["real", "start"]), has(&REMARKS)) {
        (true, _) => None,
        (_, true) => Some(LabelKind::Remark),
        _ => Some(LabelKind::Unknown),
    }
}
