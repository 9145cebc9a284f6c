//! The table that a report opens with: one row for each set, and what limits its figures.

use crate::average::Scope;
use crate::figure::Measure;
use crate::names::{counted, partition};
use crate::report::Report;
use sklt_pages::Table;

/// This follows a mean that is within the noise.
pub const WITHIN_NOISE: &str = " ~";
/// A luma BD-rate below this many percent is small enough to be noise on a short clip.
const SMALL_RATE: f64 = 1.0;
/// A set drives the encoder away from its larger blocks if this share of the samples moves to smaller ones.
const MOVED_SHARE: f64 = 0.1;

pub fn table(report: &Report) -> Option<Table> {
    let (metric, sets) = (&report.metric, report.transforms());
    let mut headers = vec!["Set".to_owned()];
    let mut rows = Vec::from_iter(sets.iter().map(|&name| vec![name.to_owned()]));
    let has_costs = !report.appendix.costs.is_empty();
    if has_costs {
        headers.push("Streams".into());
        for (row, name) in rows.iter_mut().zip(&sets) {
            let streams = report
                .cost_of(name)
                .map(|cost| if cost.is_standard { "standard" } else { "not standard" });
            row.push(streams.unwrap_or_default().into());
        }
    }
    let (labels, mut counts) = (headers.len(), Vec::new());
    for scope in report.encoders() {
        let (rates, count) = report.means(scope, Measure::Rate);
        let noise = report.noise(scope, count).map_or(-1.0, |noise| noise.mean);
        let prefix = if scope.is_real_time { "RT " } else { "" };
        for measure in Measure::BOTH {
            let (means, own_count) = report.means(scope, measure);
            let unit = Some(measure.unit(metric)).filter(|unit| !unit.is_empty());
            headers.push(format!(
                "{prefix}{}{}",
                measure.title(metric),
                unit.map_or(String::new(), |unit| format!(" ({unit})"))
            ));
            for (row, name) in rows.iter_mut().zip(&sets) {
                let is_noise = rates.iter().any(|(own, rate)| own == name && rate.abs() <= noise);
                let mark = if is_noise { WITHIN_NOISE } else { "" };
                let mean = means.iter().find(|(own, _)| own == name);
                row.push(mean.map_or("n/a".into(), |(_, mean)| measure.show(*mean, metric) + mark));
            }
            if measure == Measure::Psnr {
                let noun =
                    if scope.is_real_time { "real-time (RT) comparison" } else { "comparison" };
                let for_rate = if count == own_count {
                    String::new()
                } else {
                    format!(" ({count} for BD-rate)")
                };
                counts.push(counted(own_count, noun) + &for_rate);
            }
        }
    }
    if has_costs {
        headers.push("Logic (%)".into());
        for (row, name) in rows.iter_mut().zip(&sets) {
            let shares =
                report.cost_of(name).map(|cost| cost.logic_shares.map(|share| 100.0 * share));
            row.push(shares.map_or(String::new(), |[forward, inverse, _]| {
                format!("{forward:.0} / {inverse:.0}")
            }));
        }
    }
    let luma = if metric.is_default() { " of luma" } else { "" };
    let logic = "Logic is an estimate for the forward / the inverse, as a share of hevc's.";
    let notes =
        has_costs.then(|| logic.to_owned()).into_iter().chain(caution(report)).chain(notes(report));
    (!rows.is_empty()).then(|| Table {
        title: format!("Means{luma} against {}, over {}", report.anchor(), counts.join(" and ")),
        headers,
        labels,
        groups: vec![rows],
        notes: notes.collect(),
    })
}

fn caution(report: &Report) -> Option<String> {
    let is_flagged = report.cells.iter().any(|cell| {
        let luma = &cell.figures[Measure::Psnr as usize][0];
        luma.value.is_none() || !luma.warnings.is_empty()
    });
    match (is_flagged, report.common_warnings.is_empty()) {
        (true, _) => Some("Some figures are missing or flagged; see the notes.".into()),
        (false, false) => Some("A note below holds for all figures.".into()),
        (false, true) => None,
    }
}

/// Says how far the means can be trusted.
pub fn notes(report: &Report) -> Vec<String> {
    noise(report).into_iter().chain(avoided_blocks(report)).collect()
}

fn noise(report: &Report) -> Option<String> {
    let scopes = report.encoders();
    let describe = |&scope: &Scope| {
        let noise = report.noise(scope, report.means(scope, Measure::Rate).1)?;
        let kind = if scope.is_real_time { "RT " } else { "" };
        Some(format!(
            "{:.2} points in one {kind}row and {:.2} in the {kind}mean",
            noise.row, noise.mean
        ))
    };
    let known = Vec::from_iter(scopes.iter().filter_map(describe));
    if !known.is_empty() {
        return Some(format!(
            "By the exact DCT, the noise of luma BD-rate is {}.{WITHIN_NOISE} marks a mean that is within its noise.",
            known.join(", and ")
        ));
    }
    let is_small = |&scope: &Scope| {
        report.means(scope, Measure::Rate).0.iter().any(|(_, rate)| rate.abs() < SMALL_RATE)
    };
    (!report.appendix.costs.is_empty() && scopes.iter().any(is_small)).then(|| {
        format!("A BD-rate below {SMALL_RATE}% may be noise. To measure the noise, run again with --transform exact.")
    })
}

fn avoided_blocks(report: &Report) -> Option<String> {
    let full = report.cells.iter().map(|cell| &cell.comparison);
    let full = full.filter(|own| !crate::names::is_real_time(&own.config));
    let avoided = partition(full, |own| own.test.name.as_str()).into_iter().filter(|comparisons| {
        let uses = Vec::from_iter(
            comparisons.iter().filter_map(|own| own.anchor.block_use().zip(own.test.block_use())),
        );
        let moved_to = |sizes: usize| {
            let rise = |(anchor, test): &([f64; 4], [f64; 4])| {
                (0..sizes).map(|at| test[at] - anchor[at]).sum::<f64>()
            };
            uses.iter().map(rise).sum::<f64>() / uses.len() as f64
        };
        // A set that has no blocks of 32 points is not avoided there.
        let has_largest = uses.iter().any(|(_, test)| test[3] > 0.0);
        (1..=if has_largest { 3 } else { 2 }).any(|sizes| moved_to(sizes) >= MOVED_SHARE)
    });
    let names = Vec::from_iter(avoided.map(|comparisons| comparisons[0].test.name.as_str()));
    (!names.is_empty()).then(|| {
        format!("With {}, HM moves to smaller blocks, which hides part of the loss; the -rt configurations, such as ai-rt, show more of it.", names.join(", "))
    })
}
