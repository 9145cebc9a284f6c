//! `transforms metrics`: the figures of merit of matrices, beside their cost.

use super::catalogue::{cost_fields, cost_json, cost_keys, costs, subjects_cost_table};
use super::document::Document;
use super::figures::{FIGURES, Figure, GAIN_NOTE, TOTALS_NOTE, cells, headers, merit_json};
use super::measured::Measured;
use super::reference::Reference;
use super::subject::{Subject, usable_subjects};
use crate::WrongCall;
use anyhow::{Result, anyhow, ensure};
use rayon::prelude::*;
use serde_json::{Value, json};
use sklt_graph::{Direction, Directions, dot, norm};
use sklt_pages::{Plot, Series, Table};
use sklt_transform::analysis::{Merit, deviation_from_orthogonality};
use sklt_transform::{Cost, SIZES, Transform};

const COLUMNS_NOTE: &str = "Deviation is that from orthogonality. Additions and shifts are those of the forward, and adder bits those of both directions. Distance is the error that the forward leaves before HEVC's inverse, as with +std.";

const NO_MERIT: &str = "The figures of merit are defined only for a forward that can be inverted; `sklt run` measures any other on video.";

/// One matrix at one correlation or on a measured covariance, or its totals.
struct Scored<'a> {
    subject: &'a Subject,
    costs: &'a Directions<Option<Cost>>,
    rho: Option<f64>,
    measured: Option<&'a Measured>,
    /// A forward without an inverse of its own has no figures of merit.
    merit: Option<Merit>,
}

/// The rows of the paper's table of merit.
fn papers_names() -> Vec<String> {
    let of_size = |size| {
        let signed_klts = Transform::names()
            .into_iter()
            .filter(move |name| name.starts_with(&format!("t{size}.")) && name != "t32.0");
        signed_klts
            .chain((size == 32).then(|| "sdct32".to_owned()))
            .chain([format!("dct{size}"), format!("dst{size}")])
    };
    SIZES.into_iter().flat_map(of_size).collect()
}

fn names_of<'a>(subjects: impl IntoIterator<Item = &'a Subject>) -> Option<String> {
    let names = Vec::from_iter(subjects.into_iter().map(|subject| subject.name.as_str()));
    (!names.is_empty()).then(|| names.join(", "))
}

/// MSE and error energy count a row's sign, which makes a good matrix look bad.
fn negated_rows_note(subjects: &[Subject], reference: &Reference) -> Option<String> {
    let has_negated_row = |subject: &&Subject| {
        let size = subject.matrix.size();
        let is_opposite = |(row, ideal): (&[f64], &[f64])| dot(row, ideal) < -0.7 * norm(row);
        let ideal = reference.matrix(size).or_else(|| Reference::Dct.matrix(size));
        ideal.is_some_and(|ideal| subject.matrix.rows().zip(ideal.rows()).any(is_opposite))
    };
    let names = names_of(subjects.iter().filter(has_negated_row))?;
    Some(format!(
        "Some rows of {names} have the opposite sign to the reference's. That raises MSE and error energy, but does not matter in a codec."
    ))
}

impl Scored<'_> {
    fn has_totals(&self) -> bool {
        self.rho.is_none() && self.measured.is_none()
    }

    fn distance(&self) -> Option<f64> {
        self.subject.transform.as_ref()?.distance_from_hevc()
    }

    fn figures(&self) -> impl Iterator<Item = String> {
        let figures = self
            .merit
            .as_ref()
            .map_or(vec![String::new(); FIGURES.len()], |merit| cells(merit).collect());
        figures
            .into_iter()
            .chain([format!("{:.4}", deviation_from_orthogonality(&self.subject.matrix))])
    }

    fn row(&self, shows_rho: bool) -> Vec<String> {
        let counts = self.costs.forward.as_ref().zip(self.costs.inverse.as_ref()).map(
            |(forward, inverse)| {
                [forward.additions, forward.shifts, forward.adder_bits + inverse.adder_bits]
                    .map(|count| count.to_string())
            },
        );
        [self.subject.name.clone()]
            .into_iter()
            .chain(self.rho.filter(|_| shows_rho).map(|rho| rho.to_string()))
            .chain(self.figures())
            .chain(counts.unwrap_or_default())
            .chain([self.distance().map(|decibels| format!("{decibels:.1}")).unwrap_or_default()])
            .collect()
    }

    fn csv_row(&self, reference: &Reference) -> Vec<String> {
        let last = [self.distance(), self.rho]
            .map(|value| value.map(|value| value.to_string()).unwrap_or_default());
        let first = [self.subject.name.clone()].into_iter().chain(self.figures());
        first
            .chain(cost_fields(self.costs))
            .chain([reference.key().to_owned()])
            .chain(last)
            .chain(self.measured.map(|measured| measured.kind.to_owned()))
            .collect()
    }

    fn json(&self) -> Value {
        let (subject, key) = (self.subject, if self.has_totals() { "totals" } else { "figures" });
        let [forward, inverse] =
            Direction::BOTH.map(|side| cost_json(subject, side, self.costs[side].as_ref()));
        json!({
            "name": subject.name, "size": subject.matrix.size(), "rho": self.rho, key: self.merit.as_ref().map(merit_json),
            "reason": self.merit.is_none().then_some(NO_MERIT),
            "deviation_from_orthogonality": deviation_from_orthogonality(&subject.matrix),
            "distance_from_hevc_db": self.distance(), "forward": forward, "inverse": inverse,
        })
    }
}

/// Returns the figures on the `measured` covariances, or at each of the `correlations`, or with
/// neither the totals. A matrix that gives no figures costs only its own row, and is named in the
/// document's `failure`.
pub fn metrics(
    names: &[String],
    correlations: &[f64],
    measured: Option<&Measured>,
    reference: &str,
) -> Result<Document> {
    let reference = Reference::open(reference)?;
    let names = if names.is_empty() { papers_names() } else { names.to_vec() };
    let (all, unusable) = usable_subjects(&names)?;
    let mut faults = Vec::from_iter(unusable.iter().map(|(_, error)| error.to_string()));
    ensure!(!all.is_empty(), faults.join("\n"));
    let (subjects, left_out): (Vec<_>, Vec<_>) =
        all.into_iter().partition(|subject| reference.has_size(subject.matrix.size()));
    let against = match (&reference, measured) {
        (Reference::Klt, Some(_)) => "the measured KLT".to_owned(),
        _ => reference.title(),
    };
    ensure!(
        !subjects.is_empty(),
        WrongCall(format!("no matrix has the size of {against}; give a --reference of their size"))
    );
    let left_out = names_of(&left_out)
        .map(|names| format!("{against} has another size than {names}, which are left out."));
    let (subjects, unmeasured): (Vec<_>, Vec<_>) = subjects.into_iter().partition(|subject| {
        measured.is_none_or(|measured| measured.covariance(subject.matrix.size()).is_some())
    });
    ensure!(
        !subjects.is_empty(),
        "the residuals have too few blocks of these matrices' sizes; choose other --blocks, or measure more video"
    );
    let size_notes =
        Vec::from_iter(left_out.into_iter().chain(names_of(&unmeasured).map(|names| {
            format!("The residuals have too few blocks of the size of {names}, which are left out.")
        })));
    size_notes.iter().for_each(|note| crate::output::tell(format_args!("warning: {note}")));

    let costs: Vec<_> =
        subjects.par_iter().map(|subject| costs(subject.transform.as_ref())).collect();
    let mut rhos = Vec::from_iter(crate::distinct(correlations).into_iter().map(Some));
    rhos.extend(rhos.is_empty().then_some(None));
    let mut groups: Vec<Vec<Scored>> = Vec::new();
    for &rho in &rhos {
        groups.push(Vec::new());
        for (subject, costs) in subjects.iter().zip(&costs) {
            let ideal = reference.matrix(subject.matrix.size());
            let merit =
                match measured.and_then(|measured| measured.covariance(subject.matrix.size())) {
                    Some(covariance) => {
                        Merit::on_covariance(ideal.as_ref(), &subject.matrix, covariance)
                    }
                    None => Merit::against_matrix(ideal.as_ref(), &subject.matrix, rho),
                };
            // A singular matrix has an integer form only as a forward that does less, or as one before HEVC's inverse.
            let merit = match merit {
                Err(_) if subject.transform.is_some() => None,
                merit => {
                    merit.map_err(|error| faults.push(format!("{}: {error}", subject.name))).ok()
                }
            };
            groups
                .last_mut()
                .into_iter()
                .for_each(|group| group.push(Scored { subject, costs, rho, measured, merit }));
        }
    }

    let (are_totals, is_list) = (groups[0][0].has_totals(), rhos.len() > 1);
    let labels = &["Matrix", "Rho"][..1 + usize::from(is_list)];
    let extra =
        ["Deviation", "Additions", "Shifts", "Adder bits", "Distance (dB)"].map(String::from);
    let notes = are_totals
        .then_some(TOTALS_NOTE)
        .into_iter()
        .chain(measured.map(|measured| measured.note.as_str()))
        .chain([GAIN_NOTE, COLUMNS_NOTE])
        .chain(groups[0].iter().any(|scored| scored.merit.is_none()).then_some(NO_MERIT));
    let table = Table {
        title: match (measured, &rhos[..]) {
            (Some(Measured { title, .. }), _) => {
                format!("Figures of merit on {title}, with errors against {against}")
            }
            (_, [None]) => format!("Total figures of merit, against {against}"),
            (_, [Some(rho)]) => {
                format!("Figures of merit at rho = {rho}, with errors against {against}")
            }
            _ => format!("Figures of merit, with errors against {against}"),
        },
        headers: [&headers(labels, are_totals, true)[..], &extra].concat(),
        labels: labels.len(),
        groups: groups
            .iter()
            .map(|group| group.iter().map(|scored| scored.row(is_list)).collect())
            .collect(),
        notes: notes
            .map(String::from)
            .chain(negated_rows_note(&subjects, &reference))
            .chain(size_notes)
            .chain(
                unusable
                    .iter()
                    .map(|(name, _)| format!("{name} is left out, because it cannot be used.")),
            )
            .collect(),
    };
    let mut csv = Table::new(
        "",
        &[],
        1,
        groups.iter().flatten().map(|scored| scored.csv_row(&reference)).collect(),
    );
    csv.headers = headers(&["Matrix"], are_totals, false);
    csv.headers.extend(["Deviation".into()].into_iter().chain(cost_keys()));
    csv.headers.extend(["reference", "distance_from_hevc_db", "rho"].map(String::from));
    csv.headers.extend(measured.map(|_| "blocks".to_owned()));
    let left_out = unusable
        .iter()
        .map(|(name, error)| json!({"name": name, "reason": error.to_string()}))
        .chain(unmeasured.iter().map(|subject| {
            json!({"name": subject.name, "reason": "the residuals have too few blocks of its size"})
        }));
    let mut all_plots = if is_list { correlation_plots(&groups, &against) } else { Vec::new() };
    all_plots.extend(groups.iter().flat_map(|group| plots(group, &against, is_list)));
    Ok(Document {
        title: "Merit and cost",
        json: json!({
            "rho": if is_list { json!(rhos) } else { json!(rhos[0]) },
            "residuals": measured.map(|measured| &measured.json),
            "reference": reference.key(),
            "matrices": groups.iter().flatten().map(Scored::json).collect::<Value>(),
            "left_out": left_out.collect::<Value>(),
        }),
        tables: vec![table, subjects_cost_table(&subjects, &costs)],
        csv: Some(csv),
        latex: None,
        plots: all_plots,
        frames: None,
        failure: (!faults.is_empty()).then(|| anyhow!(crate::distinct(&faults).join("\n"))),
    })
}

fn axis_label(figure: &Figure, are_totals: bool, against: &str) -> String {
    let against = against.replace("the exact ", "the ");
    if are_totals {
        format!("{}{}, total, against {against}", figure.total, figure.unit)
    } else if figure.unit.is_empty() {
        format!("{} against {against}", figure.title)
    } else {
        format!("{}{}{}", figure.title, figure.variant, figure.unit)
    }
}

/// Plots each figure against the correlation, with a plot for each size and a curve for each matrix.
/// There is a group for each correlation, and all groups have the same matrices in the same order.
fn correlation_plots(groups: &[Vec<Scored>], against: &str) -> Vec<(String, Plot)> {
    let size_of = |index: usize| groups[0][index].subject.matrix.size();
    let plot = |(size, figure): (usize, &Figure)| {
        let curve = |(style, index): (usize, usize)| {
            let mut marks = Vec::from_iter(groups.iter().filter_map(|group| {
                Some((group[index].rho?, (figure.of)(group[index].merit.as_ref()?)))
            }));
            marks.sort_by(|a, b| a.0.total_cmp(&b.0));
            let name = groups[0][index].subject.name.clone();
            (!marks.is_empty()).then(|| Series { name, style, line: marks.clone(), marks })
        };
        let sized = (0..groups[0].len()).filter(|&index| size_of(index) == size);
        let series: Vec<Series> = sized.enumerate().filter_map(curve).collect();
        let plot = Plot {
            title: format!("N = {size}"),
            x_label: "Correlation".into(),
            y_label: axis_label(figure, false, against),
            series,
            may_zoom: false,
        };
        (!plot.series.is_empty()).then(|| (format!("{}-{size}-by-rho", figure.key), plot))
    };
    crate::distinct(&Vec::from_iter((0..groups[0].len()).map(size_of)))
        .into_iter()
        .flat_map(|size| FIGURES.iter().map(move |figure| (size, figure)))
        .filter_map(plot)
        .collect()
}

/// Plots each of the paper's figures against the additions, for each size.
fn plots(group: &[Scored], against: &str, names_rho: bool) -> Vec<(String, Plot)> {
    let rho = group[0].rho;
    let plot = |(size, figure): (usize, &Figure)| {
        let mark = |(style, scored): (usize, &Scored)| {
            let place = (
                scored.costs.forward.as_ref()?.additions as f64,
                (figure.of)(scored.merit.as_ref()?),
            );
            Some(Series::point(scored.subject.name.clone(), style, place))
        };
        let sized = group.iter().filter(|scored| scored.subject.matrix.size() == size);
        let series: Vec<Series> = sized.enumerate().filter_map(mark).collect();
        let y_label = axis_label(figure, group[0].has_totals(), against);
        let (suffix, detail) = rho
            .filter(|_| names_rho)
            .map(|rho| (format!("-rho{rho}"), format!(", rho = {rho}")))
            .unwrap_or_default();
        let (title, x_label) = (format!("N = {size}{detail}"), "Additions of the forward".into());
        (!series.is_empty()).then(|| {
            (
                format!("{}-{size}{suffix}", figure.key),
                Plot { title, x_label, y_label, series, may_zoom: false },
            )
        })
    };
    SIZES
        .into_iter()
        .flat_map(|size| FIGURES[..4].iter().map(move |figure| (size, figure)))
        .filter_map(plot)
        .collect()
}
