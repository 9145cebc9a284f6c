//! What a stream tells a player, and what the codec says when its machine or its settings fall short.

use crate::common::{Lab, format, y4m};
use sklt_sequences::{Chroma, FRAME_MARKER, Format, Range, Ratio, Siting, header};

/// Players do not read sklt's messages in NAL units of this type.
const PREFIX_SEI: u8 = 39;

/// `general_level_idc` in the VPS and in the SPS.
fn levels(stream: &[u8]) -> [u8; 2] {
    let payload: Vec<u8> = (0..stream.len())
        .filter(|&at| !stream[..=at].ends_with(&[0, 0, 3]))
        .map(|at| stream[at])
        .collect();
    [(0x40, 20), (0x42, 17)].map(|(header, offset)| {
        payload[payload.windows(4).position(|start| start == [0, 0, 1, header]).unwrap() + offset]
    })
}

#[test]
fn a_stream_carries_its_rate_aspect_and_range_and_keeps_the_figures_of_run() {
    let lab = Lab::new();
    let video = Format {
        rate: Ratio(60000, 1001),
        aspect: Ratio(8, 6),
        range: Range::Full,
        ..format(48, 40)
    };
    lab.write("v.y4m", y4m(video, 2));
    let told = lab.ok("sklt encode v.y4m -o v.bin --transform hevc --config ldb --qp 30");
    lab.write("bare.bin", crate::common::without_units(&lab.read("v.bin"), &[PREFIX_SEI]));
    let shown = lab.ok("sklt decode bare.bin -o bare.y4m && head -1 bare.y4m");
    assert!(shown.contains("F60000:1001 Ip A4:3") && shown.contains("XCOLORRANGE=FULL"), "{shown}");
    lab.ok("sklt run v.y4m --transform wht --config ldb --qp 30 --out r");
    let kbps =
        lab.json("sklt report r")["results"][0]["points"]["anchor"][0]["kbps"].as_f64().unwrap();
    assert!(
        told.contains(&format!("{kbps:.4} kbit/s")) && !told.contains("not standard"),
        "{told}"
    );
    assert!(lab.ok("sklt encode v.y4m -o v.bin --config ai").contains("not standard"));
}

#[test]
fn a_stream_names_the_least_level_that_it_fits() {
    let lab = Lab::new();
    let level = |rate, options: &str| {
        lab.write("v.y4m", y4m(Format { rate: Ratio(rate, 1), ..format(64, 64) }, 1));
        let told = lab.ok(&format!("sklt encode v.y4m -o v.bin --transform hevc --config ai {options} && sklt decode v.bin -o v.yuv"));
        (levels(&lab.read("v.bin")), told.contains("fits no level"))
    };
    assert_eq!(level(25, "--qp 51"), ([30; 2], false));
    // Level 1 ends at 552,960 samples and at 128 kbit a second.
    assert_eq!(level(136, "--qp 51"), ([60; 2], false));
    assert_eq!(level(25, "--qp 20"), ([60; 2], false));
    assert_eq!(level(25, "-- --Level=4"), ([120; 2], false));
    assert_eq!(level(400, ""), ([186; 2], true));
}

#[test]
fn a_stream_carries_the_chroma_siting_if_its_input_gives_one() {
    let lab = Lab::new();
    let shown = |input: &str| {
        lab.ok(&format!("sklt encode -o v.bin --transform lite --config ldp-rt {input}"));
        lab.write("bare.bin", crate::common::without_units(&lab.read("v.bin"), &[PREFIX_SEI]));
        lab.ok("sklt decode bare.bin -o bare.y4m && head -1 bare.y4m")
    };
    for (siting, tag) in
        [(Siting::Mpeg2, "C420mpeg2"), (Siting::Jpeg, "C420jpeg"), (Siting::PalDv, "C420paldv")]
    {
        lab.write("v.y4m", y4m(Format { siting, ..format(24, 32) }, 1));
        assert!(shown("v.y4m").contains(tag), "{tag}");
    }
    let options = "--VuiParametersPresent=1 --ChromaLocInfoPresent=1 --ChromaSampleLocTypeTopField=1 --ChromaSampleLocTypeBottomField=1";
    assert!(shown(&format!("v.y4m -- {options}")).contains("C420jpeg"));
    // A raw file gives no siting, so the stream keeps HEVC's default.
    lab.write("v_24x32_30.yuv", crate::common::frames(format(24, 32), 1).concat());
    assert!(shown("v_24x32_30.yuv").contains("C420mpeg2"));
}

#[test]
fn the_level_holds_the_declared_buffer_and_bit_rate() {
    let lab = Lab::new();
    // HM's tools for 4:2:2 need the profile Main 4:4:4, which has twice the buffer of Main.
    for (chroma, bit_rate, buffer, expected) in [
        (Chroma::Yuv420, 64_000, 350_000, 30),
        (Chroma::Yuv420, 64_000, 5_000_000, 90),
        (Chroma::Yuv420, 6_400_000, 320_000, 93),
        (Chroma::Yuv422, 64_000, 696_000, 30),
        (Chroma::Yuv422, 64_000, 704_000, 60),
    ] {
        lab.write("v.y4m", y4m(Format { chroma, ..format(16, 16) }, 2));
        lab.ok(&format!("sklt encode v.y4m -o v.bin --transform hevc --config ldb -- --RateControl=1 --TargetBitrate={bit_rate} --RCCpbSaturation=1 --RCCpbSize={buffer} --VuiParametersPresent=1 --SEIBufferingPeriod=1 --SEIPictureTiming=1"));
        assert_eq!(levels(&lab.read("v.bin")), [expected; 2], "{chroma}, {bit_rate}, {buffer}");
    }
}

#[test]
fn the_level_follows_the_limits_of_the_profile() {
    let lab = Lab::new();
    let level = |chroma, rate, options: &str, sizes: std::ops::Range<usize>| {
        let video = Format { chroma, rate: Ratio(rate, 1), ..format(64, 64) };
        let mut random = fastrand::Rng::with_seed(7);
        let noise: Vec<u8> = (0..video.frame_bytes()).map(|_| random.u8(..)).collect();
        lab.write("v.y4m", [header(&video).as_bytes(), FRAME_MARKER, &noise].concat());
        lab.ok(&format!(
            "sklt encode v.y4m -o v.bin --transform hevc --config ai --qp 20 {options}"
        ));
        let stream = lab.read("v.bin");
        assert!(sizes.contains(&stream.len()), "{chroma}: {} bytes", stream.len());
        levels(&stream)[1]
    };
    // At level 1, this picture may have 1.5 * 4096 / 2 bytes in Main, and 3 * 4096 / 1 in Main 4:4:4,
    // which is the profile of HM's configuration for 4:2:2.
    assert_eq!(level(Chroma::Yuv420, 2, "", 3_200..8_000), 60);
    assert_eq!(level(Chroma::Yuv422, 2, "", 5_400..10_000), 30);
    // That profile has 32,000 bytes a second there, and its intra profile may have twice as many.
    assert_eq!(level(Chroma::Yuv422, 6, "", 5_400..10_000), 60);
    let high_rate = "-- --IntraConstraintFlag=1 --LowerBitRateConstraintFlag=0";
    assert_eq!(level(Chroma::Yuv422, 6, high_rate, 5_400..10_000), 30);
}

#[test]
fn fields_are_woven_into_frames() {
    let lab = Lab::new();
    lab.write("f.yuv", crate::common::frames(format(48, 48), 2).concat());
    let structure =
        format!("{}/cfg/misc/encoder_lowdelay_main_field_coding.cfg", sklt_hm::STOCK_SOURCE);
    lab.ok(&format!("sklt hm encoder -c '{structure}' -i f.yuv -wdt 48 -hgt 48 -fr 25 -f 2 -b f.bin -o hm.yuv --Level=4 --WarnUnknowParameter=1 --ConformanceWindowMode=1"));
    assert!(lab.ok("sklt decode f.bin -o f.y4m && head -1 f.y4m").contains("W48 H48 "));
    assert!(
        lab.ok("sklt decode f.bin -o ours.yuv && cmp ours.yuv hm.yuv && head -1 f.y4m")
            .contains(" It ")
    );
}

#[test]
fn the_intra_period_is_that_of_the_test_conditions() {
    let lab = Lab::new();
    for (rate, config, period) in [
        (Ratio(24000, 1001), "ra", 32),
        (Ratio(60000, 1001), "ra2013", 64),
        (Ratio(100, 1), "ra2013", 96),
        (Ratio(20, 1), "ra2013", 16),
    ] {
        lab.write("v.y4m", y4m(Format { rate, ..format(16, 16) }, 1));
        let line = lab.ok(&format!("sklt encode v.y4m -o v.bin --config {config} --log v.log >/dev/null 2>&1; grep 'Intra period' v.log"));
        assert!(line.trim().ends_with(&format!(": {period}")), "{rate}: {line}");
    }
}

#[test]
fn older_frame_lines_give_the_same_bits_and_retired_options_name_their_line() {
    let lab = Lab::new();
    let encode = |columns: &str, more: &str| {
        let line = |poc| format!("Frame{poc}: P {poc} 2 {columns} 0.4 0 0 0 1 1 -1 0\n");
        lab.write(
            "my.cfg",
            format!(
                "Profile: main\nQuadtreeTULog2MaxSize: 5\nGOPSize: 2\nIntraPeriod: -1\n{}{}{more}",
                line(1),
                line(2)
            ),
        );
        "sklt encode clip.y4m -o o.bin --transform hevc --config my.cfg"
    };
    assert!(!lab.ok(encode("0 0 0 0", "")).contains("older"));
    let today = lab.read("o.bin");
    for (columns, missing) in [("", "CrQPoffset\n"), ("0 0", "QPOffsetModelScale\n")] {
        assert!(lab.ok(encode(columns, "")).contains(missing) && lab.read("o.bin") == today);
    }
    lab.refuses(1, encode("0", ""), "my.cfg: line 5 does not have the columns");
    lab.refuses(1, encode("", "ALF: 1"), "my.cfg, line 7: HM 18.0 has no option ALF");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_and_too_little_memory_are_named() {
    let lab = Lab::new();
    lab.ok("sklt encode clip.y4m -o s.bin --config ai --recon raw.yuv");
    let encoder = "sklt hm encoder -i raw.yuv -fr 25 -f 1 --IntraPeriod=1 --GOPSize=1 --Profile=main --Level=6.2 --QuadtreeTULog2MaxSize=5";
    for line in [
        "sklt hm decoder -b s.bin -o /dev/full".to_owned(),
        format!("{encoder} -wdt 48 -hgt 40 -b /dev/full"),
        format!("{encoder} -wdt 48 -hgt 40 -b t.bin >/dev/full"),
    ] {
        lab.refuses(1, &line, "No space left");
    }
    lab.refuses(
        1,
        &format!("ulimit -v 300000; {encoder} -wdt 8192 -hgt 4096 -b t.bin"),
        "too little memory",
    );
}

#[test]
fn a_parameter_set_with_larger_transforms_is_refused() {
    let lab = Lab::new();
    lab.ok("sklt encode clip.y4m -o s.bin --transform hevc --config ai --frames 1");
    let stream = lab.read("s.bin");
    let sps = stream.windows(4).position(|start| start == [0, 0, 1, 0x42]).unwrap();
    // The sizes of coding and transform blocks are each 0 and 3 in Exp-Golomb codes. The last becomes 4.
    let bits: String = stream[sps..][..40].iter().map(|byte| format!("{byte:08b}")).collect();
    let last = bits.find("100100100100").unwrap() + 11;
    let mut changed = stream.clone();
    changed[sps + last / 8] |= 0x80 >> (last % 8);
    lab.write("s.bin", changed);
    lab.refuses(1, "sklt hm decoder -b s.bin -o s.yuv", "outside HEVC's 4 to 32 points");
}
