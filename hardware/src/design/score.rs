//! Scores one odd part of a transform with scales, by its loss of coding gain against the DCT on
//! first-order Markov signals.
//!
//! Butterflies split N samples into sums and differences, and then split the sums in the same way.
//! An odd part is the graph on one such set of M differences. The parts' losses add up, so each is
//! designed separately.

use sklt_graph::families;
use sklt_graph::lifting::Step;

/// The weight of the penalty for rows that are not orthogonal. The formula for the coding gain
/// assumes a high bit rate. At low rates, a basis that is not orthogonal loses more than the
/// formula predicts.
const ORTHOGONALITY_WEIGHT: f32 = 2.0;
/// The variance of the quantisation noise, as a fraction of a sample's variance. A coefficient
/// whose variance is far below this floor is quantised to zero, so the shape of its basis function
/// does not matter.
const NOISE_FLOOR: f32 = 0.03;
/// The penalty in dB for a row whose worst-case output is twice what 16 bits hold.
const OVERFLOW_PENALTY: f32 = 1.0;
/// The loss in dB for one rounding on 16-bit wires, in the inverse and in the forward, before later
/// steps amplify its noise. Both constants come from the ratio of the rounding noise's variance to
/// the distortion near QP 27.
const INVERSE_ROUNDING: f32 = 1.5e-4;
const FORWARD_ROUNDING: f32 = 1.4e-6;
/// Each adder must gain at least this many dB. That keeps out steps whose apparent gain is only
/// floating-point error in the score.
const LEAST_GAIN_OF_AN_ADDER: f32 = 2e-5;

#[derive(Clone, Copy)]
pub struct Score {
    /// The loss, in dB of the whole transform's coding gain.
    pub loss: f64,
    pub adders: usize,
    /// The longest chain of adders in the deeper direction.
    pub depth: usize,
    /// An extra loss for breaking a hard limit, such as a value that would need a 17th bit. The
    /// penalty steers the search back towards valid designs, and only designs with a penalty of
    /// zero enter the archive.
    pub penalty: f64,
}

pub struct Scorer<const M: usize> {
    size: usize,
    /// For each correlation of the Markov model, the covariance matrix of the part's M inputs. The
    /// butterflies that give these differences are taken to be orthonormal.
    covariances: Vec<[[f32; M]; M]>,
    /// The sum of `log_variance` over the DCT's odd rows, from which the loss is measured.
    dct_cost: f32,
}

/// Returns `p·x + q·y`.
pub fn mix<const M: usize>(p: f32, x: &[f32; M], q: f32, y: &[f32; M]) -> [f32; M] {
    std::array::from_fn(|at| p * x[at] + q * y[at])
}

pub fn dot<const M: usize>(x: &[f32; M], y: &[f32; M]) -> f32 {
    // The compiler may not reorder a floating-point sum, so four independent sums are needed for it
    // to use SIMD.
    let mut sums = [0.0; 4];
    (0..M).for_each(|at| sums[at % 4] += x[at] * y[at]);
    sums.iter().sum()
}

/// Drops the steps that cannot be inverted with additions and shifts alone.
///
/// A rotation with the shift s, followed by its inverse, scales both wires by 1 + 4^-s. So the
/// inverse works on each wire divided by the product of these gains. A lifting step can be inverted
/// only if the divisors of its two wires differ by a power of two, and a rotation only if they are
/// equal.
pub fn drop_irreversible<const M: usize>(steps: &mut Vec<Step>) {
    let mut divisors = [1f32; M];
    steps.retain(|&step| match step {
        // Two floats differ by a power of two if their mantissas are equal. The shift by 9 discards
        // the sign and the exponent.
        Step::Lift { a, b, .. } => (divisors[a].to_bits() ^ divisors[b].to_bits()) << 9 == 0,
        Step::Rotate { a, b, .. } if divisors[a] != divisors[b] => false,
        Step::Rotate { a, b, shift } => {
            divisors[a] *= 1.0 + 1.0 / (1 << (2 * shift)) as f32;
            divisors[b] = divisors[a];
            true
        }
    });
}

fn depth<const M: usize>(steps: impl Iterator<Item = Step>) -> usize {
    let mut depths = [0; M];
    for step in steps {
        let (Step::Rotate { a, b, .. } | Step::Lift { a, b, .. }) = step;
        depths[a] = depths[a].max(depths[b]) + 1;
        if matches!(step, Step::Rotate { .. }) {
            depths[b] = depths[a];
        }
    }
    depths.into_iter().max().unwrap_or(0)
}

impl<const M: usize> Scorer<M> {
    pub fn new(size: usize, correlations: &[f64]) -> Self {
        // Returns which of the M differences a sample contributes to after the butterflies, and
        // with what weight.
        let place = |sample: usize| {
            let folded = sample % (4 * M);
            let folded = folded.min(4 * M - 1 - folded);
            (
                folded.min(2 * M - 1 - folded),
                if folded < M { 1.0 } else { -1.0 } * (M as f64 / size as f64).sqrt(),
            )
        };
        let covariance = |rho: &f64| {
            let mut sums = [[0.0; M]; M];
            for (a, b) in (0..size * size).map(|at| (at / size, at % size)) {
                let ((row, first), (column, second)) = (place(a), place(b));
                sums[row][column] += first * second * rho.powi(a.abs_diff(b) as i32);
            }
            sums.map(|row| row.map(|sum: f64| sum as f32))
        };
        let mut scorer = Self {
            size,
            covariances: correlations.iter().map(covariance).collect(),
            dct_cost: 0.0,
        };
        let dct = families::dct(2 * M);
        let odd_row =
            |k: usize| std::array::from_fn(|at| (dct[(2 * k + 1, at)] * 2f64.sqrt()) as f32);
        scorer.dct_cost = (0..M).map(|k| scorer.log_variance(&odd_row(k), 1.0)).sum();
        scorer
    }

    /// Returns the logarithm of the variance of a row's coefficient, averaged over the models.
    /// `gain` is the squared norm of the matching column of the inverse.
    fn log_variance(&self, row: &[f32; M], gain: f32) -> f32 {
        let variance = |covariance: &[[f32; M]; M]| {
            let image = covariance
                .iter()
                .zip(row)
                .fold([0.0; M], |sum, (line, &weight)| mix(1.0, &sum, weight, line));
            dot(&image, row) * gain + NOISE_FLOOR
        };
        self.covariances.iter().map(variance).product::<f32>().log10()
            / self.covariances.len() as f32
    }

    /// Returns for each wire its row of the forward matrix, and its column of the exact inverse.
    fn bases(steps: &[Step]) -> [[[f32; M]; M]; 2] {
        let mut analysis: [[f32; M]; M] =
            std::array::from_fn(|wire| std::array::from_fn(|at| f32::from(at == wire)));
        let mut synthesis = analysis;
        for &step in steps {
            let (Step::Rotate { a, b, shift } | Step::Lift { a, b, shift, .. }) = step;
            let weight = f32::from_bits(((127 - shift) as u32) << 23);
            if let Step::Lift { negative, .. } = step {
                let weight = if negative { -weight } else { weight };
                analysis[a] = mix(1.0, &analysis[a], weight, &analysis[b]);
                synthesis[b] = mix(1.0, &synthesis[b], -weight, &synthesis[a]);
            } else {
                for (wires, unit) in
                    [(&mut analysis, 1.0), (&mut synthesis, 1.0 / (1.0 + weight * weight))]
                {
                    let (x, y) = (wires[a], wires[b]);
                    wires[a] = mix(unit, &x, unit * weight, &y);
                    wires[b] = mix(unit * weight, &x, -unit, &y);
                }
            }
        }
        [analysis, synthesis]
    }

    /// Returns the loss from rounding noise. The forward's noise matters most in early steps, where
    /// the signal on a wire is still small. The inverse's noise matters most where the wire's gain
    /// is already large.
    fn rounding_loss(&self, steps: &[Step]) -> f32 {
        let (mut gains, mut loss) = ([1f32; M], 0.0);
        for &step in steps {
            let (Step::Rotate { a, b, shift } | Step::Lift { a, b, shift, .. }) = step;
            let share = gains[a] / M as f32;
            let rounding = INVERSE_ROUNDING * share + FORWARD_ROUNDING * self.size as f32 / share;
            let adder_loss = LEAST_GAIN_OF_AN_ADDER + if shift > 0 { rounding } else { 0.0 };
            loss += adder_loss;
            if matches!(step, Step::Rotate { .. }) {
                loss += adder_loss;
                gains[a] *= 1.0 + 1.0 / (1 << (2 * shift)) as f32;
                gains[b] = gains[a];
            }
        }
        loss
    }

    /// Scores the part that consists of `steps`, which must have been filtered by
    /// [`drop_irreversible`].
    pub fn score(&self, steps: &[Step]) -> Score {
        let [analysis, synthesis] = Self::bases(steps);
        let (mut cost, mut orthogonality_defect, mut excess) = (0.0, 1.0, 0.0);
        for (row, column) in analysis.iter().zip(&synthesis) {
            let (gain, peak) = (dot(column, column), dot(&row.map(f32::abs), &[1.0; M]) / M as f32);
            cost += self.log_variance(row, gain);
            orthogonality_defect *= gain * dot(row, row);
            // A row of ±1 uses the whole 16-bit range, but never rounds. Any other row needs
            // headroom for its rounding errors.
            if peak != 1.0 && self.size >= 16 {
                excess += (peak - 0.99).max(0.0);
            }
        }
        let adders =
            steps.iter().map(|step| if matches!(step, Step::Rotate { .. }) { 2 } else { 1 }).sum();
        Score {
            loss: f64::from(
                10.0 * (cost - self.dct_cost
                    + ORTHOGONALITY_WEIGHT * f32::log10(orthogonality_defect))
                    / self.size as f32
                    + self.rounding_loss(steps),
            ),
            adders,
            depth: depth::<M>(steps.iter().copied()).max(depth::<M>(steps.iter().rev().copied())),
            penalty: f64::from(OVERFLOW_PENALTY * excess),
        }
    }
}
