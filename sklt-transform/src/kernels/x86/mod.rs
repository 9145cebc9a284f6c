//! AVX2 and AVX-512: the vector types, the entry points, and the kernels that are written by hand.
//!
//! # Safety
//! See the `vector` module.

#![allow(unsafe_code, unsafe_op_in_unsafe_fn)]
#![allow(clippy::needless_range_loop, reason = "closures would not inherit the target features")]

mod eight;
mod folded;
mod four;
mod pairs;
mod rotated;
mod shorts;
mod shuffled;
mod sparse_eight;
mod strategy;
mod unroll;

pub use strategy::{Avx2, Avx512};
