//! The Verilog of the cores for all sizes.

mod cores;
mod half;
mod memory;
mod stream;

pub use cores::write;
pub(crate) use half::{half, part};
pub(crate) use memory::{bank, transposer};
