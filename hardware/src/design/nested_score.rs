//! How far one part of a design without scales falls behind the DCT.
//!
//! A part of M points should be the odd half of a DCT, with rows of length √M. The models'
//! coefficients are taken as uncorrelated in the DCT, so that the DCT itself is the aim.

use super::score::{Score, dot, mix};
use sklt_graph::lifting::Step;
use sklt_graph::{Matrix, families};
use std::array::from_fn;

/// The noise of quantisation, as a fraction of a sample's variance. A coefficient far below this is not coded, whatever its shape.
const NOISE_FLOOR: f32 = 0.03;
/// Smooth pictures: a Markov signal that went through its own filter twice, and is coded finely.
/// It shows what the low frequencies leak into the high ones.
const SMOOTH_CORRELATION: f64 = 0.9;
const SMOOTH_FLOOR: f32 = 0.001;
/// The weight of the penalty for rows that are not orthogonal.
const SLANT_WEIGHT: f64 = 2.0;
/// A row of another length is quantised with another step, which costs less than theory says.
const LENGTH_WEIGHT: f64 = 0.7;
/// The weight of the error that HEVC's inverse leaves. It is low because residuals are weaker than the models, and the encoder avoids bad blocks.
const MISMATCH_WEIGHT: f64 = 0.15;
/// The loss in dB for the noise of one rounding.
const ROUNDING: f64 = 2e-5;
/// On a CPU, a 4×4 or 8×8 block takes as long as its longest chain. These are the most cycles for parts of
/// 2 and of 4 points, where a rounding shift takes `SHIFT_CYCLES`.
const MOST_CYCLES: [(usize, usize); 2] = [(2, 14), (4, 27)];
const SHIFT_CYCLES: usize = 3;
/// The penalty in dB for each cycle past `MOST_CYCLES`.
const LATE_CYCLE: f64 = 0.03;

pub struct NestedScorer<const M: usize> {
    /// The DCT's odd rows over M, by sample.
    basis: [[f32; M]; M],
    /// Each model's variance in those rows, over its noise floor.
    models: Vec<[f32; M]>,
    is_standard: bool,
    /// How many adders deeper than the limit the inverse may be.
    inverse_slack: usize,
}

/// What the steps make of each wire.
struct Bases<const M: usize> {
    analysis: [[f32; M]; M],
    synthesis: [[f32; M]; M],
    /// How far wires pass the range that 16 bits hold.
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

/// The longest chain of the forward and of the inverse, if an adder takes 1 and a right shift takes `shifting`.
fn longest_chains<const M: usize>(steps: &[Step], shifting: usize) -> [usize; 2] {
    let advance = |mut ends: [usize; M], step: &Step| {
        match *step {
            Step::Lift { a, b, .. } if a == b => {}
            Step::Lift { a, b, shift, .. } => {
                ends[a] = ends[a].max(ends[b] + if shift > 0 { shifting } else { 0 }) + 1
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

    /// A row in terms of the DCT's.
    fn spectrum(&self, row: &[f32; M]) -> [f32; M] {
        self.basis
            .iter()
            .zip(row)
            .fold([0.0; M], |sum, (line, &weight)| mix(1.0, &sum, weight, line))
    }

    /// The loss is summed over the rows, in dB.
    pub fn score(&self, steps: &[Step]) -> Score {
        let Bases { analysis, synthesis, excess } = Bases::<M>::of(steps);
        let (mut rate, mut mismatch, mut slant, mut gains, mut gain_sum) =
            (1f64, 1f64, 1f64, 1f64, 0f64);
        let mut taken = [false; M];
        for (row, column) in analysis.iter().zip(&synthesis) {
            let (spectrum, gain) = (self.spectrum(row), dot(column, column) * M as f32);
            let energies = spectrum.map(|part| part * part);
            let free = (0..M).filter(|&k| !taken[k]);
            let k = free.max_by(|&a, &b| energies[a].total_cmp(&energies[b])).unwrap_or(0);
            taken[k] = true;
            let (mut own_rate, mut own_mismatch) = (1f64, 1f64);
            for model in &self.models {
                let variance = dot(&energies, model);
                let error = (variance + (1.0 - 2.0 * spectrum[k].abs()) * model[k]).max(0.0);
                own_rate *= f64::from((variance * gain + 1.0) / (model[k] + 1.0));
                own_mismatch *= f64::from(1.0 + error * variance / (variance + 1.0));
            }
            (rate, mismatch) = (rate * own_rate, (mismatch * own_mismatch).min(1e200));
            slant *= f64::from(gain * dot(row, row) / M as f32);
            (gains, gain_sum) = (gains * f64::from(gain), gain_sum + f64::from(gain));
        }
        let lengths = (gain_sum - M as f64 - gains.ln()) / 10f64.ln();
        let mismatch = if self.is_standard { MISMATCH_WEIGHT * mismatch.log10() } else { 0.0 };
        let of_models = (rate.log10() + mismatch) / self.models.len() as f64;
        let adders: usize = steps.iter().map(adders).sum();
        let late = MOST_CYCLES.iter().find(|limit| limit.0 == M).map_or(0, |limit| {
            let [forward, inverse] = longest_chains::<M>(steps, SHIFT_CYCLES);
            forward.max(inverse).saturating_sub(limit.1)
        });
        let [forward, inverse] = longest_chains::<M>(steps, 0);
        Score {
            loss: 10.0 * (of_models + SLANT_WEIGHT * slant.log10() + LENGTH_WEIGHT * lengths)
                + ROUNDING * adders as f64,
            adders,
            depth: forward.max(inverse.saturating_sub(self.inverse_slack)),
            penalty: f64::from(10.0 * excess) + LATE_CYCLE * late as f64,
        }
    }
}
