//! What one N-point transform costs in operations and in hardware.

use super::pair::Transform;
use crate::Program;
use sklt_graph::{Definition, Direction, FlowGraph, Scaling, TableGraph, Term};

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
        let (whole, reduction) = definition.parts();
        let depth = reduction.inner_depth(8);
        let (program, path, scaled) = match whole {
            Definition::Table(table) => {
                let folded = table
                    .may_scale
                    .then(|| TableGraph::folded(&table.bases(), table.direction, depth));
                match folded.flatten() {
                    Some((program, path)) => (program, path, true),
                    None => {
                        let graph = table.graph()?;
                        (graph.program.clone(), graph.datapath(depth), graph.scales.is_some())
                    }
                }
            }
            _ => {
                let wired = whole.graph()?;
                (
                    wired.program.clone(),
                    wired.datapath(depth),
                    !matches!(wired.scaling(), Scaling::Shift(_)),
                )
            }
        };
        let mut program =
            if reduction.kept < program.size { program.pruned(reduction.kept) } else { program };
        if reduction.is_low_pass {
            let mut wider = FlowGraph::new(2 * program.size);
            let sums = Vec::from_iter(
                (0..program.size).map(|at| wider.add(Term::of(2 * at), Term::of(2 * at + 1))),
            );
            wider.outputs = wider.embed(&program, sums);
            program = wider;
        }
        Some(Self::of_graph(program, reduction.apply(path).adder_bits(), scaled))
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
