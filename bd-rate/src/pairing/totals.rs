//! Whole curves of a table that only sum up other curves, whatever they are called.
//!
//! A curve is a total if each of its points is the sum, the mean or the geometric mean of the same
//! point of other curves: of a class just above or below it, of all curves, or of the subtotals.
//! A single point is never taken out of a curve, since it can be such a mean by chance.

use super::group::Group;
use crate::curve::Point;
use crate::names::partition;

/// A mean of curves may differ by this part from ours, since its inputs were rounded for print.
const CURVE_TOLERANCE: f64 = 2e-3;
/// One row has fewer numbers that could disagree, so it must come nearer.
const ROW_TOLERANCE: f64 = 5e-4;
/// Rates that spread less than this part of their mean are nearly each other's mean anyway.
const LEAST_SPREAD: f64 = 0.02;
/// A class of test sequences is no longer than this.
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
    /// A `weight` of −1 takes the value out again.
    fn add(&mut self, value: f64, weight: f64) {
        self.count += weight;
        self.sum += weight * value;
        self.logarithms += weight * value.ln();
        self.squares += weight * value * value;
    }

    fn give(&self, own: f64, tolerance: f64) -> bool {
        let is_near =
            |total: f64| (own - total).abs() <= tolerance * total.abs() || own == total.round();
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

    fn gives(&self, point: &Point, tolerance: f64) -> bool {
        let Moments { count, sum, squares, .. } = self.rate;
        squares * count > sum * sum * (1.0 + LEAST_SPREAD.powi(2))
            && self.quality.give(point.psnr[0].unwrap_or(f64::NAN), tolerance)
            && self.rate.give(point.kbps, tolerance)
    }
}

/// Several curves, summed place by place and over all their points.
#[derive(Clone, Default)]
struct CurveSum {
    places: Vec<PointSum>,
    all: PointSum,
}

impl CurveSum {
    fn add(&mut self, curve: &[Point], weight: f64) {
        self.places.resize(self.places.len().max(curve.len()), PointSum::default());
        for (place, point) in self.places.iter_mut().zip(curve) {
            place.add(point, weight);
            self.all.add(point, weight);
        }
    }

    fn gives(&self, curve: &[Point]) -> bool {
        match curve {
            [] => false,
            [only] => self.all.rate.count > 2.0 && self.all.gives(only, ROW_TOLERANCE),
            _ => {
                let curves = self.all.rate.count / curve.len() as f64;
                let fits = |(place, point): (&PointSum, &Point)| {
                    place.rate.count == curves && place.gives(point, CURVE_TOLERANCE)
                };
                curves > 1.0
                    && self.places.len() >= curve.len()
                    && self.places.iter().zip(curve).all(fits)
            }
        }
    }
}

/// Whether each curve is a total. A subtotal that is found lets the next round find the grand total.
fn totals(curves: &[&[Point]]) -> Vec<bool> {
    let mut is_total = vec![false; curves.len()];
    loop {
        let (mut plain, mut subtotals) = (CurveSum::default(), CurveSum::default());
        for (curve, &is_total) in curves.iter().zip(&is_total).filter(|(curve, _)| curve.len() > 1)
        {
            if is_total { &mut subtotals } else { &mut plain }.add(curve, 1.0);
        }
        let mut has_changed = false;
        for (at, own) in curves.iter().enumerate() {
            let class_gives = |neighbours: &mut dyn Iterator<Item = usize>| {
                let (mut class, near) = (CurveSum::default(), neighbours.take(2 * LONGEST_CLASS));
                near.filter(|&other| curves[other].len() > 1 && !is_total[other])
                    .take(LONGEST_CLASS)
                    .any(|other| {
                        class.add(curves[other], 1.0);
                        class.gives(own)
                    })
            };
            let others_give = || {
                let mut others = plain.clone();
                others.add(if own.len() > 1 { own } else { &[] }, -1.0);
                others.gives(own)
            };
            if !is_total[at]
                && (class_gives(&mut (0..at).rev())
                    || class_gives(&mut (at + 1..curves.len()))
                    || others_give()
                    || subtotals.gives(own))
            {
                (is_total[at], has_changed) = (true, true);
            }
        }
        if !has_changed {
            return is_total;
        }
    }
}

/// Flags a curve whose last row has no QP and is the mean of the rows above it.
fn flag_last_rows(groups: &mut [Group]) {
    let mut all = PointSum::default();
    for group in groups.iter_mut().filter(|group| group.is_table) {
        let Some((last, above)) = group.curve.points.split_last() else { continue };
        let mut own = PointSum::default();
        above
            .iter()
            .for_each(|point| [&mut own, &mut all].into_iter().for_each(|sum| sum.add(point, 1.0)));
        if last.qp.is_none()
            && above.len() > 2
            && [own, all].iter().any(|sum| sum.gives(last, ROW_TOLERANCE))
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

/// Takes the totals out of the tables' curves, and says so.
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
