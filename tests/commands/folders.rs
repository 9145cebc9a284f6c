//! Reports of folders that several runs have filled, with sets whose files change.

use crate::common::{Lab, format, y4m};
use crate::yardsticks::luma_rates;
use serde_json::Value;

/// A set's file that differs from HEVC at 8 points.
fn set_with(size8: &str) -> String {
    format!("size4 = 'hevc4'\nsize8 = '{size8}'\nsize16 = 'hevc16'\nsize32 = 'hevc32'\n")
}

fn rates_of(report: &Value, set: &str) -> Vec<f64> {
    luma_rates(report, "results", |row| row["transform"] == set)
}

fn sets_in(report: &Value) -> Vec<String> {
    let results = report["results"].as_array().unwrap().iter();
    results.map(|row| row["transform"].as_str().unwrap().to_owned()).collect()
}

/// The luma PSNR in a picture's line of a log, as it is written there.
fn luma_psnr(line: &str) -> &str {
    line.split_once("[Y ").unwrap().1.split_whitespace().next().unwrap()
}

#[test]
fn the_points_give_each_sets_figure_when_one_set_alone_codes_a_picture_exactly() {
    let lab = Lab::new();
    lab.write("pond.y4m", y4m(format(64, 32), 4));
    lab.ok("sklt run clip.y4m pond.y4m --config ai --transform rdct,II --out r");
    let before = lab.json("sklt report r");
    let log_of = |set_and_qp: &str| {
        let jobs = lab.list("r/jobs").into_iter().filter(|job| job.contains(set_and_qp));
        let mut logs = jobs.map(|job| format!("r/jobs/{job}/encoder.log"));
        logs.find(|log| lab.text(log).contains("POC    3")).unwrap()
    };
    let (path, mut log) = (log_of("-rdct-qp27-"), String::new());
    for line in lab.text(&path).lines() {
        match line.starts_with("POC    2") {
            true => log.push_str(&line.replacen(luma_psnr(line), "999.9900", 1)),
            false => log.push_str(line),
        }
        log.push('\n');
    }
    lab.write(&path, log);

    lab.refuses(1, "sklt report r --points p.csv -o p.csv", "two outputs have this name");
    let told = lab.ok("sklt report r --points p.csv --plots figures");
    assert!(told.contains("compare its points with those of \"hevc for rdct\""), "{told}");
    assert!(lab.text("figures/rd-pond-ai.svg").contains("hevc for rdct"));
    let report = lab.json("sklt report r");
    assert_eq!(rates_of(&report, "II"), rates_of(&before, "II"));
    assert_ne!(rates_of(&report, "rdct"), rates_of(&before, "rdct"));
    for (anchor, set) in [("hevc", "II"), ("hevc for rdct", "rdct")] {
        let again = lab.json(&format!(
            "sklt bd --anchor p.csv --test p.csv --anchor-rows 'Transform={anchor}' --test-rows Transform={set}"
        ));
        assert_eq!(luma_rates(&again, "results", |_| true), rates_of(&report, set));
    }

    let anchor_log = lab.text(&log_of("-hevc-qp22-"));
    let pictures = anchor_log.lines().filter(|line| line.starts_with("POC"));
    let psnrs: Vec<f64> = pictures.map(|line| luma_psnr(line).parse().unwrap()).collect();
    let points = lab.text("p.csv");
    let line = points.lines().find(|line| line.starts_with("hevc for rdct,ai,,pond,22,")).unwrap();
    let listed: f64 = line.split(',').nth(6).unwrap().parse().unwrap();
    assert!((listed - (psnrs[0] + psnrs[1] + psnrs[3]) / 3.0).abs() < 1e-9, "{line}");
}

#[test]
fn a_sequence_keeps_its_class_in_later_runs_and_in_folders_that_lost_it() {
    let lab = Lab::new();
    lab.write("plan.toml", "sequences = [{ file = 'clip.y4m', class = 'Cartoon' }]");
    let check = |rows: usize| {
        let report = lab.json("sklt report r");
        let rates = luma_rates(&report, "results", |row| row["class"] == "Cartoon");
        let mean = luma_rates(&report, "averages", |row| {
            row["class"] == "Cartoon" && row["config"].is_null()
        });
        assert_eq!(rates.len(), rows);
        assert!((mean[0] - rates.iter().sum::<f64>() / rows as f64).abs() < 1e-9);
    };
    lab.ok("sklt run plan.toml --frames 1 --config ldp-rt --transform slim --out r");
    // This run replaces the only row that had the class.
    lab.ok("sklt run clip.y4m --frames 2 --config ldp-rt --transform slim --out r");
    check(1);
    lab.ok("sklt run clip.y4m --frames 2 --config ai-rt,ldb-rt --transform slim --out r");
    check(3);

    let mut manifest: Value = serde_json::from_str(&lab.text("r/experiment.json")).unwrap();
    manifest["rows"][2].as_object_mut().unwrap().remove("class").unwrap();
    lab.write("r/experiment.json", manifest.to_string());
    check(3);
}

#[test]
fn a_report_without_comparisons_says_why_and_still_lists_the_anchors_points() {
    let lab = Lab::new();
    let told = lab.ok("sklt run clip.y4m --frames 1 --config ai --transform hevc --out r");
    assert!(told.contains("Only the anchor was encoded"), "{told}");
    lab.ok("sklt run clip.y4m --frames 1 --config ai --transform III,wht --out r");
    let told = lab.ok("sklt report r --anchor 3 --transform iii --points p.csv");
    assert!(
        told.contains("--transform names only the anchor, III,")
            && told.contains("also has hevc, wht.")
            && told.contains("against III")
            && !told.contains("Only the anchor"),
        "{told}"
    );
    assert_eq!(lab.text("p.csv").matches("\nIII,ai,").count(), 4);
}

#[test]
fn a_file_stands_for_the_transforms_that_it_holds_now() {
    let lab = Lab::new();
    lab.write("draft.toml", set_with("rdct8"));
    lab.write("kept/first.toml", set_with("rdct8"));
    lab.ok("sklt run clip.y4m --frames 1 --config ai --transform draft.toml,wht --out r");
    let encoded = rates_of(&lab.json("sklt report r"), "draft");
    assert_eq!(encoded.len(), 1);
    let shown = |set: &str| {
        luma_rates(&lab.json(&format!("sklt report r --transform {set}")), "results", |_| true)
    };
    assert_eq!(shown("draft.toml"), encoded);

    lab.write("draft.toml", set_with("wht8"));
    for flag in ["--transform", "--anchor"] {
        let line = format!("sklt report r {flag} draft.toml");
        lab.refuses(2, &line, "its set draft has other transforms than draft.toml has now");
    }
    assert_eq!(shown("draft"), encoded);
    assert_eq!(shown("kept/first.toml"), encoded);
    lab.ok("sklt run clip.y4m --frames 1 --config ai --transform draft.toml --out r");
    assert_ne!(shown("draft.toml"), encoded);
}

#[test]
fn sets_from_an_earlier_version_of_a_file_leave_the_report() {
    let lab = Lab::new();
    let run = |size8: &str, sets: &str| {
        lab.write("trial.toml", set_with(size8));
        let told =
            lab.ok(&format!("sklt run clip.y4m --frames 1 --config ai --out r --transform {sets}"));
        (told, sets_in(&lab.json("sklt report r")))
    };
    run("rdct8", "trial.toml+max16,wht+max16");
    // The folder never had `trial` itself.
    let (told, sets) = run("wht8", "trial.toml");
    assert!(told.contains("the set trial+max16 was made from an earlier trial"), "{told}");
    assert_eq!(sets, ["wht+max16", "trial"]);
    assert_eq!(run("wht8", "trial.toml+keep8").1, ["wht+max16", "trial", "trial+keep8"]);
    assert_eq!(run("sdct8", "trial.toml+max16").1, ["wht+max16", "trial+max16"]);
}
