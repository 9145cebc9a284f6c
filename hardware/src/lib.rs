//! Transforms as hardware: their share of the anchor's cost, their Verilog, and the search for cheap
//! ones. It serves the `sklt` command alone.

#![doc(hidden)]

pub mod design;
mod share;
pub mod verilog;

pub use share::SetCost;
