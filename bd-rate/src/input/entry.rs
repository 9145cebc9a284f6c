//! What the readers are asked for, and what they give.

pub use super::reading::LabelKind;
use super::reading::Reading;
use crate::curve::Point;
use crate::fault::Fault;
use crate::names::column_index;
use std::path::PathBuf;
use std::sync::Arc;

/// Input that gives no report at all. The message names the file, the cause and the fix.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub(crate) String);

/// The columns that the user chose, each by its header or by its number from 1.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Columns {
    pub metric: Option<String>,
    pub rate: Option<String>,
    pub sequence: Option<String>,
    /// The headers of a table that has none.
    pub headers: Vec<String>,
    /// Columns to read as if they were not there, in lower-case letters and digits.
    pub ignored: Vec<String>,
    /// The sheet of a workbook that holds the columns.
    pub sheet: Option<String>,
}

impl Columns {
    /// Whether the rate or the quality is chosen by its number.
    pub(crate) fn has_numbers(&self) -> bool {
        [&self.rate, &self.metric].into_iter().flatten().any(|name| column_index(name).is_some())
    }

    /// The choices that can identify a header row, which a column's number cannot.
    pub(crate) fn without_numbers(&self) -> Self {
        let named =
            |name: &Option<String>| name.clone().filter(|name| column_index(name).is_none());
        Self { rate: named(&self.rate), metric: named(&self.metric), ..self.clone() }
    }
}

/// One log, or one row of a table.
#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    /// Empty if unknown, like `config` and `transform`.
    pub sequence: String,
    /// Whether `sequence` comes from the file's name.
    pub guessed: bool,
    /// A row's cell in the sequence column, as it is written.
    pub sequence_cell: String,
    pub config: String,
    pub transform: String,
    /// The cells of a table's other columns.
    pub labels: Vec<Label>,
    /// A table's file, or a log's file less its QP. One source may hold a whole curve.
    pub source: PathBuf,
    /// What a table without a sequence column is called, which may be a sequence or a codec.
    pub table_name: String,
    /// Which of the tables that stand side by side in its sheet it belongs to.
    pub panel: Option<Panel>,
    /// Whether it is a row of a table, and not a log.
    pub is_row: bool,
    /// A row's line in its table.
    pub line: usize,
    pub reading: Arc<Reading>,
    /// The result, or why there is none.
    pub point: Result<Point, Fault>,
}

/// One of several tables that stand side by side in a sheet.
#[derive(Clone, Debug, PartialEq)]
pub struct Panel {
    pub title: String,
    pub is_anchor: bool,
    /// Whether no title of the sheet names the anchor or the test, so that the first is the anchor.
    pub is_by_place: bool,
}

impl Entry {
    pub(crate) fn new(source: PathBuf, reading: Arc<Reading>, point: Result<Point, Fault>) -> Self {
        let none = String::new;
        Self {
            sequence: none(),
            guessed: true,
            sequence_cell: none(),
            config: none(),
            transform: none(),
            labels: Vec::new(),
            source,
            table_name: none(),
            panel: None,
            is_row: false,
            line: 0,
            reading,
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

impl Failure {
    /// The same kind of failure, for another reason.
    pub fn because(self, reason: String) -> Self {
        match self {
            Self::Unusable(_) => Self::Unusable(reason),
            Self::Incomplete(_) => Self::Incomplete(reason),
            Self::Foreign(_) => Self::Foreign(reason),
        }
    }
}
