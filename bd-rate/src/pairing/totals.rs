//! Finds rows of averages or sums in a table by their numbers, whatever their label says, so that
//! they are not counted as one more sequence.
//!
//! A curve is such a total if its first point is the sum, the mean or the geometric mean of the first
//! points of some other curves, and likewise for each further point. Those curves may be a class of
//! sequences just above or below it, all other sequences, or all subtotals. A single point is never
//! taken out of a curve, since it can be such a mean by chance.

use super::group::Group;
use crate::curve::Point;
use crate::names::partition;

/// The relative error allowed between a total in a table and the total that is computed here. The
/// table's total was computed from unrounded numbers, and only the rounded ones are available here.
const CURVE_TOLERANCE: f64 = 2e-3;
/// The relative error allowed for a total that consists of a single row. This tolerance is tighter,
/// because one rate and one quality match by chance more easily than a whole curve does.
const ROW_TOLERANCE: f64 = 5e-4;
/// The least standard deviation of the summed rates, relative to their mean. Below it, each of the
/// rates is close to the mean of the others, and would be mistaken for a total.
const LEAST_SPREAD: f64 = 0.02;
/// The most sequences that a subtotal of a class is assumed to cover.
const LONGEST_CLASS: usize = 32;

/// The sums of some values, of their logarithms and of their squares.
#[derive(Clone, Copy, Default)]
struct Moments {
    count: f64,
    sum: f64,
    logarithms: f64,
    squares: f64,
}

impl Moments {
    /// A `weight` of 1 adds the value, and one of −1 removes a value that was added before.
    fn add(&mut self, value: f64, weight: f64) {
        self.count += weight;
        self.sum += weight * value;
        self.logarithms += weight * value.ln();
        self.squares += weight * value * value;
    }

    /// Whether `value` is the mean, the sum or the geometric mean of the added values, either
    /// within the relative `tolerance` or rounded to an integer.
    fn has_total(&self, value: f64, tolerance: f64) -> bool {
        let is_near =
            |total: f64| (value - total).abs() <= tolerance * total.abs() || value == total.round();
        is_near(self.sum / self.count)
            || is_near(self.sum)
            || is_near((self.logarithms / self.count).exp())
    }
}

#[derive(Clone, Copy, Default)]
struct PointSum {
    rate: Moments,
    quality: Moments,
}

impl PointSum {
    fn add(&mut self, point: &Point, weight: f64) {
        self.rate.add(point.kbps, weight);
        self.quality.add(point.psnr[0].unwrap_or(f64::NAN), weight);
    }

    fn has_total(&self, point: &Point, tolerance: f64) -> bool {
        let Moments { count, sum, squares, .. } = self.rate;
        squares * count > sum * sum * (1.0 + LEAST_SPREAD.powi(2))
            && self.quality.has_total(point.psnr[0].unwrap_or(f64::NAN), tolerance)
            && self.rate.has_total(point.kbps, tolerance)
    }
}

/// The sums over several curves: of their first points, of their second points and so on, and of
/// all their points together.
#[derive(Clone, Default)]
struct CurveSum {
    by_position: Vec<PointSum>,
    all: PointSum,
}

impl CurveSum {
    fn add(&mut self, curve: &[Point], weight: f64) {
        self.by_position.resize(self.by_position.len().max(curve.len()), PointSum::default());
        for (sum, point) in self.by_position.iter_mut().zip(curve) {
            sum.add(point, weight);
            self.all.add(point, weight);
        }
    }

    fn has_total(&self, curve: &[Point]) -> bool {
        match curve {
            [] => false,
            [only] => self.all.rate.count > 2.0 && self.all.has_total(only, ROW_TOLERANCE),
            _ => {
                let curves = self.all.rate.count / curve.len() as f64;
                let fits = |(sum, point): (&PointSum, &Point)| {
                    sum.rate.count == curves && sum.has_total(point, CURVE_TOLERANCE)
                };
                curves > 1.0
                    && self.by_position.len() >= curve.len()
                    && self.by_position.iter().zip(curve).all(fits)
            }
        }
    }
}

/// Whether each curve is a total. The search repeats until it finds no more, since a grand total can
/// be recognised only after the subtotals have been set apart from the sequences.
fn totals(curves: &[&[Point]]) -> Vec<bool> {
    let mut is_total = vec![false; curves.len()];
    loop {
        let (mut plain, mut subtotals) = (CurveSum::default(), CurveSum::default());
        for (curve, &is_total) in curves.iter().zip(&is_total).filter(|(curve, _)| curve.len() > 1)
        {
            if is_total { &mut subtotals } else { &mut plain }.add(curve, 1.0);
        }
        let mut has_changed = false;
        for (at, candidate) in curves.iter().enumerate() {
            let is_class_total = |neighbours: &mut dyn Iterator<Item = usize>| {
                let (mut class, near) = (CurveSum::default(), neighbours.take(2 * LONGEST_CLASS));
                near.filter(|&other| curves[other].len() > 1 && !is_total[other])
                    .take(LONGEST_CLASS)
                    .any(|other| {
                        class.add(curves[other], 1.0);
                        class.has_total(candidate)
                    })
            };
            let is_total_of_others = || {
                let mut others = plain.clone();
                others.add(if candidate.len() > 1 { candidate } else { &[] }, -1.0);
                others.has_total(candidate)
            };
            if !is_total[at]
                && (is_class_total(&mut (0..at).rev())
                    || is_class_total(&mut (at + 1..curves.len()))
                    || is_total_of_others()
                    || subtotals.has_total(candidate))
            {
                (is_total[at], has_changed) = (true, true);
            }
        }
        if !has_changed {
            return is_total;
        }
    }
}

/// Adds a warning to a curve whose last row has no QP and is the mean or the sum of the rows above
/// it, in that curve or in all curves so far. The row stays a point, since the match may be chance.
fn flag_last_rows(groups: &mut [Group]) {
    let mut all = PointSum::default();
    for group in groups.iter_mut().filter(|group| group.is_table) {
        let Some((last, above)) = group.curve.points.split_last() else { continue };
        let mut of_curve = PointSum::default();
        above.iter().for_each(|point| {
            [&mut of_curve, &mut all].into_iter().for_each(|sum| sum.add(point, 1.0))
        });
        if last.qp.is_none()
            && above.len() > 2
            && [of_curve, all].iter().any(|sum| sum.has_total(last, ROW_TOLERANCE))
        {
            group.remarks.push(format!(
                "in {}, a curve's last row is the mean or the sum of the rows above it; it counts as a point, so label it Average if it is none",
                group.source.display()
            ));
        } else {
            all.add(last, 1.0);
        }
    }
}

/// Removes the curves that are totals of a table's other curves, with a note for each.
pub fn remove(groups: &mut Vec<Group>, notes: &mut Vec<String>) {
    flag_last_rows(groups);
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
