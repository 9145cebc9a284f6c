//! The paper's tables of merit, and its search.

use super::catalogue::{cost_fields, cost_json, cost_keys, costs, subjects_cost_table};
use super::document::Document;
use super::subject::{Subject, sign_rows, subjects};
use anyhow::{Context, Result};
use rayon::prelude::*;
use serde_json::{Value, json};
use sklt_graph::Direction;
use sklt_pages::{Plot, Series, Table};
use sklt_transform::analysis::{self, Merit, Reference, deviation_from_orthogonality};
use sklt_transform::{Cost, Matrix, SIZES, Transform};

struct Figure {
    key: &'static str,
    title: &'static str,
    /// The title of the figure's total, which is a distance from the reference.
    total: &'static str,
    unit: &'static str,
    of: fn(&Merit) -> f64,
    /// The group that the paper builds from this figure's optima.
    group: Option<&'static str>,
}

const FIGURES: [Figure; 5] = [
    Figure {
        key: "coding_gain",
        title: "Coding gain",
        total: "Gain loss",
        unit: " (dB)",
        of: |merit| merit.coding_gain,
        group: Some("III"),
    },
    Figure {
        key: "efficiency",
        title: "Efficiency",
        total: "Efficiency loss",
        unit: " (%)",
        of: |merit| merit.efficiency,
        group: Some("IV"),
    },
    Figure {
        key: "mse",
        title: "MSE",
        total: "MSE",
        unit: "",
        of: |merit| merit.mse,
        group: Some("I"),
    },
    Figure {
        key: "error_energy",
        title: "Error energy",
        total: "Error energy",
        unit: "",
        of: |merit| merit.error_energy,
        group: Some("II"),
    },
    Figure {
        key: "unified_coding_gain",
        title: "Unified gain",
        total: "Unified gain loss",
        unit: " (dB)",
        of: |merit| merit.unified_coding_gain,
        group: None,
    },
];
const GAIN_NOTE: &str = "Coding gain (dB) takes the rows of the inverse, as the paper does; unified gain takes its columns, as is usual.";
const TOTALS_NOTE: &str = "A total is the distance from the figure of the reference, summed over rho = 0.001 to 0.999 and divided by 1000. Smaller is better.";

fn merit_json(merit: &Merit) -> Value {
    FIGURES.iter().map(|figure| (figure.key, (figure.of)(merit))).collect()
}

fn cells(merit: &Merit) -> impl Iterator<Item = String> {
    FIGURES.iter().map(|figure| format!("{:.4}", (figure.of)(merit)))
}

fn headers<'a>(labels: &[&'a str], are_totals: bool) -> Vec<&'a str> {
    labels
        .iter()
        .copied()
        .chain(FIGURES.iter().map(|figure| if are_totals { figure.total } else { figure.title }))
        .collect()
}

/// The rows of the paper's table of merit.
fn papers_names() -> Vec<String> {
    let of_size = |size| {
        let own = Transform::names()
            .into_iter()
            .filter(move |name| name.starts_with(&format!("t{size}.")) && name != "t32.0");
        own.chain((size == 32).then(|| "sdct32".to_owned()))
            .chain([format!("dct{size}"), format!("dst{size}")])
    };
    SIZES.into_iter().flat_map(of_size).collect()
}

/// MSE and error energy count a row's sign, which makes a good matrix look bad.
fn negated_rows_note(subjects: &[Subject]) -> Option<String> {
    let has_negated_row = |subject: &&Subject| {
        let is_opposite = |(row, cosine): (&[f64], &[f64])| {
            let product: f64 = row.iter().zip(cosine).map(|(a, b)| a * b).sum();
            product < -0.7 * sklt_graph::norm(row)
        };
        let dct = sklt_graph::families::dct(subject.matrix.size());
        subject.matrix.rows().zip(dct.rows()).any(is_opposite)
    };
    let names: Vec<&str> =
        subjects.iter().filter(has_negated_row).map(|subject| subject.name.as_str()).collect();
    (!names.is_empty()).then(|| {
        format!("Some rows of {} have the opposite sign to the reference's. That raises MSE and error energy, but does not matter in a codec.", names.join(", "))
    })
}

fn distance(subject: &Subject) -> Option<f64> {
    subject.transform.as_ref()?.distance_from_hevc()
}

/// Totals, or with `rho` the figures at that correlation.
pub fn metrics(names: &[String], rho: Option<f64>, reference: Reference) -> Result<Document> {
    let subjects = if names.is_empty() { subjects(&papers_names())? } else { subjects(names)? };
    let merit = |subject: &Subject| {
        Merit::against(reference, &subject.matrix, rho).with_context(|| subject.name.clone())
    };
    let merits: Vec<Merit> = subjects.iter().map(merit).collect::<Result<_>>()?;
    let costs: Vec<_> =
        subjects.par_iter().map(|subject| costs(subject.transform.as_ref())).collect();
    let row = |(subject, merit): (&Subject, &Merit)| {
        let deviation = format!("{:.4}", deviation_from_orthogonality(&subject.matrix));
        [subject.name.clone()].into_iter().chain(cells(merit)).chain([deviation]).collect()
    };
    let against = if reference == Reference::Dct { "DCT" } else { "KLT" };
    let title = rho.map_or(format!("Total figures of merit, against the exact {against}"), |rho| {
        format!("Figures of merit at rho = {rho}, with errors against the exact {against}")
    });
    let mut table = Table::new(
        title,
        &[headers(&["Matrix"], rho.is_none()), vec!["Deviation"]].concat(),
        1,
        subjects.iter().zip(&merits).map(row).collect(),
    );
    table.notes = rho
        .is_none()
        .then_some(TOTALS_NOTE)
        .into_iter()
        .chain([GAIN_NOTE, "Deviation is that from orthogonality. Additions and shifts are those of the forward, and adder bits those of both directions. Distance is the error that the forward leaves before HEVC's inverse, as with +std."])
        .map(String::from)
        .chain(negated_rows_note(&subjects))
        .collect();
    let result = |((subject, merit), [forward, inverse]): (
        (&Subject, &Merit),
        &[Option<Cost>; 2],
    )| {
        let key = if rho.is_some() { "figures" } else { "totals" };
        json!({"name": subject.name, "size": subject.matrix.size(), key: merit_json(merit), "deviation_from_orthogonality": deviation_from_orthogonality(&subject.matrix), "distance_from_hevc_db": distance(subject), "forward": cost_json(subject, Direction::Forward, forward.as_ref()), "inverse": cost_json(subject, Direction::Inverse, inverse.as_ref())})
    };
    let json = json!({"rho": rho, "reference": against.to_lowercase(), "matrices": subjects.iter().zip(&merits).zip(&costs).map(result).collect::<Value>()});

    let mut csv = table.clone();
    csv.headers.extend(cost_keys().chain(["reference", "distance_from_hevc_db"].map(String::from)));
    csv.groups[0]
        .iter_mut()
        .zip(&costs)
        .for_each(|(row, costs)| row.extend(cost_fields(costs).chain([against.to_lowercase()])));
    table.headers.extend(["Additions", "Shifts", "Adder bits", "Distance (dB)"].map(String::from));
    for (row, [forward, inverse]) in table.groups[0].iter_mut().zip(&costs) {
        let counts = forward.as_ref().zip(inverse.as_ref()).map(|(forward, inverse)| {
            [forward.additions, forward.shifts, forward.adder_bits + inverse.adder_bits]
        });
        row.extend(counts.map(|counts| counts.map(|count| count.to_string())).unwrap_or_default());
    }

    for ((row, flat), distance) in
        table.groups[0].iter_mut().zip(&mut csv.groups[0]).zip(subjects.iter().map(distance))
    {
        row.push(distance.map(|decibels| format!("{decibels:.1}")).unwrap_or_default());
        flat.push(distance.map(|decibels| decibels.to_string()).unwrap_or_default());
    }

    let mut plots = Vec::new();
    for (size, figure) in
        SIZES.into_iter().flat_map(|size| FIGURES[..4].iter().map(move |figure| (size, figure)))
    {
        let sized = (0..subjects.len()).filter(|&at| subjects[at].matrix.size() == size);
        let mark = |(style, at): (usize, usize)| {
            let cost = costs[at][0].as_ref()?;
            Some(Series::point(
                subjects[at].name.clone(),
                style,
                (cost.additions as f64, (figure.of)(&merits[at])),
            ))
        };
        let series: Vec<Series> = sized.enumerate().filter_map(mark).collect();
        if !series.is_empty() {
            let y_label = match rho {
                Some(_) if !figure.unit.is_empty() => format!("{}{}", figure.title, figure.unit),
                Some(_) => format!("{} against the {against}", figure.title),
                None => format!("{}{}, total, against the {against}", figure.total, figure.unit),
            };
            plots.push((
                format!("{}-{size}", figure.key),
                Plot {
                    title: format!("N = {size}"),
                    x_label: "Additions of the forward".into(),
                    y_label,
                    series,
                    may_zoom: false,
                },
            ));
        }
    }
    Ok(Document {
        title: "Merit and cost",
        json,
        tables: vec![table, subjects_cost_table(&subjects, &costs)],
        csv: Some(csv),
        plots,
        frames: None,
    })
}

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
        &headers(&["Matrix", "Rho", "Optimum"], true),
        3,
        rows,
    );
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
    Ok(Document { title: "Search", json, tables: vec![table], ..Document::default() })
}
