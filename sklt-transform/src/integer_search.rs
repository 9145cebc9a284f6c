//! The search over integer functions of a multiple of the KLT or of the DCT.

use crate::algebra::Matrix;
use crate::analysis::{Merit, totals_of_each};
use crate::error::Error;
use crate::named::checked_size;
use crate::rounding::Rounding;
use crate::transform::{Transform, Usage};
use rayon::prelude::*;
use sklt_graph::{common_factor, families, generator};
use std::collections::HashMap;

/// The totals of this many matrices are computed together. They share the work on each correlation's KLT.
const BATCH: usize = 64;

/// The real matrix that is rounded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Base {
    Klt,
    Dct,
}

pub struct Sweep {
    pub size: usize,
    pub functions: Vec<Rounding>,
    /// The largest magnitude of an entry.
    pub largest: u32,
    pub base: Base,
}

/// A matrix of the sweep that can be inverted.
pub struct Point {
    /// The shortest of the names that give the matrix.
    pub name: String,
    pub function: Rounding,
    pub alpha: f64,
    pub rho: Option<f64>,
    pub integers: Vec<Vec<i32>>,
}

pub struct Scored {
    pub point: Point,
    pub matrix: Matrix,
    pub totals: Merit,
    pub additions: usize,
    pub shifts: usize,
    /// Whether it has one of HEVC's transform sizes, and an inverse that fits the integer arithmetic.
    pub fits_codec: bool,
}

impl Sweep {
    /// The steps of α and of ρ in hundredths. The number of distinct matrices grows with the square
    /// of the size, and so does the work on each, so larger KLTs get coarser steps.
    fn steps(&self) -> (u32, u32) {
        match (self.base, self.size) {
            (Base::Dct, _) | (_, ..=8) => (1, 1),
            (_, ..=16) => (10, 5),
            (_, ..=32) => (25, 10),
            _ => (100, 10),
        }
    }

    pub fn alpha_step(&self) -> f64 {
        f64::from(self.steps().0) / 100.0
    }

    /// The KLT's correlations. They always include 0.95, which is the usual one in the literature.
    pub fn correlations(&self) -> Vec<f64> {
        let is_taken = |hundredths: &u32| {
            self.base == Base::Klt
                && (hundredths.is_multiple_of(self.steps().1) || *hundredths == 95)
        };
        (1..100).filter(is_taken).map(|hundredths| f64::from(hundredths) / 100.0).collect()
    }

    /// The distinct matrices that can be inverted. Two that differ only in the lengths of their rows are one.
    pub fn points(&self) -> Result<Vec<Point>, Error> {
        checked_size(self.size)?;
        let correlations = match self.base {
            Base::Klt => self.correlations().into_iter().map(Some).collect(),
            Base::Dct => vec![None],
        };
        let (mut points, mut indices) = (Vec::<Point>::new(), HashMap::new());
        for &function in &self.functions {
            for point in correlations.iter().flat_map(|&rho| self.along_alpha(function, rho)) {
                let index =
                    *indices.entry(in_lowest_terms(&point.integers)).or_insert(points.len());
                match points.get_mut(index) {
                    Some(known) if point.name.len() < known.name.len() => *known = point,
                    Some(_) => {}
                    None => points.push(point),
                }
            }
        }
        points.retain(|point| point.matrix().inverse().is_ok());
        Ok(points)
    }

    /// The matrices of rising α, until an entry passes the limit.
    fn along_alpha(&self, function: Rounding, rho: Option<f64>) -> impl Iterator<Item = Point> {
        let (size, largest, step) = (self.size, self.largest, self.steps().0);
        let (base, name) = match rho {
            Some(rho) => (families::klt(size, rho), format!("klt{size}@{rho}")),
            None => (families::dct(size), format!("dct{size}")),
        };
        let base = base.with_unit_rows();
        let point = move |count: u32| {
            let alpha = f64::from(count * step) / 100.0;
            let rounded = function.of(alpha, &base);
            let integers =
                rounded.rows().map(|row| row.iter().map(|&entry| entry as i32).collect());
            let name = format!("{}{alpha}-{name}", function.name());
            Point { name, function, alpha, rho, integers: integers.collect() }
        };
        let fits = move |point: &Point| {
            point.integers.iter().flatten().all(|entry| entry.unsigned_abs() <= largest)
        };
        (1..).map(point).take_while(fits)
    }
}

fn in_lowest_terms(rows: &[Vec<i32>]) -> Vec<Vec<i32>> {
    let reduced = |row: &Vec<i32>| {
        let factor = common_factor(row).max(1);
        row.iter().map(|entry| entry / factor).collect()
    };
    rows.iter().map(reduced).collect()
}

impl Point {
    fn matrix(&self) -> Matrix {
        Matrix::from_fn(self.integers.len(), |row, at| self.integers[row][at].into())
            .with_unit_rows()
    }

    fn scored(self, matrix: Matrix, totals: Merit) -> Scored {
        // Where the codec runs the matrix, its count is the one that `metrics` gives too.
        let cost = Transform::from_matrix(&matrix.0, Usage::default())
            .ok()
            .and_then(|transform| transform.forward_cost());
        let (additions, shifts) = match &cost {
            Some(cost) => (cost.additions, cost.shifts),
            None => {
                let graph = generator::generate(&in_lowest_terms(&self.integers));
                (graph.additions(), graph.shifts())
            }
        };
        Scored { point: self, matrix, totals, additions, shifts, fits_codec: cost.is_some() }
    }
}

/// Gives each point its merit and its cost. `on_scored` is called once for each.
pub fn score(mut points: Vec<Point>, on_scored: impl Fn() + Sync) -> Result<Vec<Scored>, Error> {
    let mut scored = Vec::new();
    while !points.is_empty() {
        let batch = Vec::from_iter(points.drain(..BATCH.min(points.len())));
        let matrices = Vec::from_iter(batch.iter().map(Point::matrix));
        let totals = totals_of_each(&matrices)?;
        let each = batch.into_par_iter().zip(matrices).zip(totals);
        let each = each.map(|((point, matrix), totals)| point.scored(matrix, totals));
        scored.par_extend(each.inspect(|_| on_scored()));
    }
    Ok(scored)
}
