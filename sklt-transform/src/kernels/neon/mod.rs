//! NEON, which every 64-bit ARM has.
//!
//! # Safety
//! See the `vector` module.

#![allow(unsafe_code, unsafe_op_in_unsafe_fn)]
#![allow(clippy::needless_range_loop, reason = "as in the vector module")]

mod pairs;
mod shorts;

use super::routine::{Ready, Routine, entry_point};
use super::strategy::Strategy;
use shorts::{I16x4, I16x8};

entry_point!(neon);

pub struct Neon;

macro_rules! strategies {
    ($($size:literal: $shorts:ty),*) => {$(
        impl Strategy<$size> for Neon {
            type Shorts = $shorts;
            type Pairs = pairs::NeonPairs;

            fn with_constants<R: Routine>(constants: R::Constants) -> Ready {
                neon::<R>(constants)
            }
        }
    )*};
}

strategies!(4: I16x4, 8: I16x8, 16: I16x8, 32: I16x8);
