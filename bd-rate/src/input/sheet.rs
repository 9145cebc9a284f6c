//! Delimited text: its blocks of rows, and the tables that stand side by side in it.

use super::cells::{self, MARKS, SPACES};
use super::entry::{Columns, Entry, Failure, Panel};
use super::head::{Head, borrowed, kinds_in, side_word, take_lower_headers, without_side_word};
use super::header::Layout;
use super::table::{self, HeadedRows, NumberedRow};
use super::x265;
use crate::names::squeezed;
use std::path::Path;

/// Why a text without a usable header gives no entries.
fn refusal(text: &str, head: Option<Head>, columns: &Columns) -> Failure {
    let is_data = |row: &[String]| row.iter().any(|cell| cells::is_number(cell));
    let headless = MARKS.into_iter().chain(SPACES).find_map(|delimiter| {
        let mut rows =
            delimiter.rows(text).filter(|(_, row)| table::title(row).is_none()).peekable();
        let width = rows.peek().filter(|(_, row)| row.len() > 1 && is_data(row))?.1.len();
        cells::form_a_table(rows, width).then_some(width)
    });
    let lower = text.to_ascii_lowercase();
    let is_tabular = |head: &Head| head.heads_a_table(text) || text.trim().lines().count() == 1;
    match (head.filter(|head| !is_data(&head.cells) && is_tabular(head)), headless) {
        (None, Some(width)) => Failure::Incomplete(format!(
            "has {width} columns and no header row; add one"
        )),
        (Some(head), _) => Layout::of(&borrowed(&head.cells), columns)
            .err()
            .unwrap_or(Failure::Foreign("has no columns".into())),
        _ if lower.contains("psnr") && lower.contains("bit") => Failure::Incomplete(
            "is no table, and no log of HM, VTM or VVenC; for another encoder's logs, put each run's rate and PSNR into a CSV table".into(),
        ),
        _ => Failure::Foreign("has no summary of an encoder, and no columns".into()),
    }
}

pub fn parse(file: &Path, text: &str, columns: &Columns) -> Result<Vec<Entry>, Failure> {
    let text = &*x265::without_pictures(text);
    let by_name = &columns.without_numbers();
    let mut found = Head::named(text, by_name);
    if columns.has_numbers() && found.as_ref().is_none_or(|head| head.kinds < 2) {
        found = Head::above_numbers(text, by_name).or(found);
    }
    let Some(Head { line: header_line, delimiter, cells: header, .. }) =
        found.take_if(|head| head.kinds == 2)
    else {
        return Err(refusal(text, found, columns));
    };
    let (mut above, mut body): (Vec<NumberedRow>, Vec<NumberedRow>) =
        delimiter.rows(text).partition(|(line, _)| *line <= header_line);
    above.retain(|(_, row)| *row != header);
    // Between spaces, a title of several words looks like a further row of the header.
    let titles = if columns.has_numbers() || MARKS.contains(&delimiter) {
        take_lower_headers(&header, &mut body)
    } else {
        header.clone()
    };
    if SPACES.contains(&delimiter) {
        for (line, row) in above.iter_mut().chain(&mut body).filter(|(_, row)| *row != header) {
            let numbers = row.iter().filter(|cell| cells::is_number(cell)).count();
            if numbers < 2 && kinds_in(row, by_name) < 2 || *line < header_line {
                *row = vec![row.join(" ")];
            } else if row.len() < header.len() && !table::is_comment(row) && !table::is_total(row) {
                return Err(Failure::Unusable(format!(
                    "has {} cells in line {line} and {} headers, and spaces do not show which is missing; fill it in, or save the table as CSV",
                    row.len(),
                    header.len()
                )));
            }
        }
    }
    // A repeated header starts a block, which has no other name unless a title stands above it.
    let (mut follows_title, mut blocks) = (false, 1);
    for (_, row) in body.iter_mut().filter(|(_, row)| !table::is_rule(row)) {
        if *row == header {
            blocks += 1;
            *row = if follows_title { Vec::new() } else { vec![format!("# block {blocks}")] };
        }
        follows_title = table::title(row).is_some();
    }
    if let Some((line, _)) =
        body.iter().find(|(_, row)| !table::is_comment(row) && kinds_in(row, by_name) == 2)
    {
        return Err(Failure::Unusable(format!(
            "starts a second table with other columns in line {line}; save it as a file of its own"
        )));
    }
    let title =
        above.iter().rfind(|(_, row)| !table::is_rule(row)).and_then(|(_, row)| table::title(row));
    let header = with_every_column_named(titles, &body);
    let entries_under = |header: &[String]| {
        let headed =
            HeadedRows { header, with_meaning: header.len(), body: &body, title: title.as_deref() };
        table::entries(file, headed, columns)
    };
    // A column's number refers to the whole sheet, so the sheet is then not split into side-by-side tables.
    let panels =
        if columns.has_numbers() { Vec::new() } else { side_by_side(&header, &above, columns)? };
    if panels.is_empty() {
        return entries_under(&header);
    }
    let mut entries = Vec::new();
    for (header, panel) in panels {
        let rows = entries_under(&header)?.into_iter();
        entries.extend(rows.map(|entry| Entry { panel: Some(panel.clone()), ..entry }));
    }
    Ok(entries)
}

/// A column that has cells and no header is called by its number, and counts like any other.
fn with_every_column_named(mut header: Vec<String>, body: &[NumberedRow]) -> Vec<String> {
    for (at, title) in header.iter_mut().enumerate().filter(|(_, title)| squeezed(title).is_empty())
    {
        let has_cell = |(_, row): &NumberedRow| {
            !table::is_comment(row)
                && !table::is_rule(row)
                && row.get(at).is_some_and(|cell| !cell.is_empty())
        };
        *title =
            if body.iter().any(has_cell) { format!("column {}", at + 1) } else { String::new() };
    }
    header
}

/// The panels of a sheet whose rate and quality columns repeat; none for an ordinary table. Each
/// comes with the header in which the other panels' columns are hidden.
fn side_by_side(
    header: &[String],
    above: &[NumberedRow],
    columns: &Columns,
) -> Result<Vec<(Vec<String>, Panel)>, Failure> {
    let bare: Vec<String> = header.iter().map(|title| without_side_word(title)).collect();
    let keys: Vec<String> = bare.iter().map(|title| squeezed(title)).collect();
    let copies = |at: usize| keys.iter().filter(|key| **key == keys[at]).count();
    let block_of = |at: usize| {
        (copies(at) > 1 && !keys[at].is_empty())
            .then(|| keys[..at].iter().filter(|key| **key == keys[at]).count())
    };
    let part = |block: usize| -> Vec<String> {
        (0..bare.len())
            .map(|at| {
                if block_of(at).is_none_or(|found| found == block) {
                    bare[at].clone()
                } else {
                    String::new()
                }
            })
            .collect()
    };
    let Ok(Layout { rate, quality: [Some(quality), ..], .. }) =
        Layout::of(&borrowed(&part(0)), columns)
    else {
        return Ok(Vec::new());
    };
    let count = copies(rate);
    if count < 2 || copies(quality) != count {
        return Ok(Vec::new());
    }
    let title = |block: usize| {
        let in_block: Vec<usize> = (0..bare.len())
            .filter(|&at| block_of(at) == Some(block) && copies(at) == count)
            .collect();
        let in_header = in_block.iter().find_map(|&at| Some(side_word(&header[at])?.1));
        let overhead = above.iter().rev().take(3).flat_map(|(_, row)| {
            in_block.iter().filter_map(|&at| row.get(at)).find(|cell| !cell.is_empty())
        });
        let overhead: Vec<&str> = overhead.map(String::as_str).collect();
        in_header
            .or(overhead.iter().copied().find(|title| side_word(title).is_some()))
            .or(overhead.first().copied())
            .unwrap_or_default()
            .to_owned()
    };
    let titles: Vec<String> = (0..count).map(title).collect();
    let having = |wanted: fn(Option<bool>) -> bool| -> Vec<usize> {
        (0..count).filter(|&at| wanted(side_word(&titles[at]).map(|word| word.0))).collect()
    };
    let (anchors, not_tests) =
        (having(|is_anchor| is_anchor == Some(true)), having(|is_anchor| is_anchor != Some(false)));
    let are_distinct = titles
        .iter()
        .enumerate()
        .all(|(at, title)| !title.is_empty() && !titles[..at].contains(title));
    // Among other titles the first is the anchor, and the report names both.
    let anchor = match (&anchors[..], &not_tests[..]) {
        ([only], _) | ([], [only]) => *only,
        ([], [first, ..]) if are_distinct => *first,
        _ => {
            return Err(Failure::Unusable(format!(
                "repeats the column {:?}, and no title tells which is the anchor's; write Anchor and Test in the row above the headers",
                header[rate]
            )));
        }
    };
    let is_by_place = anchors.is_empty() && not_tests.len() == count;
    Ok(titles
        .into_iter()
        .enumerate()
        .map(|(block, title)| {
            (part(block), Panel { title, is_anchor: block == anchor, is_by_place })
        })
        .collect())
}
