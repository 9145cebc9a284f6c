//! Images as 8-bit luma.

use anyhow::{Context, Result, ensure};
use image::{GrayImage, ImageReader, Luma};
use std::path::{Path, PathBuf};

const LARGEST_IMAGE: u64 = 1 << 25;
const ENDINGS: [&str; 10] =
    ["png", "tif", "tiff", "bmp", "pgm", "ppm", "pbm", "pnm", "jpg", "jpeg"];

/// The files, and the images directly in each folder. One error names all that are unusable.
pub fn find(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let is_image = |file: &PathBuf| {
            let hidden =
                file.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
            !hidden
                && file.extension().is_some_and(|ending| {
                    ENDINGS.iter().any(|known| ending.eq_ignore_ascii_case(known))
                })
        };
        let entries = std::fs::read_dir(path).with_context(|| path.display().to_string())?;
        let mut found: Vec<PathBuf> =
            entries.flatten().map(|entry| entry.path()).filter(is_image).collect();
        ensure!(
            !found.is_empty(),
            "{}: it holds no image; give PNG, TIFF, BMP, PGM or JPEG files",
            path.display()
        );
        found.sort();
        files.extend(found);
    }
    let faults: Vec<String> = files
        .iter()
        .filter_map(|file| check(file).err())
        .map(|fault| format!("{fault:#}"))
        .collect();
    ensure!(faults.is_empty(), faults.join("\n       "));
    Ok(files)
}

fn reader(path: &Path) -> Result<ImageReader<std::io::BufReader<std::fs::File>>> {
    ImageReader::open(path)
        .and_then(ImageReader::with_guessed_format)
        .with_context(|| format!("{}: cannot read it; check the path", path.display()))
}

fn not_an_image(path: &Path) -> String {
    format!(
        "{}: it is no whole PNG, TIFF, BMP, PGM or JPEG image; convert it, or leave it out",
        path.display()
    )
}

fn check(path: &Path) -> Result<()> {
    let (width, height) = reader(path)?.into_dimensions().with_context(|| not_an_image(path))?;
    let pixels = u64::from(width) * u64::from(height);
    ensure!(
        (1..=LARGEST_IMAGE).contains(&pixels),
        "{}: it has {width}x{height} pixels, and the limit is {LARGEST_IMAGE}; crop it or scale it down",
        path.display()
    );
    Ok(())
}

/// Colour becomes BT.601 luma, deeper samples are scaled to 8 bits, and alpha is dropped.
pub fn luma(path: &Path) -> Result<GrayImage> {
    let image = reader(path)?.decode().with_context(|| not_an_image(path))?;
    if !image.color().has_color() {
        return Ok(image.into_luma8());
    }
    let colour = image.into_rgb8();
    Ok(GrayImage::from_fn(colour.width(), colour.height(), |x, y| {
        let [red, green, blue] = colour[(x, y)].0.map(u32::from);
        Luma([((299 * red + 587 * green + 114 * blue + 500) / 1000) as u8])
    }))
}
