//! Derives the inverse of a flow graph by undoing its lifting steps and butterflies in reverse
//! order.

use super::program::{FlowGraph, Step, Term};
use crate::matrix::norm;

/// One or two steps that replace as many values as they produce, so that the replaced values can be
/// recovered from the results.
enum InvertibleBlock {
    /// A lifting step `result = target + addend`, where no later step reads `target`.
    Lift { result: usize, target: Term, addend: Term },
    /// A butterfly or a rotation: two sums of the same two values. `rows` is its 2×2 matrix,
    /// indexed by result and then by operand.
    Pair { results: [usize; 2], rows: [[Term; 2]; 2] },
}

fn determinant([[p, q], [r, s]]: [[Term; 2]; 2]) -> f64 {
    p.factor() * s.factor() - q.factor() * r.factor()
}

/// Returns each value's root, which is the value of which it is a constant multiple. For example,
/// the root of `(a >> 1) - (a >> 3)` is `a`. A value that is no such multiple is its own root.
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

/// Returns the term of `inverse` that holds the forward's `value`. If that value is a constant
/// multiple of its root, the forward's steps for the multiplication are repeated in `inverse`, so
/// that both directions round alike.
fn recover(
    value: usize,
    program: &FlowGraph,
    roots: &[usize],
    inverse: &mut FlowGraph,
    recovered: &mut [Option<Term>],
) -> Option<Term> {
    let is_needed = |step: &(usize, &Step)| {
        roots[step.0] == roots[value] && step.0 != roots[value] && step.0 <= value
    };
    for (multiple, step) in (program.size..).zip(&program.steps).filter(is_needed) {
        let term = |term: Term| Some(recovered[term.value]?.scaled(term.shift, term.negative));
        recovered[multiple] = Some(match (recovered[multiple], step.1) {
            (Some(known), _) => known,
            (None, Some(second)) => inverse.add(term(step.0)?, term(second)?),
            (None, None) => inverse.push(Step(term(step.0)?, None)),
        });
    }
    recovered[value]
}

/// Groups the steps into invertible blocks, in an order in which the forward can run them. A block
/// replaces its operands, so it comes after all other steps that read them. Returns `None` if some
/// step fits no block.
fn blocks(program: &FlowGraph, roots: &[usize]) -> Option<Vec<InvertibleBlock>> {
    let size = program.size;
    let mut readers = vec![0; size + program.steps.len()];
    let mut is_computed: Vec<bool> = (0..readers.len()).map(|value| value < size).collect();
    let mut pending: Vec<(usize, Step)> = (size..).zip(program.steps.iter().copied()).collect();
    pending.retain(|&(result, _)| roots[result] == result);
    let terms =
        pending.iter().flat_map(|(_, step)| step.terms()).chain(program.outputs.iter().copied());
    terms.for_each(|term| readers[roots[term.value]] += 1);
    let mut blocks = Vec::new();
    while !pending.is_empty() {
        let block_at = |&(result, Step(first, second)): &(usize, Step)| {
            let lift = |target: Term, addend| {
                (readers[target.value] == 1).then_some(InvertibleBlock::Lift {
                    result,
                    target,
                    addend,
                })
            };
            let second = second?;
            let pair = || {
                let twin = |&(twin_result, Step(a, b)): &(usize, Step)| {
                    let row = [[a, b?], [b?, a]]
                        .into_iter()
                        .find(|row| [row[0].value, row[1].value] == [first.value, second.value])?;
                    (twin_result != result).then_some(InvertibleBlock::Pair {
                        results: [result, twin_result],
                        rows: [[first, second], row],
                    })
                };
                pending.iter().find_map(twin)
            };
            let is_pair = [first, second].iter().all(|term| readers[term.value] == 2);
            lift(first, second).or_else(|| lift(second, first)).or_else(|| is_pair.then(pair)?)
        };
        let mut ready = pending
            .iter()
            .filter(|(_, step)| step.terms().all(|term| is_computed[roots[term.value]]));
        let block = ready.find_map(block_at)?;
        let produced = match &block {
            InvertibleBlock::Lift { result, .. } => std::slice::from_ref(result),
            InvertibleBlock::Pair { results, .. } => results,
        };
        for (result, step) in pending.extract_if(.., |(result, _)| produced.contains(result)) {
            is_computed[result] = true;
            step.terms().for_each(|term| readers[roots[term.value]] -= 1);
        }
        blocks.push(block);
    }
    Some(blocks)
}

/// Returns the left shift that turns x / `from` into x / `to`, if their ratio is a power of two.
fn shift_between(from: f64, to: f64) -> Option<i32> {
    let shift = (from / to).log2();
    ((shift - shift.round()).abs() < 1e-9).then_some(shift.round() as i32)
}

/// Returns the inverse that undoes the steps in reverse order, up to one scale factor for each
/// coefficient. Returns `None` if additions and shifts alone cannot do that.
pub fn backwards(program: &FlowGraph) -> Option<FlowGraph> {
    let roots = roots(program);
    let blocks = blocks(program, &roots)?;
    // Inverting a block exactly would need a division by its determinant, which a flow graph cannot
    // do. So the inverse works on each value divided by the determinants of the blocks that lead to
    // it, and the scale factors of the coefficients do all of that division in advance.
    let mut divisors = vec![1.0; program.size + program.steps.len()];
    for block in &blocks {
        match *block {
            InvertibleBlock::Lift { result, target, .. } => {
                divisors[result] = divisors[target.value] * target.factor().abs()
            }
            InvertibleBlock::Pair { results, rows } => {
                let divisor = divisors[rows[0][0].value].max(divisors[rows[0][1].value])
                    * determinant(rows).abs();
                results.iter().for_each(|&result| divisors[result] = divisor);
            }
        }
    }
    let mut inverse = FlowGraph::new(program.size);
    let mut recovered: Vec<Option<Term>> = vec![None; divisors.len()];
    for (coefficient, output) in program.outputs.iter().enumerate() {
        recovered[output.value] = Some(Term::of(coefficient).scaled(0, output.negative));
    }
    for block in blocks.iter().rev() {
        match *block {
            InvertibleBlock::Lift { result, target, addend } => {
                let shift =
                    addend.shift + shift_between(divisors[roots[addend.value]], divisors[result])?;
                let recovered_addend =
                    recover(addend.value, program, &roots, &mut inverse, &mut recovered)?;
                let value = inverse
                    .add(recovered[result]?, recovered_addend.scaled(shift, !addend.negative));
                recovered[target.value] = Some(value.scaled(0, target.negative));
            }
            InvertibleBlock::Pair { results, rows: rows @ [[p, q], [r, s]] } => {
                let (determinant, first, second) =
                    (determinant(rows), recovered[results[0]]?, recovered[results[1]]?);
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
                    recovered[operand.value] =
                        Some(inverse.add(term(first, by_first), term(second, by_second)));
                }
            }
        }
    }
    inverse.outputs = recovered[..program.size].iter().copied().collect::<Option<_>>()?;
    Some(inverse)
}

/// Returns the inverse from `backwards`. Failing that, it returns the transposed graph if the
/// matrix has orthogonal rows.
pub fn inverse(program: &FlowGraph) -> Option<FlowGraph> {
    let is_orthogonal =
        || program.matrix().times(&program.matrix().transpose()).off_diagonal() < 1e-9;
    backwards(program).or_else(|| is_orthogonal().then(|| program.transposed())?)
}

/// Normalises both directions by shifts alone, for a transform without scale factors. The forward's
/// rows get a length of about √N, and the inverse's inputs are shifted so that the round trip has a
/// gain of exactly N. What remains is a power of two, which HEVC's transform also removes by a
/// shift.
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
        // A length of √(N/2) lies exactly between two shifts. The small bias always picks the
        // smaller shift, so that floating-point error does not decide.
        output.shift += ((size.sqrt() / norm(row)).log2() - 1e-6).round() as i32;
    }
}
