//! Sets that do less, in each command, and the search for a forward alone.

use crate::common::{Lab, format, y4m};

#[test]
fn each_kind_gives_a_stream_that_decodes_to_its_reconstruction() {
    let lab = Lab::new();
    for set in ["lite", "hevc+keep4", "IV+keep6", "slim+max16", "hevc+max8", "slim+low32+std"] {
        lab.ok(&format!("sklt encode clip.y4m -o a.bin --transform {set} --recon a.yuv && sklt decode a.bin -o b.yuv && cmp a.yuv b.yuv"));
    }
}

#[test]
fn a_set_without_large_blocks_equals_hms_own_limit() {
    let lab = Lab::new();
    lab.write("large.y4m", y4m(format(96, 64), 1));
    let pictures = |flags: &str| {
        lab.ok(&format!(
            "sklt encode large.y4m -o a.bin --config ai --qp 40 --recon a.yuv {flags}"
        ));
        lab.read("a.yuv")
    };
    let limited = pictures("--transform hevc+max16");
    assert!(
        limited == pictures("--transform hevc -- --QuadtreeTULog2MaxSize=4")
            && limited != pictures("--transform hevc")
    );
}

#[test]
fn costs_and_circuits_drop_what_is_not_needed() {
    let lab = Lab::new();
    let names = "hevc hevc+keep16 hevc+low32 hevc+max16 lite hevc+max8";
    let sets = lab.json(&format!("sklt transforms list {names}"))["sets"].clone();
    let shares =
        Vec::from_iter((0..6).map(|at| sets[at]["logic_share"]["forward"].as_f64().unwrap()));
    assert!(
        shares.is_sorted_by(|larger, smaller| larger > smaller) && shares[4] <= 0.27,
        "{shares:?}"
    );
    for (name, bits) in names.split(' ').zip([16384, 8192, 4096, 4096, 3584, 1024]) {
        let table = lab.ok(&format!("sklt transforms verilog {name} --unified --out {name}"));
        assert!(table.lines().nth(3).unwrap().contains(&format!(" {bits} ")), "{table}");
    }
}

#[test]
fn a_forward_that_cannot_be_inverted_has_costs_but_no_merit() {
    let lab = Lab::new();
    let matrices = lab.json("sklt transforms metrics lite")["matrices"].clone();
    assert!(
        matrices[2]["totals"].is_object()
            && matrices[3]["totals"].is_null()
            && matrices[3]["reason"].is_string()
    );
    assert!(
        matrices[3]["forward"]["additions"].as_u64() > matrices[2]["forward"]["additions"].as_u64()
    );
    for set in ["lite", "rdct+keep5", "hevc+max8"] {
        assert!(
            !lab.ok(&format!("sklt transforms show {set} --algorithms")).contains("NaN"),
            "{set}"
        );
    }
}

#[test]
fn a_search_for_a_forward_alone_ends_in_a_standard_set_within_its_share() {
    let lab = Lab::new();
    lab.ok("sklt transforms design --forward --low32 --logic 0.25 --effort 0.005 -o mine.toml");
    let set = &lab.json("sklt transforms list mine.toml")["sets"][0];
    assert!(
        set["standard"] == true
            && (0.23..=0.25).contains(&set["logic_share"]["forward"].as_f64().unwrap()),
        "{set}"
    );
    lab.refuses(
        2,
        "sklt transforms design --forward --low32 --logic 0.05 --effort 0.001 -o no.toml",
        "no forward is that small",
    );
}
