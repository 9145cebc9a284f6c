//! The Verilog of the cores for all sizes.

mod cores;
mod half;
mod memory;
mod stream;
mod top;

pub use cores::{StreamBlock, modules, write};
pub(crate) use half::{half, part};
pub(crate) use memory::{bank, transposer};
