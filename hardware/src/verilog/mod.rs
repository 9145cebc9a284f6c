//! Synthesisable Verilog, with a test bench whose vectors come from the kernels.
//!
//! Every adder, multiplier and rounding is a node of a `circuit::Half`, and `writer` is the one way
//! from a node to Verilog. `unified` and `one_size` differ only in the ports that they put around it.

mod bench;
mod formula;
mod module;
pub mod one_size;
pub(crate) mod transposer;
pub mod unified;
mod vectors;
mod writer;

pub use module::{File, identifier};
