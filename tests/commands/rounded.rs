//! Integer functions of the KLT and the DCT: their names, and the search over them.

use crate::common::Lab;
use serde_json::Value;

fn matrix(lab: &Lab, name: &str) -> Vec<Vec<f64>> {
    let shown = lab.json(&format!("sklt transforms show {name}"));
    serde_json::from_value(shown["matrices"][0]["matrix"].clone()).unwrap()
}

fn is_near(a: &[Vec<f64>], b: &[Vec<f64>]) -> bool {
    a.iter().flatten().zip(b.iter().flatten()).all(|(a, b)| (a - b).abs() < 1e-12)
}

fn with_unit_rows(rows: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let unit = |row: &Vec<f64>| {
        let length = row.iter().map(|entry| entry * entry).sum::<f64>().sqrt();
        row.iter().map(|entry| entry / length).collect()
    };
    rows.iter().map(unit).collect()
}

#[test]
fn the_published_rounded_matrices_have_names() {
    let lab = Lab::new();
    assert!(is_near(&matrix(&lab, "round2-dct8"), &matrix(&lab, "rdct8")));
    assert!(is_near(&matrix(&lab, "away0.1-klt8@0.3"), &matrix(&lab, "t8.1")));
    let family =
        Vec::from_iter((1..10).map(|tenths| matrix(&lab, &format!("round2-klt8@0.{tenths}"))));
    let changes =
        Vec::from_iter((2..10).filter(|&tenths| family[tenths - 1] != family[tenths - 2]));
    assert_eq!(changes, [4, 7, 8]);
    for (set, name) in [("hevc+size8=round2-dct8", "a"), ("rdct8", "b")] {
        lab.ok(&format!(
            "sklt encode clip.y4m -o {name}.bin --recon {name}.yuv --frames 1 --transform {set}"
        ));
    }
    assert!(lab.read("a.yuv") == lab.read("b.yuv"));
}

#[test]
fn an_entry_on_a_step_is_rounded_as_the_exact_number_is() {
    // Row 2 of the 4-point DCT is exactly ±1/2, which doubles miss on either side.
    let lab = Lab::new();
    for (name, row) in [
        ("round1-dct4", [1, -1, -1, 1]),
        ("trunc2-dct4", [1, -1, -1, 1]),
        ("floor2-dct4", [1, -1, -1, 1]),
        ("ceil4-dct4", [2, -2, -2, 2]),
        ("away6-dct4", [3, -3, -3, 3]),
        ("floor3-dct4", [1, -2, -2, 1]),
    ] {
        assert!(
            is_near(&matrix(&lab, name)[2..3], &with_unit_rows(&[row.map(f64::from).into()])),
            "{name}"
        );
    }
    lab.refuses(2, "sklt transforms show round0-dct8", "above 0");
    lab.refuses(2, "sklt encode clip.y4m -o x.bin --transform round-dct8", "round2-dct8");
    lab.refuses(2, "sklt transforms show orth-round1-dct8", "singular");
}

#[test]
fn orth_is_the_orthogonal_factor_of_the_polar_decomposition() {
    let lab = Lab::new();
    let (signs, nearest) = (matrix(&lab, "t16.3"), matrix(&lab, "orth-t16.3"));
    let products = |a: &[Vec<f64>], b: &[Vec<f64>]| {
        let dot = |x: &Vec<f64>, y: &Vec<f64>| x.iter().zip(y).map(|(x, y)| x * y).sum::<f64>();
        Vec::from_iter(a.iter().map(|x| Vec::from_iter(b.iter().map(|y| dot(x, y)))))
    };
    let identity =
        Vec::from_iter((0..16).map(|row| Vec::from_iter((0..16).map(|at| f64::from(at == row)))));
    assert!(is_near(&products(&nearest, &nearest), &identity));
    let stretch = products(&signs, &nearest);
    assert!(
        is_near(&stretch, &products(&nearest, &signs)) && (0..16).all(|at| stretch[at][at] > 0.5)
    );
}

#[test]
fn each_name_of_a_search_rebuilds_its_matrix_and_the_text_shows_the_unbeaten() {
    let lab = Lab::new();
    let line = "sklt transforms search --size 8 --function round,ceil --largest 2 --base dct";
    let (found, text) = (lab.json(line), lab.ok(line));
    let candidates = found["candidates"].as_array().unwrap();
    let names =
        Vec::from_iter(candidates.iter().map(|candidate| candidate["name"].as_str().unwrap()));
    assert!(names.contains(&"round2-dct8") && names.len() > 10);
    let scored = lab.json(&format!("sklt transforms metrics {}", names.join(" ")));
    let place = |candidate: &Value| {
        (
            candidate["additions"].as_u64().unwrap(),
            candidate["totals"]["unified_coding_gain"].as_f64().unwrap(),
        )
    };
    for ((candidate, name), again) in
        candidates.iter().zip(&names).zip(scored["matrices"].as_array().unwrap())
    {
        let integers: Vec<Vec<f64>> =
            serde_json::from_value(candidate["integer_matrix"].clone()).unwrap();
        assert!(is_near(&with_unit_rows(&integers), &matrix(&lab, name)), "{name}");
        assert!(integers.iter().flatten().all(|entry| entry.abs() <= 2.0));
        let (additions, loss) = place(candidate);
        assert!((again["totals"]["unified_coding_gain"].as_f64().unwrap() - loss).abs() < 1e-9);
        assert_eq!(again["forward"]["additions"], additions);
        let beats = |(other_additions, other_loss): (u64, f64)| {
            other_additions <= additions && other_loss < loss - 1e-9
                || other_additions < additions && other_loss < loss + 1e-9
        };
        assert_eq!(
            text.contains(&format!("{name} ")),
            !candidates.iter().map(place).any(beats),
            "{name}"
        );
    }
    lab.refuses(2, "sklt transforms search --size 8 --largest 2", "--function");
}

#[test]
fn a_matrix_of_zeros_shows_no_signs_and_a_set_is_no_matrix() {
    let lab = Lab::new();
    let shown = lab.json("sklt transforms show trunc1-dct4");
    assert_eq!(shown["matrices"][0]["rows"], serde_json::json!(["0000", "0000", "0000", "0000"]));
    assert!(
        String::from_utf8_lossy(&lab.run("sklt transforms metrics orth-IV").stderr)
            .contains("IV is a set")
    );
}
