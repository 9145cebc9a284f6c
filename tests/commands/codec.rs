//! Encoding and decoding, through the command.

use crate::common::{Lab, format, frames, y4m};
use sklt_sequences::{Chroma, Format, Range, Ratio, Siting};

const CONFIGS: [&str; 4] = ["ai", "ra", "ldb", "ldp"];

/// The plain level runs the portable form of our code. The speed patches run at both levels, so only
/// `ci/check stock` compares them with HM.
fn levels_agree(lab: &Lab, arguments: &str) {
    lab.ok(&format!("sklt encode -o fast.bin --recon fast.y4m {arguments}"));
    lab.ok(&format!("SKLT_CPU=plain sklt encode -o plain.bin --recon plain.y4m {arguments}"));
    lab.ok("SKLT_CPU=plain sklt decode fast.bin -o decoded.y4m");
    assert!(lab.read("fast.bin") == lab.read("plain.bin"), "{arguments}");
    assert!(
        lab.read("decoded.y4m") == lab.read("fast.y4m")
            && lab.read("plain.y4m") == lab.read("fast.y4m"),
        "{arguments}"
    );
}

fn every_group_config_and_qp(bit_depth: u32) {
    let lab = Lab::new();
    lab.write("clip.y4m", y4m(Format { bit_depth, ..format(40, 32) }, 3));
    for (group, config) in
        ["I", "II", "III", "IV"].into_iter().flat_map(|group| CONFIGS.map(|config| (group, config)))
    {
        for qp in [0, 22, 37, 51] {
            levels_agree(
                &lab,
                &format!("clip.y4m --transform {group} --config {config} --qp {qp}"),
            );
        }
    }
}

#[test]
fn every_group_decodes_to_its_reconstruction_at_8_bits() {
    every_group_config_and_qp(8);
}

#[test]
fn every_group_decodes_to_its_reconstruction_at_10_bits() {
    every_group_config_and_qp(10);
}

#[test]
fn the_levels_agree_for_the_other_sets_and_under_hms_other_tools() {
    let lab = Lab::new();
    lab.write("clip.y4m", y4m(format(72, 64), 3));
    for set in ["hevc", "sdct", "wht", "rdct", "lean", "fine", "swift", "sharp", "slim", "slim+std"]
    {
        levels_agree(&lab, &format!("clip.y4m --transform {set} --qp 20"));
    }
    for option in [
        "SignHideFlag=0",
        "ScalingList=1",
        "RDOQ=0",
        "AdaptiveQpSelection=1",
        "SelectiveRDOQ=1",
        "WeightedPredB=1",
        "FEN=0",
        "HadamardME=0",
        "MaxDeltaQP=1",
        "RateControl=1",
        "ConstrainedIntraPred=1",
    ] {
        levels_agree(
            &lab,
            &format!("clip.y4m --transform hevc --config ldb --qp 27 -- --{option}"),
        );
    }
}

#[test]
fn every_format_comes_back_as_it_went_in() {
    let lab = Lab::new();
    let odd_rate = Format {
        rate: Ratio(30000, 1001),
        aspect: Ratio(128, 117),
        siting: Siting::PalDv,
        range: Range::Full,
        ..format(34, 18)
    };
    let others = [
        (Chroma::Yuv420, 12),
        (Chroma::Yuv422, 8),
        (Chroma::Yuv422, 10),
        (Chroma::Yuv444, 8),
        (Chroma::Yuv444, 12),
        (Chroma::Mono, 8),
        (Chroma::Mono, 10),
        (Chroma::Yuv420, 9),
    ];
    let others = others.map(|(chroma, bit_depth)| Format {
        chroma,
        bit_depth,
        ..format(36, if chroma == Chroma::Yuv420 { 34 } else { 33 })
    });
    for (index, format) in [odd_rate, format(2, 2)].into_iter().chain(others).enumerate() {
        let input = y4m(format, 3);
        lab.write("my clip é.y4m", &input);
        for (set, config) in [("IV", CONFIGS[index % 4]), ("hevc", CONFIGS[(index + 1) % 4])] {
            levels_agree(
                &lab,
                &format!("'my clip é.y4m' --qp 12 --transform {set} --config {config}"),
            );
        }
        let (output, header) = (lab.read("decoded.y4m"), sklt_sequences::header(&format));
        assert!(output.starts_with(header.as_bytes()) && output.len() == input.len(), "{format}");
        lab.ok("sklt decode fast.bin -o decoded.yuv");
        let sample = |bytes: &[u8]| {
            bytes.iter().rev().fold(0.0, |value, &byte| 256.0 * value + f64::from(byte))
                / f64::from(1 << (format.bit_depth - 8))
        };
        let samples = |bytes: Vec<u8>| {
            bytes.chunks(format.bytes_per_sample()).map(sample).collect::<Vec<_>>()
        };
        let (ours, theirs) =
            (samples(lab.read("decoded.yuv")), samples(frames(format, 3).concat()));
        assert!(
            ours.iter().zip(&theirs).map(|(a, b)| (a - b).powi(2)).sum::<f64>()
                / (ours.len() as f64)
                < 8.0,
            "{format}"
        );
    }
}

#[test]
fn raw_files_and_standard_input_give_the_same_stream() {
    let lab = Lab::new();
    lab.write("Clip_48x40_25.yuv", frames(format(48, 40), 3).concat());
    lab.ok("sklt encode clip.y4m -o expected.bin");
    for line in [
        "sklt encode Clip_48x40_25.yuv",
        "cat clip.y4m | sklt encode -",
        "cat Clip_*.yuv | sklt encode - --size 48x40 --rate 25",
        "sklt encode clip.y4m --transform 4 --config Random-Access",
    ] {
        lab.ok(&format!("{line} -o out.bin"));
        // A raw file gives no chroma siting, so its SPS has none.
        let left_out: &[u8] = if line.contains(".yuv") { &[33] } else { &[] };
        let units = |name: &str| crate::common::without_units(&lab.read(name), left_out);
        assert!(units("out.bin") == units("expected.bin"), "{line}");
    }
}

#[test]
fn the_bitrate_uses_the_true_frame_rate_and_the_intra_period_follows_it() {
    let lab = Lab::new();
    let mut rates = Vec::new();
    for (rate, period) in [
        (Ratio(30, 1), 32),
        (Ratio(30000, 1001), 32),
        (Ratio(20, 1), 32),
        (Ratio(24, 1), 32),
        (Ratio(50, 1), 64),
        (Ratio(60, 1), 64),
        (Ratio(100, 1), 96),
    ] {
        lab.write("clip.y4m", y4m(Format { rate, ..format(48, 40) }, 1));
        let summary = lab.ok("sklt encode clip.y4m -o out.bin --log out.log");
        rates.push(summary.split(' ').nth(3).unwrap().parse::<f64>().unwrap());
        assert!(lab.text("out.log").contains(&format!("{:<39}: {period}\n", "Intra period")));
    }
    assert!((rates[0] / rates[1] - 1.001).abs() < 1e-5, "{rates:?}");
}

#[test]
fn hms_own_command_line_works_and_frames_means_what_f_means() {
    let lab = Lab::new();
    lab.write("long.y4m", y4m(format(48, 40), 8));
    lab.write("long.yuv", frames(format(48, 40), 8).concat());
    lab.write("short.y4m", y4m(format(48, 40), 2));
    lab.write("ra.cfg", sklt_hm::configuration("randomaccess_main").unwrap());
    let encoder = "sklt hm encoder -c ra.cfg -i long.yuv -wdt 48 -hgt 40 -fr 25 -f 2 -q 27 --Level=6.2 -b hm.bin -o hm.yuv";
    for (option, set) in [("", "hevc"), ("--transform iv", "IV"), ("--Transform=lean", "lean")] {
        assert!(
            lab.ok(&format!("{encoder} {option}"))
                .contains(&format!("{:<39}: {set}\n", "Transform set"))
        );
        lab.ok(&format!(
            "sklt encode long.y4m --frames 2 --qp 27 --transform {set} -o ours.bin --recon ours.yuv"
        ));
        lab.ok("sklt hm decoder -b hm.bin -o decoded.yuv");
        assert!(
            lab.read("ours.yuv") == lab.read("hm.yuv")
                && lab.read("decoded.yuv") == lab.read("hm.yuv")
        );
    }
    // The temporal filter reads past the last coded frame, so a shorter file gives other pictures.
    lab.ok("sklt encode short.y4m --qp 27 --transform lean -o ours.bin --recon ours.yuv");
    assert!(lab.read("ours.yuv") != lab.read("hm.yuv"));
    lab.refuses(1, "sklt hm decoder -b hm.bin --Transform=IV", "made with the set lean");
    lab.refuses(
        1,
        &format!("{encoder} --Transform=IV --SEIDecodedPictureHash=0"),
        "cannot be honoured",
    );
    lab.refuses(1, &format!("{encoder} --Transform=IV --ExtendedPrecision=1"), "Extended");
    lab.refuses(1, &format!("{encoder} --Transform=V"), "no transform set");
}

#[test]
fn a_stream_decodes_from_a_later_random_access_point_and_after_another_stream() {
    let lab = Lab::new();
    lab.ok("sklt encode clip.y4m --config ai -o a.bin --recon a.yuv && sklt encode clip.y4m --transform hevc -o b.bin --recon b.yuv");
    let stream = lab.read("a.bin");
    let last_parameter_sets =
        stream.windows(6).rposition(|bytes| bytes == [0, 0, 0, 1, 0x40, 1]).unwrap();
    lab.write("late.bin", &stream[last_parameter_sets..]);
    lab.ok("sklt decode late.bin -o late.yuv && cat a.bin b.bin > joined.bin && sklt decode joined.bin -o joined.yuv");
    assert!(lab.read("late.yuv") == lab.read("a.yuv")[2 * 2880..]);
    assert!(lab.read("joined.yuv") == [lab.read("a.yuv"), lab.read("b.yuv")].concat());
}

#[test]
fn a_file_that_spells_out_group_iv_equals_it_and_is_not_needed_to_decode() {
    let lab = Lab::new();
    let matrices = lab.json("sklt transforms show IV");
    let line =
        |matrix: &serde_json::Value| format!("size{} = {}\n", matrix["size"], matrix["rows"]);
    for bit_depth in [8, 12] {
        lab.write(
            "iv.toml",
            matrices["matrices"].as_array().unwrap().iter().map(line).collect::<String>(),
        );
        lab.write("clip.y4m", y4m(Format { bit_depth, ..format(64, 64) }, 3));
        lab.ok("sklt encode clip.y4m --transform IV -o iv.bin --recon iv.yuv && sklt encode clip.y4m --transform iv.toml -o mine.bin");
        lab.ok("rm iv.toml && sklt decode mine.bin -o mine.yuv");
        assert!(
            lab.read("mine.yuv") == lab.read("iv.yuv")
                && lab.read("mine.bin").len() > lab.read("iv.bin").len() + 2000
        );
    }
}

#[test]
fn hms_options_work_in_both_spellings_and_the_last_one_wins() {
    let lab = Lab::new();
    lab.write("long.y4m", y4m(format(48, 40), 8));
    lab.write(
        "more.cfg",
        "QP : 5 # gives way to --qp\nSearchRange : 8\nFrameSkip : 1\nTemporalFilter : 0\n",
    );
    lab.ok("sklt encode long.y4m -o long.bin -- --FrameSkip=1 --TemporalSubsampleRatio=2 --SearchRange=8 --TemporalFilter=0");
    lab.ok("sklt encode long.y4m -o short.bin --recon short.y4m --log short.log -- -fs 3 -ts 2 -sr 16 -c more.cfg");
    assert!(
        lab.read("short.bin") == lab.read("long.bin")
            && lab.text("short.log").contains("1 - 4 (4 frames)")
    );
    assert!(lab.read("short.y4m").starts_with(b"YUV4MPEG2 W48 H40 F25:2 "));
}
