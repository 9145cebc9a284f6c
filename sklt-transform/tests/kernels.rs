//! One harness for every level × matrix × bit depth × direction.

use fastrand::Rng;
use sha2::{Digest, Sha256};
use sklt_transform::{BIT_DEPTHS, Kernel, Level, Matrix, SIZES, Set, Transform};
use std::collections::HashMap;

const GUARD: i16 = 0x5a5a;

/// Every built-in transform, and at each size a user's matrix that has no symmetry.
fn transforms() -> Vec<(String, Transform)> {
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
fn blocks(matrix: &Matrix, limit: i16, random: &mut Rng) -> Vec<Vec<i16>> {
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
fn run(kernel: &Kernel, forward: bool, block: &[i16], depth: u32, random: &mut Rng) -> Vec<i16> {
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

#[test]
fn every_level_equals_the_plain_definition() {
    let mut random = Rng::with_seed(1);
    for (name, transform) in transforms() {
        let levels: Vec<_> =
            Level::supported().map(|level| (level, transform.clone().at_level(level))).collect();
        let matrix = transform.matrix().unwrap();
        for (depth, forward) in BIT_DEPTHS.flat_map(|depth| [(depth, true), (depth, false)]) {
            let blocks = match forward {
                true => blocks(&matrix, (1 << depth) - 1, &mut random),
                false => blocks(&matrix.inverse().unwrap(), i16::MAX, &mut random),
            };
            for (index, block) in blocks.iter().enumerate() {
                let mut results = levels.iter().map(|(level, transform)| {
                    let kernel =
                        if forward { transform.forward().unwrap() } else { transform.inverse() };
                    (level, run(kernel, forward, block, depth, &mut random))
                });
                let (_, expected) = results.next().unwrap();
                for (level, result) in results {
                    assert!(
                        result == expected,
                        "{name}, {level:?}, {depth} bits, forward {forward}, block {index}"
                    );
                }
            }
        }
    }
}

fn is_narrow(name: &str) -> bool {
    ["swift", "sharp", "slim"].iter().any(|family| name.starts_with(family))
}

fn is_wide(name: &str) -> bool {
    name.starts_with("lean") || name.starts_with("fine")
}

fn times(left: &Matrix, block: &[i16]) -> Matrix {
    let size = left.size();
    let half = Matrix::from_fn(size, |y, x| {
        (0..size).map(|k| left[(y, k)] * f64::from(block[k * size + x])).sum()
    });
    Matrix::from_fn(size, |y, x| (0..size).map(|k| half[(y, k)] * left[(x, k)]).sum())
}

#[test]
fn the_forward_is_the_matrix_product_on_hms_scale() {
    let mut random = Rng::with_seed(2);
    for (name, transform) in transforms() {
        let (size, matrix) = (transform.size(), transform.matrix().unwrap());
        for depth in BIT_DEPTHS {
            let limit = (1 << depth) - 1;
            let block: Vec<i16> = (0..size * size).map(|_| random.i16(-limit..=limit)).collect();
            let scale = 2f64.powi(15 - depth as i32 - size.ilog2() as i32);
            let has_signs = ["t", "sdct", "wht"].iter().any(|family| name.starts_with(family));
            let tolerance = match has_signs && depth + size.ilog2() <= 15 {
                true => 0.5 + 1e-6,
                false if is_narrow(&name) => 16.0,
                false => 4.0,
            };
            let result = run(transform.forward().unwrap(), true, &block, depth, &mut random);
            for (exact, got) in times(&matrix, &block).rows().flatten().zip(result) {
                assert!(
                    (exact * scale - f64::from(got)).abs() <= tolerance,
                    "{name}, {depth} bits: {got} for {}",
                    exact * scale
                );
            }
        }
    }
}

#[test]
fn the_inverse_is_what_the_manual_defines() {
    let mut random = Rng::with_seed(3);
    let round = |sum: i64, shift: u32| ((sum + (1 << (shift - 1))) >> shift).clamp(-32768, 32767);
    for (name, transform) in transforms().into_iter().filter(|(_, transform)| {
        transform.definition(sklt_graph::Direction::Inverse).unwrap().table().is_some()
    }) {
        let (size, table) = (transform.size(), transform.inverse_integers());
        let inverse = Matrix::from_fn(size, |row, column| table[row][column].into());
        for block in blocks(&inverse, i16::MAX, &mut random).into_iter().step_by(7) {
            let depth = random.u32(BIT_DEPTHS);
            let sum = |row: usize, value: &dyn Fn(usize) -> i64| {
                (0..size).map(|k| i64::from(table[row][k]) * value(k)).sum()
            };
            let half: Vec<i64> = (0..size * size)
                .map(|at| round(sum(at / size, &|k| block[k * size + at % size].into()), 11))
                .collect();
            let expected: Vec<i16> = (0..size * size)
                .map(|at| round(sum(at % size, &|k| half[at / size * size + k]), 24 - depth) as i16)
                .collect();
            assert!(
                run(transform.inverse(), false, &block, depth, &mut random) == expected,
                "{name}"
            );
        }
    }
}

/// Runs a printed program as a second decoder would.
fn interpret(program: &str, inputs: Vec<i32>) -> Vec<i32> {
    let mut values: HashMap<String, i32> =
        inputs.iter().enumerate().map(|(at, &value)| (format!("x{at}"), value)).collect();
    for line in program.replace(" >> ", ">").replace(['(', ')'], "").replace("= -", "= - ").lines()
    {
        let (mut words, mut total, mut sign) = (line.split(' '), 0i32, 1);
        let target = words.next().unwrap().to_owned();
        for word in words.filter(|word| !["=", "+"].contains(word)) {
            let (name, shift) = word.split_once('>').unwrap_or((word, "0"));
            match name {
                "-" => sign = -1,
                _ => {
                    total = total.wrapping_add(
                        (values[name] >> shift.parse::<u32>().unwrap()).wrapping_mul(sign),
                    )
                }
            }
        }
        values.insert(target, total);
    }
    (0..inputs.len()).map(|at| values[&format!("y{at}")]).collect()
}

#[test]
fn the_lifted_inverse_is_what_the_manual_defines() {
    let mut random = Rng::with_seed(6);
    for (name, transform) in transforms().into_iter().filter(|(name, _)| is_wide(name)) {
        let (size, scales) = (transform.size(), &transform.inverse_integers()[0]);
        let program = transform.inverse_cost().program.unwrap().to_string();
        let mut noise = |limit: i16| (0..size * size).map(|_| random.i16(-limit..=limit)).collect();
        // The flat blocks add up in one corner, which saturates.
        let flat = |value| (vec![value; size * size], 12);
        for (block, depth) in
            [(noise(500), 8), (noise(i16::MAX), 12), flat(i16::MAX), flat(i16::MIN)]
        {
            let scaled = |v: usize, u: usize| {
                i32::from(block[v * size + u]).wrapping_mul((scales[v] * scales[u] + 2048) >> 12)
            };
            let rows: Vec<_> = (0..size)
                .map(|v| interpret(&program, (0..size).map(|u| scaled(v, u)).collect()))
                .collect();
            let columns: Vec<_> = (0..size)
                .map(|x| interpret(&program, rows.iter().map(|row| row[x]).collect()))
                .collect();
            let round = |value: i32| {
                (value.wrapping_add(1 << (26 - depth)) >> (27 - depth)).clamp(-32768, 32767) as i16
            };
            let expected: Vec<i16> =
                (0..size * size).map(|at| round(columns[at % size][at / size])).collect();
            assert!(
                run(transform.inverse(), false, &block, depth, &mut random) == expected,
                "{name}"
            );
        }
    }
}

#[test]
fn a_round_trip_at_8_bits_is_nearly_exact() {
    let mut random = Rng::with_seed(4);
    // HEVC's own matrices are not quite orthogonal.
    for (name, transform) in transforms().into_iter().filter(|(name, _)| !name.starts_with("hevc"))
    {
        let mut errors = Vec::new();
        while errors.len() < 8192 {
            let block: Vec<i16> =
                (0..transform.size().pow(2)).map(|_| random.i16(-255..=255)).collect();
            let coefficients = run(transform.forward().unwrap(), true, &block, 8, &mut random);
            let restored = run(transform.inverse(), false, &coefficients, 8, &mut random);
            errors.extend(block.iter().zip(restored).map(|(a, b)| f64::from(a - b).powi(2)));
        }
        let rms = (errors.iter().sum::<f64>() / errors.len() as f64).sqrt();
        assert!(
            rms < if is_narrow(&name) { transform.size() as f64 / 30.0 } else { 0.25 },
            "{name}: {rms}"
        );
    }
}

#[test]
fn the_largest_residuals_survive_a_round_trip_of_the_lifted_sets() {
    let mut random = Rng::with_seed(5);
    for (name, transform) in transforms().into_iter().filter(|(name, _)| is_wide(name)) {
        for block in blocks(&transform.matrix().unwrap(), 255, &mut random) {
            let coefficients = run(transform.forward().unwrap(), true, &block, 8, &mut random);
            let restored = run(transform.inverse(), false, &coefficients, 8, &mut random);
            assert!(block.iter().zip(restored).all(|(a, b)| (a - b).abs() <= 1), "{name}");
        }
    }
}

/// A wire that wrapped would throw a sample off by a large part of its range.
#[test]
fn no_residual_overflows_the_narrow_sets_at_any_qp() {
    let mut random = Rng::with_seed(8);
    for (name, transform) in transforms().into_iter().filter(|(name, _)| is_narrow(name)) {
        let (size, matrix) = (transform.size(), transform.matrix().unwrap());
        let synthesis = matrix.inverse().unwrap();
        for depth in BIT_DEPTHS {
            let (limit, scale) =
                ((1i16 << depth) - 1, 2f64.powi(15 - depth as i32 - size.ilog2() as i32));
            let mut blocks = blocks(&matrix, limit, &mut random);
            let patterns: [&dyn Fn(usize, usize) -> bool; 4] =
                [&|y, x| (y + x) % 2 == 0, &|_, x| x < size / 2, &|y, _| y == 0, &|y, x| y > x];
            blocks.extend(patterns.map(|is_high| {
                (0..size * size)
                    .map(|at| if is_high(at / size, at % size) { limit } else { -limit })
                    .collect()
            }));
            for block in blocks {
                let coefficients =
                    run(transform.forward().unwrap(), true, &block, depth, &mut random);
                let exact = times(&matrix, &block);
                let is_near =
                    |(exact, &got): (&f64, &i16)| (exact * scale - f64::from(got)).abs() < 48.0;
                assert!(
                    exact.rows().flatten().zip(&coefficients).all(is_near),
                    "{name}, {depth} bits"
                );
                for qp in [0, 51, random.i32(1..=37), random.i32(38..=50)] {
                    let step = 2f64.powf(f64::from(qp - 4) / 6.0) * 128.0 / size as f64;
                    let quantised: Vec<i16> = coefficients
                        .iter()
                        .map(|&value| ((f64::from(value) / step).round() * step).round() as i16)
                        .collect();
                    let restored = run(transform.inverse(), false, &quantised, depth, &mut random);
                    let exact = times(&synthesis, &quantised);
                    let errors =
                        Vec::from_iter(exact.rows().flatten().zip(restored).map(|(exact, got)| {
                            (exact / scale - f64::from(got)).abs() / f64::from(limit)
                        }));
                    // The roundings of slim's large sizes add up in a few samples of a dense block.
                    let most = if name == "slim16" || name == "slim32" { 32.0 } else { 128.0 };
                    let mean = errors.iter().sum::<f64>() / errors.len() as f64;
                    assert!(
                        errors.iter().all(|&error| error < 1.0 / most) && mean < 1.0 / 512.0,
                        "{name}, {depth} bits, QP {qp}"
                    );
                }
            }
        }
    }
}

fn digest_of_inverses<'a>(names: impl Iterator<Item = &'a String>) -> String {
    let mut hasher = Sha256::new();
    for name in names {
        let transform = Transform::builtin(name).unwrap();
        let size = transform.size();
        let input: Vec<i16> =
            (0..size * size).map(|at| (at * at * 7919 % 4001) as i16 - 2000).collect();
        let mut output = input.clone();
        transform.inverse().run(&input, &mut output, size, 12).unwrap();
        hasher.update(format!("{:?}{output:?}", transform.inverse_integers()));
    }
    format!("{:x}", hasher.finalize())
}

#[test]
fn the_narrow_and_the_published_inverses_are_frozen() {
    let families = [
        "swift", "sharp", "lo", "mrdct", "bas2008-", "bas2009-", "bas2011-", "potluri", "oliveira",
        "h264-",
    ];
    let names = Transform::names();
    let names = families
        .iter()
        .flat_map(|family| names.iter().filter(move |name| name.starts_with(family)));
    assert_eq!(
        digest_of_inverses(names),
        "7cfed2882e1912682595fde2a1c529cbd5f10737c7149056f675b6c2d5277648"
    );
}

#[test]
fn slims_inverses_are_frozen() {
    assert_eq!(
        digest_of_inverses(SIZES.map(|size| format!("slim{size}")).iter()),
        "85e777f3a3fb506a3c271253f9f633426e4342f73978081b219a128a50e12485"
    );
}

/// Stored streams name these transforms, so their inverses may never change by a bit.
#[test]
fn released_inverses_are_frozen() {
    let paper = [
        "t4.1",
        "t8.1",
        "t8.2",
        "t16.1",
        "t16.2",
        "t16.3",
        "t32.0",
        "t32.1",
        "t32.2",
        "t32.3",
        "t32.4",
        "hevc-dst4",
    ];
    let sized = ["sdct", "wht", "rdct", "lean", "fine", "hevc"]
        .map(|family| SIZES.map(|size| format!("{family}{size}")));
    assert_eq!(
        digest_of_inverses(paper.map(String::from).iter().chain(sized.as_flattened())),
        "3434f3d8f2bc7aec765a5d1350d426ce3379e4a89899835703e1c412bca8aede"
    );
}

#[test]
fn bad_arguments_are_refused() {
    let transform = Transform::builtin("t8.1").unwrap();
    for (input, output, stride, depth) in [
        (63, 64, 8, 8),
        (64, 63, 8, 8),
        (64, 64, 7, 8),
        (64, 64, 9, 8),
        (64, 64, usize::MAX, 8),
        (64, 64, 8, 7),
        (64, 64, 8, 13),
    ] {
        for kernel in [transform.forward().unwrap(), transform.inverse()] {
            assert!(kernel.run(&vec![0; input], &mut vec![0; output], stride, depth).is_err());
        }
    }
}
