//! Synthesis of the unified cores with Yosys, piece by piece.

mod cells;
mod flow;
mod target;
mod yosys;

pub use flow::{Figures, Flow, Measured, Synthesis};
pub use target::{Fpga, Resources, Target, time_unit};
pub use yosys::{Piece, Yosys};
