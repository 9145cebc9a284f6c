//! `run` and `report`: the right figures, and no work lost or done twice.

use crate::common::{Lab, format, frames, wait_until, y4m};
use std::time::Duration;

const RUN: &str = "sklt run clip.y4m --transform IV --config ai,ldb";

#[test]
fn a_run_prints_the_table_writes_the_page_and_agrees_with_bd_on_its_logs() {
    let lab = Lab::new();
    let printed = lab.ok(&format!("{RUN} --out results"));
    assert!(
        ["BD-PSNR", "BD-rate", "LD-B", "Average", "results/report.html"]
            .iter()
            .all(|part| printed.contains(part)),
        "{printed}"
    );
    assert_eq!(
        lab.list("results"),
        [".sklt-lock", "experiment.json", "jobs", "plots", "report.html"]
    );
    assert_eq!(
        Vec::from_iter(
            lab.list("results/plots").into_iter().filter(|name| !name.starts_with("crop-"))
        ),
        ["cost", "gap-clip-ai", "gap-clip-ldb", "rd-clip-ai", "rd-clip-ldb"]
            .map(|stem| ["svg", "tex"].map(|ending| format!("{stem}.{ending}")))
            .concat()
    );
    let page = lab.text("results/report.html");
    assert!(
        page.matches("data:image/png").count() == 4
            && page.contains("CPU time")
            && page.contains("Pareto front")
            && !page.contains("href")
    );
    let report = lab.json("sklt report results");
    assert!(report["results"][0]["bd_psnr"]["y"].as_f64().unwrap() < -0.05);
    assert!(
        report["costs"][0]["share"] == 1.0
            && report["costs"][1]["share"]
                .as_f64()
                .is_some_and(|share| (0.6..0.9).contains(&share))
    );
    let mut from_logs =
        lab.json("sklt bd --anchor results/jobs/*-hevc-* --test results/jobs/*-IV-*");
    for at in 0..2 {
        // Only the decoder's logs have these.
        from_logs["results"][at]["time_ratio"]["decoder"] =
            report["results"][at]["time_ratio"]["decoder"].clone();
        for key in ["block_use", "intra_4x4_share"] {
            from_logs["results"][at][key] = report["results"][at][key].clone();
        }
    }
    assert_eq!(report["results"], from_logs["results"]);
    lab.ok("mv results moved && sklt report moved -o table.tex");
    assert!(report == lab.json("sklt report moved") && lab.text("table.tex").contains("\\toprule"));
}

#[test]
fn only_what_is_missing_is_encoded() {
    let lab = Lab::new();
    let run = |arguments: &str, expected: &str| {
        assert!(
            lab.ok(&format!("sklt run --out results --config ai {arguments}")).contains(expected),
            "{arguments}"
        )
    };
    run("clip.y4m --transform IV", "0 done, 8 to encode");
    run("clip.y4m --transform 4,hevc", "8 done, 0 to encode");
    run("clip.y4m --transform lean", "4 done, 4 to encode");
    assert_eq!(lab.json("sklt report results")["results"].as_array().unwrap().len(), 2);
    run("- --transform IV < clip.y4m", "8 done, 0 to encode");
    run("clip.y4m --transform IV -- --RDOQ=0", "0 done, 8 to encode");

    let mut clip = lab.read("clip.y4m");
    *clip.last_mut().unwrap() ^= 1;
    lab.write("clip.y4m", clip);
    run("clip.y4m --transform IV", "0 done, 8 to encode");
    let results = lab.json("sklt report results")["results"].clone();
    assert!(
        results.as_array().unwrap().iter().all(|result| result["transform"] == "IV"),
        "the stale set is still reported"
    );

    for (size8, expected) in [
        ("t8.1", "4 done, 4 to encode"),
        ("t8.2", "4 done, 4 to encode"),
        ("t8.1", "8 done, 0 to encode"),
    ] {
        lab.write(
            "mine.toml",
            format!("size4 = 'dct'\nsize8 = '{size8}'\nsize16 = 'dct'\nsize32 = 'dct'"),
        );
        run("clip.y4m --transform mine.toml", expected);
    }
}

#[test]
fn a_half_done_folder_is_reported_and_then_finished() {
    let lab = Lab::new();
    lab.ok(&format!("{RUN} --out results"));
    let whole = lab.figures("results");
    lab.ok("rm -r results/jobs/ldb-IV-qp27-* && for stream in results/jobs/ldb-IV-qp37-*/stream.bin; do : > \"$stream\"; done");
    let half = lab.figures("results");
    assert!(
        half["results"][0] == whole["results"][0] && half["results"][1]["bd_psnr"]["y"].is_null()
    );
    assert_eq!(
        half["results"][1]["reason"],
        "IV is not encoded yet at QP 27; IV has a damaged log or stream at QP 37"
    );
    assert!(
        lab.ok(&format!("{RUN} --out results --dry-run")).matches("to do  ldb-IV").count() == 2
    );
    assert!(
        lab.ok(&format!("{RUN} --out results")).contains("14 done, 2 to encode")
            && lab.figures("results") == whole
    );
}

/// Whether any process has this folder in its command line.
fn is_in_use(lab: &Lab) -> bool {
    let name = lab.path("").file_name().unwrap().to_str().unwrap().to_owned();
    let processes = std::fs::read_dir("/proc").into_iter().flatten().flatten();
    processes
        .filter_map(|process| std::fs::read(process.path().join("cmdline")).ok())
        .any(|line| String::from_utf8_lossy(&line).contains(&name))
}

#[test]
fn a_run_killed_twenty_times_ends_as_an_unbroken_one() {
    let lab = Lab::new();
    let run = "sklt run clip.y4m --jobs 2 --out";
    lab.ok(&format!("{run} unbroken"));
    let mut random = fastrand::Rng::with_seed(1);
    for kill in 0..20 {
        let mut child = lab.spawn(&format!("{run} broken"));
        // Paced by the work done, so that the kills fall inside the run on any machine.
        wait_until("the run gets on", || lab.list("broken/jobs").len() >= 3 * kill);
        std::thread::sleep(Duration::from_micros(random.u64(..30_000)));
        child.kill().unwrap();
        child.wait().unwrap();
    }
    lab.ok(&format!("{run} broken"));
    assert!(
        lab.streams("broken") == lab.streams("unbroken")
            && lab.figures("broken") == lab.figures("unbroken")
    );
    assert!(
        lab.ok(&format!("{run} broken")).contains("80 done, 0 to encode")
            && !lab.path("broken/.sklt-work").exists()
    );
}

#[test]
fn no_encoder_outlives_a_signal() {
    let lab = Lab::new();
    // Far longer than the wait below.
    lab.write("long.y4m", y4m(format(64, 64), 4000));
    for (signal, status) in [("INT", Some(1)), ("TERM", Some(1)), ("KILL", None)] {
        let mut child =
            lab.spawn("sklt run long.y4m --out results --config ldb --qp 0 -- --FastSearch=0");
        wait_until("HM runs", || is_in_use(&lab) || !cfg!(target_os = "linux"));
        lab.ok(&format!("kill -{signal} {}", child.id()));
        assert_eq!(child.wait().unwrap().code(), status);
        wait_until("HM is gone", || !is_in_use(&lab));
        assert!(
            lab.list("results/jobs").is_empty()
                && (status.is_none() || !lab.path("results/.sklt-work").exists())
        );
    }
}

#[test]
fn a_full_disk_fails_jobs_and_spoils_nothing() {
    let lab = Lab::new();
    lab.ok(&format!("{RUN} --out unbroken"));
    // `ulimit -f` counts blocks of 512 bytes in some shells and of 1024 in others, so one is measured.
    lab.ends_with(1, "trap '' XFSZ; ulimit -f 1; cat clip.y4m > block");
    let block_bytes = lab.read("block").len();
    // Past this limit writes fail, as on a full disk. Ten-bit output is twice the input's size.
    let run = format!("{RUN} --out results -- --InternalBitDepth=10 --Profile=main10");
    for kibibytes in [2, 6, 10, 15] {
        let blocks = kibibytes * 1024 / block_bytes;
        lab.ends_with(1, &format!("trap '' XFSZ; ulimit -f {blocks}; {run}"));
        assert!(lab.list("results/jobs").is_empty(), "{kibibytes} KiB");
    }
    lab.ok(&run);
    lab.ok(&run.replace("results", "unbroken"));
    assert!(
        lab.figures("results") == lab.figures("unbroken") && !lab.path("results/failed").exists()
    );
}

#[test]
fn a_failed_job_shows_hms_message_and_the_others_go_on() {
    let lab = Lab::new();
    lab.write(
        "broken.cfg",
        format!("{}\nGOPSize: 3", sklt_hm::configuration("lowdelay_main").unwrap()),
    );
    lab.refuses(
        1,
        "sklt run clip.y4m --transform IV --config broken.cfg,ai --out results",
        "HM says: Error:",
    );
    let report = lab.json("sklt report results");
    assert!(
        report["results"][0]["bd_psnr"]["y"].is_f64()
            && report["results"][1]["reason"].as_str().unwrap().contains("failed at QP 22")
    );
}

#[test]
fn two_runs_share_one_folder() {
    let lab = Lab::new();
    let children = ["I", "IV"].map(|set| {
        lab.spawn(&format!("sklt run clip.y4m --config ai --transform {set} --out shared"))
    });
    assert!(children.into_iter().all(|child| child.wait_with_output().unwrap().status.success()));
    lab.ok("sklt run clip.y4m --config ai --transform I,IV --out alone");
    assert!(
        lab.streams("shared") == lab.streams("alone")
            && lab.json("sklt report shared")["results"].as_array().unwrap().len() == 2
    );
}

#[test]
fn a_plan_finds_its_files_beside_it_and_flags_go_first() {
    let lab = Lab::new();
    lab.write("plans/raw.yuv", frames(format(32, 32), 3).concat());
    lab.write(
        "plans/own.cfg",
        format!("\u{feff}{}", sklt_hm::configuration("intra_main").unwrap().replace('\n', "\r\n")),
    );
    lab.write("plans/mine.toml", "size4 = 'dct'\nsize8.rho = 0.9\nsize16 = 'dct'\nsize32 = 'dct'");
    let plan = "frames = 2\nconfigs = ['own.cfg', 'AI']\ntransforms = ['mine.toml', 4]\nqps = [37, 22]\nhm_options = ['--SAO=0']\n\
                sequences = ['../clip.y4m', { file = 'raw.yuv', name = '=1+1', size = '32x32', rate = 50, frames = 1, configs = ['ldp'] }]";
    lab.write("plans/plan.toml", plan);
    assert_eq!(
        lab.ok("sklt run plans/plan.toml --out results --dry-run --qp 30 --config ai")
            .matches("to do  ")
            .count(),
        6
    );
    assert!(!lab.path("results").exists());
    lab.ok("sklt run plans/plan.toml --out results");
    let results = lab.json("sklt report results --method pchip")["results"].clone();
    let keys: Vec<String> = results
        .as_array()
        .unwrap()
        .iter()
        .map(|r| ["config", "sequence", "transform"].map(|key| r[key].as_str().unwrap()).join(" "))
        .collect();
    assert_eq!(
        keys,
        [
            "ai clip mine",
            "ai clip IV",
            "ldp =1+1 mine",
            "ldp =1+1 IV",
            "own.cfg clip mine",
            "own.cfg clip IV"
        ]
    );
    assert!(results[0]["bd_psnr"]["y"].is_f64() && results[0]["bd_psnr"] == results[4]["bd_psnr"]);
    for (text, expected) in [
        ("version = 2\nnew = 1", "newer sklt"),
        ("sequence = ['a']", "unknown field `sequence`"),
        ("frames = 1", "names no video"),
    ] {
        lab.write("bad.toml", text);
        lab.refuses(1, "sklt run bad.toml --out results", expected);
    }
}

#[test]
fn the_papers_plan_names_all_missing_videos_and_then_has_500_jobs() {
    let lab = Lab::new();
    let plan =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/sequences/paper.toml"))
            .unwrap();
    lab.write("paper.toml", &plan);
    assert_eq!(
        lab.ends_with(1, "sklt run paper.toml --out results")
            .matches("it is missing; get it from")
            .count(),
        7
    );
    for (index, file) in plan.lines().filter_map(|line| line.strip_prefix("file = ")).enumerate() {
        lab.write(file.trim_matches('"'), y4m(format(8 + 2 * index as u32, 8), 100));
    }
    let listing = lab.ok("sklt run paper.toml --out results --dry-run");
    assert!(
        listing.contains("500 jobs, 500 to do")
            && listing.lines().next().unwrap().contains("Foreman"),
        "the largest comes first"
    );
}
