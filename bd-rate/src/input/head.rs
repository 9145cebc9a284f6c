//! Finds the header row of delimited text, and the delimiter.

use super::cells::{self, Delimiter, MARKS, SPACES};
use super::entry::Columns;
use super::header;
use super::table::{self, NumberedRow};
use super::vocabulary::Term;

/// Titles and blank rows may stand above the header.
const ROWS_ABOVE_HEADER: usize = 100;

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric())
}

/// The word in a title that names the anchor or the test, if there is one, with `true` for the anchor.
pub fn side_word(title: &str) -> Option<(bool, &str)> {
    words(title).find_map(|word| {
        (Term::Anchor.is(word) || Term::Test.is(word)).then(|| (Term::Anchor.is(word), word))
    })
}

/// `kbps` for `Anchor kbps`.
pub fn without_side_word(title: &str) -> String {
    side_word(title)
        .map_or(title.to_owned(), |(_, word)| title.replacen(word, "", 1).trim().to_owned())
}

pub fn borrowed(row: &[String]) -> Vec<&str> {
    row.iter().map(String::as_str).collect()
}

pub fn kinds_in(row: &[String], columns: &Columns) -> usize {
    let has_words = row.iter().any(|cell| cell.contains(char::is_alphabetic));
    if !has_words {
        return 0;
    }
    let bare: Vec<String> = row.iter().map(|cell| without_side_word(cell)).collect();
    let kinds = header::kinds_in(&borrowed(&bare), columns);
    // The user may choose a column by its whole header, such as `Anchor kbps`.
    if columns.rate.is_some() || columns.metric.is_some() {
        kinds.max(header::kinds_in(&borrowed(row), columns))
    } else {
        kinds
    }
}

/// Whether a row has enough numbers to be a rate-distortion point.
pub fn is_point(row: &[String]) -> bool {
    !table::is_comment(row) && row.iter().filter(|cell| cells::is_number(cell)).count() >= 2
}

/// Whether a row holds only words. The row of a failed encode has a mark such as `N/A` or `#REF!`.
fn may_be_header(row: &[String]) -> bool {
    let is_value = |cell: &String| {
        cells::is_number(cell)
            || table::is_error(cell)
            || cell.len() > 1 && table::is_empty_cell(cell)
    };
    !table::is_rule(row) && table::title(row).is_none() && !row.iter().any(is_value)
}

/// Takes the further rows of a header out of the body, and returns each column's joined title. Such
/// a row stands right below the header, and has words only above numbers.
pub fn take_lower_headers(header: &[String], body: &mut Vec<NumberedRow>) -> Vec<String> {
    let mut titles = header.to_vec();
    let Some((_, point)) = body.iter().find(|(_, row)| is_point(row)) else { return titles };
    let is_lower_header = |row: &&Vec<String>| {
        may_be_header(row)
            && row.as_slice() != header
            && row.iter().zip(point).all(|(cell, below)| {
                cells::is_number(below)
                    || table::is_empty_cell(cell)
                    || cell.starts_with(['(', '['])
            })
    };
    let rows = body.iter().map(|(_, row)| row).filter(|row| !table::is_rule(row));
    let lower: Vec<Vec<String>> = rows.take_while(is_lower_header).cloned().collect();
    body.retain(|(_, row)| !lower.contains(row));
    for row in &lower {
        titles.resize(titles.len().max(row.len()), String::new());
        // A merged cell holds its text in the first of its columns only.
        let mut merged = String::new();
        for (title, cell) in titles.iter_mut().zip(row) {
            if table::is_empty_cell(cell) {
                merged.clear();
                continue;
            }
            if !title.is_empty() {
                merged.clone_from(title);
            }
            *title = format!("{merged} {cell}").trim().to_owned();
        }
    }
    titles
}

/// A header row, and how the text around it is divided.
pub struct Head {
    /// How many of the two required columns, rate and quality, were found. The table can be read if it is 2.
    pub kinds: usize,
    pub line: usize,
    pub delimiter: Delimiter,
    pub cells: Vec<String>,
}

impl Head {
    /// The row that names the rate and the quality, or else the row that comes nearest to that.
    pub fn named(text: &str, columns: &Columns) -> Option<Self> {
        let marked = Self::find(text, &MARKS, columns);
        if marked.as_ref().is_some_and(|head| head.kinds == 2) {
            return marked;
        }
        let (given, spaced) =
            (Self::given(text, &columns.headers), Self::find(text, &SPACES, columns));
        // The last of equals wins.
        [given, spaced, marked].into_iter().flatten().max_by_key(|head| head.kinds)
    }

    /// The header of a table whose columns are chosen by number: the fullest row of words above the
    /// first point. If there is no such row, all its cells are empty.
    pub fn above_numbers(text: &str, columns: &Columns) -> Option<Self> {
        MARKS.into_iter().chain(SPACES).find_map(|delimiter| {
            let top: Vec<NumberedRow> = delimiter.rows(text).take(ROWS_ABOVE_HEADER).collect();
            let first = top.iter().position(|(_, row)| is_point(row))?;
            let width = top[first].1.len();
            if !cells::form_a_table(delimiter.rows(text).skip(first), width) {
                return None;
            }
            let fits = |(_, row): &&NumberedRow| {
                may_be_header(row) && (MARKS.contains(&delimiter) || row.len() == width)
            };
            let fullness = |(_, row): &&NumberedRow| {
                (kinds_in(row, columns), row.iter().filter(|cell| !cell.is_empty()).count())
            };
            // The last of equals wins, which in reverse is the uppermost row.
            let header = top[..first].iter().rev().filter(fits).max_by_key(fullness);
            let (line, cells) = header.cloned().unwrap_or_else(|| (0, vec![String::new(); width]));
            Some(Self { kinds: 2, line, delimiter, cells })
        })
    }

    /// The first row that names both a rate and a quality column, or else the first that comes nearest.
    fn find(text: &str, delimiters: &[Delimiter], columns: &Columns) -> Option<Self> {
        let best_row = |&delimiter: &Delimiter| {
            let top = delimiter.rows(text).take(ROWS_ABOVE_HEADER).filter(|(_, row)| row.len() > 1);
            let mut best: Option<Self> = None;
            for (line, cells) in top {
                let head = Self { kinds: kinds_in(&cells, columns), line, delimiter, cells };
                // Prose also splits at spaces, and a comment at commas. Such a row is a header only
                // if it names a rate or a quality and has a table below it.
                let is_doubtful = SPACES.contains(&delimiter) || table::is_comment(&head.cells);
                if best.as_ref().is_none_or(|best| head.kinds > best.kinds)
                    && (!is_doubtful || head.kinds > 0 && head.heads_a_table(text))
                {
                    best = Some(head);
                }
                if best.as_ref().is_some_and(|best| best.kinds == 2) {
                    break;
                }
            }
            best
        };
        delimiters.iter().filter_map(best_row).max_by_key(|head| (head.kinds, head.cells.len()))
    }

    pub fn heads_a_table(&self, text: &str) -> bool {
        let below =
            self.delimiter.rows(text).filter(|(line, row)| *line > self.line && *row != self.cells);
        cells::form_a_table(below, self.cells.len())
    }

    /// The names of `--columns`, over the first row of numbers.
    fn given(text: &str, names: &[String]) -> Option<Self> {
        MARKS.into_iter().chain(SPACES).find_map(|delimiter| {
            let is_data = |(_, row): &NumberedRow| {
                !table::is_comment(row)
                    && cells::has_width(row, names.len())
                    && row.iter().any(|cell| cells::is_number(cell))
            };
            let line = delimiter.rows(text).take(ROWS_ABOVE_HEADER).find(is_data)?.0 - 1;
            let head = Self { kinds: 2, line, delimiter, cells: names.to_vec() };
            head.heads_a_table(text).then_some(head)
        })
    }
}
