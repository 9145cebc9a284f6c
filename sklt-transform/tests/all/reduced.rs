//! Forwards that do less: pruned ones, low-pass ones, and those without an inverse of their own.

use crate::harness::{blocks, run};
use fastrand::Rng;
use sklt_graph::Direction;
use sklt_transform::{BIT_DEPTHS, Level, SIZES, Set, Transform};

fn forward(transform: &Transform, block: &[i16], depth: u32) -> Vec<i16> {
    run(transform.forward().unwrap(), true, block, depth, &mut Rng::with_seed(0))
}

fn from_file(text: &str) -> Result<Set, String> {
    Set::from_toml(text, "mine", |_| unreachable!()).map_err(|error| error.to_string())
}

fn textbook() -> Set {
    from_file(include_str!("../../../docs/textbook.toml")).unwrap()
}

#[test]
fn every_level_equals_the_datapath() {
    let names = [
        "lite",
        "lite+keep5",
        "hevc+low32",
        "hevc+keep16",
        "slim+keep16",
        "slim+keep3",
        "IV+keep16",
        "IV+std+low32",
        "slim+std+low32",
        "sharp+keep7",
        "rdct+std+low32",
        "hevc+max8",
    ];
    let mut random = Rng::with_seed(1);
    for set in names.map(|name| Set::builtin(name).unwrap()).into_iter().chain([textbook()]) {
        for (_, transform) in set.members(true) {
            let levels =
                Vec::from_iter(Level::supported().map(|level| transform.clone().at_level(level)));
            for depth in BIT_DEPTHS {
                let path =
                    transform.definition(Direction::Forward).unwrap().datapath(depth).unwrap();
                for block in blocks(&transform.matrix().unwrap(), (1 << depth) - 1, &mut random)
                    .iter()
                    .step_by(2)
                {
                    let expected = path.run(block);
                    assert!(
                        levels.iter().all(|at_level| forward(at_level, block, depth) == expected),
                        "{}, {} points, {depth} bits",
                        set.name(),
                        transform.size()
                    );
                }
            }
        }
    }
}

#[test]
fn a_pruned_forward_is_the_whole_one_with_zeros() {
    let mut random = Rng::with_seed(2);
    for (name, kept) in [("hevc", 16), ("slim", 16), ("IV", 6), ("rdct", 1)] {
        let [whole, pruned] = [name.to_owned(), format!("{name}+keep{kept}")]
            .map(|name| Set::builtin(&name).unwrap());
        assert!(
            whole.pack(false).ends_with(&pruned.pack(false)[2 + pruned.name().len()..]),
            "the inverse of {name} has changed"
        );
        for size in SIZES {
            let block = Vec::from_iter((0..size * size).map(|_| random.i16(-255..=255)));
            let [mut expected, got] =
                [&whole, &pruned].map(|set| forward(set.get(size, false).unwrap(), &block, 8));
            (0..size * size)
                .filter(|at| (at / size).max(at % size) >= kept)
                .for_each(|at| expected[at] = 0);
            assert!(got == expected, "{name} at {size} points");
        }
    }
}

#[test]
fn a_low_pass_forward_is_the_smaller_one_on_sums_with_two_more_bits() {
    let mut random = Rng::with_seed(3);
    for name in ["hevc+low32", "lite"] {
        let set = Set::builtin(name).unwrap();
        let block = Vec::from_iter((0..1024).map(|_| random.i16(-255..=255)));
        let sums = Vec::from_iter((0..256).map(|at| {
            [0, 1, 32, 33].map(|offset| block[at / 16 * 64 + at % 16 * 2 + offset]).iter().sum()
        }));
        let lowest = forward(set.get(16, false).unwrap(), &sums, 10);
        let expected = (0..1024).map(|at| {
            if at / 32 < 16 && at % 32 < 16 { lowest[at / 32 * 16 + at % 32] } else { 0 }
        });
        assert!(forward(set.get(32, false).unwrap(), &block, 8).into_iter().eq(expected), "{name}");
    }
}

/// The low-pass routine runs a forward of 16 points at 13 and 14 bits, which no other caller can do.
#[test]
fn every_routine_of_16_points_takes_the_deepest_sums_of_a_low_pass_forward() {
    let names = [
        "hevc", "identity", "I", "II", "IV", "sdct", "wht", "slim", "swift", "sharp", "lean",
        "fine",
    ];
    let names = names.map(|name| format!("{name}+std+low32"));
    let mut random = Rng::with_seed(4);
    for name in names.iter().map(String::as_str).chain(["lite", "lite+keep5"]) {
        let set = Set::builtin(name).unwrap();
        let low_pass = set.get(32, false).unwrap();
        let inner_matrix = low_pass.whole().matrix().unwrap();
        let levels =
            Vec::from_iter(Level::supported().map(|level| low_pass.clone().at_level(level)));
        for depth in [11, 12] {
            let path = low_pass.definition(Direction::Forward).unwrap().datapath(depth).unwrap();
            for samples in blocks(&inner_matrix, (1 << depth) - 1, &mut random) {
                // Each sample fills a group of 2×2, so the sums are the inner forward's extreme inputs.
                let block = Vec::from_iter((0..1024).map(|at| samples[at / 64 * 16 + at % 32 / 2]));
                let expected = path.run(&block);
                for transform in &levels {
                    assert!(
                        forward(transform, &block, depth) == expected,
                        "{name}, {depth} bits, {}",
                        transform.forward().unwrap().routine()
                    );
                }
            }
        }
    }
}

#[test]
fn a_file_says_what_a_suffix_says() {
    let small = "size4 = 'dct'\nsize8 = 'dct'\n";
    for (suffix, rest) in [
        ("keep16", "size16 = 'dct'\nsize32 = { matrix = 'dct', keep = 16 }"),
        ("keep3", "keep = 3\nsize16 = 'dct'\nsize32 = 'dct'"),
        ("low32", "size16 = 'dct'\nsize32 = 'lowpass'"),
        ("max16", "size16 = 'dct'\nsize32 = 'none'"),
        ("max8", "size16 = 'none'\nsize32 = 'none'"),
    ] {
        let set = from_file(&format!("name = 'hevc+{suffix}'\n{small}{rest}")).unwrap();
        let packed = set.pack(true);
        assert!(
            packed[0] == 3 && packed == Set::builtin(set.name()).unwrap().pack(true),
            "{suffix}"
        );
        assert!(
            Set::unpack(&packed).unwrap().pack(true) == packed
                && set.pack(false)[0] == 1
                && set.is_standard()
        );
    }
}

#[test]
fn fewer_rows_or_outputs_prune_a_forward() {
    let rest = "size8 = 'dct'\nsize16 = 'dct'\nsize32 = 'dct'\n";
    for entry in [
        "[[1, 1, 1, 1], [1, 1, -1, -1]]",
        "{ algorithm = 'a = x0 + x1; b = x2 + x3; y0 = a + b; y1 = a - b' }",
    ] {
        let set = from_file(&format!("{rest}size4 = {entry}")).unwrap();
        let mut expected = [0; 16];
        // The sums are 10 and -4 in each row, and HM's scale is 8 for a matrix of signs.
        expected[..2].copy_from_slice(&[320, -128]);
        assert_eq!(
            forward(set.get(4, false).unwrap(), &[1, 2, 3, 4].repeat(4), 8),
            expected,
            "{entry}"
        );
    }
}

#[test]
fn a_forward_alone_is_standard_and_close_to_hevcs() {
    for set in [textbook(), Set::builtin("lite+max16").unwrap()] {
        assert!(
            set.is_standard() && set.farthest_from_hevc().unwrap().1 < -26.0,
            "{:?}",
            set.farthest_from_hevc()
        );
    }
}

#[test]
fn reductions_that_make_no_sense_are_refused() {
    for (name, cause) in [
        ("slim+low32", "needs HEVC's inverse"),
        ("hevc+keep0", "1 to 31"),
        ("hevc+max4", "+max16 or +max8"),
        ("hevc+max16+low32", "give one of them"),
    ] {
        assert!(Set::builtin(name).err().unwrap().to_string().contains(cause), "{name}");
    }
    for (sizes, cause) in [
        (["'none'", "'dct'", "'dct'"], "only size16 and size32"),
        (["'dct'", "'lowpass'", "'dct'"], "makes 32 points"),
        (["'dct'", "'none'", "'dct'"], "size32"),
    ] {
        let error = from_file(&format!(
            "size4 = 'dct'\nsize8 = {}\nsize16 = {}\nsize32 = {}",
            sizes[0], sizes[1], sizes[2]
        ))
        .err()
        .unwrap();
        assert!(error.contains(cause), "{error}");
    }
}
