//! Test blocks, and what the codec's own kernels make of them.

use sklt_graph::Direction;
use sklt_transform::{Error, Transform};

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

/// A line with its first value in the lowest bits.
pub fn hexadecimal(line: &[i16], bits: u32) -> String {
    let bit = |at: u32| (line[(at / bits) as usize] >> (at % bits) & 1) as u32;
    let digit = |digit: u32| char::from_digit((0..4).map(|at| bit(4 * digit + at) << at).sum(), 16);
    (0..line.len() as u32 * bits / 4).rev().filter_map(digit).collect()
}

/// Blocks of inputs, and of the expected outputs.
pub fn cases(
    transform: &Transform,
    direction: Direction,
    bit_depth: u32,
) -> Result<[Vec<Vec<i16>>; 2], Error> {
    let size = transform.size();
    let run = |direction, blocks: &[Vec<i16>]| {
        let kernel = if direction == Direction::Forward {
            transform.forward()
        } else {
            Some(transform.inverse())
        }
        .ok_or_else(|| Error::Invalid("the transform has no forward".into()))?;
        let one = |block: &Vec<i16>| {
            let mut result = block.clone();
            kernel.run(block, &mut result, size, bit_depth).map(|()| result)
        };
        blocks.iter().map(one).collect::<Result<Vec<_>, _>>()
    };
    let matrix =
        transform.matrix().ok_or_else(|| Error::Invalid("the transform has no forward".into()))?;
    let mut inputs = blocks(size, (1 << bit_depth) - 1, &matrix);
    if direction == Direction::Inverse {
        // Real coefficients, and then any that a stream could hold.
        inputs = run(Direction::Forward, &inputs[4..])?;
        inputs.extend(blocks(size, i16::MAX, &matrix.transpose()));
    }
    let expected = run(direction, &inputs)?;
    Ok([inputs, expected])
}
