//! Scores one odd part of a transform without scales, by its loss against the DCT.
//!
//! A part of M points should equal the odd rows of the DCT of 2M points, scaled to a norm of √M.
//! The signal models are taken to have uncorrelated DCT coefficients, which makes the DCT itself
//! the optimum.

use super::score::{Score, dot, mix};
use sklt_graph::lifting::Step;
use sklt_graph::{Matrix, families};
use std::array::from_fn;

/// The variance of the quantisation noise, as a fraction of a sample's variance. A coefficient
/// whose variance is far below this floor is quantised to zero, so the shape of its basis function
/// does not matter.
const NOISE_FLOOR: f32 = 0.03;
/// The model of smooth pictures is white noise that passes twice through a first-order Markov
/// filter with this correlation. It is quantised finely, with the noise floor `SMOOTH_FLOOR`, so it
/// exposes leakage from low frequencies into high ones.
const SMOOTH_CORRELATION: f64 = 0.9;
const SMOOTH_FLOOR: f32 = 0.001;
/// The weight of the penalty for rows that are not orthogonal.
const ORTHOGONALITY_WEIGHT: f64 = 2.0;
/// The weight of the penalty for rows with a wrong norm. Such a row is in effect quantised with a
/// wrong step size, which costs less than theory predicts.
const NORM_WEIGHT: f64 = 0.7;
/// The weight of the reconstruction error when HEVC's inverse follows the designed forward. It is
/// low because real residuals have less energy than the models, and because the encoder avoids
/// blocks with a large error.
const MISMATCH_WEIGHT: f64 = 0.15;
/// The loss in dB for the noise of one rounding.
const ROUNDING_LOSS: f64 = 2e-5;
/// On a CPU, the time of a 4×4 or 8×8 block is set by its critical path. These are the limits on
/// that path in cycles, for parts of 2 and of 4 points. An addition takes one cycle, and a rounding
/// shift takes `SHIFT_CYCLES`.
const MOST_CYCLES: [(usize, usize); 2] = [(2, 14), (4, 27)];
const SHIFT_CYCLES: usize = 3;
/// The penalty in dB for each cycle past `MOST_CYCLES`.
const EXCESS_CYCLE_PENALTY: f64 = 0.03;

pub struct NestedScorer<const M: usize> {
    /// The DCT's odd rows, scaled to a norm of 1/√M, and indexed by sample and then by frequency.
    basis: [[f32; M]; M],
    /// For each signal model, the variance of each odd DCT coefficient, divided by the noise floor.
    models: Vec<[f32; M]>,
    /// Whether the forward must also work with HEVC's inverse.
    is_standard: bool,
    /// The number of adders by which the inverse may exceed the limit on the depth.
    inverse_slack: usize,
}

/// For each wire, its row of the forward matrix (analysis) and its column of the exact inverse
/// (synthesis).
struct Bases<const M: usize> {
    analysis: [[f32; M]; M],
    synthesis: [[f32; M]; M],
    /// By how much the worst-case values exceed the range of 16 bits, as a fraction of that range,
    /// summed over all steps.
    excess: f32,
}

impl<const M: usize> Bases<M> {
    fn of(steps: &[Step]) -> Self {
        let mut analysis: [[f32; M]; M] = from_fn(|wire| from_fn(|at| f32::from(at == wire)));
        let (mut synthesis, mut excess) = (analysis, 0.0);
        for &step in steps {
            let (Step::Rotate { a, b, .. } | Step::Lift { a, b, .. }) = step;
            match step {
                Step::Lift { .. } if a == b => {
                    analysis[a] = analysis[a].map(|weight| 2.0 * weight);
                    synthesis[a] = synthesis[a].map(|weight| 0.5 * weight);
                }
                Step::Lift { shift, negative, .. } => {
                    let weight = if negative { -1.0 } else { 1.0 } / (1 << shift) as f32;
                    analysis[a] = mix(1.0, &analysis[a], weight, &analysis[b]);
                    synthesis[b] = mix(1.0, &synthesis[b], -weight, &synthesis[a]);
                }
                Step::Rotate { .. } => {
                    for (wires, unit) in [(&mut analysis, 1.0), (&mut synthesis, 0.5)] {
                        (wires[a], wires[b]) = (
                            mix(unit, &wires[a], unit, &wires[b]),
                            mix(unit, &wires[a], -unit, &wires[b]),
                        );
                    }
                }
            }
            let changed = if matches!(step, Step::Rotate { .. }) { &[a, b][..] } else { &[a] };
            for &wire in changed {
                excess += (dot(&analysis[wire].map(f32::abs), &[1.0; M]) / M as f32 - 1.0).max(0.0);
            }
        }
        Self { analysis, synthesis, excess }
    }
}

/// Returns the critical paths of the forward and of the inverse, where an addition takes one unit
/// of time and a right shift takes `shift_delay`.
fn longest_chains<const M: usize>(steps: &[Step], shift_delay: usize) -> [usize; 2] {
    let advance = |mut ends: [usize; M], step: &Step| {
        match *step {
            Step::Lift { a, b, .. } if a == b => {}
            Step::Lift { a, b, shift, .. } => {
                ends[a] = ends[a].max(ends[b] + if shift > 0 { shift_delay } else { 0 }) + 1
            }
            Step::Rotate { a, b, .. } => {
                ends[a] = ends[a].max(ends[b]) + 1;
                ends[b] = ends[a];
            }
        }
        ends
    };
    let both = [steps.iter().fold([0; M], advance), steps.iter().rfold([0; M], advance)];
    both.map(|ends| ends.into_iter().max().unwrap_or(0))
}

fn adders(step: &Step) -> usize {
    match *step {
        Step::Lift { a, b, .. } => usize::from(a != b),
        Step::Rotate { .. } => 2,
    }
}

impl<const M: usize> NestedScorer<M> {
    pub fn new(correlations: &[f64], is_standard: bool, inverse_slack: usize) -> Self {
        let dct = families::dct(2 * M);
        let model = |floor: f32, at_distance: &dyn Fn(f64) -> f64| {
            let covariance = Matrix::from_fn(2 * M, |a, b| at_distance(a.abs_diff(b) as f64));
            let spectrum = dct.times(&covariance).times(&dct.transpose());
            from_fn(|k| spectrum[(2 * k + 1, 2 * k + 1)] as f32 / floor)
        };
        let slope = (1.0 - SMOOTH_CORRELATION.powi(2)) / (1.0 + SMOOTH_CORRELATION.powi(2));
        let smooth = model(SMOOTH_FLOOR, &|distance| {
            SMOOTH_CORRELATION.powf(distance) * (1.0 + slope * distance)
        });
        let markov =
            correlations.iter().map(|rho| model(NOISE_FLOOR, &|distance| rho.powf(distance)));
        Self {
            basis: from_fn(|at| {
                from_fn(|k| (dct[(2 * k + 1, at)] * (2.0 / M as f64).sqrt()) as f32)
            }),
            models: markov.chain([smooth]).collect(),
            is_standard,
            inverse_slack,
        }
    }

    /// Expresses a row as a weighted sum of the odd rows of the DCT, and returns the weights.
    fn spectrum(&self, row: &[f32; M]) -> [f32; M] {
        self.basis
            .iter()
            .zip(row)
            .fold([0.0; M], |sum, (line, &weight)| mix(1.0, &sum, weight, line))
    }

    /// Scores the part that consists of `steps`. The loss is in dB, and is the sum over the rows,
    /// not their mean.
    pub fn score(&self, steps: &[Step]) -> Score {
        let Bases { analysis, synthesis, excess } = Bases::<M>::of(steps);
        let (mut rate, mut mismatch, mut orthogonality_defect, mut gains, mut gain_sum) =
            (1f64, 1f64, 1f64, 1f64, 0f64);
        let mut taken = [false; M];
        for (row, column) in analysis.iter().zip(&synthesis) {
            let (spectrum, gain) = (self.spectrum(row), dot(column, column) * M as f32);
            let energies = spectrum.map(|part| part * part);
            let free = (0..M).filter(|&k| !taken[k]);
            let k = free.max_by(|&a, &b| energies[a].total_cmp(&energies[b])).unwrap_or(0);
            taken[k] = true;
            let (mut row_rate, mut row_mismatch) = (1f64, 1f64);
            for model in &self.models {
                let variance = dot(&energies, model);
                let error = (variance + (1.0 - 2.0 * spectrum[k].abs()) * model[k]).max(0.0);
                row_rate *= f64::from((variance * gain + 1.0) / (model[k] + 1.0));
                row_mismatch *= f64::from(1.0 + error * variance / (variance + 1.0));
            }
            (rate, mismatch) = (rate * row_rate, (mismatch * row_mismatch).min(1e200));
            orthogonality_defect *= f64::from(gain * dot(row, row) / M as f32);
            (gains, gain_sum) = (gains * f64::from(gain), gain_sum + f64::from(gain));
        }
        let norm_error = (gain_sum - M as f64 - gains.ln()) / 10f64.ln();
        let mismatch = if self.is_standard { MISMATCH_WEIGHT * mismatch.log10() } else { 0.0 };
        let model_loss = (rate.log10() + mismatch) / self.models.len() as f64;
        let adders: usize = steps.iter().map(adders).sum();
        let excess_cycles = MOST_CYCLES.iter().find(|limit| limit.0 == M).map_or(0, |limit| {
            let [forward, inverse] = longest_chains::<M>(steps, SHIFT_CYCLES);
            forward.max(inverse).saturating_sub(limit.1)
        });
        let [forward, inverse] = longest_chains::<M>(steps, 0);
        Score {
            loss: 10.0
                * (model_loss
                    + ORTHOGONALITY_WEIGHT * orthogonality_defect.log10()
                    + NORM_WEIGHT * norm_error)
                + ROUNDING_LOSS * adders as f64,
            adders,
            depth: forward.max(inverse.saturating_sub(self.inverse_slack)),
            penalty: f64::from(10.0 * excess) + EXCESS_CYCLE_PENALTY * excess_cycles as f64,
        }
    }
}
