//! What `sklt residuals` prints.

use super::folder::{Statistics, Summary};
use super::klt_set::{self, Outcome};
use crate::transforms::Document;
use anyhow::Result;
use serde_json::{Value, json};
use sklt_pages::Table;
use std::path::Path;

const COLUMNS_NOTE: &str = "Rho is the correlation of neighbouring samples over all blocks, with no mean removed. Uncoded blocks are from inter coding units without any coefficient, and count at the largest transform size that fits.";

pub fn document(summary: &Summary, outcomes: &[Outcome], folder: &Path) -> Result<Document> {
    let headers =
        ["Kind", "Size", "Blocks", "Uncoded", "Rho horizontal", "Rho vertical", "Saved", "File"];
    let for_people = |part: &Statistics| row(part, part.kind.title(), |rho| format!("{rho:.3}"));
    let rows = summary.blocks.iter().map(for_people).collect();
    let mut blocks =
        Table::new(format!("Residuals of {}", summary.conditions()), &headers, 1, rows);
    blocks.notes.push(COLUMNS_NOTE.into());
    let gap = summary.blocks.iter().find_map(|part| part.reason.as_ref());
    blocks.notes.extend(gap.map(|reason| format!("Where rho is missing, {reason}.")));

    let keys =
        ["kind", "size", "count", "uncoded", "rho_horizontal", "rho_vertical", "saved", "file"];
    let for_scripts = |part: &Statistics| row(part, part.kind.key(), |rho| rho.to_string());
    let csv = Table::new("", &keys, 1, summary.blocks.iter().map(for_scripts).collect());

    let mut json = serde_json::to_value(summary)?;
    for part in json["blocks"].as_array_mut().into_iter().flatten().filter_map(Value::as_object_mut)
    {
        part.retain(|key, _| !key.starts_with("covariance"));
    }
    json["klt"] = json!({"file": klt_set::FILE, "slots": outcomes});
    Ok(Document {
        title: "Residuals",
        json,
        tables: vec![blocks, set_table(outcomes, folder)],
        csv: Some(csv),
        ..Document::default()
    })
}

fn row(part: &Statistics, kind: &str, number: fn(f64) -> String) -> Vec<String> {
    vec![
        kind.to_owned(),
        part.size.to_string(),
        part.count.to_string(),
        part.uncoded.to_string(),
        part.rho_horizontal.map(number).unwrap_or_default(),
        part.rho_vertical.map(number).unwrap_or_default(),
        part.saved.to_string(),
        part.file.clone(),
    ]
}

fn set_table(outcomes: &[Outcome], folder: &Path) -> Table {
    let row = |Outcome { key, count, reason }: &Outcome| {
        let transform = match reason {
            Some(reason) => format!("keeps HEVC's transform, because of {reason}"),
            None => "the measured KLT".to_owned(),
        };
        vec![key.clone(), transform, count.to_string()]
    };
    let title = format!("The set {}", folder.join(klt_set::FILE).display());
    let rows = outcomes.iter().map(row).collect();
    let mut table = Table::new(title, &["Key", "Transform", "Blocks"], 2, rows);
    table.notes.push("The keys intra4 to intra32 serve intra luma, and size4 to size32 serve inter luma and chroma together. Each KLT is that of the blocks' rows and columns together.".into());
    table
}
