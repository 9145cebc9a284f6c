//! One-dimensional flow graphs, and the ways to get one.

pub mod generator;
pub mod lifting;
pub mod narrow;
pub mod program;
pub mod schedule;
pub mod text;
pub mod undo;
