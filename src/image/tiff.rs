//! The TIFF files that the `image` crate does not take: those with a palette, and grey with alpha.

use anyhow::{Context, Result, bail};
use image::{DynamicImage, GrayImage, ImageBuffer, Rgb, RgbImage, metadata::Orientation};
use std::io::Cursor;
use tiff::ColorType;
use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;

pub fn dimensions(path: &std::path::Path) -> Result<(u32, u32)> {
    Ok(Decoder::new(std::io::BufReader::new(std::fs::File::open(path)?))?.dimensions()?)
}

/// The decoder refuses palettes. This makes the file claim to be grey, so that it gives the indices.
fn relabel_palette_as_grey(bytes: &mut [u8]) -> Option<()> {
    const PHOTOMETRIC_PALETTE: [[u8; 10]; 2] =
        [[6, 1, 3, 0, 1, 0, 0, 0, 3, 0], [1, 6, 0, 3, 0, 0, 0, 1, 0, 3]];
    const ENTRY_BYTES: usize = 12;
    let is_big_endian = bytes.starts_with(b"MM");
    let offset = *bytes.get(4..)?.first_chunk()?;
    let directory =
        if is_big_endian { u32::from_be_bytes(offset) } else { u32::from_le_bytes(offset) };
    let mut entries = bytes.get_mut(directory as usize + 2..)?.chunks_exact_mut(ENTRY_BYTES);
    let entry = entries
        .find(|entry| entry.starts_with(&PHOTOMETRIC_PALETTE[usize::from(is_big_endian)]))?;
    entry[8 + usize::from(is_big_endian)] = 1;
    Some(())
}

pub fn decode(mut bytes: Vec<u8>) -> Result<(DynamicImage, Orientation)> {
    let palette = Decoder::new(Cursor::new(&bytes))?.get_tag_u16_vec(Tag::ColorMap).ok();
    let palette = palette.filter(|_| relabel_palette_as_grey(&mut bytes).is_some());
    let mut decoder = Decoder::new(Cursor::new(&bytes))?;
    let ((width, height), kind) = (decoder.dimensions()?, decoder.colortype()?);
    let orientation = decoder.find_tag_unsigned(Tag::Orientation)?.and_then(Orientation::from_exif);
    let (bits, bands) = match kind {
        ColorType::Gray(bits) if palette.is_some() => (bits, 1),
        ColorType::Multiband { bit_depth: bits @ (8 | 16), num_samples: 2 } => (bits, 2),
        other => bail!("its colour type is {other:?}"),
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
    Ok((
        image.context("its samples are of no usual kind")?,
        orientation.unwrap_or(Orientation::NoTransforms),
    ))
}
