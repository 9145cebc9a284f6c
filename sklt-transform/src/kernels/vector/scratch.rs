//! The memory between two passes.

use std::mem::MaybeUninit;

/// Room for one block between passes. Each pass writes all that the next one reads.
#[repr(C, align(64))]
pub struct Scratch<const N: usize>(MaybeUninit<[[i16; N]; N]>);

impl<const N: usize> Scratch<N> {
    pub const EMPTY: Self = Self(MaybeUninit::uninit());

    #[inline(always)]
    pub fn start<T>(&mut self) -> *mut T {
        self.0.as_mut_ptr().cast()
    }
}
