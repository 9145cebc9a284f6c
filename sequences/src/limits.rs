//! The formats that sklt can code.

use crate::format::FASTEST_RATE;
use crate::{Chroma, Format, Size, ffmpeg};

/// The limits of HEVC's highest level: luma samples in a picture, and in a row or column.
const LARGEST_PICTURE: u64 = 35_651_584;
const LONGEST_SIDE: u32 = 16_888;

/// Why HEVC cannot code this format, if it cannot. The fix depends on whether the file is Y4M or raw.
pub fn check(format: &Format, is_y4m: bool) -> Result<(), String> {
    let Format { size, chroma, bit_depth, rate, .. } = *format;
    let Size { width, height } = size;
    if size.area() == 0 || size.area() > LARGEST_PICTURE || width.max(height) > LONGEST_SIDE {
        return Err(format!(
            "its size is {size}, and the limits are 1 to {LONGEST_SIDE} samples per side and {LARGEST_PICTURE} per picture; check the header, or scale the video down"
        ));
    }
    let codable = Size {
        width: if matches!(chroma, Chroma::Yuv420 | Chroma::Yuv422) { width & !1 } else { width },
        height: if chroma == Chroma::Yuv420 { height & !1 } else { height },
    };
    if codable != size {
        let advice = ffmpeg::advice("crop it", ffmpeg::crop(format, is_y4m, codable));
        return Err(format!("HEVC cannot code the odd size {size} in {chroma}; {advice}"));
    }
    if !(8..=12).contains(&bit_depth) {
        let advice = ffmpeg::advice("convert it", ffmpeg::to_12_bits(format, is_y4m));
        return Err(format!("it has {bit_depth} bits a sample, and sklt takes 8 to 12; {advice}"));
    }
    if !(f64::MIN_POSITIVE..=FASTEST_RATE).contains(&rate.value()) {
        return Err(format!(
            "its frame rate is {rate}; it must be above 0 and at most {FASTEST_RATE}"
        ));
    }
    Ok(())
}
