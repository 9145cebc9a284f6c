//! One block size's forward and inverse. Each is defined by a table or by a flow graph.

mod builtin;
mod cost;
mod pair;
mod standard;
mod tables;

pub use cost::Cost;
#[cfg(feature = "set-file")]
pub(crate) use tables::Usage;

pub use pair::Transform;
