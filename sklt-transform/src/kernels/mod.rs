//! The 2-D kernels, and the choice among them. `plain` defines every result.

mod constants;
mod entry;
mod plain;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use constants::{Constants, Direction};
pub use entry::Kernel;

use crate::Level;
use entry::Entry;
use std::ops::{Add, Neg, Shl, Shr, Sub};

#[cfg(not(target_arch = "x86_64"))]
use entry::{Points, Shape};
#[cfg(target_arch = "x86_64")]
use x86::{Points, Shape};

/// Numbers that a fast algorithm can run on: one at a time, or a vector of them. Sums wrap.
pub trait Lanes:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Neg<Output = Self>
    + Shl<usize, Output = Self>
    + Shr<usize, Output = Self>
{
}

impl Lanes for std::num::Wrapping<i32> {}

/// A one-dimensional fast algorithm.
pub trait Network<const N: usize> {
    fn run<L: Lanes>(inputs: [L; N]) -> [L; N];
}

/// Gives a kernel's function for a level.
pub type Select = fn(Level) -> Entry;

pub mod networks {
    use super::{Lanes, Network, Select};

    include!(concat!(env!("OUT_DIR"), "/networks.rs"));
}

macro_rules! select {
    ($level:expr, $plain:ty, $vector:ident $(, $parameter:tt)*) => {
        match $level {
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 | Level::Avx512 => x86::$vector::<$($parameter,)* N>($level),
            _ => entry::plain::<$plain, N>,
        }
    };
}

fn signs<P: Network<N>, const N: usize>(level: Level) -> Entry
where
    Points<N>: Shape,
{
    select!(level, plain::Signs<P>, signs, P)
}

fn lifted_forward<P: Network<N>, const N: usize>(level: Level) -> Entry
where
    Points<N>: Shape,
{
    select!(level, plain::LiftedForward<P>, lifted_forward, P)
}

fn lifted_inverse<P: Network<N>, const N: usize>(level: Level) -> Entry
where
    Points<N>: Shape,
{
    select!(level, plain::LiftedInverse<P>, lifted_inverse, P)
}

fn dense_forward<const N: usize>(level: Level) -> Entry
where
    Points<N>: Shape,
{
    select!(level, plain::DenseForward, dense_forward)
}

fn dense_inverse<const SYMMETRIC: bool, const N: usize>(level: Level) -> Entry
where
    Points<N>: Shape,
{
    select!(level, plain::DenseInverse, dense_inverse, SYMMETRIC)
}

/// The kernel that multiplies by the table in `constants`.
pub fn dense(constants: &Constants) -> Select {
    fn sized<const N: usize>(constants: &Constants) -> Select
    where
        Points<N>: Shape,
    {
        match constants.direction {
            Direction::Forward => dense_forward::<N>,
            Direction::Inverse if constants.is_symmetric() => dense_inverse::<true, N>,
            Direction::Inverse => dense_inverse::<false, N>,
        }
    }
    match constants.size {
        4 => sized::<4>(constants),
        8 => sized::<8>(constants),
        16 => sized::<16>(constants),
        _ => sized::<32>(constants),
    }
}
