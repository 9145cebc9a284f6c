//! Every level gives the same results, for each matrix, bit depth and direction.

use crate::harness::{blocks, run, transforms};
use fastrand::Rng;
use sklt_transform::{BIT_DEPTHS, Level, Transform};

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
                false => blocks(&transform.inverse_matrix(), i16::MAX, &mut random),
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
