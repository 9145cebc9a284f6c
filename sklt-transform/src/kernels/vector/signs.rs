//! The forward transform of a ±1 matrix, in 16-bit lanes throughout.
//!
//! The definition adds in 32 bits and then shifts right. A sum of N inputs may pass 16 bits, but on
//! video it seldom does. So a pass adds in 16 bits, and also adds up its inputs' magnitudes, which
//! bound every sum. Only if that bound passes 16 bits does `Mending` run the graph a second time,
//! to recover the high bits. The results are then the definition's for any valid residual.

use super::{scratch::Scratch, traits::Shorts};
use crate::kernels::lanes::{Network, Ports};
use crate::kernels::routine::Routine;
use sklt_graph::forward_shifts;
use std::hint::black_box;
use std::marker::PhantomData;
use std::mem::MaybeUninit;

/// Returns `forward_shifts` for entries of ±1, which are 2^10 times smaller than the table's. If
/// the first pass would then shift left, which loses nothing, the second takes that over. A
/// negative second shift is a left shift.
#[inline(always)]
const fn sign_shifts(size: usize, bit_depth: u32) -> (u32, i32) {
    let [first, second] = forward_shifts(size, bit_depth);
    let rounded = first.saturating_sub(10);
    (rounded, (first + second - rounded) as i32 - 20)
}

/// The forward of a ±1 matrix whose compiled graph is `P`. The routine's constant is the number of
/// horizontal frequencies that it must write, which is a multiple of `V::LANES`. Each pass computes only
/// its lowest `KEPT` outputs, and writes zeros for the others.
pub struct SignsForward<V, const N: usize, P, const KEPT: usize = N>(PhantomData<(P, V)>);

/// A pass of this kind stores its sums as they are.
const EXACT: u8 = 0;
/// A pass of this kind shifts its sums left.
const RAISED: u8 = 1;
/// A pass of this kind rounds its sums, and checks whether one can have overflowed.
const CHECKED: u8 = 2;

/// `LANES` rows, which the graph reads as columns and writes as columns.
struct Strip<V, const N: usize, const KIND: u8, const KEPT: usize = N> {
    from: *const i16,
    stride: usize,
    to: *mut i16,
    shift: usize,
    magnitudes: V,
    /// The transposed inputs wait here, for `Mending` or for a graph that is staged.
    columns: *mut V,
}

impl<V: Shorts, const N: usize, const KIND: u8, const KEPT: usize> Strip<V, N, KIND, KEPT> {
    /// Whether a loop transposes all inputs before the graph starts. Unrolled into the graph, two
    /// passes of 32 points would outgrow the CPU's cache of decoded instructions.
    const IS_STAGED: bool = N == 32 && V::LANES <= 16;

    #[inline(always)]
    unsafe fn transpose(&mut self, group: usize) -> [V; 8] {
        let columns = V::load_columns(self.from.add(8 * group), self.stride);
        for column in 0..if KIND == CHECKED || Self::IS_STAGED { N.min(8) } else { 0 } {
            if KIND == CHECKED {
                self.magnitudes = self.magnitudes.add_magnitude(columns[column]);
            }
            self.columns.add(8 * group + column).write(columns[column]);
        }
        columns
    }
}

impl<V: Shorts, const N: usize, const KIND: u8, const KEPT: usize> Ports<V>
    for Strip<V, N, KIND, KEPT>
{
    #[inline(always)]
    unsafe fn inputs(&mut self, group: usize) -> [V; 8] {
        if Self::IS_STAGED {
            self.columns.cast::<[V; 8]>().add(group).read()
        } else {
            self.transpose(group)
        }
    }

    #[inline(always)]
    unsafe fn output(&mut self, at: usize, sum: V) {
        match KIND {
            _ if at >= KEPT => V::splat(0),
            EXACT => sum,
            RAISED => sum.times(V::splat(1 << self.shift)),
            _ => sum.times_fraction(V::splat((1i32 << (15 - self.shift)) as i16)),
        }
        .store(self.to.add(at * N));
    }
}

/// Mends results whose sums have wrapped. Their low bits are right. The graph gives the high bits
/// from inputs that were shifted first, which is off by N at most.
struct Mending<V, const N: usize, const KEPT: usize> {
    columns: *const V,
    to: *mut i16,
    shift: usize,
}

impl<V: Shorts, const N: usize, const KEPT: usize> Ports<V> for Mending<V, N, KEPT> {
    #[inline(always)]
    unsafe fn inputs(&mut self, group: usize) -> [V; 8] {
        let mut inputs = [V::splat(0); 8];
        for at in 0..N.min(8) {
            inputs[at] = self.columns.add(8 * group + at).read() >> self.shift;
        }
        inputs
    }

    #[inline(always)]
    unsafe fn output(&mut self, at: usize, rough: V) {
        if at >= KEPT {
            return;
        }
        let to = self.to.add(at * N);
        (rough + ((V::load(to) - rough).times(V::splat(1 << self.shift)) >> self.shift)).store(to)
    }
}

impl<P: Network<N>, V: Shorts, const N: usize, const KEPT: usize> Routine
    for SignsForward<V, N, P, KEPT>
{
    type Constants = usize;
    const NAME: &str = "compiled signs";

    #[inline(always)]
    unsafe fn run(
        &kept: &usize,
        residual: *const i16,
        coefficients: *mut i16,
        stride: usize,
        bit_depth: u32,
    ) {
        let (first, second) = sign_shifts(N, bit_depth);
        let mut scratch = Scratch::<N>::EMPTY;
        let half_done = scratch.start();
        if N < 16 {
            Self::pass::<EXACT>((residual, stride), N, half_done, 0);
            return match second {
                1.. => Self::pass::<CHECKED>((half_done, N), N, coefficients, second as usize),
                _ => Self::pass::<RAISED>((half_done, N), N, coefficients, -second as usize),
            };
        }
        // Past 10 bits the first pass must round too, so it runs the second pass's code on a copy of the residual.
        let mut copy = Scratch::<N>::EMPTY;
        let mut next = (half_done, coefficients, second as usize);
        if first == 0 {
            Self::pass::<EXACT>((residual, stride), N, half_done, 0);
        } else {
            next = (copy.start(), half_done, first as usize);
            for row in 0..N {
                for strip in 0..N / V::LANES {
                    let samples = V::load(residual.add(row * stride + strip * V::LANES));
                    samples.store(next.0.add(row * N + strip * V::LANES));
                }
            }
        }
        loop {
            let is_last = next.1 == coefficients;
            let rows = if is_last && Strip::<V, N, CHECKED>::IS_STAGED { kept } else { N };
            // The address is hidden from the compiler, which would turn this pass's loads into slower shuffles.
            Self::pass::<CHECKED>((black_box(next.0), N), rows, next.1, next.2);
            if is_last {
                return;
            }
            next = (half_done, coefficients, second as usize);
        }
    }
}

impl<P: Network<N>, V: Shorts, const N: usize, const KEPT: usize> SignsForward<V, N, P, KEPT> {
    /// Transforms the first `rows` rows, and stores each as a column.
    #[inline(always)]
    unsafe fn pass<const KIND: u8>(
        (from, stride): (*const i16, usize),
        rows: usize,
        to: *mut i16,
        shift: usize,
    ) {
        for strip in 0..rows / V::LANES {
            let (from, to) = (from.add(strip * V::LANES * stride), to.add(strip * V::LANES));
            let mut columns = MaybeUninit::<[V; N]>::uninit();
            let columns = columns.as_mut_ptr().cast();
            let mut ports = Strip::<V, N, KIND, KEPT> {
                from,
                stride,
                to,
                shift,
                magnitudes: V::splat(0),
                columns,
            };
            if Strip::<V, N, KIND>::IS_STAGED {
                // The count is hidden from the compiler, which would unroll the loop.
                for group in 0..black_box(N / 8) {
                    ports.transpose(group);
                }
            }
            P::run(&mut ports);
            if KIND == CHECKED && ports.magnitudes.any_negative() {
                P::run(&mut Mending::<V, N, KEPT> { columns: black_box(columns), to, shift });
            }
        }
    }
}
