//! Vectors of 16-bit lanes, and their transposing loads.

use crate::kernels::lanes::Lanes;
use crate::kernels::vector::operators::operators;
use crate::kernels::vector::traits::Shorts;
use std::arch::{asm, x86_64::*};

#[derive(Clone, Copy)]
pub struct I16x4(__m128i);
#[derive(Clone, Copy)]
pub struct I16x8(__m128i);
#[derive(Clone, Copy)]
pub struct I16x16(__m256i);
/// The same as `I16x16`, but its loads take no shuffle unit. It suits the ±1 graphs, and slows some others.
#[derive(Clone, Copy)]
pub struct BlendedI16x16(__m256i);
#[derive(Clone, Copy)]
pub struct I16x32(__m512i);

/// Implements `Shorts` for a vector type, from the intrinsics for its width.
macro_rules! shorts {
    ($name:ident $lanes:literal: $add:ident $sub:ident $left:ident $right:ident $splat:ident $times:ident $sign:ident $fraction:ident
     $saturating:ident $unsigned:ident $magnitude:ident; $load:ident $store:ident $columns:expr, |$v:ident| $any_negative:expr $(, $more:item)?) => {
        operators!($name: |a, b| $add(a.0, b.0), $sub(a.0, b.0), $sub($splat(0), a.0),
            $left(a.0, _mm_cvtsi32_si128(b as i32)), $right(a.0, _mm_cvtsi32_si128(b as i32)));

        impl Lanes for $name {
            #[inline(always)]
            fn rounded(self, bits: usize) -> Self {
                // SAFETY: see this folder's condition.
                unsafe { self.times_fraction(Self::splat(1 << (15 - bits))) }
            }
        }

        impl Shorts for $name {
            const LANES: usize = $lanes;
            const PRODUCT_WRAPS: bool = true;

            $($more)?

            #[inline(always)]
            unsafe fn splat_pair(pair: &[i16; 2]) -> Self {
                [pair.as_ptr().cast::<i32>().read_unaligned(); 16].as_ptr().cast::<Self>().read_unaligned()
            }
            #[inline(always)]
            unsafe fn splat(value: i16) -> Self {
                Self($splat(value))
            }
            #[inline(always)]
            unsafe fn load(from: *const i16) -> Self {
                Self($load(from.cast()))
            }
            #[inline(always)]
            unsafe fn store(self, to: *mut i16) {
                $store(to.cast(), self.0)
            }
            #[inline(always)]
            unsafe fn load_columns(from: *const i16, stride: usize) -> [Self; 8] {
                std::mem::transmute($columns(from, stride))
            }
            #[inline(always)]
            unsafe fn times(self, other: Self) -> Self {
                Self($times(self.0, other.0))
            }
            #[inline(always)]
            unsafe fn times_sign(self, sign: Self) -> Self {
                Self($sign(self.0, sign.0))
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
                Self($unsigned(self.0, $magnitude(other.0)))
            }
            #[inline(always)]
            unsafe fn any_negative(self) -> bool {
                let $v = self.0;
                $any_negative
            }
        }
    };
}

shorts!(I16x4 4: _mm_add_epi16 _mm_sub_epi16 _mm_sll_epi16 _mm_sra_epi16 _mm_set1_epi16 _mm_mullo_epi16 _mm_sign_epi16 _mm_mulhrs_epi16
    _mm_adds_epi16 _mm_adds_epu16 _mm_abs_epi16; _mm_loadl_epi64 _mm_storel_epi64 columns_of_4, |v| _mm_movemask_epi8(v) & 0xaa != 0);
shorts!(I16x8 8: _mm_add_epi16 _mm_sub_epi16 _mm_sll_epi16 _mm_sra_epi16 _mm_set1_epi16 _mm_mullo_epi16 _mm_sign_epi16 _mm_mulhrs_epi16
    _mm_adds_epi16 _mm_adds_epu16 _mm_abs_epi16; _mm_loadu_si128 _mm_storeu_si128 columns_of_8, |v| _mm_movemask_epi8(v) & 0xaaaa != 0);
macro_rules! sixteen {
    ($name:ident $blends:literal) => {
        shorts!($name 16: _mm256_add_epi16 _mm256_sub_epi16 _mm256_sll_epi16 _mm256_sra_epi16 _mm256_set1_epi16
            _mm256_mullo_epi16 _mm256_sign_epi16 _mm256_mulhrs_epi16 _mm256_adds_epi16 _mm256_adds_epu16 _mm256_abs_epi16; _mm256_loadu_si256
            _mm256_storeu_si256 columns_of_16::<$blends>, |v| _mm256_movemask_epi8(v) as u32 & 0xaaaa_aaaa != 0,
            #[inline(always)]
            unsafe fn add_neighbours(self, other: Self) -> Self {
                let ones = _mm256_set1_epi16(1);
                let sums = _mm256_packs_epi32(_mm256_madd_epi16(self.0, ones), _mm256_madd_epi16(other.0, ones));
                Self(_mm256_permute4x64_epi64::<0b11_01_10_00>(sums))
            });
    };
}
sixteen!(I16x16 false);
sixteen!(BlendedI16x16 true);
shorts!(I16x32 32: _mm512_add_epi16 _mm512_sub_epi16 _mm512_sll_epi16 _mm512_sra_epi16 _mm512_set1_epi16 _mm512_mullo_epi16
    _mm512_mullo_epi16 _mm512_mulhrs_epi16 _mm512_adds_epi16 _mm512_adds_epu16 _mm512_abs_epi16; _mm512_loadu_si512 _mm512_storeu_si512
    columns_of_32, |v| _mm512_movepi16_mask(v) != 0);

/// Transposes the 8×8 block in each 128 bits of eight vectors.
macro_rules! transposed {
    ($rows:expr, $($low:ident $high:ident),*) => {{
        let mut v = $rows;
        $(v = [
            $low(v[0], v[1]), $low(v[2], v[3]), $low(v[4], v[5]), $low(v[6], v[7]),
            $high(v[0], v[1]), $high(v[2], v[3]), $high(v[4], v[5]), $high(v[6], v[7]),
        ];)*
        [v[0], v[4], v[2], v[6], v[1], v[5], v[3], v[7]]
    }};
}

#[inline(always)]
unsafe fn columns_of_4(from: *const i16, stride: usize) -> [__m128i; 8] {
    let mut rows = [_mm_setzero_si128(); 4];
    for row in 0..4 {
        rows[row] = _mm_loadl_epi64(from.add(row * stride).cast());
    }
    let (top, bottom) =
        (_mm_unpacklo_epi16(rows[0], rows[1]), _mm_unpacklo_epi16(rows[2], rows[3]));
    let (left, right) = (_mm_unpacklo_epi32(top, bottom), _mm_unpackhi_epi32(top, bottom));
    [left, _mm_bsrli_si128::<8>(left), right, _mm_bsrli_si128::<8>(right), left, left, left, left]
}

#[inline(always)]
unsafe fn columns_of_8(from: *const i16, stride: usize) -> [__m128i; 8] {
    let mut rows = [_mm_setzero_si128(); 8];
    for row in 0..8 {
        rows[row] = _mm_loadu_si128(from.add(row * stride).cast());
    }

    transposed!(rows, _mm_unpacklo_epi16 _mm_unpackhi_epi16, _mm_unpacklo_epi32 _mm_unpackhi_epi32, _mm_unpacklo_epi64 _mm_unpackhi_epi64)
}

/// Loads 128 bits from each address. LLVM would insert the second, which takes a shuffle unit on Zen 3.
#[target_feature(enable = "avx2")]
#[inline]
unsafe fn load_halves(low: *const __m128i, high: *const __m128i) -> __m256i {
    let mut both = _mm256_castsi128_si256(_mm_loadu_si128(low));
    let high = _mm256_broadcastsi128_si256(_mm_loadu_si128(high));
    asm!("vpblendd {0}, {0}, {1}, 0xf0", inout(ymm_reg) both, in(ymm_reg) high, options(pure, nomem, nostack, preserves_flags));
    both
}

#[inline(always)]
unsafe fn columns_of_16<const BLENDS: bool>(from: *const i16, stride: usize) -> [__m256i; 8] {
    let mut rows = [_mm256_setzero_si256(); 8];
    for row in 0..8 {
        let (low, high) = (from.add(row * stride).cast(), from.add((row + 8) * stride).cast());
        rows[row] = if BLENDS { load_halves(low, high) } else { _mm256_loadu2_m128i(high, low) };
    }
    transposed!(rows, _mm256_unpacklo_epi16 _mm256_unpackhi_epi16, _mm256_unpacklo_epi32 _mm256_unpackhi_epi32,
        _mm256_unpacklo_epi64 _mm256_unpackhi_epi64)
}

#[inline(always)]
unsafe fn columns_of_32(from: *const i16, stride: usize) -> [__m512i; 8] {
    let mut rows = [_mm512_setzero_si512(); 8];
    for row in 0..8 {
        let top = from.add(row * stride);
        let upper = _mm256_loadu2_m128i(top.add(8 * stride).cast(), top.cast());
        let lower = _mm256_loadu2_m128i(top.add(24 * stride).cast(), top.add(16 * stride).cast());
        rows[row] = _mm512_inserti64x4::<1>(_mm512_castsi256_si512(upper), lower);
    }
    transposed!(rows, _mm512_unpacklo_epi16 _mm512_unpackhi_epi16, _mm512_unpacklo_epi32 _mm512_unpackhi_epi32,
        _mm512_unpacklo_epi64 _mm512_unpackhi_epi64)
}
