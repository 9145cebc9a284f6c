//! A set that is ready to run, and its form as bytes. `spec` makes sets from names and files.

mod packed;
mod packed_graph;
mod reader;
mod transforms;

pub use transforms::Set;
pub(crate) use transforms::hevc_transform;
