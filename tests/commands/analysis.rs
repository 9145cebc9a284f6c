//! `transforms` and `image`, through the command.

use crate::common::{Lab, format, frames};
use image::{GrayImage, RgbImage};

fn photo(width: u32, height: u32) -> GrayImage {
    GrayImage::from_raw(
        width,
        height,
        frames(format(width, height), 1)[0][..(width * height) as usize].to_vec(),
    )
    .unwrap()
}

#[test]
fn the_search_lists_intervals_signs_and_optima() {
    let lab = Lab::new();
    let found = lab.json("sklt transforms search --size 8")["candidates"].clone();
    assert_eq!(found[0]["rho"], serde_json::json!([0.001, 0.618]));
    assert_eq!(
        [&found[0]["rows"][3], &found[1]["rows"][3], &found[1]["groups"][0], &found[1]["name"]],
        ["++--++--", "+---+++-", "III", "t8.2"]
    );
    assert!(lab.json("sklt transforms search --size 5")["candidates"][0]["rows"][1] == "++0--");
    lab.refuses(2, "sklt transforms search --size 65", "2..=64");
}

#[test]
fn every_listing_prints_in_every_format() {
    let lab = Lab::new();
    for (command, expected) in [
        ("list", "rdct32"),
        ("show lean4", "lean4"),
        ("show klt5@0.9", "0."),
        ("search --size 4", "t4.1"),
        ("metrics IV dst8 --rho 0.9", "t32.4"),
    ] {
        for format in ["text", "json", "csv", "markdown", "latex", "html"] {
            let text = lab.ok(&format!("sklt transforms {command} --format {format}"));
            assert!(
                text.contains(expected) || format == "csv" && text.lines().count() > 4,
                "{command} as {format}"
            );
        }
    }
    let shown = lab.json("sklt transforms show t16.3")["matrices"][0].clone();
    assert!(
        shown["forward"]["multiplications"] == 0
            && shown["inverse"]["with_multipliers"]["multiplications"].as_u64() > Some(0)
            && shown["inverse"]["adder_bits"].as_u64() > shown["forward"]["adder_bits"].as_u64()
            && shown["integer_inverse"][15][15].is_i64()
    );
    lab.ok("sklt transforms metrics t8.1 t8.2 --plots figures");
    assert!(lab.text("figures/mse-8.svg").contains("t8.2"));
    lab.refuses(2, "sklt transforms show klt8", "needs a correlation");
}

#[test]
fn several_correlations_give_a_curve_for_each_matrix() {
    let lab = Lab::new();
    let scored = lab.json("sklt transforms metrics t8.1 dct8 --rho 0.9,0.5,0.7 --plots figures");
    let plot = lab.text("figures/unified_coding_gain-8-by-rho.tex");
    assert!(plot.contains("t8.1") && plot.contains("dct8") && plot.contains("Correlation"));
    let points = plot.split(['(', ')']).filter_map(|pair| {
        let (rho, gain) = pair.split_once(',')?;
        Some((rho.trim().parse::<f64>().ok()?, gain.trim().parse::<f64>().ok()?))
    });
    let points = Vec::from_iter(points);
    for matrix in scored["matrices"].as_array().unwrap() {
        let gain = matrix["figures"]["unified_coding_gain"].as_f64().unwrap();
        let is_it = |point: &(f64, f64)| matrix["rho"] == point.0 && (point.1 - gain).abs() < 1e-3;
        assert!(points.iter().any(is_it), "{matrix}\n{plot}");
    }
}

#[test]
fn a_matrix_in_latex_is_a_bmatrix_that_reads_back() {
    let lab = Lab::new();
    for (name, row) in
        [("wht4", "1 & 1 & -1 & -1"), ("rdct8", "1 & 1 & 1 & 0 & 0"), ("dct4", "0.6533")]
    {
        let text = lab.ok(&format!("sklt transforms show {name} --format latex"));
        let [start, end] =
            ["\\begin{bmatrix}", "\\end{bmatrix}"].map(|mark| text.find(mark).unwrap());
        let pasted = format!("{}\\end{{bmatrix}}", &text[start..end]);
        assert!(pasted.contains(row) && text.contains("amsmath"), "{text}");
        lab.write("pasted.tex", pasted);
        let scored =
            lab.json(&format!("sklt transforms metrics pasted.tex --rho 0.9 --reference {name}"));
        assert!(scored["matrices"][0]["figures"]["error_energy"].as_f64().unwrap() < 1e-6);
    }
}

#[test]
fn all_coefficients_give_the_image_back_for_every_matrix() {
    let lab = Lab::new();
    photo(46, 34).save(lab.path("photo.png")).unwrap();
    let others = ["dct7", "dst16", "klt8@0.6", "sklt6@0.9", "sdct64"].map(String::from);
    // A low-pass forward has no coefficients for the high frequencies.
    for name in
        sklt_transform::Transform::names().into_iter().filter(|name| name != "lite32").chain(others)
    {
        let keep = sklt_transform::Matrix::named(&name).unwrap().size().pow(2);
        for formula in ["", "--transpose"] {
            let result = &lab
                .json(&format!("sklt image photo.png --transform {name} --keep {keep} {formula}"))
                ["results"][0];
            // HEVC's inverse is the transpose of a matrix that is only nearly orthogonal.
            let is_near = (name.starts_with("hevc") || name.starts_with("lite"))
                && result["psnr"].as_f64() > Some(45.0);
            assert!(
                is_near
                    || result["psnr"].is_null()
                        && (result["mssim"].as_f64().unwrap() - 1.0).abs() < 1e-12,
                "{name}: {result}"
            );
        }
    }
}

#[test]
fn coefficients_come_in_zigzag_order() {
    let lab = Lab::new();
    // Each picture is a constant plus one Walsh function. In zigzag order, the function that changes from left to
    // right is the 2nd coefficient, the one from top to bottom the 3rd, and their product the 5th.
    for (needed, step) in [
        (2, (|x, _| x < 2) as fn(u32, u32) -> bool),
        (3, |_, y| y < 2),
        (5, |x, y| (x < 2) == (y < 2)),
    ] {
        GrayImage::from_fn(4, 4, |x, y| [if step(x, y) { 120 } else { 100 }].into())
            .save(lab.path("steps.pgm"))
            .unwrap();
        let results =
            lab.json("sklt image steps.pgm --transform wht4 --keep 1..99")["results"].clone();
        let exact: Vec<bool> =
            results.as_array().unwrap().iter().map(|result| result["psnr"].is_null()).collect();
        assert_eq!(exact, (1..=16).map(|keep| keep >= needed).collect::<Vec<_>>());
        assert!((results[0]["psnr"].as_f64().unwrap() - 20.0 * 25.5f64.log10()).abs() < 1e-9);
    }
}

#[test]
fn a_folder_of_any_kinds_of_image_gives_a_sweep_with_its_files() {
    let lab = Lab::new();
    let gray = photo(40, 24);
    lab.write("photos/notes.txt", "no image");
    ["a.png", "b.tiff", "c.pgm", "e.jpg"]
        .iter()
        .for_each(|name| gray.save(lab.path("photos").join(name)).unwrap());
    RgbImage::from_fn(40, 24, |x, y| [gray[(x, y)].0[0]; 3].into())
        .save(lab.path("photos/d.bmp"))
        .unwrap();
    let sweep = lab.json("sklt image photos --transform t8.1 --keep 9..10 --out sweep");
    let psnr = |result: &serde_json::Value| result["psnr"].as_f64().unwrap();
    let single =
        psnr(&lab.json("sklt image photos/a.png --transform t8.1 --keep 10")["results"][0]);
    assert_eq!([1, 3, 5, 7].map(|at| psnr(&sweep["results"][at])), [single; 4]);
    assert!(
        (5.0 * psnr(&sweep["averages"][1]) - 4.0 * single - psnr(&sweep["results"][9])).abs()
            < 1e-9
    );
    assert!(
        single
            != psnr(
                &lab.json("sklt image photos/a.png --transform t8.1 --keep 10 --transpose")["results"]
                    [0]
            )
    );
    assert!(
        lab.list("sweep")
            == [
                "images",
                "index.html",
                "mssim-8.svg",
                "mssim-8.tex",
                "psnr-8.svg",
                "psnr-8.tex",
                "results.csv"
            ]
            && lab.list("sweep/images").len() == 10
    );

    lab.write("huge.pgm", "P5 60000 60000 255 ");
    lab.refuses(
        1,
        "sklt image photos/notes.txt --transform t8.1 --keep 1",
        "notes.txt: it is no whole PNG",
    );
    lab.refuses(
        1,
        "sklt image huge.pgm --transform t8.1 --keep 1",
        "huge.pgm: it has 60000x60000 pixels",
    );
    lab.refuses(2, "sklt image photos --transform t8.1 --keep 1 -o photos/a.png", "no .png files");
    lab.write("photo", lab.read("photos/a.png"));
    lab.refuses(1, "sklt image photo --transform t8.1 --keep 1 -o photo", "would overwrite");
    lab.refuses(2, "sklt image photos --transform t4.1 --keep 17", "16 coefficients");
}
