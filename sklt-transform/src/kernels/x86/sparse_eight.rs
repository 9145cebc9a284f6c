//! A fast path of the 8×8 inverse transform, for the exact matrix inverses of the signed KLTs.
//!
//! Their even columns are the Walsh–Hadamard matrix, and their odd ones hold only 0 and ±2. So the
//! pass over columns needs no product, and it fits 16-bit lanes unless the coefficients are large.
//! Large coefficients and video of more than 10 bits fall back to the general routine `Inverse8`.

use super::eight::{Inverse8, Spread, pinned, twice};
use super::pairs::{byte_order, shuffle_bytes, vector};
use super::unroll::unroll;
use crate::kernels::routine::{Constants, Routine};
use sklt_graph::{Definition, UNIT};
use std::arch::x86_64::*;
use std::array::from_fn;

/// The signs of the even inputs in each of the first four outputs.
const EVEN_SIGNS: [[i32; 4]; 4] = [[1, 1, 1, 1], [1, 1, -1, -1], [1, -1, -1, 1], [1, -1, 1, -1]];
/// The rows that the two halves of each vector hold after the pass over columns.
const ROWS: [[usize; 2]; 4] = [[0, 1], [7, 6], [3, 2], [4, 5]];
/// The inputs that the pass over rows multiplies in pairs: first the even ones, then the odd ones.
const PAIRS: [[usize; 2]; 4] = [[0, 2], [4, 6], [1, 3], [5, 7]];
/// The fast path's limits on the sum of magnitudes in a column: over the even rows, and over the odd rows.
/// A result of the first pass is at most 24,000 / 2 + 20,000 + 33 for the offsets, which fits 16 bits.
const LARGEST_SUMS: [i16; 2] = [24_000, 20_000];

#[repr(C, align(64))]
pub struct Sparse {
    general: Spread,
    /// For the rows 0 and 1, and then 3 and 2, the sign of each odd input.
    odd_signs: [[[i16; 16]; 4]; 2],
    /// For 8, 9 and 10 bits. At more bits, a weight or a result could leave 16 bits.
    by_depth: [AtDepth; 3],
}

#[repr(C, align(32))]
struct AtDepth {
    /// The weights of each pair for the first four outputs, scaled so that a result is the high half of its sum.
    weights: [[i16; 16]; 4],
    /// Added to the DC coefficient, this becomes the second pass's rounding offset in every sample.
    offset: [i16; 16],
}

/// Whether the first four rows of a symmetric inverse have the entries that this routine needs.
pub fn takes(definition: &Definition) -> bool {
    let is_sparse = |(row, signs): (&Vec<i32>, &[i32; 4])| {
        (0..4).all(|at| {
            row[2 * at] == UNIT * signs[at] && [0, 2 * UNIT].contains(&row[2 * at + 1].abs())
        })
    };
    definition.table().is_some_and(|table| table.rows().iter().zip(&EVEN_SIGNS).all(is_sparse))
}

impl Constants for Sparse {
    fn new(definition: &Definition) -> Self {
        let entry = |row: usize, input: usize| {
            definition.table().map_or(0, |table| table.entries[8 * row + input])
        };
        let at_depth = |extra_bits: usize| AtDepth {
            weights: PAIRS
                .map(|pair| from_fn(|lane| entry(lane / 2 % 4, pair[lane % 2]) << extra_bits)),
            offset: from_fn(|lane| if lane % 8 == 0 { 64 >> extra_bits } else { 0 }),
        };
        let odd_signs = [ROWS[0], ROWS[2]]
            .map(|rows| from_fn(|odd| from_fn(|lane| entry(rows[lane / 8], 2 * odd + 1).signum())));
        Self { general: Spread::new(definition), odd_signs, by_depth: from_fn(at_depth) }
    }
}

#[inline(always)]
unsafe fn load(lanes: &[i16; 16]) -> __m256i {
    _mm256_loadu_si256(lanes.as_ptr().cast())
}

#[inline(always)]
unsafe fn halves(low: i16, high: i16) -> __m256i {
    _mm256_set_m128i(_mm_set1_epi16(high), _mm_set1_epi16(low))
}

/// Whether a column's magnitudes pass `LARGEST_SUMS`. Each vector has an even row and an odd one.
#[inline(always)]
unsafe fn is_large(coefficients: *const i16) -> bool {
    let mut sums = halves(i16::MAX - LARGEST_SUMS[0], i16::MAX - LARGEST_SUMS[1]);
    for at in 0..4 {
        let rows = _mm256_loadu_si256(coefficients.add(16 * at).cast());
        sums = _mm256_adds_epu16(sums, _mm256_abs_epi16(rows));
    }
    _mm256_movemask_epi8(sums) as u32 & 0xaaaa_aaaa != 0
}

/// This is a function of its own, so that the fast path needs no stack frame.
#[target_feature(enable = "avx2")]
#[inline(never)]
unsafe fn general_way(
    constants: &Sparse,
    from: *const i16,
    to: *mut i16,
    stride: usize,
    bit_depth: u32,
) {
    Inverse8::run(&constants.general, from, to, stride, bit_depth);
}

pub struct SparseInverse8;

impl Routine for SparseInverse8 {
    type Constants = Sparse;
    const NAME: &str = "sparse multiply-add in registers";

    #[inline(always)]
    unsafe fn run(
        constants: &Sparse,
        coefficients: *const i16,
        residual: *mut i16,
        stride: usize,
        bit_depth: u32,
    ) {
        let at_depth = constants.by_depth.get(bit_depth as usize - 8);
        let (Some(at_depth), false) = (at_depth, is_large(coefficients)) else {
            return general_way(constants, coefficients, residual, stride, bit_depth);
        };
        let mut inputs = [_mm256_setzero_si256(); 8];
        for row in 0..8 {
            inputs[row] = twice(coefficients.add(8 * row));
        }
        let (dc, plus_minus) =
            (_mm256_add_epi16(inputs[0], load(&at_depth.offset)), pinned(halves(1, -1)));
        let outer = _mm256_add_epi16(dc, _mm256_sign_epi16(inputs[4], plus_minus));
        let inner = _mm256_add_epi16(inputs[2], _mm256_sign_epi16(inputs[6], plus_minus));
        let evens = [_mm256_add_epi16(outer, inner), _mm256_sub_epi16(outer, inner)];
        const ORDERS: [[i16; 32]; 4] = {
            let (mut orders, mut at) = ([[0; 32]; 4], 0);
            while at < 4 {
                let [a, b] = [PAIRS[at][0] as i16, PAIRS[at][1] as i16];
                orders[at] = byte_order([a, b, a, b, a, b, a, b], [a, b, a, b, a, b, a, b]);
                at += 1;
            }
            orders
        };
        // The whole pass is finished first, which frees the registers of its inputs for the weights.
        let mut half_done = [dc; 4];
        unroll!(2, half < 2, {
            // The pass halves its sums. The odd inputs have a weight of 2, so only the even part is rounded.
            let even = _mm256_mulhrs_epi16(evens[half], _mm256_set1_epi16(1 << 14));
            let mut odd = _mm256_setzero_si256();
            for at in 0..4 {
                let signs = load(&constants.odd_signs[half][at]);
                odd = _mm256_add_epi16(odd, _mm256_sign_epi16(inputs[2 * at + 1], signs));
            }
            half_done[2 * half] = pinned(_mm256_add_epi16(even, odd));
            half_done[2 * half + 1] = pinned(_mm256_sub_epi16(even, odd));
        });
        unroll!(4, at < 4, {
            let rows = half_done[at];
            let mut products = [rows; 4];
            for pair in 0..4 {
                let data = shuffle_bytes(rows, vector(&ORDERS[pair]));
                products[pair] = _mm256_madd_epi16(data, load(&at_depth.weights[pair]));
            }
            let of_even = _mm256_add_epi32(products[0], products[1]);
            let of_odd = _mm256_add_epi32(products[2], products[3]);
            // Each 32-bit lane gets sample n in its low half, and sample 7 − n in its high one.
            let near = _mm256_srli_epi32::<16>(_mm256_add_epi32(of_even, of_odd));
            let both =
                _mm256_blend_epi16::<0b1010_1010>(pinned(near), _mm256_sub_epi32(of_even, of_odd));
            let in_order =
                &const { byte_order([0, 2, 4, 6, 7, 5, 3, 1], [0, 2, 4, 6, 7, 5, 3, 1]) };
            let [low, high] = ROWS[at].map(|row| residual.add(row * stride));
            _mm256_storeu2_m128i(high.cast(), low.cast(), shuffle_bytes(both, vector(in_order)));
        });
    }
}
