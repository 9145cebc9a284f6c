//! What the readers are asked for, and what they give.

use crate::curve::Point;
use crate::fault::Fault;
use std::path::PathBuf;

/// Input that gives no report at all. The message names the file, the cause and the fix.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub(crate) String);

/// The columns that the user chose.
#[derive(Clone, Debug, Default)]
pub struct Columns {
    pub metric: Option<String>,
    pub rate: Option<String>,
    /// The headers of a table that has none.
    pub names: Vec<String>,
    /// Columns to read as if they were not there, in lower-case letters and digits.
    pub ignored: Vec<String>,
}

/// One log, or one row of a table.
#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    /// Empty if unknown, like `config` and `transform`.
    pub sequence: String,
    /// Whether `sequence` comes from the file's name.
    pub guessed: bool,
    pub config: String,
    pub transform: String,
    /// The cells of a table's other columns.
    pub labels: Vec<Label>,
    /// A table's file, or a log's file less its QP. One source may hold a whole curve.
    pub source: PathBuf,
    /// What a table without a sequence column is called, which may be a sequence or a codec.
    pub table_name: String,
    /// In a sheet with anchor and test side by side, whether this is the anchor.
    pub is_anchor: Option<bool>,
    /// Whether it is a row of a table, and not a log.
    pub is_row: bool,
    /// Those of `Columns::ignored` that it had.
    pub ignored: Vec<String>,
    /// The result, or why there is none.
    pub point: Result<Point, Fault>,
}

impl Entry {
    pub(crate) fn new(source: PathBuf, point: Result<Point, Fault>) -> Self {
        let none = String::new;
        Self {
            sequence: none(),
            guessed: true,
            config: none(),
            transform: none(),
            labels: Vec::new(),
            source,
            table_name: none(),
            is_anchor: None,
            is_row: false,
            ignored: Vec::new(),
            point,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Label {
    /// The header, in lower-case letters and digits.
    pub column: String,
    /// The header as it is written.
    pub title: String,
    pub value: String,
    pub is_number: bool,
    pub kind: LabelKind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LabelKind {
    /// A column that sklt does not know.
    Unknown,
    /// Free text, such as a comment, which never divides rows into curves.
    Remark,
    /// What sets one encoder apart from another, and so is meant to differ.
    Codec,
    /// The title above a block of rows.
    Section,
}

impl Label {
    pub fn new(title: &str, value: &str, kind: LabelKind) -> Self {
        let column = crate::names::squeezed(title);
        Self { column, title: title.to_owned(), value: value.to_owned(), is_number: false, kind }
    }
}

/// Why a file gives no entries.
pub enum Failure {
    /// It holds results that cannot be read.
    Unusable(String),
    /// It is a table, but lacks one of the two columns.
    Incomplete(String),
    /// It is something else.
    Foreign(String),
}
