//! The Verilog of the cores for all sizes.

mod bench;
mod cores;
mod half;
mod stream;
mod transposer;

pub use cores::write;
pub(crate) use half::{half, part};
pub(crate) use transposer::{bank, transposer};
