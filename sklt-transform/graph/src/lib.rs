//! Flow graphs and datapaths: the one description from which costs, Verilog and kernels come.
//!
//! It serves `sklt-transform` and that crate's build script, and may change in any release.

#![doc(hidden)]

mod designs;
pub mod families;
mod flow;
pub mod frequency;
pub mod literature;
mod matrix;
mod path;

pub use designs::{Design, of_design};
pub use flow::{generator, lifting, narrow, program::*, schedule, text, undo};
pub use matrix::{Matrix, dot, norm};
pub use path::{
    datapath::*, definition::*, direction::*, fitting::*, table::*, widths::*, wired::*,
};
