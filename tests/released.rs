//! What users stored with a release opens in every later one. `released/N` holds samples of format
//! version N, which never change. Their video is cut from the demo clip.

mod common;

use common::Lab;
use sha2::{Digest, Sha256};

fn version_1() -> Lab {
    let lab = Lab::new();
    let samples = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released/1/.");
    assert!(lab.command("cp -R \"$0\" .").arg(samples).status().unwrap().success());
    lab
}

#[test]
fn version_1_streams_decode_to_the_same_pictures() {
    let lab = version_1();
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
    let lab = version_1();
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
    let lab = version_1();
    lab.ok("sklt run plan.toml --out again");
    assert!(lab.streams("again") == lab.streams("folder"));
}
