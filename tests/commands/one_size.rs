//! The configurations with one size of luma transform, and the interpolation of a run.

use crate::common::{Lab, format, y4m};
use sklt_bd_rate::internal::job_log;
use sklt_sequences::{Chroma, Format, Ratio};

const SIZES: [usize; 4] = [4, 8, 16, 32];

/// Asserts that the decoder met luma transforms of this size alone, in each of the folder's jobs.
#[track_caller]
fn assert_one_size(lab: &Lab, folder: &str, size: usize, job_count: usize) {
    let jobs = lab.list(&format!("{folder}/jobs"));
    assert_eq!(jobs.len(), job_count);
    for job in jobs {
        let counts =
            job_log::block_use(&lab.read(format!("{folder}/jobs/{job}/decoder.log"))).unwrap();
        assert_eq!(counts.map(|count| count > 0), SIZES.map(|other| other == size), "{job}");
    }
}

#[test]
fn the_anchor_and_every_set_have_one_size_of_luma_transform_at_any_picture_size() {
    let lab = Lab::new();
    lab.write("wide.y4m", y4m(format(70, 34), 2));
    lab.write("dot.y4m", y4m(format(2, 2), 2));
    let deep = Format { chroma: Chroma::Yuv422, bit_depth: 10, ..format(36, 33) };
    lab.write("deep.y4m", y4m(deep, 2));
    for size in SIZES {
        let configs = ["ai", "ra", "ldb", "ldp"].map(|base| format!("{base}-{size}x{size}"));
        lab.ok(&format!(
            "sklt run wide.y4m dot.y4m deep.y4m --config {} --transform IV --qp 12 --out r{size}",
            configs.join(",")
        ));
        assert_one_size(&lab, &format!("r{size}"), size, 3 * 4 * 2);
    }
}

#[test]
fn such_a_configuration_is_its_base_with_the_manuals_options() {
    let lab = Lab::new();
    lab.write("clip.y4m", y4m(Format { rate: Ratio(50, 1), ..format(48, 40) }, 3));
    for (config, base, tree_block, depth, log2) in [
        ("LD-P-4x4", "ldp", 16, 2, 2),
        ("ai-8x8", "ai", 16, 1, 3),
        ("ldb-16x16", "ldb", 32, 1, 4),
        ("ra-32x32", "ra", 64, 1, 5),
    ] {
        let options = format!(
            "-s {tree_block} -h {depth} --QuadtreeTULog2MinSize={log2} --QuadtreeTULog2MaxSize={log2} --QuadtreeTUMaxDepthIntra=1 --QuadtreeTUMaxDepthInter=1 --TransformSkip=0"
        );
        lab.ok(&format!("sklt encode clip.y4m -o named.bin --log named.log --config {config}"));
        lab.ok(&format!("sklt encode clip.y4m -o spelt.bin --config {base} -- {options}"));
        assert!(lab.read("named.bin") == lab.read("spelt.bin"), "{config}");
    }
    assert!(lab.text("named.log").contains(&format!("{:<39}: 64\n", "Intra period")));
    lab.write("ai-8x8", "no option");
    lab.refuses(1, "sklt encode clip.y4m -o o.bin --config ai-8x8", "line 1");
}

#[test]
fn a_set_without_the_size_is_refused_and_one_without_larger_sizes_works() {
    let lab = Lab::new();
    for (set, config) in [("IV+max16", "ai-32x32"), ("hevc+max8", "ldb-16x16")] {
        for command in ["encode -o o.bin", "run --out r"] {
            let line = format!("sklt {command} clip.y4m --transform {set} --config {config}");
            lab.refuses(1, &line, &format!("the set {set} has no transform of"));
        }
    }
    assert_eq!(lab.list(""), ["clip.y4m"]);
    lab.ok("sklt run clip.y4m --config ldb-8x8 --transform IV+max8,hevc+max16 --qp 22 --out r");
    assert_one_size(&lab, "r", 8, 3);
}

#[test]
fn options_that_undo_the_one_size_are_refused_and_others_work() {
    let lab = Lab::new();
    lab.write("large.cfg", "Level : 5.1\n");
    let run = "sklt run clip.y4m --transform IV --qp 22 --config ldp-8x8 --out";
    for option in [
        "QuadtreeTULog2MinSize=2",
        "QuadtreeTULog2MaxSize=4",
        "TransformSkip=1",
        "PCMEnabledFlag=1",
        "TransquantBypassEnableFlag=1",
    ] {
        lab.refuses(1, &format!("{run} r -- --{option}"), "would change that");
    }
    lab.refuses(1, &format!("{run} r -- -c large.cfg"), "end HM's options with --Level=4.1");
    for (folder, options) in [
        ("level", "-c large.cfg --Level=4.1"),
        ("tree", "-c large.cfg --MaxCUSize=32 --MaxPartitionDepth=2"),
        ("tools", "--RDOQ=0 --QuadtreeTUMaxDepthInter=2 --QuadtreeTULog2MaxSize=3"),
    ] {
        lab.ok(&format!("{run} {folder} -- {options}"));
        assert_one_size(&lab, folder, 8, 2);
    }
}

#[test]
fn a_run_reports_with_the_method_that_it_is_given() {
    let lab = Lab::new();
    let run = "sklt run clip.y4m --frames 1 --config ai-8x8 --transform IV --out r";
    let cubic = lab.ok(&format!("{run} --qp 22,37"));
    assert!(cubic.contains("or use --method pchip"), "{cubic}");
    let pchip = lab.ok(&format!("{run} --qp 22,37 --method pchip"));
    let report = String::from_utf8(lab.run("sklt report r --method pchip").stdout).unwrap();
    assert!(pchip.contains("4 done, 0 to encode") && !pchip.contains("no BD figures"), "{pchip}");
    assert!(pchip.starts_with(&report) && !cubic.starts_with(&report), "{cubic}{pchip}");
    assert!(report.contains("AI-8x8"), "{report}");
    assert!(lab.ok(&format!("{run} --qp 22 --method akima --dry-run")).contains("needs two QPs"));
}

#[test]
fn a_figure_is_flagged_if_its_luma_ran_the_anchors_transform() {
    let lab = Lab::new();
    let sets = "IV+intra8=dct,hevc+intra8=t8.1";
    lab.ok(&format!("sklt run clip.y4m --frames 2 --config ai-8x8,ldp-8x8 --qp 22,37 --transform {sets} --method pchip --out r"));
    let report = lab.json("sklt report r --method pchip");
    let rows = report["results"].as_array().unwrap().iter();
    let flagged = rows.filter(|row| row["warnings"].to_string().contains("only its chroma"));
    let places =
        Vec::from_iter(flagged.map(|row| format!("{} {}", row["transform"], row["config"])));
    assert!(
        matches!(&places[..], [place] if place.starts_with("\"IV") && place.ends_with("\"ai-8x8\"")),
        "{places:?}"
    );
}
