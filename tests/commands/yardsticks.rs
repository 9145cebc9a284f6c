//! The real-time configurations, the floor and the noise.

use crate::common::{Lab, format, y4m};
use serde_json::Value;

pub fn luma_rates(report: &Value, list: &str, has: impl Fn(&Value) -> bool) -> Vec<f64> {
    let entries = report[list].as_array().unwrap().iter().filter(|entry| has(entry));
    entries.map(|entry| entry["bd_rate"]["y"].as_f64().unwrap()).collect()
}

#[test]
fn a_real_time_configuration_is_its_full_one_with_fewer_choices() {
    let lab = Lab::new();
    let options = "--MaxCUWidth=32 --MaxCUHeight=32 --MaxPartitionDepth=2 --QuadtreeTUMaxDepthIntra=1 --QuadtreeTUMaxDepthInter=1 --RDOQ=0 --RDOQTS=0 --TransformSkip=0 --AMP=0 --SignHideFlag=0";
    for config in ["ai", "ra", "ldb", "ldp"] {
        lab.ok(&format!("sklt encode clip.y4m -o a.bin --config {config}-rt && sklt encode clip.y4m -o b.bin --config {config} -- {options} && cmp a.bin b.bin"));
    }
    lab.write("ai-rt", "no option");
    lab.refuses(1, "sklt encode clip.y4m -o a.bin --config ai-rt", "line 1");
}

#[test]
fn real_time_rows_have_their_own_means_and_their_own_noise() {
    let lab = Lab::new();
    lab.write("other.y4m", y4m(format(64, 64), 1));
    let text = lab.ok("sklt run clip.y4m other.y4m --frames 1 --config ai,ldp,ai-rt --transform IV,identity --out r");
    assert!(
        text.contains("With IV, identity, HM moves to smaller blocks") && !text.contains("noise"),
        "{text}"
    );
    assert!(lab.json("sklt report r")["noise"].is_null());
    let text = lab.ok(
        "sklt run clip.y4m other.y4m --frames 1 --config ai,ldp,ai-rt --transform exact --out r",
    );
    assert!(text.contains("the noise of luma BD-rate is") && text.contains("RT BD-rate"), "{text}");

    let report = lab.json("sklt report r");
    let rows = |set: &str, is_real_time: bool| {
        luma_rates(&report, "results", |row| {
            row["transform"] == set && (row["config"] == "ai-rt") == is_real_time
        })
    };
    let mean = |values: Vec<f64>| values.iter().sum::<f64>() / values.len() as f64;
    for (config, noise, is_real_time) in
        [(Value::Null, "noise", false), ("all-rt".into(), "real_time_noise", true)]
    {
        let average = luma_rates(&report, "averages", |row| {
            row["transform"] == "IV" && row["config"] == config
        });
        assert!((average[0] - mean(rows("IV", is_real_time))).abs() < 1e-9);
        let control = rows("exact", is_real_time);
        let row = mean(control.iter().map(|rate| rate * rate).collect()).sqrt();
        assert!((report[noise]["row"].as_f64().unwrap() - row).abs() < 1e-9);
        assert!(
            (report[noise]["mean"].as_f64().unwrap() - row / (control.len() as f64).sqrt()).abs()
                < 1e-9
        );
    }
    assert!(mean(rows("identity", true)) > 2.0 * mean(rows("identity", false)));
    assert_eq!(
        lab.json("sklt report r --transform IV --anchor identity")["noise"]["row"],
        report["noise"]["row"]
    );

    // The same transforms under another name differ by nothing, which is within any noise.
    lab.write("same.toml", "size4 = 'dct'\nsize8 = 'dct'\nsize16 = 'dct'\nsize32 = 'dct'");
    let text = lab.ok("sklt run clip.y4m other.y4m --frames 1 --config ai,ldp,ai-rt --transform same.toml --out r");
    let marks =
        |set: &str| text.lines().find(|line| line.starts_with(set)).unwrap().matches('~').count();
    assert_eq!((marks("same"), marks("IV")), (4, 0), "{text}");
    let text = lab.ok("sklt run clip.y4m --frames 1 --config ai --transform same.toml --out small");
    assert_eq!(text.matches("--transform exact").count(), 1, "{text}");
}

#[test]
fn the_floor_has_no_transform_above_4_points() {
    let matrices = Lab::new().json("sklt transforms show identity")["matrices"].clone();
    assert_eq!(matrices[0]["name"], "hevc4");
    for matrix in &matrices.as_array().unwrap()[1..] {
        for (k, row) in matrix["matrix"].as_array().unwrap().iter().enumerate() {
            let entries = row.as_array().unwrap().iter().map(|entry| entry.as_f64().unwrap());
            assert!(
                entries.enumerate().all(|(at, entry)| (entry - f64::from(at == k)).abs() < 1e-9)
            );
        }
    }
}

#[test]
fn a_report_says_what_its_sets_are_and_how_much_luma_the_dst_codes() {
    let lab = Lab::new();
    // This file takes the name of a built-in set.
    lab.write("slim.toml", "size4 = 'hevc4'\nsize8 = 'hevc8'\nsize16 = 'wht16'\nsize32 = 'none'");
    let text = lab
        .ok("sklt run clip.y4m --config ai,ldp --transform III,lite,wht+max16,slim.toml --out r");
    for part in [
        "signed KLTs of least total loss of coding gain",
        "(Walsh; Hadamard), changed by +max16",
        "other transforms than HEVC's at 16 points, and no blocks above 16 points",
        "HEVC's DST still codes 4x4 intra luma with every set but lite.",
    ] {
        assert!(text.contains(part), "{text}");
    }
    let report = lab.json("sklt report r --transform III");
    let [intra, inter] = [0, 1].map(|row| {
        let result = &report["results"][row];
        [&result["intra_4x4_share"]["test"], &result["block_use"]["test"]["4"]]
            .map(|share| share.as_f64().unwrap())
    });
    // In all intra, every 4x4 block is intra. In low delay, some are not.
    assert!(intra[0] > 0.0 && intra[0] == intra[1], "{intra:?}");
    assert!(inter[0] > 0.0 && inter[0] < inter[1], "{inter:?}");
    let legend = text.lines().find(|line| line.contains("loss of coding gain")).unwrap();
    assert!(legend.ends_with(&format!(" {:.0}", 50.0 * (intra[0] + inter[0]))), "{legend}");
}
