//! The symmetric 8×8 inverse, which is small enough to stay in registers from end to end.

use super::pairs::{Ymm, Zmm, vector};
use super::unroll::unroll;
use crate::kernels::routine::{Constants, Routine};
use crate::kernels::vector::dense::Rounding;
use crate::kernels::vector::traits::Pairs;
use crate::kernels::vector::weights::{entry_pair, inputs_of};
use sklt_graph::Definition;
use sklt_graph::Direction;
use sklt_graph::inverse_shifts;
use std::arch::x86_64::*;
use std::array::from_fn;

#[repr(C, align(64))]
pub struct Spread {
    /// Each word of the first four outputs four times, at `[pair * 16 + output * 4]`.
    spread: [i32; 64],
    /// The words at `[pair * 8 + output]`.
    by_pair: [i32; 32],
}

impl Constants for Spread {
    fn new(definition: &Definition) -> Self {
        Self {
            spread: from_fn(|at| entry_pair(definition, at / 4 % 4, at / 16)),
            by_pair: from_fn(|at| entry_pair(definition, at % 8, at / 8)),
        }
    }
}

/// Rows r and 7-r from the four pairs of inputs and their weights.
#[inline(always)]
unsafe fn butterfly<V: Pairs>(offset: V, data: [V; 4], weights: [V; 4]) -> [V; 2] {
    let even = offset.dot(data[0], weights[0]).dot(data[2], weights[2]);
    let odd = V::products(data[1], weights[1]).dot(data[3], weights[3]);
    [even.add(odd), even.sub(odd)]
}

/// For each pair, the words of outputs `2 * half` and `2 * half + 1`, four times each.
#[inline(always)]
unsafe fn spread(constants: &Spread, half: usize, pair: usize) -> __m256i {
    _mm256_load_si256(constants.spread.as_ptr().add(16 * pair + 8 * half).cast())
}

/// Has `value` computed here and as written. LLVM's own order and shuffles need the stack.
#[target_feature(enable = "avx2")]
#[inline]
pub unsafe fn pinned(mut value: __m256i) -> __m256i {
    std::arch::asm!("/* {} */", inout(ymm_reg) value, options(nostack, preserves_flags));
    value
}

/// Eight values in both halves.
#[inline(always)]
pub unsafe fn twice(from: *const i16) -> __m256i {
    pinned(_mm256_broadcastsi128_si256(_mm_loadu_si128(from.cast())))
}

pub struct Inverse8;

impl Routine for Inverse8 {
    type Constants = Spread;
    const NAME: &str = "multiply-add in registers";

    #[inline(always)]
    unsafe fn run(
        constants: &Spread,
        coefficients: *const i16,
        residual: *mut i16,
        stride: usize,
        bit_depth: u32,
    ) {
        type V = Ymm<false>;
        let [first, second] = inverse_shifts(bit_depth);
        let (first, second) = (Rounding::<V>::new(first), Rounding::<V>::new(second));
        let zeros = [V::splat(0); 4];
        // By the parity of the columns, and then for rows 0 and 1, 7 and 6, 2 and 3, and 5 and 4.
        let mut sums = [zeros; 2];
        unroll!(2, parity < 2, {
            let (mut columns, start) = (zeros, coefficients.add(parity));
            for pair in 0..4 {
                // Each word gets one column of both rows. No load leaves the block.
                let [a, b] = inputs_of(Direction::Inverse, pair);
                let (a, b) = (twice(start.add(8 * a)), twice(start.add(8 * b - 1)));
                columns[pair] = Ymm(pinned(_mm256_blend_epi16::<0b1010_1010>(a, b)));
            }
            for half in 0..2 {
                let mut down = zeros;
                for pair in 0..4 {
                    down[pair] = Ymm(spread(constants, half, pair));
                }
                let both = butterfly(first.offset, columns, down);
                for side in 0..2 {
                    sums[parity][2 * half + side] = Ymm(pinned(both[side].0));
                }
            }
        });
        let (mut packed, mut across) = (zeros, zeros);
        for at in 0..4 {
            packed[at] = Ymm(pinned(first.pack(sums[0][at], sums[1][at]).0));
            across[at] = Ymm(_mm256_broadcastsi128_si256(_mm_load_si128(
                constants.by_pair.as_ptr().add(8 * at).cast(),
            )));
        }
        unroll!(4, at < 4, {
            // One row in each 128 bits.
            let rows = packed[at].0;
            let data = [
                Ymm(_mm256_shuffle_epi32::<0x00>(rows)),
                Ymm(_mm256_shuffle_epi32::<0xaa>(rows)),
                Ymm(_mm256_shuffle_epi32::<0x55>(rows)),
                Ymm(_mm256_shuffle_epi32::<0xff>(rows)),
            ];
            let [near, far] = butterfly(second.offset, data, across);
            let rows = _mm256_shufflehi_epi16::<0b00_01_10_11>(second.pack(near, far).0);
            let [low, high] =
                [[0, 1], [7, 6], [2, 3], [5, 4]][at].map(|row| residual.add(row * stride));
            _mm256_storeu2_m128i(high.cast(), low.cast(), rows);
        });
    }
}

/// Two vectors hold the block. Each pass gathers its inputs from both, which also transposes.
pub struct GatheredInverse8;

/// Where a pass leaves `output` of `line`, as an index into the two vectors.
const fn place(line: usize, output: usize) -> i16 {
    let (near, mirrored) = if output < 4 { (output, 0) } else { (7 - output, 4) };
    (near / 2 * 32 + line / 4 * 16 + near % 2 * 8 + mirrored + line % 4) as i16
}

/// For each pair, the indices that give each lane its line's two inputs.
const fn gathers(first_pass: bool) -> [[i16; 32]; 4] {
    let (mut order, mut at) = ([[0; 32]; 4], 0);
    while at < 128 {
        let (pair, lane) = (at / 32, at % 32 / 2);
        let (input, line) = (inputs_of(Direction::Inverse, pair)[at % 2], lane / 8 * 4 + lane % 4);
        order[pair][at % 32] =
            if first_pass { (8 * input + line) as i16 } else { place(input, line) };
        at += 1;
    }
    order
}

const ROW_ORDER: [[i16; 32]; 2] = {
    let (mut order, mut at) = ([[0; 32]; 2], 0);
    while at < 64 {
        order[at / 32][at % 32] = place(at / 8, at % 8);
        at += 1;
    }
    order
};

impl Routine for GatheredInverse8 {
    type Constants = Spread;
    const NAME: &str = "multiply-add in registers";

    #[inline(always)]
    unsafe fn run(
        constants: &Spread,
        coefficients: *const i16,
        residual: *mut i16,
        stride: usize,
        bit_depth: u32,
    ) {
        let mut block = coefficients.cast::<[__m512i; 2]>().read_unaligned();
        let mut weights = [[Zmm::splat(0); 4]; 2];
        for at in 0..8 {
            weights[at / 4][at % 4] =
                Zmm(_mm512_broadcast_i64x4(spread(constants, at / 4, at % 4)));
        }
        unroll!(2, pass < 2, {
            let rounding = Rounding::<Zmm>::new(inverse_shifts(bit_depth)[pass]);
            let mut data = weights[0];
            for pair in 0..4 {
                let order = &const { [gathers(true), gathers(false)] }[pass][pair];
                data[pair] = Zmm(_mm512_permutex2var_epi16(block[0], vector(order), block[1]));
            }
            for half in 0..2 {
                let [near, far] = butterfly(rounding.offset, data, weights[half]);
                block[half] = rounding.pack(near, far).0;
            }
        });
        for half in 0..2 {
            let rows = _mm512_permutex2var_epi16(block[0], vector(&ROW_ORDER[half]), block[1]);
            let rows: [__m128i; 4] = std::mem::transmute(rows);
            for row in 0..4 {
                _mm_storeu_si128(residual.add((4 * half + row) * stride).cast(), rows[row]);
            }
        }
    }
}
