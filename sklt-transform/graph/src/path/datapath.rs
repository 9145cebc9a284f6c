//! The 2-D datapath of a forward or an inverse at one bit depth, as a list of integer stages. It is
//! the bit-exact reference for the kernels and the Verilog.

use super::direction::Direction;
use crate::flow::program::{FlowGraph, Wires, wrap};

/// A low-pass forward transforms sums of 2×2 samples, which are this many bits wider than a sample.
pub const LOW_PASS_BITS: u32 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    Rows,
    Columns,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Stage {
    /// Runs a graph on each row, or on each column.
    Pass(Axis, FlowGraph, Wires),
    /// Multiplies the block element by element by these factors, which are in row-major order.
    Scale(Vec<i32>),
    Add(i64),
    /// Shifts to the left. A negative shift goes right and rounds down.
    Shift(i32),
    /// Wraps around to this many bits, in two's complement.
    Wrap(u32),
    /// Saturates to 16 bits.
    Clip,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Datapath {
    /// The length N of the 1-D transform in each pass.
    pub size: usize,
    /// Only the lowest `kept` × `kept` coefficients are output, and the others are zero.
    pub kept: usize,
    /// Whether the input block is 2N×2N, and is reduced to N×N by summing each 2×2 group of samples
    /// before the first stage.
    pub is_low_pass: bool,
    /// The word width at the input of the first stage, including the sign bit.
    pub input_bits: u32,
    pub stages: Vec<Stage>,
}

impl Datapath {
    pub fn new(size: usize, direction: Direction, bit_depth: u32) -> Self {
        Self {
            size,
            kept: size,
            is_low_pass: false,
            input_bits: if direction == Direction::Forward { bit_depth + 1 } else { 16 },
            stages: Vec::new(),
        }
    }

    pub fn block_size(&self) -> usize {
        self.size << u32::from(self.is_low_pass)
    }

    /// Returns the word width of the input block before any 2×2 sums, including the sign bit.
    pub fn sample_bits(&self) -> u32 {
        self.input_bits - if self.is_low_pass { LOW_PASS_BITS } else { 0 }
    }

    pub fn then(mut self, stage: Stage) -> Self {
        self.stages.extend((stage != Stage::Shift(0) && stage != Stage::Add(0)).then_some(stage));
        self
    }

    /// Appends a right shift that rounds halves up, or a left shift if `bits` is negative.
    pub fn round(self, bits: i32) -> Self {
        self.then(Stage::Add(half(bits))).then(Stage::Shift(-bits))
    }

    /// Like `round`, but in 32-bit arithmetic: adding the rounding offset, or shifting left, may
    /// wrap around.
    pub fn round_in_32(self, bits: i32) -> Self {
        match bits {
            ..=0 => self.round(bits).then(Stage::Wrap(32)),
            _ => self.then(Stage::Add(half(bits))).then(Stage::Wrap(32)).then(Stage::Shift(-bits)),
        }
    }

    /// Transforms one block. The input and the result are in row-major order.
    pub fn run(&self, block: &[i16]) -> Vec<i16> {
        let (size, side) = (self.size, self.block_size());
        let (mut values, group) = (vec![0i64; size * size], side / size);
        for (at, &value) in block.iter().enumerate() {
            values[at / side / group * size + at % side / group] += i64::from(value);
        }
        for stage in &self.stages {
            let Stage::Pass(axis, program, wires) = stage else {
                values
                    .iter_mut()
                    .enumerate()
                    .for_each(|(at, value)| *value = stage.of_one(*value, at));
                continue;
            };
            for line in 0..size {
                let place = |at: usize| {
                    if *axis == Axis::Rows { line * size + at } else { at * size + line }
                };
                let results = program.run((0..size).map(|at| values[place(at)]).collect(), *wires);
                results.into_iter().enumerate().for_each(|(at, result)| values[place(at)] = result);
            }
        }
        let result = |(row, column): (usize, usize)| {
            if row.max(column) < self.kept { values[row * size + column] as i16 } else { 0 }
        };
        (0..side * side).map(|at| result((at / side, at % side))).collect()
    }
}

/// Returns the offset that makes a right shift by `bits` round halves up.
pub fn half(bits: i32) -> i64 {
    if bits > 0 { 1 << (bits - 1) } else { 0 }
}

impl Stage {
    /// Applies an element-wise stage to `value`, whose row-major index in the block is `place`. A
    /// pass is not element-wise, and returns the value unchanged.
    pub(crate) fn of_one(&self, value: i64, place: usize) -> i64 {
        match *self {
            Self::Pass(..) => value,
            Self::Scale(ref scales) => value * i64::from(scales[place]),
            Self::Add(offset) => value + offset,
            Self::Shift(bits @ ..0) => value >> -bits,
            Self::Shift(bits) => value << bits,
            Self::Wrap(bits) => wrap(value, bits),
            Self::Clip => value.clamp(i16::MIN.into(), i16::MAX.into()),
        }
    }
}
