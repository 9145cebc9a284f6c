//! From a description to a set that runs.

mod entry;
mod flags;
mod graph;
mod label;
mod rows;
mod set;

pub use rows::Rows;
