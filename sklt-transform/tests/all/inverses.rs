//! The inverses against a second decoder that follows docs/bitstream.md, and against their digests.

use crate::harness::{blocks, run, transforms};
use fastrand::Rng;
use sha2::{Digest, Sha256};
use sklt_transform::{BIT_DEPTHS, Matrix, SIZES, Transform};
use std::collections::HashMap;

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

fn wrapped(value: i64, bits: u32) -> i64 {
    value << (64 - bits) >> (64 - bits)
}

/// Runs a printed program on wires of `width` bits.
fn interpret(program: &str, inputs: Vec<i64>, width: u32, is_nearest: bool) -> Vec<i64> {
    let text = program
        .replace(" >> ", ">")
        .replace(" << ", "<")
        .replace(['(', ')'], "")
        .replace("= -", "= - ");
    let names = Vec::from_iter((0..inputs.len()).map(|at| format!("x{at}")));
    let mut values: HashMap<&str, i64> = names.iter().map(String::as_str).zip(inputs).collect();
    for line in text.lines() {
        let (mut words, mut total, mut sign) = (line.split(' '), 0, 1);
        let target = words.next().unwrap();
        for word in words.filter(|&word| word != "=") {
            let bits = |text: &str| text.parse::<u32>().unwrap();
            match (word, word.split_once('>'), word.split_once('<')) {
                ("+", ..) => sign = 1,
                ("-", ..) => sign = -1,
                (_, Some((name, by)), _) => {
                    total += sign
                        * ((values[name] + (i64::from(is_nearest) << bits(by) >> 1)) >> bits(by))
                }
                (_, _, Some((name, by))) => total += sign * (values[name] << bits(by)),
                _ => total += sign * values[word],
            }
        }
        values.insert(target, wrapped(total, width));
    }
    (0..names.len()).map(|at| values[&*format!("y{at}")]).collect()
}

#[test]
fn the_inverse_of_a_flow_graph_is_what_the_manual_defines() {
    let mut random = Rng::with_seed(6);
    let shift = |value: i64, bits: i32| match bits {
        1.. => wrapped(value + (1 << (bits - 1)), 32) >> bits,
        _ => wrapped(value << -bits, 32),
    };
    for (family, size) in ["lean", "fine", "swift", "sharp", "slim"]
        .into_iter()
        .flat_map(|family| SIZES.map(|size| (family, size)))
    {
        // These are the manual's W, P, S and F. Its M is always 0.
        let (w, p, s, f) = match family {
            "lean" | "fine" => (32, 12, 0, 19),
            "slim" => (16, 27, 15, 5),
            _ => (16, if size == 32 { 23 } else { 25 }, 15, 5),
        };
        let transform = Transform::builtin(&format!("{family}{size}")).unwrap();
        let weights =
            Vec::from_iter(transform.inverse_integers()[0].iter().map(|&weight| i64::from(weight)));
        let program = transform.inverse_cost().program.unwrap().to_string();
        let pass = |inputs| interpret(&program, inputs, w, w == 16);
        let mut noise = |limit: i16| (0..size * size).map(|_| random.i16(-limit..=limit)).collect();
        // The flat blocks add up in one corner, which saturates.
        let flat = |value| (vec![value; size * size], 12);
        for (block, depth) in [
            (noise(500), 8),
            (noise(500), 10),
            (noise(i16::MAX), 12),
            flat(i16::MAX),
            flat(i16::MIN),
        ] {
            let scaled = |v: usize, u: usize| {
                let scale = (weights[v] * weights[u] + (1 << p >> 1)) >> p;
                wrapped(shift(i64::from(block[v * size + u]) * scale, s), w)
            };
            let rows =
                Vec::from_iter((0..size).map(|v| pass((0..size).map(|u| scaled(v, u)).collect())));
            let columns =
                Vec::from_iter((0..size).map(|x| pass(rows.iter().map(|row| row[x]).collect())));
            let sample = |at: usize| {
                shift(columns[at % size][at / size], f + 8 - depth as i32).clamp(-32768, 32767)
                    as i16
            };
            let expected = Vec::from_iter((0..size * size).map(sample));
            assert!(
                run(transform.inverse(), false, &block, depth, &mut random) == expected,
                "{family}{size}"
            );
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
