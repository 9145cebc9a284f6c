//! `residuals` and `metrics --residuals`, against residuals that the tests work out themselves.

use crate::common::{Lab, format, y4m};
use serde_json::Value;
use sklt_lab::residuals::Sample;
use sklt_sequences::{Chroma, FRAME_MARKER, Format, Size, header};
use std::collections::HashSet;

const LOSSLESS: &str =
    "--TransquantBypassEnable=1 --CUTransquantBypassFlagForce=1 --TemporalFilter=0";

/// The planes of one frame, each in row order.
type Frame = Vec<Vec<i16>>;

fn plane_sizes(format: Format) -> [Size; 3] {
    [format.size, format.chroma_size(), format.chroma_size()]
}

fn flat(format: Format, value: i16) -> Frame {
    plane_sizes(format).map(|size| vec![value; size.area() as usize]).into()
}

fn with_noise(frame: &Frame, amplitude: i16, random: &mut fastrand::Rng) -> Frame {
    let mut noisy = frame.clone();
    noisy.iter_mut().flatten().for_each(|sample| *sample += random.i16(-amplitude..=amplitude));
    noisy
}

fn difference(left: &Frame, right: &Frame) -> Frame {
    let mut result = left.clone();
    result.iter_mut().flatten().zip(right.iter().flatten()).for_each(|(a, b)| *a -= b);
    result
}

fn video(format: Format, frames: &[Frame]) -> Vec<u8> {
    let mut bytes = header(&format).into_bytes();
    for frame in frames {
        bytes.extend(FRAME_MARKER);
        for sample in frame.iter().flatten() {
            bytes.extend(&sample.to_le_bytes()[..format.bytes_per_sample()]);
        }
    }
    bytes
}

fn blocks_in(npy: &[u8], size: usize) -> Vec<Vec<i16>> {
    let (head, data) = npy.split_at(10 + usize::from(u16::from_le_bytes([npy[8], npy[9]])));
    let samples = Vec::from_iter(data.chunks(2).map(|pair| i16::from_le_bytes([pair[0], pair[1]])));
    let shape = format!("'shape': ({}, {size}, {size})", samples.len() / (size * size));
    assert!(head.starts_with(b"\x93NUMPY") && String::from_utf8_lossy(head).contains(&shape));
    samples.chunks(size * size).map(<[i16]>::to_vec).collect()
}

/// Each entry of `blocks` in a result, with its size and the blocks of its file in the folder `out`.
fn parts(lab: &Lab, result: &Value) -> Vec<(Value, usize, Vec<Vec<i16>>)> {
    let part = |part: &Value| {
        let size = part["size"].as_u64().unwrap() as usize;
        let blocks = blocks_in(&lab.read(format!("out/{}", part["file"].as_str().unwrap())), size);
        assert_eq!(part["count"], blocks.len());
        (part.clone(), size, blocks)
    };
    result["blocks"].as_array().unwrap().iter().map(part).collect()
}

/// Asserts that every sample of the `expected` residuals lies in exactly one block of the result.
#[track_caller]
fn assert_covered(lab: &Lab, result: &Value, format: Format, expected: &[Frame]) {
    let (mut unclaimed, mut covered) = (HashSet::new(), HashSet::new());
    for (part, size, blocks) in parts(lab, result) {
        unclaimed.extend(blocks.into_iter().map(|block| (part["kind"] == "chroma", size, block)));
    }
    let planes = expected.iter().flat_map(|frame| frame.iter().zip(plane_sizes(format)));
    for (number, (plane, Size { width, height })) in planes.enumerate() {
        let (width, height) = (width as usize, height as usize);
        for size in sklt_transform::SIZES {
            for tile in 0..(width / size) * (height / size) {
                let corner = tile / (width / size) * size * width + tile % (width / size) * size;
                let places = (0..size * size).map(|at| corner + at / size * width + at % size);
                let block = Vec::from_iter(places.clone().map(|place| plane[place]));
                if unclaimed.remove(&(number % 3 > 0, size, block)) {
                    places.for_each(|place| assert!(covered.insert((number, place))));
                }
            }
        }
    }
    assert_eq!(covered.len(), expected.iter().flatten().flatten().count(), "{result}");
}

/// Without loss, the best prediction of noise is the most similar picture, unmoved. Random access
/// codes the third picture from the first, and then the second from the third.
#[test]
fn a_lossless_encode_of_noise_leaves_the_differences_of_its_pictures() {
    let (lab, mut random) = (Lab::new(), fastrand::Rng::with_seed(1));
    for (chroma, bit_depth) in [(Chroma::Yuv420, 8), (Chroma::Yuv422, 10), (Chroma::Yuv444, 8)] {
        let format = Format { chroma, bit_depth, ..format(80, 40) };
        let first = with_noise(&flat(format, 128), 100, &mut random);
        let second = with_noise(&first, 12, &mut random);
        let third = with_noise(&second, 2, &mut random);
        let expected = [difference(&third, &first), difference(&second, &third)];
        lab.write("noise.y4m", video(format, &[first, second, third]));
        lab.ok(&format!(
            "sklt residuals noise.y4m --qp 0 --out out -o out.json -- {LOSSLESS} --CrossComponentPrediction=0"
        ));
        let result: Value = serde_json::from_slice(&lab.read("out.json")).unwrap();
        assert_covered(&lab, &result, format, &expected);
    }
}

/// At QP 51, faint noise on mid-grey leaves no coefficient, so every prediction is mid-grey.
#[test]
fn blocks_without_coefficients_keep_their_residual_at_the_coded_bit_depth() {
    let (lab, mut random) = (Lab::new(), fastrand::Rng::with_seed(2));
    let mut measure = |chroma: Chroma, config: &str, depth: u32, filter: u8| {
        let format = Format { chroma, ..format(64, 64) };
        let grey = flat(format, 128);
        let frames = [(); 3].map(|()| with_noise(&grey, 2, &mut random));
        lab.write("grey.y4m", video(format, &frames));
        lab.ok(&format!(
            "sklt residuals grey.y4m --config {config} --qp 51 --out out -o out.json -- --SAO=0 --TemporalFilter={filter} --InternalBitDepth={depth}"
        ));
        let mut expected = frames.map(|frame| difference(&frame, &grey));
        expected.iter_mut().flatten().flatten().for_each(|sample| *sample <<= depth - 8);
        (serde_json::from_slice::<Value>(&lab.read("out.json")).unwrap(), format, expected)
    };
    for (chroma, config, depth) in [
        (Chroma::Yuv420, "ldp", 10),
        (Chroma::Yuv420, "ldp-4x4", 8),
        (Chroma::Yuv422, "ldp-8x8", 8),
        (Chroma::Yuv422, "ai-4x4", 8),
    ] {
        let (result, format, expected) = measure(chroma, config, depth, 0);
        assert_covered(&lab, &result, format, &expected);
        for (part, ..) in parts(&lab, &result).iter().filter(|(part, ..)| part["kind"] == "inter") {
            assert_eq!(part["uncoded"], part["count"]);
        }
    }
    assert!(!lab.path("out/inter8.npy").exists(), "an earlier measurement's file is left");

    // The temporal filter takes noise out of the first picture, and the encoder codes what is left.
    let (result, _, unfiltered) = measure(Chroma::Yuv420, "ra", 8, 1);
    let intra = parts(&lab, &result).into_iter().filter(|(part, ..)| part["kind"] == "intra");
    let intra = Vec::from_iter(intra.flat_map(|(_, _, blocks)| blocks.concat()));
    let energy = |samples: &[i16]| samples.iter().map(|&at| f64::from(at * at)).sum::<f64>();
    assert!(intra.len() == 64 * 64 && energy(&intra) < energy(&unfiltered[0][0]));
}

#[test]
fn the_blocks_cover_the_padded_pictures_of_all_videos_and_give_the_printed_correlations() {
    let lab = Lab::new();
    lab.write("odd.y4m", y4m(format(36, 20), 2));
    let result = lab.json("sklt residuals clip.y4m odd.y4m --frames 2 --qp 22 --out out");
    let mut samples = [0; 2];
    for (part, size, blocks) in parts(&lab, &result) {
        samples[usize::from(part["kind"] == "chroma")] += blocks.len() * size * size;
        for (key, step) in [("rho_horizontal", 1), ("rho_vertical", size)] {
            let (mut ab, mut aa, mut bb) = (0f64, 0f64, 0f64);
            for block in &blocks {
                for at in (0..size * size).filter(|at| at / step % size < size - 1) {
                    let (a, b) = (f64::from(block[at]), f64::from(block[at + step]));
                    (ab, aa, bb) = (ab + a * b, aa + a * a, bb + b * b);
                }
            }
            assert!((part[key].as_f64().unwrap() - ab / (aa * bb).sqrt()).abs() < 1e-12, "{part}");
        }
    }
    let luma = 2 * (48 * 40 + 40 * 24);
    assert_eq!(samples, [luma, luma / 2]);
}

/// Holds the coding gain of `wht4` in `metrics` against that on the rows and columns of `intra4.npy`.
fn assert_gain_is_that_of_the_blocks(lab: &Lab, folder: &str) {
    let mut energies = [0f64; 4];
    for block in blocks_in(&lab.read(format!("{folder}/intra4.npy")), 4) {
        for (start, step) in (0..4usize).flat_map(|line| [(4 * line, 1), (line, 4)]) {
            let [a, b, c, d] = [0, 1, 2, 3].map(|at| f64::from(block[start + at * step]));
            let spectrum = [a + b + c + d, a + b - c - d, a - b - c + d, a - b + c - d];
            energies.iter_mut().zip(spectrum).for_each(|(sum, value)| *sum += value * value);
        }
    }
    let means = [energies.iter().sum::<f64>() / 4.0, energies.iter().product::<f64>().powf(0.25)];
    let scored = lab.json(&format!("sklt transforms metrics wht4 --residuals {folder}"));
    let gain = scored["matrices"][0]["figures"]["unified_coding_gain"].as_f64().unwrap();
    assert!((gain - 10.0 * (means[0] / means[1]).log10()).abs() < 1e-9);
}

#[test]
fn the_klts_decorrelate_their_blocks_and_run_as_they_are() {
    let lab = Lab::new();
    let text = lab.ok("sklt residuals clip.y4m --config ai-4x4 --out out");
    assert!(text.contains("keeps HEVC's transform, because of fewer than 100 blocks"), "{text}");
    assert!(lab.text("out/klt.toml").contains("intra8 = \"dct\""));
    assert_gain_is_that_of_the_blocks(&lab, "out");
    for (blocks, name) in [("intra", "klt.intra4"), ("chroma", "klt.size4")] {
        let scored = lab.json(&format!(
            "sklt transforms metrics out/klt.toml --residuals out --blocks {blocks}"
        ));
        let matrices = scored["matrices"].as_array().unwrap();
        let figures = &matrices.iter().find(|matrix| matrix["name"] == name).unwrap()["figures"];
        assert!(figures["efficiency"].as_f64().unwrap() > 99.999, "{scored}");
    }
    let text =
        lab.ok("sklt run clip.y4m --transform out/klt.toml --config ai --frames 1 --out run");
    assert!(!text.contains("warning: out/klt.toml") && !text.contains("warning: klt"), "{text}");

    lab.refuses(0, "sklt transforms metrics dct4 dct8 --residuals out", "size of dct8");
    lab.refuses(1, "sklt transforms metrics dct8 --residuals out", "too few blocks");
    lab.refuses(1, "sklt transforms metrics --residuals out --blocks inter", "of inter luma");
    lab.refuses(2, "sklt transforms metrics --residuals out --rho 0.9", "--rho");
    lab.refuses(2, "sklt transforms metrics --blocks inter", "--residuals");
    lab.refuses(1, "sklt transforms metrics --residuals run", "holds no residuals.json");
    lab.write("out/residuals.json", "{\"version\": 1}");
    lab.refuses(1, "sklt transforms metrics --residuals out", "it is damaged");
    lab.write("out/residuals.json", "{\"version\": 2}");
    lab.refuses(1, "sklt transforms metrics --residuals out", "use a newer sklt");
}

#[test]
fn a_released_folder_is_scored_and_its_set_opens() {
    let lab = Lab::new();
    let sample = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released/5/residuals");
    assert!(lab.command("cp -R \"$0\" old").arg(sample).status().unwrap().success());
    assert_gain_is_that_of_the_blocks(&lab, "old");
    assert!(!lab.ok("sklt transforms list old/klt.toml").contains("warning"));
}

#[test]
fn a_flat_video_has_no_correlation_and_mixed_bit_depths_are_refused() {
    let lab = Lab::new();
    lab.write("flat.y4m", video(format(64, 64), &[flat(format(64, 64), 128)]));
    let result = lab.json("sklt residuals flat.y4m --config ai-4x4 --out out");
    let part = &result["blocks"][0];
    assert!(part["count"] == 256 && part["rho_vertical"].is_null() && part["reason"].is_string());
    assert_eq!(result["klt"]["slots"][0]["reason"], "a residual of zero");

    lab.write("deep.y4m", y4m(Format { bit_depth: 10, ..format(48, 40) }, 1));
    let line = "sklt residuals clip.y4m deep.y4m --config ai --frames 1 --out out";
    lab.refuses(1, line, "-- --InternalBitDepth=10");
    lab.ok(&format!("{line} -- --InternalBitDepth=10"));
}

#[test]
fn a_full_sample_is_spread_evenly_and_takes_both_of_two_alternating_planes() {
    let mut sample = Sample::new(4, 100);
    (0..10_000).for_each(|number| sample.offer(vec![number; 16]));
    let kept = Vec::from_iter(blocks_in(&sample.into_npy(), 4).iter().map(|block| block[0]));
    assert!(kept.len() == 100 && kept[0] < 200 && kept[99] > 9800, "{kept:?}");
    assert!(kept.windows(2).all(|pair| (50..200).contains(&(pair[1] - pair[0]))), "{kept:?}");
    assert!((45..=55).contains(&kept.iter().filter(|&&number| number % 2 == 0).count()));
}

#[test]
fn a_measurement_overwrites_neither_a_users_file_nor_its_own_summary() {
    let lab = Lab::new();
    let measure = "sklt residuals clip.y4m --frames 1 --config ai-8x8 --out";
    lab.ok("mkdir mine");
    lab.write("mine/klt.toml", "base = 'IV'");
    lab.refuses(1, &format!("{measure} mine"), "it would be overwritten");
    assert_eq!(lab.text("mine/klt.toml"), "base = 'IV'");
    lab.refuses(1, &format!("{measure} out -o out/residuals.json"), "two outputs have this name");
    lab.refuses(1, &format!("{measure} clip.y4m"), "it is a file");
}

#[test]
fn a_report_tells_apart_what_intra_luma_and_the_other_blocks_hold() {
    let lab = Lab::new();
    let haar = "'[1 1 1 1; 1 1 -1 -1; 1 -1 0 0; 0 0 1 -1]'";
    let other = "'[1 1 1 1; 3 1 -1 -3; 1 -1 -1 1; 1 -3 3 -1]'";
    lab.write(
        "mixed.toml",
        format!("base = 'hevc'\nsize4 = {haar}\nintra4 = {other}\nsize8 = 'wht8'\nintra8 = 'dct'"),
    );
    let report = lab
        .ok("sklt run clip.y4m --frames 1 --config ai-rt --qp 32 --transform mixed.toml --out r");
    assert!(report.contains("4x4 intra luma: a matrix (a different one)"), "{report}");
    assert!(report.contains("intra luma has a matrix of its own at 4x4."), "{report}");
}
