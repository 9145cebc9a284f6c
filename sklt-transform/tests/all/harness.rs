//! The transforms, blocks and guarded calls that the kernels' tests share.

use fastrand::Rng;
use sklt_transform::{Kernel, Matrix, SIZES, Set, Transform};

const GUARD: i16 = 0x5a5a;

/// Every built-in transform, and at each size a user's matrix that has no symmetry.
pub fn transforms() -> Vec<(String, Transform)> {
    let mut random = Rng::with_seed(7);
    let mut lopsided = |size: usize| {
        let rows: Vec<Vec<i32>> = (0..size)
            .map(|row| {
                (0..size).map(|column| random.i32(-3..=3) + 30 * i32::from(row == column)).collect()
            })
            .collect();
        format!("size{size} = {{ matrix = {rows:?}, basis = 'rows' }}\n")
    };
    let user =
        Set::from_toml(&SIZES.map(&mut lopsided).concat(), "user", |_| unreachable!()).unwrap();
    let builtin = Transform::names()
        .into_iter()
        .map(|name| (name.clone(), Transform::builtin(&name).unwrap()));
    builtin
        .chain(SIZES.map(|size| (format!("user{size}"), user.get(size, false).unwrap().clone())))
        .collect()
}

/// Blocks with samples from `-limit - 1` to `limit`.
pub fn blocks(matrix: &Matrix, limit: i16, random: &mut Rng) -> Vec<Vec<i16>> {
    let size = matrix.size();
    let block = |sample: &mut dyn FnMut(usize, usize) -> i16| {
        (0..size * size).map(|at| sample(at / size, at % size)).collect()
    };
    let extreme = |positive: bool| if positive { limit } else { -limit - 1 };
    let mut blocks: Vec<Vec<i16>> =
        vec![block(&mut |_, _| 0), block(&mut |_, _| limit), block(&mut |_, _| -limit - 1)];
    for k in 0..size {
        let flip = k % 2 == 0;
        blocks.push(block(&mut |y, x| extreme((matrix[(k, y)] * matrix[(k, x)] >= 0.0) == flip)));
    }
    for _ in 0..3 {
        blocks.push(block(&mut |_, _| random.i16(-limit - 1..=limit)));
        blocks.push(block(&mut |_, _| random.i16(-limit / 16..=limit / 16)));
        blocks.push(block(&mut |_, _| extreme(random.bool())));
    }
    // One sample just inside, and one just outside, each extent that a kernel may skip to.
    let edges = [0, size / 4 - 1, size / 4, size / 2 - 1, size / 2, size - 1];
    for (last_row, last_column) in
        edges.into_iter().flat_map(|row| edges.map(|column| (row, column)))
    {
        blocks.push(block(&mut |y, x| {
            if (y, x) == (last_row, last_column) || y + x == 0 {
                random.i16(limit / 2..=limit)
            } else {
                0
            }
        }));
    }
    blocks
}

/// Runs a kernel at a random stride and alignment, and checks that it wrote nothing else.
pub fn run(
    kernel: &Kernel,
    forward: bool,
    block: &[i16],
    depth: u32,
    random: &mut Rng,
) -> Vec<i16> {
    let size = block.len().isqrt();
    let stride = size + random.usize(..8);
    let (input_stride, output_stride) = if forward { (stride, size) } else { (size, stride) };
    let (input_start, output_start) = (random.usize(..32), random.usize(32..64));
    let mut input = vec![GUARD; input_start + (size - 1) * input_stride + size];
    let mut output = vec![GUARD; output_start + size * output_stride + 64];
    for (row, samples) in block.chunks(size).enumerate() {
        input[input_start + row * input_stride..][..size].copy_from_slice(samples);
    }
    kernel.run(&input[input_start..], &mut output[output_start..], stride, depth).unwrap();
    let mut result = Vec::new();
    for row in 0..size {
        let samples = &mut output[output_start + row * output_stride..][..size];
        result.extend_from_slice(samples);
        samples.fill(GUARD);
    }
    assert!(output == vec![GUARD; output.len()], "a guard was overwritten");
    result
}
