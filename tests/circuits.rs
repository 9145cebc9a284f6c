//! The unified cores and their synthesis, as far as they need no simulator and no Yosys.

mod common;

use common::Lab;

/// The words of the forward's and of the inverse's row in the table.
fn cores(lab: &Lab, set: &str, folder: &str) -> Vec<String> {
    let text = lab.ok(&format!("sklt transforms verilog {set} --unified --out {folder}"));
    text.lines()
        .skip(3)
        .take(2)
        .map(|line| line.split_whitespace().skip(1).collect::<Vec<_>>().join(" "))
        .collect()
}

#[test]
fn sizes_share_a_graph_only_where_one_contains_the_other() {
    let lab = Lab::new();
    // Two passes of the 32-point graph and of the DST's.
    assert_eq!(cores(&lab, "hevc", "a"), ["32+16+8+4, 4 1242 0 0 16384 4"; 2]);
    assert!(
        cores(&lab, "sharp", "b").iter().all(|row| row.starts_with("32, 16, 8, 4, 4 824 0 32 "))
    );
    assert_eq!(
        cores(&lab, "slim", "c"),
        ["32+16+8+4, 4 568 0 0 16384 6", "32+16+8+4, 4 568 0 0 16384 8"]
    );
    lab.write("narrow.toml", "size4 = 'dct'\nsize8 = { matrix = 'lo8', width = 16 }\nsize16 = 'double'\nsize32 = 'double'");
    assert!(cores(&lab, "narrow.toml", "d").iter().all(|row| row.starts_with("32+16+8, 4, 4 ")));
    lab.refuses(1, "sklt transforms verilog IV --unified --out a", "other Verilog");
}

#[test]
fn the_estimate_counts_the_scales_that_adder_bits_leave_out() {
    let sets = Lab::new().json("sklt transforms list hevc sharp slim")["sets"].clone();
    let [hevc, sharp, slim] = [0, 1, 2].map(|at| sets[at]["logic_share"]["both"].as_f64().unwrap());
    assert!(hevc == 1.0 && sharp > 1.0 && slim < 0.5, "{sets}");
}

#[test]
fn synthesis_names_the_cause_and_the_fix_of_a_failure() {
    let lab = Lab::new();
    let synth = format!("PATH=$PWD/bin SKLT_CACHE=cache '{}' transforms synth slim", common::SKLT);
    lab.refuses(1, &synth, "apt install yosys");
    lab.refuses(1, &format!("{synth} --liberty none.lib"), "none.lib: cannot read it");
    lab.refuses(1, &format!("{synth} --liberty clip.y4m"), "no Liberty file");
    lab.refuses(2, &format!("{synth} --liberty a.lib --fpga xc7"), "cannot be used with");
    lab.refuses(2, &format!("{synth} --period 0"), "nanoseconds");
    for (behaviour, message) in
        [("echo 'ERROR: out of luck'; exit 1", "out of luck"), ("echo nothing", "printed no area")]
    {
        lab.write(
            "bin/yosys",
            format!("#!/bin/sh\n[ $1 = -V ] && echo Yosys 0.23 && exit\n{behaviour}\n"),
        );
        lab.refuses(1, &format!("chmod +x bin/yosys; {synth} --out kept"), message);
        assert!(lab.text("kept/units/nand2/synthesis.ys").contains("synth "));
    }
}
