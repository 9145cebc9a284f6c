//! Proposes which rows are the anchor and the test, and which column divides them into curves.

use super::call::Call;
use crate::findings::Contents;
use crate::input::{Entry, Label, LabelKind, Role, Term};
use crate::names::{excerpt, partition, squeezed};
use crate::pairing::{Selection, value_of};

/// This many values of a column are tried.
const VALUES_TRIED: usize = 3;

/// The distinct values of a column, in the order of the rows.
fn values(entries: &[Entry], column: &str) -> Vec<String> {
    let cells = entries.iter().filter_map(|entry| value_of(entry, column));
    partition(cells, |cell| cell.to_lowercase()).iter().map(|alike| alike[0].to_string()).collect()
}

/// Whether a column with so many distinct values divides rows into groups of at least two.
fn divides(values: usize, rows: usize) -> bool {
    values > 1 && 2 * values <= rows
}

/// One cell of each column that is a label and no remark.
fn labels(entries: &[Entry]) -> Vec<&Label> {
    let cells = entries.iter().flat_map(|entry| &entry.labels);
    let columns =
        partition(cells.filter(|label| label.kind != LabelKind::Remark), |label| &label.column);
    columns.iter().map(|cells| cells[0]).collect()
}

/// Calls with `--anchor-rows`, and with `--test-rows` too if both sides are the same files.
pub fn selections(contents: &Contents, call: &Call, are_same: bool, is_refused: bool) -> Vec<Call> {
    let mut entries = contents.anchor.entries.clone();
    for entry in &mut entries {
        // A pattern may give the entry a codec.
        call.choices.name_by_pattern(entry);
    }
    let header = |role, usual: &str| {
        let title = entries.iter().find_map(|entry| entry.reading.titles(role).next());
        squeezed(title.unwrap_or(usual))
    };
    let mut columns = vec![header(Role::Codec, "codec")];
    columns.extend(labels(&entries).iter().map(|label| label.column.clone()));
    columns.push(header(Role::Config, "config"));
    let mut calls = Vec::new();
    for column in columns {
        let mut values = values(&entries, &column);
        let is_chosen = call.choices.anchor_rows.iter().any(|rows| rows.column == column);
        if !divides(values.len(), entries.len()) || is_chosen && !is_refused {
            continue;
        }
        values.sort_by_key(|value| !Term::Anchor.is_word_of(value));
        let rows = |value: &String| Selection { column: column.clone(), value: value.clone() };
        if !are_same {
            for value in values.iter().take(VALUES_TRIED) {
                let mut next = call.supposing(format!("{} is the anchor", excerpt(value)));
                next.choices.anchor_rows.retain(|rows| rows.column != column);
                next.choices.anchor_rows.push(rows(value));
                calls.push(next);
            }
            continue;
        }
        // The user's choices of rows are kept if that works, and are replaced otherwise.
        for keeps_others in [true, false] {
            for test in values[1..].iter().take(VALUES_TRIED) {
                let mut next =
                    call.supposing(format!("the column {column} tells the anchor from the test"));
                let sides = [&mut next.choices.anchor_rows, &mut next.choices.test_rows];
                for (selections, value) in sides.into_iter().zip([&values[0], test]) {
                    selections.retain(|rows| keeps_others && rows.column != column);
                    selections.push(rows(value));
                }
                calls.push(next);
            }
        }
    }
    calls
}

/// Calls with `--sequence`, one for each label that could name the sequences or the runs.
pub fn sequence_columns(contents: &Contents, call: &Call) -> Vec<Call> {
    if call.choices.columns.sequence.is_some() {
        return Vec::new();
    }
    let mut calls = Vec::new();
    for entries in [&contents.anchor.entries, &contents.test.entries] {
        for label in labels(entries).into_iter().filter(|label| label.kind == LabelKind::Unknown) {
            let count = values(entries, &label.column).len();
            if divides(count, entries.len()) || count > 1 && !label.is_number {
                let mut next = call
                    .supposing(format!("the column {} names the sequences", excerpt(&label.title)));
                next.choices.columns.sequence = Some(label.column.clone());
                calls.push(next);
            }
        }
    }
    calls
}

/// Calls with `--ignore`: for each of these columns, and for all of them together.
pub fn ignoring(blocking_columns: &[String], call: &Call) -> Vec<Call> {
    let distinct = partition(blocking_columns, |column| *column);
    let columns: Vec<String> = distinct.iter().map(|alike| alike[0].clone()).collect();
    let ignore = |columns: &[String]| {
        let mut next =
            call.supposing(format!("a difference in {} does not matter", columns.join(" or ")));
        next.choices.columns.ignored.extend_from_slice(columns);
        next
    };
    columns.chunks(1).chain((columns.len() > 1).then_some(&columns[..])).map(ignore).collect()
}
