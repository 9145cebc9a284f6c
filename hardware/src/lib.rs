//! Transforms as hardware: their circuits, what those cost, their Verilog and its synthesis, and the search for cheap ones.
//! It serves the `sklt` command alone.

#![doc(hidden)]

pub mod circuit;
pub mod design;
mod estimate;
mod share;
pub mod synth;
pub mod verilog;

pub use estimate::Shares;
pub use share::SetCost;
