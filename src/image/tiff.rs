//! The TIFF files that the `image` crate does not take: those with a palette, and grey with alpha.

use anyhow::Result;
use image::{DynamicImage, GrayImage, ImageBuffer, Rgb, RgbImage, metadata::Orientation};
use std::io::Cursor;
use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;
use tiff::{ColorType, TiffError, TiffUnsupportedError};

pub fn dimensions(path: &std::path::Path) -> Result<(u32, u32)> {
    Ok(Decoder::new(std::io::BufReader::new(std::fs::File::open(path)?))?.dimensions()?)
}

/// Whether the decoder lacks something that the TIFF format allows.
pub fn is_unsupported(error: &anyhow::Error) -> bool {
    matches!(error.downcast_ref::<TiffError>(), Some(TiffError::UnsupportedError(_)))
}

/// The decoder refuses palettes. This makes the file claim to be grey, so that it gives the indices.
fn relabel_palette_as_grey(bytes: &mut [u8]) -> Option<()> {
    const BIG_TIFF: u64 = 43;
    const PHOTOMETRIC_INTERPRETATION: u64 = 262;
    const PALETTE: u64 = 3;
    const BLACK_IS_ZERO: u8 = 1;
    let is_big_endian = bytes.starts_with(b"MM");
    let number = |bytes: &[u8]| {
        let append = |number: u64, byte: &u8| (number << 8) | u64::from(*byte);
        if is_big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) }
    };
    // BigTIFF has wider offsets, and a wider count of the directory's entries.
    let (offset_bytes, count_bytes): (usize, usize) =
        if number(bytes.get(2..4)?) == BIG_TIFF { (8, 8) } else { (4, 2) };
    let directory = usize::try_from(number(bytes.get(offset_bytes..2 * offset_bytes)?)).ok()?;
    // An entry has a tag and a type of two bytes each, and a count and a value as wide as an offset.
    let value = 4 + offset_bytes;
    let entry = bytes
        .get_mut(directory.checked_add(count_bytes)?..)?
        .chunks_exact_mut(value + offset_bytes)
        .find(|entry| number(&entry[..2]) == PHOTOMETRIC_INTERPRETATION)
        .filter(|entry| number(&entry[value..value + 2]) == PALETTE)?;
    entry[value + usize::from(is_big_endian)] = BLACK_IS_ZERO;
    Some(())
}

pub fn decode(mut bytes: Vec<u8>) -> Result<(DynamicImage, Orientation)> {
    let palette = Decoder::new(Cursor::new(&bytes))?.get_tag_u16_vec(Tag::ColorMap).ok();
    let palette = palette.filter(|_| relabel_palette_as_grey(&mut bytes).is_some());
    let mut decoder = Decoder::new(Cursor::new(&bytes))?;
    let ((width, height), kind) = (decoder.dimensions()?, decoder.colortype()?);
    let orientation = decoder.find_tag_unsigned(Tag::Orientation)?.and_then(Orientation::from_exif);
    let unsupported = TiffError::UnsupportedError(TiffUnsupportedError::UnsupportedColorType(kind));
    let (bits, bands) = match kind {
        ColorType::Gray(bits) if palette.is_some() => (bits, 1),
        ColorType::Multiband { bit_depth: bits @ (8 | 16), num_samples: 2 } => (bits, 2),
        _ => return Err(unsupported.into()),
    };
    // Alpha that lies in a plane of its own is not read at all.
    let is_planar = decoder.find_tag_unsigned(Tag::PlanarConfiguration)? == Some(2u8);
    let (bands, bits) = (if is_planar { 1 } else { bands }, usize::from(bits));
    let image = match (decoder.read_image()?, palette) {
        (DecodingResult::U8(indices), Some(palette))
            if palette.len() == 3 << bits && 8 % bits == 0 =>
        {
            let row_bytes = (width as usize * bands * bits).div_ceil(8);
            // Some old writers store 8-bit colours where the format asks for 16.
            let shift = if palette.iter().all(|&value| value < 256) { 0 } else { 8 };
            let colour = |x: u32, y: u32| {
                let bit = x as usize * bands * bits;
                let byte = indices[y as usize * row_bytes + bit / 8];
                let index = usize::from(byte << (bit % 8) >> (8 - bits));
                Rgb([0, 1, 2].map(|plane| (palette[(plane << bits) + index] >> shift) as u8))
            };
            Some(RgbImage::from_fn(width, height, colour).into())
        }
        (DecodingResult::U8(samples), None) => {
            GrayImage::from_vec(width, height, samples.into_iter().step_by(bands).collect())
                .map(Into::into)
        }
        (DecodingResult::U16(samples), None) => {
            ImageBuffer::from_vec(width, height, samples.into_iter().step_by(bands).collect())
                .map(DynamicImage::ImageLuma16)
        }
        _ => None,
    };
    Ok((image.ok_or(unsupported)?, orientation.unwrap_or(Orientation::NoTransforms)))
}
