//! The inverse of a flow graph, from its own steps.

use super::program::{FlowGraph, Step, Term};
use crate::matrix::norm;

/// Steps that use up as many values as they make, so that they can be solved for those.
enum Solvable {
    /// `result = own + other`, where nothing reads `own` afterwards.
    Lift { result: usize, own: Term, other: Term },
    /// Two sums of the same two values: `rows[result][operand]`.
    Pair { results: [usize; 2], rows: [[Term; 2]; 2] },
}

fn determinant([[p, q], [r, s]]: [[Term; 2]; 2]) -> f64 {
    p.factor() * s.factor() - q.factor() * r.factor()
}

/// For each value, the one that it is a multiple of: itself, unless it is such as `(a >> 1) - (a >> 3)`.
fn roots(program: &FlowGraph) -> Vec<usize> {
    let mut roots = Vec::from_iter(0..program.size);
    for step in &program.steps {
        let first = roots[step.0.value];
        roots.push(if step.terms().all(|term| roots[term.value] == first) {
            first
        } else {
            roots.len()
        });
    }
    roots
}

/// The inverse's copy of a value. A multiple is computed again, as the forward does it.
fn hold(
    value: usize,
    program: &FlowGraph,
    roots: &[usize],
    inverse: &mut FlowGraph,
    held: &mut [Option<Term>],
) -> Option<Term> {
    let is_needed = |step: &(usize, &Step)| {
        roots[step.0] == roots[value] && step.0 != roots[value] && step.0 <= value
    };
    for (multiple, step) in (program.size..).zip(&program.steps).filter(is_needed) {
        let term = |term: Term| Some(held[term.value]?.scaled(term.shift, term.negative));
        held[multiple] = Some(match (held[multiple], step.1) {
            (Some(known), _) => known,
            (None, Some(second)) => inverse.add(term(step.0)?, term(second)?),
            (None, None) => inverse.push(Step(term(step.0)?, None)),
        });
    }
    held[value]
}

/// Orders the steps into blocks. Each waits until all other readers of what it uses up have run.
fn blocks(program: &FlowGraph, roots: &[usize]) -> Option<Vec<Solvable>> {
    let size = program.size;
    let mut readers = vec![0; size + program.steps.len()];
    let mut is_made: Vec<bool> = (0..readers.len()).map(|value| value < size).collect();
    let mut open: Vec<(usize, Step)> = (size..).zip(program.steps.iter().copied()).collect();
    open.retain(|&(result, _)| roots[result] == result);
    let terms =
        open.iter().flat_map(|(_, step)| step.terms()).chain(program.outputs.iter().copied());
    terms.for_each(|term| readers[roots[term.value]] += 1);
    let mut blocks = Vec::new();
    while !open.is_empty() {
        let block_at = |&(result, Step(first, second)): &(usize, Step)| {
            let lift = |own: Term, other| {
                (readers[own.value] == 1).then_some(Solvable::Lift { result, own, other })
            };
            let second = second?;
            let pair = || {
                let twin = |&(other, Step(a, b)): &(usize, Step)| {
                    let row = [[a, b?], [b?, a]]
                        .into_iter()
                        .find(|row| [row[0].value, row[1].value] == [first.value, second.value])?;
                    (other != result).then_some(Solvable::Pair {
                        results: [result, other],
                        rows: [[first, second], row],
                    })
                };
                open.iter().find_map(twin)
            };
            let is_pair = [first, second].iter().all(|term| readers[term.value] == 2);
            lift(first, second).or_else(|| lift(second, first)).or_else(|| is_pair.then(pair)?)
        };
        let mut ready =
            open.iter().filter(|(_, step)| step.terms().all(|term| is_made[roots[term.value]]));
        let block = ready.find_map(block_at)?;
        let made = match &block {
            Solvable::Lift { result, .. } => std::slice::from_ref(result),
            Solvable::Pair { results, .. } => results,
        };
        for (result, step) in open.extract_if(.., |(result, _)| made.contains(result)) {
            is_made[result] = true;
            step.terms().for_each(|term| readers[roots[term.value]] -= 1);
        }
        blocks.push(block);
    }
    Some(blocks)
}

/// The shift that turns a value held `from` times too small into one held `to` times too small.
fn shift_between(from: f64, to: f64) -> Option<i32> {
    let shift = (from / to).log2();
    ((shift - shift.round()).abs() < 1e-9).then_some(shift.round() as i32)
}

/// The steps backwards, if additions and shifts undo them up to one scale for each coefficient.
pub fn backwards(program: &FlowGraph) -> Option<FlowGraph> {
    let roots = roots(program);
    let blocks = blocks(program, &roots)?;
    // No step divides, so the inverse holds each value divided by the determinants before it.
    let mut divisors = vec![1.0; program.size + program.steps.len()];
    for block in &blocks {
        match *block {
            Solvable::Lift { result, own, .. } => {
                divisors[result] = divisors[own.value] * own.factor().abs()
            }
            Solvable::Pair { results, rows } => {
                let divisor = divisors[rows[0][0].value].max(divisors[rows[0][1].value])
                    * determinant(rows).abs();
                results.iter().for_each(|&result| divisors[result] = divisor);
            }
        }
    }
    let mut inverse = FlowGraph::new(program.size);
    let mut held: Vec<Option<Term>> = vec![None; divisors.len()];
    for (coefficient, output) in program.outputs.iter().enumerate() {
        held[output.value] = Some(Term::of(coefficient).scaled(0, output.negative));
    }
    for block in blocks.iter().rev() {
        match *block {
            Solvable::Lift { result, own, other } => {
                let shift =
                    other.shift + shift_between(divisors[roots[other.value]], divisors[result])?;
                let taken = hold(other.value, program, &roots, &mut inverse, &mut held)?;
                let value = inverse.add(held[result]?, taken.scaled(shift, !other.negative));
                held[own.value] = Some(value.scaled(0, own.negative));
            }
            Solvable::Pair { results, rows: rows @ [[p, q], [r, s]] } => {
                let (determinant, first, second) =
                    (determinant(rows), held[results[0]]?, held[results[1]]?);
                for (operand, by_first, by_second) in
                    [(p, s, q.scaled(0, true)), (q, r.scaled(0, true), p)]
                {
                    let shift = shift_between(
                        divisors[results[0]] / determinant.abs(),
                        divisors[operand.value],
                    )?;
                    let term = |value: Term, by: Term| {
                        value.scaled(by.shift + shift, by.negative != (determinant < 0.0))
                    };
                    held[operand.value] =
                        Some(inverse.add(term(first, by_first), term(second, by_second)));
                }
            }
        }
    }
    inverse.outputs = held[..program.size].iter().copied().collect::<Option<_>>()?;
    Some(inverse)
}

/// The steps backwards, or else the transposed graph of an orthogonal matrix.
pub fn inverse(program: &FlowGraph) -> Option<FlowGraph> {
    let is_orthogonal =
        || program.matrix().times(&program.matrix().transpose()).off_diagonal() < 1e-9;
    backwards(program).or_else(|| is_orthogonal().then(|| program.transposed())?)
}

/// Shifts the forward's outputs to about the length √N, and the inverse's inputs so that it undoes
/// the forward with a gain of N. Then neither needs a scale but the shift that HEVC has too.
pub fn balance(forward: &mut FlowGraph, inverse: &mut FlowGraph) -> Result<(), String> {
    level(forward);
    let size = forward.size as f64;
    let round_trip = forward.matrix().times(&inverse.matrix());
    let shift = |k: usize| {
        shift_between(size, round_trip[(k, k)]).ok_or(format!(
            "y{k} comes back {:.4} times as large, which no shift undoes; use lifting steps and butterflies only, add inverse = \"hevc\" for a forward alone, or drop scaled = false",
            round_trip[(k, k)]
        ))
    };
    let shifts = (0..forward.size).map(shift).collect::<Result<Vec<_>, _>>()?;
    let steps =
        inverse.steps.iter_mut().flat_map(|Step(first, second)| [first].into_iter().chain(second));
    steps
        .chain(&mut inverse.outputs)
        .for_each(|term| term.shift += shifts.get(term.value).unwrap_or(&0));
    Ok(())
}

/// Shifts each output of a forward, so that its row is within a factor of √2 of the length √N.
pub fn level(forward: &mut FlowGraph) {
    let (size, analysis) = (forward.size as f64, forward.matrix());
    for (output, row) in forward.outputs.iter_mut().zip(analysis.rows()) {
        // A length of √(N/2) is a tie, which must not fall by the last bit.
        output.shift += ((size.sqrt() / norm(row)).log2() - 1e-6).round() as i32;
    }
}
