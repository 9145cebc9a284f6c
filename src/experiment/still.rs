//! One decoded frame as a PNG, for the report's page.

use anyhow::Result;
use image::{ColorType, ImageFormat, write_buffer_with_format};
use sklt_sequences::{Format, preview};
use std::io::{Cursor, Read, Seek, SeekFrom};
use std::{fs::File, path::Path};

pub fn save(raw: &Path, format: Format, index: u64, png: &Path) -> Result<()> {
    let mut file = File::open(raw)?;
    let mut frame = vec![0; format.frame_bytes().try_into()?];
    file.seek(SeekFrom::Start(index * format.frame_bytes()))?;
    file.read_exact(&mut frame)?;

    let (size, pixels) = preview::centre(&frame, format);
    let mut bytes = Cursor::new(Vec::new());
    write_buffer_with_format(
        &mut bytes,
        &pixels,
        size.width,
        size.height,
        ColorType::Rgb8,
        ImageFormat::Png,
    )?;
    Ok(std::fs::write(png, bytes.into_inner())?)
}
