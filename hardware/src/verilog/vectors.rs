//! Test blocks, what the codec's own kernels make of them, and the files that hold both as lines.

use super::module::File;
use sklt_graph::{Axis, Direction};
use sklt_transform::{Error, Transform};

/// The lines that enter a core, or those that should leave it.
pub struct Side {
    lanes: usize,
    value_bits: u32,
    pub lines: usize,
    text: String,
}

impl Side {
    pub fn new(lanes: usize, value_bits: u32) -> Self {
        Self { lanes, value_bits, lines: 0, text: String::new() }
    }

    pub fn bits(&self) -> u32 {
        self.lanes as u32 * self.value_bits
    }

    /// Adds the first `kept` values of a block's first `kept` rows or columns. `spare` fills the other lanes.
    pub fn push(
        &mut self,
        mode: usize,
        block: &[i16],
        kept: usize,
        axis: Axis,
        mut spare: impl FnMut() -> i16,
    ) {
        let size = block.len().isqrt();
        for line in 0..kept {
            let value = |lane: usize| match axis {
                _ if lane >= kept => spare(),
                Axis::Rows => block[line * size + lane],
                Axis::Columns => block[lane * size + line],
            };
            let values = hexadecimal(&Vec::from_iter((0..self.lanes).map(value)), self.value_bits);
            self.text += &format!("{kept:02x}{mode}{values}\n");
            self.lines += 1;
        }
    }
}

/// How the bench offers the lines.
#[derive(Clone, Copy)]
pub enum Pace {
    /// The core must take the first lines within so many clocks. After those come gaps and stalls.
    Random { calm_lines: usize, calm_clocks: usize },
    /// There are no gaps or stalls, and the bench prints the rate at which so many samples pass.
    Measured { samples: usize },
}

/// All that the bench plays through one core.
pub struct Vectors {
    pub name: String,
    pub input: Side,
    pub output: Side,
    /// Whether the core has the ports `in_ready` and `out_ready`.
    pub has_handshake: bool,
    pub pace: Pace,
}

impl Vectors {
    pub fn files(self) -> [File; 2] {
        [
            (format!("{}_inputs.hex", self.name), self.input.text),
            (format!("{}_expected.hex", self.name), self.output.text),
        ]
    }
}

/// A block in row order, and what a kernel makes of it.
pub struct Case {
    pub input: Vec<i16>,
    pub expected: Vec<i16>,
}

impl Case {
    pub fn of(
        transform: &Transform,
        direction: Direction,
        bit_depth: u32,
        input: Vec<i16>,
    ) -> Result<Self, Error> {
        let mut expected = input.clone();
        let kernel = transform.kernel(direction).ok_or_else(no_forward)?;
        kernel.run(&input, &mut expected, transform.size(), bit_depth)?;
        Ok(Self { input, expected })
    }
}

fn no_forward() -> Error {
    Error::Invalid("the transform has no forward".into())
}

/// Random and extreme blocks with values from `-limit - 1` to `limit`. The rows of `signs` are those
/// of the outputs that the extreme ones drive furthest.
fn blocks(size: usize, limit: i16, signs: &sklt_transform::Matrix) -> Vec<Vec<i16>> {
    let mut random = fastrand::Rng::with_seed(size as u64);
    let block = |value: &mut dyn FnMut(usize, usize) -> i16| {
        (0..size * size).map(|at| value(at / size, at % size)).collect()
    };
    let extreme = |positive: bool| if positive { limit } else { -limit - 1 };
    let mut blocks = vec![
        block(&mut |_, _| limit),
        block(&mut |_, _| -limit - 1),
        block(&mut |y, x| extreme((x + y) % 2 == 0)),
    ];
    for k in [0, 1, size - 1] {
        blocks.push(block(&mut |y, x| extreme((signs[(k, y)] * signs[(k, x)] >= 0.0) == (k != 0))));
    }
    for _ in 0..32 / size {
        blocks.push(block(&mut |_, _| random.i16(-limit - 1..=limit)));
        blocks.push(block(&mut |_, _| random.i16(-limit / 32..=limit / 32)));
        blocks.push(block(&mut |_, _| extreme(random.bool())));
    }
    blocks
}

/// Prints a line with its first value in the lowest bits.
fn hexadecimal(line: &[i16], bits: u32) -> String {
    let bit = |at: u32| (line[(at / bits) as usize] >> (at % bits) & 1) as u32;
    let digit = |digit: u32| char::from_digit((0..4).map(|at| bit(4 * digit + at) << at).sum(), 16);
    (0..line.len() as u32 * bits / 4).rev().filter_map(digit).collect()
}

/// Returns the random and extreme cases of one direction.
pub fn cases(
    transform: &Transform,
    direction: Direction,
    bit_depth: u32,
) -> Result<Vec<Case>, Error> {
    let (size, matrix) = (transform.size(), transform.matrix().ok_or_else(no_forward)?);
    let run = |direction, blocks: Vec<Vec<i16>>| -> Result<Vec<Case>, Error> {
        blocks.into_iter().map(|block| Case::of(transform, direction, bit_depth, block)).collect()
    };
    let forward = run(Direction::Forward, blocks(size, (1 << bit_depth) - 1, &matrix))?;
    if direction == Direction::Forward {
        return Ok(forward);
    }
    // The inverse gets real coefficients, and then any that a stream could hold.
    let real = forward.into_iter().skip(4).map(|case| case.expected);
    run(direction, real.chain(blocks(size, i16::MAX, &matrix.transpose())).collect())
}
