//! The ways of giving a set: suffixes, a base, and files. Each gives one description.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sklt_transform::analysis::Merit;
use sklt_transform::spec::{Spec, Warning, canonical_name};
use sklt_transform::{Matrix, SIZES, Set, Slot, Transform};

const H264: &str = "1 1 1 1\n2 1 -1 -2\n1 -1 -1 1\n1 -2 2 -1\n";

fn parse(given: &str, files: &[(&str, &str)]) -> Result<Spec, String> {
    let read = |path: &str| {
        let found = files.iter().find(|file| file.0 == path);
        found.map(|file| file.1.to_owned()).ok_or(format!("{path}: it is missing"))
    };
    Spec::parse(given.as_ref(), &read).map_err(|error| error.to_string())
}

fn open(given: &str, files: &[(&str, &str)]) -> Result<(Set, Vec<Warning>), String> {
    let spec = match parse(given, files)? {
        Spec::Set(spec) => *spec,
        Spec::Matrix(matrix) => matrix.to_set().map_err(|error| error.to_string())?,
    };
    let set = spec.build().map_err(|error| error.to_string())?;
    let warnings = spec.lint(&set);
    Ok((set, warnings))
}

fn set(given: &str, files: &[(&str, &str)]) -> Set {
    open(given, files).unwrap().0
}

fn text(matrix: &Matrix) -> String {
    matrix.rows().map(|row| format!("{row:?}\n").replace(['[', ']'], "")).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_line_a_file_with_a_base_and_a_whole_file_give_equal_kernels(
        base in prop::sample::select(vec!["II", "IV", "wht", "rdct", "lo"]),
        families in prop::array::uniform8(prop::option::weighted(0.3, prop::sample::select(vec!["wht{}", "sdct{}", "dct{}", "sklt{}@0.7", "dst7-{}"]))),
        other in prop::option::of(prop::sample::select(vec!["inverse", "transpose"])),
        direction in prop::option::of(prop::sample::select(vec!["forward", "inverse"])),
        order in Just(Vec::from_iter(0..10)).prop_shuffle(),
    ) {
        let matrix = |slot: Slot| families[slot.index()].map(|family| family.replace("{}", &slot.size().to_string()));
        let mut keys = Vec::from_iter(Slot::ALL.map(|slot| Some((slot.key(), matrix(slot)?))));
        keys.extend([("other", other), ("direction", direction)].map(|(key, value)| Some((key.to_owned(), value?.to_owned()))));
        let shuffled = || order.iter().filter_map(|&at: &usize| keys[at].clone());
        let line = String::from_iter(shuffled().map(|(key, value)| format!("+{key}={value}")));
        let short = String::from_iter(shuffled().map(|(key, value)| format!("{key} = '{value}'\n")));
        // The whole file names each size, and repeats the two keys in every entry.
        let usage = String::from_iter(keys[8..].iter().flatten().map(|(key, value)| format!(", {key} = '{value}'")));
        let built_in = Set::builtin(base).unwrap();
        let entry = |slot: Slot| {
            let of_base = (!slot.is_intra_luma()).then(|| built_in.label(slot));
            Some(format!("{} = {{ matrix = '{}'{usage} }}\n", slot.key(), matrix(slot).or(of_base)?))
        };
        let whole = String::from_iter(Slot::ALL.into_iter().filter_map(entry));
        let files = [("short.toml", &*format!("base = '{base}'\n{short}")), ("whole.toml", &*whole)];

        let from_line = Set::builtin(&format!("{base}{line}")).unwrap();
        let in_order = String::from_iter(keys.iter().flatten().map(|(key, value)| format!("+{key}={value}")));
        prop_assert_eq!(from_line.pack(true), set(&format!("{base}{in_order}"), &[]).pack(true));
        for file in ["short.toml", "whole.toml"] {
            let from_file = set(file, &files);
            for slot in Slot::ALL {
                let samples = Vec::from_iter((0..slot.size().pow(2)).map(|at| (at * at % 251) as i16 - 125));
                let round_trip = |set: &Set| {
                    let (transform, mut coefficients, mut restored) = (set.at(slot).unwrap(), samples.clone(), samples.clone());
                    transform.forward().unwrap().run(&samples, &mut coefficients, slot.size(), 8).unwrap();
                    transform.inverse().run(&coefficients, &mut restored, slot.size(), 8).unwrap();
                    (coefficients, restored)
                };
                prop_assert_eq!(round_trip(&from_file), round_trip(&from_line), "{} of {}", slot.key(), file);
            }
            prop_assert!(from_file.has_same_transforms(&from_line));
        }
    }
}

#[test]
fn one_meaning_has_one_name() {
    for (name, spellings) in [
        ("IV+std+low32", &["IV+low32+std", "4+STD+low32+std+low32"][..]),
        ("wht+keep8+max16", &["wht+max16+keep12+keep08"]),
        ("hevc+low32", &["hevc+std+low32"]),
        (
            "IV",
            &["IV+size8=t8.1", "IV+other=inverse+direction=forward", "IV+intra4=dst+intra8=t8.1"],
        ),
        ("hevc", &["hevc+other=transpose", "hevc+size8=dct+size8=hevc8"]),
        ("IV+size8=hevc8+other=transpose", &["iv+Other=Transpose+SIZE8=dct+other=transpose"]),
    ] {
        for spelling in spellings {
            let spelled = set(spelling, &[]);
            assert_eq!((spelled.name(), spelled.pack(true)), (name, set(name, &[]).pack(true)));
        }
    }
    assert_eq!(canonical_name("mine+max16+std+std"), "mine+std+max16");
    let standard = Set::builtin("identity+keep4+std").unwrap();
    assert_eq!(standard.with_standard_inverse().unwrap().pack(true), standard.pack(true));
}

#[test]
fn long_names_are_abbreviated_and_stay_apart() {
    let name = |last: &str| {
        let line =
            format!("hevc+size4=sklt4@0.9+size8=sklt8@0.9+size16=sklt16@0.9+size32=sklt32@{last}");
        Set::unpack(&set(&line, &[]).pack(false)).unwrap().name().to_owned()
    };
    assert!(name("0.9").starts_with("hevc+size4=sklt4@0.9") && name("0.9") != name("0.8"));
}

#[test]
fn a_key_changes_only_what_it_names() {
    let (hevc, changed) = (set("hevc", &[]), set("hevc+size8=t8.1+other=transpose", &[]));
    for slot in Slot::ALL {
        assert_eq!(changed.at(slot) == hevc.at(slot), slot.size() != 8);
    }
    // The transpose of a matrix of signs has 1024 times those signs.
    let inverse = changed.get(8, true).unwrap().inverse_integers();
    let signs = Matrix::named("t8.1").unwrap();
    assert!(
        (0..64).all(|at| inverse[at / 8][at % 8] == 1024 * signs[(at % 8, at / 8)].signum() as i32)
    );
    assert!(set("lite+size8=wht8", &[]).is_standard());
    let files = [
        ("one.toml", "base = 'IV'\nsize8.other = 'transpose'"),
        ("flat.c", "int t[2][8] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, -1, -1, -1, -1};"),
    ];
    assert!(set("one.toml", &files).get(8, false) == changed.get(8, false));
    assert!(set("one.toml", &files).get(16, false) == set("IV", &[]).get(16, false));
    assert!(set("IV+size16=none", &[]).has_same_transforms(&set("IV+max8", &[])));
    assert!(
        set("wht+size8=rdct8+intra16=double", &[]).get(16, true) == set("rdct", &[]).get(16, true)
    );
    assert!(
        set("wht+size8=wht8+intra8=wht8", &[]).name() == "wht"
            && set("IV+size8=wht8+intra8=t8.1", &[]).label(Slot::ALL[5]) == "t8.1"
    );
    assert_eq!(set("flat.c", &files).label(Slot::ALL[1]), "flat.c, keep 2");
}

#[test]
fn a_base_may_be_a_file_with_suffixes_and_files_are_relative_to_the_one_that_names_them() {
    let files = [
        ("a/top.toml", "base = 'b/low.toml+keep8'\nsize16 = 'wht16'"),
        ("a/b/low.toml", "base = 'rdct'\nsize4 = 'm.txt'\nsize32 = 'double'"),
        ("a/b/m.txt", H264),
        ("c++/m.txt", H264),
    ];
    let top = set("a/top.toml", &files);
    assert!(top.has_same_transforms(&set(
        "rdct+size4=c++/m.txt+size16=wht16+size32=double+keep8",
        &files
    )));
    let labels = Slot::ALL.map(|slot| top.label(slot));
    assert_eq!(
        labels[..5],
        ["m.txt", "rdct8", "wht16, keep 8", "wht16 doubled, keep 8", "hevc-dst4"]
    );
    assert_eq!((top.name(), set("IV+size4=c++/m.txt", &files).name()), ("top", "IV+size4=m.txt"));
}

#[test]
fn contradictions_and_slips_are_refused() {
    let files =
        [("loop.toml", "base = 'loop.toml'"), ("cut.toml", "base = 'IV+max16'\nsize32 = 'wht32'")];
    for (given, words) in [
        ("IV+size8=wht8+size8=rdct8", "given twice"),
        ("IV+size8=wht16", "has 16 points"),
        ("IV+size8=nothing", "no matrix \"nothing\""),
        ("IV+size8=m.txt", "m.txt: it is missing"),
        ("IV+size7=wht8", "size4 to size32"),
        ("IV+other=same", "+other=transpose"),
        ("IV+size32=wht32+max16", "no blocks"),
        ("IV+size32=t32.4+max16", "no blocks"),
        ("nothing.txt", "it is missing"),
        ("cut.toml", "no blocks"),
        ("loop.toml", "form a loop"),
    ] {
        let message = open(given, &files).err().unwrap();
        assert!(message.contains(words), "{given}: {message}");
    }
}

#[test]
fn a_comment_changes_neither_a_set_nor_its_warnings() {
    let words = "keep size8 = 1, size16 = 2 {x} [1 2; 3 4] T = inv(T) \\begin{bmatrix} Columns 1";
    let result = |name: &str, text: &str| {
        open(name, &[(name, text)]).map(|(set, warnings)| (set.pack(true), warnings))
    };
    let lost_row = "base = 'wht'\nsize8 = ['++++++++', '++++----', '++----++']\n";
    for name in ["s.toml", "s.txt"] {
        let clean = result(name, lost_row).unwrap();
        assert!(matches!(clean.1[..], [Warning::FewRows { size: 8, kept: 3, .. }]));
        assert_eq!(result(name, &format!("# {words}\n{lost_row}")), Ok(clean));
    }
    assert_eq!(result("s.toml", &format!("keep = 16\n{lost_row}")).unwrap().1.len(), 1);
    assert_eq!(result("s.toml", &format!("keep = 3\n{lost_row}")).unwrap().1, []);
    for matrix in [
        H264,
        "T = [1 1 1 1\n2 1 -1 -2\n1 -1 -1 1\n1 -2 2 -1];\n",
        "int t[4][4] = {{1,1,1,1},\n{2,1,-1,-2},{1,-1,-1,1},{1,-2,2,-1}};\n",
    ] {
        for comment in
            ["# {}", "% {}", "// {}", "/* {}\n{} */", "#why?"].map(|form| form.replace("{}", words))
        {
            let commented = format!(
                "{comment}\n{}{comment}",
                matrix.replacen('\n', &format!(" {comment}\n"), 1)
            );
            assert_eq!(result("m.txt", &commented), result("m.txt", H264), "{commented}");
        }
    }
}

#[test]
fn a_transposed_matrix_is_refused_or_gets_a_warning_and_an_upright_one_is_not_refused() {
    let is_doubted = |matrix: &Matrix| match parse("m.txt", &[("m.txt", &text(matrix))]) {
        Ok(Spec::Matrix(spec)) => {
            Ok(spec.lint().iter().any(|warning| matches!(warning, Warning::MayBeTransposed { .. })))
        }
        other => Err(other.unwrap_err()),
    };
    for name in Transform::names().into_iter().chain(["dct8", "klt16@0.9"].map(String::from)) {
        let matrix = Matrix::named(&name).unwrap();
        assert_eq!(is_doubted(&matrix), Ok(false), "{name}");
        let is_symmetric = text(&matrix) == text(&matrix.transpose());
        let is_told =
            is_doubted(&matrix.transpose()).unwrap_or_else(|message| message.contains("basis ="));
        assert!(is_symmetric || is_told, "{name}");
    }
    // Rounding up destroys the rows' symmetry, and may leave the columns the higher coding gain.
    let klt = Matrix::named("klt8@0.2").unwrap();
    let rounded_up =
        |step: u32| Matrix::from_fn(8, |row, at| (f64::from(step) / 10.0 * klt[(row, at)]).ceil());
    let doubts = Vec::from_iter((25..65).map(|step| is_doubted(&rounded_up(step)).unwrap()));
    assert!(doubts.contains(&true));
}

#[test]
fn merit_is_that_of_the_rows_at_unit_length_in_every_form() {
    for size in &SIZES[1..3] {
        let name = format!("t{size}.2");
        let algorithm = Transform::builtin(&name).unwrap().forward_cost().unwrap().program.unwrap();
        let expected = Merit::at(&Matrix::named(&name).unwrap(), 0.8).unwrap();
        for entry in [
            format!("algorithm = \'\'\'{algorithm}\'\'\'"),
            format!("matrix = '{name}'\ndirection = 'forward'\nwidth = 20"),
        ] {
            let set =
                set("g.toml", &[("g.toml", &format!("base = 'hevc'\n[size{size}]\n{entry}"))]);
            let found =
                Merit::at(&set.get(*size, false).unwrap().exact_matrix().unwrap(), 0.8).unwrap();
            let figures =
                |merit: Merit| [merit.coding_gain, merit.efficiency, merit.mse, merit.error_energy];
            assert!(
                figures(found).iter().zip(figures(expected)).all(|(a, b)| (a - b).abs() < 1e-9),
                "{found:?} {expected:?}"
            );
        }
    }
}
