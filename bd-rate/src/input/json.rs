//! CompressAI's results: `{"name": ..., "results": {"bpp": [...], "psnr": [...]}}`.

use super::entry::{Columns, Entry, Failure};
use super::table::{self, Grid, Row};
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
    let row = |index: usize| -> Row {
        let at =
            |value: &Value| value.as_array().map_or(Some(value), |list| list.get(index)).map(cell);
        let own = results.iter().map(|(_, value)| at(value).unwrap_or_default());
        (index + 1, own.chain(others.iter().map(|(_, value)| cell(value))).collect())
    };
    let body: Vec<Row> = (0..rows.unwrap_or(1)).map(row).collect();
    let grid = Grid { header: &header, with_meaning: results.len(), body: &body, title: None };
    let mut entries = table::entries(file, grid, columns)?;
    for entry in &mut entries {
        if entry.transform.is_empty() {
            entry.transform = member(&document, "name").map(cell).unwrap_or_default();
        }
        entry.table_name.clear();
    }
    Ok(entries)
}
