//! From one matrix to the tables, figures and circuits of a paper.

use crate::common::Lab;
use serde_json::Value;

const MRDCT: &str =
    "++++++++\n+000000-\n+00--00+\n00-00+00\n+--++--+\n0-0000+0\n0-+00+-0\n000-+000\n";

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn near(value: &Value, expected: f64, tolerance: f64) -> bool {
    (value.as_f64().unwrap() - expected).abs() <= tolerance
}

#[test]
fn the_rivals_have_their_published_merit_and_counts() {
    let table = Lab::new().json("sklt transforms metrics literature --rho 0.95 --reference dct");
    assert_eq!(table["reference"], "dct");
    let find = |name: &str| {
        table["matrices"].as_array().unwrap().iter().find(|row| row["name"] == name).unwrap()
    };
    for (name, figures, additions) in [
        ("rdct8", [1.794470, 0.009800, 8.182659, 87.429734], 22),
        ("mrdct8", [8.659242, 0.059389, 7.332606, 80.896860], 14),
        ("lo8", [0.869526, 0.006058, 8.390217, 88.702297], 24),
        ("bas2008-8", [5.929357, 0.023783, 8.119371, 86.862638], 18),
        ("bas2009-8", [6.854301, 0.027525, 7.912592, 85.379907], 18),
        ("potluri8", [11.312811, 0.078987, 7.332606, 80.896860], 14),
        ("oliveira8", [1.219406, 0.004565, 8.633654, 90.461473], 24),
        ("h264-8", [0.072195, 0.000415, 8.783275, 92.457592], 28),
        ("sdct8", [3.315833, 0.020729, 6.281885, 82.618953], 24),
    ] {
        for (key, expected) in
            ["error_energy", "mse", "unified_coding_gain", "efficiency"].into_iter().zip(figures)
        {
            assert!(near(&find(name)["figures"][key], expected, 1e-6), "{name}, {key}");
        }
        assert_eq!(find(name)["forward"]["additions"], additions, "{name}");
        assert!(near(
            &find(name)["deviation_from_orthogonality"],
            if name == "sdct8" { 0.2 } else { 0.0 },
            1e-12
        ));
    }
    assert_eq!(find("bas2011-8")["forward"]["additions"], 16);
}

#[test]
fn tables_name_their_reference_and_head_losses_as_losses() {
    let lab = Lab::new();
    let totals = lab.ok("sklt transforms metrics rdct8");
    assert!(
        totals.contains("exact KLT")
            && totals.contains("Gain loss")
            && !totals.contains("Coding gain  ")
    );
    let dct_totals =
        lab.json("sklt transforms metrics dct8 --reference dct")["matrices"][0]["totals"].clone();
    assert!(dct_totals.as_object().unwrap().values().all(|total| near(total, 0.0, 1e-12)));
    let csv = lab.ok("sklt transforms metrics rdct8 --reference dct --format csv");
    let column: Vec<_> = csv.lines().map(|line| line.split(',').nth(19)).collect();
    assert_eq!(column, [Some("reference"), Some("dct")]);
    lab.refuses(2, "sklt transforms metrics dct", "the exact DCT is dct8");
    for file in ["figure.pdf", "core.v"] {
        lab.refuses(2, &format!("sklt transforms show rdct8 -o {file}"), "writes no");
        assert!(!lab.path(file).exists());
    }
}

#[test]
fn a_bare_matrix_is_scored_coded_and_reported() {
    let lab = Lab::new();
    lab.write("mine.txt", MRDCT);
    let [mine, built_in] = ["mine.txt", "mrdct8"].map(|name| {
        lab.json(&format!("sklt transforms metrics {name} --rho 0.9"))["matrices"].clone()
    });
    assert!(
        mine.as_array().unwrap().len() == 1
            && mine[0]["name"] == "mine"
            && mine[0]["figures"] == built_in[0]["figures"]
    );

    let text = lab.ok("sklt run clip.y4m --out results --transform mine.txt --config ai");
    assert!(
        text.starts_with("Measured on 1 sequence (clip) of 3 frames, at QP 22, 27, 32, 37, in AI.")
            && text.contains("other transforms than HEVC's at 8 points")
            && text.contains("mine keeps HEVC's own DCT for blocks of 4x4, 16x16, 32x32")
    );
    let report = lab.json("sklt report results --plots figures");
    let shares = &report["results"][0]["block_use"];
    for side in ["anchor", "test"] {
        assert!(
            (shares[side].as_object().unwrap().values().filter_map(Value::as_f64).sum::<f64>()
                - 1.0)
                .abs()
                < 1e-9
        );
    }
    assert!(number(&shares["test"]["8"]) < number(&shares["anchor"]["8"]));
    assert!(report["costs"][0]["share"] == 1.0 && number(&report["costs"][1]["share"]) < 1.0);
    assert!(
        lab.text("figures/cost.tex").contains("\\begin{axis}")
            && !lab.text("figures/cost.tex").contains("title")
    );
    assert_eq!(lab.text("results/report.html").matches("<img").count(), 4);
}

#[test]
fn the_decoder_counts_only_the_block_sizes_that_hm_may_use() {
    let lab = Lab::new();
    lab.ok("sklt run clip.y4m --out results --transform IV --config ai --qp 22,27 -- --QuadtreeTULog2MaxSize=3");
    let shares =
        lab.json("sklt report results --method pchip")["results"][0]["block_use"]["test"].clone();
    assert!(
        shares["16"] == 0.0
            && shares["32"] == 0.0
            && shares["4"].as_f64() > Some(0.0)
            && shares["8"].as_f64() > Some(0.0)
    );
}

#[test]
fn too_few_qps_are_named_before_anything_is_encoded() {
    assert!(
        Lab::new()
            .ok("sklt run clip.y4m --out results --qp 32,37 --dry-run")
            .contains("the cubic fit needs four QPs")
    );
}

#[test]
fn the_configurations_of_2013_have_their_qps_and_references() {
    let lab = Lab::new();
    lab.write("long.y4m", crate::common::y4m(crate::common::format(32, 32), 9));
    for (config, kind, qps) in [
        ("ldb2013", 'B', [30, 33, 32, 33, 31, 33, 32, 33, 31]),
        ("ldp2013", 'P', [30, 33, 32, 33, 31, 33, 32, 33, 31]),
        ("ra2013", 'B', [30, 31, 32, 33, 34, 34, 33, 34, 34]),
    ] {
        lab.ok(&format!(
            "sklt encode long.y4m -o out.bin --transform IV --qp 30 --config {config} --log log"
        ));
        let log = lab.text("log");
        let pictures: Vec<&str> = log.lines().filter(|line| line.starts_with("POC")).collect();
        assert!(
            pictures.len() == 9
                && pictures.iter().zip(qps).all(|(line, qp)| line.contains(&format!(" QP {qp} )"))),
            "{log}"
        );
        assert!(pictures[8].contains(&format!("{kind}-SLICE")) || config == "ra2013");
        assert!(
            config == "ra2013"
                || pictures[8].contains("[L0 7 4 0 ")
                || pictures[8].contains("[L0 7 6 4 0 "),
            "{log}"
        );
    }
}

#[test]
fn a_designed_set_is_seeded_keeps_its_limits_and_goes_to_the_codec_and_to_verilog() {
    let lab = Lab::new();
    for file in ["a", "b"] {
        lab.ok(&format!("sklt transforms design --share 0.55 --size 8 --depth 6 --rho 0.9 --seed 3 -o {file}.toml"));
    }
    assert_eq!(lab.text("a.toml"), lab.text("b.toml"));
    let [designed, anchor] = ["a.toml", "hevc"].map(|name| {
        lab.json(&format!("sklt transforms metrics {name} --rho 0.9"))["matrices"][1].clone()
    });
    let bits = |matrix: &Value| {
        matrix["forward"]["adder_bits"].as_f64().unwrap()
            + matrix["inverse"]["adder_bits"].as_f64().unwrap()
    };
    assert!(
        bits(&designed) <= 0.55 * bits(&anchor)
            && number(&designed["forward"]["depth"]) <= 6.0
            && number(&designed["inverse"]["depth"]) <= 6.0
    );
    assert!(near(
        &designed["figures"]["unified_coding_gain"],
        anchor["figures"]["unified_coding_gain"].as_f64().unwrap(),
        0.1
    ));
    lab.ok("sklt encode clip.y4m -o out.bin --transform a.toml --config ai");
    lab.refuses(2, "sklt transforms design --share 0.01 -o c.toml", "share");

    lab.write("small.txt", MRDCT);
    lab.ok("sklt transforms verilog small.txt --out rtl");
    assert_eq!(lab.list("rtl").iter().filter(|name| name.ends_with("_tb.v")).count(), 1);
    let adders = lab
        .text("rtl/small_forward_rows.v")
        .lines()
        .filter(|line| {
            line.trim_start().starts_with('v') && (line.contains(" + ") || line.contains(" - "))
        })
        .count();
    assert_eq!(adders, 14);
}

#[test]
fn swift_and_sharp_keep_their_shares_and_depths() {
    let lab = Lab::new();
    let matrices = |set: &str| {
        lab.json(&format!("sklt transforms metrics {set} --rho 0.9"))["matrices"]
            .as_array()
            .unwrap()
            .clone()
    };
    let figures = |set: &str, key: &str| -> Vec<f64> {
        matrices(set)
            .iter()
            .flat_map(|matrix| {
                ["forward", "inverse"].map(|side| matrix[side][key].as_f64().unwrap())
            })
            .collect()
    };
    let anchor: f64 = figures("hevc", "adder_bits").iter().sum();
    for (set, share, elder) in [("swift", 0.27, "lean"), ("sharp", 0.34, "fine")] {
        let found_share = figures(set, "adder_bits").iter().sum::<f64>() / anchor;
        assert!((found_share - share).abs() < 0.005, "{set}: {found_share}");
        assert!(
            figures(set, "depth")
                .iter()
                .zip(figures(elder, "depth"))
                .all(|(depth, limit)| *depth <= limit),
            "{set}"
        );
    }
}

#[test]
fn the_image_page_starts_with_pictures_and_a_sweep_prints_an_extract() {
    let lab = Lab::new();
    image::GrayImage::from_fn(32, 32, |x, y| [(x * x + 5 * y) as u8].into())
        .save(lab.path("a.png"))
        .unwrap();
    let text = lab.ok("sklt image a.png --transform dct16,wht16 --keep 1..200 --out sweep");
    assert!(text.lines().count() < 80 && lab.text("sweep/results.csv").lines().count() == 401);
    let page = lab.text("sweep/index.html");
    assert!(
        page.find("<img").unwrap() < page.find("<svg").unwrap()
            && page.find("<svg") < page.find("<table")
    );
    lab.ok("sklt image a.png --transform dct8 --keep 10 --out single");
    assert!(!lab.text("single/index.html").contains("<svg"));
}

#[test]
fn a_negated_row_is_named_beside_the_errors_that_it_raises() {
    let lab = Lab::new();
    lab.write("flipped.txt", MRDCT.replace("+00--00+", "-00++00-"));
    let table = lab.ok("sklt transforms metrics flipped.txt mrdct8 --rho 0.95 --reference dct");
    assert!(table.contains("Some rows of flipped have the opposite sign"), "{table}");
    assert!(!lab.ok("sklt transforms metrics literature").contains("opposite sign"));
}
