//! The symmetric inverse of a full 16×16 or 32×32 block on AVX2.
//!
//! The general kernel broadcasts a pair of inputs for each product of its pass over rows, and on Zen
//! a broadcast takes an arithmetic unit. Here each 128 bits hold four pairs of one row, and three
//! rotations bring each pair to each lane.

use super::pairs::{Ymm, byte_order, hidden, shuffle_bytes, vector};
use super::unroll::unroll;
use crate::kernels::routine::{Constants, Routine};
use crate::kernels::vector::dense::{self, Rounding, extent};
use crate::kernels::vector::traits::Pairs;
use crate::kernels::vector::weights::{Weights, entry_pair, inputs_of};
use sklt_graph::Definition;
use sklt_graph::{Direction, inverse_shifts};
use std::arch::x86_64::*;
use std::array::from_fn;
use std::mem::MaybeUninit;

type V = Ymm<false>;

#[repr(C, align(64))]
pub struct Rotated {
    general: Weights,
    /// The words of four outputs for four rotated pairs, twice over, at `[strip * 16 + turn * 4 + group]`.
    rotated: [[i32; 8]; 64],
}

impl Constants for Rotated {
    fn new(definition: &Definition) -> Self {
        let rotated = from_fn(|at| {
            let (strip, turn, group) = (at / 16, at / 4 % 4, at % 4);
            from_fn(|lane| {
                entry_pair(
                    definition,
                    4 * group + lane % 4,
                    strip / 2 * 8 + (lane + turn) % 4 * 2 + strip % 2,
                )
            })
        });
        Self { general: Weights::new(definition), rotated }
    }
}

pub struct RotatedInverse<const N: usize>;

impl<const N: usize> Routine for RotatedInverse<N> {
    type Constants = Rotated;
    const NAME: &str = "rotated multiply-add";

    #[inline(always)]
    unsafe fn run(
        constants: &Rotated,
        coefficients: *const i16,
        residual: *mut i16,
        stride: usize,
        bit_depth: u32,
    ) {
        let extent = extent::<N>(coefficients);
        if extent != (N, N) {
            return dense::DenseInverse::<V, V, N, true>::run_within(
                extent,
                &constants.general,
                coefficients,
                residual,
                stride,
                bit_depth,
            );
        }
        let [first, second] = inverse_shifts(bit_depth);
        let mut half_done = MaybeUninit::<[[V; 4]; 16]>::uninit();
        let half_done = half_done.as_mut_ptr().cast::<[V; 4]>();
        for strip in 0..N / 8 {
            let to = half_done.cast::<V>().add(strip);
            Self::columns(constants, coefficients, strip, to, Rounding::new(first));
        }
        for row in 0..N / 2 {
            let to = [row, N - 1 - row].map(|row| residual.add(row * stride));
            Self::rows(constants, half_done.add(row).cast(), to, Rounding::new(second));
        }
    }
}

impl<const N: usize> RotatedInverse<N> {
    /// A strip is the even or the odd ones of 16 columns. Rows r and N-1-r go to `to + 4 * r`.
    #[inline(always)]
    unsafe fn columns(
        constants: &Rotated,
        coefficients: *const i16,
        strip: usize,
        to: *mut V,
        rounding: Rounding<V>,
    ) {
        let mut data = [[V::splat(0); 8]; 2];
        for pair in 0..N / 2 {
            let [a, b] = inputs_of(Direction::Inverse, pair);
            // An odd strip reads the first row one sample late, and an even strip the second one
            // early. Neither leaves the block.
            let start = coefficients.add(strip / 2 * 16 + strip % 2);
            data[pair % 2][pair / 2] = Ymm(_mm256_blend_epi16::<0b1010_1010>(
                _mm256_loadu_si256(start.add(a * N).cast()),
                _mm256_loadu_si256(start.add(b * N - 1).cast()),
            ));
        }
        // Sixteen vectors of data would not fit the registers, so the even rows go first.
        for row in 0..if N == 32 { N / 2 } else { 0 } {
            *to.add(4 * row) = Self::sum(constants, &data, 0, row).add(rounding.offset);
        }
        for row in 0..N / 2 {
            let even = if N == 32 {
                *to.add(4 * row)
            } else {
                Self::sum(constants, &data, 0, row).add(rounding.offset)
            };
            let odd = Self::sum(constants, &data, 1, row);
            let both = rounding.pack(even.add(odd), even.sub(odd));
            *to.add(4 * row) = Ymm(_mm256_permute4x64_epi64::<0b11_01_10_00>(both.0));
        }
    }

    /// What the even or the odd inputs add to one row of outputs.
    #[inline(always)]
    unsafe fn sum(constants: &Rotated, data: &[[V; 8]; 2], parity: usize, row: usize) -> V {
        let (data, weights) =
            (data[parity], constants.general.filled.as_ptr().add(row * N / 2 + parity));
        let mut sum = V::products(data[0], V::load(weights.cast()));
        for at in 1..N / 4 {
            sum = sum.dot(data[at], V::load(weights.add(2 * at).cast()));
        }
        sum
    }

    /// Two rows, one in each 128 bits of the strips at `from`.
    #[inline(always)]
    unsafe fn rows(constants: &Rotated, from: *const V, to: [*mut i16; 2], rounding: Rounding<V>) {
        // The sums of the even and of the odd inputs, for each four outputs.
        let mut sums = [[rounding.offset; 4], [V::splat(0); 4]];
        let table = hidden(constants.rotated.as_ptr());
        unroll!(4, strip < N / 8, {
            let pairs = (*from.add(strip)).0;
            let rotations = [
                pairs,
                _mm256_shuffle_epi32::<0b00_11_10_01>(pairs),
                _mm256_shuffle_epi32::<0b01_00_11_10>(pairs),
                _mm256_shuffle_epi32::<0b10_01_00_11>(pairs),
            ];
            for turn in 0..4 {
                for group in 0..N / 8 {
                    let weights = V::load(table.add(16 * strip + 4 * turn + group).cast());
                    sums[strip % 2][group] =
                        sums[strip % 2][group].dot(Ymm(rotations[turn]), weights);
                }
            }
        });
        let backwards = const { byte_order([7, 6, 5, 4, 3, 2, 1, 0], [7, 6, 5, 4, 3, 2, 1, 0]) };
        for eight in 0..N / 16 {
            let ([even, odd], a, b) = (sums, 2 * eight, 2 * eight + 1);
            let near = rounding.pack(even[a].add(odd[a]), even[b].add(odd[b])).0;
            let far = rounding.pack(even[a].sub(odd[a]), even[b].sub(odd[b])).0;
            let far = shuffle_bytes(far, vector(&backwards));
            for (column, samples) in [(8 * eight, near), (N - 8 - 8 * eight, far)] {
                _mm256_storeu2_m128i(to[1].add(column).cast(), to[0].add(column).cast(), samples);
            }
        }
    }
}
