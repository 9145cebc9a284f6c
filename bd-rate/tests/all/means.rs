//! The means and the cautions of a report, on curves whose figures are known by construction.

use serde_json::Value;
use sklt_bd_rate::internal::{Appendix, Comparison, Curve, Point, SetFacts, config_title};
use sklt_bd_rate::{Format, Method, Report};

const POINTS: [(f64, f64, f64); 4] =
    [(20.0, 6400.0, 42.0), (25.0, 3200.0, 39.0), (30.0, 1600.0, 36.0), (35.0, 800.0, 33.0)];

/// A curve that takes `percent` more rate than the anchor at every quality.
fn curve(name: &str, percent: f64) -> Curve {
    let point = |(qp, kbps, psnr): (f64, f64, f64)| Point {
        qp: Some(qp),
        kbps: kbps * (1.0 + percent / 100.0),
        psnr: [Some(psnr), None, None],
        frames: Some(17),
        ..Point::default()
    };
    Curve { name: name.into(), points: POINTS.map(point).into(), faults: Vec::new() }
}

fn comparison(config: &str, sequence: &str, set: &str, percent: f64) -> Comparison {
    Comparison {
        sequence: sequence.into(),
        config: config.into(),
        anchor: curve("base", 0.0),
        test: curve(set, percent),
        ..Comparison::default()
    }
}

fn unfinished(config: &str, sequence: &str, set: &str) -> Comparison {
    let mut comparison = comparison(config, sequence, set, 0.0);
    comparison.test.faults.push(format!("{set} is not encoded yet").into());
    comparison
}

fn report(comparisons: Vec<Comparison>, appendix: Appendix) -> Report {
    Report::new(comparisons, Method::Cubic, Default::default(), appendix)
}

fn json(report: &Report) -> Value {
    serde_json::from_str(&report.render(Format::Json)).unwrap()
}

/// The luma BD-rate that JSON gives as a set's mean under `config`, to six decimals.
fn mean(json: &Value, config: Value, set: &str) -> Option<f64> {
    let mut averages = json["averages"].as_array().unwrap().iter();
    let average = averages.find(|entry| entry["config"] == config && entry["transform"] == set);
    average.unwrap()["bd_rate"]["y"].as_f64().map(|rate| (rate * 1e6).round() / 1e6)
}

/// The first line that starts so, with single spaces between its words.
fn line(text: &str, start: &str) -> String {
    let mut lines = text.lines().map(|line| Vec::from_iter(line.split_whitespace()).join(" "));
    lines.find(|line| line.starts_with(start)).unwrap_or_else(|| panic!("no {start} in {text}"))
}

#[test]
fn a_set_without_figures_costs_no_other_set_its_mean() {
    let mut comparisons = Vec::new();
    for (sequence, percent) in [("dune", 2.0), ("reef", 4.0), ("moor", 12.0)] {
        comparisons.push(comparison("ra", sequence, "whole", percent));
        comparisons.push(unfinished("ra", sequence, "queued"));
        comparisons.push(match sequence {
            "moor" => unfinished("ra", sequence, "half"),
            _ => comparison("ra", sequence, "half", 2.5 * percent),
        });
    }
    let report = report(comparisons, Appendix::default());
    let (text, json) = (report.render(Format::Text), json(&report));
    assert!(line(&text, "whole").ends_with(" +6.00"), "{text}");
    assert!(line(&text, "half").ends_with(" +7.50 *"), "{text}");
    assert_eq!(line(&text, "queued"), "queued n/a n/a");
    for part in ["over 3 comparisons", "no mean BD-rate for queued.", "half has 2 of 3."] {
        assert!(text.contains(part), "{text}");
    }
    let means = ["whole", "half", "queued"].map(|set| mean(&json, Value::Null, set));
    assert_eq!(means, [Some(6.0), Some(7.5), None]);
}

#[test]
fn the_opening_table_warns_of_a_flag_that_only_a_bd_rate_has() {
    let text = |gain: f64| {
        // The rates stay the anchor's, so BD-PSNR has a full overlap.
        let mut lifted = comparison("ldp", "reef", "mine", 0.0);
        for point in &mut lifted.test.points {
            point.psnr[0] = point.psnr[0].map(|psnr| psnr + gain);
        }
        let sound = comparison("ldp", "dune", "mine", 3.0);
        report(vec![sound, lifted], Appendix::default()).render(Format::Text)
    };
    let flagged = text(3.0);
    assert!(flagged.contains("overlap in only") && !flagged.contains("rate range"), "{flagged}");
    assert!(flagged.contains("Some figures are missing or flagged"), "{flagged}");
    assert!(!text(0.2).contains("flagged"));
}

#[test]
fn json_keys_mean_the_same_whichever_sets_are_shown() {
    let controls = [("ra", 0.3), ("ldb", -0.3), ("ldb-rt", 2.0)];
    let appendix = Appendix {
        configs: controls.map(|(config, _)| config.to_owned()).into(),
        controls: controls.map(|(config, rate)| comparison(config, "dune", "exact", rate)).into(),
        ..Appendix::default()
    };
    let json = json(&report(vec![comparison("ldb-rt", "dune", "mine", 15.0)], appendix));
    assert_eq!(mean(&json, Value::Null, "mine"), None);
    assert_eq!(mean(&json, "all-rt".into(), "mine"), Some(15.0));
    for (key, expected) in [("noise", 0.3), ("real_time_noise", 2.0)] {
        assert!((json[key]["row"].as_f64().unwrap() - expected).abs() < 1e-6, "{json}");
    }
}

#[test]
fn a_move_to_smaller_blocks_is_named_for_the_configurations_that_have_it() {
    let with_blocks = |config: &str, set: &str, counts: [u64; 4]| {
        let mut comparison = comparison(config, "moor", set, 5.0);
        comparison.anchor.points.iter_mut().for_each(|at| at.block_use = Some([0, 30, 40, 30]));
        comparison.test.points.iter_mut().for_each(|at| at.block_use = Some(counts));
        comparison
    };
    let comparisons = vec![
        with_blocks("ra", "shunned", [0, 32, 40, 28]),
        with_blocks("ra-rt", "shunned", [0, 30, 70, 0]),
        with_blocks("ra-rt", "capped", [0, 30, 70, 0]),
    ];
    let facts = |(name, largest_size): (&str, usize)| SetFacts {
        name: name.into(),
        largest_size,
        description: String::new(),
        keeps_dst: true,
    };
    let sets = [("shunned", 32), ("capped", 16)].map(facts).into();
    let text = report(comparisons, Appendix { sets, ..Appendix::default() }).render(Format::Text);
    assert!(
        text.contains("With shunned, HM moves to smaller blocks in the real-time")
            && text.contains("ai-8x8")
            && text.matches("HM moves").count() == 1,
        "{text}"
    );
}

#[test]
fn a_configuration_of_one_size_is_averaged_with_no_other() {
    let mut comparisons = Vec::new();
    for (config, percent) in
        [("ldp-16x16", 20.0), ("ldp-4x4", 1.0), ("ra-16x16", 14.0), ("ra", 5.0)]
    {
        comparisons.push(comparison(config, "dune", "mine", percent));
        comparisons.push(comparison(config, "reef", "mine", percent + 2.0));
    }
    let controls = vec![comparison("ldp-4x4", "dune", "exact", 0.5)];
    let all = report(comparisons.clone(), Appendix { controls, ..Appendix::default() });
    let (text, figures) = (all.render(Format::Text), json(&all));
    let headers = ["ra-16x16", "ldp-4x4", "ldp-16x16"]
        .map(|config| format!("{} BD-rate (%)", config_title(config)));
    assert!(line(&text, "Set").ends_with(&headers.join(" ")), "{text}");
    assert!(line(&text, "mine").ends_with(" +6.00 +15.00 +2.00 +21.00"), "{text}");
    assert!(!text.contains("All "), "{text}");
    assert_eq!(mean(&figures, Value::Null, "mine"), Some(6.0));
    assert_eq!(mean(&figures, "ldp-16x16".into(), "mine"), Some(21.0));
    assert!(figures["noise"].is_null() && figures["one_size_noise"]["ra-16x16"].is_null());
    assert!((figures["one_size_noise"]["ldp-4x4"]["row"].as_f64().unwrap() - 0.5).abs() < 1e-6);

    comparisons.retain(|comparison| comparison.config != "ra");
    let figures = json(&report(comparisons, Appendix::default()));
    let averages = figures["averages"].as_array().unwrap();
    assert!(averages.len() == 3 && averages.iter().all(|entry| entry["config"].is_string()));
}

#[test]
fn every_format_and_every_latex_caption_says_what_was_measured() {
    let mut longer = comparison("ldb", "reef", "mine", 4.0);
    for point in longer.anchor.points.iter_mut().chain(&mut longer.test.points) {
        point.frames = Some(60);
    }
    let comparisons =
        vec![comparison("ra", "dune", "mine", 2.0), longer, unfinished("ldp", "moor", "mine")];
    let report = report(comparisons, Appendix::default());
    let expected = "Measured on 2 sequences (dune, reef) of 17 to 60 frames, at QP 20, 25, 30, 35, in RA, LD-B";
    for format in [Format::Text, Format::Markdown] {
        assert!(report.render(format).starts_with(expected), "{}", report.render(format));
    }
    assert!(report.render(Format::Html).contains(expected));
    let latex = report.render(Format::Latex);
    assert_eq!((latex.matches("\\caption").count(), latex.matches(expected).count()), (3, 3));
    assert_eq!(json(&report)["measured"]["frames"], serde_json::json!([17, 60]));
}

#[test]
fn many_sets_become_rows_that_are_sorted_by_their_loss() {
    let mut comparisons = Vec::new();
    for (place, sequence) in (0..7u8).zip(["a", "b", "c", "d", "e", "f", "g"]) {
        for loss in [7u8, 3, 9, 1, 8, 2, 6, 4, 5] {
            let set = format!("loses{loss}");
            comparisons.push(match (loss, sequence) {
                (2, "g") => unfinished("ra", sequence, &set),
                _ => comparison("ra", sequence, &set, f64::from(loss) + f64::from(place) / 10.0),
            });
        }
    }
    let text = report(comparisons, Appendix::default()).render(Format::Text);
    let rows = text.lines().filter_map(|line| line.strip_prefix("loses"));
    let order: String = rows.map(|rest| &rest[..1]).collect();
    // The opening table, and two parts for each measure. The set that lacks a row comes last.
    assert_eq!(order, "134567892".repeat(5), "{text}");
    let last_part = text.rsplit_once("part 2 of 2").unwrap().1;
    assert_eq!(line(last_part, "Set"), "Set RA g RA Average");
    assert_eq!(line(last_part, "loses4"), "loses4 +4.60 +4.30");
}
