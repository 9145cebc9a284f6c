//! From files to each format.

use serde_json::Value;
use sklt_bd_rate::{Format, Method, Report};

const LOG: &str = include_str!("../samples/encoder.log");
const TABLE: &str = include_str!("../samples/table.csv");

fn report(anchor: &[impl AsRef<str>], test: &[impl AsRef<str>]) -> Report {
    let folder = tempfile::tempdir().unwrap();
    let side = |name: &str, texts: Vec<&str>| {
        std::fs::create_dir(folder.path().join(name)).unwrap();
        std::fs::write(folder.path().join(name).join("stream.bin"), [0, 0, 1, 64]).unwrap();
        texts.iter().enumerate().for_each(|(index, text)| {
            std::fs::write(folder.path().join(format!("{name}/file{index}x.out")), text).unwrap()
        });
        [folder.path().join(name)]
    };
    let sides = (
        side("anchor", anchor.iter().map(AsRef::as_ref).collect()),
        side("test", test.iter().map(AsRef::as_ref).collect()),
    );
    Report::from_files(&sides.0, &sides.1, Method::Cubic).unwrap()
}

fn json(report: &Report) -> Value {
    serde_json::from_str(&report.render(Format::Json)).unwrap()
}

/// The table's Harbour as four logs, with `gain` added to the luma PSNR.
fn logs(gain: f64) -> Vec<String> {
    let log = |row: &str| {
        let [_, qp, rate, y, u, v] = row.split(',').collect::<Vec<_>>()[..] else { panic!() };
        LOG.replace(": 27", &format!(": {qp}")).replace(
            "2475.0000   38.5000   41.7500   42.5000",
            &format!("{rate} {} {u} {v}", y.parse::<f64>().unwrap() + gain),
        )
    };
    TABLE.lines().skip(1).take(4).map(log).collect()
}

#[test]
fn logs_pair_with_a_table_and_yuv_weighs_six_to_one() {
    let result = json(&report(&[TABLE], &logs(0.4)));
    let cell = &result["results"][0];
    assert_eq!([&cell["sequence"], &cell["config"], &cell["method"]], ["Harbour", "ldp", "cubic"]);
    for (component, expected) in [("y", 0.4), ("u", 0.0), ("v", 0.0), ("yuv", 0.3)] {
        assert!((cell["bd_psnr"][component].as_f64().unwrap() - expected).abs() < 1e-9);
    }
    assert!(result["notes"][0].as_str().unwrap().contains("Meadow has no test curve"));
}

#[test]
fn faulty_runs_give_no_figure_and_say_why() {
    for (last, expected) in [
        (LOG[..LOG.find("POC").unwrap()].to_owned(), "file3x.out is unfinished"),
        (logs(0.0)[3].replace("2    a", "3    a"), "different frame counts (2 and 3)"),
        (logs(0.0)[3].replace("50Hz", "60Hz"), "different formats"),
        (logs(0.1)[0].clone(), "two runs at QP 22"),
    ] {
        let cell = &json(&report(&logs(0.0), &[&logs(0.0)[..3], &[last]].concat()))["results"][0];
        assert!(
            cell["bd_psnr"]["y"].is_null() && cell["reason"].as_str().unwrap().contains(expected),
            "{cell}"
        );
    }
    let longer = format!("{TABLE}Harbour,42,230.5,30.25,37.0,37.5\n");
    assert!(
        json(&report(&[longer], &[TABLE]))["results"][0]["warnings"]
            .to_string()
            .contains("test has no point at QP 42")
    );
}

#[test]
fn one_bad_cell_costs_one_row_and_the_average_says_so() {
    let report = report(&[TABLE], &[TABLE.replace("760.25", "oops")]);
    let result = json(&report);
    assert!(
        result["results"][0]["bd_rate"]["y"] == 0.0
            && result["results"][1]["bd_rate"]["y"].is_null()
    );
    for format in [Format::Text, Format::Markdown, Format::Latex, Format::Html, Format::Json] {
        let text = report.render(format);
        assert!(
            ["the average leaves out Meadow", "line 7", "cubic", "anchor"]
                .iter()
                .all(|part| text.contains(part)),
            "{text}"
        );
    }
}

#[test]
fn names_stay_text_in_every_format() {
    let table = TABLE.replace("Harbour", "<b>a_b & 50%</b>").replace("Meadow", "=1+1");
    let report = report(&[&table], &[&table]);
    for page in
        report.plots().into_iter().map(|(_, svg)| svg).take(2).chain([report.render(Format::Html)])
    {
        assert!(page.contains("&lt;b&gt;a_b &amp; 50%&lt;/b&gt;") && !page.contains("<b>"));
    }
    assert!(report.plots().iter().all(|(name, _)| !name.contains(['/', '<', ' '])));
    assert!(
        report
            .render(Format::Latex)
            .contains(r"\textless{}b\textgreater{}a\_b \& 50\%\textless{}/b\textgreater{}")
    );
    assert!(report.render(Format::Markdown).contains(r"&lt;b&gt;a\_b &amp; 50%&lt;/b&gt;"));
    assert!(report.render(Format::Csv).contains("\n'=1+1,"));
    assert!(
        report.render(Format::Text).contains("<b>a_b & 50%</b>")
            && json(&report)["results"][1]["sequence"] == "=1+1"
    );
}

#[test]
fn the_papers_figure_stands_only_beside_the_same_experiment() {
    use sklt_bd_rate::internal::{Appendix, Comparison, Curve, Point};
    let quotes = |change: fn(&mut Comparison)| {
        let point = |qp: f64| {
            let mut point = Point {
                qp: Some(qp),
                kbps: 1e5 / qp,
                psnr: [Some(60.0 - qp), None, None],
                frames: Some(40),
                ..Point::default()
            };
            (point.setup.size, point.setup.coded_depth, point.setup.chroma) =
                (Some((832, 480)), Some(8), Some("4:2:0".into()));
            point
        };
        let curve = |name: &str| Curve {
            name: name.into(),
            points: [22.0, 27.0, 32.0, 37.0].map(point).into(),
            ..Curve::default()
        };
        let mut comparison = Comparison {
            sequence: "RaceHorses_832x480_30".into(),
            config: "ldb2013".into(),
            anchor: curve("hevc"),
            test: curve("IV"),
            has_default_options: true,
            ..Comparison::default()
        };
        change(&mut comparison);
        Report::new(vec![comparison], Method::Cubic, Default::default(), Appendix::default())
            .render(Format::Text)
            .contains("-1.1028")
    };
    assert!(quotes(|_| {}));
    assert!(!quotes(|comparison| comparison.has_default_options = false));
    assert!(!quotes(|comparison| comparison.config = "ldb".into()));
    assert!(!quotes(|comparison| comparison.anchor.points[0].qp = Some(17.0)));
    assert!(!quotes(|comparison| comparison.anchor.points[0].frames = Some(8)));
    assert!(!quotes(|comparison| comparison.anchor.points[0].setup.size = Some((416, 240))));
}
