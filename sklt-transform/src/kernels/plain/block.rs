//! What the safe kernels share: whole blocks, and passes over them.

use crate::kernels::routine::Constants;
use sklt_graph::Direction;

pub type Block<T, const N: usize> = [[T; N]; N];

pub trait Plain<const N: usize> {
    type Constants: Constants;
    const DIRECTION: Direction;
    fn run(constants: &Self::Constants, input: &Block<i16, N>, bit_depth: u32) -> Block<i16, N>;
}

/// Runs a fast algorithm on each row, and returns the results as columns.
pub trait Pass<const N: usize> {
    /// What it reads, unless it is compiled.
    type Code: Constants;
    fn pass(code: &Self::Code, block: &Block<i32, N>, result: &mut Block<i32, N>);
}

#[inline(always)]
pub fn convert<From: Copy, To: Copy + Default, const N: usize>(
    block: &Block<From, N>,
    change: impl Fn(From, usize) -> To,
) -> Block<To, N> {
    let mut result = [[To::default(); N]; N];
    for (at, (to, &from)) in
        result.as_flattened_mut().iter_mut().zip(block.as_flattened()).enumerate()
    {
        *to = change(from, at);
    }
    result
}
