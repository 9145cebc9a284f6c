//! Divides a half into pipeline stages. All delays are in tenths of the delay of one adder.

use super::half::Half;
use super::netlist::Operation;
use sklt_graph::Step;

pub const ADDER: u32 = 10;

/// Returns the delay of a multiplier, including the lookup of its factor in a table.
pub fn product_delay(factor_bits: u32) -> u32 {
    ADDER + 7 * factor_bits.next_power_of_two().ilog2()
}

fn delay(operation: &Operation) -> u32 {
    match *operation {
        // The delay of an AND gate is counted as part of the adder before the gate. `Previous` is a
        // register that holds a value of an earlier line, so it adds no delay to the current line.
        Operation::Input(_) | Operation::Gate(..) | Operation::Previous(..) => 0,
        Operation::Sum { step: Step(term, None), nearest } => {
            if term.negative || nearest && term.shift < 0 { ADDER / 2 } else { 0 }
        }
        Operation::Sum { .. } => ADDER,
        Operation::Offset(..) => ADDER / 2,
        Operation::Clip(_) | Operation::Select(_) => 3,
        Operation::Product(..) => product_delay(operation.factor_bits()),
    }
}

pub struct Pipeline {
    /// The stage of each node.
    pub stages: Vec<usize>,
    /// The latency in clock cycles, which equals the number of stages, because the last stage also
    /// ends in a register.
    pub latency: usize,
    /// The delay of the slowest stage.
    pub slowest: u32,
}

impl Pipeline {
    /// Returns the pipeline with the fewest stages whose delays are within `budget`, balanced so
    /// that its slowest stage is as fast as possible.
    pub fn new(half: &Half, budget: u32) -> Self {
        let mut best = Self::earliest(half, budget);
        while best.latency > 1 && best.slowest > ADDER {
            let tighter = Self::earliest(half, best.slowest - 1);
            if tighter.latency > best.latency || tighter.slowest >= best.slowest {
                break;
            }
            best = tighter;
        }
        best
    }

    /// Schedules each node as soon as possible, so that a stage is filled up to `budget` before the
    /// next one begins.
    pub fn earliest(half: &Half, budget: u32) -> Self {
        Self::filled(half, budget, delay)
    }

    /// Puts a register after every `adders` adders of a path, and treats all other operations as
    /// having no delay.
    pub fn by_adders(half: &Half, adders: usize) -> Self {
        Self::filled(half, adders.try_into().unwrap_or(u32::MAX), |operation| {
            matches!(operation, Operation::Sum { step: Step(_, Some(_)), .. }).into()
        })
    }

    fn filled(half: &Half, budget: u32, delay: fn(&Operation) -> u32) -> Self {
        let mut ends: Vec<(usize, u32)> = Vec::new();
        for node in &half.nodes {
            let ready = node.operation.terms().iter().map(|term| ends[term.value]).max();
            let ((stage, time), delay) = (ready.unwrap_or_default(), delay(&node.operation));
            let fits = time == 0 || delay == 0 || time + delay <= budget;
            ends.push(if fits { (stage, time + delay) } else { (stage + 1, delay) });
        }
        Self {
            latency: ends.iter().map(|end| end.0 + 1).max().unwrap_or(1),
            slowest: ends.iter().map(|end| end.1).max().unwrap_or(0),
            stages: ends.into_iter().map(|end| end.0).collect(),
        }
    }
}
