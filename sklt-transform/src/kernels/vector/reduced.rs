//! The work around a whole forward that makes it a pruned or a low-pass one.

use super::scratch::Scratch;
use super::traits::Shorts;
use crate::kernels::routine::{Ready, Routine};
use sklt_graph::LOW_PASS_BITS;
use std::marker::PhantomData;

pub struct Inner {
    pub whole: Ready,
    pub kept: usize,
}

/// Runs any forward of N points whole, and then clears the frequencies that are not kept.
pub struct Cleared<const N: usize>;

impl<const N: usize> Routine for Cleared<N> {
    type Constants = Inner;
    const NAME: &str = "pruned";

    #[inline(always)]
    unsafe fn run(
        inner: &Inner,
        residual: *const i16,
        coefficients: *mut i16,
        stride: usize,
        bit_depth: u32,
    ) {
        (inner.whole.entry)(inner.whole.context, residual, coefficients, stride, bit_depth);
        let rows = &mut *coefficients.cast::<[[i16; N]; N]>();
        let mask: [i16; N] = std::array::from_fn(|at| -i16::from(at < inner.kept));
        for (at, row) in rows.iter_mut().enumerate() {
            *row =
                if at < inner.kept { std::array::from_fn(|at| row[at] & mask[at]) } else { [0; N] };
        }
    }
}

/// The 32×32 forward that gives the sums of 2×2 samples to one of 16 points. `V` has at most 16 lanes.
pub struct LowPass<V>(PhantomData<V>);

impl<V: Shorts> Routine for LowPass<V> {
    type Constants = Inner;
    const NAME: &str = "low-pass";

    #[inline(always)]
    unsafe fn run(
        inner: &Inner,
        residual: *const i16,
        coefficients: *mut i16,
        stride: usize,
        bit_depth: u32,
    ) {
        let (mut sums, mut lowest) = (Scratch::<16>::EMPTY, Scratch::<16>::EMPTY);
        let (sums, lowest): (*mut i16, *mut i16) = (sums.start(), lowest.start());
        for row in 0..16 {
            for lane in (0..16).step_by(V::LANES) {
                let top = residual.add(2 * row * stride + 2 * lane);
                let left = V::load(top) + V::load(top.add(stride));
                let right = V::load(top.add(V::LANES)) + V::load(top.add(stride + V::LANES));
                left.add_neighbours(right).store(sums.add(16 * row + lane));
            }
        }
        // This depth is at most `deepest_forward(16)`, so the call is within the contract of `Routine::run`.
        (inner.whole.entry)(inner.whole.context, sums, lowest, 16, bit_depth + LOW_PASS_BITS);
        for row in 0..16 {
            for lane in (0..16).step_by(V::LANES) {
                V::load(lowest.add(16 * row + lane)).store(coefficients.add(32 * row + lane));
            }
        }
        clear_past_16::<V>(coefficients);
    }
}

/// Runs a forward of 32 points that writes only its lowest 16×16 coefficients, and clears the others.
#[cfg(target_arch = "x86_64")]
pub struct Padded<V>(PhantomData<V>);

#[cfg(target_arch = "x86_64")]
impl<V: Shorts> Routine for Padded<V> {
    type Constants = Inner;
    const NAME: &str = "halved";

    #[inline(always)]
    unsafe fn run(
        inner: &Inner,
        residual: *const i16,
        coefficients: *mut i16,
        stride: usize,
        bit_depth: u32,
    ) {
        (inner.whole.entry)(inner.whole.context, residual, coefficients, stride, bit_depth);
        clear_past_16::<V>(coefficients);
    }
}

#[inline(always)]
unsafe fn clear_past_16<V: Shorts>(coefficients: *mut i16) {
    // The compiler would call `memset` for a zero that it can see, which is slower for so few bytes.
    let zero = V::load(std::hint::black_box([0i16; 16].as_ptr()));
    for row in 0..16 {
        for lane in (0..16).step_by(V::LANES) {
            for past in [16, 16 * 32, 16 * 32 + 16] {
                zero.store(coefficients.add(32 * row + lane + past));
            }
        }
    }
}
