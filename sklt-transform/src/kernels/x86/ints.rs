//! Vectors of 32-bit lanes for flow graphs. AVX-512 machines use these AVX2 ones too.

use super::shorts::{self, transposed_8};
use crate::kernels::lanes::Lanes;
use crate::kernels::vector::operators::operators;
use crate::kernels::vector::traits::{Ints, Shorts, Widened};
use std::arch::x86_64::*;

#[derive(Clone, Copy)]
pub struct X4(__m128i);
#[derive(Clone, Copy)]
pub struct X8(__m256i);

operators!(X4: |a, b| _mm_add_epi32(a.0, b.0), _mm_sub_epi32(a.0, b.0), _mm_sub_epi32(_mm_setzero_si128(), a.0),
    _mm_sllv_epi32(a.0, _mm_set1_epi32(b as i32)), _mm_srav_epi32(a.0, _mm_set1_epi32(b as i32)));
operators!(X8: |a, b| _mm256_add_epi32(a.0, b.0), _mm256_sub_epi32(a.0, b.0), _mm256_sub_epi32(_mm256_setzero_si256(), a.0),
    _mm256_sllv_epi32(a.0, _mm256_set1_epi32(b as i32)), _mm256_srav_epi32(a.0, _mm256_set1_epi32(b as i32)));

impl Lanes for X4 {}
impl Lanes for X8 {}

impl Ints for X4 {
    const LANES: usize = 4;

    #[inline(always)]
    unsafe fn load_columns(from: *const i32, _: usize) -> [Self; 4] {
        let [a, b, c, d] = &mut from.cast::<[__m128; 4]>().read_unaligned();
        _MM_TRANSPOSE4_PS(a, b, c, d);
        std::mem::transmute([*a, *b, *c, *d])
    }
}

impl Ints for X8 {
    const LANES: usize = 8;

    #[inline(always)]
    unsafe fn load_columns(from: *const i32, stride: usize) -> [Self; 4] {
        let mut v = [_mm256_setzero_si256(); 4];
        for row in 0..4 {
            v[row] = _mm256_loadu2_m128i(
                from.add((row + 4) * stride).cast(),
                from.add(row * stride).cast(),
            );
        }
        let [a, b] = [_mm256_unpacklo_epi32(v[0], v[1]), _mm256_unpacklo_epi32(v[2], v[3])];
        let [c, d] = [_mm256_unpackhi_epi32(v[0], v[1]), _mm256_unpackhi_epi32(v[2], v[3])];
        [
            Self(_mm256_unpacklo_epi64(a, b)),
            Self(_mm256_unpackhi_epi64(a, b)),
            Self(_mm256_unpacklo_epi64(c, d)),
            Self(_mm256_unpackhi_epi64(c, d)),
        ]
    }
}

impl X8 {
    #[inline(always)]
    unsafe fn saturated(self) -> __m128i {
        _mm_packs_epi32(_mm256_castsi256_si128(self.0), _mm256_extracti128_si256::<1>(self.0))
    }
}

impl Widened for X8 {
    #[inline(always)]
    unsafe fn splat(value: i32) -> Self {
        Self(_mm256_set1_epi32(value))
    }

    #[inline(always)]
    unsafe fn load_short_columns(from: *const i16, stride: usize) -> [Self; 8] {
        let (narrow, mut columns) = (shorts::X8::load_columns(from, stride), [Self::splat(0); 8]);
        for at in 0..8 {
            columns[at] = Self(_mm256_cvtepi16_epi32(narrow[at].0));
        }
        columns
    }

    #[inline(always)]
    unsafe fn load_shorts(from: *const i16) -> Self {
        Self(_mm256_cvtepi16_epi32(_mm_loadu_si128(from.cast())))
    }

    #[inline(always)]
    unsafe fn store_shorts(self, to: *mut i16) {
        _mm_storeu_si128(to.cast(), self.saturated())
    }

    #[inline(always)]
    unsafe fn store_short_columns(columns: [Self; 8], to: *mut i16, stride: usize) {
        let mut narrow = [_mm_setzero_si128(); 8];
        for at in 0..8 {
            narrow[at] = columns[at].saturated();
        }
        let rows = transposed_8(narrow);
        for row in 0..8 {
            _mm_storeu_si128(to.add(row * stride).cast(), rows[row]);
        }
    }

    #[inline(always)]
    unsafe fn times(self, other: Self) -> Self {
        Self(_mm256_mullo_epi32(self.0, other.0))
    }
}
