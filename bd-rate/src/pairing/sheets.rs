//! What the titles of a sheet's panels and the names of whole tables stand for: codecs or sequences.

use super::name::Name;
use crate::input::Entry;
use std::collections::HashSet;

/// The names of the sequences and tables of one side, from the files that the other side lacks.
fn own_names(side: &[Entry], other: &[Entry], name: fn(&Entry) -> &str) -> HashSet<String> {
    let shared: HashSet<_> = other.iter().map(|entry| &entry.source).collect();
    let names: HashSet<&str> =
        side.iter().filter(|entry| !shared.contains(&entry.source)).map(name).collect();
    names.into_iter().map(|name| Name::new(name).stem).filter(|stem| !stem.is_empty()).collect()
}

/// A title that the other side has too is a sequence. Other titles are codecs, and each side
/// keeps its own panels of such a sheet.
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
    let common = &own_names(anchors, tests, title) & &own_names(tests, anchors, title);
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
    let mut once: Vec<_> = sheets(anchors).symmetric_difference(&sheets(tests)).cloned().collect();
    once.sort();
    notes.extend(once.iter().map(|sheet| {
        format!(
            "{} holds an anchor and a test, and only the side that it was given for is used.",
            sheet.display()
        )
    }));
    anchors.retain(|entry| entry.panel.as_ref().is_none_or(|panel| panel.is_anchor));
    tests.retain(|entry| entry.panel.as_ref().is_none_or(|panel| !panel.is_anchor));
}

/// Tables without a sequence column are named after their sequences if the other side has one of
/// those names, as with `hm/Pier.csv` and `vtm/Pier.csv`. Otherwise their names are of codecs.
pub fn name_by_table(anchors: &mut [Entry], tests: &mut [Entry]) {
    let name: fn(&Entry) -> &str =
        |entry| if entry.table_name.is_empty() { &entry.sequence } else { &entry.table_name };
    let common = &own_names(anchors, tests, name) & &own_names(tests, anchors, name);
    if anchors
        .iter()
        .chain(&*tests)
        .any(|entry| common.contains(&Name::new(&entry.table_name).stem))
    {
        let unnamed = anchors.iter_mut().chain(tests).filter(|entry| entry.sequence.is_empty());
        unnamed.for_each(|entry| entry.sequence = std::mem::take(&mut entry.table_name));
    }
}
