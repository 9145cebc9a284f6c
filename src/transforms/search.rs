//! `transforms search`: the paper's sweep over the correlation.

use super::document::Document;
use super::figures::{FIGURES, Figure, GAIN_NOTE, TOTALS_NOTE, cells, headers, merit_json};
use super::subject::sign_rows;
use anyhow::Result;
use serde_json::json;
use sklt_pages::Table;
use sklt_transform::analysis::{self, Merit};
use sklt_transform::{Matrix, Transform};

const LABELS: [&str; 3] = ["Matrix", "Rho", "Optimum"];

pub fn search(size: usize) -> Result<Document> {
    let (regular, singular): (Vec<_>, Vec<_>) =
        analysis::search(size)?.into_iter().partition(|candidate| candidate.totals.is_some());
    let totals: Vec<Merit> = regular.iter().filter_map(|candidate| candidate.totals).collect();
    let optimum = |figure: &Figure| {
        (0..totals.len())
            .min_by(|&a, &b| (figure.of)(&totals[a]).total_cmp(&(figure.of)(&totals[b])))
    };
    let names =
        Transform::names().into_iter().filter(|name| name.starts_with(&format!("t{size}.")));
    let known: Vec<_> =
        names.filter_map(|name| Some((sign_rows(&Matrix::named(&name).ok()?), name))).collect();
    let (mut rows, mut candidates) = (Vec::new(), Vec::new());
    for (index, (candidate, merit)) in regular.iter().zip(&totals).enumerate() {
        let signs = sign_rows(&candidate.matrix);
        let name = known.iter().find(|(rows, _)| *rows == signs).map(|(_, name)| name);
        let best: Vec<&Figure> =
            FIGURES.iter().filter(|figure| optimum(figure) == Some(index)).collect();
        let mut groups: Vec<&str> = best.iter().filter_map(|figure| figure.group).collect();
        groups.sort_unstable();
        let [from, to] = candidate.rho;
        let labels = [
            name.cloned().unwrap_or_else(|| format!("sklt{size}@{from}")),
            format!("{from:.3} to {to:.3}"),
            groups.join(", "),
        ];
        rows.push(labels.into_iter().chain(cells(merit)).collect());
        let optimal: Vec<&str> = best.iter().map(|figure| figure.key).collect();
        candidates.push(json!({"name": name, "rho": candidate.rho, "rows": signs, "totals": merit_json(merit), "optimal": optimal, "groups": groups}));
    }
    let mut table = Table::new(
        format!("The {} distinct signed KLTs of size {size}, against the exact KLT", rows.len()),
        &[],
        3,
        rows,
    );
    let csv = Some(Table { headers: headers(&LABELS, true, false), ..table.clone() });
    table.headers = headers(&LABELS, true, true);
    table.notes = [
        "The optimum of I is MSE, of II error energy, of III coding gain and of IV efficiency.",
        TOTALS_NOTE,
        GAIN_NOTE,
    ]
    .map(String::from)
    .into();
    table.notes.extend(singular.iter().map(|candidate| {
        format!("Skipped as singular: rho {:.3} to {:.3}.", candidate.rho[0], candidate.rho[1])
    }));
    let json = json!({"size": size, "candidates": candidates, "singular": singular.iter().map(|candidate| candidate.rho).collect::<Vec<_>>()});
    Ok(Document { title: "Search", json, tables: vec![table], csv, ..Document::default() })
}
