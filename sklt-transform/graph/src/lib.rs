//! Flow graphs and datapaths. The operation counts, the Verilog and the software kernels of a
//! transform are all derived from this one description.
//!
//! A *flow graph* is a 1-D transform written as additions and shifts. A *datapath* is the 2-D
//! transform in integers: two passes of a flow graph, with scaling, rounding and clipping. "A
//! forward" and "an inverse" are short for a forward and an inverse transform. "The paper" is the
//! one on the signed KLT, by Radünz, da Silveira, Bayer and Cintra.
//!
//! This crate is internal to sklt's other crates, including the build script of `sklt-transform`,
//! and may change in any release.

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
