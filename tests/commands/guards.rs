//! No reader passes over what could change a figure. The logs here are HM's own.

use crate::common::{Lab, format, frames};
use sklt_sequences::{Chroma, Format};

const HADAMARD: &str =
    "++++++++\n+-+-+-+-\n++--++--\n+--++--+\n++++----\n+-+--+-+\n++----++\n+--+-++-\n";

/// Two logs of `sklt hm encoder` in this folder.
fn encode(lab: &Lab, folder: &str, options: &str) {
    lab.ok(&format!(
        "mkdir {folder} && for qp in 22 37; do sklt hm encoder -c ai.cfg -i clip.yuv -wdt 32 -hgt 32 -fr 25 -f 2 -q $qp --Level=4 -b o.bin -o '' {options} > {folder}/$qp.log; done"
    ));
}

fn hm_lab() -> Lab {
    let lab = Lab::new();
    // Every second byte is small, so that the file is sound at 10 bits too.
    lab.write(
        "clip.yuv",
        frames(Format { bit_depth: 10, chroma: Chroma::Yuv444, ..format(48, 40) }, 4).concat(),
    );
    lab.write("ai.cfg", sklt_hm::configuration("intra_main_rext").unwrap());
    encode(&lab, "a", "");
    lab
}

#[test]
fn each_guard_fires_on_hms_own_logs_with_and_without_a_prefix() {
    let lab = hm_lab();
    let bd = |test: &str| format!("sklt bd --method pchip --anchor a --test {test}");
    for (index, (options, words)) in [
        ("--InputChromaFormat=444", "different formats (4:2:0 and 4:4:4)"),
        ("--ChromaFormatIDC=444", "different coded formats (4:2:0 and 4:4:4)"),
        ("-wdt 40", "different formats (32x32 and 40x32)"),
        ("-fr 30", "different formats (25 Hz and 30 Hz)"),
        ("-fs 1", "different frame ranges (from frame 0 and from frame 1)"),
        ("-f 3", "different frame counts (2 and 3)"),
        ("--InputBitDepth=10", "different formats (8-bit input and 10-bit input)"),
        ("-q 30", "two runs at QP 30"),
    ]
    .into_iter()
    .enumerate()
    {
        encode(&lab, &format!("t{index}"), options);
        lab.refuses(1, &bd(&format!("t{index}")), words);
        for prefix in ["0: ", "[2026-01-02 10:11:12.5] ", "node7|"] {
            lab.ok(&format!("mkdir -p p && for qp in 22 37; do sed 's/^/{prefix}/' t{index}/$qp.log > p/$qp.log; done"));
            lab.refuses(1, &bd("p"), words);
        }
    }
    encode(&lab, "same", "--RDOQ=0");
    assert!(!lab.ok(&bd("same")).contains("[1]"));
    lab.ok("for log in same/*; do sed -n '/^SUMMARY/,$p' $log > new && mv new $log || exit; done");
    assert!(
        lab.ok(&bd("same")).contains("so they were not compared: size, frame rate, first frame")
    );
}

#[test]
fn two_configurations_are_compared_only_on_purpose() {
    let lab = hm_lab();
    lab.write("ldp.cfg", sklt_hm::configuration("lowdelay_P_main").unwrap());
    encode(&lab, "t", "-c ldp.cfg --Profile=main-RExt -q $qp");
    let bd = "sklt bd --method pchip --anchor a --test t";
    lab.refuses(1, bd, "--ignore config");
    assert!(
        lab.ok(&format!("{bd} --ignore config"))
            .contains("the anchor's AI is compared with the test's LD-P")
    );
}

#[test]
fn vvencs_frame_index_is_a_count_and_its_nan_an_exact_plane() {
    let lab = Lab::new();
    for (folder, skip) in [("a", ""), ("t", "skip 4 frames")] {
        for (qp, rate, psnr) in [(22, 900, 41), (37, 100, 33)] {
            lab.write(&format!("{folder}/{qp}.log"), format!(
                "VVenC, the encoder\nvvenc [info]: Real Format : 64x64 yuv420p 30 Hz\nvvenc [info]: Frames : encode 1 frames {skip}\nvvenc [verbose]: Frame index : 1 frames\nPOC 0 ( I-SLICE, QP {qp}) 8 bits [Y {psnr} dB U inf dB V inf dB]\nvvenc [info]: Total Frames | Bitrate Y-PSNR U-PSNR V-PSNR Y-Lossless U-Lossless V-Lossless\nvvenc [info]: 1 a {rate} {psnr} -nan -nan 0 1 1\n"
            ));
        }
    }
    lab.refuses(1, "sklt bd --anchor a --test t", "from frame 0 and from frame 4");
    let report: serde_json::Value = serde_json::from_slice(
        &lab.run("sklt bd --method pchip --anchor a --test a --format json").stdout,
    )
    .unwrap();
    assert!(
        report["results"][0]["bd_psnr"]["y"] == 0.0
            && report["results"][0]["bd_psnr"]["u"].is_null()
    );
    lab.write("other/1.log", "Input: a.yuv, output: o.bin\n Processed 9 frames, 800 bits AVG PSNR Y 40.1\n Bitrate: 0.9 Mbps\n");
    lab.refuses(1, "sklt bd --anchor a --test other", "for another encoder's logs");
}

#[test]
fn hm_refuses_samples_above_the_stated_depth() {
    let lab = hm_lab();
    lab.write("clip.yuv", 512u16.to_le_bytes().repeat(1536));
    lab.refuses(1, "sklt hm encoder -c ai.cfg -i clip.yuv -wdt 32 -hgt 32 -fr 25 -f 1 --Level=4 -b o.bin --InputBitDepth=9", "does not fit 9 bits");
}

#[test]
fn the_format_is_told_with_its_sources_and_the_profile_follows_the_internal_depth() {
    let lab = Lab::new();
    lab.write("c_48x40.yuv", frames(format(48, 40), 1).concat());
    for command in ["encode -o o.bin", "run --out r --dry-run"] {
        let told = lab.ok(&format!("sklt {command} c_48x40.yuv --rate 50"));
        assert!(told.contains("48x40 (from its name), 4:2:0 (by default), 8 bits (by default), 50:1 frames per second (as given)"), "{told}");
    }
    for (depth, profile) in [(10, "main10"), (12, "main-RExt")] {
        let encode =
            |file: &str| format!("sklt encode clip.y4m -o {file} -- --InternalBitDepth={depth}");
        lab.ok(&format!("{} && {} --Profile={profile}", encode("chosen.bin"), encode("given.bin")));
        assert!(lab.read("chosen.bin") == lab.read("given.bin"));
    }
}

#[test]
fn rows_out_of_order_unread_code_and_shared_names_are_told() {
    let lab = Lab::new();
    lab.write("a/t.txt", HADAMARD);
    let rows: Vec<&str> = HADAMARD.lines().collect();
    lab.write("b/t.txt", [1, 5, 7, 3, 4, 8, 6, 2].map(|row| rows[row - 1]).join("\n"));
    for command in
        ["transforms metrics", "transforms show", "run clip.y4m --out r --dry-run --transform"]
    {
        assert!(
            lab.ok(&format!("sklt {command} a/t.txt"))
                .contains("the order to use is 1, 5, 7, 3, 4, 8, 6, 2")
        );
        assert!(!lab.ok(&format!("sklt {command} b/t.txt")).contains("warning"));
    }
    for command in ["transforms metrics", "run clip.y4m --out r --dry-run --transform"] {
        let printed =
            String::from_utf8(lab.run(&format!("sklt {command} a/t.txt,b/t.txt")).stdout).unwrap();
        assert!(printed.contains("a/t.txt") && printed.contains("b/t.txt"), "{printed}");
    }
    lab.write("m.m", "T = [1 1 1 1; 2 1 -1 -2; 1 -1 -1 1; 1 -2 2 -1];\nT(2,:) = -T(2,:);\n");
    assert!(lab.ok("sklt transforms show m.m").contains("\"T(2,:) = -T(2,:);\" is not run"));
}

#[test]
fn any_name_gives_sound_svg_and_latex_that_names_its_engine() {
    let lab = Lab::new();
    for (name, needs_another) in [("Δ\u{fffe}", true), ("Café", false)] {
        lab.write("a.csv", format!("Sequence,kbps,PSNR\n{name},100,30\n{name},200,33\n"));
        let told = lab.ok("cp a.csv t.csv && rm -rf p && sklt bd --method pchip --anchor a.csv --test t.csv -o x.tex --plots p");
        assert_eq!(
            [told.contains("lualatex"), lab.text("x.tex").starts_with("% !TeX program = lualatex")],
            [needs_another; 2]
        );
        assert!(!lab.ok("cat p/*.svg").contains('\u{fffe}'));
    }
}
