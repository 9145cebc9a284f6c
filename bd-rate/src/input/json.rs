//! CompressAI's results: `{"name": ..., "results": {"bpp": [...], "psnr": [...]}}`.

use super::entry::{Columns, Entry, Failure};
use super::table::{self, Row};
use serde_json::{Map, Value};
use std::path::Path;

fn member<'a>(object: &'a Map<String, Value>, key: &str) -> Option<&'a Value> {
    object.iter().find(|(known, _)| known.eq_ignore_ascii_case(key)).map(|(_, value)| value)
}

fn cell(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

pub fn parse(file: &Path, text: &str, columns: &Columns) -> Result<Vec<Entry>, Failure> {
    let document: Map<String, Value> = serde_json::from_str(text).map_err(|error| {
        Failure::Incomplete(format!("is not valid JSON ({error}); write it again"))
    })?;
    let results = member(&document, "results").and_then(Value::as_object).unwrap_or(&document);
    let header: Vec<String> = results.keys().cloned().collect();
    // One evaluation holds numbers, and a curve holds lists of them.
    let lengths = || results.values().filter_map(Value::as_array).map(Vec::len);
    let row = |index: usize| -> Row {
        let at =
            |value: &Value| value.as_array().map_or(Some(value), |list| list.get(index)).map(cell);
        (index + 1, results.values().map(|value| at(value).unwrap_or_default()).collect())
    };
    let body: Vec<Row> = (0..lengths().max().unwrap_or(1)).map(row).collect();
    let mut entries = table::entries(file, &header, &body, None, columns)?;
    for entry in &mut entries {
        entry.transform = member(&document, "name").map(cell).unwrap_or_default();
        // A list beside the results is another measurement. A single value is a setting.
        let is_single = |title: &str| lengths().next().is_some() && !results[title].is_array();
        entry.labels.retain(|label| {
            results.contains_key(&label.title)
                && is_single(&label.title)
                && label.column != "name"
                && label.column != "description"
        });
        (entry.sequence, entry.guessed, entry.table_name) = (String::new(), true, String::new());
    }
    Ok(entries)
}
