//! An exhaustive search for the sequences of lifting steps on two wires that best approximate a
//! plane rotation.

use sklt_graph::lifting::Step;
use std::f64::consts::SQRT_2;

/// The number of sequences that are kept for each number of lifting steps.
const KEPT: usize = 10;
const SHIFTS: std::ops::RangeInclusive<i32> = 0..=4;

type Rows = [[f64; 2]; 2];

/// Returns the step that doubles a wire. The doubling is encoded as a lifting step from the wire
/// onto itself, `a = a + a`, but is built as a left shift and takes no adder.
pub fn doubling(wire: usize) -> Step {
    Step::Lift { a: wire, b: wire, shift: 0, negative: false }
}

struct Search {
    wires: [usize; 2],
    target: Rows,
    steps: Vec<Step>,
    /// The best sequences for each number of lifting steps, with their errors, the least error first.
    best: Vec<Vec<(f64, Vec<Step>)>>,
}

impl Search {
    /// Records the current sequence if it is among the best of its length, and then tries each
    /// further lifting step, depth first. `rows` is the 2×2 matrix of the sequence, and `lifts` is
    /// the number of its lifting steps. Another step onto the same wire as the last step must have
    /// an index of at least `first_move` in the list of shifts and signs.
    fn visit(&mut self, rows: Rows, lifts: usize, first_move: usize) {
        for doubled in 0..2 {
            let determinant = |[[p, q], [r, s]]: Rows| p * s - q * r;
            let grows = determinant(self.target) > 1.5 * determinant(rows);
            let gain = |row: usize| if grows && row == doubled { 2.0 } else { 1.0 };
            let error = (0..4)
                .map(|at| {
                    (gain(at / 2) * rows[at / 2][at % 2] - self.target[at / 2][at % 2]).powi(2)
                })
                .sum();
            let best = &mut self.best[lifts];
            let place = best.partition_point(|known| known.0 < error - 1e-12);
            if place < KEPT && best.get(place).is_none_or(|known| known.0 > error + 1e-12) {
                best.insert(
                    place,
                    (
                        error,
                        [
                            &self.steps[..],
                            grows.then_some(doubling(self.wires[doubled])).as_slice(),
                        ]
                        .concat(),
                    ),
                );
                best.truncate(KEPT);
            }
        }
        if lifts + 1 == self.best.len() {
            return;
        }
        for row_index in 0..2 {
            for (index, (shift, negative)) in
                SHIFTS.flat_map(|shift| [(shift, false), (shift, true)]).enumerate()
            {
                // Consecutive steps onto the same wire commute, so only one order of them is tried.
                let is_repeated = matches!(self.steps.last(), Some(&Step::Lift { a, b, .. }) if a == self.wires[row_index] && a != b);
                let (mut next, weight) =
                    (rows, if negative { -1.0 } else { 1.0 } / f64::from(1 << shift));
                next[row_index] =
                    [0, 1].map(|at| rows[row_index][at] + weight * rows[1 - row_index][at]);
                if is_repeated && index < first_move
                    || next[row_index][0].abs() + next[row_index][1].abs() > 2.5
                {
                    continue;
                }
                self.steps.push(Step::Lift {
                    a: self.wires[row_index],
                    b: self.wires[1 - row_index],
                    shift,
                    negative,
                });
                self.visit(next, lifts + 1, index + 1);
                self.steps.pop();
            }
        }
    }
}

/// Returns sequences of steps that approximate `a·cos + b·sin` and `b·cos - a·sin`, with a gain of
/// √2 if `grows` is set. The best of the longest sequences comes first, since annealing finds
/// better designs from an accurate start than from a cheap one.
pub fn closest(a: usize, b: usize, angle: f64, grows: bool) -> Vec<Vec<Step>> {
    let (sine, cosine) = angle.sin_cos();
    let gain = if grows { SQRT_2 } else { 1.0 };
    let target = [[cosine, sine], [-sine, cosine]].map(|row| row.map(|entry| entry * gain));
    let mut search = Search {
        wires: [a, b],
        target,
        steps: Vec::new(),
        best: vec![Vec::new(); if grows { 7 } else { 5 }],
    };
    search.visit([[1.0, 0.0], [0.0, 1.0]], 0, 0);
    for (wire, rows) in
        [(a, [[2.0, 0.0], [0.0, 1.0]]), (b, [[1.0, 0.0], [0.0, 2.0]])].into_iter().filter(|_| grows)
    {
        search.steps = vec![doubling(wire)];
        search.visit(rows, 0, 0);
    }
    search.best.into_iter().rev().flatten().map(|(_, steps)| steps).collect()
}
