//! CompressAI's results: `{"name": ..., "results": {"bpp": [...], "psnr": [...]}}`.

use super::entry::{Columns, Entry, Failure};
use super::header::Layout;
use super::table::{self, HeadedRows, NumberedRow};
use crate::names::excerpt;
use serde_json::{Map, Value};
use std::path::Path;

fn member<'a>(object: &'a Map<String, Value>, key: &str) -> Option<&'a Value> {
    object.iter().find(|(known, _)| known.eq_ignore_ascii_case(key)).map(|(_, value)| value)
}

fn cell(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

/// The values in an object and in the objects inside it, each under its whole path of keys.
fn flattened<'a>(
    prefix: &str,
    object: &'a Map<String, Value>,
    found: &mut Vec<(String, &'a Value)>,
) {
    for (key, value) in object {
        match value.as_object() {
            _ if prefix.is_empty()
                && ["name", "description", "results"].contains(&&*key.to_lowercase()) => {}
            Some(inner) => flattened(&format!("{prefix}{key}."), inner, found),
            None => found.push((format!("{prefix}{key}"), value)),
        }
    }
}

/// The first key whose value is an object or a list of objects.
fn nesting_key(results: &Map<String, Value>) -> Option<&String> {
    let is_nested = |value: &Value| {
        value.is_object() || value.as_array().is_some_and(|list| list.iter().any(Value::is_object))
    };
    results.iter().find(|(_, value)| is_nested(value)).map(|(key, _)| key)
}

/// The keys of the results, and the first value of each one that holds a list.
pub fn lists(text: &str) -> Option<(Vec<String>, Vec<String>)> {
    let document: Map<String, Value> = serde_json::from_str(text).ok()?;
    let mut results = Vec::new();
    flattened(
        "",
        member(&document, "results").and_then(Value::as_object).unwrap_or(&document),
        &mut results,
    );
    let first = |value: &Value| value.get(0).map(cell).unwrap_or_default();
    Some(results.into_iter().map(|(key, value)| (key, first(value))).unzip())
}

/// Each key of the results is a column. Any other key is a label of all rows.
pub fn parse(file: &Path, text: &str, columns: &Columns) -> Result<Vec<Entry>, Failure> {
    let document: Map<String, Value> = serde_json::from_str(text).map_err(|error| {
        Failure::Incomplete(format!("is not valid JSON ({error}); write it again"))
    })?;
    let nested = member(&document, "results").and_then(Value::as_object);
    let (mut results, mut others) = (Vec::new(), Vec::new());
    flattened("", nested.unwrap_or(&document), &mut results);
    if nested.is_some() {
        flattened("", &document, &mut others);
    }
    let header: Vec<String> = results.iter().chain(&others).map(|(key, _)| key.clone()).collect();
    // One evaluation holds numbers, and a curve holds lists of them.
    let rows = results.iter().filter_map(|(_, value)| value.as_array()).map(Vec::len).max();
    let row = |index: usize| -> NumberedRow {
        let at =
            |value: &Value| value.as_array().map_or(Some(value), |list| list.get(index)).map(cell);
        let measured = results.iter().map(|(_, value)| at(value).unwrap_or_default());
        (index + 1, measured.chain(others.iter().map(|(_, value)| cell(value))).collect())
    };
    let body: Vec<NumberedRow> = (0..rows.unwrap_or(1)).map(row).collect();
    let headed =
        HeadedRows { header: &header, with_meaning: results.len(), body: &body, title: None };
    let titles: Vec<&str> = header[..results.len()].iter().map(String::as_str).collect();
    let explained = |failure: Failure| match nesting_key(nested.unwrap_or(&document)) {
        Some(key) if Layout::of(&titles, columns).is_err() => {
            let (key, fix) = (excerpt(key), "write a CSV table with one row for each encode");
            failure
                .because(format!("has objects inside {key:?}, and nested JSON is not read; {fix}"))
        }
        _ => failure,
    };
    let mut entries = table::entries(file, headed, columns).map_err(explained)?;
    for entry in &mut entries {
        if entry.transform.is_empty() {
            entry.transform = member(&document, "name").map(cell).unwrap_or_default();
        }
        entry.table_name.clear();
    }
    Ok(entries)
}
