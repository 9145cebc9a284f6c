//! The odd part of a DCT as a sequence of invertible steps, with several cheap approximations of
//! each rotation to choose from.

use super::factorisation::Factorisation;
use super::planes;
use sklt_graph::Term;
use sklt_graph::lifting::Step;

/// A factorisation whose butterflies and rotations are not yet fixed.
#[derive(Clone)]
pub struct Template {
    /// For each butterfly or rotation in order, the alternative sequences of steps that can
    /// implement it.
    pub places: Vec<Vec<Vec<Step>>>,
    /// Whether all rows of the matrix must have the same norm, because no scaling follows that
    /// could equalise them.
    needs_equal_norms: bool,
}

impl Template {
    pub fn new(size: usize) -> Self {
        Self::build(size, false)
    }

    pub fn with_equal_norms(size: usize) -> Self {
        Self::build(size, true)
    }

    fn build(size: usize, needs_equal_norms: bool) -> Self {
        let mut template = Self { places: Vec::new(), needs_equal_norms };
        template.dct4(&(0..size).map(Term::of).collect::<Vec<_>>());
        template
    }

    pub fn steps(&self, choices: &[usize]) -> Vec<Step> {
        let steps = self.places.iter().zip(choices).flat_map(|(place, &choice)| &place[choice]);
        steps.copied().collect()
    }
}

impl Factorisation for Template {
    fn needs_equal_norms(&self) -> bool {
        self.needs_equal_norms
    }

    /// Offers two alternatives for this place: the butterfly, or no step at all.
    fn butterfly(&mut self, x: Term, y: Term) -> (Term, Term) {
        self.places.push(vec![vec![Step::Rotate { a: x.value, b: y.value, shift: 0 }], Vec::new()]);
        let (sum, difference) = (x, Term::of(y.value).scaled(0, x.negative));
        if x.negative == y.negative { (sum, difference) } else { (difference, sum) }
    }

    fn rotation(&mut self, x: Term, y: Term, angle: f64, grows: bool) -> (Term, Term) {
        let angle = if x.negative == y.negative { angle } else { -angle };
        if self.needs_equal_norms {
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

/// Returns approximations of a rotation by up to three shears, which are lifting steps. The first
/// option leaves the rotation out.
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

/// Returns approximations of `a += weight·b`, in which the weight is a sum of one, two or three
/// signed powers of two.
fn shears(a: usize, b: usize, weight: f64) -> Vec<Vec<Step>> {
    let lift =
        |shift: f64, sign: f64| Step::Lift { a, b, shift: shift as i32, negative: sign < 0.0 };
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
