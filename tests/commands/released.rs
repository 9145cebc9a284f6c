//! What users stored with a release opens in every later one. `released/1` and `2` hold samples of those
//! format versions, `3` of sets with `+std`, `scaled` and `width`, `4` of sets that do less, and `5` of
//! a set with a `base` and of folders with labels, older names and older settings. They never change. Their video is cut from the demo clip.

use crate::common::Lab;
use sha2::{Digest, Sha256};

fn samples(version: u8) -> Lab {
    let lab = Lab::new();
    let samples = format!("{}/tests/released/{version}/.", env!("CARGO_MANIFEST_DIR"));
    assert!(lab.command("cp -R \"$0\" .").arg(samples).status().unwrap().success());
    lab
}

/// All of a stream but its VPS and SPS, in which `encode` gives players the level and the VUI.
fn coded(lab: &Lab, stream: &str) -> Vec<u8> {
    crate::common::without_units(&lab.read(stream), &[32, 33])
}

#[test]
fn version_1_streams_decode_to_the_same_pictures() {
    let lab = samples(1);
    for (stream, digest) in [
        ("IV.bin", "bde0e30e7935d5916a8bbe5df343ca9537953e97a90cfe8891518c0b37c469f4"),
        (
            "folder/jobs/*sample-qp22*/stream.bin",
            "ceb09781841b8b5218e6005957009841b130f6e65bdc9907d3bd02b04f204325",
        ),
    ] {
        lab.ok(&format!("sklt decode {stream} -o out.y4m"));
        assert_eq!(format!("{:x}", Sha256::digest(lab.read("out.y4m"))), digest);
    }
}

#[test]
fn a_version_1_folder_is_reported_and_its_plan_and_set_find_their_jobs_in_it() {
    let lab = samples(1);
    let figure = lab.json("sklt report folder --method pchip")["results"][0]["bd_psnr"]["y"]
        .as_f64()
        .unwrap();
    assert!((figure - 0.336_739_193_98).abs() < 1e-9);
    assert!(lab.ok("sklt run plan.toml --out folder").contains("4 done, 0 to encode"));
    lab.write("folder/experiment.json", "{\"version\": 2}");
    lab.refuses(1, "sklt report folder", "use a newer sklt");
}

/// If this fails, results have changed: raise `CODEC_VERSION`, so that no old job is reused.
#[test]
fn the_same_codec_version_gives_the_same_streams() {
    let lab = samples(1);
    lab.ok("sklt run plan.toml --out again");
    assert!(lab.streams("again") == lab.streams("folder"));
}

#[test]
fn a_version_2_stream_decodes_to_the_same_pictures_and_its_set_gives_it_again() {
    let lab = samples(2);
    lab.ok("sklt decode graphs.bin -o out.y4m");
    assert_eq!(
        format!("{:x}", Sha256::digest(lab.read("out.y4m"))),
        "648e2aecedde3f0dbfbc0d7ef005d588ea4bc99e9df684d6db9fe3e516cda2f8"
    );
    lab.ok("sklt encode clip.y4m -o again.bin --transform set.toml --config ldp --qp 22");
    assert!(coded(&lab, "again.bin") == coded(&lab, "graphs.bin"));
}

#[test]
fn a_users_file_keeps_a_name_that_was_built_in_later() {
    let lab = samples(1);
    let text = "size4 = 'wht4'\nsize8 = 'dct'\nsize16 = 'dct'\nsize32 = 'dct'\n";
    for name in [
        "slim",
        "slim+std",
        "exact",
        "identity",
        "lite",
        "lite16",
        "slim+keep16",
        "dst7-8",
        "swift",
        "sharp",
        "lo",
        "mrdct8",
        "literature",
    ] {
        for (file, text) in [
            (format!("{name}.toml"), text.to_owned()),
            (name.to_owned(), text.to_owned()),
            ("named.toml".to_owned(), format!("name = '{name}'\n{text}")),
        ] {
            lab.write(&file, text);
            assert_eq!(
                lab.json(&format!("sklt transforms show {file}"))["matrices"][0]["name"],
                "wht4",
                "{name} in {file}"
            );
        }
    }
}

#[test]
fn sets_without_scales_and_with_standard_inverses_give_their_streams_again() {
    let lab = samples(3);
    for (set, stream) in
        [("slim", "slim.bin"), ("slim+std", "standard.bin"), ("set.toml", "set.bin")]
    {
        lab.ok(&format!("sklt encode clip.y4m -o again.bin --transform {set} --config ldp --qp 22 --recon ours.yuv"));
        lab.ok(&format!("sklt decode {stream} -o stored.yuv"));
        assert!(
            coded(&lab, "again.bin") == coded(&lab, stream)
                && lab.read("ours.yuv") == lab.read("stored.yuv"),
            "{set}"
        );
    }
    let report = lab.json("sklt report folder --method pchip");
    assert!(report["costs"][1]["transform"] == "set+std" && report["costs"][1]["standard"] == true);
    assert!(lab.ok("sklt run plan.toml --out folder").contains("4 done, 0 to encode"));
}

#[test]
fn sets_that_do_less_give_their_streams_again() {
    let lab = samples(4);
    for (set, stream) in
        [("lite", "lite.bin"), ("set.toml", "set.bin"), ("IV+keep6+max16", "pruned.bin")]
    {
        lab.ok(&format!("sklt encode clip.y4m -o again.bin --transform {set} --config ldp --qp 22 --recon ours.yuv"));
        lab.ok(&format!("sklt decode {stream} -o stored.yuv && cmp ours.yuv stored.yuv"));
        assert!(lab.read("again.bin") == lab.read(stream), "{set}");
    }
    let report = lab.json("sklt report folder --method pchip");
    assert!(report["costs"][1]["standard"] == true && report["results"][0]["class"] == "mine");
    assert!(lab.ok("sklt run plan.toml --out folder").contains("4 done, 0 to encode"));
}

#[test]
fn a_folder_with_an_older_spelling_of_a_set_keeps_its_jobs() {
    let lab = samples(5);
    for set in ["wht+max16+keep4+keep8", "wht+keep4+max16"] {
        let line = format!(
            "sklt run clip.y4m --out spelled --frames 1 --config ai --qp 22,32 --transform {set}"
        );
        assert!(lab.ok(&line).contains("4 done, 0 to encode"));
        let report = lab.json(&format!("sklt report spelled --method pchip --transform {set}"));
        assert!(
            report["results"].as_array().unwrap().len() == 1
                && report["results"][0]["bd_psnr"]["y"].is_f64()
        );
    }
}

#[test]
fn a_set_with_a_base_gives_its_stream_again() {
    let lab = samples(5);
    lab.ok("sklt encode clip.y4m -o again.bin --transform set.toml --config ldp --qp 22 --recon ours.yuv");
    lab.ok("sklt decode set.bin -o stored.yuv && cmp ours.yuv stored.yuv");
    assert!(coded(&lab, "again.bin") == coded(&lab, "set.bin"));
}

#[test]
fn built_in_sets_keep_the_identities_of_their_jobs() {
    let lab = samples(4);
    let sets = sklt_transform::Set::NAMES[..24].join(",");
    let line =
        format!("sklt run clip.y4m --dry-run --out x --config ai --qp 22 --transform {sets}");
    let listed = String::from_utf8(lab.run(&line).stdout).unwrap();
    let jobs = String::from_iter(listed.lines().take(24).map(|line| format!("{line}\n")));
    assert_eq!(
        format!("{:x}", Sha256::digest(jobs)),
        "8d748fd191a93f554a3bfb47e7107d569b7106f74734c76a041a0450146982dd"
    );
}

#[test]
fn a_folder_with_labels_still_names_its_matrices() {
    let lab = samples(5);
    let report = lab.ok("sklt report labelled --method pchip");
    assert!(report.contains("8x8: orth-t8.1;") && report.contains("+13.41"), "{report}");
}
