//! A small square matrix type. A build script uses this module too, so the module avoids a
//! dependency on a linear-algebra crate.

use std::ops::{Index, IndexMut};

/// A square matrix of real numbers.
#[derive(Clone, Debug, PartialEq)]
pub struct Matrix {
    size: usize,
    entries: Vec<f64>,
}

impl Matrix {
    /// Builds a matrix from its entry at each (row, column).
    pub fn from_fn(size: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Self {
        Self { size, entries: (0..size * size).map(|at| entry(at / size, at % size)).collect() }
    }

    /// The number of rows, and of columns.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The rows, top first.
    pub fn rows(&self) -> std::slice::Chunks<'_, f64> {
        self.entries.chunks(self.size)
    }

    /// The transposed matrix.
    pub fn transpose(&self) -> Self {
        Self::from_fn(self.size, |row, column| self[(column, row)])
    }

    /// `self` times `right`.
    pub fn times(&self, right: &Self) -> Self {
        // Each row of the product is a weighted sum of the rows of `right`, a loop that the
        // compiler vectorises. Adding four rows at a time saves stores.
        let (size, mut entries) = (self.size, vec![0.0; self.entries.len()]);
        for (sums, weights) in entries.chunks_mut(size).zip(self.rows()) {
            let (fours, rest) = weights.as_chunks::<4>();
            for (&[a, b, c, d], rows) in fours.iter().zip(right.entries.chunks(4 * size)) {
                let rows = [0, 1, 2, 3].map(|at| &rows[at * size..][..sums.len()]);
                for (at, sum) in sums.iter_mut().enumerate() {
                    *sum = *sum
                        + a * rows[0][at]
                        + b * rows[1][at]
                        + c * rows[2][at]
                        + d * rows[3][at];
                }
            }
            for (weight, row) in rest.iter().zip(right.rows().skip(4 * fours.len())) {
                sums.iter_mut().zip(row).for_each(|(sum, entry)| *sum += weight * entry);
            }
        }
        Self { size: self.size, entries }
    }

    pub fn diagonal(&self) -> impl Iterator<Item = f64> {
        self.entries.iter().step_by(self.size + 1).copied()
    }

    /// The largest entry off the diagonal, as a fraction of the geometric mean of its two diagonal entries.
    pub fn off_diagonal(&self) -> f64 {
        let places = (0..self.size * self.size)
            .map(|at| (at / self.size, at % self.size))
            .filter(|(row, column)| row != column);
        let relative_magnitude = |(row, column)| {
            self[(row, column)].abs()
                / (self[(row, row)] * self[(column, column)]).abs().sqrt().max(f64::MIN_POSITIVE)
        };
        places.map(relative_magnitude).fold(0.0, f64::max)
    }

    /// The same rows, each scaled to unit length. A zero row stays zero.
    pub fn with_unit_rows(&self) -> Self {
        let norms: Vec<f64> = self.rows().map(norm).collect();
        Self::from_fn(self.size, |row, column| {
            if norms[row] == 0.0 { 0.0 } else { self[(row, column)] / norms[row] }
        })
    }

    /// The inverse, or the index of the first row that depends on the rows above it.
    pub fn inverse(&self) -> Result<Self, usize> {
        // Gauss–Jordan elimination runs on the transpose, so that the column without a pivot is the
        // index of the dependent row of `self`.
        let mut left = self.transpose();
        let mut right = Self::from_fn(self.size, |row, column| f64::from(row == column));
        for (step, original) in self.rows().enumerate() {
            let pivot_row = (step..self.size)
                .max_by(|&a, &b| left[(a, step)].abs().total_cmp(&left[(b, step)].abs()))
                .unwrap_or(step);
            let pivot = left[(pivot_row, step)];
            if pivot.abs() <= 1e-9 * norm(original) {
                return Err(step);
            }
            let mut factors: Vec<f64> = (0..self.size).map(|row| left[(row, step)]).collect();
            factors.swap(step, pivot_row);
            for side in [&mut left, &mut right] {
                for column in 0..self.size {
                    let scaled = side[(pivot_row, column)] / pivot;
                    side[(pivot_row, column)] = side[(step, column)];
                    for (row, factor) in factors.iter().enumerate() {
                        side[(row, column)] -= factor * scaled;
                    }
                    side[(step, column)] = scaled;
                }
            }
        }
        Ok(right.transpose())
    }

    pub fn map(&self, change: impl Fn(f64) -> f64) -> Self {
        Self { size: self.size, entries: self.entries.iter().copied().map(change).collect() }
    }
}

pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}

pub fn norm(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}

impl Index<(usize, usize)> for Matrix {
    type Output = f64;

    fn index(&self, (row, column): (usize, usize)) -> &f64 {
        &self.entries[row * self.size + column]
    }
}

impl IndexMut<(usize, usize)> for Matrix {
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut f64 {
        &mut self.entries[row * self.size + column]
    }
}
