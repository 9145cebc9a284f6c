//! Bad input gets a clear message and the right status, and nothing is lost.

use crate::common::Lab;

#[test]
fn wrong_calls_end_with_status_2() {
    let lab = Lab::new();
    for (arguments, expected) in [
        ("--transform V", "no transform set \"V\""),
        ("--config fast", "no configuration \"fast\""),
        ("--qp 52", "52"),
        ("--frames 0", "0"),
        ("-- -q 30", "use --qp"),
        ("-- --InputFile=other.yuv", "cannot be used here"),
        ("-- RDOQ=0", "--Name=value"),
    ] {
        lab.refuses(2, &format!("sklt encode clip.y4m -o out.bin {arguments}"), expected);
        lab.refuses(2, &format!("sklt run clip.y4m --out results {arguments}"), expected);
    }
    assert_eq!(lab.list(""), ["clip.y4m"]);
}

#[test]
fn failures_end_with_status_1_and_leave_an_earlier_output_alone() {
    let lab = Lab::new();
    let clip = lab.read("clip.y4m");
    lab.write("cut.y4m", &clip[..clip.len() - 9]);
    lab.write("huge.y4m", "YUV4MPEG2 W1000000 H1000000 F25:1\nFRAME\n");
    lab.write("large.y4m", "YUV4MPEG2 W8192 H4320 F25:1 C444p12\nFRAME\n");
    lab.write("out.bin", "earlier");
    let before = lab.list("");
    for (line, expected) in [
        ("sklt encode absent.y4m -o out.bin", "absent.y4m: No such file"),
        ("sklt encode cut.y4m -o out.bin", "cut.y4m: frame 3 is cut off"),
        ("sklt encode clip.y4m -o out.bin --frames 4", "use --frames 3 or fewer"),
        ("ulimit -v 150000; sklt encode huge.y4m -o out.bin", "the limits are"),
        ("ulimit -v 150000; sklt encode large.y4m -o out.bin", "frame 1 is cut off"),
        ("sklt encode clip.y4m -o out.bin -- --NoSuchOption=1", "has no option NoSuchOption"),
        ("sklt encode clip.y4m -o out.bin -- --InternalBitDepth=16", "HM says"),
        ("sklt encode clip.y4m -o out.bin -- --FieldCoding=1", "progressive"),
        ("sklt encode clip.y4m -o ./clip.y4m", "would overwrite the input"),
        ("sklt encode - -o clip.y4m < clip.y4m", "would overwrite the input"),
        ("sklt encode clip.y4m -o out.bin --recon clip.y4m", "would overwrite the input"),
        ("sklt encode clip.y4m -o out.bin --log out.bin", "two outputs"),
        ("sklt encode clip.y4m -o nowhere/out.bin", "cannot write"),
        ("sklt decode out.bin -o out.bin", "would overwrite the input"),
        ("sklt decode clip.y4m -o out.bin", "does not start like an HEVC bitstream"),
        ("sklt report .", "no experiment.json"),
        ("sklt bd --anchor clip.y4m --test clip.y4m", "no results found"),
        ("SKLT_CPU=sse sklt transforms list", "plain, avx2 or avx512"),
    ] {
        lab.refuses(1, line, expected);
    }
    assert!(
        lab.list("") == before && lab.text("out.bin") == "earlier" && lab.read("clip.y4m") == clip
    );
    assert!(
        lab.ok("sklt encode cut.y4m -o /dev/null --frames 2")
            .contains("warning: cut.y4m: frame 3 is cut off")
    );
}

#[test]
fn a_cut_or_damaged_stream_gives_an_error_or_the_right_pictures() {
    let lab = Lab::new();
    let mut random = fastrand::Rng::with_seed(1);
    for set in ["IV", "hevc"] {
        lab.ok(&format!(
            "sklt encode clip.y4m --transform {set} -o whole.bin --recon whole.yuv --qp 27"
        ));
        let whole = lab.read("whole.bin");
        let unit_starts = (0..whole.len()).filter(|&at| whole[at..].starts_with(&[0, 0, 1]));
        for length in unit_starts
            .chain([0, whole.len() - 1])
            .chain((0..10).map(|_| random.usize(..whole.len())))
        {
            lab.write("cut.bin", &whole[..length]);
            lab.refuses(1, "sklt decode cut.bin -o out.yuv", "cut.bin");
            assert!(!lab.path("out.yuv").exists());
        }
        let mut refused = 0;
        for _ in 0..60 {
            let mut damaged = whole.clone();
            damaged[random.usize(..whole.len())] ^= 1 << random.u8(..8);
            lab.write("damaged.bin", damaged);
            let ended = lab.run("rm -f got.yuv; sklt decode damaged.bin -o got.yuv");
            let told = String::from_utf8_lossy(&ended.stderr);
            assert!(
                ["Assertion", ".cpp", ".sklt-"].iter().all(|word| !told.contains(word)),
                "{told}"
            );
            match ended.status.code() {
                Some(0) => assert!(lab.read("got.yuv") == lab.read("whole.yuv")),
                status => {
                    assert!(status == Some(1) && !lab.path("got.yuv").exists());
                    refused += 1;
                }
            }
        }
        assert!(refused > 40, "{refused}");
    }
}

#[test]
fn a_later_version_of_either_message_is_refused() {
    let lab = Lab::new();
    lab.ok("sklt encode clip.y4m -o whole.bin");
    for uuid in [sklt_hm::sei::SET_UUID, sklt_hm::sei::DESCRIPTION_UUID] {
        let mut stream = lab.read("whole.bin");
        let version = stream.windows(16).position(|bytes| bytes == uuid).unwrap() + 16;
        stream[version] = 9;
        lab.write("later.bin", stream);
        lab.refuses(1, "sklt decode later.bin -o out.y4m", "format version 9");
    }
}

#[test]
fn every_command_has_help_with_an_example_and_hms_licence_is_there() {
    let lab = Lab::new();
    for command in [
        "",
        "demo",
        "encode",
        "decode",
        "run",
        "report",
        "bd",
        "transforms",
        "transforms list",
        "transforms show",
        "transforms search",
        "transforms metrics",
        "residuals",
        "image",
        "hm",
        "licence",
        "completions",
    ] {
        assert!(lab.ok(&format!("sklt {command} --help")).contains("Example"), "{command}");
    }
    assert!(lab.ok("sklt hm encoder --help").contains("--Transform"));
    assert!(lab.ok("sklt licence").contains("ITU/ISO/IEC"));
    assert!(
        ["bash", "zsh", "fish"]
            .iter()
            .all(|shell| lab.ok(&format!("sklt completions {shell}")).contains("dry-run"))
    );
}
