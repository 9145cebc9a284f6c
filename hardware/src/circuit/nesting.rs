//! Whether a large graph, with zeros on its spare inputs, gives a small one's results to the bit.

use sklt_graph::{Direction, FlowGraph, Step, Term};
use std::collections::{BTreeMap, HashMap};

/// A weighted sum of unknowns: the inputs, and the results of right shifts.
type Form = BTreeMap<usize, i64>;

/// The distances between the small graph's inputs, and between its outputs, among the large one's.
/// Its samples are the first ones, and its frequencies are spread evenly.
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

/// Whether `large` can do the work of `small`, if both run on the same kind of wires.
pub fn contains(large: &FlowGraph, small: &FlowGraph, direction: Direction) -> bool {
    let Strides { inputs, outputs } = Strides::of(large.size, small.size, direction);
    let mut shifts = HashMap::new();
    let own = forms(small, small.size, 1, &mut shifts);
    let hosted = forms(large, small.size, inputs, &mut shifts);
    own.iter().zip(hosted.iter().step_by(outputs)).all(|(a, b)| a == b)
}

/// Returns the forms of the outputs, with `count` inputs that are not zero. `shifts` numbers each right shift of a form.
fn forms(
    graph: &FlowGraph,
    count: usize,
    stride: usize,
    shifts: &mut HashMap<(Form, i32), usize>,
) -> Vec<Form> {
    let input = |at: usize| {
        Form::from_iter(
            (at.is_multiple_of(stride) && at / stride < count).then_some((at / stride, 1)),
        )
    };
    let mut values: Vec<Form> = (0..graph.size).map(input).collect();
    let outputs = graph.outputs.iter().map(|&term| Step(term, None));
    for step in graph.steps.iter().copied().chain(outputs) {
        let mut sum = Form::new();
        for Term { value, shift, negative } in step.terms() {
            let mut form = values[value].clone();
            if shift < 0 && !form.is_empty() {
                let next = count + shifts.len();
                form = Form::from([(*shifts.entry((form, shift)).or_insert(next), 1)]);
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
