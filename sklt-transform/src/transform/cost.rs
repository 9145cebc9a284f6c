//! What one N-point transform costs in operations and in hardware.

use super::pair::Transform;
use crate::Program;
use sklt_graph::{Definition, Direction, FlowGraph, Scaling, TableGraph};

/// One direction of a transform as additions and shifts. Rounding is not counted.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cost {
    /// Additions and subtractions in one dimension.
    pub additions: usize,
    /// Shifts by a constant.
    pub shifts: usize,
    /// Multiplications by constants that are no power of two. Only a table without a `program` has any.
    pub multiplications: usize,
    /// Whether coefficients need one scale each besides. The counts here leave those out.
    pub scaled: bool,
    /// The multiplierless algorithm. Only a singular table, which a stream may hold, has none.
    pub program: Option<Program>,
    /// The widths of all adders' results in one row pass and one column pass, for 8-bit video.
    pub adder_bits: usize,
    /// The longest chain of adders in one pass.
    pub depth: usize,
}

impl Transform {
    /// The cost of the forward, if there is one.
    pub fn forward_cost(&self) -> Option<Cost> {
        Cost::of(self.definition(Direction::Forward)?)
    }

    /// The cost of the inverse.
    pub fn inverse_cost(&self) -> Cost {
        let definition = &self.inverse().definition;
        Cost::of(definition).unwrap_or_else(|| {
            let [additions, shifts, multiplications] =
                definition.table().map(|table| table.with_multipliers()).unwrap_or_default();
            Cost {
                additions,
                shifts,
                multiplications,
                scaled: false,
                program: None,
                adder_bits: 0,
                depth: 0,
            }
        })
    }
}

impl Cost {
    fn of(definition: &Definition) -> Option<Self> {
        let table = match definition {
            Definition::Graph(wired) => {
                return Some(Self::of_graph(
                    wired.program.clone(),
                    wired.datapath(8).adder_bits(),
                    !matches!(wired.scaling(), Scaling::Shift(_)),
                ));
            }
            Definition::Table(table) => table,
        };
        if let Some((program, adder_bits)) =
            table.may_scale.then(|| TableGraph::folded(&table.bases(), table.direction)).flatten()
        {
            return Some(Self::of_graph(program, adder_bits, true));
        }
        let graph = table.graph()?;
        Some(Self::of_graph(
            graph.program.clone(),
            graph.datapath(8).adder_bits(),
            graph.scales.is_some(),
        ))
    }

    fn of_graph(program: FlowGraph, adder_bits: usize, scaled: bool) -> Self {
        Self {
            additions: program.additions(),
            shifts: program.shifts(),
            multiplications: 0,
            scaled,
            adder_bits,
            depth: program.depth(),
            program: Some(Program(program)),
        }
    }
}
