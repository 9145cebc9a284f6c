//! A vector of four 32-bit lanes, for flow graphs and for the dense kernels.

use super::shorts::{S4, transposed_4};
use crate::kernels::lanes::Lanes;
use crate::kernels::vector::operators::operators;
use crate::kernels::vector::traits::{Ints, Shorts, Widened, Words};
use std::arch::aarch64::*;
use std::array::from_fn;

#[derive(Clone, Copy)]
pub struct I4(int32x4_t);

operators!(I4: |a, b| vaddq_s32(a.0, b.0), vsubq_s32(a.0, b.0), vnegq_s32(a.0),
    vshlq_s32(a.0, vdupq_n_s32(b as i32)), vshlq_s32(a.0, vdupq_n_s32(-(b as i32))));

impl Lanes for I4 {}

impl I4 {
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

impl Ints for I4 {
    const LANES: usize = 4;

    #[inline(always)]
    unsafe fn load_columns(from: *const i32, stride: usize) -> [Self; 4] {
        let mut v: [int32x4_t; 4] = from_fn(|row| vld1q_s32(from.add(row * stride)));
        for _ in 0..2 {
            v = [
                vzip1q_s32(v[0], v[2]),
                vzip2q_s32(v[0], v[2]),
                vzip1q_s32(v[1], v[3]),
                vzip2q_s32(v[1], v[3]),
            ];
        }
        v.map(Self)
    }
}

impl Widened for I4 {
    #[inline(always)]
    unsafe fn splat(value: i32) -> Self {
        Self(vdupq_n_s32(value))
    }

    #[inline(always)]
    unsafe fn load_short_columns(from: *const i16, stride: usize) -> [Self; 8] {
        let halves = [S4::load_columns(from, stride), S4::load_columns(from.add(4), stride)];
        from_fn(|at| Self(vmovl_s16(halves[at / 4][at % 4].0)))
    }

    #[inline(always)]
    unsafe fn load_shorts(from: *const i16) -> Self {
        Self(vmovl_s16(vld1_s16(from)))
    }

    #[inline(always)]
    unsafe fn store_shorts(self, to: *mut i16) {
        vst1_s16(to, vqmovn_s32(self.0))
    }

    #[inline(always)]
    unsafe fn store_short_columns(columns: [Self; 8], to: *mut i16, stride: usize) {
        for half in 0..2 {
            let rows = transposed_4(from_fn(|at| vqmovn_s32(columns[4 * half + at].0)));
            for row in 0..4 {
                vst1_s16(to.add(row * stride + 4 * half), rows[row]);
            }
        }
    }

    #[inline(always)]
    unsafe fn times(self, other: Self) -> Self {
        Self(vmulq_s32(self.0, other.0))
    }
}

impl Words for I4 {
    const LANES: usize = 4;

    #[inline(always)]
    unsafe fn splat(word: i32) -> Self {
        Self(vdupq_n_s32(word))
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
        self + other
    }
    #[inline(always)]
    unsafe fn sub(self, other: Self) -> Self {
        self - other
    }
    #[inline(always)]
    unsafe fn shift_right(self, counts: Self) -> Self {
        Self(vshlq_s32(self.0, vnegq_s32(counts.0)))
    }
    #[inline(always)]
    unsafe fn products(a: Self, b: Self) -> Self {
        <Self as Words>::splat(0).dot(a, b)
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
