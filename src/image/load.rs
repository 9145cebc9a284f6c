//! Images as 8-bit luma.

use crate::output;
use anyhow::{Context, Result, ensure};
use image::error::UnsupportedErrorKind;
use image::{
    DynamicImage, GrayImage, ImageDecoder, ImageError, ImageFormat, ImageReader, Luma, RgbImage,
};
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
                && !file.is_dir()
                && file.extension().is_some_and(|ending| {
                    ENDINGS.iter().any(|known| ending.eq_ignore_ascii_case(known))
                })
        };
        let entries = std::fs::read_dir(path).with_context(|| path.display().to_string())?;
        let (mut found, mut skipped): (Vec<PathBuf>, Vec<PathBuf>) =
            entries.flatten().map(|entry| entry.path()).partition(is_image);
        skipped.sort();
        for file in skipped {
            output::tell(format_args!(
                "note: {} is skipped, since it is a folder, is hidden, or has no image's ending",
                file.display()
            ));
        }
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

/// Tells a file that is damaged, or no image, from one whose kind the decoders lack.
fn unreadable(path: &Path, error: anyhow::Error) -> anyhow::Error {
    let is_unsupported = match error.downcast_ref::<ImageError>() {
        Some(ImageError::Unsupported(what)) => {
            !matches!(what.kind(), UnsupportedErrorKind::Format(_))
        }
        _ => super::tiff::is_unsupported(&error),
    };
    let fault = if is_unsupported {
        "its header is sound, but its colour type or its compression is not supported; save it as a grey or RGB PNG"
    } else {
        "it is no whole PNG, TIFF, BMP, PGM or JPEG image; convert it"
    };
    // The decoder's errors repeat their causes, so only the innermost is told.
    anyhow::anyhow!("{}: {fault}, or leave it out: {}", path.display(), error.root_cause())
}

fn check(path: &Path) -> Result<()> {
    let (width, height) = reader(path)?
        .into_dimensions()
        .or_else(|error| super::tiff::dimensions(path).map_err(|_| error))
        .map_err(|error| unreadable(path, error.into()))?;
    let pixels = u64::from(width) * u64::from(height);
    ensure!(
        (1..=LARGEST_IMAGE).contains(&pixels),
        "{}: it has {width}x{height} pixels, and the limit is {LARGEST_IMAGE}; crop it or scale it down",
        path.display()
    );
    Ok(())
}

/// The picture as a viewer shows it, turned as its EXIF data asks.
fn upright(path: &Path) -> Result<DynamicImage> {
    let reader = reader(path)?;
    let is_tiff = reader.format() == Some(ImageFormat::Tiff);
    let decoded = reader.into_decoder().and_then(|mut decoder| {
        let orientation = decoder.orientation()?;
        Ok((DynamicImage::from_decoder(decoder)?, orientation))
    });
    let (mut image, orientation) = match decoded {
        Err(ImageError::Unsupported(_)) if is_tiff => super::tiff::decode(std::fs::read(path)?),
        other => other.map_err(Into::into),
    }
    .map_err(|error| unreadable(path, error))?;
    image.apply_orientation(orientation);
    Ok(image)
}

/// Scales a 16-bit file's samples from the bits that they use to 8 bits, and says if those are fewer.
fn from_16_bits(
    image: DynamicImage,
    given: Option<u32>,
    path: &Path,
) -> Result<(RgbImage, Option<String>)> {
    let deep = image.into_rgb16();
    let largest = u32::from(deep.iter().copied().max().unwrap_or(0));
    let found = [8, 10, 12].into_iter().find(|bits| largest >> bits == 0);
    let bits = given.or(found).unwrap_or(16);
    ensure!(
        largest >> bits == 0,
        "{}: it has the sample {largest}, which does not fit {bits} bits; give a greater --bit-depth",
        path.display()
    );
    // A whole 16-bit range ends in white. Fewer bits come from video, where depths differ by a shift.
    let step = if bits == 16 { 257 } else { 1 << (bits - 8) };
    let samples = deep.iter().map(|&sample| ((u32::from(sample) + step / 2) / step).min(255) as u8);
    let scaled = RgbImage::from_vec(deep.width(), deep.height(), samples.collect());
    let doubt = found.filter(|_| given.is_none()).map(|bits| {
        format!("{}: its samples use only {bits} of 16 bits, so it is read as a {bits}-bit picture; if it is only dark, give --bit-depth 16", path.display())
    });
    Ok((scaled.unwrap_or_default(), doubt))
}

/// Colour becomes BT.601 luma, deeper samples are scaled to 8 bits, and alpha is dropped.
/// `bit_depth` is that of the samples in a 16-bit file. A doubt about it comes with the picture.
pub fn luma(path: &Path, bit_depth: Option<u32>) -> Result<(GrayImage, Option<String>)> {
    let image = upright(path)?;
    let (colour, doubt) = match image.color().bytes_per_pixel() / image.color().channel_count() {
        2 => from_16_bits(image, bit_depth, path)?,
        _ => (image.into_rgb8(), None),
    };
    let grey = GrayImage::from_fn(colour.width(), colour.height(), |x, y| {
        let [red, green, blue] = colour[(x, y)].0.map(u32::from);
        Luma([((299 * red + 587 * green + 114 * blue + 500) / 1000) as u8])
    });
    Ok((grey, doubt))
}
