//! The memory between two passes.

use std::mem::MaybeUninit;

/// Room for one block between passes. Each pass writes all that the next one reads.
#[repr(C, align(64))]
pub struct Scratch<const N: usize>(MaybeUninit<[[i16; N]; N]>);

impl<const N: usize> Scratch<N> {
    pub const EMPTY: Self = Self(MaybeUninit::uninit());

    #[inline(always)]
    pub fn start<T>(&mut self) -> *mut T {
        if N >= 16 {
            align_the_stack();
        }
        self.0.as_mut_ptr().cast()
    }
}

/// The compiler may keep the scratch in registers, and then spills them to a stack that it has not aligned.
/// In some processes those spills straddle two pages, and the kernel takes half as long again.
#[inline(always)]
fn align_the_stack() {
    #[repr(align(64))]
    struct Aligned(#[expect(dead_code)] MaybeUninit<u8>);
    std::hint::black_box(&mut Aligned(MaybeUninit::uninit()));
}
