//! A core as a netlist of operations on whole values. Its Verilog and its estimate both read this.
//!
//! A core is a half, a transposer and another half. A half is one pass with its scales and rounding.
//! A folded core has only one half, through which each block goes twice.

mod activity;
mod core;
mod half;
mod nesting;
mod netlist;
mod pipeline;
mod pointwise;

pub use self::core::{Core, Options, Ram, Route, Structure, anchors_stage};
pub use half::{Half, Way};
pub use netlist::{Modes, Node, Operation, Part, SECOND_PASS, Section};
pub use pipeline::{ADDER, Pipeline};
