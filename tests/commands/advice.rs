//! Every flag that `bd` suggests gives the right figures, and explicit flags reach any table.

use crate::common::Lab;

type Curve = [(f64, f64); 4];

const QPS: [u32; 4] = [24, 29, 34, 39];
/// Each sequence's name, and the rates and PSNRs of its anchor and its test. All eight points of a
/// side rise together, so the numbers alone do not show that they are two sequences.
const SEQUENCES: [(&str, [Curve; 2]); 2] = [
    (
        "Glacier",
        [
            [(21480.5, 46.12), (11903.2, 44.31), (6240.75, 42.05), (3310.4, 39.98)],
            [(20110.3, 46.2), (11002.9, 44.29), (5871.1, 42.11), (3020.6, 39.9)],
        ],
    ),
    (
        "Kite_640x360_25",
        [
            [(1480.25, 38.4), (702.6, 35.51), (351.9, 32.87), (160.3, 30.02)],
            [(1555.5, 38.37), (751.2, 35.55), (362.4, 32.79), (171.8, 30.04)],
        ],
    ),
];

/// Each sequence's name in a report, its BD-PSNR and its BD-rate.
type Figures = [(&'static str, f64, f64); 2];
/// These come from the Python package `bjontegaard`, with its method `cubic`.
const CUBIC: Figures = [("Glacier", 0.253525, -7.360364), ("Kite", -0.208380, 5.697159)];
/// These come from its method `pchip`, without the last point of each curve.
const PCHIP: Figures = [("Glacier", 0.251318, -7.324959), ("Kite", -0.213878, 5.729983)];

const TWO_FILES: &str = "sklt bd --anchor 0.csv --test 1.csv";
const ONE_FILE: &str = "sklt bd --anchor all.csv --test ./all.csv";

struct Run {
    name: &'static str,
    qp: u32,
    /// These are the anchor's and the test's.
    rate: [f64; 2],
    psnr: [f64; 2],
}

fn runs() -> Vec<Run> {
    let mut runs = Vec::new();
    for (name, curves) in SEQUENCES {
        for (at, qp) in QPS.into_iter().enumerate() {
            let (rate, psnr) = (curves.map(|curve| curve[at].0), curves.map(|curve| curve[at].1));
            runs.push(Run { name, qp, rate, psnr });
        }
    }
    runs
}

fn lines(write: impl Fn(&Run) -> String) -> String {
    runs().iter().map(|run| write(run) + "\n").collect()
}

/// A table for the anchor and one for the test. `row` is told the side, 0 or 1.
fn two_tables(header: &str, row: impl Fn(&Run, usize) -> String) -> Lab {
    let lab = Lab::new();
    for side in 0..2 {
        lab.write(&format!("{side}.csv"), format!("{header}\n{}", lines(|run| row(run, side))));
    }
    lab
}

fn one_table(header: &str, rows: String) -> Lab {
    let lab = Lab::new();
    lab.write("all.csv", format!("{header}\n{rows}"));
    lab
}

#[track_caller]
fn gives(lab: &Lab, command: &str, expected: Figures) {
    let report = lab.json(command);
    let results = report["results"].as_array().unwrap();
    assert_eq!(results.len(), expected.len(), "{command}\n{report:#}");
    for (result, (name, psnr, rate)) in results.iter().zip(expected) {
        let is_near = |key: &str, expected: f64| {
            result[key]["y"].as_f64().is_some_and(|value| (value - expected).abs() < 1e-5)
        };
        assert!(
            result["sequence"] == name && is_near("bd_psnr", psnr) && is_near("bd_rate", rate),
            "{command}\n{result:#}"
        );
    }
}

/// The command line that each suggestion in the output asks for.
fn suggested(lab: &Lab, command: &str) -> Vec<String> {
    let follow = |line: &str| {
        let (action, result) = line.split_once(" these flags, which were tried")?;
        let kept = match action.split_once(", replace ") {
            Some((_, old)) => command.replace(old.strip_suffix(" by")?, ""),
            None => command.to_owned(),
        };
        Some(format!("{kept} {}", result.split_once(": ")?.1))
    };
    lab.ends_with(1, command).lines().filter_map(follow).collect()
}

/// The first column that divides the rows gives two sides that do not pair.
fn misleading_first_label() -> Lab {
    let variants = [
        ("spring;stock", 0, 1.0),
        ("spring;tuned", 1, 1.0),
        ("fall;x", 0, 1.5),
        ("fall;y", 1, 2.5),
    ];
    let rows = variants.map(|(labels, side, factor): (&str, usize, f64)| {
        lines(|run| format!("{};{};{};{labels}", run.psnr[side], run.rate[side] * factor, run.name))
    });
    one_table("Y-PSNR;Bitrate;Video;campaign;variant", rows.concat())
}

/// The logs name no input, and the sequence's folder is two levels above them.
fn folder_for_each_sequence() -> Lab {
    let lab = Lab::new();
    for Run { name, qp, rate, psnr } in runs() {
        for (side, folder) in ["hm", "mine"].into_iter().enumerate() {
            let summary =
                format!("Total Frames | Bitrate Y-PSNR\n3 a {} {}", rate[side], psnr[side]);
            lab.write(
                &format!("{folder}/{name}/logs/run-{qp}.out"),
                format!("Encoder Version\n{summary}\n"),
            );
        }
    }
    lab
}

fn header_of_two_rows() -> Lab {
    let row = |Run { name, rate, psnr, .. }: &Run| {
        let luma = psnr[0] - 3.0;
        format!("{name};{luma};{};{};{luma};{};{}", psnr[0], rate[0], psnr[1], rate[1])
    };
    one_table("Week 9;;;;;;\nVideo;PSNR;;kbps;PSNR;;kbps\n;Y;Cr;;Y;Cr;", lines(row))
}

fn rates_before_qualities() -> Lab {
    let row = |Run { name, rate, psnr, .. }: &Run| {
        format!("{name},{},{},{},{}", rate[0], rate[1], psnr[0], psnr[1])
    };
    one_table("image,bpp_old,bpp_new,psnr_old,psnr_new", lines(row))
}

fn column_of_run_names() -> Lab {
    two_tables("psnr;kbps;job", |Run { name, qp, rate, psnr }, side| {
        format!("{};{};out/{name}-{}-l{qp}.bin", psnr[side], rate[side], ["base", "mod"][side])
    })
}

fn plain_row(run: &Run, side: usize) -> String {
    format!("{},{},{},{}", run.name, run.qp, run.rate[side], run.psnr[side])
}

#[test]
fn every_suggestion_gives_the_right_figures() {
    let qp_in_name = two_tables("kbps\tClip\tPSNR", |Run { name, qp, rate, psnr }, side| {
        format!("{}\t[{qp}] {name}\t{}", rate[side], psnr[side])
    });
    let two_rates = two_tables("Seq,QP,kbps,PSNR,Bob's bitrate (bps)", |run, side| {
        format!("{},{}", plain_row(run, side), 1000.0 * run.rate[side])
    });
    let two_configs = two_tables("Seq,QP,kbps,PSNR,Config", |run, side| {
        format!("{},{}", plain_row(run, side), ["RA", "LD"][side])
    });
    let three_points = two_tables("Seq,QP,kbps,PSNR", |run, side| {
        if run.qp == QPS[3] { String::new() } else { plain_row(run, side) }
    });
    let logs = "sklt bd --anchor hm --test mine";
    let samples = [
        (misleading_first_label(), ONE_FILE.to_owned(), CUBIC),
        (folder_for_each_sequence(), logs.to_owned(), CUBIC),
        (folder_for_each_sequence(), format!("{logs} --names '{{sequence}}.txt'"), CUBIC),
        (qp_in_name, TWO_FILES.to_owned(), CUBIC),
        (column_of_run_names(), TWO_FILES.to_owned(), CUBIC),
        (column_of_run_names(), format!("{TWO_FILES} --sequence 3"), CUBIC),
        (header_of_two_rows(), format!("{ONE_FILE} --metric Cr"), CUBIC),
        (rates_before_qualities(), ONE_FILE.to_owned(), CUBIC),
        (rates_before_qualities(), format!("{ONE_FILE} --rate bpp_old --metric psnr_old"), CUBIC),
        (two_tables("", plain_row), TWO_FILES.to_owned(), CUBIC),
        (two_tables("Seq,QP,kbps,VMAF", plain_row), TWO_FILES.to_owned(), CUBIC),
        (two_rates, TWO_FILES.to_owned(), CUBIC),
        (two_configs, TWO_FILES.to_owned(), CUBIC),
        (three_points, format!("{TWO_FILES} --method cubic"), PCHIP),
    ];
    for (lab, command, expected) in samples {
        let commands = suggested(&lab, &command);
        assert!(!commands.is_empty(), "{command}\n{}", lab.ends_with(1, &command));
        commands.iter().for_each(|command| gives(&lab, command, expected));
    }
}

#[test]
fn without_a_flag_that_works_there_is_no_advice_but_to_explain() {
    let lab = Lab::new();
    for side in 0..2 {
        let point = |run: &Run| serde_json::json!({"bpp": run.rate[side], "psnr": run.psnr[side]});
        let points: Vec<_> = runs().iter().map(point).collect();
        let results = serde_json::json!({"results": {"Glacier": points[..4], "Kite": points[4..]}});
        lab.write(&format!("{side}.json"), results.to_string());
    }
    let unknown_headers = two_tables("Seq,QP,size,score", plain_row);
    let two_points_in_two_configs = two_tables("Seq,QP,kbps,PSNR,Config", |run, side| {
        let row = format!("{},{}", plain_row(run, side), ["RA", "LD"][side]);
        if run.qp < QPS[2] { row } else { String::new() }
    });
    for (lab, command, cause) in [
        (&lab, "sklt bd --anchor 0.json --test 1.json", "nested JSON is not read"),
        (&unknown_headers, TWO_FILES, "lacks a rate column and a PSNR column"),
        (&two_points_in_two_configs, TWO_FILES, "no anchor has this sequence and configuration"),
    ] {
        let text = lab.ends_with(1, command);
        assert!(text.contains(cause) && text.contains("--explain lists"), "{text}");
        assert_eq!(text.matches(" --").count(), 1, "{text}");
    }
    let text = unknown_headers.ends_with(1, &format!("{TWO_FILES} --explain"));
    let lists_column =
        |line: &str| line.split_whitespace().eq(["Test", "1.csv", "4", "score", "46.2"]);
    assert!(text.lines().any(lists_column), "{text}");
    gives(&unknown_headers, &format!("{TWO_FILES} --rate 3 --metric 'column 4'"), CUBIC);
}

#[test]
fn every_column_may_be_a_number() {
    let command = format!("{TWO_FILES} --sequence 1 --rate 3 --metric 4");
    gives(&two_tables("", plain_row), &command, CUBIC);
    let command = format!("{ONE_FILE} --anchor-rows 5=stock --test-rows 5=tuned --ignore 4");
    gives(&misleading_first_label(), &command, CUBIC);

    // The test's table has its sequences in another order, and its rate column has no header.
    let (forward, mut rows) = (runs(), String::new());
    for (anchor, test) in forward.iter().zip(forward.iter().rev()) {
        rows += &format!("{},{},{},", anchor.name, anchor.rate[0] / 1000.0, anchor.psnr[0]);
        rows += &format!("{},{},{}\n", test.name, test.rate[1] / 1000.0, test.psnr[1]);
    }
    let lab = one_table("Clip,Mbps,PSNR,Clip,,PSNR", rows);
    let command = format!("{ONE_FILE} --rate 2 --metric 3 --test-rate 5 --test-metric 6");
    gives(&lab, &command, [CUBIC[1], CUBIC[0]]);
    assert!(lab.ok(&command).contains("it is taken to have the unit of Mbps"));
}

#[test]
fn the_same_cells_are_refused_and_equal_numbers_in_other_cells_are_not() {
    let lab = one_table("Seq,QP,kbps,PSNR", lines(|run| plain_row(run, 0)));
    lab.refuses(1, ONE_FILE, "compared with itself");
    let command = format!("{ONE_FILE} --anchor-rows variant=stock --test-rows campaign=spring");
    misleading_first_label().refuses(1, &command, "is left out");

    // The tool does not change Glacier, whose zero belongs into the average.
    let row = |Run { name, rate, psnr, .. }: &Run| {
        let side = usize::from(*name != "Glacier");
        format!("{name},{},{},{},{}", rate[0], psnr[0], rate[side], psnr[side])
    };
    let lab = one_table("Seq,kbps,PSNR,kbps,PSNR", lines(row));
    let flags = "--rate 2 --metric 3 --test-rate 4 --test-metric 5";
    let command = format!("sklt bd --anchor all.csv --test all.csv {flags}");
    gives(&lab, &command, [("Glacier", 0.0, 0.0), CUBIC[1]]);
}

#[test]
fn rows_of_several_sequences_give_no_figure() {
    column_of_run_names().refuses(1, TWO_FILES, "several sequences or encoders in the column job");
    let nameless = two_tables("kbps,PSNR", |run, side| {
        let factor = if run.name == "Glacier" { 0.06 } else { 1.0 };
        format!("{},{}", run.rate[side] * factor, run.psnr[side])
    });
    nameless.refuses(1, TWO_FILES, "cannot be one curve");
}

#[test]
fn a_byte_order_mark_before_each_appended_row_is_no_part_of_a_name() {
    let lab = Lab::new();
    for side in 0..2 {
        let row = |Run { name, rate, psnr, .. }: &Run| {
            format!("\u{feff}\"{name}\";{};{}\r", psnr[side], rate[side])
        };
        let text = format!("\u{feff}Clip;PSNR;kbps\r\n{}", lines(row));
        let bytes: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        lab.write(&format!("{side}.csv"), bytes);
    }
    gives(&lab, TWO_FILES, CUBIC);
}

/// The anchor's rate and quality are in the columns 2 and 3, and the test's in 4 and 5.
fn side_by_side(header: &str, test_factor: f64) -> Lab {
    let row = |Run { name, rate, psnr, .. }: &Run| {
        format!("{name},{},{},{},{}", rate[0], psnr[0], rate[1] * test_factor, psnr[1])
    };
    one_table(header, lines(row))
}

const BY_NUMBER: &str = "--rate 2 --metric 3 --test-rate 4 --test-metric 5";

#[test]
fn the_sides_share_no_quality_cells_and_rate_cells_only_if_that_is_meant() {
    for header in ["Seq,kbps,PSNR,kbps,PSNR", "Seq,a,b,c,d"] {
        let (lab, command) = (side_by_side(header, 1.0), format!("{ONE_FILE} --rate 2 --metric 3"));
        lab.refuses(1, &format!("{command} --test-rate 4"), "quality from the same cells");
        lab.refuses(1, &format!("{command} --test-metric 5"), "rate from the same cells");
    }
    let row = |run: &Run| format!("{},{}", plain_row(run, 0), run.psnr[0] + 0.25);
    let lab = one_table("Seq,QP,kbps,psnr_a,psnr_b", lines(row));
    let text = lab.ok(&format!("{ONE_FILE} --metric 4 --test-metric 5"));
    assert!(text.contains("have the same rates") && text.contains("+0.2500"), "{text}");
}

#[test]
fn both_quality_columns_measure_the_same() {
    let command = format!("{ONE_FILE} {BY_NUMBER}");
    for (header, cause) in [
        ("Seq,kbps,PSNR,kbps,vmaf_new", "different metrics (PSNR and VMAF)"),
        ("Seq,kbps,SSIM,kbps,MS-SSIM", "different metrics (SSIM and MS-SSIM)"),
        ("Seq,kbps,Y,kbps,psnrYUV", "different planes (Y and YUV)"),
        ("Seq,kbps,PSNR,kbps,PSNR Cb", "different planes (luma and chroma)"),
    ] {
        side_by_side(header, 1.0).refuses(1, &command, cause);
    }
    let lab = side_by_side("Seq,kbps,ours_psnr,kbps,new PSNR", 1.0);
    gives(&lab, &command, CUBIC);
    assert!(lab.ok(&command).contains("BD-PSNR of Y"));
    let lossless = two_tables("Seq,QP,kbps,Y", |run, side| {
        let psnr = if run.qp == QPS[0] { 520.5 } else { run.psnr[side] };
        format!("{},{},{},{psnr}", run.name, run.qp, run.rate[side])
    });
    lossless.refuses(1, &format!("{TWO_FILES} --metric 4"), "lossless point");
}

#[test]
fn a_unit_is_read_wherever_it_stands_and_a_size_is_no_bitrate() {
    let command = format!("{ONE_FILE} {BY_NUMBER}");
    gives(&side_by_side("Seq,kbps hm,PSNR,bps_new,PSNR", 1e3), &command, CUBIC);
    for [anchor, test] in [
        ["kbps", "bytes"],
        ["kbps", "Total bits"],
        ["Size (kB)", "Size (kb)"],
        ["kB/s", "Size (kB)"],
        ["Size (k)", "Size (M)"],
    ] {
        let lab = side_by_side(&format!("Seq,{anchor},PSNR,{test},PSNR"), 1.0);
        lab.refuses(1, &command, "different units of rate");
    }
    let lab = two_tables("Seq,QP,kbps,PSNR", plain_row);
    let rows = lines(|run| format!("{},{},{}", run.name, run.psnr[1], run.rate[1] * 1e3));
    lab.write("1.csv", format!("Seq,PSNR,Bitrate\n,dB,bit/s\n{rows}"));
    gives(&lab, TWO_FILES, CUBIC);
    lab.write("1.csv", format!("Seq,PSNR,Bitrate\n,,bit/s\n{rows}"));
    lab.refuses(1, TWO_FILES, "move the unit into the rate's header");
}

#[test]
fn any_two_series_of_run_names_show_several_sequences() {
    let lab = two_tables("psnr;kbps;job\n48;40000;warm-1\n47;30000;warm-2", |run, side| {
        format!("{};{};{}-{}", run.psnr[side], run.rate[side], run.name, run.qp)
    });
    lab.refuses(1, TWO_FILES, "several sequences or encoders in the column job");
}

#[test]
fn advice_takes_the_columns_called_new_for_the_test() {
    let row = |Run { name, rate, psnr, .. }: &Run| {
        format!("{name},{},{},{},{}", rate[1], psnr[1], rate[0], psnr[0])
    };
    let lab = one_table("Seq,new kbps,new PSNR,vtm kbps,vtm PSNR", lines(row));
    gives(&lab, &suggested(&lab, ONE_FILE)[0], CUBIC);
}

#[test]
fn advice_that_picks_only_some_rows_says_so() {
    let text = misleading_first_label().ends_with(1, ONE_FILE);
    assert!(text.contains("from only 16 of the 32 rows"), "{text}");
}
