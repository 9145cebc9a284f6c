//! Vectors of 16-bit lanes, and their transposing loads.

use crate::kernels::lanes::Lanes;
use crate::kernels::vector::operators::operators;
use crate::kernels::vector::traits::Shorts;
use std::arch::aarch64::*;

#[derive(Clone, Copy)]
pub struct S4(pub int16x4_t);
#[derive(Clone, Copy)]
pub struct S8(int16x8_t);

macro_rules! shorts {
    ($name:ident $lanes:literal: $add:ident $sub:ident $neg:ident $shift:ident $rounding_shift:ident $splat:ident $load:ident $store:ident
     $times:ident $fraction:ident $saturating:ident $unsigned:ident $magnitude:ident $as_unsigned:ident $as_signed:ident $least:ident $columns:ident) => {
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

shorts!(S4 4: vadd_s16 vsub_s16 vneg_s16 vshl_s16 vrshl_s16 vdup_n_s16 vld1_s16 vst1_s16 vmul_s16 vqrdmulh_s16 vqadd_s16
    vqadd_u16 vabs_s16 vreinterpret_u16_s16 vreinterpret_s16_u16 vminv_s16 columns_of_4);
shorts!(S8 8: vaddq_s16 vsubq_s16 vnegq_s16 vshlq_s16 vrshlq_s16 vdupq_n_s16 vld1q_s16 vst1q_s16 vmulq_s16 vqrdmulhq_s16 vqaddq_s16
    vqaddq_u16 vabsq_s16 vreinterpretq_u16_s16 vreinterpretq_s16_u16 vminvq_s16 columns_of_8);

/// Zipping row r with row r + N/2, log N times, transposes N rows.
#[inline(always)]
pub unsafe fn transposed_4(mut v: [int16x4_t; 4]) -> [int16x4_t; 4] {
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
unsafe fn columns_of_4(from: *const i16, stride: usize) -> [S4; 8] {
    let columns = transposed_4(std::array::from_fn(|row| vld1_s16(from.add(row * stride))));
    std::array::from_fn(|at| S4(columns[at % 4]))
}

#[inline(always)]
unsafe fn columns_of_8(from: *const i16, stride: usize) -> [S8; 8] {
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
    v.map(S8)
}
