//! Sets that are given in one line, in each command that takes a set.

use crate::common::Lab;

const H264: &str = "1 1 1 1\n2 1 -1 -2\n1 -1 -1 1\n1 -2 2 -1\n";

#[test]
fn a_variant_codes_as_its_file_does_and_is_described_in_lists_and_reports() {
    let lab = Lab::new();
    lab.write("study/m.txt", H264);
    lab.write(
        "whole.toml",
        "size4 = 'study/m.txt'\nsize8 = 't8.1'\nsize16 = 'dct'\nsize32 = 'dct'",
    );
    for (set, name) in [("hevc+size8=t8.1+size4=study/m.txt", "line"), ("whole.toml", "file")] {
        lab.ok(&format!("sklt encode clip.y4m -o {name}.bin --config ldp --transform {set}"));
        lab.ok(&format!("sklt decode {name}.bin -o {name}.yuv"));
        let listed = &lab.json(&format!("sklt transforms list {set}"))["sets"][0];
        assert_eq!(listed["matrices"], serde_json::json!(["m.txt", "t8.1", "hevc16", "hevc32"]));
    }
    assert!(lab.read("line.yuv") == lab.read("file.yuv"));
    lab.refuses(
        1,
        "sklt encode clip.y4m -o study/m.txt --transform IV+size4=study/m.txt",
        "overwrite",
    );
    lab.refuses(2, "sklt encode clip.y4m -o x.bin --transform IV+size8=t8.9", "no matrix");

    // A plan's files are relative to the plan, and its matrices' names are no files.
    lab.write(
        "study/plan.toml",
        "sequences = ['../clip.y4m']\nframes = 1\nconfigs = ['ai']\ntransforms = ['hevc+size8=t8.1+size4=m.txt', 't8.2']",
    );
    let report = lab.ok("sklt run study/plan.toml --out r");
    assert!(
        report.contains("hevc+size4=m.txt+size8=t8.1") && report.contains("4x4: m.txt; 8x8: t8.1"),
        "{report}"
    );
    assert!(lab.text("r/report.html").contains(">m.txt<"));
}

#[test]
fn files_of_one_name_in_two_folders_stay_apart() {
    let lab = Lab::new();
    lab.write("a/m.txt", H264);
    lab.write("b/m.txt", H264.replace('2', "3"));
    let sets = lab.json("sklt transforms list IV+size4=a/m.txt IV+size4=b/m.txt");
    assert_eq!(
        [&sets["sets"][0]["name"], &sets["sets"][1]["name"]],
        ["IV+size4=a/m.txt", "IV+size4=b/m.txt"]
    );
}

#[test]
fn a_bad_matrix_costs_metrics_only_its_own_row() {
    let lab = Lab::new();
    lab.write("ragged.txt", "1 1 1 1\n1 1 -1\n1 -1 -1 1\n1 -1 1 -1");
    lab.write("singular.txt", "1 1 1\n1 0 -1\n2 2 2");
    let ended =
        lab.run("sklt transforms metrics ragged.txt singular.txt dct8 --rho 0.95 --format json");
    let result: serde_json::Value = serde_json::from_slice(&ended.stdout).unwrap();
    let message = String::from_utf8_lossy(&ended.stderr);
    assert!(
        ended.status.code() == Some(1)
            && message.contains("row 2 has 3")
            && message.contains("singular")
    );
    assert!(
        result["left_out"][0]["name"] == "ragged.txt" && result["matrices"][0]["figures"].is_null()
    );
    // This is the published coding gain of the DCT.
    let gain = result["matrices"][1]["figures"]["unified_coding_gain"].as_f64().unwrap();
    assert!((gain - 8.8259).abs() < 1e-4);
}

#[test]
fn show_says_where_the_codec_scales_a_graph_unlike_its_matrix() {
    let lab = Lab::new();
    let graph = "a = x0 + x3; b = x1 + x2; c = x1 - x2; d = x0 - x3; y0 = a + b; y2 = a - b; y1 = d; y3 = d - c";
    lab.write("g.toml", format!("base = 'hevc'\nsize4.algorithm = '{graph}'"));
    lab.write("m.txt", "1 1 1 1\n1 0 0 -1\n1 -1 -1 1\n1 -1 1 -1");
    assert!(lab.ok("sklt transforms show g.toml").contains("lengths of 1.000 to 1.414"));
    assert!(!lab.ok("sklt transforms show m.txt").contains("lengths of"));
    assert!(!lab.ok("sklt transforms show hevc").contains("lengths of"));
}
