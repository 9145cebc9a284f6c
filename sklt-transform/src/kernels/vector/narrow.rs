//! Flow graphs on 16-bit wires. Each pass reads rows as columns, so two leave the block upright.

use super::{scratch::Scratch, traits::Shorts};
use crate::kernels::lanes::{Network, Ports};
use crate::kernels::routine::{Constants, Routine};
use sklt_graph::{Definition, NARROW_SCALE_BITS};
use std::marker::PhantomData;

/// Each coefficient's scale as a whole number and 15 fraction bits.
#[repr(C, align(64))]
pub struct SplitScales {
    wholes: [i16; 1024],
    fractions: [i16; 1024],
}

impl Constants for SplitScales {
    fn new(definition: &Definition) -> Self {
        let scales = definition.graph().map(|wired| wired.scale_table()).unwrap_or_default();
        let part = |of: fn(i32) -> i32| {
            std::array::from_fn(|at| scales.get(at).map_or(0, |&scale| of(scale) as i16))
        };
        Self {
            wholes: part(|scale| scale >> NARROW_SCALE_BITS),
            fractions: part(|scale| scale % (1 << NARROW_SCALE_BITS)),
        }
    }
}

/// What a pass does to input `at` and to output `at`, in the lanes from `lane` on.
trait Ends<V: Shorts>: Copy {
    #[inline(always)]
    unsafe fn enter(self, value: V, _at: usize, _lane: usize) -> V {
        value
    }
    unsafe fn leave(self, value: V, at: usize, lane: usize) -> V;
}

struct Strip<E, const N: usize> {
    from: (*const i16, usize),
    to: (*mut i16, usize),
    lane: usize,
    ends: E,
}

impl<V: Shorts, E: Ends<V>, const N: usize> Ports<V> for Strip<E, N> {
    #[inline(always)]
    fn inputs(&mut self, group: usize) -> [V; 8] {
        // SAFETY: see this folder's condition.
        unsafe {
            let mut columns =
                V::load_columns(self.from.0.add(self.lane * self.from.1 + 8 * group), self.from.1);
            for at in 0..N.min(8) {
                columns[at] = self.ends.enter(columns[at], 8 * group + at, self.lane);
            }
            columns
        }
    }

    #[inline(always)]
    fn output(&mut self, at: usize, value: V) {
        // SAFETY: see this folder's condition.
        unsafe {
            self.ends.leave(value, at, self.lane).store(self.to.0.add(at * self.to.1 + self.lane))
        }
    }
}

/// `from` and `to` are blocks with their strides.
#[inline(always)]
unsafe fn pass<P: Network<N>, V: Shorts, const N: usize>(
    from: (*const i16, usize),
    to: (*mut i16, usize),
    ends: impl Ends<V>,
) {
    for strip in 0..N / V::LANES {
        P::run::<V>(&mut Strip::<_, N> { from, to, lane: strip * V::LANES, ends });
    }
}

/// The two parts of `value` times the scales at `place`: by their whole numbers, and by their fractions.
#[inline(always)]
unsafe fn scaled<V: Shorts>(constants: &SplitScales, value: V, place: usize) -> [V; 2] {
    [
        value.times(V::load(constants.wholes.as_ptr().add(place))),
        value.times_fraction(V::load(constants.fractions.as_ptr().add(place))),
    ]
}

pub struct Forward<V, const N: usize, P, const FRACTION: usize, const MIDDLE: usize>(
    PhantomData<(P, V)>,
);

#[derive(Clone, Copy)]
struct FromResidual<V, const FRACTION: usize, const MIDDLE: usize> {
    factor: V,
    right: usize,
}

impl<V: Shorts, const FRACTION: usize, const MIDDLE: usize> Ends<V>
    for FromResidual<V, FRACTION, MIDDLE>
{
    #[inline(always)]
    unsafe fn enter(self, sample: V, _: usize, _: usize) -> V {
        if FRACTION >= 4 {
            sample.times(self.factor)
        } else {
            sample.times(self.factor) >> self.right
        }
    }

    #[inline(always)]
    unsafe fn leave(self, value: V, _: usize, _: usize) -> V {
        (value + V::splat(const { ((1i16 << MIDDLE) - 1) / 2 })) >> MIDDLE
    }
}

#[derive(Clone, Copy)]
struct ToCoefficients<'a, const N: usize>(&'a SplitScales);

impl<V: Shorts, const N: usize> Ends<V> for ToCoefficients<'_, N> {
    #[inline(always)]
    unsafe fn leave(self, value: V, at: usize, lane: usize) -> V {
        let [whole, fraction] = scaled(self.0, value, at * N + lane);
        whole.saturating_add(fraction)
    }
}

impl<P: Network<N>, V: Shorts, const N: usize, const FRACTION: usize, const MIDDLE: usize> Routine
    for Forward<V, N, P, FRACTION, MIDDLE>
{
    type Constants = SplitScales;

    #[inline(always)]
    unsafe fn run(
        constants: &SplitScales,
        residual: *const i16,
        coefficients: *mut i16,
        stride: usize,
        bit_depth: u32,
    ) {
        let (mut scratch, extra) = (Scratch::<N>::EMPTY, bit_depth as usize - 8);
        let half_done: *mut i16 = scratch.start();
        let first = FromResidual::<V, FRACTION, MIDDLE> {
            factor: V::splat(1 << FRACTION.saturating_sub(extra)),
            right: extra.saturating_sub(FRACTION),
        };
        pass::<P, V, N>((residual, stride), (half_done, N), first);
        pass::<P, V, N>((half_done, N), (coefficients, N), ToCoefficients::<N>(constants));
    }
}

pub struct Inverse<
    V,
    const N: usize,
    P,
    const FRACTION: usize,
    const MIDDLE: usize,
    const LARGE: bool,
>(PhantomData<(P, V)>);

#[derive(Clone, Copy)]
struct FromCoefficients<'a, const N: usize, const MIDDLE: usize, const LARGE: bool>(
    &'a SplitScales,
);

impl<V: Shorts, const N: usize, const MIDDLE: usize, const LARGE: bool> Ends<V>
    for FromCoefficients<'_, N, MIDDLE, LARGE>
{
    #[inline(always)]
    unsafe fn enter(self, coefficient: V, at: usize, lane: usize) -> V {
        // The table of scales is its own transpose.
        let [whole, fraction] = scaled(self.0, coefficient, at * N + lane);
        if LARGE { whole + fraction } else { fraction }
    }

    #[inline(always)]
    unsafe fn leave(self, value: V, _: usize, _: usize) -> V {
        if MIDDLE > 0 { value.rounded(MIDDLE) } else { value }
    }
}

#[derive(Clone, Copy)]
struct ToResidual<V>(V);

impl<V: Shorts> Ends<V> for ToResidual<V> {
    #[inline(always)]
    unsafe fn leave(self, value: V, _: usize, _: usize) -> V {
        value.times_fraction(self.0)
    }
}

impl<
    P: Network<N>,
    V: Shorts,
    const N: usize,
    const FRACTION: usize,
    const MIDDLE: usize,
    const LARGE: bool,
> Routine for Inverse<V, N, P, FRACTION, MIDDLE, LARGE>
{
    type Constants = SplitScales;

    #[inline(always)]
    unsafe fn run(
        constants: &SplitScales,
        coefficients: *const i16,
        residual: *mut i16,
        stride: usize,
        bit_depth: u32,
    ) {
        let mut scratch = Scratch::<N>::EMPTY;
        let half_done: *mut i16 = scratch.start();
        pass::<P, V, N>(
            (coefficients, N),
            (half_done, N),
            FromCoefficients::<N, MIDDLE, LARGE>(constants),
        );
        pass::<P, V, N>(
            (half_done, N),
            (residual, stride),
            ToResidual(V::splat(1 << (7 + bit_depth as usize - FRACTION))),
        );
    }
}
