//! Users' flow graphs: counted as written, run as written, and not trusted in a stream.

use crate::harness::blocks;
use fastrand::Rng;

use sklt_graph::Direction;
use sklt_transform::{BIT_DEPTHS, Error, Level, Set, Transform};

const H264: &str = "a = x0 + x3\nb = x1 + x2\nc = x1 - x2\nd = x0 - x3\ny0 = a + b\ny2 = a - b\ny1 = d + (c >> 1)\ny3 = (d >> 1) - c\n";

fn set(size: usize, keys: &str) -> Result<Set, Error> {
    let others: String = [4, 8, 16, 32]
        .iter()
        .filter(|&&other| other != size)
        .map(|other| format!("size{other} = 'dct'\n"))
        .collect();
    Set::from_toml(&format!("{others}[size{size}]\n{keys}"), "mine", |_| Err("no file".into()))
}

fn transform(size: usize, keys: &str) -> Transform {
    set(size, keys).unwrap().get(size, false).unwrap().clone()
}

fn algorithm(lines: &str) -> String {
    format!("algorithm = '''\n{lines}'''\n")
}

fn run(transform: &Transform, direction: Direction, block: &[i16], depth: u32) -> Vec<i16> {
    let mut result = block.to_vec();
    let kernel = if direction == Direction::Forward {
        transform.forward().unwrap()
    } else {
        transform.inverse()
    };
    kernel.run(block, &mut result, transform.size(), depth).unwrap();
    result
}

/// Returns users' graphs, each with its additions, and whether its inverse is a graph too.
fn samples() -> Vec<(Transform, usize, bool)> {
    let halving = "d = x0 - x3\na = x0 - (d >> 1)\nc = x1 - x2\nb = x1 - (c >> 1)\ny2 = a - b\ny0 = a - (y2 >> 1)\ny1 = d + (c >> 1)\nt = -(-(y1 >> 1) >> 1) + (y1 >> 3)\ny3 = t - c\n";
    let slanted = "y0 = x0 + x1 + x2 + x3\ny1 = (x0 << 1) + x1 - x3\ny2 = x0 - x1 - x2 + x3\ny3 = x0 - x1 + x2\n";
    let direct = "y0 = x0 + x1 + x2 + x3; y1 = x0 + x1 - x2 - x3; y2 = x0 - x1 - x2 + x3; y3 = x0 - x1 + x2 - x3";
    let factors = "factors = ['[0.5 0 0 0; 0 0.316 0 0; 0 0 0.5 0; 0 0 0 0.316]', [[1,1,0,0],[0,0,1,2],[1,-1,0,0],[0,0,-2,1]], '[1 0 0 1; 0 1 1 0; 0 1 -1 0; 1 0 0 -1]']";
    let dense = algorithm(
        &Transform::builtin("hevc16").unwrap().forward_cost().unwrap().program.unwrap().to_string(),
    );
    let dense_additions = dense.lines().filter(|line| line.starts_with('v')).count();
    vec![
        (transform(4, &algorithm(H264)), 8, true),
        (transform(4, &(algorithm(H264) + "width = 16\nrounding = 'nearest'")), 8, true),
        (
            transform(
                4,
                &(algorithm(H264) + "width = 20\nfraction_bits = 2\ninverse_fraction_bits = 6"),
            ),
            8,
            true,
        ),
        (transform(4, &algorithm(halving)), 9, true),
        (transform(4, &algorithm(slanted)), 10, false),
        (transform(4, &algorithm(direct)), 12, true),
        (transform(4, factors), 8, true),
        (transform(16, &dense), dense_additions, false),
    ]
}

#[test]
fn a_graph_is_counted_as_written_and_its_derived_inverse_undoes_it() {
    let mut random = Rng::with_seed(1);
    for (index, (transform, additions, is_graph)) in samples().into_iter().enumerate() {
        assert_eq!(transform.forward_cost().unwrap().additions, additions, "{index}");
        assert_eq!(
            transform.definition(Direction::Inverse).unwrap().graph().is_some(),
            is_graph,
            "{index}"
        );
        for _ in 0..50 {
            let block: Vec<i16> =
                (0..transform.size().pow(2)).map(|_| random.i16(-255..=255)).collect();
            let restored = run(
                &transform,
                Direction::Inverse,
                &run(&transform, Direction::Forward, &block, 8),
                8,
            );
            assert!(
                block.iter().zip(&restored).all(|(a, b)| (a - b).abs() <= 1),
                "{index}: {block:?} {restored:?}"
            );
        }
    }
}

/// Graphs on 16-bit wires that are not built in, with every kind of step and both kinds of rounding.
fn narrow_samples() -> Vec<Transform> {
    let shifts = "a = (x0 >> 1) + (x3 >> 1); b = (x1 >> 1) + (x2 >> 1); c = x1 - x2; d = x0 - x3\ny0 = (a + b) << 1; y2 = -(b - a); y1 = d + (c >> 2); y3 = -((c - (d >> 2)) >> 1)\n";
    let to_the_left = shifts
        .replace("(x0 >> 1) + (x3 >> 1)", "(x0 << 1) + (x3 << 1)")
        .replace("(x1 >> 1) + (x2 >> 1)", "(x1 << 1) + (x2 << 1)");
    let mut graphs = vec![
        (4, algorithm(shifts)),
        (4, algorithm(&to_the_left)),
        (4, algorithm(H264) + "inverse_fraction_bits = 2\n"),
    ];
    for size in [4, 8, 16, 32] {
        let lines = Transform::builtin(&format!("sharp{size}"))
            .unwrap()
            .forward_cost()
            .unwrap()
            .program
            .unwrap()
            .to_string();
        graphs.extend([
            (size, algorithm(&lines.replace("y1 = ", "y1 = -"))),
            (size, format!("matrix = 'rdct{size}'\n")),
        ]);
    }
    let both = |(size, keys): (usize, String)| {
        ["down", "nearest"]
            .map(|rounding| transform(size, &format!("{keys}width = 16\nrounding = '{rounding}'")))
    };
    let samples: Vec<Transform> = graphs.into_iter().flat_map(both).collect();
    let wired = samples.iter().flat_map(|sample| {
        Direction::BOTH.map(|side| sample.definition(side).unwrap().graph().unwrap())
    });
    assert!(
        wired.filter(|wired| wired.fits_16_bit_lanes()).count() >= 40,
        "too few reach the narrow interpreter"
    );
    samples
}

#[test]
fn a_matrix_with_a_width_is_the_same_matrix_on_wires() {
    let mut random = Rng::with_seed(5);
    for (size, name) in [(8, "rdct8"), (8, "lo8"), (16, "h264-16"), (32, "rdct32")] {
        let [table, wired] =
            ["", "width = 16"].map(|width| transform(size, &format!("matrix = '{name}'\n{width}")));
        assert_eq!(wired.definition(Direction::Forward).unwrap().graph().unwrap().width, 16);
        let block: Vec<i16> = (0..size * size).map(|_| random.i16(-255..=255)).collect();
        let [exact, narrow] =
            [&table, &wired].map(|variant| run(variant, Direction::Forward, &block, 8));
        assert!(exact.iter().zip(&narrow).all(|(a, b)| (a - b).abs() <= 24), "{name}");
        let restored = run(&wired, Direction::Inverse, &narrow, 8);
        assert!(block.iter().zip(restored).all(|(a, b)| (a - b).abs() <= 4), "{name}");
    }
    let refusal = set(8, "matrix = 'dct8'\nwidth = 16").err().unwrap().to_string();
    assert!(refusal.contains("row 2 is not") && refusal.contains("drop width"), "{refusal}");
}

#[test]
fn a_graph_without_scales_needs_gains_that_shifts_undo() {
    let refusal = set(4, &(algorithm(H264) + "scaled = false")).err().unwrap().to_string();
    assert!(
        refusal.contains("y1 comes back") && refusal.contains("drop scaled = false"),
        "{refusal}"
    );
    for size in [4, 8, 16, 32] {
        let builtin = Transform::builtin(&format!("slim{size}")).unwrap();
        let lines = algorithm(&builtin.forward_cost().unwrap().program.unwrap().to_string());
        assert!(
            transform(size, &(lines + "width = 16\nrounding = 'nearest'\nscaled = false"))
                == builtin
        );
        assert!(!builtin.forward_cost().unwrap().scaled && !builtin.inverse_cost().scaled);
    }
}

#[test]
fn every_level_gives_the_datapaths_results() {
    let mut random = Rng::with_seed(2);
    let builtin = Transform::names().into_iter().map(|name| Transform::builtin(&name).unwrap());
    for (index, transform) in samples()
        .into_iter()
        .map(|sample| sample.0)
        .chain(narrow_samples())
        .chain(builtin)
        .enumerate()
    {
        for (direction, depth) in [Direction::Forward, Direction::Inverse]
            .into_iter()
            .flat_map(|direction| [8, 10, 12].map(|depth| (direction, depth)))
        {
            let path = transform.definition(direction).unwrap().datapath(depth).unwrap();
            let limit = ((1 << (path.sample_bits() - 1)) - 1) as i16;
            let matrix = transform.matrix().unwrap();
            let extremes =
                if direction == Direction::Forward { matrix } else { matrix.transpose() };
            let levels = Vec::from_iter(
                Level::supported().map(|level| (level, transform.clone().at_level(level))),
            );
            for block in blocks(&extremes, limit, &mut random) {
                let expected = path.run(&block);
                for (level, transform) in &levels {
                    assert!(
                        run(transform, direction, &block, depth) == expected,
                        "{index} {:?} {direction:?} {depth} {level:?}",
                        transform.name()
                    );
                }
            }
        }
    }
}

#[test]
fn lean_written_out_gives_leans_results() {
    let mut random = Rng::with_seed(3);
    for size in [8, 16] {
        let builtin = Transform::builtin(&format!("lean{size}")).unwrap();
        let [forward, inverse] = [builtin.forward_cost().unwrap(), builtin.inverse_cost()]
            .map(|cost| algorithm(&cost.program.unwrap().to_string()));
        for keys in [forward.replace('v', "wire_"), format!("{forward}inverse_{inverse}")] {
            let written_out = transform(size, &keys);
            for (direction, depth) in BIT_DEPTHS
                .flat_map(|depth| [(Direction::Forward, depth), (Direction::Inverse, depth)])
            {
                let block: Vec<i16> = (0..size * size).map(|_| random.i16(-255..=255)).collect();
                assert!(
                    run(&written_out, direction, &block, depth)
                        == run(&builtin, direction, &block, depth)
                );
            }
        }
    }
}

#[test]
fn the_anchor_is_counted_fairly_and_widths_follow_the_gain() {
    for (size, most) in [(8, 57), (16, 191), (32, 610)] {
        let anchor = Transform::builtin(&format!("hevc{size}")).unwrap();
        assert!(
            [anchor.forward_cost().unwrap(), anchor.inverse_cost()]
                .iter()
                .all(|cost| cost.additions <= most && cost.multiplications == 0)
        );
    }
    // Four stages of 16 butterfly outputs, each one bit wider than the last.
    let bits = |first: usize| 16 * (first + 1..=first + 4).sum::<usize>();
    let walsh = Transform::builtin("wht16").unwrap();
    let [forward, inverse] = [walsh.forward_cost().unwrap(), walsh.inverse_cost()];
    assert_eq!(
        [forward.adder_bits, inverse.adder_bits, forward.depth],
        [bits(9) + bits(13), 2 * bits(16), 4]
    );
}

#[test]
fn errors_name_the_line() {
    for (from, to, expected) in [
        (
            "a - b",
            "a - e",
            "algorithm, line 6 (line 11 of the file): in \"y2 = a - e\", e has no value",
        ),
        (
            "d + (c >> 1)",
            "d + c >> 1",
            "line 7 (line 12 of the file): in \"y1 = d + c >> 1\", it is not clear",
        ),
        ("d + (c >> 1)", "d + 3*c", "line 7"),
        ("(c >> 1)", "(c >> 99)", "from 0 to 24"),
        ("y2 =", "y4 =", "line 6"),
        ("y2 =", "z =", "y2 has no value"),
        ("y0 =", "e = a + a\ny0 =", "line 5 (line 10 of the file): its value is never used"),
        ("a - b", "a + b", "singular"),
    ] {
        let message = set(4, &algorithm(&H264.replace(from, to))).err().unwrap().to_string();
        assert!(message.contains(expected), "{message}");
    }
    for (more, expected) in [
        ("width = 16\nfraction_bits = 12", "overflows"),
        ("width = 40", "from 12 to 32"),
        ("matrix = 't4.1'", "y1 of the graph is no multiple of row 2"),
        (&format!("inverse_{}", algorithm(H264)), "neither the inverse nor the transpose"),
    ] {
        let message = set(4, &(algorithm(H264) + more)).err().unwrap().to_string();
        assert!(message.contains(expected), "{message}");
    }
    assert!(set(4, &algorithm(&format!("a = {}x0", "(".repeat(100_000)))).is_err());
}

#[test]
fn only_a_graph_in_the_decoder_raises_the_streams_version() {
    let slanted = set(
        4,
        &algorithm(
            "y0 = x0 + x1 + x2 + x3\ny1 = x0 + x1 - x3\ny2 = x0 - x1 - x2 + x3\ny3 = x0 - x1 + x2",
        ),
    )
    .unwrap();
    let graph = set(4, &algorithm(H264)).unwrap();
    assert_eq!(
        [Set::builtin("lean").unwrap().pack(true)[0], slanted.pack(false)[0], graph.pack(false)[0]],
        [1, 1, 2]
    );
    for set in [slanted, graph] {
        assert!(
            Set::unpack(&set.pack(true)).unwrap().get(4, false).unwrap()
                == set.get(4, false).unwrap()
        );
    }
}

#[test]
fn a_damaged_graph_is_refused_or_runs_as_its_datapath() {
    let (whole, mut random) = (set(4, &algorithm(H264)).unwrap().pack(false), Rng::with_seed(1));
    let (mut accepted, mut refused) = (0, 0);
    for _ in 0..2000 {
        let mut packed = whole.clone();
        for _ in 0..random.usize(1..3) {
            packed[random.usize(7..91)] =
                if random.bool() { random.u8(..34) } else { random.u8(..) };
        }
        let Ok(set) = Set::unpack(&packed) else {
            refused += 1;
            continue;
        };
        accepted += usize::from(packed != whole);
        let (transform, block) =
            (set.get(4, false).unwrap(), [i16::MIN, 7, i16::MAX, -900].repeat(4));
        let path = transform.definition(Direction::Inverse).unwrap().datapath(12).unwrap();
        assert_eq!(run(transform, Direction::Inverse, &block, 12), path.run(&block), "{packed:?}");
    }
    assert!(accepted > 300 && refused > 300, "{accepted} ran, and {refused} were refused");
}
