//! A transform core as a word-level netlist, from which both its Verilog and the estimate of its
//! area are made.
//!
//! A 2-D transform is two 1-D passes with a transposition between them. A *half* is the circuit of
//! one pass, with its scaling and rounding. So a core is a half, a transposer and another half. A
//! folded core has only one half, through which each block goes twice.
//!
//! A *line* is a row or a column of a block, and one line enters a half in each clock. A *lane*
//! carries one value of the line. A *mode* selects the transform, by the block's size and by
//! whether it is intra luma.

mod activity;
mod core;
mod half;
mod nesting;
mod netlist;
mod pipeline;
mod pointwise;

pub use self::core::{Core, CoreTransform, Options, Ram, Structure, anchor_stage_delay};
pub use half::{Half, HalfPath};
pub use netlist::{Modes, Node, Operation, Part, SECOND_PASS, Section};
pub use pipeline::{ADDER, Pipeline};
