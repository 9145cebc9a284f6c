//! A user's flow graph on 16-bit wires. Every step is the same operation with other constants, so
//! there is no dispatch, and each works on all lines of the block.

use super::narrow::{Ends, Graph, Shape};
use super::traits::Shorts;
use crate::kernels::routine::Constants;
use sklt_graph::{Definition, FlowGraph, Scaling, Step, Term, Wired};
use std::mem::MaybeUninit;

/// The values that may be held at once, for each point.
const SLOTS_A_POINT: usize = 4;

/// `to = first · factors[0] + (second >> right) · factors[1]`, between slots. The second factor is a sign.
#[derive(Clone, Copy)]
struct Operation {
    /// Offsets in samples.
    to: u16,
    from: [u16; 2],
    right: u16,
    /// Each is there twice, since a load can spread 32 bits over a vector but not 16.
    factors: [[i16; 2]; 2],
    /// 2^(15 − `right`), for a product that rounds.
    unit: [i16; 2],
    /// `factors[1]` for vectors whose product by that unit negates when `right` is 0.
    signed_factor: [i16; 2],
    /// Whether each operand is the result of the operation before.
    takes_last: [bool; 2],
}

pub struct Code {
    shape: Shape,
    operations: Vec<Operation>,
    outputs: [u16; 32],
}

/// The same graph with one shift to each side a step at most, plain outputs, and independent steps side by side.
fn prepared(graph: &FlowGraph) -> FlowGraph {
    let mut levels = vec![0; graph.size];
    for step in &graph.steps {
        levels.push(step.terms().map(|term| levels[term.value] + 1).max().unwrap_or(0));
    }
    let mut order = Vec::from_iter(graph.size..levels.len());
    // At 4 points there is little to set side by side, and a chain is faster in one piece.
    if graph.size > 4 {
        order.sort_by_key(|&value| levels[value]);
    }
    let (mut ready, mut places) = (FlowGraph::new(graph.size), Vec::from_iter(0..levels.len()));
    for value in order {
        let Step(first, second) = graph.steps[value - graph.size];
        let moved = |term: Term| Term { value: places[term.value], ..term };
        let (mut first, second) = (moved(first), second.map(moved));
        if second.is_some_and(|second| first.shift * second.shift > 0) {
            first = ready.push(Step(first, None));
        }
        places[value] = ready.push(Step(first, second)).value;
    }
    for (at, &term) in graph.outputs.iter().enumerate() {
        let term = Term { value: places[term.value], ..term };
        ready.outputs[at] =
            if term == Term::of(term.value) { term } else { ready.push(Step(term, None)) };
    }
    ready
}

/// Whether 16-bit lanes give this graph's results, and the slots hold its values.
pub fn takes(wired: &Wired) -> bool {
    wired.fits_16_bit_lanes() && prepared(&wired.program).slots().1 <= SLOTS_A_POINT * wired.size()
}

impl Constants for Code {
    fn new(definition: &Definition) -> Self {
        let mut code = Self {
            shape: Shape { fraction_bits: 0, middle_shift: 0, scaling: Scaling::Any },
            operations: Vec::new(),
            outputs: [0; 32],
        };
        let Some(wired) = definition.graph() else { return code };
        let graph = prepared(&wired.program);
        let slots = graph.slots().0;
        let offset = |value: usize| (slots[value] * graph.size) as u16;
        let factor =
            |term: Term| (if term.negative { -1i32 } else { 1 } << term.shift.max(0)) as i16;
        for (value, &Step(first, second)) in (graph.size..).zip(&graph.steps) {
            let [whole, shifted] = match second {
                Some(second) if first.shift >= second.shift => [Some(first), Some(second)],
                None if first.shift >= 0 => [Some(first), None],
                other => [other, Some(first)],
            };
            let (right, own) = shifted.map_or((0, 0), |term| (-term.shift, factor(term)));
            code.operations.push(Operation {
                to: offset(value),
                from: [whole, shifted].map(|term| offset(term.unwrap_or(first).value)),
                right: right as u16,
                factors: [whole.map_or(0, factor), own].map(|factor| [factor; 2]),
                unit: [(1i32 << (15 - right)) as i16; 2],
                signed_factor: [if right == 0 { own.wrapping_neg() } else { own }; 2],
                takes_last: [whole, shifted]
                    .map(|term| value > graph.size && term.unwrap_or(first).value + 1 == value),
            });
        }
        code.outputs
            .iter_mut()
            .zip(&graph.outputs)
            .for_each(|(output, term)| *output = offset(term.value));
        code.shape.fraction_bits = wired.fraction_bits as usize;
        code.shape.middle_shift = wired.middle_shift as usize;
        code
    }
}

pub struct Interpreted<const NEAREST: bool>;

impl<const N: usize, const NEAREST: bool> Graph<N> for Interpreted<NEAREST> {
    type Code = Code;

    #[inline(always)]
    fn shape(code: &Code) -> Shape {
        Shape { scaling: Scaling::Any, ..code.shape }
    }

    #[inline(always)]
    unsafe fn pass<V: Shorts>(
        code: &Code,
        from: (*const i16, usize),
        to: (*mut i16, usize),
        ends: impl Ends<V>,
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
        // A small block is one chain of steps, so its last result need not wait for the memory.
        let mut last = V::splat(0);
        for operation in &code.operations {
            let Operation { to, from, right, factors, unit, signed_factor, takes_last } = operation;
            let by_product = NEAREST && V::PRODUCT_WRAPS;
            let (first, unit) = (V::splat_pair(&factors[0]), V::splat_pair(unit));
            let second = V::splat_pair(if by_product { signed_factor } else { &factors[1] });
            for strip in 0..N / V::LANES {
                let slots = slots.add(strip * V::LANES);
                let whole =
                    if N == 4 && takes_last[0] { last } else { V::load(slots.add(from[0].into())) };
                let value =
                    if N == 4 && takes_last[1] { last } else { V::load(slots.add(from[1].into())) };
                let shifted = match usize::from(*right) {
                    _ if by_product => value.times_fraction(unit),
                    right @ 1.. if NEAREST => value.rounded(right),
                    right => value >> right,
                };
                last = whole.times(first) + shifted.times_sign(second);
                last.store(slots.add(usize::from(*to)));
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
