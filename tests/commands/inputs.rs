//! The video is what the user says it is, and the settings are what the user gave.

use crate::common::{Lab, format, frames, y4m};
use sklt_lab::codec::{Config, Settings};
use sklt_sequences::{Chroma, Format, Hints, Reader};
use std::path::{Path, PathBuf};

fn deep(width: u32, height: u32) -> Format {
    Format { bit_depth: 10, ..format(width, height) }
}

fn hms_files() -> Vec<PathBuf> {
    let below = |folder: &Path| {
        std::fs::read_dir(folder)
            .into_iter()
            .flatten()
            .map(|entry| entry.unwrap().path())
            .collect::<Vec<_>>()
    };
    let top = below(&Path::new(sklt_hm::STOCK_SOURCE).join("cfg"));
    top.iter()
        .flat_map(|path| if path.is_dir() { below(path) } else { vec![path.clone()] })
        .collect()
}

#[test]
fn each_name_in_hms_files_is_read_right_or_refused_and_right_with_its_file() {
    let (lab, mut counts) = (Lab::new(), [0; 2]);
    for path in hms_files().iter().filter(|path| path.to_string_lossy().contains("per-sequence")) {
        let text = std::fs::read_to_string(path).unwrap();
        let value = |name: &str| {
            text.lines()
                .filter_map(|line| line.split('#').next()?.split_once(':'))
                .find(|line| line.0.trim() == name)
                .unwrap()
                .1
                .trim()
        };
        let expected = Format {
            bit_depth: value("InputBitDepth").parse().unwrap(),
            chroma: value("InputChromaFormat").parse().unwrap(),
            rate: value("FrameRate").parse().unwrap(),
            ..format(value("SourceWidth").parse().unwrap(), value("SourceHeight").parse().unwrap())
        };
        // Whole frames of any misreading too, so that only the name decides. The file is sparse.
        let video = lab.path(value("InputFile").rsplit('/').next().unwrap());
        std::fs::File::create(&video).unwrap().set_len(expected.size.area() * 12).unwrap();
        if let Ok(reader) = Reader::open(&video, Hints::default(), &[]) {
            assert_eq!(reader.format(), expected, "{video:?}");
            counts[0] += 1;
        }
        let claims: Vec<_> = Config::File(path.clone()).with(&[]).unwrap().claims().collect();
        match Reader::open(&video, Hints::default(), &claims) {
            Ok(reader) => assert_eq!(reader.format(), expected),
            Err(error) => assert!(
                expected.bit_depth == 16 && error.to_string().contains("16 bits"),
                "{error}"
            ),
        }
        counts[1] += 1;
    }
    assert!(counts[0] > 120 && counts[1] == 174, "{counts:?}");
}

#[test]
fn each_of_hms_configuration_files_is_read() {
    for path in hms_files() {
        let given =
            Config::Standard("ra").with(&["-c".into(), path.display().to_string()]).unwrap();
        if let Err(error) = Settings::new(&Config::Standard("ra"), format(64, 64), &given) {
            assert!(
                ["FieldCoding is on", "ExtendedPrecision is on"]
                    .iter()
                    .any(|cause| error.to_string().starts_with(cause)),
                "{path:?}: {error}"
            );
        }
    }
}

#[test]
fn a_rate_that_has_lost_its_point_is_ntscs_or_is_refused() {
    let lab = Lab::new();
    for (word, expected) in [
        ("5994fps", Some("60000:1001")),
        ("23976", Some("24000:1001")),
        ("60p", Some("60:1")),
        ("4321fps", None),
        ("709", None),
        ("59_94fps", Some("60000:1001")),
    ] {
        let name = format!("a_16x16_{word}.yuv");
        lab.write(&name, [0; 384]);
        let rate = Reader::open(&lab.path(name), Hints::default(), &[])
            .ok()
            .map(|reader| reader.format().rate.to_string());
        assert_eq!(rate.as_deref(), expected, "{word}");
    }
}

#[test]
fn a_configuration_file_describes_the_video_unless_it_contradicts() {
    let lab = Lab::new();
    let samples = frames(deep(32, 32), 2).concat();
    for name in ["plain.yuv", "named_32x32_25.yuv", "named_32x32_50.yuv"] {
        lab.write(name, &samples);
    }
    lab.write("own.cfg", "SourceWidth: 32\nSourceHeight: 32\nFrameRate: 25\nInputBitDepth: 10\n");
    let encode = |input: &str| format!("sklt encode {input} -o out.bin --config ai -- -c own.cfg");
    assert!(lab.ok(&encode("plain.yuv")).contains(" 2 frames"));
    lab.refuses(1, &encode("named_32x32_50.yuv"), "line 3 of own.cfg");
    lab.refuses(1, &encode("plain.yuv --bit-depth 12"), "line 4 of own.cfg");
    lab.refuses(1, &encode("clip.y4m"), "line 1 of own.cfg");
    let told = lab.ok("sklt run named_32x32_25.yuv --out results --config ai --transform IV");
    assert!(
        told.contains("warning: named_32x32_25.yuv")
            && lab.ok("sklt report results --format csv").contains("suggests --bit-depth 10")
    );
    assert!(
        lab.ok("sklt encode named_32x32_25.yuv -o out.bin --bit-depth 12")
            .contains("a lower --bit-depth")
    );
}

#[test]
fn settings_that_cannot_finish_are_refused_first_or_work() {
    let lab = Lab::new();
    lab.write("short.cfg", "-q : 45");
    for (status, options, expected) in [
        (1, "--ExtendedPrecision=1", "ExtendedPrecision is on"),
        (1, "--RateControl=1 --TargetBitrate=9000", "RateControl is on"),
        (1, "--dQPFile=absent.txt", "absent.txt"),
        (1, "--ScalingList=2", "scaling_list.txt"),
        (1, "-c short.cfg", "line 1"),
        (2, "---q=45", "use --qp"),
    ] {
        lab.refuses(status, &format!("sklt run clip.y4m --out results -- {options}"), expected);
    }
    assert!(!lab.path("results").exists());
    lab.ok("sklt encode clip.y4m -o out.bin -- --MaxCUSize=16 --MaxPartitionDepth=2 --QuadtreeTULog2MaxSize=4");
    lab.write("rgb.y4m", y4m(Format { chroma: Chroma::Yuv444, ..format(32, 32) }, 1));
    lab.ok("sklt encode rgb.y4m -o out.bin -- --InputColourSpaceConvert=RGBtoGBR");
}

#[test]
fn a_job_carries_the_files_that_its_options_name() {
    let lab = Lab::new();
    let run = |out: &str| {
        format!("sklt run clip.y4m --config ai --jobs 1 --out {out} -- --dQPFile=dqp.txt")
    };
    lab.write("dqp.txt", "0 5 -5");
    lab.ok(&run("untouched"));
    let mut child = lab.spawn(&run("edited"));
    crate::common::wait_until("the run has begun", || lab.path("edited/experiment.json").exists());
    lab.write("dqp.txt", "9 9 9");
    assert!(child.wait().unwrap().success() && lab.streams("edited") == lab.streams("untouched"));
    assert!(lab.ok(&run("edited")).contains(" 0 done"));
}

#[test]
fn a_black_frame_is_left_out_and_named() {
    let lab = Lab::new();
    let black = [&b"FRAME\n"[..], &[16; 64 * 64], &[128; 64 * 32]].concat();
    lab.write("fade.y4m", [y4m(format(64, 64), 8), black].concat());
    let figure = |options: &str| {
        lab.ok(&format!("sklt run fade.y4m --out results --config ai --transform IV {options}"));
        lab.json("sklt report results")["results"][0].clone()
    };
    let (whole, cut) = (figure(""), figure("--frames 8"));
    let [with, without] = [&whole, &cut].map(|result| result["bd_psnr"]["y"].as_f64().unwrap());
    assert!(
        (with - without).abs() < 0.02 && whole["warnings"].to_string().contains("picture 8 "),
        "{whole}"
    );
}

#[test]
fn rows_with_other_conditions_say_so_in_every_format() {
    let lab = Lab::new();
    lab.ok("sklt run clip.y4m --out results --config ai --transform IV");
    lab.ok("sklt run clip.y4m --out results --config ldp --transform IV -- --InternalBitDepth=10 --Profile=main10");
    for format in ["text", "csv", "json", "markdown", "latex", "html"] {
        let text = lab.ok(&format!("sklt report results --format {format}"));
        assert!(
            text.contains("other rows with other QPs or HM options")
                && text.contains("internal bit depth of 10"),
            "{text}"
        );
        assert!(format == "csv" || text.contains("the average mixes"));
    }
}

#[test]
fn no_flipped_bit_in_the_sps_reorders_the_pictures() {
    let lab = Lab::new();
    lab.write("five.y4m", y4m(format(16, 16), 9));
    lab.ok("sklt encode five.y4m -o whole.bin --recon whole.yuv");
    let whole = lab.read("whole.bin");
    let sps = whole.windows(4).position(|bytes| bytes == [0, 0, 1, 33 << 1]).unwrap();
    let mut reordered = 0;
    // The limits of reordering follow the profile and the picture's size.
    for bit in 8 * (sps + 20)..8 * (sps + 36) {
        let mut damaged = whole.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        lab.write("damaged.bin", damaged);
        let ended = lab.run("sklt decode damaged.bin -o got.yuv");
        assert!(
            !ended.status.success() || lab.read("got.yuv") == lab.read("whole.yuv"),
            "bit {bit}"
        );
        reordered += usize::from(String::from_utf8_lossy(&ended.stderr).contains("wrong order"));
    }
    assert!(reordered > 0);
}

#[test]
fn a_spreadsheets_error_in_a_matrix_is_named() {
    let lab = Lab::new();
    lab.write("m.csv", "# a comment\n#REF!,1,1,1\n2,1,-1,-2\n1,-1,-1,1\n1,-2,2,-1\n");
    lab.write("set.toml", "size4.file = 'm.csv'\nsize8 = 'dct'\nsize16 = 'dct'\nsize32 = 'dct'");
    lab.refuses(1, "sklt transforms show set.toml", "row 1, column 1 is \"#REF!\"");
}
