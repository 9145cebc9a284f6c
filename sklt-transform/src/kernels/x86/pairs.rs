//! Vectors of 32-bit lanes for the dense kernels. A lane holds a sum, or a pair of 16-bit inputs.

use crate::kernels::vector::traits::Pairs;
use std::arch::{asm, x86_64::*};

/// A vector of 256 bits. Its operations may use AVX-512's instructions if `WIDE` is true, and need only AVX2 otherwise.
#[derive(Clone, Copy)]
pub struct Ymm<const WIDE: bool>(pub __m256i);
#[derive(Clone, Copy)]
pub struct Zmm(pub __m512i);

macro_rules! arithmetic {
    ($lanes:literal, $splat:ident, $add:ident, $sub:ident, $products:ident, $shift:ident, $pack:ident, $bytes:ident) => {
        const LANES: usize = $lanes;

        #[inline(always)]
        unsafe fn splat(pair: i32) -> Self {
            Self($splat(pair))
        }
        #[inline(always)]
        unsafe fn load(from: *const i32) -> Self {
            from.cast::<Self>().read_unaligned()
        }
        #[inline(always)]
        unsafe fn store(self, to: *mut i32) {
            to.cast::<Self>().write_unaligned(self)
        }
        #[inline(always)]
        unsafe fn add(self, other: Self) -> Self {
            Self($add(self.0, other.0))
        }
        #[inline(always)]
        unsafe fn sub(self, other: Self) -> Self {
            Self($sub(self.0, other.0))
        }
        #[inline(always)]
        unsafe fn products(a: Self, b: Self) -> Self {
            Self($products(a.0, b.0))
        }
        #[inline(always)]
        unsafe fn shift_right(self, counts: Self) -> Self {
            Self($shift(self.0, counts.0))
        }
        #[inline(always)]
        unsafe fn pack(self, other: Self) -> Self {
            Self($pack(self.0, other.0))
        }
        #[inline(always)]
        unsafe fn zip(self) -> Self {
            Self($bytes(
                self.0,
                vector(&const { byte_order([0, 4, 1, 5, 2, 6, 3, 7], [0, 4, 1, 5, 2, 6, 3, 7]) }),
            ))
        }
    };
}

#[inline(always)]
pub unsafe fn vector<V>(lanes: &[i16; 32]) -> V {
    lanes.as_ptr().cast::<V>().read_unaligned()
}

/// Keeps the compiler from copying a whole table to the stack.
#[inline(always)]
pub unsafe fn hidden<T>(table: *const T) -> *const T {
    let mut address = table.addr();
    std::arch::asm!("/* {} */", inout(reg) address, options(nomem, nostack, preserves_flags));
    table.with_addr(address)
}

/// A byte shuffle that orders the 16-bit lanes of even and of odd 128-bit parts as given.
pub const fn byte_order(even: [i16; 8], odd: [i16; 8]) -> [i16; 32] {
    let (mut order, mut at) = ([0; 32], 0);
    while at < 32 {
        order[at] = if at & 8 == 0 { even[at % 8] } else { odd[at % 8] } * 0x202 + 0x100;
        at += 1;
    }
    order
}

/// LLVM would turn a constant order into as many as three shuffles.
#[target_feature(enable = "avx2")]
#[inline]
pub unsafe fn shuffle_bytes(bytes: __m256i, order: __m256i) -> __m256i {
    let shuffled;
    asm!("vpshufb {}, {}, {}", lateout(ymm_reg) shuffled, in(ymm_reg) bytes, in(ymm_reg) order, options(pure, nomem, nostack, preserves_flags));
    shuffled
}

/// The 16-bit permutation that separates the operands of `pack`.
const fn unpack_order(lanes: usize, mirror: bool) -> [i16; 32] {
    let (mut order, mut lane) = ([0; 32], 0);
    while lane < lanes {
        let packed = (lane / 4 * 8 + lane % 4) as i16;
        order[lane] = packed;
        order[if mirror { 2 * lanes - 1 - lane } else { lanes + lane }] = packed + 4;
        lane += 1;
    }
    order
}

/// The 16-bit permutation of `load_pairs`, where the second row starts at index `second`.
const fn pair_order(second: i16) -> [i16; 32] {
    let (mut order, mut lane) = ([0; 32], 0);
    while lane < 16 {
        order[2 * lane] = (lane / 4 * 4) as i16 + [0, 2, 1, 3][lane % 4];
        order[2 * lane + 1] = order[2 * lane] + second;
        lane += 1;
    }
    order
}

/// LLVM splits the intrinsic into two instructions for latency; these kernels need throughput.
macro_rules! fused_dot {
    ($name:ident, $vector:ty, $class:ident) => {
        #[target_feature(enable = "avx512f,avx512vl,avx512vnni")]
        #[inline]
        unsafe fn $name(mut sum: $vector, a: $vector, b: $vector) -> $vector {
            asm!("vpdpwssd {}, {}, {}", inout($class) sum, in($class) a, in($class) b, options(pure, nomem, nostack, preserves_flags));
            sum
        }
    };
}
fused_dot!(dot_256, __m256i, ymm_reg);
fused_dot!(dot_512, __m512i, zmm_reg);

impl<const WIDE: bool> Pairs for Ymm<WIDE> {
    arithmetic!(
        8,
        _mm256_set1_epi32,
        _mm256_add_epi32,
        _mm256_sub_epi32,
        _mm256_madd_epi16,
        _mm256_srav_epi32,
        _mm256_packs_epi32,
        shuffle_bytes
    );

    #[inline(always)]
    unsafe fn dot(self, a: Self, b: Self) -> Self {
        if WIDE { Self(dot_256(self.0, a.0, b.0)) } else { self.add(Self::products(a, b)) }
    }

    #[inline(always)]
    unsafe fn load_pairs(first: *const i16, second: *const i16) -> Self {
        let rows = _mm256_loadu2_m128i(second.cast(), first.cast());
        if WIDE {
            return Self(_mm256_permutexvar_epi16(vector(&const { pair_order(8) }), rows));
        }
        const ORDER: [i16; 8] = [0, 4, 2, 6, 1, 5, 3, 7];
        let fours = _mm256_permute4x64_epi64::<0b11_01_10_00>(rows);
        Self(shuffle_bytes(fours, vector(&const { byte_order(ORDER, ORDER) })))
    }

    #[inline(always)]
    unsafe fn store_halves<const MIRROR: bool>(self, first: *mut i16, second: *mut i16) {
        let mut both = _mm256_permute4x64_epi64::<0b11_01_10_00>(self.0);
        if MIRROR {
            let order = const { byte_order([0, 1, 2, 3, 4, 5, 6, 7], [7, 6, 5, 4, 3, 2, 1, 0]) };
            both = shuffle_bytes(both, vector(&order));
        }
        _mm256_storeu2_m128i(second.cast(), first.cast(), both);
    }
}

impl Pairs for Zmm {
    arithmetic!(
        16,
        _mm512_set1_epi32,
        _mm512_add_epi32,
        _mm512_sub_epi32,
        _mm512_madd_epi16,
        _mm512_srav_epi32,
        _mm512_packs_epi32,
        _mm512_shuffle_epi8
    );

    #[inline(always)]
    unsafe fn dot(self, a: Self, b: Self) -> Self {
        Self(dot_512(self.0, a.0, b.0))
    }

    #[inline(always)]
    unsafe fn load_pairs(first: *const i16, second: *const i16) -> Self {
        let first = _mm512_castsi256_si512(_mm256_loadu_si256(first.cast()));
        let second = _mm512_castsi256_si512(_mm256_loadu_si256(second.cast()));
        Self(_mm512_permutex2var_epi16(first, vector(&const { pair_order(32) }), second))
    }

    #[inline(always)]
    unsafe fn store_halves<const MIRROR: bool>(self, first: *mut i16, second: *mut i16) {
        let both = _mm512_permutexvar_epi16(vector(&const { unpack_order(16, MIRROR) }), self.0);
        _mm256_storeu_si256(first.cast(), _mm512_castsi512_si256(both));
        _mm256_storeu_si256(second.cast(), _mm512_extracti64x4_epi64::<1>(both));
    }
}
