//! Which steps of a shared graph work in which modes, and so where its inputs should be gated.
//!
//! A small block runs on a large graph with zeros on the spare inputs. Its samples then also pass
//! into the odd parts of the larger sizes, whose results nobody reads. Those adders would switch for
//! nothing, so the first value on each such path is forced to zero in the modes that do not need it.

use super::nesting::Strides;
use super::netlist::Modes;
use sklt_graph::{Direction, FlowGraph};

/// A gate takes about the energy of a third of an adder, so it pays only before several.
const FEWEST_GATED_STEPS: usize = 4;

pub struct Activity {
    /// For each value that is to be gated, the modes that need it.
    pub gates: Vec<Option<Modes>>,
    /// For each value, the smallest size at which its step has work to do.
    pub sizes: Vec<usize>,
}

impl Activity {
    /// `users` are the modes and the size of each transform that runs on `graph`.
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
        // A step that a value reaches by two paths counts twice, which is near enough here.
        let mut reach = vec![0; count];
        for (index, step) in graph.steps.iter().enumerate().rev() {
            let own = 1 + reach[graph.size + index];
            step.terms().for_each(|term| {
                reach[term.value] = FEWEST_GATED_STEPS.min(reach[term.value] + own)
            });
        }
        let (mut gates, mut sizes) = (vec![None; count], vec![graph.size; count]);
        for (value, step) in (graph.size..).zip(&graph.steps) {
            let working =
                step.terms().fold(needed[value], |modes, term| modes & active[term.value]);
            let working = users.iter().filter(|user| user.0 & working != 0);
            sizes[value] = working.map(|user| user.1).min().unwrap_or(graph.size);
            active[value] = step.terms().fold(0, |modes, term| modes | active[term.value]);
            if active[value] & !needed[value] != 0 && reach[value] >= FEWEST_GATED_STEPS {
                gates[value] = Some(needed[value]);
                active[value] &= needed[value];
            }
        }
        Self { gates, sizes }
    }
}
