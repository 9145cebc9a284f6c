//! The common test conditions: the intra period, and the options that the manual lists for them.

use crate::common::{Lab, format, y4m};
use sklt_sequences::{Format, Ratio};

fn with_samples(folder: &str) -> Lab {
    let lab = Lab::new();
    let samples = format!("{}/tests/released/{folder}/.", env!("CARGO_MANIFEST_DIR"));
    assert!(lab.command("cp -R \"$0\" .").arg(samples).status().unwrap().success());
    lab
}

#[test]
fn the_intra_period_is_the_multiple_of_32_nearest_to_the_frame_rate() {
    let lab = Lab::new();
    for (rate, config, period) in [
        (Ratio(15, 1), "ra", 32),
        (Ratio(40, 1), "ra-rt", 32),
        (Ratio(48000, 1001), "ra", 64),
        (Ratio(75, 1), "ra", 64),
        (Ratio(110, 1), "ra", 96),
        (Ratio(120000, 1001), "ra", 128),
        (Ratio(50, 1), "ra2013", 48),
        (Ratio(50, 1), "ra -- -ip 16", 16),
        (Ratio(50, 1), "ldb", -1),
    ] {
        lab.write("v.y4m", y4m(Format { rate, ..format(16, 16) }, 1));
        lab.ok(&format!("sklt encode v.y4m -o v.bin --log v.log --config {config}"));
        let line = format!("{:<39}: {period}\n", "Intra period");
        assert!(lab.text("v.log").contains(&line), "{rate}, {config}");
    }
}

/// Stored folders have these identities. Their jobs would be encoded again if one changed.
#[test]
fn jobs_whose_intra_period_did_not_change_keep_their_identities() {
    let lab = Lab::new();
    lab.write("ramp.yuv", Vec::from_iter((0..128u8).cycle().take(768)));
    for (rate, config, id) in [
        (25, "ra", "ra-hevc-qp30-e16265fc81eef50b7ee8"),
        (100, "ra", "ra-hevc-qp30-411f026442b580b83df7"),
        (60, "ra-rt", "ra_rt-hevc-qp30-aa8f28c92008c37f6cb7"),
        (50, "ra2013", "ra2013-hevc-qp30-5ae0ca6f76612fd422f4"),
        (20, "ra2013", "ra2013-hevc-qp30-390dbfe6268b53c779be"),
        (50, "ldb", "ldb-hevc-qp30-8baf8ada9884716688bf"),
        (50, "ra -- --IntraPeriod=48", "ra-hevc-qp30-24dd58171443234d5558"),
    ] {
        let listing = lab.ok(&format!(
            "sklt run ramp.yuv --size 16x16 --rate {rate} --out r --dry-run --transform hevc --qp 30 --config {config}"
        ));
        assert!(listing.contains(id), "{listing}");
    }
}

#[test]
fn a_folder_with_the_former_period_keeps_its_figures_and_a_run_says_why_it_encodes_again() {
    let lab = with_samples("5/period48");
    let figure = &lab.json("sklt report folder --method pchip")["results"][0]["bd_psnr"]["y"];
    assert!((figure.as_f64().unwrap() + 0.622_523_427_3).abs() < 1e-9);
    let run = "sklt run clip50.y4m --config ra --transform IV --qp 22,32 --out";
    let why = "note: clip50 in ra is encoded again, because the intra period is now 64, as in the common test conditions, and the folder's jobs have 48\n";
    assert!(lab.ok(&format!("{run} folder --dry-run")).contains(why));
    let told = lab.ok(&format!("{run} folder"));
    assert!(told.matches(why).count() == 1 && told.contains("0 done, 4 to encode"), "{told}");
    assert_eq!(lab.list("folder/jobs").len(), 8);
    for folder in ["folder", "new"] {
        assert!(!lab.ok(&format!("{run} {folder}")).contains("encoded again"));
    }
}

#[test]
fn a_sequences_options_follow_the_plans_and_come_before_the_command_lines() {
    let lab = with_samples("5");
    lab.ok("sklt run plan.toml --out planned");
    let flags = "sklt run clip.y4m --frames 2 --config ldp --transform IV --qp 22,32 --out planned";
    let told = lab.ok(&format!("{flags} -- --SAO=0 --TemporalFilter=0 --SAO=1"));
    assert!(told.contains("4 done, 0 to encode"), "{told}");

    lab.write("plans/slides.y4m", y4m(format(32, 24), 3));
    lab.write("plans/screen.cfg", "TemporalFilter : 0\nSearchRange : 12\n");
    lab.write(
        "plans/plan.toml",
        "configs = ['ra']\ntransforms = ['hevc']\nqps = [27]\nhm_options = ['--SearchRange=20']\n\
         sequences = [{ file = 'slides.y4m', hm_options = ['-c', 'screen.cfg'] }, { file = 'slides.y4m', name = 'plain' }]",
    );
    lab.ok("sklt run plans/plan.toml --out both");
    lab.ok("sklt run plans/plan.toml --out overridden -- --SearchRange=7");
    let last_values = |folder: &str| {
        let of_job = |job: &String| {
            let options = lab.text(&format!("{folder}/jobs/{job}/encoder.cfg"));
            let last = |name: &str| options.lines().rev().find_map(|line| line.strip_prefix(name));
            ["TemporalFilter: ", "SearchRange: "].map(|name| last(name).unwrap()).join(" ")
        };
        let mut values = Vec::from_iter(lab.list(&format!("{folder}/jobs")).iter().map(of_job));
        values.sort();
        values
    };
    assert_eq!(last_values("both"), ["0 12", "1 20"]);
    assert_eq!(last_values("overridden"), ["0 7", "1 7"]);
}

#[test]
fn the_manuals_options_give_the_streams_of_hms_files_for_the_test_conditions() {
    let lab = Lab::new();
    lab.write("ten.y4m", y4m(format(32, 24), 10));
    for (config, option, hms_file, before_it) in [
        ("ra", "--TemporalFilter=0", "per-class/classF.cfg", "ra -- -c"),
        ("ai", "--TemporalSubsampleRatio=8", "encoder_intra_main_ctc_subsample.cfg", ""),
        ("ra", "--InternalBitDepth=10", "encoder_randomaccess_main10.cfg", ""),
    ] {
        let file = format!("{}/cfg/{hms_file}", sklt_hm::STOCK_SOURCE);
        lab.write("hm.cfg", std::fs::read(file).unwrap());
        let stream = |config: &str| {
            lab.ok(&format!(
                "sklt encode ten.y4m -o o.bin --transform hevc --qp 27 --config {config}"
            ));
            lab.read("o.bin")
        };
        let ours = stream(&format!("{config} -- {option}"));
        assert!(
            ours == stream(&format!("{before_it} hm.cfg")) && ours != stream(config),
            "{option}"
        );
    }
}
