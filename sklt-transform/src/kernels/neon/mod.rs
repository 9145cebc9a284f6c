//! NEON, which every 64-bit ARM has.
//!
//! # Safety
//! See the `vector` module.

#![allow(unsafe_code, unsafe_op_in_unsafe_fn)]
#![allow(clippy::needless_range_loop, reason = "as in the vector module")]

mod ints;
mod shorts;

pub use ints::I4;
pub use shorts::{S4, S8};
