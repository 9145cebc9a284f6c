//! A frame as 8-bit RGB for a report's page, and the place in it that is worth enlarging.

use crate::format::{Format, Range, Size};

/// Larger pictures are cropped about their centre, since scaling would hide the artefacts.
const LARGEST: Size = Size { width: 352, height: 288 };

/// Returns the size and the pixels of the frame's centre.
pub fn centre(frame: &[u8], format: Format) -> (Size, Vec<u8>) {
    let (size, chroma) = (format.size, format.chroma_size());
    let sample = |at: u64| match format.bytes_per_sample() {
        1 => f32::from(frame[at as usize]),
        _ => {
            f32::from(u16::from_le_bytes([frame[2 * at as usize], frame[2 * at as usize + 1]]))
                / (1 << (format.bit_depth - 8)) as f32
        }
    };
    let (black, luma_gain, chroma_gain) = if format.range == Range::Full {
        (0.0, 1.0, 1.0)
    } else {
        (16.0, 255.0 / 219.0, 255.0 / 224.0)
    };
    let (width, height) = (size.width.min(LARGEST.width), size.height.min(LARGEST.height));
    let pixel = |x: u32, y: u32| {
        let (x, y) = (x + (size.width - width) / 2, y + (size.height - height) / 2);
        let luma = (sample((y * size.width + x).into()) - black) * luma_gain;
        let at = size.area()
            + u64::from(
                y * chroma.height / size.height * chroma.width + x * chroma.width / size.width,
            );
        let [u, v] = [at, at + chroma.area()]
            .map(|at| if chroma.area() == 0 { 0.0 } else { (sample(at) - 128.0) * chroma_gain });
        // BT.601. The picture only shows artefacts, so the exact matrix does not matter.
        [luma + 1.402 * v, luma - 0.344 * u - 0.714 * v, luma + 1.772 * u]
            .map(|value| (value + 0.5) as u8)
    };
    let pixels = Vec::from_iter((0..width * height).map(|at| pixel(at % width, at / width)));
    (Size { width, height }, pixels.into_flattened())
}

/// Returns the corner of the crop in which the pictures differ most from `reference`. All are RGB, with `columns` pixels in a row.
pub fn worst_place(
    reference: &[u8],
    columns: u32,
    pictures: &[&[u8]],
    (width, height): (u32, u32),
) -> (u32, u32) {
    let mut errors = vec![0u32; reference.len() / 3];
    for picture in pictures {
        for (at, error) in errors.iter_mut().enumerate() {
            *error += u32::from(reference[3 * at + 1].abs_diff(picture[3 * at + 1])).pow(2);
        }
    }
    let error = |&(left, top): &(u32, u32)| -> u64 {
        let rows = errors.chunks(columns as usize).skip(top as usize).take(height as usize);
        rows.flat_map(|row| &row[left as usize..][..width as usize])
            .map(|&error| u64::from(error))
            .sum()
    };
    let lefts = (0..=columns - width).step_by(16);
    let places = (0..=errors.len() as u32 / columns - height)
        .step_by(16)
        .flat_map(|top| lefts.clone().map(move |left| (left, top)));
    places.max_by_key(error).unwrap_or_default()
}
