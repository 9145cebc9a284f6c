//! Users' sets: from text, and through the bytes that a stream carries.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sklt_transform::{Error, Set};

const REST: &str = "size8 = 'dct'\nsize16 = 'dct'\nsize32 = 'dct'\n";

fn read(size4: &str, file: &str) -> Result<Set, Error> {
    Set::from_toml(&format!("{REST}{size4}"), "mine", |_| Ok(file.to_owned()))
}

fn inverse(size4: &str) -> Vec<Vec<i32>> {
    read(size4, "").unwrap().get(4, false).unwrap().inverse_integers()
}

const H264: &str = "matrix = [[1, 1, 1, 1], [2, 1, -1, -2], [1, -1, -1, 1], [1, -2, 2, -1]]";

#[test]
fn pasted_matrices_equal_the_clean_one() {
    let clean = read(&format!("[size4]\n{H264}"), "").unwrap().pack(true);
    for text in [
        "T = [1 1 1 1; 2 1 -1 -2; 1 -1 -1 1; 1 -2 2 -1]; % H.264",
        "[1, 1, 1, 1\n 2, 1, ...\n -1, -2\n 1, -1, -1, 1\n 1, -2, 2, -1]",
        "ans =\n\n   1.0e+03 *\n\n 1 1 1 1\n 2 1 -1 -2\n 1 -1 -1 1\n 1 -2 2 -1\n",
        "T =\n\n  Columns 1 through 3\n\n 1 1 1\n 2 1 -1\n 1 -1 -1\n 1 -2 2\n\n  Column 4\n\n 1\n -2\n 1\n -1\n",
        "array([[ 1.,  1.,  1.,  1.],\n [ 2.,  1., -1.,\n -2.],\n [ 1., -1., -1.,  1.],\n [ 1., -2.,  2., -1.]], dtype=float32)",
        "\\mathbf{T} = \\begin{bmatrix}\n1 & 1 & 1 & 1 \\\\ % DC\n1 & \\frac{1}{2} & -\\tfrac12 & -1 \\\\[2pt]\n\\phantom{-}1 & -1 & -1 & 1 \\\\\n\\frac{1}{2} & -1 & 1 & \\frac{-1}{2} \\\\\n\\end{bmatrix}",
        "\\left[\\begin{array}{rrrr}1&1&1&1\\\\2&1&-1&-2\\\\1&-1&-1&1\\\\1&-2&2&-1\\end{array}\\right]",
        "static const int t[4][4] = { /* DC */\n {1, 1, 1, 1}, // flat\n {2, 1, -1, -2},\n {1, -1, -1, 1},\n {1, -2, 2, -1},\n};",
        "float t[16] = {1, 1, 1, 1, 1.0f, 0.5f, -0.5f, -1, 1, -1, -1, 1, 1, -2, 2, -1};",
        "\\begin{array}[t]{@{}*{4}{r}@{}}1&1&1&1\\\\2&1&-1&-2\\\\1&-1&-1&1\\\\1&-2&2&-1\\end{array}",
        "np.array([\\\n[1, 1, 1, 1], \\\n[2, 1, -1, -2], \\\n[1, -1, -1, 1], \\\n[1, -2, 2, -1]])",
        "#define T { \\\n{1, 1, 1, 1}, \\\n{2, 1, -1, -2}, \\\n{1, -1, -1, 1}, \\\n{1, -2, 2, -1} }",
        "function [T] = f()\nT = [1 1 1 1; 2 1 -1 -2; 1 -1 -1 1; 1 -2 2 -1];\n[m,n] = size(T);\nend",
        "%{\n1 0 0 0\n%}\n1 1 1 1\n2 1 /* two\nlines */ -1 -2\n1 -1 -1 1\n1 -2 2 -1",
        "0,1,2,3\n1,1,1,1\n2,1,-1,-2\n1,-1,-1,1\n1,-2,2,-1\n",
        ",0,1,2,3\n0,1,1,1,1\n1,2,1,-1,-2\n2,1,-1,-1,1\n3,1,-2,2,-1\n",
        "[[ 1  1  1  1]\n [ 2  1 -1 -2]\n [ 1 -1 -1  1]\n [ 1 -2  2 -1]]",
        "1.0e+00 1.0e+00 1.0e+00 1.0e+00\n1 1/2 -1/2 -1\n+--+\n0.5 -1 1 -0.5",
        "My matrix;;;\r\n1;1;1;1\r\n1;0,5;\u{2212}0,5;-1\r\n;;;\r\n1;-1;-1;1\r\n0,5;-1;1;-0,5\r\n",
        "1\t1\t1\t1\n1\t0,5\t-0,5\t-1\n1\t-1\t-1\t1\n1\t-2\t2\t-1\n",
        ",1,1,1,1,\n,1,\"0,5\",\"-0,5\",-1,\n,1,-1,-1,1,\n,1,-2,2,-1,\n",
    ] {
        assert_eq!(
            read("size4.file = 'm.csv'", text).map(|set| set.pack(true)),
            Ok(clean.clone()),
            "{text}"
        );
        assert_eq!(
            read(&format!("size4 = '''\n{text}'''"), "").map(|set| set.pack(true)),
            Ok(clean.clone()),
            "{text}"
        );
    }
}

#[test]
fn direction_and_other_decide_the_decoders_matrix() {
    let slanted =
        "[size4]\nmatrix = [[1, 1, 1, 1], [1, 1, 0, -1], [1, -1, -1, 1], [1, -1, 1, -1]]\n";
    let column = |usage: &str| {
        inverse(&format!("{slanted}{usage}")).iter().map(|row| row[1]).collect::<Vec<_>>()
    };
    // Row 1 at unit length, times 1024·√4.
    let scaled_row = vec![1182, 1182, 0, -1182];
    assert_eq!(
        [column("direction = 'inverse'"), column("other = 'transpose'")],
        [scaled_row.clone(), scaled_row]
    );
    // The vector that is orthogonal to the other three rows, and whose product with row 1 is one.
    assert_eq!(column(""), [1182, 1182, -1182, -1182]);
    assert_eq!(inverse("size4.rho = 0.7"), inverse("size4 = 'T4.1'"));
    assert_eq!(inverse("size4 = ['++++', '++--', '+--+', '+-+-']"), inverse("size4 = 't4.1'"));
}

#[test]
fn intra_luma_keeps_the_dst_unless_it_is_given_a_matrix() {
    let names =
        |set: Set| [4, 8].map(|size| set.get(size, true).unwrap().name().unwrap().to_owned());
    assert_eq!(names(read("size4 = 't4.1'", "").unwrap()), ["hevc-dst4", "hevc8"]);
    let with_intra = read("size4 = 't4.1'\nintra4 = 't4.1'\nintra8 = 'lean8'", "").unwrap();
    assert_eq!(names(Set::unpack(&with_intra.pack(false)).unwrap()), ["t4.1", "lean8"]);
}

#[test]
fn bad_sets_are_refused_with_the_place_and_the_reason() {
    for (size4, expected) in [
        (
            "size4 = '[1 1 1 1; 1 1 -1 -1; 2 2 0 0; 1 -1 1 -1]'",
            "size4: the matrix is singular: row 3",
        ),
        ("size4 = '[1 1 1 1; 1 1 -1; 1 -1 -1 1; 1 -1 1 -1]'", "row 2 has 3 entries"),
        ("size4 = '[1 1 1 1; 1 1 -1 -1; 1 -1 -1 1; 1 -1 1 -1; 1 0 0 0]'", "has 5 rows"),
        ("size4 = '[1 1 1 1; 1 x -1 -1; 1 -1 -1 1; 1 -1 1 -1]'", "row 2, column 2"),
        ("size4 = '[1 1 1 1; 1 1 1 1.01; 1 -1 -1 1; 1 -1 1 -1]'", "out of range"),
        ("size4 = '[1 2 1 -1; 1 1 -1 2; 1 -1 -1 -2; 1 -2 1 1]'", "basis = \"columns\""),
        ("size4 = 't8.1'", "has 8 points"),
        ("size4.rho = 1.0", "below 1"),
        ("size4 = { rho = 0.5, matrix = 'dct' }", "exactly one"),
        ("size4 = { rho = 0.5, direction = 'back' }", "\"forward\" or \"inverse\""),
        ("size5 = 'dct'", "\"size5\" is no key"),
        ("", "size4 is missing"),
        ("size4 = 'dct'\nname = 'iv'", "is a built-in set"),
        ("version = 2", "newer sklt"),
    ] {
        let message = read(size4, "").err().unwrap().to_string();
        assert!(message.contains(expected), "{size4}: {message}");
    }
}

#[test]
fn a_streams_tables_are_not_trusted() {
    let packed = read(&format!("[size4]\n{H264}"), "").unwrap().pack(false);
    assert!((0..packed.len()).all(|length| Set::unpack(&packed[..length]).is_err()));
    let changed = |at: usize, bytes: &[u8]| {
        Set::unpack(&[&packed[..at], bytes, &packed[at + bytes.len()..]].concat())
            .err()
            .unwrap()
            .to_string()
    };
    assert!(changed(0, &[2]).contains("version 2"));
    assert!(changed(7, &[0x7f; 8]).contains("out of range"));
    assert!(changed(2, b"hevc").contains("named hevc"));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn damaged_bytes_give_an_error_or_a_set_that_runs(changes in prop::collection::vec((0usize..70, any::<u8>()), 1..4)) {
        let mut packed = read(&format!("[size4]\n{H264}"), "").unwrap().pack(false);
        let length = packed.len();
        changes.into_iter().for_each(|(at, byte)| packed[at % length] = byte);
        if let Ok(set) = Set::unpack(&packed) {
            prop_assert!(set.get(4, false).unwrap().inverse().run(&[i16::MIN; 16], &mut [0; 16], 4, 12).is_ok());
        }
    }

    #[test]
    fn any_pasted_text_gives_an_error_that_names_the_file_or_a_set(text in "[-0-3 ,;.\\[\\]\n\t\"/eC]{0,60}") {
        if let Err(error) = read("size4.file = 'm.csv'", &text) {
            prop_assert!(error.to_string().starts_with("size4: "));
        }
    }
}

#[test]
fn doubling_the_rounded_dct_gives_the_built_in_set() {
    let read = |text: &str| Set::from_toml(text, "mine", |_| unreachable!());
    let doubled =
        read("size4 = 'rdct4'\nsize8 = 'rdct8'\nsize16 = 'double'\nsize32 = 'double'").unwrap();
    for size in [16, 32] {
        assert!(
            doubled.get(size, false).unwrap()
                == Set::builtin("rdct").unwrap().get(size, false).unwrap()
        );
    }
    for text in ["size4 = 'double'\nsize8 = 'dct'", "size4 = 'lean4'\nsize8 = 'double'"] {
        assert!(
            read(&format!("{text}\nsize16 = 'dct'\nsize32 = 'dct'"))
                .err()
                .unwrap()
                .to_string()
                .contains("double")
        );
    }
}

fn graph(keys: &str, odd: &str) -> Result<Vec<u8>, String> {
    let lines = format!(
        "a = x0 + x3; b = x1 + x2; c = x1 - x2; d = x0 - x3\ny0 = a + b; y2 = a - b\n{odd}\ny3 = (y1 >> 1) - c"
    );
    read(&format!("[size4]\n{keys}\nalgorithm = '''\n{lines}'''"), "")
        .map(|set| set.pack(true))
        .map_err(|error| error.to_string())
}

#[test]
fn a_graph_from_c_is_read_and_a_division_is_no_comment() {
    let clean = graph("", "y1 = d + (c >> 1)").unwrap();
    for odd in
        ["const int y1 = d + (c >> 1); // 2", "d += c >> 1 // 1 adder\ny1 = d % the first odd row"]
    {
        assert_eq!(graph("", odd).unwrap(), clean, "{odd}");
    }
    for (odd, words) in [
        ("y1 = d + c // 2", "// may be an operator"),
        ("y1 = (c // 2) + d # half", "// may be an operator"),
        ("y1 = d + c % 2", "% may be an operator"),
        ("short y1 = d + c", "the type short"),
        ("y1 = d + ((c + 1) >> 1)", "rounding = \"nearest\""),
        ("y1 = (int16_t)(d + c)", "remove (int16_t)"),
        ("y1 = d + c\n#if 0\ny1 += d\n#endif", "#if is not evaluated"),
        ("y1 = d + c\n#if(0)\ny1 += d\n#endif", "#if is not evaluated"),
        (
            "#ifdef __cplusplus\n#endif\ny1 = d + c\n#ifdef FINE\ny1 += d\n#endif",
            "#ifdef is not evaluated",
        ),
        (&format!("y1 = d{}", " + c".repeat(200_000)), "passes the limit"),
    ] {
        let message = graph("", odd).unwrap_err();
        assert!(message.contains(words) && message.len() < 300, "{message:.400}");
    }
}

#[test]
fn the_default_fraction_bits_fit_both_passes() {
    let lifted = "t1 = x0 + x3; t2 = x0 - x3; t3 = x1 - x2; t4 = x2 + (t3 >> 1); t5 = t1 - t4; t6 = t4 + (t5 >> 1); t7 = t3 - t2; t8 = t2 + (t7 >> 1); y0 = t6 << 1; y1 = -t5; y2 = t8 << 1; y3 = t7";
    for width in 16..=24 {
        assert!(
            read(
                &format!("[size4]\nwidth = {width}\nrounding = 'nearest'\nalgorithm = '{lifted}'"),
                ""
            )
            .is_ok(),
            "{width}"
        );
    }
}

#[test]
fn c_code_with_comments_declarations_and_broken_lines_is_the_clean_graph() {
    let clean = graph("", "y1 = d + (c >> 1)").unwrap();
    for odd in [
        "int32_t half, spare[2];\n/* the odd\n rows: y1 = 0; */ half = c /* low */ >> 1;\ny1 = d + half;",
        "{ const int half = c >> 1, y1 = d + half; } # not /* a block",
        "t[1][11] = c >> 1; t[11][1] = d; y1 = t[11][1] + t[1][11]",
        "y1 = d +\n  (c >> 1);",
        "y1 = d // so far\n  + (c >> 1);",
    ] {
        assert_eq!(graph("", odd).unwrap(), clean, "{odd}");
    }
}

#[test]
fn one_message_gives_every_change_that_a_graph_needs_and_the_changes_work() {
    let odd = "e = 3 * c\nf = (d - e) / 4\ny1 = d*2 - 0.75 * f";
    let message = graph("", odd).unwrap_err();
    let repairs =
        Vec::from_iter(message.lines().map(|line| line.split_once("; write ").unwrap().1));
    assert_eq!(repairs.len(), 3, "{message}");
    let by_hand = "e = (c << 2) - c\nf = (d - e) >> 2\ny1 = (d << 1) - (f - (f >> 2))";
    assert_eq!(graph("", &repairs.join("\n")).unwrap(), graph("", by_hand).unwrap());

    let wrapped = graph("", "void odd(int *x) {\nshort y1 = d + c / 2;\nreturn;\n}").unwrap_err();
    for words in ["line 3", "remove this", "write int", "write y1 = d + (c >> 1)", "line 5"] {
        assert!(wrapped.contains(words), "{wrapped}");
    }
}
