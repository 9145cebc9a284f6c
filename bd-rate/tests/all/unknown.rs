//! What a reader does not know gives the same figure, a note or a refusal.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::Value;
use sklt_bd_rate::internal::{Choices, Columns};
use sklt_bd_rate::{Format, Method, Report};

/// Each sequence's rate and PSNR at QP 22, and the test's factor on its rate.
const SEQUENCES: [(&str, f64, f64, f64); 3] =
    [("Dune", 4100.0, 41.0, 0.88), ("Reef", 1500.0, 43.5, 0.97), ("Mill", 930.0, 39.75, 1.03)];
const MEAN: f64 = -4.0;

/// QP, rate and PSNR of a sequence's four points.
fn points(sequence: usize, is_test: bool) -> [[f64; 3]; 4] {
    let (_, rate, psnr, factor) = SEQUENCES[sequence];
    [0.0, 1.0, 2.0, 3.0].map(|step| {
        [
            22.0 + 5.0 * step,
            rate * 0.52f64.powf(step) * if is_test { factor } else { 1.0 },
            psnr - 2.9 * step,
        ]
    })
}

fn blocks(
    is_test: bool,
    head: impl Fn(&str) -> String,
    row: impl Fn(&str, [f64; 3]) -> String,
) -> String {
    let block = |at: usize| {
        head(SEQUENCES[at].0)
            + &points(at, is_test).map(|point| row(SEQUENCES[at].0, point)).concat()
    };
    (0..3).map(block).collect()
}

fn rows(is_test: bool, more: &str) -> String {
    blocks(
        is_test,
        |_| String::new(),
        |name, [qp, rate, psnr]| format!("{name},{qp},{rate:.3},{psnr:.3}{more}\n"),
    )
}

fn compare(side: impl Fn(bool) -> String, choices: &Choices) -> Result<Value, String> {
    let folder = tempfile::tempdir().unwrap();
    let texts = [side(false), side(true)];
    let paths = ["a.csv", if texts[0] == texts[1] { "a.csv" } else { "t.csv" }]
        .map(|name| folder.path().join(name));
    paths.iter().zip(texts).for_each(|(path, text)| std::fs::write(path, text).unwrap());
    let report = Report::from_choices(&paths[..1], &paths[1..], Method::Cubic, choices)
        .map_err(|error| error.to_string())?;
    Ok(serde_json::from_str(&report.render(Format::Json)).unwrap())
}

fn plain(side: impl Fn(bool) -> String) -> Value {
    compare(side, &Choices::default()).unwrap()
}

fn has_mean(report: &Value, expected: f64) -> bool {
    let averages = report["averages"].as_array().unwrap();
    averages.last().unwrap()["bd_rate"]["y"]
        .as_f64()
        .is_some_and(|mean| (mean - expected).abs() < 0.01)
}

fn is_flagged(report: &Value) -> bool {
    let results = report["results"].as_array().unwrap();
    results.iter().any(|result| {
        result["bd_rate"]["y"].is_null() || result["warnings"] != serde_json::json!([])
    })
}

fn ignoring(column: &str) -> Choices {
    Choices {
        columns: Columns { ignored: vec![column.into()], ..Columns::default() },
        ..Choices::default()
    }
}

#[test]
fn a_column_in_which_the_sides_differ_is_named_until_it_is_ignored() {
    for (title, column, values, words) in [
        ("Update", "update", ["on", "off"], "differ in the column Update (on and off)"),
        ("GopLength", "goplength", ["16", "32.0"], "differ in the column GopLength (16 and 32)"),
        ("TestCfg", "testcfg", ["RA", "LD"], "TestCfg gives different configurations"),
        (
            "n_frames",
            "nframes",
            ["300", "33"],
            "n_frames gives different frame counts (300 and 33)",
        ),
        ("Config", "config", ["RA", "LD"], "--ignore config"),
    ] {
        let side = |is_test| {
            format!(
                "Sequence,QP,kbps,PSNR,{title}\n{}",
                rows(is_test, &format!(",{}", values[usize::from(is_test)]))
            )
        };
        assert!(plain(side).to_string().contains(words), "{title}");
        let ignored = compare(side, &ignoring(column)).unwrap();
        assert!(has_mean(&ignored, MEAN) && !is_flagged(&ignored), "{title}");
        assert!(
            compare(side, &ignoring("other")).unwrap_err().contains("no table has this column")
        );
    }
    let clean = plain(|is_test| {
        format!(
            "Sequence,QP,kbps,PSNR,Class,EncTime\n{}",
            rows(is_test, if is_test { ",B,5" } else { ",B,7" })
        )
    });
    assert!(
        has_mean(&clean, MEAN) && !is_flagged(&clean) && clean["notes"] == serde_json::json!([])
    );
}

#[test]
fn titles_comments_and_repeated_headers_divide_curves() {
    let row = |_: &str, [qp, rate, psnr]: [f64; 3]| format!("{qp},{rate},{psnr}\n");
    let heads: [fn(&str) -> String; 4] = [
        |name| format!("\n{name}\nQP,kbps,PSNR\n"),
        |name| {
            format!("{}# {name}, as coded\n", if name == "Dune" { "QP,kbps,PSNR\n" } else { "" })
        },
        |name| format!("{}{name},,\n", if name == "Dune" { "QP,kbps,PSNR\n" } else { "" }),
        |_| "QP,kbps,PSNR\n".into(),
    ];
    for (head, delimiter) in heads.into_iter().flat_map(|head| [(head, ","), (head, "   ")]) {
        let report = plain(|is_test| blocks(is_test, head, row).replace(',', delimiter));
        assert!(has_mean(&report, MEAN) && !is_flagged(&report), "{}", head("Reef"));
    }
    let inside = plain(|is_test| {
        format!(
            "Sequence,QP,kbps,PSNR\n{}",
            rows(is_test, "").replace("Reef,32", "# run again\nReef,32")
        )
    });
    assert!(has_mean(&inside, MEAN) && !is_flagged(&inside));
}

#[test]
fn flags_name_columns_pick_rows_and_join_a_ladder() {
    let bare = |is_test| {
        "# 1. Means, at one QP\n".to_owned()
            + &points(0, is_test).map(|[_, rate, psnr]| format!("{rate}, {psnr}\n")).concat()
    };
    assert!(compare(bare, &Choices::default()).unwrap_err().contains("--columns"));
    let columns = Columns { headers: vec!["bpp".into(), "psnr".into()], ..Columns::default() };
    assert!(has_mean(&compare(bare, &Choices { columns, ..Choices::default() }).unwrap(), -12.0));

    for column in ["codec", "preset", "config"] {
        let long = |_| {
            format!("Sequence,QP,kbps,PSNR,{column}\n{}{}", rows(false, ",one"), rows(true, ",two"))
        };
        let picked = |values: [&str; 2]| {
            let [anchor_rows, test_rows] =
                values.map(|value| vec![format!("{column}={value}").parse().unwrap()]);
            compare(long, &Choices { anchor_rows, test_rows, ..Choices::default() })
        };
        let report = picked(["one", "two"]).unwrap();
        assert!(
            has_mean(&report, MEAN) && !is_flagged(&report) && report["anchor"] == "one",
            "{column}"
        );
        assert!(picked(["one", "three"]).unwrap_err().contains("its values are one, two"));
        let refusal = compare(long, &Choices::default()).unwrap_err();
        assert!(refusal.contains(&format!("--anchor-rows {column}=one")), "{refusal}");
    }

    let ladder = |is_test| {
        "res,kbps,PSNR\n".to_owned()
            + &points(0, is_test)
                .map(|[qp, rate, psnr]| {
                    format!("{},{rate},{psnr}\n", if qp < 30.0 { "HD" } else { "SD" })
                })
                .concat()
    };
    assert!(plain(ladder).to_string().contains("--ignore res"));
    assert!(has_mean(&compare(ladder, &ignoring("res")).unwrap(), -12.0));
}

#[test]
fn a_message_is_short_however_long_the_input() {
    let report = plain(|is_test| {
        format!(
            "QP,kbps,PSNR\n{}",
            format!("22,{},{}\n", "x".repeat(400), 30 + u8::from(is_test)).repeat(500)
        )
    });
    let reason = report["results"][0]["reason"].as_str().unwrap();
    assert!(reason.len() < 300 && reason.contains("999 more"), "{reason}");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(19), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn unknown_headers_and_rows_of_means_never_change_a_figure_in_silence(
        renamed in prop::collection::vec((0..6usize, "[a-z]{3,9}", 0..3usize), 0..3),
        label in "[A-Z][a-z]{2,7}|Average|",
        shape in 0..5usize,
        is_sum: bool,
        is_merged: bool,
    ) {
        let side = |is_test: bool| {
            let mut header = ["Sequence", "QP", "kbps", "PSNR", "Config", "Frames"];
            renamed.iter().filter(|change| change.2 != usize::from(is_test)).for_each(|(at, word, _)| header[*at] = word);
            let all: Vec<[f64; 3]> = (0..3).flat_map(|at| points(at, is_test)).collect();
            let total = |name: &str, qp: String, of: Vec<&[f64; 3]>| {
                let [rate, psnr] = [1, 2].map(|at| of.iter().map(|point| point[at]).sum::<f64>() / if is_sum { 1.0 } else { of.len() as f64 });
                format!("{name},{qp},{rate:.2},{psnr:.3},RA,60\n")
            };
            let block: String = (0..4).map(|at| total(if at > 0 && is_merged { "" } else { &label }, all[at][0].to_string(), all.iter().skip(at).step_by(4).collect())).collect();
            let (body, overall) = (rows(is_test, ",RA,60"), total(&label, String::new(), all.iter().collect()));
            let body = match shape {
                0 => body,
                1 => body + &block,
                2 => block + &body,
                3 => body + &overall,
                _ => body + &total("Mill", String::new(), all[8..].iter().collect()),
            };
            format!("{}\n{body}", header.join(","))
        };
        if let Ok(report) = compare(side, &Choices::default()) {
            prop_assert!(has_mean(&report, MEAN) || is_flagged(&report), "{}\n{report:#}", side(true));
            // Under known headers, a total with a name of its own costs no figure.
            prop_assert!(has_mean(&report, MEAN) || !renamed.is_empty() || label.is_empty() || shape == 4, "{}\n{report:#}", side(true));
        }
    }
}
