//! The Verilog of a circuit, and its synthesis. It serves the `sklt` command alone.

#![doc(hidden)]

pub mod synth;
pub mod verilog;
