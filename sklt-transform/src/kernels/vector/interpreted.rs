//! A user's flow graph on 16-bit wires. Every step is the same operation with other constants, so
//! there is no dispatch, and each works on all lines of the block.

use super::narrow::{Ends, Graph, Shape};
use super::stages::{Operands, prepared};
use super::traits::Shorts;
use crate::kernels::routine::Constants;
use sklt_graph::{Definition, Scaling, Wired};
use std::mem::MaybeUninit;

/// The values that may be held at once, for each point.
const SLOTS_A_POINT: usize = 4;

/// `to = first · factors[0] + (second >> right) · factors[1]`, between slots. The second factor is a sign.
#[derive(Clone, Copy)]
struct Operation {
    /// The slots of the result and of the operands, as offsets in samples.
    to: u16,
    from: [u16; 2],
    right: u16,
    /// Each factor is there twice, since a load can spread 32 bits over a vector but not 16.
    factors: [[i16; 2]; 2],
    unit: [i16; 2],
    /// `factors[1]` for vectors that shift by a product with `unit`.
    signed_factor: [i16; 2],
}

pub struct Code {
    shape: Shape,
    operations: Vec<Operation>,
    outputs: [u16; 32],
}

/// Whether 16-bit lanes give this graph's results, and the slots hold its values.
pub fn takes(wired: &Wired) -> bool {
    wired.fits_16_bit_lanes() && prepared(&wired.program).slots().1 <= SLOTS_A_POINT * wired.size()
}

impl Constants for Code {
    fn new(definition: &Definition) -> Self {
        let mut code =
            Self { shape: Shape::of(definition), operations: Vec::new(), outputs: [0; 32] };
        let Some(wired) = definition.graph() else { return code };
        let graph = prepared(&wired.program);
        let slots = graph.slots().0;
        let offset = |value: usize| (slots[value] * graph.size) as u16;
        for (value, &step) in (graph.size..).zip(&graph.steps) {
            let operands = Operands::of(step, |value| offset(value).into());
            code.operations.push(Operation {
                to: offset(value),
                from: operands.from.map(|from| from as u16),
                right: operands.right as u16,
                factors: [[operands.factor; 2], [operands.sign; 2]],
                unit: [operands.unit(); 2],
                signed_factor: [operands.sign_after_product(); 2],
            });
        }
        code.outputs
            .iter_mut()
            .zip(&graph.outputs)
            .for_each(|(output, term)| *output = offset(term.value));
        code
    }
}

pub struct Interpreted<const NEAREST: bool>;

impl<const N: usize, const NEAREST: bool> Graph<N> for Interpreted<NEAREST> {
    type Code = Code;
    const NAME: &str = "16-bit interpreter";

    #[inline(always)]
    fn shape(code: &Code) -> Shape {
        Shape { scaling: Scaling::Any, ..code.shape }
    }

    #[inline(always)]
    unsafe fn pass<V: Shorts, E: Ends<V>>(
        code: &Code,
        from: (*const i16, usize),
        to: (*mut i16, usize),
        ends: E,
    ) {
        #[repr(C, align(64))]
        struct Slots<const N: usize>([[[i16; N]; N]; SLOTS_A_POINT]);
        // `takes` has checked the number of slots, and each is written before it is read.
        let mut slots = MaybeUninit::<Slots<N>>::uninit();
        let slots = slots.as_mut_ptr().cast::<i16>();
        for strip in 0..N / V::LANES {
            let lane = strip * V::LANES;
            for group in 0..N.div_ceil(8) {
                let columns = V::load_columns(from.0.add(lane * from.1 + 8 * group), from.1);
                for at in 0..N.min(8) {
                    ends.enter(columns[at], 8 * group + at, lane)
                        .store(slots.add((8 * group + at) * N + lane));
                }
            }
        }
        for operation in &code.operations {
            let Operation { to, from, right, factors, unit, signed_factor } = operation;
            let by_product = NEAREST && V::PRODUCT_WRAPS;
            let (first, unit) = (V::splat_pair(&factors[0]), V::splat_pair(unit));
            let second = V::splat_pair(if by_product { signed_factor } else { &factors[1] });
            for strip in 0..N / V::LANES {
                let slots = slots.add(strip * V::LANES);
                let [whole, value] =
                    [V::load(slots.add(from[0].into())), V::load(slots.add(from[1].into()))];
                let shifted = match usize::from(*right) {
                    _ if by_product => value.times_fraction(unit),
                    right @ 1.. if NEAREST => value.rounded(right),
                    right => value >> right,
                };
                (whole.times(first) + shifted.times_sign(second))
                    .store(slots.add(usize::from(*to)));
            }
        }
        for at in 0..N {
            for strip in 0..N / V::LANES {
                let lane = strip * V::LANES;
                let value = V::load(slots.add(usize::from(code.outputs[at]) + lane));
                ends.leave(value, at, lane).store(to.0.add(at * to.1 + lane));
            }
        }
    }
}
