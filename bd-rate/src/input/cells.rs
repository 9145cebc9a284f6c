//! Text as rows of cells.

use super::table::{self, NumberedRow};

#[derive(Clone, Copy, PartialEq)]
pub enum Delimiter {
    Mark(u8),
    /// Cells are separated by at least this many spaces.
    Spaces(usize),
}

pub const MARKS: [Delimiter; 4] =
    [Delimiter::Mark(b';'), Delimiter::Mark(b'\t'), Delimiter::Mark(b','), Delimiter::Mark(b'|')];
pub const SPACES: [Delimiter; 2] = [Delimiter::Spaces(1), Delimiter::Spaces(2)];

impl Delimiter {
    pub fn rows(self, text: &str) -> Box<dyn Iterator<Item = NumberedRow> + '_> {
        match self {
            Self::Mark(mark) => Box::new(marked(text, mark)),
            Self::Spaces(least) => Box::new(
                (1..)
                    .zip(text.lines())
                    .map(move |(number, line)| (number, spaced(line, least)))
                    .filter(|(_, row)| !row.is_empty()),
            ),
        }
    }
}

/// A unit in brackets stays with the word before it, and a comment's mark with the word after it.
fn spaced(line: &str, least: usize) -> Vec<String> {
    let (line, gap) = (
        line.trim_end_matches([',', ';', ' ']).replace('\t', "  ").replace('\u{a0}', " "),
        " ".repeat(least),
    );
    let mut cells: Vec<String> = Vec::new();
    for word in line.split(&gap).map(str::trim).filter(|word| !word.is_empty()) {
        match cells.last_mut().filter(|last| word.starts_with(['(', '[']) || *last == "#") {
            Some(last) => *last += &format!(" {word}"),
            None => cells.push(word.trim_matches('"').to_owned()),
        }
    }
    cells
}

pub fn is_number(cell: &str) -> bool {
    ['.', ','].into_iter().any(|mark| super::number::parse(cell, Some(mark)).is_ok())
}

/// Whether a row has this many cells, but for empty ones at its end.
pub fn has_width(row: &[String], width: usize) -> bool {
    row.get(width..).is_some_and(|rest| rest.iter().all(String::is_empty))
}

/// Whether most rows have this many cells, and a number among them.
pub fn form_a_table(rows: impl Iterator<Item = NumberedRow>, width: usize) -> bool {
    let data = rows.filter(|(_, row)| !table::is_rule(row) && table::title(row).is_none());
    let fits: Vec<bool> = data
        .take(100)
        .map(|(_, row)| has_width(&row, width) && row.iter().any(|cell| is_number(cell)))
        .collect();
    2 * fits.iter().filter(|&&fits| fits).count() > fits.len()
}

/// Each row with its line number. `csv` places a row before the blank lines that it skips.
fn marked(text: &str, delimiter: u8) -> impl Iterator<Item = NumberedRow> {
    let mut builder = csv::ReaderBuilder::new();
    let reader = builder
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .trim(csv::Trim::All)
        .from_reader(text.as_bytes());
    reader.into_records().map_while(Result::ok).map(move |row| {
        let (line, byte) = row
            .position()
            .map_or((0, 0), |position| (position.line() as usize, position.byte() as usize));
        let blank = text.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count();
        (line + blank, row.iter().map(String::from).collect())
    })
}
