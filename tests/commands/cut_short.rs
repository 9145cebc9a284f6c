//! A command that is interrupted, killed or short of room loses nothing and leaves nothing.

use crate::common::{Lab, format, wait_until, y4m};
use std::process::Child;

fn temporary_names(lab: &Lab, folder: &str) -> Vec<String> {
    let is_temporary = |name: &String| name.starts_with(".sklt-") && name != ".sklt-lock";
    lab.list(folder).into_iter().filter(is_temporary).collect()
}

/// Starts an encode of many frames, and returns once HM has opened its files.
fn long_encode(lab: &Lab) -> Child {
    lab.write("long.y4m", y4m(format(56, 48), 900));
    let encode = lab.spawn("sklt encode long.y4m -o take.hevc --log take.txt --qp 8");
    wait_until("HM runs", || lab.run("ls .sklt-*/reconstruction.yuv").status.success());
    encode
}

#[test]
fn only_a_finished_encode_replaces_a_log() {
    let lab = Lab::new();
    lab.ok("sklt encode clip.y4m -o take.hevc --log take.txt --config ldp");
    let whole = lab.text("take.txt");
    let mut encode = long_encode(&lab);
    lab.ok(&format!("kill -TERM {}", encode.id()));
    assert_eq!(encode.wait().unwrap().code(), Some(1));
    assert!(lab.text("take.txt") == whole && temporary_names(&lab, "").is_empty());

    let refused = "sklt encode clip.y4m -o take.hevc --log take.txt -- --InternalBitDepth=16";
    lab.refuses(1, refused, "HM says");
    assert_eq!(lab.text("take.txt"), whole);
    // Where there is no log to lose, that of the failure helps to find its cause.
    lab.refuses(1, &format!("rm take.txt; {refused}"), "HM says");
    assert!(lab.text("take.txt").contains("HM software"));
}

#[test]
fn the_next_command_removes_the_folder_of_a_killed_one_and_no_other() {
    let lab = Lab::new();
    let decode = "sklt decode short.bin -o short.yuv";
    lab.ok("sklt encode clip.y4m -o short.bin --config ai-rt");
    let mut encode = long_encode(&lab);
    let in_use = temporary_names(&lab, "");
    let decoded = lab.run(&format!("kill -STOP {} && {decode}", encode.id()));
    encode.kill().unwrap();
    encode.wait().unwrap();
    assert!(decoded.status.success() && temporary_names(&lab, "") == in_use);
    lab.write(".sklt-remote/owner", "another machine\n");
    lab.ok(decode);
    assert_eq!(temporary_names(&lab, ""), [".sklt-remote"]);
}

#[test]
fn a_file_size_limit_is_named_and_leaves_nothing() {
    let lab = Lab::new();
    lab.ok("sklt encode clip.y4m -o s.bin --config ai-rt && mkdir out");
    lab.write("out/kept.y4m", "earlier");
    for command in [
        "decode s.bin -o out/kept.y4m",
        "encode clip.y4m -o out/s.bin --recon out/kept.y4m",
        "run clip.y4m --out out --config ldp-rt --transform IV",
        "transforms show hevc > listing.txt",
    ] {
        let told = lab.ends_with(1, &format!("ulimit -f 3; sklt {command}"));
        assert!(told.contains("ulimit -f"), "{command}\n{told}");
        assert!(!told.contains(".sklt-") && !told.contains("damaged"), "{command}\n{told}");
        assert!(temporary_names(&lab, "out").is_empty() && lab.text("out/kept.y4m") == "earlier");
    }
}
