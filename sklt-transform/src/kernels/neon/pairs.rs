//! NEON's vector for the multiply-add routines.

use crate::kernels::vector::traits::Pairs;
use std::arch::aarch64::*;

#[derive(Clone, Copy)]
pub struct NeonPairs(int32x4_t);

impl NeonPairs {
    #[inline(always)]
    unsafe fn shorts(self) -> int16x8_t {
        vreinterpretq_s16_s32(self.0)
    }

    #[inline(always)]
    unsafe fn of_shorts(shorts: int16x8_t) -> Self {
        Self(vreinterpretq_s32_s16(shorts))
    }

    #[inline(always)]
    unsafe fn zipped(first: int16x4_t, second: int16x4_t) -> Self {
        Self::of_shorts(vcombine_s16(vzip1_s16(first, second), vzip2_s16(first, second)))
    }
}

impl Pairs for NeonPairs {
    const LANES: usize = 4;

    #[inline(always)]
    unsafe fn splat(pair: i32) -> Self {
        Self(vdupq_n_s32(pair))
    }
    #[inline(always)]
    unsafe fn load(from: *const i32) -> Self {
        Self(vld1q_s32(from))
    }
    #[inline(always)]
    unsafe fn store(self, to: *mut i32) {
        to.cast::<Self>().write_unaligned(self)
    }
    #[inline(always)]
    unsafe fn add(self, other: Self) -> Self {
        Self(vaddq_s32(self.0, other.0))
    }
    #[inline(always)]
    unsafe fn sub(self, other: Self) -> Self {
        Self(vsubq_s32(self.0, other.0))
    }
    #[inline(always)]
    unsafe fn shift_right(self, counts: Self) -> Self {
        Self(vshlq_s32(self.0, vnegq_s32(counts.0)))
    }
    #[inline(always)]
    unsafe fn products(a: Self, b: Self) -> Self {
        Self::splat(0).dot(a, b)
    }
    /// One operand is the same in a whole loop and the other in all lanes, so both split cheaply.
    #[inline(always)]
    unsafe fn dot(self, a: Self, b: Self) -> Self {
        let low = vmlal_s16(self.0, vmovn_s32(a.0), vmovn_s32(b.0));
        Self(vmlal_s16(low, vshrn_n_s32::<16>(a.0), vshrn_n_s32::<16>(b.0)))
    }
    #[inline(always)]
    unsafe fn pack(self, other: Self) -> Self {
        Self::of_shorts(vqmovn_high_s32(vqmovn_s32(self.0), other.0))
    }
    #[inline(always)]
    unsafe fn load_pairs(first: *const i16, second: *const i16) -> Self {
        let pairs = Self::zipped(vld1_s16(first), vld1_s16(second)).0;
        Self(vzip1q_s32(pairs, vextq_s32::<2>(pairs, pairs)))
    }
    #[inline(always)]
    unsafe fn zip(self) -> Self {
        Self::zipped(vget_low_s16(self.shorts()), vget_high_s16(self.shorts()))
    }
    #[inline(always)]
    unsafe fn store_halves<const MIRROR: bool>(self, first: *mut i16, second: *mut i16) {
        let high = vget_high_s16(self.shorts());
        vst1_s16(first, vget_low_s16(self.shorts()));
        vst1_s16(second, if MIRROR { vrev64_s16(high) } else { high });
    }
}
