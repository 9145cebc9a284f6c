//! A table of small integers times one scale for each basis function, by its graph.

use super::block::{Block, Pass, Plain, convert};
use crate::kernels::routine::Constants;
use sklt_graph::{Definition, Direction, common_factor, forward_shifts, inverse_shifts};
use std::{array::from_fn, marker::PhantomData};

/// Of each basis function.
pub struct CommonFactors(pub [i32; 32]);

impl Constants for CommonFactors {
    fn new(definition: &Definition) -> Self {
        let bases = definition.table().map(|table| table.bases()).unwrap_or_default();
        Self(from_fn(|at| bases.get(at).map_or(0, |basis| common_factor(basis))))
    }
}

#[inline(always)]
fn round(value: i32, shift: u32) -> i16 {
    (value.wrapping_add((1 << shift) >> 1) >> shift).clamp(-32768, 32767) as i16
}

fn transposed<T: Copy, const N: usize>(block: &Block<T, N>) -> Block<T, N> {
    from_fn(|row| from_fn(|column| block[column][row]))
}

pub struct Factored<P, const FORWARD: bool>(PhantomData<P>);

impl<P: Pass<N, Code = ()>, const FORWARD: bool, const N: usize> Plain<N> for Factored<P, FORWARD> {
    type Constants = CommonFactors;
    const DIRECTION: Direction = if FORWARD { Direction::Forward } else { Direction::Inverse };

    fn run(constants: &CommonFactors, input: &Block<i16, N>, bit_depth: u32) -> Block<i16, N> {
        let scale =
            |is_due: bool, frequency: usize| if is_due { constants.0[frequency] } else { 1 };
        let pass = |block: &Block<i16, N>, shift: u32| {
            let mut sums = [[0; N]; N];
            P::pass(
                &(),
                &convert(block, |value, at| i32::from(value).wrapping_mul(scale(!FORWARD, at % N))),
                &mut sums,
            );
            convert(&sums, |sum, at| round(sum.wrapping_mul(scale(FORWARD, at / N)), shift))
        };
        if FORWARD {
            let [first, second] = forward_shifts(N, bit_depth);
            pass(&pass(input, first), second)
        } else {
            let [first, second] = inverse_shifts(bit_depth);
            transposed(&pass(&pass(&transposed(input), first), second))
        }
    }
}
