//! Flow graphs on 16-bit wires. Each pass reads rows as columns, so two leave the block upright.

use super::{scratch::Scratch, traits::Shorts};
use crate::kernels::lanes::{Network, Ports};
use crate::kernels::routine::{Constants, Routine, deepest_forward};
use sklt_graph::{Definition, NARROW_SCALE_BITS, Scaling, Step, Term};
use std::marker::PhantomData;

/// What surrounds a graph. For a compiled one these are constants, so the branches on them vanish.
#[derive(Clone, Copy, PartialEq)]
pub struct Shape {
    pub fraction_bits: usize,
    pub middle_shift: usize,
    pub scaling: Scaling,
}

impl Shape {
    /// Returns the shape of a graph that is not compiled, which assumes nothing of its scales.
    pub fn of(definition: &Definition) -> Self {
        let bits = definition.graph().map(|wired| (wired.fraction_bits, wired.middle_shift));
        let (fraction_bits, middle_shift) = bits.unwrap_or_default();
        Self {
            fraction_bits: fraction_bits as usize,
            middle_shift: middle_shift as usize,
            scaling: Scaling::Any,
        }
    }
}

/// A graph that is compiled or interpreted.
pub trait Graph<const N: usize> {
    type Code: Constants;
    const NAME: &str;
    /// An interpreter names its scaling here again, so that the compiler sees a constant.
    fn shape(code: &Self::Code) -> Shape;
    /// `from` and `to` are blocks with their strides.
    unsafe fn pass<V: Shorts, E: Ends<V>>(
        code: &Self::Code,
        from: (*const i16, usize),
        to: (*mut i16, usize),
        ends: E,
    );
}

/// Each coefficient's scale as a whole number and 15 fraction bits.
#[repr(C, align(64))]
pub struct SplitScales<const N: usize, Code> {
    wholes: [[i16; N]; N],
    fractions: [[i16; N]; N],
    code: Code,
}

impl<const N: usize, Code: Constants> Constants for SplitScales<N, Code> {
    fn new(definition: &Definition) -> Self {
        let scales = definition.graph().map(|wired| wired.scale_table()).unwrap_or_default();
        let table = |of: fn(i32) -> i32| {
            std::array::from_fn(|row| {
                std::array::from_fn(|at| {
                    scales.get(row * N + at).map_or(0, |&scale| of(scale) as i16)
                })
            })
        };
        Self {
            wholes: table(|scale| scale >> NARROW_SCALE_BITS),
            fractions: table(|scale| scale & ((1 << NARROW_SCALE_BITS) - 1)),
            code: Code::new(definition),
        }
    }
}

/// What a pass does to input `at` and to output `at`, in the lanes from `lane` on.
pub trait Ends<V: Shorts>: Copy {
    /// A compiled graph transforms only so many lines, and gives only so many outputs of each.
    const LINES: usize = usize::MAX;
    const OUTPUTS: usize = usize::MAX;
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
    unsafe fn inputs(&mut self, group: usize) -> [V; 8] {
        let mut columns =
            V::load_columns(self.from.0.add(self.lane * self.from.1 + 8 * group), self.from.1);
        for at in 0..N.min(8) {
            columns[at] = self.ends.enter(columns[at], 8 * group + at, self.lane);
        }
        columns
    }

    #[inline(always)]
    unsafe fn output(&mut self, at: usize, value: V) {
        if at < E::OUTPUTS {
            self.ends.leave(value, at, self.lane).store(self.to.0.add(at * self.to.1 + self.lane))
        } else if V::LANES > E::OUTPUTS {
            V::splat(0).store(self.to.0.add(at * self.to.1 + self.lane))
        }
    }
}

/// A graph that the build script wrote out, with all that its code depends on.
pub trait CompiledGraph {
    const SHAPE: Shape;
    const STEPS: &[Step];
    const OUTPUTS: &[Term];
}

impl<P: Network<N> + CompiledGraph, const N: usize> Graph<N> for P {
    type Code = ();
    const NAME: &str = "compiled graph";

    #[inline(always)]
    fn shape(_: &()) -> Shape {
        P::SHAPE
    }

    #[inline(always)]
    unsafe fn pass<V: Shorts, E: Ends<V>>(
        _: &(),
        from: (*const i16, usize),
        to: (*mut i16, usize),
        ends: E,
    ) {
        for strip in 0..N.min(E::LINES).div_ceil(V::LANES) {
            P::run::<V>(&mut Strip::<_, N> { from, to, lane: strip * V::LANES, ends });
        }
    }
}

#[derive(Clone, Copy)]
struct Scales<const N: usize> {
    wholes: *const i16,
    fractions: *const i16,
    scaling: Scaling,
}

impl<const N: usize> Scales<N> {
    #[inline(always)]
    fn of<Code>(constants: &SplitScales<N, Code>, scaling: Scaling) -> Self {
        Self {
            wholes: constants.wholes.as_ptr().cast(),
            fractions: constants.fractions.as_ptr().cast(),
            scaling,
        }
    }

    #[inline(always)]
    unsafe fn apply<V: Shorts, const SATURATES: bool>(self, value: V, at: usize, lane: usize) -> V {
        let fraction = value.times_fraction(V::load(self.fractions.add(at * N + lane)));
        let whole = value.times(V::load(self.wholes.add(at * N + lane)));
        match self.scaling {
            Scaling::Shift(0) => value,
            Scaling::Shift(shift @ ..0) => value.rounded(-shift as usize),
            Scaling::Fractions => fraction,
            _ if SATURATES => whole.saturating_add(fraction),
            _ => whole + fraction,
        }
    }
}

/// It writes only the lowest `KEPT` frequencies in each direction. If `V` has more than `KEPT` lanes,
/// the second pass reads every line, so both passes write zeros for the other frequencies.
pub struct GraphForward<V, const N: usize, G, const KEPT: usize = N>(PhantomData<(G, V)>);

#[derive(Clone, Copy)]
struct FromResidual<V, const KEPT: usize> {
    shape: Shape,
    /// Whether the fraction bits are enough for the deepest video, so that no sample is shifted right.
    keeps_all_bits: bool,
    left: usize,
    factor: V,
    right: usize,
}

impl<V: Shorts, const KEPT: usize> Ends<V> for FromResidual<V, KEPT> {
    const OUTPUTS: usize = KEPT;
    #[inline(always)]
    unsafe fn enter(self, sample: V, _: usize, _: usize) -> V {
        if self.keeps_all_bits && V::LANES == 4 {
            // The smallest block waits for each step, and a shift is done sooner than a product.
            sample << self.left
        } else if self.keeps_all_bits {
            sample.times(self.factor)
        } else {
            sample.times(self.factor) >> self.right
        }
    }

    #[inline(always)]
    unsafe fn leave(self, value: V, _: usize, _: usize) -> V {
        let shift = self.shape.middle_shift;
        (value + V::splat((((1 << shift) - 1) / 2) as i16)) >> shift
    }
}

#[derive(Clone, Copy)]
struct ToCoefficients<const N: usize, const KEPT: usize>(Scales<N>);

impl<V: Shorts, const N: usize, const KEPT: usize> Ends<V> for ToCoefficients<N, KEPT> {
    const LINES: usize = KEPT;
    const OUTPUTS: usize = KEPT;
    #[inline(always)]
    unsafe fn leave(self, value: V, at: usize, lane: usize) -> V {
        self.0.apply::<V, true>(value, at, lane)
    }
}

impl<G: Graph<N>, V: Shorts, const N: usize, const KEPT: usize> Routine
    for GraphForward<V, N, G, KEPT>
{
    type Constants = SplitScales<N, G::Code>;
    const NAME: &str = G::NAME;

    #[inline(always)]
    unsafe fn run(
        constants: &Self::Constants,
        residual: *const i16,
        coefficients: *mut i16,
        stride: usize,
        bit_depth: u32,
    ) {
        let (mut scratch, extra) = (Scratch::<N>::EMPTY, bit_depth as usize - 8);
        let (half_done, shape): (*mut i16, _) = (scratch.start(), G::shape(&constants.code));
        let left = shape.fraction_bits.saturating_sub(extra);
        let first = FromResidual::<V, KEPT> {
            shape,
            keeps_all_bits: shape.fraction_bits + 8 >= const { deepest_forward(N) as usize },
            left,
            factor: V::splat(1 << left),
            right: extra.saturating_sub(shape.fraction_bits),
        };
        G::pass::<V, _>(&constants.code, (residual, stride), (half_done, N), first);
        let second = ToCoefficients::<N, KEPT>(Scales::of(constants, shape.scaling));
        G::pass::<V, _>(&constants.code, (half_done, N), (coefficients, N), second);
    }
}

pub struct GraphInverse<V, const N: usize, G>(PhantomData<(G, V)>);

#[derive(Clone, Copy)]
struct FromCoefficients<const N: usize> {
    scales: Scales<N>,
    middle_shift: usize,
}

impl<V: Shorts, const N: usize> Ends<V> for FromCoefficients<N> {
    #[inline(always)]
    unsafe fn enter(self, coefficient: V, at: usize, lane: usize) -> V {
        // The table of scales is its own transpose.
        self.scales.apply::<V, false>(coefficient, at, lane)
    }

    #[inline(always)]
    unsafe fn leave(self, value: V, _: usize, _: usize) -> V {
        if self.middle_shift > 0 { value.rounded(self.middle_shift) } else { value }
    }
}

#[derive(Clone, Copy)]
struct ToResidual<V> {
    shape: Shape,
    /// The fraction bits at this bit depth, which may be negative.
    shift: isize,
    unit: V,
}

impl<V: Shorts> Ends<V> for ToResidual<V> {
    #[inline(always)]
    unsafe fn leave(self, mut value: V, _: usize, _: usize) -> V {
        if self.shape.fraction_bits > 4 || self.shift > 0 {
            return value.times_fraction(self.unit);
        }
        for _ in self.shift..0 {
            value = value.saturating_add(value);
        }
        value
    }
}

impl<G: Graph<N>, V: Shorts, const N: usize> Routine for GraphInverse<V, N, G> {
    type Constants = SplitScales<N, G::Code>;
    const NAME: &str = G::NAME;

    #[inline(always)]
    unsafe fn run(
        constants: &Self::Constants,
        coefficients: *const i16,
        residual: *mut i16,
        stride: usize,
        bit_depth: u32,
    ) {
        let mut scratch = Scratch::<N>::EMPTY;
        let (half_done, shape): (*mut i16, _) = (scratch.start(), G::shape(&constants.code));
        let first = FromCoefficients {
            scales: Scales::of(constants, shape.scaling),
            middle_shift: shape.middle_shift,
        };
        G::pass::<V, _>(&constants.code, (coefficients, N), (half_done, N), first);
        let shift = shape.fraction_bits as isize + 8 - bit_depth as isize;
        let second = ToResidual { shape, shift, unit: V::splat((1i32 << (15 - shift)) as i16) };
        G::pass::<V, _>(&constants.code, (half_done, N), (residual, stride), second);
    }
}
