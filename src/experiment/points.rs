//! Each job's rate, PSNRs and times as CSV, in the column order of the JVET's spreadsheet.

use super::view::Shown;
use crate::output;
use sklt_bd_rate::internal::{Point, class_of_sequence};
use sklt_pages::Table;
use std::collections::BTreeSet;

const LABELS: [&str; 4] = ["Transform", "Config", "Class", "Sequence"];

pub fn points(shown: &Shown) -> String {
    let mut lines: Vec<Vec<String>> = Vec::new();
    for row in &shown.manifest.rows {
        let curves = Vec::from_iter(shown.runs(row).iter().map(|runs| shown.curve(row, &runs.set)));
        // As in the report, a picture that is exact in any run leaves the mean of every run.
        let exact: [BTreeSet<i64>; 3] = std::array::from_fn(|component| {
            curves
                .iter()
                .flat_map(|curve| &curve.points)
                .flat_map(|point| point.exact_pictures(component))
                .collect()
        });
        let quality = |point: &Point, component: usize| match exact[component].is_empty() {
            true => point.psnr[component],
            false => point.mean_without(component, &exact[component]),
        };
        let place = format!("{} in {}", row.sequence, row.config);
        if exact.iter().any(|pictures| !pictures.is_empty()) {
            output::tell(format_args!(
                "note: the points of {place} leave exactly coded pictures out of their mean PSNRs"
            ));
        }
        for curve in &curves {
            if !curve.faults.is_empty() {
                output::tell(format_args!(
                    "warning: some points of {} for {place} are missing; the report says why",
                    curve.name
                ));
            }
            for point in &curve.points {
                let class =
                    row.class.as_deref().or(class_of_sequence(&row.sequence, point.setup.size));
                let labels = [&curve.name, &row.config, class.unwrap_or_default(), &row.sequence];
                let [y, u, v] = [0, 1, 2].map(|component| quality(point, component));
                let figures = [
                    point.qp,
                    Some(point.kbps),
                    y,
                    u,
                    v,
                    point.encode_seconds,
                    point.decode_seconds,
                ];
                let figures =
                    figures.map(|figure| figure.map_or(String::new(), |figure| figure.to_string()));
                lines.push(labels.map(String::from).into_iter().chain(figures).collect());
            }
        }
    }
    // Each set and configuration is then one block of rows, as the spreadsheet has them.
    let configs = Vec::from_iter(shown.manifest.rows.iter().map(|row| &row.config));
    lines.sort_by_cached_key(|line| {
        let set = shown.sets.iter().position(|name| *name == line[0]);
        (
            set,
            configs.iter().position(|config| **config == line[1]),
            line[2].is_empty(),
            line[2].clone(),
        )
    });
    let name = if shown.metric.is_default() { "psnr" } else { shown.metric.name() };
    let [y, u, v] = ["Y", "U", "V"].map(|component| format!("{component} {name}"));
    let headers = [&LABELS[..], &["QP", "kbps", &y, &u, &v, "Enc T [s]", "Dec T [s]"]].concat();
    Table::new("", &headers, LABELS.len(), lines).csv()
}
