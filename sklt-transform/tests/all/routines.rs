//! Each built-in set gets the routine that was meant for it, since a slower one gives the same bits.

use sklt_graph::Direction;
use sklt_transform::{Level, SIZES, Set};

const GENERAL: &str = "multiply-add";
const IN_REGISTERS: &str = "multiply-add in registers";

/// The routine's name, and the level whose instructions it uses.
fn expected(set: &str, direction: Direction, size: usize, level: Level) -> (&'static str, Level) {
    let is_x86 = matches!(level, Level::Avx2 | Level::Avx512);
    let used_level = if size == 4 && is_x86 { Level::Avx2 } else { level };
    // At 4 points, the rounded DCT of the literature's sets is the Walsh–Hadamard matrix.
    let has_signs = ["I", "II", "III", "IV", "sdct", "wht"].contains(&set)
        || size == 4 && !["hevc", "exact", "identity", "lite"].contains(&set);
    match (set, direction) {
        ("lite", Direction::Forward) if size == 32 => ("low-pass compiled graph", used_level),
        ("slim", _) | ("lite", Direction::Forward) => ("compiled graph", used_level),
        ("lean" | "fine", _) => ("32-bit interpreter", if is_x86 { Level::Avx2 } else { level }),
        ("swift" | "sharp", _) if is_x86 && size <= 8 => ("shuffling interpreter", Level::Avx2),
        ("swift" | "sharp", _) => ("16-bit interpreter", used_level),
        (_, Direction::Forward) if has_signs && is_x86 && size == 4 => {
            ("signs in registers", used_level)
        }
        (_, Direction::Forward) if has_signs => ("compiled signs", used_level),
        _ if !is_x86 => (GENERAL, used_level),
        _ if size == 4 => (IN_REGISTERS, used_level),
        // The rows of these matrices are not even and odd in turn.
        ("identity", _) => (GENERAL, used_level),
        ("bas2011", Direction::Inverse) if size == 8 => (GENERAL, used_level),
        ("I" | "II" | "III" | "IV" | "sdct", Direction::Inverse) if size == 8 && is_x86 => {
            ("sparse multiply-add in registers", Level::Avx2)
        }
        (_, Direction::Inverse) if size == 8 => (IN_REGISTERS, used_level),
        _ if size == 8 || level == Level::Avx512 => (GENERAL, used_level),
        (_, Direction::Forward) => ("folded multiply-add", used_level),
        (_, Direction::Inverse) => ("rotated multiply-add", used_level),
    }
}

#[test]
fn each_built_in_set_runs_its_routine() {
    let mut wrong = Vec::new();
    for (name, level) in
        Set::NAMES.iter().flat_map(|name| Level::supported().map(move |level| (name, level)))
    {
        let set = Set::builtin(name).unwrap().at_level(level);
        for (size, direction) in
            SIZES.into_iter().flat_map(|size| Direction::BOTH.map(|side| (size, side)))
        {
            let routine = set.get(size, false).unwrap().kernel(direction).unwrap().routine();
            let (meant, instructions) = expected(name, direction, size, level);
            if routine != format!("{meant} ({})", instructions.name()) {
                wrong.push(format!("{name} {size} {direction:?} {level:?}: {routine}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn avx2_computes_only_the_half_that_is_kept() {
    for level in Level::supported().filter(|&level| level == Level::Avx2) {
        for name in ["hevc+keep16", "IV+keep16", "slim+keep16", "slim+std+keep9"] {
            let set = Set::builtin(name).unwrap().at_level(level);
            assert!(
                set.get(32, false).unwrap().forward().unwrap().routine().contains("halved"),
                "{name}"
            );
        }
    }
}

#[test]
fn no_vector_level_computes_a_whole_block_only_to_clear_it() {
    for level in Level::supported().filter(|level| [Level::Avx2, Level::Avx512].contains(level)) {
        for name in ["hevc+keep16", "IV+keep16", "slim+keep16"] {
            let set = Set::builtin(name).unwrap().at_level(level);
            assert!(
                !set.get(32, false).unwrap().forward().unwrap().routine().contains("pruned"),
                "{name}"
            );
        }
    }
}

#[test]
fn the_sparse_inverse_is_exact_on_both_sides_of_its_limit() {
    let mut random = fastrand::Rng::with_seed(8);
    for (name, level) in
        ["I", "III"].into_iter().flat_map(|name| Level::supported().map(move |level| (name, level)))
    {
        let [plain, fast] =
            [Level::Plain, level].map(|level| Set::builtin(name).unwrap().at_level(level));
        for _ in 0..4000 {
            // Four equal magnitudes in a column put its even and its odd sum near their limits, or near 16 bits.
            let sums =
                [[24_000, 20_000], [24_004, 20_000], [24_000, 20_004], [32_764, 0], [400, 400]]
                    [random.usize(..5)];
            let block: [i16; 64] = std::array::from_fn(|at| {
                sums[at / 8 % 2] / 4 * [1, -1][random.usize(..2)] / [1, 1, 1, 3][random.usize(..4)]
            });
            let depth = random.u32(8..=12);
            let [expected, found] = [&plain, &fast].map(|set| {
                let mut residual = [0; 64];
                set.get(8, false).unwrap().inverse().run(&block, &mut residual, 8, depth).unwrap();
                residual
            });
            assert_eq!(found, expected, "{name} at {depth} bits: {block:?}");
        }
    }
}

#[test]
fn a_standard_set_keeps_its_compiled_forward() {
    for name in ["slim", "IV"] {
        let [plain, standard] =
            ["", "+std"].map(|suffix| Set::builtin(&format!("{name}{suffix}")).unwrap());
        for size in SIZES {
            let routine = |set: &Set| set.get(size, false).unwrap().forward().unwrap().routine();
            assert_eq!(routine(&plain), routine(&standard), "{name} at {size} points");
        }
    }
}
