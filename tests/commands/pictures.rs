//! Image files as cameras and archives save them, and set files as people write them.

use crate::common::Lab;
use image::{GrayImage, ImageBuffer, Luma};

fn picture() -> GrayImage {
    GrayImage::from_vec(
        32,
        16,
        crate::common::frames(crate::common::format(32, 16), 1)[0][..512].into(),
    )
    .unwrap()
}

/// An uncompressed big-endian TIFF of 32 by 16 pixels, with these further tags of 16-bit values.
fn tiff(samples: &[u8], more: &[(u16, Vec<u16>)]) -> Vec<u8> {
    let mut tags = [
        &[(256, vec![32]), (257, vec![16]), (273, vec![8]), (279, vec![samples.len() as u16])],
        more,
    ]
    .concat();
    tags.sort();
    let (mut data, mut directory) = (samples.to_vec(), (tags.len() as u16).to_be_bytes().to_vec());
    for (tag, values) in tags {
        let mut bytes: Vec<u8> = values.iter().flat_map(|value| value.to_be_bytes()).collect();
        if bytes.len() > 4 {
            let place = (8 + data.len() as u32).to_be_bytes().into();
            data.extend(std::mem::replace(&mut bytes, place));
        }
        bytes.resize(4, 0);
        directory.extend(
            [&tag.to_be_bytes()[..], &[0, 3], &(values.len() as u32).to_be_bytes(), &bytes]
                .concat(),
        );
    }
    [b"MM\0*", &(8 + data.len() as u32).to_be_bytes()[..], &data, &directory, &[0; 4]].concat()
}

#[test]
fn every_way_to_save_a_picture_gives_the_same_figure() {
    let (lab, plain) = (Lab::new(), picture());
    plain.save(lab.path("plain.png")).unwrap();
    let deep = |x, y| Luma([u16::from(plain[(x, y)].0[0]) << 4]);
    ImageBuffer::from_fn(32, 16, deep).save(lab.path("deep.png")).unwrap();
    let with_alpha: Vec<u8> = plain.iter().flat_map(|&grey| [grey, 255]).collect();
    lab.write(
        "alpha.tif",
        tiff(&with_alpha, &[(258, vec![8, 8]), (262, vec![1]), (277, vec![2]), (338, vec![2])]),
    );
    let indices: Vec<u8> = plain.iter().map(|grey| !grey).collect();
    let palette = (0..768).map(|at| 257 * (255 - at % 256)).collect();
    lab.write("palette.tif", tiff(&indices, &[(258, vec![8]), (262, vec![3]), (320, palette)]));
    let upside_down: Vec<u8> = plain.chunks(32).rev().flatten().copied().collect();
    lab.write("turned.tif", tiff(&upside_down, &[(258, vec![8]), (262, vec![1]), (274, vec![4])]));
    let told = lab.ok("sklt image . --transform dst8 --keep 9 -o out.json");
    assert!(told.contains("clip.y4m is skipped") && told.contains("only 12 of 16 bits"), "{told}");
    let found: serde_json::Value = serde_json::from_str(&lab.text("out.json")).unwrap();
    let figures: Vec<_> = found["results"]
        .as_array()
        .unwrap()
        .iter()
        .map(|result| result["psnr"].as_f64().unwrap())
        .collect();
    assert_eq!(figures, [figures[0]; 5]);
    assert_ne!(
        lab.json("sklt image deep.png --transform dst8 --keep 9 --bit-depth 16")["results"][0]["psnr"],
        figures[0]
    );
}

#[test]
fn a_big_tiff_with_a_palette_is_read_and_an_unsupported_colour_type_is_not_called_damage() {
    let (lab, plain) = (Lab::new(), picture());
    plain.save(lab.path("plain.png")).unwrap();
    // This big-endian BigTIFF has its indices at byte 16, then the palette, then the directory.
    let indices: Vec<u8> = plain.iter().map(|grey| grey.wrapping_add(9)).collect();
    let palette: Vec<u8> = (0..768).flat_map(|at| [(at as u8).wrapping_sub(9); 2]).collect();
    let short = |tag: u16, value: u64| (tag, 1u64, value << 48);
    let entries = [
        short(256, 32),
        short(257, 16),
        short(258, 8),
        short(262, 3),
        short(273, 16),
        short(279, 512),
        (320, 768, 528),
    ];
    let mut file =
        [&b"MM\0+\0\x08\0\0"[..], &2064u64.to_be_bytes(), &indices, &palette, &7u64.to_be_bytes()]
            .concat();
    for (tag, count, value) in entries {
        file.extend(
            [&tag.to_be_bytes()[..], &[0, 3], &count.to_be_bytes(), &value.to_be_bytes()].concat(),
        );
    }
    lab.write("big.tiff", [file, vec![0; 8]].concat());
    let image = |name: &str| format!("sklt image {name} --transform dct4 --keep 3");
    let psnr = |name: &str| lab.json(&image(name))["results"][0]["psnr"].as_f64().unwrap();
    assert_eq!(psnr("big.tiff"), psnr("plain.png"));

    // These two colour types are YCbCr and CIE L*a*b*.
    for colour_type in [6, 8] {
        let file = tiff(
            &[128; 1536],
            &[(258, vec![8; 3]), (262, vec![colour_type]), (277, vec![3]), (530, vec![1, 1])],
        );
        lab.write("scan.tif", &file);
        lab.refuses(1, &image("scan.tif"), "its header is sound, but its colour type");
        lab.write("cut.tif", &file[..900]);
        lab.refuses(1, &image("cut.tif"), "it is no whole PNG, TIFF");
    }
}

#[test]
fn a_set_is_scored_with_its_own_inverse_and_all_its_matrices() {
    let lab = Lab::new();
    picture().save(lab.path("p.png")).unwrap();
    lab.write("m.txt", "1 1 1 1\n3 1 -1 -2\n1 -1 -1 1\n1 -2 2 -1");
    let is_exact = |size4: &str| {
        lab.write(
            "s.toml",
            format!("size4 = {size4}\nsize8 = 'dct'\nsize16 = 'dct'\nsize32 = 'dct'"),
        );
        lab.json("sklt image p.png --transform s.toml --keep 16 --transpose")["results"][0]["psnr"]
            .is_null()
    };
    assert!(is_exact("'m.txt'") && !is_exact("{ file = 'm.txt', other = 'transpose' }"));

    lab.write(
        "s.toml",
        "size4 = 'dct'\nsize8 = 'dct'\nsize16 = 'dct'\nsize32 = 'dct'\nintra8 = 'dst7-8'",
    );
    assert!(
        lab.ok("sklt run clip.y4m --transform s.toml --config ai --qp 40 --frames 1 --out r")
            .contains("its own at 8x8")
    );
    assert!(lab.json("sklt report r")["costs"][1]["share"].as_f64().unwrap() > 1.0);
}

#[test]
fn warnings_go_to_slips_and_not_to_declarations() {
    let lab = Lab::new();
    lab.write("s.toml", "size4 = 'dct'\nsize8 = { matrix = 'sdct8', other = 'transpose' }\nsize16 = 'double'\nsize32 = { matrix = 'double', other = 'inverse' }");
    let told = lab.ok("sklt transforms metrics s.toml dst7 --rho 0.9");
    assert!(
        told.contains("write size16 = { matrix = \"double\", other = \"transpose\" }")
            && !told.contains("write size32")
    );
    assert!(told.contains("dst7 is the DST-I of 7 points"));
    let rows = "[1, 1, 1, 1],\n[2, 1, -1, -2],\n[1, -1, -1, 1],\n[1, -2, 2, -1]";
    let steps = "assign a = x0 + x3; assign b = x1 + x2; assign c = x1 - x2; assign d = x0 - x3; y0 = a + b; y1 = (d <<< 1) + c; y2 = a - b; y3 = d - (c <<< 1)";
    for text in [
        format!("const T: [[i16; 4]; 4] = [\n{rows}\n];"),
        format!("N = 4\ntransposed = False\nT = np.array([{rows}])"),
        format!(
            "const int N = 4;\nint T[N][N] = {{{}}};",
            rows.replace('[', "{").replace(']', "}")
        ),
        format!(
            "\\mathbf{{T}}^{{(1)}} = \\begin{{bmatrix}}{}\\end{{bmatrix}}",
            rows.replace("],", "\\\\").replace(',', "&").replace(['[', ']'], "")
        ),
        format!("size4.algorithm = '{steps}'\nsize8 = 'dct'\nsize16 = 'dct'\nsize32 = 'dct'"),
    ] {
        lab.write("t.txt", &text);
        let told = lab.ok("sklt transforms metrics t.txt --rho 0.95");
        assert!(told.contains("7.5541") && !told.contains("warning"), "{text}\n{told}");
    }
}
