//! HM's options as people give them: in per-sequence files, from older versions, and in plans.

use crate::common::{Lab, format, frames, y4m};

/// A per-sequence file as a Windows editor saves it, with the count on line 3.
fn weir_file(count: u32) -> String {
    format!(
        "\u{feff}#== Weir ==\r\nSourceHeight:24\r\nFramesToBeEncoded\t: {count} # a comment\r\nSourceWidth:32\r\nFrameSkip:2\r\nFrameRate:24\r\n"
    )
}

/// A folder with `weir.yuv`, which has 8 frames, and its file, which asks for 4 after the first 2.
fn weir_lab() -> Lab {
    let lab = Lab::new();
    lab.write("weir.yuv", frames(format(32, 24), 8).concat());
    lab.write("weir.cfg", weir_file(4));
    lab.write("ldp.cfg", sklt_hm::configuration("lowdelay_P_main").unwrap());
    lab
}

/// What a message tells the user to type: the rest of the line from `start` on.
#[track_caller]
fn advice_from<'a>(message: &'a str, start: &str) -> &'a str {
    let at = message.rfind(start).unwrap_or_else(|| panic!("no {start} in {message}"));
    message[at..].lines().next().unwrap()
}

#[test]
fn a_files_frame_count_gives_way_with_a_note_whose_flag_gives_hms_pictures() {
    let lab = weir_lab();
    let encode = |flags: &str| {
        lab.ok(&format!("sklt encode weir.yuv -o o.bin --recon ours.yuv --transform hevc --config ldp {flags} -- -c weir.cfg"))
    };
    let note = "note: weir.cfg, line 3: FramesToBeEncoded is 4, but sklt takes all 6 frames of weir; --frames 4 sets that count";
    let told = encode("");
    assert!(told.contains(note) && told.contains("o.bin: 6 frames"), "{told}");
    let told = lab.ok("sklt run weir.yuv --out r --config ai,ldp --dry-run -- -c weir.cfg");
    assert_eq!(told.matches(note).count(), 1, "{told}");

    assert!(!encode("--frames 4").contains("FramesToBeEncoded"));
    lab.ok("sed 1d weir.cfg > plain.cfg");
    lab.ok("sklt hm encoder -c ldp.cfg -c plain.cfg -i weir.yuv --Level=4 -b hm.bin -o hm.yuv");
    assert!(lab.read("ours.yuv") == lab.read("hm.yuv"));

    assert!(encode("--frames 1").contains("gives way to --frames"));
    lab.write("weir.cfg", weir_file(600));
    let told = encode("");
    assert!(told.contains("FramesToBeEncoded is 600") && !told.contains("--frames 600"), "{told}");
}

#[test]
fn a_files_qp_gives_way_with_a_note() {
    let lab = Lab::new();
    lab.write("fine.cfg", "SAO : 0\nQP : 19\n");
    let encode = |flags: &str| {
        lab.ok(&format!("sklt encode clip.y4m -o o.bin --config ai {flags} -- -c fine.cfg"))
    };
    assert!(encode("").contains("fine.cfg, line 2: QP is 19, but sklt codes at QP 32"));
    assert!(!encode("--qp 19").contains("fine.cfg"));
}

#[test]
fn each_wrong_way_to_give_a_per_sequence_file_names_one_that_works() {
    let lab = weir_lab();
    lab.write("my files/weir 2.cfg", weir_file(4));
    let encode = "sklt encode weir.yuv -o o.bin --transform hevc";
    for (status, flags, expected) in [
        (1, "", "--config ai -- -c weir.cfg"),
        (1, "--config 'my files/weir 2.cfg'", "--config ai -- -c 'my files/weir 2.cfg'"),
        (2, "--config weir.cfg --config LD-B", "--config ldb -- -c weir.cfg"),
        (2, "--config ldp.cfg --config weir.cfg", "--config ldp.cfg -- -c weir.cfg"),
    ] {
        let message = lab.ends_with(status, &format!("{encode} {flags}"));
        assert_eq!(advice_from(&message, "--config "), expected);
        assert!(lab.ok(&format!("{encode} {expected}")).contains("o.bin: 6 frames"));
    }
    lab.refuses(1, "sklt run weir.yuv --out r --config ai,weir.cfg", "--config ai -- -c weir.cfg");
    lab.refuses(2, &format!("{encode} --config ai --config ra"), "`sklt run` takes several");
}

#[test]
fn a_retired_option_names_a_replacement_that_hm_takes() {
    let lab = weir_lab();
    let hm =
        "sklt hm encoder -c ldp.cfg -i weir.yuv -wdt 32 -hgt 24 -fr 24 -f 1 --Level=4 -b hm.bin";
    for (old, value, new) in [
        ("CroppingMode", 1, "ConformanceWindowMode"),
        ("ConformanceMode", 0, "ConformanceWindowMode"),
        ("ConfLeft", 0, "ConfWinLeft"),
        ("ConfRight", 0, "ConfWinRight"),
        ("ConfTop", 0, "ConfWinTop"),
        ("ConfBottom", 0, "ConfWinBottom"),
        ("CUTransquantBypassFlagValue", 0, "CUTransquantBypassFlagForce"),
    ] {
        let advice = format!("HM 18.0 has retired the option {old}; write {new}\n");
        let encode = "sklt encode clip.y4m -o o.bin --frames 1 -- -sr 8";
        lab.refuses(1, &format!("{encode} --{old}={value}"), &format!("={value}: {advice}"));
        lab.refuses(1, &format!("{hm} --{old}={value}"), &advice);
        lab.write("old.cfg", format!("SAO : 0\n{old} : {value} # old\n"));
        lab.refuses(1, &format!("{hm} -c old.cfg"), &format!("old.cfg, line 2: {advice}"));
        lab.ok(&format!("{encode} --{new}={value}"));
    }
    let told = lab.ok("sklt encode clip.y4m -o o.bin -- --WarnUnknowParameter=1 --ConfTop=0");
    assert!(told.contains("HM skips --ConfTop=0: ") && told.contains("write ConfWinTop"), "{told}");
}

#[test]
fn the_advice_for_the_old_temporal_filter_keeps_low_delay_from_looking_ahead() {
    let lab = Lab::new();
    lab.write("ten.y4m", y4m(format(32, 24), 10));
    let lines = sklt_hm::configuration("lowdelay_main").unwrap().lines();
    let kept = Vec::from_iter(lines.filter(|line| !line.starts_with("TemporalFilterFutureRefs")));
    let encode = "sklt encode ten.y4m -o o.bin --transform hevc --qp 27 --config";
    let stream = |config: &str| {
        lab.ok(&format!("{encode} {config}"));
        lab.read("o.bin")
    };
    let write = |line: &str| lab.write("ld.cfg", format!("{line}\n{}\n", kept.join("\n")));
    let low_delay = stream("ldb");
    write("");
    assert!(stream("ld.cfg") != low_delay, "without the line, the filter reads future frames");

    let message =
        lab.ends_with(1, &format!("{encode} ld.cfg -- --TemporalFilterFutureReference=0"));
    let argument = advice_from(&message, "--TemporalFilterFutureRefs");
    assert!(stream(&format!("ld.cfg -- {argument}")) == low_delay);

    write("TemporalFilterFutureReference   :   0   # no look-ahead");
    let message = lab.ends_with(1, &format!("{encode} ld.cfg"));
    assert!(message.contains("ld.cfg, line 1: "), "{message}");
    write(advice_from(&message, "TemporalFilterFutureRefs"));
    assert!(stream("ld.cfg") == low_delay);

    write("TemporalFilterFutureReference : 1");
    lab.refuses(1, &format!("{encode} ld.cfg"), "write TemporalFilterFutureRefs: 4 for");
}

#[test]
fn no_complaint_names_a_temporary_file_and_a_dry_run_finds_each() {
    let lab = Lab::new();
    lab.write("lists/flat.txt", "no matrix");
    for (options, expected) in [
        ("--RDOQQ=0", "--RDOQQ=0: HM 18.0 has no option RDOQQ"),
        ("-RDOQ 0", "-RDOQ 0: HM 18.0 has no option -RDOQ"),
        ("-sr far", "-sr far: HM 18.0 cannot read the value of -sr"),
        ("--GOPSize=3", "Invalid GOP structure"),
        ("--ScalingList=2 --ScalingListFile=lists/flat.txt", "scaling list file lists/flat.txt"),
    ] {
        for command in ["encode -o o.bin", "run --out r --dry-run"] {
            let told =
                lab.ends_with(1, &format!("sklt {command} clip.y4m --config ldb -- {options}"));
            assert!(told.contains(expected), "{told}");
            assert!(!told.contains(".sklt-") && !told.contains("encoder.cfg"), "{told}");
        }
    }
    // Only one QP, one set or one configuration is at fault here.
    let dry_run = "sklt run clip.y4m --out r --dry-run --transform IV";
    lab.refuses(1, &format!("{dry_run} --config ai --qp=-3,22"), "QP -3: HM says");
    lab.refuses(1, &format!("{dry_run} --config ai -- --SEIDecodedPictureHash=0"), "ai, IV, QP 22");
    lab.refuses(1, &format!("{dry_run} --config ai,ra -- -ts 2"), "clip, ra, ");
    lab.ok(&format!("{dry_run} --config ai -- -ts 2 --SummaryOutFilename=summary.txt"));
    assert_eq!(lab.list(""), ["clip.y4m", "lists"]);
}

#[test]
fn hms_encoder_refuses_y4m_under_any_name_and_still_reads_a_pipe() {
    let lab = weir_lab();
    lab.write("videos/disguised.yuv", y4m(format(32, 24), 4));
    lab.write("input.cfg", "InputPathPrefix : videos\nInputFile : disguised.yuv\nFrameSkip : 1\n");
    let hm = "sklt hm encoder -c ldp.cfg --TemporalFilter=0 -wdt 32 -hgt 24 -fr 24 -f 2 --Level=4";
    for (line, file) in [
        (format!("{hm} -b o.bin -c input.cfg"), "videos/disguised.yuv"),
        (format!("cat videos/disguised.yuv | {hm} -b o.bin -i /dev/stdin"), "/dev/stdin"),
    ] {
        let told = lab.ends_with(1, &line);
        assert!(
            told.contains(&format!("{file} is Y4M")) && told.contains("`sklt encode`"),
            "{told}"
        );
    }
    assert!(lab.ok("sklt encode videos/disguised.yuv -o o.bin").contains("o.bin: 4 frames"));

    // The look at the first bytes must not take them from HM.
    lab.ok(&format!("cat weir.yuv | {hm} -b o.bin -i /dev/stdin -o piped.yuv"));
    lab.ok(&format!("{hm} -b o.bin -i weir.yuv -o file.yuv && cmp piped.yuv file.yuv"));
}
