//! AVX2 and AVX-512: the vector types, the entry points, and the kernels that are written by hand.
//!
//! # Safety
//! See the `vector` module.

#![allow(unsafe_code, unsafe_op_in_unsafe_fn)]
#![allow(clippy::needless_range_loop, reason = "closures would not inherit the target features")]

pub mod eight;
pub mod folded;
pub mod four;
pub mod ints;
pub mod large;
mod shorts;
pub mod shuffled;
mod unroll;
mod words;

pub use shorts::{Blended16, X4, X8, X16, X32};
pub use words::Zmm;

use super::routine::entry_point;

pub type Avx2Words = words::Ymm<false>;
/// 256 bits, with AVX-512's instructions.
pub type Avx512Words = words::Ymm<true>;

entry_point!(avx2 #[target_feature(enable = "avx2")]);
entry_point!(avx512 #[target_feature(enable = "avx2,avx512f,avx512bw,avx512dq,avx512vl,avx512vnni")]);
