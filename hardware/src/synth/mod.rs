//! Synthesis of the unified cores with Yosys, piece by piece.

mod cells;
mod flow;
mod liberty;
mod target;
mod yosys;

pub use flow::{Figures, Flow, Measured, Synthesis};
pub use liberty::Library;
pub use target::{Fpga, Resources, Target};
pub use yosys::{Piece, Yosys};
