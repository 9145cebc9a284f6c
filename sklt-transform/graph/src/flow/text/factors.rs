//! A flow graph from a product of sparse matrices.

use super::limits::MOST_STEPS;
use crate::flow::generator::signed_digits;
use crate::flow::program::{FlowGraph, Term};

/// Returns `entry` times `input` as a sum of signed powers of two, if `entry` is a multiple of
/// 2^−16 and its magnitude is below 4096.
fn digits(input: Term, entry: f64) -> Option<Vec<Term>> {
    let fixed_point = entry * 65_536.0;
    (fixed_point == fixed_point.round() && entry.abs() < 4096.0)
        .then(|| signed_digits(input.scaled(-16, false), fixed_point as i32))
}

/// Returns the graph of a matrix product, whose last factor is applied to the inputs first. Each
/// row of a factor gets a separate adder tree, with no common subexpressions.
pub fn of_factors(factors: &[Vec<Vec<f64>>], size: usize) -> Result<FlowGraph, String> {
    let mut program = FlowGraph::new(size);
    for (index, factor) in factors.iter().enumerate().rev() {
        let inputs = std::mem::take(&mut program.outputs);
        // If the leftmost factor is diagonal, it only scales the outputs. Only its signs are kept,
        // because the scale factors are derived later, when the graph is fitted to its wires.
        let is_scale = index == 0
            && (0..).zip(factor).all(|(row, entries)| {
                (0..)
                    .zip(entries)
                    .all(|(column, entry): (usize, &f64)| (*entry != 0.0) == (column == row))
            });
        for (row, entries) in (1..).zip(factor) {
            let failed = |reason: String| format!("factor {}, row {row} {reason}", index + 1);
            if entries.len() != inputs.len() {
                return Err(failed(format!(
                    "has {} entries; it needs {}",
                    entries.len(),
                    inputs.len()
                )));
            }
            let mut terms = Vec::new();
            for (&input, &entry) in inputs.iter().zip(entries) {
                let entry = if is_scale && entry != 0.0 { entry.signum() } else { entry };
                let digits = digits(Term::of(0), entry).ok_or_else(|| failed(format!("holds {entry}, which is no sum of shifts; write it as a fraction such as 3/8")))?;
                terms.extend(
                    digits
                        .iter()
                        .map(|digit| program.shifted(input, digit.shift).scaled(0, digit.negative)),
                );
            }
            let mut depths = program.depths();
            let total = program
                .total(terms, &mut depths)
                .ok_or_else(|| failed("is zero; remove it".into()))?;
            program.outputs.push(total);
            if program.steps.len() > MOST_STEPS {
                return Err(failed(format!("passes the limit of {MOST_STEPS} steps")));
            }
        }
    }
    match program.outputs.len() {
        rows if !(1..=size).contains(&rows) => {
            Err(format!("the first factor has {rows} rows; it needs {size}"))
        }
        _ if program.last_uses().contains(&None) => {
            Err("a column of a factor is zero; remove it, with the row that feeds it".into())
        }
        _ => Ok(program),
    }
}
