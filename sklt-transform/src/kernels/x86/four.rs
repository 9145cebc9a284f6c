//! 4×4 blocks, which fit one vector.

use super::pairs::{Ymm, byte_order, vector};
use crate::kernels::routine::{Constants, Routine};
use crate::kernels::vector::dense::Rounding;
use crate::kernels::vector::traits::Pairs;
use crate::kernels::vector::weights::entry_pair;
use sklt_graph::Definition;
use sklt_graph::Direction;
use sklt_graph::{forward_shifts, inverse_shifts};
use std::arch::x86_64::*;
use std::array::from_fn;

type V = Ymm<false>;

/// The vectors of words that the kernels multiply by. The inverse has four for each pass.
#[repr(C, align(64))]
pub struct Vectors([[i32; 8]; 8]);

impl Constants for Vectors {
    fn new(definition: &Definition) -> Self {
        let output = |vector: usize, lane: usize| {
            let (is_second, near) = (vector % 4 >= 2, if vector < 4 { lane / 4 } else { lane % 2 });
            match definition.direction() {
                Direction::Forward => 2 * near + usize::from(is_second),
                Direction::Inverse if is_second => 3 - near,
                Direction::Inverse => near,
            }
        };
        Self(from_fn(|vector| {
            from_fn(|lane| entry_pair(definition, output(vector, lane), vector % 2))
        }))
    }
}

#[inline(always)]
unsafe fn weights(constants: &Vectors, index: usize) -> V {
    V::load(constants.0[index].as_ptr())
}

#[inline(always)]
unsafe fn shuffled(value: __m256i, order: &[i16; 32]) -> V {
    Ymm(_mm256_shuffle_epi8(value, vector(order)))
}

/// A row in each 64 bits.
#[inline(always)]
unsafe fn row(residual: *const i16, stride: usize, index: usize) -> __m256i {
    _mm256_broadcastq_epi64(_mm_loadl_epi64(residual.add(index * stride).cast()))
}

/// The 4-point Walsh–Hadamard matrix, which is every matrix of signs of this size.
pub struct Signs4;

impl Routine for Signs4 {
    type Constants = Vectors;
    const NAME: &str = "signs in registers";

    #[inline(always)]
    unsafe fn run(
        constants: &Vectors,
        residual: *const i16,
        coefficients: *mut i16,
        stride: usize,
        bit_depth: u32,
    ) {
        // The left shift of the sums by bit depth, as the vector that the instruction takes. The table
        // starts at 0 bits, so that one comparison both checks the index and finds the deeper video.
        const SHIFTS: &[[u64; 2]; 12] = &{
            let (mut shifts, mut depth) = ([[0; 2]; 12], 0);
            while depth < 12 {
                shifts[depth][0] = 11 - depth as u64;
                depth += 1;
            }
            shifts
        };
        // At 12 bits the sums leave 16 bits.
        let Some(shift) = SHIFTS.get(bit_depth as usize) else {
            return Forward4::run(constants, residual, coefficients, stride, bit_depth);
        };
        const DOWN: [[i16; 16]; 2] = {
            let (mut signs, mut at) = ([[0; 16]; 2], 0);
            while at < 16 {
                (signs[0][at], signs[1][at]) = ([1, -1, 1, -1][at / 4], [1, 1, -1, -1][at / 4]);
                at += 1;
            }
            signs
        };
        let signed = |value, signs: &[i16; 16]| {
            _mm256_sign_epi16(value, _mm256_loadu_si256(signs.as_ptr().cast()))
        };
        let outer =
            _mm256_add_epi16(row(residual, stride, 0), signed(row(residual, stride, 3), &DOWN[0]));
        let inner =
            _mm256_add_epi16(row(residual, stride, 1), signed(row(residual, stride, 2), &DOWN[0]));
        let columns = _mm256_add_epi16(outer, signed(inner, &DOWN[1]));
        // Each row becomes a + d, a - d, b + c, b - c, and then their sums and differences.
        let backwards = shuffled(
            columns,
            &const { byte_order([3, 2, 1, 0, 7, 6, 5, 4], [3, 2, 1, 0, 7, 6, 5, 4]) },
        )
        .0;
        let folded = _mm256_add_epi16(
            backwards,
            signed(columns, &[1, 1, -1, -1, 1, 1, -1, -1, 1, 1, -1, -1, 1, 1, -1, -1]),
        );
        let first = shuffled(
            folded,
            &const { byte_order([0, 3, 0, 3, 4, 7, 4, 7], [0, 3, 0, 3, 4, 7, 4, 7]) },
        )
        .0;
        let second = shuffled(
            folded,
            &const { byte_order([1, 2, 1, 2, 5, 6, 5, 6], [1, 2, 1, 2, 5, 6, 5, 6]) },
        )
        .0;
        let sums = _mm256_add_epi16(
            first,
            signed(second, &[1, 1, -1, -1, 1, 1, -1, -1, 1, 1, -1, -1, 1, 1, -1, -1]),
        );
        _mm256_storeu_si256(
            coefficients.cast(),
            _mm256_sll_epi16(sums, _mm_loadu_si128(shift.as_ptr().cast())),
        );
    }
}

/// Outputs 0 and 1 in the low half and 2 and 3 in the high one, for four lines of two pairs each.
#[inline(always)]
unsafe fn four_lines(constants: &Vectors, pairs: [V; 2], shift: u32) -> V {
    let rounding = Rounding::<V>::new(shift);
    let first =
        rounding.offset.dot(pairs[0], weights(constants, 0)).dot(pairs[1], weights(constants, 1));
    let second =
        rounding.offset.dot(pairs[0], weights(constants, 2)).dot(pairs[1], weights(constants, 3));
    rounding.pack(first, second)
}

pub struct Forward4;

impl Routine for Forward4 {
    type Constants = Vectors;
    const NAME: &str = "multiply-add in registers";

    #[inline(always)]
    unsafe fn run(
        constants: &Vectors,
        residual: *const i16,
        coefficients: *mut i16,
        stride: usize,
        bit_depth: u32,
    ) {
        let [first, second] = forward_shifts(4, bit_depth);
        let top = _mm256_castsi256_ps(_mm256_blend_epi32::<0xcc>(
            row(residual, stride, 0),
            row(residual, stride, 1),
        ));
        let bottom = _mm256_castsi256_ps(_mm256_blend_epi32::<0xcc>(
            row(residual, stride, 2),
            row(residual, stride, 3),
        ));
        let pairs = [
            Ymm(_mm256_castps_si256(_mm256_shuffle_ps::<0x88>(top, bottom))),
            Ymm(_mm256_castps_si256(_mm256_shuffle_ps::<0xdd>(top, bottom))),
        ];
        let half_done = four_lines(constants, pairs, first).0;
        let pairs = [
            Ymm(_mm256_permutevar8x32_epi32(half_done, _mm256_setr_epi32(0, 2, 4, 6, 0, 2, 4, 6))),
            Ymm(_mm256_permutevar8x32_epi32(half_done, _mm256_setr_epi32(1, 3, 5, 7, 1, 3, 5, 7))),
        ];
        four_lines(constants, pairs, second).store(coefficients.cast());
    }
}

pub struct Inverse4<const SYMMETRIC: bool>;

impl<const SYMMETRIC: bool> Routine for Inverse4<SYMMETRIC> {
    type Constants = Vectors;
    const NAME: &str = "multiply-add in registers";

    #[inline(always)]
    unsafe fn run(
        constants: &Vectors,
        coefficients: *const i16,
        residual: *mut i16,
        stride: usize,
        bit_depth: u32,
    ) {
        let [first, second] = inverse_shifts(bit_depth);
        let top = _mm256_broadcastsi128_si256(_mm_loadu_si128(coefficients.cast()));
        let bottom = _mm256_broadcastsi128_si256(_mm_loadu_si128(coefficients.add(8).cast()));
        let pairs =
            [Ymm(_mm256_unpacklo_epi16(top, bottom)), Ymm(_mm256_unpackhi_epi16(top, bottom))];
        // Rows 0 and 3 in the low half, and 1 and 2 in the high one.
        let half_done = Self::pass(constants, pairs, first, 0).0;
        let pairs = [
            shuffled(
                half_done,
                &const { byte_order([0, 2, 0, 2, 4, 6, 4, 6], [0, 2, 0, 2, 4, 6, 4, 6]) },
            ),
            shuffled(
                half_done,
                &const { byte_order([1, 3, 1, 3, 5, 7, 5, 7], [1, 3, 1, 3, 5, 7, 5, 7]) },
            ),
        ];
        let rows = shuffled(
            Self::pass(constants, pairs, second, 4).0,
            &const { byte_order([0, 1, 5, 4, 2, 3, 7, 6], [0, 1, 5, 4, 2, 3, 7, 6]) },
        );
        let rows: [i64; 4] = std::mem::transmute(rows);
        for (at, row) in [0, 3, 1, 2].into_iter().enumerate() {
            residual.add(row * stride).cast::<i64>().write_unaligned(rows[at]);
        }
    }
}

impl<const SYMMETRIC: bool> Inverse4<SYMMETRIC> {
    /// Outputs 0 and 1, and then 3 and 2, by the four weights from `first` on.
    #[inline(always)]
    unsafe fn pass(constants: &Vectors, pairs: [V; 2], shift: u32, first: usize) -> V {
        let rounding = Rounding::<V>::new(shift);
        let (even, odd) = (
            rounding.offset.dot(pairs[0], weights(constants, first)),
            V::products(pairs[1], weights(constants, first + 1)),
        );
        let far = match SYMMETRIC {
            true => even.sub(odd),
            false => rounding
                .offset
                .dot(pairs[0], weights(constants, first + 2))
                .dot(pairs[1], weights(constants, first + 3)),
        };
        rounding.pack(even.add(odd), far)
    }
}
