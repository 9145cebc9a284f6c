//! Flow graphs and datapaths: the one description from which costs, Verilog and kernels come.
//!
//! It serves `sklt-transform` and that crate's build script, and may change in any release.

#![doc(hidden)]

pub mod families;
mod flow;
pub mod frequency;
pub mod literature;
mod matrix;
mod path;

pub use flow::{generator, lifting, program::*, schedule, text, undo};
pub use matrix::{Matrix, norm};
pub use path::{datapath::*, table::*, widths::*, wired::*};
