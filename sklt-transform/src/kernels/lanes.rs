//! The traits over which a compiled flow graph is written, so that one text serves every vector.

#![allow(unsafe_code)]

use std::ops::{Add, Neg, Shl, Shr, Sub};

/// A vector that a fast algorithm can run on. Sums wrap.
pub trait Lanes:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Neg<Output = Self>
    + Shl<usize, Output = Self>
    + Shr<usize, Output = Self>
{
    /// A right shift by at least one bit that rounds halves up, and cannot overflow.
    #[inline(always)]
    fn rounded(self, bits: usize) -> Self {
        (self >> (bits - 1)) - (self >> bits)
    }
}

/// Where a graph gets its inputs and leaves its outputs. It asks for each as late, and gives each as
/// early, as it can, so that few values wait in registers.
///
/// # Safety
/// An implementation reads and writes raw memory. So the caller keeps `group` and `at` within the
/// N points that the ports were made for, and obeys the condition of the `vector` module.
pub trait Ports<L> {
    /// Returns input `8 * group` and the seven after it. With 4 points, the last four mean nothing.
    unsafe fn inputs(&mut self, group: usize) -> [L; 8];
    unsafe fn output(&mut self, at: usize, value: L);
}

/// A one-dimensional fast algorithm.
pub trait Network<const N: usize> {
    /// # Safety
    /// `ports` were made for N points.
    unsafe fn run<L: Lanes>(ports: &mut impl Ports<L>);
}
