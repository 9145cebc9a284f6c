//! Operand isolation: finds the values of a shared graph that should be forced to zero in some
//! modes, to save switching energy.
//!
//! A small block runs on the graph of a large one, with zeros on the unused inputs. Its samples
//! then also flow into the odd parts of the larger sizes, whose results are not used. Those adders
//! would switch for nothing, so an AND gate zeroes the first value on each such path in the modes
//! that do not need it.

use super::nesting::Strides;
use super::netlist::Modes;
use sklt_graph::{Direction, FlowGraph};

/// Gating a value takes about a third of the energy of an adder, so it pays only if at least this
/// many adders depend on the value.
const FEWEST_GATED_STEPS: usize = 4;

pub struct Activity {
    /// For each value that is to be gated, the modes that need it.
    pub gates: Vec<Option<Modes>>,
    /// For each value, the smallest block size at which the value is needed and all operands of its
    /// step can be nonzero. This size decides in which section of the Verilog module the step is
    /// written.
    pub sizes: Vec<usize>,
}

impl Activity {
    /// Finds the values to gate in `graph`. `users` gives, for each transform that runs on the
    /// graph, the modes that select the transform and its size.
    pub fn of(graph: &FlowGraph, users: &[(Modes, usize)], direction: Direction) -> Self {
        let count = graph.size + graph.steps.len();
        let (mut needed, mut active) = (vec![0; count], vec![0; count]);
        for &(modes, size) in users {
            let strides = Strides::of(graph.size, size, direction);
            let outputs = graph.outputs.iter().step_by(strides.outputs).take(size).copied();
            for (needed, is_needed) in needed.iter_mut().zip(graph.feeding(outputs)) {
                *needed |= if is_needed { modes } else { 0 };
            }
            active
                .iter_mut()
                .step_by(strides.inputs)
                .take(size)
                .for_each(|active| *active |= modes);
        }
        // This counts the steps that depend on each value, up to the threshold. A step that is
        // reached by two paths counts twice, which is accurate enough here.
        let mut downstream_steps = vec![0; count];
        for (index, step) in graph.steps.iter().enumerate().rev() {
            let steps_fed = 1 + downstream_steps[graph.size + index];
            step.terms().for_each(|term| {
                downstream_steps[term.value] =
                    FEWEST_GATED_STEPS.min(downstream_steps[term.value] + steps_fed)
            });
        }
        let (mut gates, mut sizes) = (vec![None; count], vec![graph.size; count]);
        for (value, step) in (graph.size..).zip(&graph.steps) {
            let working =
                step.terms().fold(needed[value], |modes, term| modes & active[term.value]);
            let working = users.iter().filter(|user| user.0 & working != 0);
            sizes[value] = working.map(|user| user.1).min().unwrap_or(graph.size);
            active[value] = step.terms().fold(0, |modes, term| modes | active[term.value]);
            if active[value] & !needed[value] != 0 && downstream_steps[value] >= FEWEST_GATED_STEPS
            {
                gates[value] = Some(needed[value]);
                active[value] &= needed[value];
            }
        }
        Self { gates, sizes }
    }
}
