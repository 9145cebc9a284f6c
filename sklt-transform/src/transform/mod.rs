//! One block size's forward and inverse. Each is defined by a table or by a flow graph.

mod builtin;
mod cost;
mod pair;
mod reduced;
mod standard;
mod tables;

pub use cost::Cost;
pub(crate) use tables::{Usage, forward_table};

pub use pair::Transform;
