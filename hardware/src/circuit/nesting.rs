//! Decides whether a large flow graph, with zeros on its unused inputs, computes a smaller one
//! bit-exactly, so that both can share their adders. Both graphs are evaluated symbolically, and
//! their outputs are compared.

use sklt_graph::{Direction, FlowGraph, Step, Term};
use std::collections::{BTreeMap, HashMap};

/// A weighted sum of symbols, as a map from each symbol's number to its weight. The symbols are the
/// inputs and the results of right shifts, which round and so are not linear.
type LinearForm = BTreeMap<usize, i64>;

/// The spacing of the small graph's inputs and outputs among those of the large graph. Samples
/// occupy the first positions, with a stride of 1. Coefficient k of the small transform is
/// coefficient k · large / small of the large one.
pub struct Strides {
    pub inputs: usize,
    pub outputs: usize,
}

impl Strides {
    pub fn of(large: usize, small: usize, direction: Direction) -> Self {
        match direction {
            Direction::Forward => Self { inputs: 1, outputs: large / small },
            Direction::Inverse => Self { inputs: large / small, outputs: 1 },
        }
    }
}

/// Says whether `large` computes `small` bit-exactly, provided that both use the same word width
/// and rounding.
pub fn contains(large: &FlowGraph, small: &FlowGraph, direction: Direction) -> bool {
    let Strides { inputs, outputs } = Strides::of(large.size, small.size, direction);
    let mut shifts = HashMap::new();
    let small_outputs = forms(small, small.size, 1, &mut shifts);
    let large_outputs = forms(large, small.size, inputs, &mut shifts);
    small_outputs.iter().zip(large_outputs.iter().step_by(outputs)).all(|(a, b)| a == b)
}

/// Evaluates a graph symbolically, and returns its outputs. It has `count` symbolic inputs,
/// `stride` apart, and its other inputs are zero. `shifts` assigns a symbol to each distinct right
/// shift of a form. Graphs that are to be compared must share it.
fn forms(
    graph: &FlowGraph,
    count: usize,
    stride: usize,
    shifts: &mut HashMap<(LinearForm, i32), usize>,
) -> Vec<LinearForm> {
    let input = |at: usize| {
        LinearForm::from_iter(
            (at.is_multiple_of(stride) && at / stride < count).then_some((at / stride, 1)),
        )
    };
    let mut values: Vec<LinearForm> = (0..graph.size).map(input).collect();
    let outputs = graph.outputs.iter().map(|&term| Step(term, None));
    for step in graph.steps.iter().copied().chain(outputs) {
        let mut sum = LinearForm::new();
        for Term { value, shift, negative } in step.terms() {
            let mut form = values[value].clone();
            if shift < 0 && !form.is_empty() {
                let next = count + shifts.len();
                form = LinearForm::from([(*shifts.entry((form, shift)).or_insert(next), 1)]);
            }
            let factor = if negative { -1i64 } else { 1 } << shift.max(0);
            for (unknown, weight) in form {
                let total = sum.entry(unknown).or_default();
                *total = total.wrapping_add(weight.wrapping_mul(factor));
            }
        }
        sum.retain(|_, weight| *weight != 0);
        values.push(sum);
    }
    values.split_off(graph.size + graph.steps.len())
}
