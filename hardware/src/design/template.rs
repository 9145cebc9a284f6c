//! The odd part of a DCT as steps that can be undone, with cheap stand-ins for each rotation.

use super::factorisation::Factorisation;
use super::planes;
use sklt_graph::Term;
use sklt_graph::lifting::Step;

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
}

impl Factorisation for Template {
    fn is_level(&self) -> bool {
        self.is_level
    }

    /// The search may also leave the butterfly out.
    fn butterfly(&mut self, x: Term, y: Term) -> (Term, Term) {
        self.places.push(vec![vec![Step::Rotate { a: x.value, b: y.value, shift: 0 }], Vec::new()]);
        let (sum, difference) = (x, Term::of(y.value).scaled(0, x.negative));
        if x.negative == y.negative { (sum, difference) } else { (difference, sum) }
    }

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
