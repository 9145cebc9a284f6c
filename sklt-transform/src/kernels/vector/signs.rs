//! The forward transform of a ±1 matrix, in 16-bit lanes throughout.

use super::{scratch::Scratch, traits::Shorts};
use crate::kernels::lanes::{Network, Ports};
use crate::kernels::routine::Routine;
use sklt_graph::forward_shifts;
use std::marker::PhantomData;

/// `forward_shifts` for entries of ±1 and not ±1024. Where the first pass would shift left, which
/// loses nothing, the second takes that over; a negative second shift is a left shift.
#[inline(always)]
const fn sign_shifts(size: usize, bit_depth: u32) -> (u32, i32) {
    let [first, second] = forward_shifts(size, bit_depth);
    let rounded = first.saturating_sub(10);
    (rounded, (first + second - rounded) as i32 - 20)
}

pub struct Forward<V, const N: usize, P>(PhantomData<(P, V)>);

/// What a run of the graph does at its two ends.
const EXACT: u8 = 0;
const RAISED: u8 = 1;
/// Rounds, and adds up the inputs' magnitudes, which show whether a sum can have overflowed.
const HOPEFUL: u8 = 2;

/// `LANES` rows, which the graph reads as columns and writes as columns.
struct Strip<V, const N: usize, const KIND: u8> {
    from: *const i16,
    stride: usize,
    to: *mut i16,
    shift: usize,
    magnitudes: V,
}

impl<V: Shorts, const N: usize, const KIND: u8> Ports<V> for Strip<V, N, KIND> {
    #[inline(always)]
    fn inputs(&mut self, group: usize) -> [V; 8] {
        // SAFETY: see this folder's condition.
        unsafe {
            let columns = V::load_columns(self.from.add(8 * group), self.stride);
            for column in 0..if KIND == HOPEFUL { N.min(8) } else { 0 } {
                self.magnitudes = self.magnitudes.add_magnitude(columns[column]);
            }
            columns
        }
    }

    #[inline(always)]
    fn output(&mut self, at: usize, sum: V) {
        // SAFETY: see this folder's condition.
        unsafe {
            match KIND {
                EXACT => sum,
                RAISED => sum.times(V::splat(1 << self.shift)),
                _ => sum.times_fraction(V::splat(1 << (15 - self.shift))),
            }
            .store(self.to.add(at * N));
        }
    }
}

/// N vectors that a graph transforms in place.
struct Held<V, const N: usize>([V; N], [V; N]);

impl<V: Shorts, const N: usize> Ports<V> for Held<V, N> {
    #[inline(always)]
    fn inputs(&mut self, group: usize) -> [V; 8] {
        let mut inputs = [self.0[0]; 8];
        for at in 0..N.min(8) {
            inputs[at] = self.0[8 * group + at];
        }
        inputs
    }

    #[inline(always)]
    fn output(&mut self, at: usize, sum: V) {
        self.1[at] = sum;
    }
}

impl<P: Network<N>, V: Shorts, const N: usize> Routine for Forward<V, N, P> {
    type Constants = ();

    #[inline(always)]
    unsafe fn run(
        _: &(),
        residual: *const i16,
        coefficients: *mut i16,
        stride: usize,
        bit_depth: u32,
    ) {
        let (first, second) = sign_shifts(N, bit_depth);
        let mut scratch = Scratch::<N>::EMPTY;
        let half_done = scratch.start();
        if N >= 16 && first > 0 {
            Self::pass::<HOPEFUL>(residual, stride, half_done, first as usize);
        } else {
            Self::pass::<EXACT>(residual, stride, half_done, 0);
        }
        // Hidden from the compiler, which would turn the next pass's loads into slower shuffles.
        let half_done = if N >= 16 { std::hint::black_box(half_done) } else { half_done };
        if N >= 16 || second > 0 {
            Self::pass::<HOPEFUL>(half_done, N, coefficients, second as usize);
        } else {
            Self::pass::<RAISED>(half_done, N, coefficients, -second as usize);
        }
    }
}

impl<P: Network<N>, V: Shorts, const N: usize> Forward<V, N, P> {
    /// Transforms each row, and stores it as a column.
    #[inline(always)]
    unsafe fn pass<const KIND: u8>(from: *const i16, stride: usize, to: *mut i16, shift: usize) {
        for strip in 0..N / V::LANES {
            let (from, to) = (from.add(strip * V::LANES * stride), to.add(strip * V::LANES));
            let mut ports =
                Strip::<V, N, KIND> { from, stride, to, shift, magnitudes: V::splat(0) };
            P::run(&mut ports);
            if KIND == HOPEFUL && ports.magnitudes.any_negative() {
                Self::split(from, stride, to, shift);
            }
        }
    }

    /// For sums that need more than 16 bits before their shift. The bits that the shift keeps and
    /// those that it drops are transformed apart. Each part fits, and the transform is linear.
    #[inline(always)]
    unsafe fn split(from: *const i16, stride: usize, to: *mut i16, shift: usize) {
        let mut parts =
            [Held([V::splat(0); N], [V::splat(0); N]), Held([V::splat(0); N], [V::splat(0); N])];
        for group in 0..N.div_ceil(8) {
            let columns = V::load_columns(from.add(8 * group), stride);
            for at in 0..N.min(8) {
                let kept = columns[at] >> shift;
                (parts[0].0[8 * group + at], parts[1].0[8 * group + at]) =
                    (kept, columns[at] - (kept << shift));
            }
        }
        for part in 0..std::hint::black_box(2) {
            P::run(&mut parts[part % 2]);
        }
        let unit = V::splat(1 << (15 - shift));
        for row in 0..N {
            (parts[0].1[row] + parts[1].1[row].times_fraction(unit)).store(to.add(row * N));
        }
    }
}
