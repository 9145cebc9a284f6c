//! A table as the multiply-add instructions take it: two entries of a row in each 32-bit word.

use crate::kernels::routine::Constants;
use sklt_graph::{Definition, Direction};
use std::array::from_fn;

/// The two inputs that share a word. The inverse pairs even with even, to use its symmetry.
#[inline(always)]
pub const fn inputs_of(direction: Direction, pair: usize) -> [usize; 2] {
    match direction {
        Direction::Forward => [2 * pair, 2 * pair + 1],
        Direction::Inverse => [pair / 2 * 4 + pair % 2, pair / 2 * 4 + pair % 2 + 2],
    }
}

/// The word for one output and one pair of inputs; 0 outside the table.
pub fn entry_pair(definition: &Definition, output: usize, pair: usize) -> i32 {
    let size = definition.size();
    let row = definition.table().and_then(|table| table.entries.chunks(size).nth(output));
    row.filter(|_| pair < size / 2).map_or(0, |row| {
        let [low, high] =
            inputs_of(definition.direction(), pair).map(|input| i32::from(row[input]));
        high << 16 | low & 0xffff
    })
}

#[repr(C, align(64))]
pub struct Weights {
    /// The words at `[output * N/2 + pair]`.
    pub by_output: [i32; 512],
    /// Each of those as a whole vector, since a load is cheaper than a broadcast.
    pub filled: [[i32; 8]; 512],
    /// The words at `[pair * N + output]`.
    pub by_pair: [i32; 512],
}

impl Constants for Weights {
    fn new(definition: &Definition) -> Self {
        let size = definition.size();
        let by_output = from_fn(|at| entry_pair(definition, at / (size / 2), at % (size / 2)));
        let by_pair = from_fn(|at| entry_pair(definition, at % size, at / size));
        Self { by_output, filled: by_output.map(|word| [word; 8]), by_pair }
    }
}
