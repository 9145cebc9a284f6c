//! Rows that only sum up other rows, whatever they are called.

use super::group::Group;
use crate::curve::Point;
use crate::names::partition;

/// A mean of curves may differ by this part from ours, since its inputs were rounded for print.
const OF_CURVES: f64 = 2e-3;
/// One row has fewer numbers that could disagree, so it must come nearer.
const OF_ROWS: f64 = 5e-4;
/// A class of test sequences is no longer than this.
const LONGEST_RUN: usize = 32;

fn is_total_of(point: &Point, others: &[&Point], tolerance: f64) -> bool {
    let count = others.len() as f64;
    let fits = |value: fn(&Point) -> f64| {
        let sum: f64 = others.iter().map(|other| value(other)).sum();
        let geometric =
            || (others.iter().map(|other| value(other).ln()).sum::<f64>() / count).exp();
        let own = value(point);
        let is_near =
            |total: f64| (own - total).abs() <= tolerance * total.abs() || own == total.round();
        is_near(sum / count) || is_near(sum) || is_near(geometric())
    };
    fits(|point| point.psnr[0].unwrap_or(f64::NAN)) && fits(|point| point.kbps)
}

/// Whether each point of a curve is the mean or the sum of the same point of the others.
fn sums_up(curve: &[Point], others: &[&[Point]]) -> bool {
    let at_place = |at: usize| others.iter().map(|other| &other[at]).collect::<Vec<_>>();
    match curve {
        [] => false,
        [only] => {
            let all: Vec<&Point> = others.iter().copied().flatten().collect();
            all.len() > 2 && is_total_of(only, &all, OF_ROWS)
        }
        _ => {
            others.len() > 1
                && others.iter().all(|other| other.len() == curve.len())
                // Copies of one curve are each other's mean.
                && others.iter().any(|other| other[0].kbps != curve[0].kbps)
                && curve.iter().enumerate().all(|(at, point)| is_total_of(point, &at_place(at), OF_CURVES))
        }
    }
}

/// For each curve, whether it sums up those just above it, those just below it, or all others.
fn totals(curves: &[&[Point]]) -> Vec<bool> {
    let mut is_total = vec![false; curves.len()];
    loop {
        let before = is_total.clone();
        for at in (0..curves.len()).filter(|&at| !before[at]) {
            let pick = |range: std::ops::Range<usize>, wanted: bool| -> Vec<&[Point]> {
                let is_alike = |other: usize| curves[other].len() > 1 && is_total[other] == wanted;
                range.filter(|&other| is_alike(other)).map(|other| curves[other]).collect()
            };
            let (above, below) = (pick(0..at, false), pick(at + 1..curves.len(), false));
            let (all, subtotals) = ([&above[..], &below].concat(), pick(0..curves.len(), true));
            let runs = (1..=LONGEST_RUN).flat_map(|length| {
                [above.rchunks_exact(length).next(), below.chunks_exact(length).next()]
            });
            is_total[at] = runs
                .flatten()
                .chain([&all[..], &subtotals])
                .any(|others| sums_up(curves[at], others));
        }
        if is_total == before {
            return is_total;
        }
    }
}

/// Takes totals out of the tables' curves, and says so.
pub fn remove(groups: &mut Vec<Group>, notes: &mut Vec<String>) {
    // A row without a name of its own joins the curve above it.
    let mut rows: Vec<Point> = Vec::new();
    for group in groups.iter_mut().filter(|group| group.is_table) {
        let points = &mut group.curve.points;
        while let Some((last, own)) =
            points.split_last().filter(|(last, own)| last.qp.is_none() && own.len() > 2)
        {
            let own: Vec<&Point> = own.iter().collect();
            let all: Vec<&Point> = rows.iter().chain(own.iter().copied()).collect();
            if !is_total_of(last, &own, OF_ROWS) && !is_total_of(last, &all, OF_ROWS) {
                break;
            }
            points.pop();
            notes.push(format!(
                "{}: a row is the mean or the sum of the rows above it, and is left out.",
                group.source.display()
            ));
        }
        rows.extend(points.iter().cloned());
    }
    let mut is_total = vec![false; groups.len()];
    let tables = (0..groups.len()).filter(|&at| groups[at].is_table);
    for peers in partition(tables, |&at| (&groups[at].config, &groups[at].curve.name)) {
        let curves: Vec<&[Point]> = peers.iter().map(|&at| &groups[at].curve.points[..]).collect();
        peers.iter().zip(totals(&curves)).for_each(|(&at, found)| is_total[at] = found);
    }
    let mut is_total = is_total.into_iter();
    for total in groups.extract_if(.., |_| is_total.next() == Some(true)) {
        notes.push(format!(
            "{} is the mean or the sum of other rows, so it is no sequence and is left out.",
            total.title()
        ));
    }
}
