//! The running sums over all blocks of one kind and size.

use super::folder::Statistics;
use super::kind::Kind;
use super::sample::Sample;
use sklt_hm::residuals::Block;

/// A `.npy` file holds at most this many samples, which is 8 MiB.
const MOST_SAMPLES: usize = 1 << 22;

const NO_CORRELATION: &str = "the residual is zero, so it has no correlation";

/// The sum of x·xᵀ over lines x of blocks. Integers keep it exact, and the same on every machine.
struct Products(Vec<Vec<i64>>);

impl Products {
    fn new(size: usize) -> Self {
        Self(vec![vec![0; size]; size])
    }

    fn add(&mut self, line: &[i16]) {
        for (sums, &a) in self.0.iter_mut().zip(line) {
            for (sum, &b) in sums.iter_mut().zip(line) {
                *sum += i64::from(i32::from(a) * i32::from(b));
            }
        }
    }

    /// Σab / √(Σa²·Σb²) over all neighbours a and b in a line.
    fn correlation(&self) -> Option<f64> {
        let sum = |row: usize, column: usize| -> f64 {
            (0..self.0.len() - 1).map(|at| self.0[at + row][at + column] as f64).sum()
        };
        Some(sum(0, 1) / (sum(0, 0) * sum(1, 1)).sqrt()).filter(|rho| rho.is_finite())
    }

    fn mean(&self, lines: u64) -> Vec<Vec<f64>> {
        self.0
            .iter()
            .map(|row| row.iter().map(|&sum| sum as f64 / lines as f64).collect())
            .collect()
    }
}

pub struct Tally {
    count: u64,
    uncoded: u64,
    rows: Products,
    columns: Products,
    sample: Sample,
}

impl Tally {
    pub fn new(size: usize) -> Self {
        Self {
            count: 0,
            uncoded: 0,
            rows: Products::new(size),
            columns: Products::new(size),
            sample: Sample::new(size, MOST_SAMPLES / (size * size)),
        }
    }

    pub fn add(&mut self, Block { size, samples, is_skipped, .. }: Block) {
        self.count += 1;
        self.uncoded += u64::from(is_skipped);
        let transposed =
            Vec::from_iter((0..size * size).map(|at| samples[at % size * size + at / size]));
        samples.chunks(size).for_each(|row| self.rows.add(row));
        transposed.chunks(size).for_each(|column| self.columns.add(column));
        self.sample.offer(samples);
    }

    pub fn finish(self, kind: Kind, size: usize) -> (Statistics, Sample) {
        let (rho_horizontal, rho_vertical) = (self.rows.correlation(), self.columns.correlation());
        let lines = self.count * size as u64;
        let statistics = Statistics {
            kind,
            size,
            count: self.count,
            uncoded: self.uncoded,
            rho_horizontal,
            rho_vertical,
            reason: rho_horizontal.and(rho_vertical).is_none().then(|| NO_CORRELATION.to_owned()),
            file: kind.file_name(size),
            saved: self.sample.count(),
            covariance_horizontal: self.rows.mean(lines),
            covariance_vertical: self.columns.mean(lines),
        };
        (statistics, self.sample)
    }
}
