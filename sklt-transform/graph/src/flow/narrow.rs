//! The flow graph of a matrix, for wires of a fixed width.

use super::generator::{Row, generate, rows_of, split_by_symmetry};
use super::program::{FlowGraph, Step, Term};
use crate::matrix::Matrix;

/// HEVC's own matrix stays below this.
pub const LARGEST_ENTRY: i32 = 255;

/// A graph whose outputs are positive multiples of the matrix's, if each row is a multiple of
/// integers. The error is the first row that is not.
pub fn graph_of(matrix: &Matrix) -> Result<FlowGraph, usize> {
    let rows = matrix.rows().enumerate().map(|(index, row)| integers(row).ok_or(index));
    Ok(with_right_shifts(&nested(&rows.collect::<Result<Vec<_>, _>>()?)))
}

fn integers(row: &[f64]) -> Option<Vec<i32>> {
    let largest = row.iter().fold(0f64, |largest, entry| largest.max(entry.abs()));
    (1..=LARGEST_ENTRY).find_map(|steps| {
        let scaled = row.iter().map(|entry| entry * f64::from(steps) / largest);
        scaled
            .map(|entry| ((entry - entry.round()).abs() < 1e-6).then_some(entry.round() as i32))
            .collect()
    })
}

/// Each half gets the graph that it would get by itself, so a doubled matrix contains the smaller one.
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

/// Turns `2a + b` into `a + (b >> 1)`, so that words grow no more than they must.
fn with_right_shifts(graph: &FlowGraph) -> FlowGraph {
    let (mut narrow, mut dropped) = (graph.clone(), vec![0; graph.size]);
    for Step(first, second) in &mut narrow.steps {
        let most = Step(*first, *second)
            .terms()
            .map(|term| dropped[term.value] + term.shift)
            .max()
            .unwrap_or(0);
        for term in [first].into_iter().chain(second) {
            term.shift += dropped[term.value] - most;
        }
        dropped.push(most);
    }
    narrow.outputs.iter_mut().for_each(|term| term.shift = 0);
    narrow
}
