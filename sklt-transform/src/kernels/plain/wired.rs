//! Flow graphs in 32-bit lanes, around passes that are compiled or interpreted.

use super::block::{Block, Pass, Plain, convert};
use crate::kernels::routine::Constants;
use bytemuck::cast_slice;
use sklt_graph::{Definition, Direction, half};
use std::marker::PhantomData;
use wide::{i16x8, i32x8};

/// A left shift; a negative one goes right.
#[inline(always)]
fn shifts(bits: i32) -> (u32, u32) {
    (bits.max(0) as u32, (-bits).max(0) as u32)
}

#[inline(always)]
fn clip(value: i32) -> i16 {
    value.clamp(-32768, 32767) as i16
}

/// A graph's scales and shifts, and what its pass reads.
#[repr(C, align(64))]
pub struct Wiring<Code> {
    scales: [i32; 1024],
    shifts: Shifts,
    code: Code,
}

#[derive(Default)]
struct Shifts {
    scale: i32,
    middle: i32,
    middle_offset: i32,
    fraction_bits: i32,
    /// By how much the wires are narrower than 32 bits.
    unused_bits: u32,
}

impl<Code: Constants> Constants for Wiring<Code> {
    fn new(definition: &Definition) -> Self {
        let scales = definition.graph().map(|wired| wired.scale_table()).unwrap_or_default();
        let shifts = definition.graph().map(|wired| Shifts {
            scale: wired.scale_shift,
            middle: wired.middle_shift,
            middle_offset: wired.middle_offset() as i32,
            fraction_bits: wired.fraction_bits,
            unused_bits: 32 - wired.width,
        });
        Self {
            scales: std::array::from_fn(|at| scales.get(at).copied().unwrap_or(0)),
            shifts: shifts.unwrap_or_default(),
            code: Code::new(definition),
        }
    }
}

pub struct Scaled<P, const FORWARD: bool>(PhantomData<P>);

impl<P: Pass<N>, const FORWARD: bool, const N: usize> Plain<N> for Scaled<P, FORWARD> {
    type Constants = Wiring<P::Code>;
    const DIRECTION: Direction = if FORWARD { Direction::Forward } else { Direction::Inverse };

    #[inline(always)]
    fn run(constants: &Wiring<P::Code>, input: &Block<i16, N>, bit_depth: u32) -> Block<i16, N> {
        if FORWARD {
            forward::<P, N>(constants, input, bit_depth)
        } else {
            inverse::<P, N>(constants, input, bit_depth)
        }
    }
}

/// Rows, columns, then one scale for each coefficient.
#[inline(always)]
fn forward<P: Pass<N>, const N: usize>(
    constants: &Wiring<P::Code>,
    residual: &Block<i16, N>,
    bit_depth: u32,
) -> Block<i16, N> {
    let (left, right) = shifts(constants.shifts.fraction_bits + 8 - bit_depth as i32);
    let mut block = convert(residual, |sample, _| i32::from(sample) << left >> right);
    both_passes::<P, N>(constants, &mut block);
    // The product has 64 bits, and all but the last step of its rounding leaves 32.
    let shift = constants.shifts.scale - 1;
    convert(&block, |sum, at| {
        clip(
            (((i64::from(sum) * i64::from(constants.scales[at])) >> shift) as i32).wrapping_add(1)
                >> 1,
        )
    })
}

/// One scale for each coefficient, then rows, then columns.
#[inline(always)]
fn inverse<P: Pass<N>, const N: usize>(
    constants: &Wiring<P::Code>,
    coefficients: &Block<i16, N>,
    bit_depth: u32,
) -> Block<i16, N> {
    let mut block =
        convert(coefficients, |value, at| i32::from(value).wrapping_mul(constants.scales[at]));
    let (shift, unused) = (constants.shifts.scale, constants.shifts.unused_bits);
    if shift > 0 || unused > 0 {
        let offset = half(shift) as i32;
        block = convert(&block, |value, _| value.wrapping_add(offset) >> shift << unused >> unused);
    }
    both_passes::<P, N>(constants, &mut block);
    let fraction_bits = constants.shifts.fraction_bits + 8 - bit_depth as i32;
    let ((right, left), offset) = (shifts(fraction_bits), half(fraction_bits) as i32);
    if N == 4 {
        // The compiler leaves a loop this short scalar.
        let sums: [i32x8; 2] = bytemuck::pod_read_unaligned(cast_slice(block.as_flattened()));
        let finish = |sums: i32x8| {
            i16x8::from_i32x8_saturate((sums + i32x8::splat(offset)) >> right << left)
        };
        let mut result = [[0; N]; N];
        result.as_flattened_mut().copy_from_slice(cast_slice(&[finish(sums[0]), finish(sums[1])]));
        return result;
    }
    convert(&block, |sum, _| clip(sum.wrapping_add(offset) >> right << left))
}

#[inline(always)]
fn both_passes<P: Pass<N>, const N: usize>(constants: &Wiring<P::Code>, block: &mut Block<i32, N>) {
    let (mut half_done, offset, shift) =
        ([[0; N]; N], constants.shifts.middle_offset, constants.shifts.middle);
    let (mut from, mut to) = (block, &mut half_done);
    // A loop, so that a long graph is compiled once.
    for pass in 0..if N > 8 { std::hint::black_box(2) } else { 2 } {
        P::pass(&constants.code, from, to);
        if pass == 0 && shift > 0 {
            to.as_flattened_mut()
                .iter_mut()
                .for_each(|value| *value = value.wrapping_add(offset) >> shift);
        }
        (from, to) = (to, from);
    }
}
