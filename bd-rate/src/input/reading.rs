//! How one file was read, which `bd` tells its user.

use super::vocabulary::Term;
use crate::names::{column_index, squeezed};
use std::path::{Path, PathBuf};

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

/// What a column is taken for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Sequence,
    /// The column that `--sequence` names.
    ChosenSequence,
    Config,
    Codec,
    Qp,
    Frames,
    Rate,
    Quality,
    Label(LabelKind),
    /// A column that cannot change a figure, such as a date or another metric of a log.
    Unused,
    /// A column that `--ignore` names.
    Ignored,
}

impl Role {
    /// The role of a column that neither gives a point nor names a curve.
    pub fn of_other(title: &str) -> Self {
        if Term::Circumstance.is_word_of(title) && !Term::Setting.is_word_of(title) {
            Self::Unused
        } else if Term::Remark.is_word_of(title) {
            Self::Label(LabelKind::Remark)
        } else {
            Self::Label(LabelKind::Unknown)
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Sequence => "the sequence",
            Self::ChosenSequence => "the sequence, as --sequence asks",
            Self::Config => "the configuration",
            Self::Codec => "the codec",
            Self::Qp => "the QP",
            Self::Frames => "the frame count",
            Self::Rate => "the rate",
            Self::Quality => "the quality",
            Self::Label(LabelKind::Remark) => "a remark, which is compared between the sides",
            Self::Label(_) => "a label, which may divide curves and is compared between the sides",
            Self::Unused => "of no effect on the figures",
            Self::Ignored => "left out, as --ignore asks",
        }
    }
}

#[derive(Debug, Default, PartialEq)]
pub struct Reading {
    pub file: PathBuf,
    /// Each column's header and role. Those of a log are the columns of its summary.
    pub columns: Vec<(String, Role)>,
    /// The lines that were left out because their label calls them a total.
    pub totals: Vec<usize>,
    /// For each of `columns`, its index in the table or in the log's summary. The two positions differ
    /// where `columns` omits a hidden column.
    pub indices: Vec<usize>,
    /// Where a table's points stand. A log has no origin.
    pub origin: Option<Origin>,
    /// The factor that turned the numbers of a table's rate column into the points' unit.
    pub rate_factor: f64,
}

/// The file, the sheet and the column indices that a table's points were read from. Two points with
/// the same origin and the same line come from the same cells.
#[derive(Debug, PartialEq)]
pub struct Origin {
    /// The canonical path, so that two spellings of one path are equal.
    pub file: PathBuf,
    pub sheet: Option<String>,
    pub rate: usize,
    pub quality: Option<usize>,
}

impl Reading {
    pub fn of(file: &Path, columns: Vec<(String, Role)>) -> Self {
        Self { file: file.to_owned(), columns, ..Self::default() }
    }

    /// The sheet that was read, if the file is a workbook.
    pub fn sheet(&self) -> Option<&str> {
        self.origin.as_ref()?.sheet.as_deref()
    }

    /// The header and the role of the column that has this header, or else this number.
    pub fn column(&self, name: &str) -> Option<&(String, Role)> {
        let wanted = squeezed(name);
        self.columns.iter().find(|(title, _)| squeezed(title) == wanted).or_else(|| {
            let index = column_index(name)?;
            self.columns.get(self.indices.iter().position(|&at| at == index)?)
        })
    }

    pub fn titles(&self, role: Role) -> impl Iterator<Item = &str> {
        self.columns.iter().filter(move |column| column.1 == role).map(|column| column.0.as_str())
    }
}
