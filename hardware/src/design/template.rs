//! The odd half of a DCT as butterflies and plane rotations, and cheap stand-ins for each rotation.

use super::planes;
use sklt_graph::Term;
use sklt_graph::lifting::Step;
use std::f64::consts::PI;

/// A flow graph in which each place offers one or more sequences of steps.
#[derive(Clone)]
pub struct Template {
    pub places: Vec<Vec<Vec<Step>>>,
    /// Whether all outputs must come out at one length, since no scale will follow.
    is_level: bool,
}

impl Template {
    pub fn new(size: usize) -> Self {
        Self::build(size, false)
    }

    pub fn level(size: usize) -> Self {
        Self::build(size, true)
    }

    fn build(size: usize, is_level: bool) -> Self {
        let mut template = Self { places: Vec::new(), is_level };
        template.dct4(&(0..size).map(Term::of).collect::<Vec<_>>());
        template
    }

    pub fn steps(&self, choices: &[usize]) -> Vec<Step> {
        let steps = self.places.iter().zip(choices).flat_map(|(place, &choice)| &place[choice]);
        steps.copied().collect()
    }

    /// The wires that hold `x + y` and `x - y` afterwards, unless the butterfly is left out.
    fn butterfly(&mut self, x: Term, y: Term) -> (Term, Term) {
        self.places.push(vec![vec![Step::Rotate { a: x.value, b: y.value, shift: 0 }], Vec::new()]);
        let (sum, difference) = (x, Term::of(y.value).scaled(0, x.negative));
        if x.negative == y.negative { (sum, difference) } else { (difference, sum) }
    }

    /// The wires that hold about `x·cos + y·sin` and `y·cos - x·sin` afterwards.
    /// With `grows`, both also gain √2.
    fn rotation(&mut self, x: Term, y: Term, angle: f64, grows: bool) -> (Term, Term) {
        let angle = if x.negative == y.negative { angle } else { -angle };
        if self.is_level {
            let mut options = planes::closest(x.value, y.value, angle, grows);
            if !grows {
                options.extend(lifted_rotations(x.value, y.value, angle));
            }
            self.places.push(options);
            return (x, y);
        }
        let mut options = lifted_rotations(x.value, y.value, angle);
        options.extend(lifted_rotations(y.value, x.value, -angle));
        self.places.push(options);
        (x, y)
    }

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

    /// Rotations, two DCT-IIs of half the size, then butterflies.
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
        let (cosines, sines) = (self.dct2(&cosines), self.dct2(&sines));
        // The first and the last output miss the last butterflies, and their gain.
        if self.is_level && size > 2 {
            self.rotation(cosines[0], sines[0], 0.0, true);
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

/// Up to three shears that together come near a rotation. The first option does nothing.
fn lifted_rotations(a: usize, b: usize, angle: f64) -> Vec<Vec<Step>> {
    let (half_tangent, sine) = ((angle / 2.0).tan(), angle.sin());
    let mut options = vec![Vec::new()];
    for first in shears(a, b, angle.tan()) {
        options.push(first.clone());
        options.extend(
            shears(b, a, -sine * angle.cos())
                .into_iter()
                .map(|second| [&first[..], &second].concat()),
        );
    }
    for first in shears(a, b, half_tangent) {
        for second in shears(b, a, -sine) {
            options.extend(
                shears(a, b, half_tangent)
                    .into_iter()
                    .map(|third| [&first[..], &second, &third].concat()),
            );
        }
    }
    options
}

/// `a += weight·b` with one, two or three signed powers of two.
fn shears(a: usize, b: usize, weight: f64) -> Vec<Vec<Step>> {
    let lift =
        |shift: f64, like: f64| Step::Lift { a, b, shift: shift as i32, negative: like < 0.0 };
    let exact = -weight.abs().log2();
    let mut options = vec![vec![lift(exact.floor(), weight)], vec![lift(exact.ceil(), weight)]];
    let (mut rest, mut digits) = (weight, Vec::new());
    while digits.len() < 3 && rest.abs() > 1.0 / 48.0 {
        let shift = (-(rest.abs() * 4.0 / 3.0).log2()).ceil();
        digits.push(lift(shift, rest));
        rest -= rest.signum() * 0.5f64.powf(shift);
        if digits.len() > 1 {
            options.push(digits.clone());
        }
    }
    options
}
