//! How far a design falls behind the DCT on first-order Markov signals.

use crate::families;
use crate::lifting::{Design, Step};

const CORRELATIONS: [f64; 3] = [0.7, 0.9, 0.98];
/// Coding gain assumes a high rate. At low rates a slanted basis costs more, so it weighs extra.
const SLANT_WEIGHT: f64 = 2.0;

type Wire = [f64; 32];

pub struct Scorer {
    size: usize,
    dct_cost: f64,
}

impl Scorer {
    pub fn new(size: usize) -> Self {
        Self { size, dct_cost: families::dct(size).rows().map(log_variance).sum() }
    }

    /// The loss in dB, or infinity if the steps cannot be undone without multiplications.
    pub fn loss(&self, design: &Design) -> f64 {
        let Some((analysis, synthesis)) = self.bases(design) else { return f64::INFINITY };
        let cost = analysis.iter().zip(&synthesis).map(|(row, column)| {
            let row = &row[..self.size];
            let gain = energy(column).log10();
            log_variance(row) + gain + SLANT_WEIGHT * (gain + energy(row).log10())
        });
        10.0 * (cost.sum::<f64>() - self.dct_cost) / self.size as f64
    }

    /// For each wire, its row of the forward matrix and its column of the true inverse.
    fn bases(&self, design: &Design) -> Option<(Vec<Wire>, Vec<Wire>)> {
        let mut analysis: Vec<Wire> =
            (0..self.size).map(|wire| std::array::from_fn(|at| f64::from(at == wire))).collect();
        let mut synthesis = analysis.clone();
        // The inverse defers these scales to the coefficients, which needs equal ones at each step.
        let mut scales = vec![1.0; self.size];
        for &step in &design.steps {
            let (Step::Rotate { a, b, shift } | Step::Lift { a, b, shift, .. }) = step;
            if scales[a] != scales[b] {
                return None;
            }
            let weight = 1.0 / f64::from(1 << shift);
            if let Step::Lift { negative, .. } = step {
                let weight = if negative { -weight } else { weight };
                analysis[a] = mix(1.0, &analysis[a], weight, &analysis[b]);
                synthesis[b] = mix(1.0, &synthesis[b], -weight, &synthesis[a]);
            } else {
                let growth = 1.0 + weight * weight;
                for (wires, unit) in [(&mut analysis, 1.0), (&mut synthesis, 1.0 / growth)] {
                    let (x, y) = (wires[a], wires[b]);
                    wires[a] = mix(unit, &x, unit * weight, &y);
                    wires[b] = mix(unit * weight, &x, -unit, &y);
                }
                scales[a] *= growth;
                scales[b] *= growth;
            }
        }
        Some((analysis, synthesis))
    }
}

fn mix(p: f64, x: &Wire, q: f64, y: &Wire) -> Wire {
    std::array::from_fn(|at| p * x[at] + q * y[at])
}

fn energy(vector: &[f64]) -> f64 {
    vector.iter().map(|entry| entry * entry).sum()
}

/// The mean logarithm of a coefficient's variance over the models.
fn log_variance(row: &[f64]) -> f64 {
    let (mut past, mut variances) = ([0.0; 3], [0.0; 3]);
    for entry in row {
        for (model, rho) in CORRELATIONS.iter().enumerate() {
            variances[model] += entry * (entry + 2.0 * past[model]);
            past[model] = rho * (past[model] + entry);
        }
    }
    variances.iter().product::<f64>().log10() / 3.0
}
