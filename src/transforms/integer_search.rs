//! `transforms search --function`: integer functions of a multiple of the KLT or of the DCT.

use super::document::Document;
use super::figures::{GAIN_NOTE, TOTALS_NOTE, cells, headers, merit_json};
use crate::output;
use anyhow::Result;
use serde_json::{Value, json};
use sklt_pages::Table;
use sklt_transform::SIZES;
use sklt_transform::analysis::deviation_from_orthogonality;
use sklt_transform::integer_search::{Base, Scored, Sweep, score};

/// Losses that differ by less than this differ only by the rounding of doubles.
const SAME_LOSS: f64 = 1e-9;

pub fn integer_search(sweep: &Sweep) -> Result<Document> {
    let points = sweep.points()?;
    let bar = output::progress_bar(points.len() as u64);
    let mut all = score(points, || bar.inc(1))?;
    bar.finish_and_clear();
    let loss = |scored: &Scored| scored.totals.unified_coding_gain;
    all.sort_by(|a, b| a.additions.cmp(&b.additions).then(loss(a).total_cmp(&loss(b))));
    let mut least_loss = f64::INFINITY;
    let are_unbeaten = Vec::from_iter(all.iter().map(|scored| {
        let is_unbeaten = loss(scored) < least_loss - SAME_LOSS;
        least_loss = least_loss.min(loss(scored));
        is_unbeaten
    }));

    let unbeaten =
        Vec::from_iter(all.iter().zip(&are_unbeaten).filter(|pair| *pair.1).map(|pair| pair.0));
    let (base, title) = if sweep.base == Base::Klt { ("klt", "KLT") } else { ("dct", "DCT") };
    let functions = Vec::from_iter(sweep.functions.iter().map(|function| function.name()));
    let mut shown = table(&unbeaten, true);
    shown.title = format!(
        "The best {} of {} matrices {}(alpha * {title}) of size {}, with entries up to {}",
        unbeaten.len(),
        all.len(),
        functions.join("/"),
        sweep.size,
        sweep.largest
    );
    shown.notes = notes(sweep, &unbeaten);
    let json = json!({
        "size": sweep.size, "functions": functions, "base": base, "largest": sweep.largest,
        "alpha_step": sweep.alpha_step(), "correlations": sweep.correlations(),
        "candidates": all.iter().zip(are_unbeaten).map(candidate_json).collect::<Value>(),
    });
    let csv = Some(table(&Vec::from_iter(&all), false));
    Ok(Document { title: "Search", json, tables: vec![shown], csv, ..Document::default() })
}

fn table(candidates: &[&Scored], is_for_people: bool) -> Table {
    let row = |scored: &&Scored| {
        let counts = [scored.additions, scored.shifts].map(|count| count.to_string());
        let deviation = format!("{:.4}", deviation_from_orthogonality(&scored.matrix));
        [scored.point.name.clone()]
            .into_iter()
            .chain(counts)
            .chain(cells(&scored.totals))
            .chain([deviation])
            .collect()
    };
    let mut table = Table::new("", &[], 1, candidates.iter().map(row).collect());
    table.headers = headers(&["Matrix", "Additions", "Shifts"], true, is_for_people);
    table.headers.push("Deviation".into());
    table
}

fn notes(sweep: &Sweep, shown: &[&Scored]) -> Vec<String> {
    let correlations = match sweep.correlations()[..] {
        [first, .., last] => {
            format!(", at {} correlations from {first} to {last}", sweep.correlations().len())
        }
        _ => String::new(),
    };
    let mut notes = vec![
        "No other matrix beats one of these in both the additions and the loss of unified gain. Of equally good ones, the first is shown. JSON and CSV have all matrices.".to_owned(),
        format!("Alpha rises in steps of {}{correlations}. Singular matrices are left out, and those that differ only in the lengths of their rows count as one.", sweep.alpha_step()),
        "Additions and shifts are those of the forward, without the scales that give its rows unit length. Deviation is that from orthogonality.".to_owned(),
        format!("The reference is the exact KLT. {TOTALS_NOTE}"),
        GAIN_NOTE.to_owned(),
    ];
    if shown.is_empty() {
        notes.insert(0, "Every matrix of this sweep is singular.".to_owned());
    }
    let unfit = Vec::from_iter(
        shown.iter().filter(|scored| !scored.fits_codec).map(|scored| scored.point.name.as_str()),
    );
    if SIZES.contains(&sweep.size) && !unfit.is_empty() {
        notes.push(format!(
            "The codec cannot run {}, whose inverse is too large for its integers.",
            unfit.join(", ")
        ));
    }
    notes
}

fn candidate_json((scored, is_unbeaten): (&Scored, bool)) -> Value {
    let point = &scored.point;
    json!({
        "name": point.name, "function": point.function.name(), "alpha": point.alpha, "rho": point.rho,
        "integer_matrix": point.integers, "totals": merit_json(&scored.totals),
        "deviation_from_orthogonality": deviation_from_orthogonality(&scored.matrix),
        "additions": scored.additions, "shifts": scored.shifts, "fits_codec": scored.fits_codec, "unbeaten": is_unbeaten,
    })
}
