//! The forward transform of a ±1 matrix, in 16-bit lanes throughout.

use super::{Body, Scratch, shorts::Shorts, unroll};
use crate::kernels::{Constants, Network, plain::sign_shifts};
use std::marker::PhantomData;

pub struct Forward<P, V, const N: usize>(PhantomData<(P, V)>);

impl<P: Network<N>, V: Shorts, const N: usize> Body for Forward<P, V, N> {
    #[inline(always)]
    unsafe fn run(
        _: &Constants,
        residual: *const i16,
        coefficients: *mut i16,
        stride: usize,
        bit_depth: u32,
    ) {
        let (first, second) = sign_shifts(N, bit_depth);
        let mut scratch = Scratch::<N>::EMPTY;
        let half_done = scratch.start();
        if N >= 16 && first > 0 {
            rounding_pass::<P, V, N>(residual, stride, half_done, first as usize);
        } else {
            exact_pass::<P, V, N>(residual, stride, half_done, 0);
        }
        if N >= 16 || second > 0 {
            rounding_pass::<P, V, N>(half_done, N, coefficients, second as usize);
        } else {
            exact_pass::<P, V, N>(half_done, N, coefficients, -second as usize);
        }
    }
}

/// Transforms each row, shifts it left, and stores it as a column. The sums fit 16 bits.
#[inline(always)]
unsafe fn exact_pass<P: Network<N>, V: Shorts, const N: usize>(
    from: *const i16,
    stride: usize,
    to: *mut i16,
    shift: usize,
) {
    for strip in 0..N / V::LANES {
        let sums = P::run(V::load_columns(from.add(strip * V::LANES * stride), stride));
        unroll!(32, row < N, {
            (sums[row] << shift).store(to.add(row * N + strip * V::LANES));
        });
    }
}

/// Like `exact_pass` with a rounded right shift, for sums that need more than 16 bits before it.
///
/// The bits that the shift keeps and those that it drops are transformed apart. Each part fits 16
/// bits, and the transform is linear, so this is exact and costs less than widening.
#[inline(always)]
unsafe fn rounding_pass<P: Network<N>, V: Shorts, const N: usize>(
    from: *const i16,
    stride: usize,
    to: *mut i16,
    shift: usize,
) {
    let mask = V::splat((1 << shift) - 1);
    for strip in 0..N / V::LANES {
        let columns = V::load_columns::<N>(from.add(strip * V::LANES * stride), stride);
        let (mut kept, mut dropped) = ([mask; N], [mask; N]);
        unroll!(32, column < N, {
            (kept[column], dropped[column]) = (columns[column] >> shift, columns[column] & mask);
        });
        // Column 0 is all ones, so this rounds every output.
        dropped[0] = dropped[0] + V::splat(1 << (shift - 1));
        let (kept, dropped) = (P::run(kept), P::run(dropped));
        unroll!(32, row < N, {
            (kept[row] + (dropped[row] >> shift)).store(to.add(row * N + strip * V::LANES));
        });
    }
}
