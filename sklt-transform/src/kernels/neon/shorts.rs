//! NEON's vectors of four and of eight 16-bit lanes, and the loads that transpose a block.

use crate::kernels::lanes::Lanes;
use crate::kernels::vector::operators::operators;
use crate::kernels::vector::traits::Shorts;
use std::arch::aarch64::*;

#[derive(Clone, Copy)]
pub struct I16x4(int16x4_t);
#[derive(Clone, Copy)]
pub struct I16x8(int16x8_t);

/// Implements `Shorts` for a vector type. The two types differ only in the names of their intrinsics.
macro_rules! shorts {
    ($name:ident, lanes: $lanes:literal,
     add: $add:ident, sub: $sub:ident, neg: $neg:ident, shift: $shift:ident, rounding_shift: $rounding_shift:ident,
     splat: $splat:ident, load: $load:ident, store: $store:ident, load_columns: $columns:ident,
     times: $times:ident, times_fraction: $fraction:ident, saturating_add: $saturating:ident,
     unsigned_saturating_add: $unsigned:ident, magnitude: $magnitude:ident,
     as_unsigned: $as_unsigned:ident, as_signed: $as_signed:ident, least_lane: $least:ident) => {
        operators!($name: |a, b| $add(a.0, b.0), $sub(a.0, b.0), $neg(a.0), $shift(a.0, $splat(b as i16)), $shift(a.0, $splat(-(b as i16))));

        impl Lanes for $name {
            #[inline(always)]
            fn rounded(self, bits: usize) -> Self {
                // SAFETY: see this folder's condition.
                Self(unsafe { $rounding_shift(self.0, $splat(-(bits as i16))) })
            }
        }

        impl Shorts for $name {
            const LANES: usize = $lanes;

            #[inline(always)]
            unsafe fn splat(value: i16) -> Self {
                Self($splat(value))
            }
            #[inline(always)]
            unsafe fn load(from: *const i16) -> Self {
                Self($load(from))
            }
            #[inline(always)]
            unsafe fn store(self, to: *mut i16) {
                $store(to, self.0)
            }
            #[inline(always)]
            unsafe fn load_columns(from: *const i16, stride: usize) -> [Self; 8] {
                $columns(from, stride)
            }
            #[inline(always)]
            unsafe fn times(self, other: Self) -> Self {
                Self($times(self.0, other.0))
            }
            #[inline(always)]
            unsafe fn times_fraction(self, other: Self) -> Self {
                Self($fraction(self.0, other.0))
            }
            #[inline(always)]
            unsafe fn saturating_add(self, other: Self) -> Self {
                Self($saturating(self.0, other.0))
            }
            #[inline(always)]
            unsafe fn add_magnitude(self, other: Self) -> Self {
                Self($as_signed($unsigned($as_unsigned(self.0), $as_unsigned($magnitude(other.0)))))
            }
            #[inline(always)]
            unsafe fn any_negative(self) -> bool {
                $least(self.0) < 0
            }
        }
    };
}

shorts!(I16x4, lanes: 4,
    add: vadd_s16, sub: vsub_s16, neg: vneg_s16, shift: vshl_s16, rounding_shift: vrshl_s16,
    splat: vdup_n_s16, load: vld1_s16, store: vst1_s16, load_columns: columns_of_4,
    times: vmul_s16, times_fraction: vqrdmulh_s16, saturating_add: vqadd_s16,
    unsigned_saturating_add: vqadd_u16, magnitude: vabs_s16,
    as_unsigned: vreinterpret_u16_s16, as_signed: vreinterpret_s16_u16, least_lane: vminv_s16);
shorts!(I16x8, lanes: 8,
    add: vaddq_s16, sub: vsubq_s16, neg: vnegq_s16, shift: vshlq_s16, rounding_shift: vrshlq_s16,
    splat: vdupq_n_s16, load: vld1q_s16, store: vst1q_s16, load_columns: columns_of_8,
    times: vmulq_s16, times_fraction: vqrdmulhq_s16, saturating_add: vqaddq_s16,
    unsigned_saturating_add: vqaddq_u16, magnitude: vabsq_s16,
    as_unsigned: vreinterpretq_u16_s16, as_signed: vreinterpretq_s16_u16, least_lane: vminvq_s16);

/// Interleaving each row r with row r + N/2, and doing so log2 N times, transposes N rows.
#[inline(always)]
unsafe fn transposed_4(mut v: [int16x4_t; 4]) -> [int16x4_t; 4] {
    for _ in 0..2 {
        v = [
            vzip1_s16(v[0], v[2]),
            vzip2_s16(v[0], v[2]),
            vzip1_s16(v[1], v[3]),
            vzip2_s16(v[1], v[3]),
        ];
    }
    v
}

#[inline(always)]
unsafe fn columns_of_4(from: *const i16, stride: usize) -> [I16x4; 8] {
    let columns = transposed_4(std::array::from_fn(|row| vld1_s16(from.add(row * stride))));
    std::array::from_fn(|at| I16x4(columns[at % 4]))
}

#[inline(always)]
unsafe fn columns_of_8(from: *const i16, stride: usize) -> [I16x8; 8] {
    let mut v: [int16x8_t; 8] = std::array::from_fn(|row| vld1q_s16(from.add(row * stride)));
    for _ in 0..3 {
        v = std::array::from_fn(|at| {
            if at % 2 == 0 {
                vzip1q_s16(v[at / 2], v[at / 2 + 4])
            } else {
                vzip2q_s16(v[at / 2], v[at / 2 + 4])
            }
        });
    }
    v.map(I16x8)
}
