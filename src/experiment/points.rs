//! Each job's rate, PSNRs and times as CSV, in the column order of the JVET's spreadsheet.

use super::manifest::Row;
use super::view::Shown;
use crate::output;
use sklt_bd_rate::Report;
use sklt_bd_rate::internal::{Comparison, Curve, class_of_sequence};
use sklt_pages::Table;
use std::collections::{BTreeMap, HashMap};

const LABELS: [&str; 4] = ["Transform", "Config", "Class", "Sequence"];

/// Returns one line for each of the curve's points, under the name `transform`.
fn lines_of(row: &Row, transform: &str, curve: &Curve) -> Vec<Vec<String>> {
    if !curve.faults.is_empty() {
        output::tell(format_args!(
            "warning: some points of {transform} for {} in {} are missing; the report says why",
            row.sequence, row.config
        ));
    }
    let mut lines = Vec::new();
    for point in &curve.points {
        let class = row.class.as_deref().or(class_of_sequence(&row.sequence, point.setup.size));
        let labels: [&str; 4] = [transform, &row.config, class.unwrap_or_default(), &row.sequence];
        let [y, u, v] = point.psnr;
        let figures =
            [point.qp, Some(point.kbps), y, u, v, point.encode_seconds, point.decode_seconds];
        let figures = figures.map(|figure| figure.map_or(String::new(), |value| value.to_string()));
        lines.push(labels.map(String::from).into_iter().chain(figures).collect());
    }
    lines
}

/// The points are those that `report` computed its figures from.
pub fn points(shown: &Shown, report: &Report) -> String {
    let compared = report.comparisons();
    let mut by_row = HashMap::new();
    // A picture that only one set codes without error is excluded from the anchor's mean PSNR, but
    // only in the comparison with that set. Such a set gets a copy of the anchor for all its sequences
    // and configurations, so that a single block of anchor lines pairs with the set's block.
    let mut anchor_copies: BTreeMap<&str, String> = BTreeMap::new();
    for (main, comparisons) in &compared {
        by_row.insert((&main.sequence, &main.config), (*main, comparisons.as_slice()));
        for comparison in comparisons.iter().filter(|other| !other.has_anchor_of(main)) {
            anchor_copies.insert(&comparison.test.name, comparison.qualified_anchor_name());
        }
    }
    let anchor = &shown.sets[0];
    let mut lines: Vec<Vec<String>> = Vec::new();
    let mut config_places: HashMap<&str, usize> = HashMap::new();
    for (place, row) in shown.manifest.rows.iter().enumerate() {
        config_places.entry(&row.config).or_insert(place);
        let alone;
        let (main, comparisons) = match by_row.get(&(&row.sequence, &row.config)) {
            Some(found) => *found,
            None if row.runs_of(anchor).is_none() => continue,
            None => {
                alone = Comparison::of_anchor_alone(shown.curve(row, anchor));
                (&alone, &[][..])
            }
        };
        if comparisons.iter().chain([&main]).any(|other| other.exact_picture_count() > 0) {
            output::tell(format_args!(
                "note: the points of {} in {} leave exactly coded pictures out of their mean PSNRs, as the report does",
                row.sequence, row.config
            ));
        }
        lines.extend(lines_of(row, anchor, &main.anchor));
        for comparison in comparisons {
            lines.extend(lines_of(row, &comparison.test.name, &comparison.test));
            if let Some(copy) = anchor_copies.get(comparison.test.name.as_str()) {
                lines.extend(lines_of(row, copy, &comparison.anchor));
            }
        }
    }
    for (set, copy) in &anchor_copies {
        output::tell(format_args!(
            "note: {set} and {anchor} differ in which pictures they code without error, which the mean PSNRs leave out. {set} therefore needs another version of the anchor: compare its points with those of \"{copy}\""
        ));
    }
    // Each set and configuration is then one block of rows, as the spreadsheet has them.
    let blocks = Vec::from_iter(shown.sets.iter().chain(anchor_copies.values()));
    lines.sort_by_cached_key(|line| {
        let block = blocks.iter().position(|name| **name == line[0]);
        (block, config_places[line[1].as_str()], line[2].is_empty(), line[2].clone())
    });
    let name = if shown.metric.is_default() { "psnr" } else { shown.metric.name() };
    let [y, u, v] = ["Y", "U", "V"].map(|component| format!("{component} {name}"));
    let headers = [&LABELS[..], &["QP", "kbps", &y, &u, &v, "Enc T [s]", "Dec T [s]"]].concat();
    Table::new("", &headers, LABELS.len(), lines).csv()
}
