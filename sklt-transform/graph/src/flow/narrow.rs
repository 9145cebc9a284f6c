//! Builds the flow graph of a matrix for a fixed, narrow word width such as 16 bits. The graph uses
//! right shifts in place of left shifts, so that its values grow as little as possible.

use super::generator::{Row, generate, rows_of, split_by_symmetry};
use super::program::{FlowGraph, Step, Term};
use crate::matrix::Matrix;

/// A row must be proportional to integers of at most this magnitude. HEVC's entries reach 90.
pub const LARGEST_ENTRY: i32 = 255;

/// Returns a flow graph that computes `matrix`, up to a positive scale factor for each row. Each
/// row must be proportional to a row of integers, and the error is the index of the first that is
/// not.
pub fn graph_of(matrix: &Matrix) -> Result<FlowGraph, usize> {
    let rows = matrix.rows().enumerate().map(|(index, row)| integers(row).ok_or(index));
    Ok(with_right_shifts(&nested(&rows.collect::<Result<Vec<_>, _>>()?)))
}

/// Returns the smallest row of integers that is proportional to `row`, or `None` if that would need
/// an entry above `LARGEST_ENTRY`.
fn integers(row: &[f64]) -> Option<Vec<i32>> {
    let largest = row.iter().fold(0f64, |largest, entry| largest.max(entry.abs()));
    (1..=LARGEST_ENTRY).find_map(|steps| {
        let scaled = row.iter().map(|entry| entry * f64::from(steps) / largest);
        scaled
            .map(|entry| ((entry - entry.round()).abs() < 1e-6).then_some(entry.round() as i32))
            .collect()
    })
}

/// Splits the matrix into its even and odd parts, and generates each part's graph independently. So
/// the graph of a 2N-point matrix that was built from an N-point one contains the N-point graph.
fn nested(rows: &[Vec<i32>]) -> FlowGraph {
    let size = rows.len();
    let halves = split_by_symmetry(&rows_of(rows)).filter(|halves| halves[0].len() == size / 2);
    let Some(halves) = halves else { return generate(rows) };
    let mut graph = FlowGraph::new(size);
    for (half, negative) in halves.into_iter().zip([false, true]) {
        let fold = |at: usize| graph.add(Term::of(at), Term::of(size - 1 - at).scaled(0, negative));
        let folded: Vec<Term> = (0..size / 2).map(fold).collect();
        let inner = nested(&Vec::from_iter(half.iter().map(|row| row.weights.clone())));
        for (Row { output, .. }, term) in half.into_iter().zip(graph.embed(&inner, folded)) {
            graph.outputs[output] = term;
        }
    }
    graph
}

/// Replaces left shifts by right shifts, as in `a + (b >> 1)` for `2a + b`, to limit the growth of
/// the word width. Each output is thereby divided by some power of two.
fn with_right_shifts(graph: &FlowGraph) -> FlowGraph {
    let (mut narrow, mut dropped_bits) = (graph.clone(), vec![0; graph.size]);
    for Step(first, second) in &mut narrow.steps {
        let largest_shift = Step(*first, *second)
            .terms()
            .map(|term| dropped_bits[term.value] + term.shift)
            .max()
            .unwrap_or(0);
        for term in [first].into_iter().chain(second) {
            term.shift += dropped_bits[term.value] - largest_shift;
        }
        dropped_bits.push(largest_shift);
    }
    narrow.outputs.iter_mut().for_each(|term| term.shift = 0);
    narrow
}
