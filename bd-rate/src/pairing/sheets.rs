//! Decides whether a table's file name, or the title above one of several tables that stand side by
//! side in a sheet (a panel), names a sequence or a codec. A name that both sides have is a sequence.

use super::name::Name;
use crate::input::Entry;
use std::collections::HashSet;

/// Returns the names that the function `name` extracts from the entries of `side`, without video
/// formats such as `416x240`. A file that is given on both sides is skipped, since all its names
/// would trivially be common to both.
fn names_in_unshared_files(
    side: &[Entry],
    other: &[Entry],
    name: fn(&Entry) -> &str,
) -> HashSet<String> {
    let shared: HashSet<_> = other.iter().map(|entry| &entry.source).collect();
    let names: HashSet<&str> =
        side.iter().filter(|entry| !shared.contains(&entry.source)).map(name).collect();
    names.into_iter().map(|name| Name::new(name).stem).filter(|stem| !stem.is_empty()).collect()
}

/// If a panel's title also occurs in another file of the other side, the panels of that sheet are
/// sequences. Otherwise they are codecs: the anchor keeps only the sheet's anchor panel, and the test
/// keeps the remaining ones.
pub fn take_panels_apart(
    anchors: &mut Vec<Entry>,
    tests: &mut Vec<Entry>,
    notes: &mut Vec<String>,
) {
    let title: fn(&Entry) -> &str = |entry| match &entry.panel {
        Some(panel) if panel.is_by_place => &panel.title,
        _ if entry.sequence.is_empty() => &entry.table_name,
        _ => &entry.sequence,
    };
    let common = &names_in_unshared_files(anchors, tests, title)
        & &names_in_unshared_files(tests, anchors, title);
    let is_shared =
        |entry: &&Entry| entry.panel.is_some() && common.contains(&Name::new(title(entry)).stem);
    let of_sequences: HashSet<_> =
        anchors.iter().chain(&*tests).filter(is_shared).map(|entry| entry.source.clone()).collect();
    for entry in anchors.iter_mut().chain(&mut *tests) {
        if let Some(panel) =
            entry.panel.take_if(|panel| panel.is_by_place && of_sequences.contains(&entry.source))
        {
            entry.sequence = format!("{} {}", panel.title, entry.sequence).trim().to_owned();
            (entry.guessed, entry.table_name) = (false, String::new());
        } else if let Some(panel) = entry.panel.as_ref().filter(|_| entry.transform.is_empty()) {
            entry.transform.clone_from(&panel.title);
        }
    }
    let sheets = |side: &[Entry]| -> HashSet<_> {
        side.iter()
            .filter(|entry| entry.panel.is_some())
            .map(|entry| entry.source.clone())
            .collect()
    };
    let mut on_one_side: Vec<_> =
        sheets(anchors).symmetric_difference(&sheets(tests)).cloned().collect();
    on_one_side.sort();
    notes.extend(on_one_side.iter().map(|sheet| {
        format!(
            "{} holds an anchor and a test, and only the side that it was given for is used.",
            sheet.display()
        )
    }));
    anchors.retain(|entry| entry.panel.as_ref().is_none_or(|panel| panel.is_anchor));
    tests.retain(|entry| entry.panel.as_ref().is_none_or(|panel| !panel.is_anchor));
}

/// Decides what the file name of a table without a sequence column means. If one such name occurs
/// on both sides, as with `hm/Pier.csv` and `vtm/Pier.csv`, all those file names become names of
/// sequences. Otherwise the file names are taken to name codecs.
pub fn name_by_table(anchors: &mut [Entry], tests: &mut [Entry]) {
    let name: fn(&Entry) -> &str =
        |entry| if entry.table_name.is_empty() { &entry.sequence } else { &entry.table_name };
    let common = &names_in_unshared_files(anchors, tests, name)
        & &names_in_unshared_files(tests, anchors, name);
    if anchors
        .iter()
        .chain(&*tests)
        .any(|entry| common.contains(&Name::new(&entry.table_name).stem))
    {
        let unnamed = anchors.iter_mut().chain(tests).filter(|entry| entry.sequence.is_empty());
        unnamed.for_each(|entry| entry.sequence = std::mem::take(&mut entry.table_name));
    }
}
