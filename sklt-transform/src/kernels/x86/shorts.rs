//! Vectors of 16-bit lanes, and their transposing loads.

use super::{lanes, unroll};
use crate::kernels::Lanes;
use std::arch::x86_64::*;

pub trait Shorts: Lanes + std::ops::BitAnd<Output = Self> {
    const LANES: usize;
    unsafe fn splat(value: i16) -> Self;
    unsafe fn store(self, to: *mut i16);
    /// The N columns of `LANES` rows.
    unsafe fn load_columns<const N: usize>(from: *const i16, stride: usize) -> [Self; N];
}

#[derive(Clone, Copy)]
pub struct X4(__m128i);
#[derive(Clone, Copy)]
pub struct X8(__m128i);
#[derive(Clone, Copy)]
pub struct X16(__m256i);
#[derive(Clone, Copy)]
pub struct X32(__m512i);

lanes!(X4, _mm_add_epi16, _mm_sub_epi16, _mm_setzero_si128, _mm_sll_epi16, _mm_sra_epi16);
lanes!(X8, _mm_add_epi16, _mm_sub_epi16, _mm_setzero_si128, _mm_sll_epi16, _mm_sra_epi16);
lanes!(
    X16,
    _mm256_add_epi16,
    _mm256_sub_epi16,
    _mm256_setzero_si256,
    _mm256_sll_epi16,
    _mm256_sra_epi16
);
lanes!(
    X32,
    _mm512_add_epi16,
    _mm512_sub_epi16,
    _mm512_setzero_si512,
    _mm512_sll_epi16,
    _mm512_sra_epi16
);
lanes!(X4, BitAnd bitand Self, |a, b| _mm_and_si128(a.0, b.0));
lanes!(X8, BitAnd bitand Self, |a, b| _mm_and_si128(a.0, b.0));
lanes!(X16, BitAnd bitand Self, |a, b| _mm256_and_si256(a.0, b.0));
lanes!(X32, BitAnd bitand Self, |a, b| _mm512_and_si512(a.0, b.0));

/// Transposes the 8×8 block in each 128 bits of eight vectors, into `$columns[$first..]`.
macro_rules! transpose {
    ($rows:ident => $columns:ident[$first:expr], $($low:ident $high:ident),*) => {{
        let mut v = $rows;
        $(v = [
            $low(v[0], v[1]), $low(v[2], v[3]), $low(v[4], v[5]), $low(v[6], v[7]),
            $high(v[0], v[1]), $high(v[2], v[3]), $high(v[4], v[5]), $high(v[6], v[7]),
        ];)*
        for column in 0..8 {
            $columns[$first + column] = Self(v[[0, 4, 2, 6, 1, 5, 3, 7][column]]);
        }
    }};
}

impl Shorts for X4 {
    const LANES: usize = 4;

    #[inline(always)]
    unsafe fn splat(value: i16) -> Self {
        Self(_mm_set1_epi16(value))
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut i16) {
        _mm_storel_epi64(to.cast(), self.0)
    }

    #[inline(always)]
    unsafe fn load_columns<const N: usize>(from: *const i16, stride: usize) -> [Self; N] {
        let mut rows = [_mm_setzero_si128(); 4];
        for row in 0..4 {
            rows[row] = _mm_loadl_epi64(from.add(row * stride).cast());
        }
        let (top, bottom) =
            (_mm_unpacklo_epi16(rows[0], rows[1]), _mm_unpacklo_epi16(rows[2], rows[3]));
        let mut columns = [Self(_mm_unpacklo_epi32(top, bottom)); N];
        columns[2] = Self(_mm_unpackhi_epi32(top, bottom));
        for column in [1, 3] {
            columns[column] = Self(_mm_bsrli_si128::<8>(columns[column - 1].0));
        }
        columns
    }
}

impl Shorts for X8 {
    const LANES: usize = 8;

    #[inline(always)]
    unsafe fn splat(value: i16) -> Self {
        Self(_mm_set1_epi16(value))
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut i16) {
        _mm_storeu_si128(to.cast(), self.0)
    }

    #[inline(always)]
    unsafe fn load_columns<const N: usize>(from: *const i16, stride: usize) -> [Self; N] {
        let mut columns = [Self::splat(0); N];
        let mut rows = [_mm_setzero_si128(); 8];
        for row in 0..8 {
            rows[row] = _mm_loadu_si128(from.add(row * stride).cast());
        }
        transpose!(rows => columns[0],
            _mm_unpacklo_epi16 _mm_unpackhi_epi16,
            _mm_unpacklo_epi32 _mm_unpackhi_epi32,
            _mm_unpacklo_epi64 _mm_unpackhi_epi64);
        columns
    }
}

impl Shorts for X16 {
    const LANES: usize = 16;

    #[inline(always)]
    unsafe fn splat(value: i16) -> Self {
        Self(_mm256_set1_epi16(value))
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut i16) {
        _mm256_storeu_si256(to.cast(), self.0)
    }

    #[inline(always)]
    unsafe fn load_columns<const N: usize>(from: *const i16, stride: usize) -> [Self; N] {
        let mut columns = [Self::splat(0); N];
        unroll!(4, group < N / 8, {
            let mut rows = [_mm256_setzero_si256(); 8];
            for row in 0..8 {
                let top = from.add(row * stride + 8 * group);
                rows[row] = _mm256_loadu2_m128i(top.add(8 * stride).cast(), top.cast());
            }
            transpose!(rows => columns[8 * group],
                _mm256_unpacklo_epi16 _mm256_unpackhi_epi16,
                _mm256_unpacklo_epi32 _mm256_unpackhi_epi32,
                _mm256_unpacklo_epi64 _mm256_unpackhi_epi64);
        });
        columns
    }
}

impl Shorts for X32 {
    const LANES: usize = 32;

    #[inline(always)]
    unsafe fn splat(value: i16) -> Self {
        Self(_mm512_set1_epi16(value))
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut i16) {
        _mm512_storeu_si512(to.cast(), self.0)
    }

    #[inline(always)]
    unsafe fn load_columns<const N: usize>(from: *const i16, stride: usize) -> [Self; N] {
        let mut columns = [Self::splat(0); N];
        unroll!(2, half < 2, {
            let (mut left, mut right) = ([_mm512_setzero_si512(); 8], [_mm512_setzero_si512(); 8]);
            for row in 0..8 {
                let top = from.add(row * stride + 16 * half);
                let upper = load_halves(top, top.add(8 * stride));
                let lower = load_halves(top.add(16 * stride), top.add(24 * stride));
                left[row] = _mm512_shuffle_i32x4::<0b10_00_10_00>(upper, lower);
                right[row] = _mm512_shuffle_i32x4::<0b11_01_11_01>(upper, lower);
            }
            unroll!(2, side < 2, {
                let rows = if side == 0 { left } else { right };
                transpose!(rows => columns[16 * half + 8 * side],
                    _mm512_unpacklo_epi16 _mm512_unpackhi_epi16,
                    _mm512_unpacklo_epi32 _mm512_unpackhi_epi32,
                    _mm512_unpacklo_epi64 _mm512_unpackhi_epi64);
            });
        });
        columns
    }
}

#[inline(always)]
unsafe fn load_halves(low: *const i16, high: *const i16) -> __m512i {
    let low = _mm512_castsi256_si512(_mm256_loadu_si256(low.cast()));
    _mm512_inserti64x4::<1>(low, _mm256_loadu_si256(high.cast()))
}
