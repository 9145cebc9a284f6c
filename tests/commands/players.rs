//! What a stream tells a player, and what the codec says when its machine or its settings fall short.

use crate::common::{Lab, format, y4m};
use sklt_sequences::{Format, Range, Ratio};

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
    let header = lab.ok("sklt decode bare.bin -o bare.y4m && head -1 bare.y4m");
    assert!(
        header.contains("F60000:1001 Ip A4:3") && header.contains("XCOLORRANGE=FULL"),
        "{header}"
    );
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
