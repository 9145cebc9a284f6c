//! The DCT as butterflies and plane rotations, which every search starts from.

use sklt_graph::Term;
use std::f64::consts::PI;

pub trait Factorisation {
    /// Whether all rows of the matrix must have the same norm, because no scaling follows that
    /// could equalise them.
    fn needs_equal_norms(&self) -> bool;

    /// Returns `x + y` and `x - y`.
    fn butterfly(&mut self, x: Term, y: Term) -> (Term, Term);

    /// Returns an approximation of the plane rotation `x·cos + y·sin` and `y·cos - x·sin`. If
    /// `grows` is set, both results are also multiplied by √2.
    fn rotation(&mut self, x: Term, y: Term, angle: f64, grows: bool) -> (Term, Term);

    fn dct2(&mut self, inputs: &[Term]) -> Vec<Term> {
        let size = inputs.len();
        if size == 1 {
            return inputs.to_vec();
        }
        let (sums, differences): (Vec<_>, Vec<_>) =
            (0..size / 2).map(|n| self.butterfly(inputs[n], inputs[size - 1 - n])).unzip();
        let (even, odd) = (self.dct2(&sums), self.dct4(&differences));
        even.into_iter().zip(odd).flat_map(<[Term; 2]>::from).collect()
    }

    /// The DCT-IV is a layer of rotations, two DCT-IIs of half the size, and a layer of butterflies.
    fn dct4(&mut self, inputs: &[Term]) -> Vec<Term> {
        let (size, half) = (inputs.len(), inputs.len() / 2);
        if size == 1 {
            return inputs.to_vec();
        }
        let (cosines, sines): (Vec<_>, Vec<_>) = (0..half)
            .map(|n| {
                let angle = PI * (2 * n + 1) as f64 / (4 * size) as f64;
                let (cosine, sine) =
                    self.rotation(inputs[n], inputs[size - 1 - n], angle, size == 2);
                (cosine, sine.scaled(0, n % 2 == 1))
            })
            .unzip();
        let (mut cosines, mut sines) = (self.dct2(&cosines), self.dct2(&sines));
        // The first and the last output bypass the final butterflies, so they lack their gain of
        // √2. A rotation by zero supplies that gain.
        if self.needs_equal_norms() && size > 2 {
            (cosines[0], sines[0]) = self.rotation(cosines[0], sines[0], 0.0, true);
        }
        let mut outputs = vec![cosines[0]];
        for k in 1..half {
            let (sum, difference) = self.butterfly(cosines[k], sines[half - k]);
            outputs.extend([difference, sum]);
        }
        outputs.push(sines[0].scaled(0, true));
        outputs
    }
}
