//! The Verilog of cores for one transform each, which take a row and give a row in every clock.

mod core;
mod cores;
mod stage;

pub use cores::{Sources, Summary, write};
