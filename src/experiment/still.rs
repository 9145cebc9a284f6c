//! One decoded frame as a PNG, for the report's page.

use anyhow::Result;
use image::{ImageFormat, Rgb, RgbImage};
use sklt_sequences::{Format, Range, Size};
use std::io::{Cursor, Read, Seek, SeekFrom};
use std::{fs::File, path::Path};

/// Larger pictures are cropped about their centre, since scaling would hide the artefacts.
const LARGEST: Size = Size { width: 352, height: 288 };

pub fn save(raw: &Path, format: Format, index: u64, png: &Path) -> Result<()> {
    let mut file = File::open(raw)?;
    let mut frame = vec![0; format.frame_bytes().try_into()?];
    file.seek(SeekFrom::Start(index * format.frame_bytes()))?;
    file.read_exact(&mut frame)?;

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
        Rgb([luma + 1.402 * v, luma - 0.344 * u - 0.714 * v, luma + 1.772 * u]
            .map(|value| (value + 0.5) as u8))
    };
    let mut bytes = Cursor::new(Vec::new());
    RgbImage::from_fn(width, height, pixel).write_to(&mut bytes, ImageFormat::Png)?;
    Ok(std::fs::write(png, bytes.into_inner())?)
}
