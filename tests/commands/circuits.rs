//! The unified cores and their synthesis, as far as they need no simulator and no Yosys.

use crate::common::Lab;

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
fn each_file_names_its_command_and_its_licence() {
    let lab = Lab::new();
    lab.ok("sklt transforms verilog lite --unified --folded --ram sync --out \"it's\nhere\"");
    for file in lab.list("it's\nhere") {
        let head = format!(
            "// Written by sklt {}, with the command: sklt transforms verilog lite --unified --folded --ram sync --out 'it'\\''s?here'\n// SPDX-License-Identifier: 0BSD\n",
            env!("CARGO_PKG_VERSION")
        );
        assert!(lab.text(&format!("it's\nhere/{file}")).starts_with(&head), "{file}");
    }
    lab.refuses(2, "sklt transforms verilog lite --folded --out rtl", "add --unified");
}

#[test]
fn the_vectors_of_a_stream_must_suit_the_cores() {
    let lab = Lab::new();
    lab.write("large.y4m", crate::common::y4m(crate::common::format(96, 64), 1));
    lab.ok("sklt encode large.y4m -o a.bin --transform hevc --qp 37");
    let verilog = |flags: &str| format!("sklt transforms verilog --unified --out rtl {flags}");
    assert!(
        lab.ok(&verilog("lite --vectors a.bin --blocks 7"))
            .contains("the first 7 transform blocks")
    );
    lab.refuses(1, &verilog("lite --vectors a.bin --bit-depth 10"), "give --bit-depth 8");
    lab.refuses(1, &verilog("hevc+max8 --vectors a.bin"), "give a stream of this set");
    lab.refuses(1, &verilog("lite --vectors clip.y4m"), "clip.y4m");
}

#[test]
fn the_estimate_counts_the_scales_that_adder_bits_leave_out() {
    let sets = Lab::new().json("sklt transforms list hevc sharp slim")["sets"].clone();
    let [hevc, sharp, slim] = [0, 1, 2].map(|at| sets[at]["logic_share"]["both"].as_f64().unwrap());
    assert!(hevc == 1.0 && sharp > 1.0 && slim < 0.5, "{sets}");
}

#[test]
fn a_search_within_a_share_of_the_logic_ends_in_a_set_that_keeps_it() {
    let lab = Lab::new();
    lab.ok("sklt transforms design --logic 0.3 --standard --depth 5,6,7,8 --rho 0.9 --effort 0.01 -o small.toml");
    let shares = lab.json("sklt transforms list small.toml")["sets"][0]["logic_share"].clone();
    let largest = ["forward", "inverse"]
        .map(|side| shares[side].as_f64().unwrap())
        .into_iter()
        .fold(0.0, f64::max);
    assert!((0.27..=0.3).contains(&largest), "{shares}");
    assert!(cores(&lab, "small.toml", "rtl")[0].starts_with("32+16+8+4, 4 "));
    lab.ok("sklt encode clip.y4m --transform small.toml --config ai -o a.bin --recon a.yuv && sklt decode a.bin -o b.yuv && cmp a.yuv b.yuv");
}

#[test]
fn synthesis_names_the_cause_and_the_fix_of_a_failure() {
    let lab = Lab::new();
    let synth =
        format!("PATH=$PWD/bin SKLT_CACHE=cache '{}' transforms synth slim", crate::common::SKLT);
    lab.refuses(1, &synth, "apt install yosys");
    lab.refuses(1, &format!("{synth} --liberty none.lib"), "none.lib: cannot read it");
    lab.refuses(1, &format!("{synth} --liberty clip.y4m"), "no Liberty file");
    lab.refuses(2, &format!("{synth} --liberty a.lib --fpga xc7"), "cannot be used with");
    lab.refuses(2, &format!("{synth} --period 0"), "nanoseconds");
    for (behaviour, message) in
        [("echo 'ERROR: out of luck'; exit 1", "out of luck"), ("echo nothing", "lacks a figure")]
    {
        lab.write(
            "bin/yosys",
            format!("#!/bin/sh\n[ $1 = -V ] && echo Yosys 0.23 && exit\n{behaviour}\n"),
        );
        lab.refuses(1, &format!("chmod +x bin/yosys; {synth} --out kept"), message);
        assert!(lab.text("kept/units/nand2/synthesis.ys").contains("synth "));
    }
}

/// Gives each piece an area of its Verilog's length, and counts its runs.
const YOSYS: &str = r#"#!/bin/sh
[ "$1" = -V ] && echo Yosys 0.23 && exit
[ -f probe.v ] && echo "ABC: UC Berkeley, ABC ${ABC_VERSION:-1}" && exit
echo >> "$RUNS"
[ "$MODE" = slow ] && echo $$ > "$RUNS.pid" && exec sleep 100
[ "$MODE" = no-delay ] || echo "ABC: Delay = 5000.00 ps"
area="Chip area for module x: $(cat ./*.v | wc -c)"
[ -f unit.v ] && area="Chip area for module x: 1"
[ "$MODE" = no-area ] && [ -f half.v ] && area=
printf '\nsklt: the result\n%s\n\nsklt: the result\nChip area for module x: 1\nEnd of script.\n' "$area"
"#;

fn with_yosys() -> (Lab, &'static str) {
    let lab = Lab::new();
    lab.write("bin/yosys", YOSYS);
    lab.ok("chmod +x bin/yosys; mkdir tmp");
    (
        lab,
        "env PATH=\"$PWD/bin:$PATH\" RUNS=\"$PWD/runs\" TMPDIR=\"$PWD/tmp\" SKLT_CACHE=cache sklt transforms synth hevc",
    )
}

#[test]
fn synthesis_counts_the_banks_and_trusts_only_whole_logs() {
    let (lab, synth) = with_yosys();
    lab.write("ps.lib", "library (x) { time_unit : \"10ps\"; cell (a) {} }");
    let synth = format!("{synth} --liberty ps.lib");
    lab.refuses(1, &format!("MODE=no-area {synth}"), "lacks a figure");
    lab.refuses(1, &format!("rm -r cache; MODE=no-delay {synth}"), "printed no delay");
    let first = lab.ok(&format!(
        "rm -r cache; {synth} --out flow -o first.json; cat first.json >&2; wc -l < runs"
    ));
    let forward = &serde_json::from_str::<serde_json::Value>(&lab.text("first.json")).unwrap()["results"]
        [0]["forward"];
    let bank =
        lab.text("flow/hevc/forward-bank/bank.v").splitn(3, '\n').last().unwrap().len() as f64;
    assert_eq!(
        forward["total"].as_f64().unwrap() - forward["logic"].as_f64().unwrap(),
        32.0 * bank,
        "{first}"
    );
    assert!(lab.text("flow/hevc/rtl/clock.sdc").contains("set period 530\n"));

    let runs_of = |line: String| {
        lab.ok(&format!(
            ": > runs; {line} -o again.json 2>/dev/null; cmp first.json again.json && wc -l < runs"
        ))
    };
    assert_eq!(runs_of(synth.clone()).trim(), "0");
    let cut = "f=$(ls cache/synthesis/*.log | head -1); sed '$d' $f > cut; mv cut $f";
    assert_eq!(runs_of(format!("{cut}; {synth}")).trim(), "1");
    assert_ne!(runs_of(format!("ABC_VERSION=2 {synth}")).trim(), "0");
}

#[test]
fn yosys_ends_with_a_killed_sklt_and_outputs_are_checked_first() {
    let (lab, synth) = with_yosys();
    // Not even root can create a file in /proc.
    if std::path::Path::new("/proc/self").exists() {
        for line in [
            format!("{synth} --out /proc"),
            format!("{synth} -o /proc/x.txt"),
            "sklt transforms design --logic 0.5 -o /proc/x.toml".into(),
        ] {
            lab.refuses(1, &line, "cannot write");
        }
    }
    assert!(!lab.path("runs").exists());
    let mut sklt = lab.spawn(&synth.replace("env", "env MODE=slow"));
    crate::common::wait_until("Yosys runs", || lab.path("runs.pid").exists());
    sklt.kill().and_then(|()| sklt.wait()).unwrap();
    crate::common::wait_until("its folder is gone", || lab.list("tmp").is_empty());
    crate::common::wait_until("Yosys has ended", || {
        !lab.run("ps -o stat= -p $(cat runs.pid) | grep -v Z").status.success()
    });
}

#[test]
fn writing_the_cores_again_keeps_a_bank_that_the_user_replaced() {
    let lab = Lab::new();
    let write = "sklt transforms verilog lite+max16 --unified --ram sync --out rtl";
    lab.ok(write);
    assert!(!lab.ok(write).contains("warning"));
    lab.write("rtl/lite_max16_forward_bank.v", "// my SRAM");
    assert!(lab.ok(write).contains("moved to rtl/lite_max16_forward_bank.v.bak"));
    assert_eq!(lab.text("rtl/lite_max16_forward_bank.v.bak"), "// my SRAM");
}
