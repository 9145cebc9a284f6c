//! The kernels of flow graphs on 32-bit wires, in safe and portable Rust.

mod block;
mod factored;
mod interpreter;
mod wired;

pub use block::{Block, Pass, Plain};
pub use factored::{CommonFactors, Factored};
pub use interpreter::{Interpreter, Transpose, is_simple};
pub use wired::Scaled;
