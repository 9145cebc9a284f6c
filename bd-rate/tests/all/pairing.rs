//! Curves are compared only with their like, in every form that users bring.

use serde_json::Value;
use sklt_bd_rate::{Format, Method, Report, internal::Choices, internal::Columns};

const CURVE: [(u32, f64, f64); 4] =
    [(22, 3600.0, 40.5), (27, 1700.0, 37.75), (32, 820.0, 35.0), (37, 410.0, 32.5)];

type Files = Vec<(String, String)>;

/// One line or text for each point, at `factor` times the rate.
fn each(factor: f64, write: impl Fn(u32, f64, f64) -> String) -> Vec<String> {
    CURVE.iter().map(|&(qp, rate, psnr)| write(qp, rate * factor, psnr)).collect()
}

fn rows(labels: &str, factor: f64) -> String {
    each(factor, |_, rate, psnr| format!("{labels}{rate},{psnr}\n")).concat()
}

fn file(name: &str, text: impl Into<String>) -> Files {
    vec![(name.to_owned(), text.into())]
}

fn summary(rate: f64, psnr: f64) -> String {
    format!("Total Frames | Bitrate Y-PSNR\n 2 a {rate} {psnr}\n")
}

/// Four logs; `@` in the name and in the head stands for the QP.
fn logs(name: &str, head: &str, factor: f64) -> Files {
    let log = |&(qp, rate, psnr): &(u32, f64, f64)| {
        let with_qp = |text: &str| text.replace('@', &qp.to_string());
        (
            with_qp(name),
            format!(
                "HM software: Encoder Version [18.0]\n{}\n{}",
                with_qp(head),
                summary(rate * factor, psnr)
            ),
        )
    };
    CURVE.iter().map(log).collect()
}

fn saved(
    files: &[(String, Vec<u8>)],
    metric: Option<&str>,
    rate: Option<&str>,
) -> Result<Value, String> {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    let side = |name: &str| {
        [Some(folder.path().join(name))
            .filter(|path| path.exists())
            .unwrap_or(folder.path().join("both"))]
    };
    let columns = Columns {
        metric: metric.map(String::from),
        rate: rate.map(String::from),
        ..Columns::default()
    };
    let report = Report::from_choices(
        &side("a"),
        &side("t"),
        Method::Cubic,
        &Choices { columns, ..Choices::default() },
    )
    .map_err(|error| error.to_string())?;
    Ok(serde_json::from_str(&report.render(Format::Json)).unwrap())
}

fn chosen(files: &[Files], metric: Option<&str>, rate: Option<&str>) -> Result<Value, String> {
    saved(
        &files
            .concat()
            .into_iter()
            .map(|(name, text)| (name, text.into_bytes()))
            .collect::<Vec<_>>(),
        metric,
        rate,
    )
}

fn report(files: &[Files]) -> Value {
    chosen(files, None, None).unwrap()
}

/// Each comparison as `sequence/test BD-rate`.
fn figures(report: &Value) -> Vec<String> {
    let show = |result: &Value| {
        let figure = result["bd_rate"]["y"]
            .as_f64()
            .map_or("none".into(), |value| format!("{}", value.round() + 0.0));
        format!(
            "{}/{} {figure}",
            result["sequence"].as_str().unwrap(),
            result["transform"].as_str().unwrap()
        )
    };
    report["results"].as_array().unwrap().iter().map(show).collect()
}

#[track_caller]
fn says(report: &Value, words: &str) {
    assert!(report.to_string().contains(words), "{report:#}");
}

#[test]
fn logs_pair_by_their_whole_name() {
    let anchor = logs("a/hm_Dune_RA_qp@.log", "", 1.0);
    let found = report(&[
        anchor.clone(),
        logs("t/vtm11_Dune_RA_qp@.log", "", 0.9),
        logs("t/vtm11_Reef_RA_qp@.log", "", 0.5),
    ]);
    assert_eq!(figures(&found), ["Dune/test -10", "Reef/test none"]);
    assert_eq!(
        figures(&report(&[anchor.clone(), logs("t/Reef_RA_qp@.log", "", 0.5)])),
        ["Reef/test none"]
    );
    assert_eq!(
        figures(&report(&[
            anchor,
            logs("t/qp@/Dune.log", "", 0.9),
            logs("t/qp@/Reef.log", "", 0.5)
        ])),
        ["Dune/test -10", "Reef/test none"]
    );
}

#[test]
fn other_sizes_rates_ranges_and_inputs_never_pair() {
    for (anchor, test) in [
        ("Input File: Dune_416x240_30.yuv", "Input File: Dune_832x480_30.yuv"),
        ("Input File: Dune_416x240_30.yuv", "Input File: Dune_416x240_60.yuv"),
        ("Input File: Dune_416x240_30_left.yuv", "Input File: Dune_416x240_30_right.yuv"),
        ("Input File: Dune_416x240_30_444.yuv", "Input File: Dune_416x240_30_444.rgb"),
        ("Input File: Dune_416x240_30.yuv", "Input File: Dune.yuv\nReal Format: 832x480 30Hz"),
        ("Frame index: 0 - 1 (2 frames)", "Frame index: 8 - 9 (2 frames)"),
        ("Input bit depth: (Y:8, C:8)", "Input bit depth: (Y:10, C:10)"),
        ("Samples' SHA-256: 0a", "Samples' SHA-256: 0b"),
    ] {
        let found = report(&[logs("a/qp@.log", anchor, 1.0), logs("t/qp@.log", test, 0.9)]);
        assert!(figures(&found)[0].ends_with("none"), "{test}");
    }
    let table = |name: &str, sequences: &[&str]| {
        file(
            name,
            "Sequence,Rate,PSNR\n".to_owned()
                + &sequences.iter().map(|name| rows(&format!("{name},"), 1.0)).collect::<String>(),
        )
    };
    let found = report(&[
        table("a/a.csv", &["Dune"]),
        table("t/t.csv", &["Dune_416x240_30", "Dune_832x480_30"]),
    ]);
    assert_eq!(figures(&found), ["Dune_416x240_30/test none", "Dune_832x480_30/test none"]);
    assert_eq!(
        figures(&report(&[
            table("a/a.csv", &["Dune_416x240_30fps"]),
            table("t/t.csv", &["dune_416x240p_30"])
        ])),
        ["dune/test 0"]
    );
}

#[test]
fn two_curves_never_merge() {
    let table = |name: &str, factor| file(name, format!("Rate,PSNR\n{}", rows("", factor)));
    assert_eq!(
        figures(&report(&[
            table("a/a.csv", 1.0),
            table("t/fast.csv", 0.9),
            table("t/slow.csv", 0.8)
        ])),
        ["unnamed/fast -10", "unnamed/slow -20"]
    );
    assert_eq!(
        figures(&report(&[
            table("a/Dune.csv", 1.0),
            table("t/Dune.csv", 0.9),
            table("t/Reef.csv", 0.8)
        ])),
        ["Dune/test -10", "Reef/test none"]
    );
    let folders = [
        logs("a/qp@.log", "QP: @", 1.0),
        logs("t/one/qp@.log", "QP: @", 0.9),
        logs("t/two/qp@.log", "QP: @.5", 0.8),
    ];
    assert_eq!(figures(&report(&folders)), ["unnamed/one -10", "unnamed/two -20"]);
    for (column, labels, expected) in [
        ("Seq Name", ["Dune", "Reef"], ["Dune/test -10", "Reef/test -20"]),
        ("Scene", ["Dune", "Reef"], ["Dune/test -10", "Reef/test -20"]),
        ("Layer", ["0", "1"], ["layer 0/test -10", "layer 1/test -20"]),
        ("Speed", ["0", "1"], ["speed 0/test -10", "speed 1/test -20"]),
    ] {
        let table = |name: &str, factors: [f64; 2]| {
            file(
                name,
                format!(
                    "{column},Rate,PSNR\n{}{}",
                    rows(&format!("{},", labels[0]), factors[0]),
                    rows(&format!("{},", labels[1]), factors[1])
                ),
            )
        };
        assert_eq!(
            figures(&report(&[table("a/a.csv", [1.0, 2.0]), table("t/t.csv", [0.9, 1.6])])),
            expected
        );
    }
    let tools =
        file("t/t.csv", format!("Tool,Rate,PSNR\n{}{}", rows("on,", 0.9), rows("off,", 1.1)));
    assert_eq!(
        figures(&report(&[table("a/a.csv", 1.0), tools])),
        ["unnamed/on -10", "unnamed/off 10"]
    );
    let layers = file(
        "t/qp22.log",
        "Encoder Version\nTotal Frames | Bitrate Y-PSNR\nL0 2 a 100 30\nL1 2 a 400 31\n",
    );
    says(&report(&[table("a/a.csv", 1.0), layers]), "several layers");
}

#[test]
fn a_codec_called_hevc_is_not_dropped() {
    let table = |name: &str, codecs: [(&str, f64); 2]| {
        file(
            name,
            "Codec,Rate,PSNR\n".to_owned()
                + &codecs.map(|(codec, factor)| rows(&format!("{codec},"), factor)).concat(),
        )
    };
    let found = report(&[
        table("a/a.csv", [("avc", 2.0), ("hevc", 1.0)]),
        table("t/t.csv", [("hevc", 0.9), ("vvc", 0.6)]),
    ]);
    assert_eq!(figures(&found), ["unnamed/hevc -10", "unnamed/vvc -40"]);
    says(&found, "avc has no test curve");
}

#[test]
fn the_rate_column_and_its_unit_are_never_guessed() {
    let anchor = file("a/a.csv", format!("kbps,PSNR\n{}", rows("", 1.0)));
    let against = |header: &str, labels: &str, factor, rate| {
        chosen(
            &[anchor.clone(), file("t/t.csv", format!("{header},PSNR\n{}", rows(labels, factor)))],
            None,
            rate,
        )
    };
    for (header, factor) in [
        ("Bitrate (b/s)", 1e3),
        ("BITRATE (B/S)", 1e3),
        ("rate_bps", 1e3),
        ("Rate [Mbit/s]", 1e-3),
        ("Bitrate (kB/s)", 0.125),
        ("Bitrate in bytes/sec", 125.0),
    ] {
        assert_eq!(
            figures(&against(header, "", factor, None).unwrap()),
            ["unnamed/test 0"],
            "{header}"
        );
    }
    says(
        &against("bitrate", "", 1e3, None).unwrap()["results"][0]["warnings"],
        "do not overlap in rate",
    );
    says(&against("bpp", "", 1.0, None).unwrap(), "different units of rate");
    assert!(against("Bitrate (KiB/s)", "", 1.0, None).unwrap_err().contains("not understood"));
    assert!(
        against("bitrate,actual_bitrate", "5,", 1.0, None)
            .unwrap_err()
            .contains("\"bitrate\", \"actual_bitrate\"")
    );
    let both = |name: &str, factor| {
        file(name, format!("bitrate,actual_bitrate,PSNR\n{}", rows("5,", factor)))
    };
    let found = chosen(&[both("a/a.csv", 1.0), both("t/t.csv", 1.1)], None, Some("Actual bitrate"));
    assert_eq!(figures(&found.unwrap()), ["unnamed/test 10"]);
}

#[test]
fn any_column_can_be_the_metric() {
    let table = |name: &str, factor| {
        file(
            name,
            "bpp,VMAF,Y-SSIM,MSE\n".to_owned()
                + &each(factor, |_, rate, psnr| {
                    format!("{rate},{},{},{}\n", psnr + 62.0, psnr / 50.0, 50.0 - psnr)
                })
                .concat(),
        )
    };
    let files = [table("a/a.csv", 1.0), table("t/t.csv", 0.9)];
    for metric in ["vmaf", "SSIM", "MSE"] {
        let found = chosen(&files, Some(metric), None).unwrap();
        assert!(
            figures(&found) == ["unnamed/test -10"]
                && found["metric"] == metric
                && found["rate_unit"] == "bpp"
        );
    }
    let message = chosen(&files, None, None).unwrap_err();
    assert!(
        message.contains("\"bpp\", \"VMAF\"") && message.contains("lacks a PSNR column"),
        "{message}"
    );
}

#[test]
fn each_form_reads_the_same_however_it_was_saved() {
    let vvenc = |name: &str, factor| {
        file(name, each(factor, |qp, rate, psnr| format!("vvencapp: VVenC, the encoder\nvvenc [info]: Input File : /v/Dune.y4m\nvvenc [info]: Real Format : 64x64 yuv420p 30 Hz\nvvenc [info]: Rate control : QP {qp}\nvvenc [info]: Total Frames | Bitrate Y-PSNR\nvvenc [info]: 2 a {rate} {psnr}\n")).concat())
    };
    let x265 = |name: &str, factor| {
        file(name, each(factor, |qp, rate, psnr| format!("Encode Order,Type,POC,Bits,Y PSNR\n0,I-SLICE,0,800,41.5\n\nSummary\nCommand,Date/Time,FPS,Bitrate,Y PSNR,I count,I kbps,I-PSNR Y\n\" --input Dune.y4m --crf {qp} -o {qp}.hevc\",Mon 09:{},{qp}.5,{rate},{psnr},2,9,9\n", qp / 10)).concat())
    };
    let json = |name: &str, factor| {
        file(
            name,
            format!(
                "{{\"name\": \"test\", \"results\": {{\"psnr-rgb\": {:?}, \"bpp\": {:?}}}}}",
                CURVE.map(|point| point.2),
                CURVE.map(|point| point.1 * factor)
            ),
        )
    };
    let sheet = |head: &str| {
        file(
            "both/s.csv",
            head.to_owned()
                + &each(1.0, |qp, rate, psnr| {
                    format!(
                        "{},{qp},{},{psnr},{rate},{psnr}\n",
                        if qp == 22 { "Dune" } else { "" },
                        rate * 0.9
                    )
                })
                .concat(),
        )
    };
    let forms = [
        ([vvenc("a/a.log", 1.0), vvenc("t/t.log", 0.9)].concat(), false),
        (
            [
                logs("a/qp@.log", "QP : @", 1.0),
                logs("t/@00k.log", "QP : 32\nRateControl : 1\nTargetBitrate : @00", 0.9),
            ]
            .concat(),
            false,
        ),
        ([json("a/a.json", 1.0), json("t/t.json", 0.9)].concat(), false),
        ([x265("a/a.csv", 1.0), x265("t/t.csv", 0.9)].concat(), true),
        (sheet(",,Test,,Reference,\nSequence,QP,kbps,Y psnr,kbps,Y psnr\n"), true),
        (sheet("Sequence,QP,Test kbps,Test PSNR,Anchor kbps,Anchor PSNR\n"), true),
    ];
    let ways: [fn(&str) -> Vec<u8>; 6] = [
        |text| text.into(),
        |text| text.to_uppercase().into(),
        |text| text.to_lowercase().into(),
        |text| {
            format!("\u{feff}{}", text.replace('\n', "\r\n"))
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
        |text| text.replace(',', "\t").into(),
        |text| text.replace(',', ";").replace('.', ",").replace(",y4m", ".y4m").into(),
    ];
    for (files, has_separators) in forms {
        for way in &ways[..if has_separators { 6 } else { 4 }] {
            let found = saved(
                &files.iter().map(|(name, text)| (name.clone(), way(text))).collect::<Vec<_>>(),
                None,
                None,
            )
            .unwrap();
            assert!(
                figures(&found).len() == 1 && figures(&found)[0].ends_with(" -10"),
                "{found:#}"
            );
        }
    }
    let (other_rate, text) = vvenc("t/t.log", 0.9).remove(0);
    says(
        &report(&[vvenc("a/a.log", 1.0), file(&other_rate, text.replace("30 Hz", "60 Hz"))]),
        "different formats",
    );
}

#[test]
fn a_picture_that_is_exact_in_any_run_leaves_every_mean() {
    let side = |folder: &str, factor: f64, second: fn(u32) -> f64| -> Files {
        let log = |&(qp, rate, psnr): &(u32, f64, f64)| {
            let lines = [psnr, second(qp)]
                .iter()
                .enumerate()
                .map(|(at, y)| {
                    format!(
                        "POC {at} ( I-SLICE, QP {qp} ) 8 bits [Y {y} dB U {psnr} dB V 999.99 dB]\n"
                    )
                })
                .collect::<String>();
            let means = format!("{} {} {psnr} 999.99", rate * factor, (psnr + second(qp)) / 2.0);
            (
                format!("{folder}/qp{qp}.log"),
                format!("{lines}Total Frames | Bitrate Y-PSNR U-PSNR V-PSNR\n2 a {means}\n"),
            )
        };
        CURVE.iter().map(log).collect()
    };
    let test = side("t", 1.2, |qp| if qp == 27 { 999.99 } else { 50.0 });
    let found = report(&[side("a", 1.0, |_| 60.0), test.clone()]);
    assert_eq!(figures(&found), ["unnamed/test 20"]);
    let result = &found["results"][0];
    says(&result["warnings"], "bd_psnr.y, bd_rate.y: picture 1 ");
    assert!(result["bd_rate"]["u"].is_f64() && result["bd_rate"]["v"].is_null());
    assert_eq!(
        figures(&report(&[file("a/a.csv", format!("Rate,PSNR\n{}", rows("", 1.0))), test])),
        ["unnamed/test none"]
    );
}
