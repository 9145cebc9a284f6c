//! Detects an anchor and a test that are read from the same rows of a table, and that share the
//! rate column or the quality column but not both. Usually the user then forgot to choose one of
//! the test's columns.

use crate::input::{Entry, Error, LabelKind, Origin, Reading, Role, speaks_of_rate};
use crate::names::{column_index, excerpt};
use std::collections::HashMap;

/// Returns the entries that are rows of a table, each with the origin of its cells. Rows of panels
/// (tables side by side in one sheet) are skipped, because each panel is later assigned to one side
/// only.
fn rows(side: &[Entry]) -> impl Iterator<Item = (&Entry, &Origin)> {
    let whole = side.iter().filter(|entry| entry.panel.is_none());
    whole.filter_map(|entry| Some((entry, entry.reading.origin.as_ref()?)))
}

fn header(table: &Reading, role: Role) -> String {
    excerpt(table.titles(role).next().unwrap_or_default())
}

/// Returns the header of an unrecognised column that could hold the test's rates. If the header of
/// the chosen rate column names a rate, the candidate must have a header that names a rate too, or
/// be known only by its number. Otherwise any unrecognised column qualifies. `other_quality` is the
/// index of the anchor's quality column, which is never a candidate.
fn other_rate(table: &Reading, other_quality: Option<usize>) -> Option<&str> {
    let is_named = table.titles(Role::Rate).any(speaks_of_rate);
    table.columns.iter().zip(&table.indices).find_map(|((title, role), &at)| {
        let is_free = *role == Role::Label(LabelKind::Unknown) && Some(at) != other_quality;
        let may_be_rate = !is_named || speaks_of_rate(title) || column_index(title).is_some();
        (is_free && may_be_rate).then_some(title.as_str())
    })
}

/// Returns an error if both sides take their quality from the same cells. If they take their rate
/// from the same cells, that can be intended, as with encodes at fixed bit rates. So a note is
/// returned if the table has no other possible rate column, or if the user chose the test's rate
/// column. Otherwise shared rates are an error too.
pub fn check(
    anchor: &[Entry],
    test: &[Entry],
    has_test_rate: bool,
) -> Result<Option<String>, Error> {
    let anchors: HashMap<_, _> = rows(anchor)
        .map(|(entry, origin)| ((&origin.file, &origin.sheet, entry.line), origin))
        .collect();
    let half_shared = rows(test).find_map(|(entry, of_test)| {
        let of_anchor = *anchors.get(&(&of_test.file, &of_test.sheet, entry.line))?;
        ((of_anchor.rate == of_test.rate) != (of_anchor.quality == of_test.quality))
            .then_some((entry, of_anchor, of_test))
    });
    let Some((entry, of_anchor, of_test)) = half_shared else { return Ok(None) };
    let (table, file) = (&*entry.reading, entry.reading.file.display());
    if of_anchor.quality == of_test.quality {
        return Err(Error(format!(
            "{file}: the anchor and the test would take their quality from the same cells, in the column {}; choose the test's quality column too",
            header(table, Role::Quality)
        )));
    }
    let rate = header(table, Role::Rate);
    match other_rate(table, of_anchor.quality).filter(|_| !has_test_rate) {
        Some(other) => Err(Error(format!(
            "{file}: the anchor and the test would take their rate from the same cells, in the column {rate}, although the column {} could be a rate too; choose the test's rate column, even if it is the anchor's",
            excerpt(other)
        ))),
        None => Ok(Some(format!(
            "The anchor and the test have the same rates, from the column {rate} of {file}."
        ))),
    }
}
