//! `NAME+std`, and the search for sets that suit it. `ci/check standard` gives the streams to ffmpeg.

use crate::common::Lab;
use serde_json::Value;

const MRDCT: &str =
    "++++++++\n+000000-\n+00--00+\n00-00+00\n+--++--+\n0-0000+0\n0-+00+-0\n000-+000\n";

fn rows(matrix: &Value) -> Vec<Vec<f64>> {
    serde_json::from_value(matrix["matrix"].clone()).unwrap()
}

#[test]
fn the_rows_get_hevcs_order_signs_and_gain() {
    let lab = Lab::new();
    let matrices = |set: &str| {
        lab.json(&format!("sklt transforms show {set}"))["matrices"].as_array().unwrap().clone()
    };
    let anchor = matrices("hevc");
    for (set, least) in [("slim", 0.93), ("slim+std", 0.93), ("sharp+std", 0.6), ("swift+STD", 0.4)]
    {
        let of_set = matrices(set);
        assert_eq!(of_set.len(), 4);
        for (matrix, standard) in of_set.iter().zip(&anchor) {
            assert_eq!(matrix["integer_inverse"] == standard["integer_inverse"], set != "slim");
            for (row, reference) in rows(matrix).iter().zip(rows(standard)) {
                let likeness: f64 = row.iter().zip(&reference).map(|(a, b)| a * b).sum();
                assert!((least..1.07).contains(&likeness), "{set}, {}: {likeness}", row.len());
            }
        }
    }
}

#[test]
fn the_stream_names_no_set_and_decodes_as_hevc() {
    let lab = Lab::new();
    lab.write("mine.txt", MRDCT);
    for set in ["slim+std", "sharp+std", "mine.txt+std", "rdct8+std"] {
        lab.ok(&format!(
            "sklt encode clip.y4m -o out.bin --transform {set} --qp 20 --recon ours.yuv"
        ));
        // This refuses a stream that names any set.
        lab.ok("sklt hm decoder -b out.bin -o theirs.yuv --Transform=hevc");
        assert!(lab.read("ours.yuv") == lab.read("theirs.yuv"), "{set}");
    }
    lab.refuses(1, "sklt encode clip.y4m -o mine.txt --transform mine.txt+std", "overwrite");
    lab.refuses(2, "sklt encode clip.y4m -o out.bin --transform nothing+std", "no transform set");
}

#[test]
fn a_file_whose_name_ends_so_goes_first() {
    let lab = Lab::new();
    lab.write("slim+std", MRDCT);
    let listed = lab.json("sklt transforms list slim+std sharp+std")["sets"].clone();
    assert!(listed[0]["standard"] == false && listed[1]["standard"] == true);
}

#[test]
fn a_far_forward_gets_a_warning_with_the_distance_that_metrics_prints() {
    let lab = Lab::new();
    let distance = |name: &str| {
        lab.json(&format!("sklt transforms metrics {name}"))["matrices"][0]["distance_from_hevc_db"]
            .as_f64()
            .unwrap()
    };
    let warning = lab.ok("sklt encode clip.y4m -o out.bin --transform rdct+std");
    assert!(
        warning.contains(&format!("its distance is {:.1} dB", distance("rdct32"))),
        "{warning}"
    );
    assert!(distance("hevc32") < -40.0 && distance("slim32") < -24.0 && distance("rdct32") > -6.0);
    assert!(!lab.ok("sklt encode clip.y4m -o out.bin --transform slim+std").contains("warning"));
}

#[test]
fn a_report_says_which_streams_are_standard() {
    let lab = Lab::new();
    lab.write("plans/mine.txt", MRDCT);
    lab.write("plans/plan.toml", "sequences = ['../clip.y4m']\nconfigs = ['ai']\ntransforms = ['slim', 'slim+std', 'mine.txt+std']");
    let text = lab.ok("sklt run plans/plan.toml --out results");
    assert!(
        text.contains("slim      not standard") && text.contains("slim+std  standard"),
        "{text}"
    );
    let costs = lab.json("sklt report results")["costs"].clone();
    assert_eq!(
        [0, 1, 2, 3].map(|at| costs[at]["standard"].as_bool().unwrap()),
        [true, false, true, true]
    );
    let [paired, standard] = [1, 2].map(|at| &costs[at]["logic_share"]);
    assert!(paired["forward"] == standard["forward"] && standard["inverse"] == 1.0);
    assert!(paired["both"].as_f64().unwrap() < 0.5 && standard["both"].as_f64().unwrap() > 0.7);
}

#[test]
fn a_budget_below_the_butterflies_and_flags_that_clash_are_refused() {
    let lab = Lab::new();
    lab.refuses(2, "sklt transforms design --logic 0.1 -o a.toml", "give --logic 0.2");
    for flags in ["--logic 0.5 --share 0.5", "--logic 0.5 --size 8", "--share 0.5 --standard"] {
        lab.refuses(2, &format!("sklt transforms design {flags} -o a.toml"), "cannot be used with");
    }
}
