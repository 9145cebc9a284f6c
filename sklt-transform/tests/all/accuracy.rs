//! How near the integer kernels come to their real-valued matrices, and that no wire wraps.

use crate::harness::{blocks, run, transforms};
use fastrand::Rng;
use sklt_graph::{Datapath, Direction, Stage};
use sklt_transform::{BIT_DEPTHS, Matrix, SIZES, Set, Transform};

/// Returns the largest distance of the forward's results from the matrix product, on HM's scale.
fn forward_error(transform: &Transform, depth: u32, random: &mut Rng) -> f64 {
    let (size, matrix, limit) = (transform.size(), transform.matrix().unwrap(), (1 << depth) - 1);
    let block: Vec<i16> = (0..size * size).map(|_| random.i16(-limit..=limit)).collect();
    let half = Matrix::from_fn(size, |v, x| {
        (0..size).map(|y| matrix[(v, y)] * f64::from(block[y * size + x])).sum()
    });
    let exact =
        Matrix::from_fn(size, |v, u| (0..size).map(|x| half[(v, x)] * matrix[(u, x)]).sum());
    let scale = 2f64.powi(15 - depth as i32 - size.ilog2() as i32);
    let result = run(transform.forward().unwrap(), true, &block, depth, random);
    let errors = exact
        .rows()
        .flatten()
        .zip(result)
        .map(|(exact, got)| (exact * scale - f64::from(got)).abs());
    errors.fold(0.0, f64::max)
}

/// Returns the root of the mean square error that a round trip leaves in 8-bit noise.
fn round_trip_error(transform: &Transform, random: &mut Rng) -> f64 {
    let mut errors = Vec::new();
    while errors.len() < 8192 {
        let block: Vec<i16> =
            (0..transform.size().pow(2)).map(|_| random.i16(-255..=255)).collect();
        let coefficients = run(transform.forward().unwrap(), true, &block, 8, random);
        let restored = run(transform.inverse(), false, &coefficients, 8, random);
        errors.extend(block.iter().zip(restored).map(|(a, b)| f64::from(a - b).powi(2)));
    }
    (errors.iter().sum::<f64>() / errors.len() as f64).sqrt()
}

#[test]
fn a_matrix_of_signs_is_rounded_only_once() {
    let mut random = Rng::with_seed(2);
    for (name, transform) in transforms() {
        let table = transform.definition(Direction::Forward).unwrap().table();
        let has_signs = table.is_some_and(|table| table.has_signs_only());
        for depth in BIT_DEPTHS.filter(|depth| has_signs && depth + transform.size().ilog2() <= 15)
        {
            assert!(forward_error(&transform, depth, &mut random) <= 0.5 + 1e-6, "{name}");
        }
    }
}

/// A released set never changes, so neither may its row.
#[test]
fn each_sets_accuracy_is_the_pinned_one() {
    let mut table = String::from(
        "The forward's largest error at 8 to 12 bits / the round trip's at 8, from 4 to 32 points\n",
    );
    for name in Set::NAMES {
        let (set, mut random) = (Set::builtin(name).unwrap(), Rng::with_seed(4));
        table += &format!("{name:9}");
        for transform in SIZES.map(|size| set.get(size, false).unwrap()) {
            let largest = BIT_DEPTHS
                .map(|depth| forward_error(transform, depth, &mut random))
                .fold(0.0, f64::max);
            table += &format!("{largest:8.1} /{:7.2}", round_trip_error(transform, &mut random));
        }
        table += "\n";
    }
    assert!(table == include_str!("accuracy.txt"), "the accuracy is now:\n{table}");
}

/// Returns the same datapath on wires that are as wide as their values need.
fn unbounded(transform: &Transform, direction: Direction, depth: u32) -> Datapath {
    let mut path = transform.definition(direction).unwrap().datapath(depth).unwrap();
    path.stages.retain(|stage| !matches!(stage, Stage::Wrap(_)));
    for stage in &mut path.stages {
        if let Stage::Pass(_, _, wires) = stage {
            wires.width = None;
        }
    }
    path
}

#[test]
fn no_residual_wraps_a_wire_at_any_qp() {
    let mut random = Rng::with_seed(8);
    for (name, transform) in transforms() {
        if transform.definition(Direction::Forward).unwrap().graph().is_none() {
            continue;
        }
        let size = transform.size();
        for depth in [8, 10, 12] {
            let [forward, inverse] = Direction::BOTH.map(|side| unbounded(&transform, side, depth));
            let limit = (1i16 << depth) - 1;
            let patterns: [&dyn Fn(usize, usize) -> bool; 4] =
                [&|y, x| (y + x) % 2 == 0, &|_, x| x < size / 2, &|y, _| y == 0, &|y, x| y > x];
            let patterns = patterns.map(|is_high| {
                (0..size * size)
                    .map(|at| if is_high(at / size, at % size) { limit } else { -limit })
                    .collect()
            });
            for block in
                blocks(&transform.matrix().unwrap(), limit, &mut random).into_iter().chain(patterns)
            {
                let coefficients =
                    run(transform.forward().unwrap(), true, &block, depth, &mut random);
                assert!(coefficients == forward.run(&block), "{name}, {depth} bits");
                for qp in [0, 51, random.i32(1..=50)] {
                    let step = 2f64.powf(f64::from(qp - 4) / 6.0) * 128.0 / size as f64;
                    let quantise =
                        |&value: &i16| ((f64::from(value) / step).round() * step).round() as i16;
                    let quantised = Vec::from_iter(coefficients.iter().map(quantise));
                    let restored = run(transform.inverse(), false, &quantised, depth, &mut random);
                    assert!(restored == inverse.run(&quantised), "{name}, {depth} bits, QP {qp}");
                }
            }
        }
    }
}

#[test]
fn the_largest_residuals_survive_a_round_trip_on_32_bit_wires() {
    let mut random = Rng::with_seed(5);
    for (name, transform) in transforms() {
        if transform
            .definition(Direction::Forward)
            .unwrap()
            .graph()
            .is_none_or(|wired| wired.width < 32)
        {
            continue;
        }
        for block in blocks(&transform.matrix().unwrap(), 255, &mut random) {
            let coefficients = run(transform.forward().unwrap(), true, &block, 8, &mut random);
            let restored = run(transform.inverse(), false, &coefficients, 8, &mut random);
            assert!(block.iter().zip(restored).all(|(a, b)| (a - b).abs() <= 1), "{name}");
        }
    }
}
