//! `bd` says what it read, a flag settles any doubt, and no guess deletes or merges data.

use serde_json::Value;
use sklt_bd_rate::internal::{Choices, Columns};
use sklt_bd_rate::{Format, Method, Report};

const CURVE: [(u32, f64, f64); 4] =
    [(22, 3600.0, 40.5), (27, 1700.0, 37.75), (32, 820.0, 35.0), (37, 410.0, 32.5)];

type Files = Vec<(String, String)>;

fn rows(write: impl Fn(u32, f64, f64) -> String) -> String {
    CURVE.iter().map(|&(qp, rate, psnr)| write(qp, rate, psnr) + "\n").collect()
}

/// The files of the anchor, whose rates have the factor 1, and those of the test, with 0.9.
fn read(files: impl Fn(f64) -> Files, choices: &Choices) -> Result<Report, String> {
    let folder = tempfile::tempdir().unwrap();
    let [anchor, test] = [("a", 1.0), ("t", 0.9)].map(|(side, factor)| {
        for (name, text) in files(factor) {
            let path = folder.path().join(side).join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        [folder.path().join(side)]
    });
    Report::from_choices(&anchor, &test, Method::Pchip, choices).map_err(|error| error.to_string())
}

/// Each comparison as `config sequence test BD-rate`, and the text of the report.
fn figures(files: impl Fn(f64) -> Files, choices: &Choices) -> (Vec<String>, String) {
    let report = read(files, choices).unwrap();
    let json: Value = serde_json::from_str(&report.render(Format::Json)).unwrap();
    let show = |result: &Value| {
        let labels =
            ["config", "sequence", "transform"].map(|key| result[key].as_str().unwrap()).join(" ");
        format!("{} {:.0}", labels.trim(), result["bd_rate"]["y"].as_f64().unwrap_or(f64::NAN))
    };
    (json["results"].as_array().unwrap().iter().map(show).collect(), report.render(Format::Text))
}

fn logs(name: impl Fn(u32) -> String, head: &str, factor: f64) -> Files {
    let log = |&(qp, rate, psnr): &(u32, f64, f64)| {
        (
            name(qp),
            format!(
                "Encoder Version\n{head}\nTotal Frames | Bitrate Y-PSNR\n3 a {} {psnr}\n",
                rate * factor
            ),
        )
    };
    CURVE.iter().map(log).collect()
}

fn table(text: String) -> Files {
    vec![("results.csv".into(), text)]
}

fn with(columns: Columns) -> Choices {
    Choices { columns, ..Choices::default() }
}

#[test]
fn the_suggested_pattern_names_the_logs() {
    let files =
        |factor| logs(|qp| format!("{:04}_vtm_Big_Dune_RA_QP{qp}.log", qp + 100), "", factor);
    let (_, text) = figures(files, &Choices::default());
    let pattern = text.split("--names '").nth(1).unwrap().split('\'').next().unwrap();
    let named =
        |pattern: &str| Choices { patterns: vec![pattern.parse().unwrap()], ..Choices::default() };
    let (found, text) = figures(files, &named(pattern));
    assert_eq!(found, ["ra Big_Dune test -10"]);
    assert!(text.contains(
        "Test: 1 sequence (Big_Dune), 1 configuration (RA), 1 curve, 4 points.\n  From 4 logs."
    ));
    assert!(
        text.matches("do not show these settings").count() == 1
            && !text.contains("[1]")
            && !text.contains("YUV"),
        "{text}"
    );
    assert!(read(files, &named("{sequence}.txt")).err().unwrap().contains(pattern));
    let in_folders = |factor| logs(|qp| format!("Reef/{factor}/job{qp}_qp{qp}.log"), "", factor);
    assert_eq!(figures(in_folders, &named("{sequence}/{codec}/*_qp{qp}.log")).0, ["Reef 0.9 -10"]);
}

#[test]
fn settings_in_the_names_of_logs_give_one_column_each() {
    let files = |factor: f64| {
        let settings = if factor == 1.0 { vec![("", 1.0)] } else { vec![("_4", 0.9), ("_8", 0.8)] };
        let of = |sequence: &str, (setting, factor)| {
            let all = logs(
                |qp| format!("{sequence}_{qp}{setting}.txt"),
                &format!("Input File: {sequence}.yuv\nQP: @"),
                factor,
            );
            all.into_iter()
                .zip(CURVE)
                .map(|((name, text), point)| (name, text.replace('@', &point.0.to_string())))
                .collect::<Files>()
        };
        settings
            .into_iter()
            .flat_map(|setting| [of("Dune", setting), of("Reef", setting)].concat())
            .collect()
    };
    assert_eq!(
        figures(files, &Choices::default()).0,
        ["Dune 4 -10", "Dune 8 -20", "Reef 4 -10", "Reef 8 -20"]
    );
}

#[test]
fn picture_lines_are_counted_against_the_summary() {
    let line = |poc| format!("POC {poc} ( P-SLICE, QP 30 ) 8 bits [Y 35 dB U 35 dB V 35 dB]\n");
    for (middle, is_flagged) in [(format!("17{}", line(1)), false), (String::new(), true)] {
        let files = |factor| {
            logs(
                |qp| format!("Dune_qp{qp}.log"),
                &[line(0), middle.clone(), line(2)].concat(),
                factor,
            )
        };
        let (found, text) = figures(files, &Choices::default());
        assert_eq!(
            (found, text.contains("do not add up")),
            (vec!["ldp Dune test -10".into()], is_flagged)
        );
    }
}

#[test]
fn titles_untitled_columns_and_other_keys_count() {
    let side_by_side = |factor: f64| {
        table(
            "Dune,,Reef,\nbpp,psnr,bpp,psnr\n".to_owned()
                + &rows(|_, rate, psnr| {
                    format!("{},{psnr},{},{psnr}", rate * factor, 2.0 * rate * factor * factor)
                }),
        )
    };
    assert_eq!(figures(side_by_side, &Choices::default()).0, ["Dune test -10", "Reef test -19"]);

    let numbered = |factor: f64| {
        let block = |id: f64| {
            rows(|qp, rate, psnr| format!("{id},{qp},{},{psnr}", rate * factor * 10f64.powf(id)))
        };
        table(format!(",QP,kbps,PSNR\n{}{}", block(1.0), block(2.0)))
    };
    assert!(figures(numbered, &Choices::default()).1.contains(": --sequence column1"));
    let sequence = |name: &str| with(Columns { sequence: Some(name.into()), ..Columns::default() });
    for name in ["column1", "1"] {
        assert_eq!(figures(numbered, &sequence(name)).0, ["1 test -10", "2 test -10"]);
    }
    assert!(read(numbered, &sequence("clip")).err().unwrap().contains("no table has this column"));
    let roles = &read(numbered, &sequence("1")).unwrap().explanation()[1].groups[0];
    assert_eq!(roles[0][2..], ["1", "column 1", "the sequence, as --sequence asks"]);

    let json = |factor: f64| {
        let lists = format!(
            "\"bpp\": {:?}, \"psnr\": {:?}",
            CURVE.map(|point| point.1 * factor),
            CURVE.map(|point| point.2)
        );
        vec![(
            "r.json".into(),
            format!("{{\"data\": {{\"split\": \"s{factor}\"}}, \"results\": {{{lists}}}}}"),
        )]
    };
    assert!(figures(json, &Choices::default()).1.contains("data.split (s1 and s0.9)"));
}

#[test]
fn a_point_that_is_the_mean_of_the_others_stays() {
    let files = |factor: f64| {
        let row = |(rate, psnr): (f64, f64)| format!("{},{psnr}\n", rate * factor);
        table(
            "kbps,PSNR\n".to_owned()
                + &[(100.0, 30.0), (200.0, 33.5), (800.0, 38.5), (1600.0, 42.0), (400.0, 36.0)]
                    .map(row)
                    .concat(),
        )
    };
    assert!(figures(files, &Choices::default()).1.contains("1 curve, 5 points"));
}

#[test]
fn a_flag_without_effect_says_so() {
    let files = |factor: f64| {
        table(
            "frames,kbps,PSNR\n".to_owned()
                + &rows(|_, rate, psnr| format!("{},{},{psnr}", 100.0 * factor, rate * factor)),
        )
    };
    let rate = |name: &str| with(Columns { rate: Some(name.into()), ..Columns::default() });
    assert!(read(files, &rate("psnr")).err().unwrap().contains("both the rate and the quality"));
    assert!(
        figures(|factor| logs(|qp| format!("qp{qp}.log"), "", factor), &rate("bpp"))
            .1
            .contains("--rate has no effect")
    );
    let names = vec!["a".into(), "bpp".into(), "psnr".into()];
    assert!(
        figures(files, &with(Columns { headers: names, ..Columns::default() }))
            .1
            .contains("--columns has no effect")
    );
    let picked = Choices { anchor_rows: vec!["frames=100".parse().unwrap()], ..Choices::default() };
    assert!(figures(files, &picked).1.contains("different frame counts (100 and 90)"));
}
