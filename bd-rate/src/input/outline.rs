//! The sheets and columns of a table, found without knowing which are the rate and the quality.

use super::entry::Columns;
use super::head::{Head, borrowed, is_point, take_lower_headers};
use super::table::NumberedRow;
use super::workbook::{self, Workbook};
use super::{content, header, json, log, number};
use crate::names::{column_index, squeezed};
use std::path::{Path, PathBuf};

/// The first point is looked for in this many rows below the header.
const ROWS_READ: usize = 100;

#[derive(Default)]
pub struct Outline {
    pub file: PathBuf,
    /// A workbook's sheets that are not empty.
    pub sheets: Vec<String>,
    /// Each column's header, which may be empty. There are none until a workbook's sheet is chosen.
    pub headers: Vec<String>,
    /// Each column's cell in the first row of numbers.
    pub first_row: Vec<String>,
    /// Whether the header has several rows, so that columns can be chosen only by number.
    has_joined_headers: bool,
}

impl Outline {
    /// Returns `None` for a file that is no table.
    pub fn of(file: &Path, columns: &Columns) -> Option<Self> {
        let bytes = content::bytes(file).ok()?;
        let mut outline = Self { file: file.to_owned(), ..Self::default() };
        if workbook::has_signature(&bytes) {
            outline.sheets = Workbook::open(&bytes).ok()?.filled_sheets().ok()?;
        }
        if let Ok((text, _)) = content::text(&bytes, columns.sheet.as_deref()) {
            if text.trim_start().starts_with('{') {
                (outline.headers, outline.first_row) = json::lists(&text)?;
            } else if log::parse(file, &text, columns).is_ok_and(|runs| runs.is_empty()) {
                outline.read_delimited(&text, &columns.without_numbers());
            }
        }
        outline.first_row.resize(outline.headers.len(), String::new());
        (!outline.sheets.is_empty() || !outline.headers.is_empty()).then_some(outline)
    }

    fn read_delimited(&mut self, text: &str, columns: &Columns) {
        let named = Head::named(text, columns).filter(|head| head.kinds == 2);
        let Some(head) = named.or_else(|| Head::above_numbers(text, columns)) else { return };
        let below = head.delimiter.rows(text).filter(|(line, _)| *line > head.line);
        let mut body: Vec<NumberedRow> = below.take(ROWS_READ).collect();
        self.headers = take_lower_headers(&head.cells, &mut body);
        self.has_joined_headers = self.headers != head.cells;
        self.first_row =
            body.into_iter().map(|(_, row)| row).find(|row| is_point(row)).unwrap_or_default();
    }

    /// The number that a column starts with.
    pub fn first_value(&self, at: usize) -> Option<f64> {
        let cell = self.first_row.get(at)?;
        ['.', ','].into_iter().find_map(|mark| number::parse(cell, Some(mark)).ok())
    }

    /// The columns that hold numbers.
    pub fn numeric(&self) -> impl Iterator<Item = usize> {
        (0..self.headers.len()).filter(|&at| self.first_value(at).is_some())
    }

    /// The columns of numbers whose header speaks of a rate.
    pub fn rates(&self) -> Vec<usize> {
        self.numeric().filter(|&at| header::speaks_of_rate(&self.headers[at])).collect()
    }

    /// The columns that these choices allow as the rate, and those that they allow as the quality.
    pub fn fitting(&self, columns: &Columns) -> [Vec<usize>; 2] {
        header::fitting(&borrowed(&self.headers), columns)
    }

    /// The rate column and the quality column, where these choices settle them already.
    pub fn settled(&self, columns: &Columns) -> [Option<usize>; 2] {
        let is_readable = !self.has_joined_headers || columns.has_numbers();
        let [rate, quality] = self.fitting(columns).map(|found| match found[..] {
            [only] if is_readable => Some(only),
            _ => None,
        });
        let has_unit =
            |&at: &usize| columns.rate.is_some() || header::has_known_unit(&self.headers[at]);
        [rate.filter(has_unit), quality]
    }

    /// What a flag calls a column: its header if that identifies it, or else its number.
    pub fn name(&self, at: usize) -> String {
        let title = squeezed(&self.headers[at]);
        let is_unique = self.headers.iter().filter(|other| squeezed(other) == title).count() == 1;
        let is_name = !title.is_empty() && column_index(&title).is_none();
        if is_unique && is_name && !self.has_joined_headers {
            self.headers[at].clone()
        } else {
            (at + 1).to_string()
        }
    }
}
