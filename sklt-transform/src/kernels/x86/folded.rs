//! The forward of a symmetric table at 16 and 32 points on AVX2. Both passes first add and subtract
//! their mirrored inputs, which halves the products.

use super::pairs::{Ymm, byte_order, hidden, shuffle_bytes, vector};
use crate::kernels::routine::{Constants, Routine};
use crate::kernels::vector::dense::{self, Rounding};
use crate::kernels::vector::traits::Pairs;
use crate::kernels::vector::weights::{Weights, entry_pair};
use sklt_graph::{Definition, forward_shifts};
use std::arch::x86_64::*;
use std::array::from_fn;
use std::mem::MaybeUninit;

type V = Ymm<false>;

#[repr(C, align(64))]
pub struct Halves {
    general: Weights,
    /// The words of four even and then four odd frequencies, at `[pair * 4 + group]`.
    across: [[i32; 8]; 32],
}

impl Constants for Halves {
    fn new(definition: &Definition) -> Self {
        let words = |at: usize| {
            from_fn(|lane| entry_pair(definition, at % 4 * 8 + lane % 4 * 2 + lane / 4, at / 4))
        };
        Self { general: Weights::new(definition), across: from_fn(words) }
    }
}

/// It may leave all but the lowest `KEPT` frequencies in each direction unwritten.
pub struct FoldedForward<const N: usize, const KEPT: usize = N>;

impl<const N: usize, const KEPT: usize> Routine for FoldedForward<N, KEPT> {
    type Constants = Halves;
    const NAME: &str = "folded multiply-add";

    #[inline(always)]
    unsafe fn run(
        constants: &Halves,
        residual: *const i16,
        coefficients: *mut i16,
        stride: usize,
        bit_depth: u32,
    ) {
        let [first, second] = forward_shifts(N, bit_depth);
        let (first, second) = (Rounding::<V>::new(first), Rounding::<V>::new(second));
        // Pairs of the rows' sums and of their differences, at `[group][parity][pair]`.
        let mut half_done = MaybeUninit::<[[[V; 8]; 2]; 4]>::uninit();
        let half_done = half_done.as_mut_ptr().cast::<V>();
        let mut magnitudes = _mm256_setzero_si256();
        for pair in 0..N / 4 {
            let upper =
                Self::two_rows(constants, residual, [2 * pair, 2 * pair + 1], stride, first);
            let lower = Self::two_rows(
                constants,
                residual,
                [N - 1 - 2 * pair, N - 2 - 2 * pair],
                stride,
                first,
            );
            for group in 0..KEPT / 8 {
                let (a, b) = (upper[group].0, lower[group].0);
                magnitudes = _mm256_or_si256(
                    magnitudes,
                    _mm256_adds_epu16(_mm256_abs_epi16(a), _mm256_abs_epi16(b)),
                );
                *half_done.add(16 * group + pair) = Ymm(_mm256_add_epi16(a, b));
                *half_done.add(16 * group + 8 + pair) = Ymm(_mm256_sub_epi16(a, b));
            }
        }
        // Only a residual of more than half its range can take a sum past 16 bits.
        if _mm256_testz_si256(magnitudes, _mm256_set1_epi16(i16::MIN)) == 0 {
            return dense::DenseForward::<V, N>::run(
                &constants.general,
                residual,
                coefficients,
                stride,
                bit_depth,
            );
        }
        for strip in 0..KEPT / 4 {
            let (group, parity, mut data) = (strip / 2, strip % 2, [V::splat(0); 8]);
            for pair in 0..N / 4 {
                data[pair] = *half_done.add(8 * strip + pair);
            }
            for step in 0..KEPT / 4 {
                let (row, mut sums) = (4 * step + parity, [second.offset; 2]);
                let weights = hidden(constants.general.filled.as_ptr().add(row * N / 2));
                for pair in 0..N / 4 {
                    for (side, sum) in sums.iter_mut().enumerate() {
                        *sum = sum.dot(data[pair], V::load(weights.add(side * N + pair).cast()));
                    }
                }
                let rows = Ymm::<false>(_mm256_permute4x64_epi64::<0b11_01_10_00>(
                    second.pack(sums[0], sums[1]).0,
                ));
                let upper = coefficients.add(row * N + 8 * group);
                _mm256_storeu2_m128i(upper.add(2 * N).cast(), upper.cast(), rows.zip().0);
            }
        }
    }
}

impl<const N: usize, const KEPT: usize> FoldedForward<N, KEPT> {
    /// The first pass over two rows. Each word has one frequency of both.
    #[inline(always)]
    unsafe fn two_rows(
        constants: &Halves,
        residual: *const i16,
        rows: [usize; 2],
        stride: usize,
        rounding: Rounding<V>,
    ) -> [V; 4] {
        let backwards =
            vector(&const { byte_order([7, 6, 5, 4, 3, 2, 1, 0], [7, 6, 5, 4, 3, 2, 1, 0]) });
        let signs = _mm256_set_m128i(_mm_set1_epi16(-1), _mm_set1_epi16(1));
        let (mut sums, table) = ([[rounding.offset; 4]; 2], hidden(constants.across.as_ptr()));
        for eight in 0..N / 16 {
            for side in 0..2 {
                let row = residual.add(rows[side] * stride);
                let near = _mm256_broadcastsi128_si256(_mm_loadu_si128(row.add(8 * eight).cast()));
                let far =
                    _mm256_broadcastsi128_si256(_mm_loadu_si128(row.add(N - 8 - 8 * eight).cast()));
                // The sums are in the lower half, and the differences in the upper.
                let folded =
                    _mm256_add_epi16(near, _mm256_sign_epi16(shuffle_bytes(far, backwards), signs));
                let pairs = [
                    _mm256_shuffle_epi32::<0x00>(folded),
                    _mm256_shuffle_epi32::<0x55>(folded),
                    _mm256_shuffle_epi32::<0xaa>(folded),
                    _mm256_shuffle_epi32::<0xff>(folded),
                ];
                let table = hidden(table.add(16 * eight));
                for pair in 0..4 {
                    for group in 0..KEPT / 8 {
                        sums[side][group] = sums[side][group]
                            .dot(Ymm(pairs[pair]), V::load(table.add(4 * pair + group).cast()));
                    }
                }
            }
        }
        for group in 0..KEPT / 8 {
            sums[0][group] = rounding.pack(sums[0][group], sums[1][group]).zip();
        }
        sums[0]
    }
}
