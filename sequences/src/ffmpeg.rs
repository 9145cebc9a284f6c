//! The `ffmpeg` lines that messages suggest. `ci/check advice` runs each of them.
//!
//! A function gives no line for a video that ffmpeg cannot read, or would read with a guess.

use crate::{Chroma, Format, Hints, Ratio, Size};
use std::path::Path;

/// The bit depths of ffmpeg's planar formats. Y4M has no grey of 14 bits.
const BIT_DEPTHS: [u32; 6] = [8, 9, 10, 12, 14, 16];

/// A layout that sklt does not read: the words for it in a file's name, ffmpeg's format for reading
/// it, and the chroma format and the bit depth that hold its samples.
const LAYOUTS: [(&str, &str, Chroma, u32); 31] = [
    ("yv12", "yuv420p", Chroma::Yuv420, 8),
    ("yv16", "yuv422p", Chroma::Yuv422, 8),
    ("yv24", "yuv444p", Chroma::Yuv444, 8),
    ("nv12", "nv12", Chroma::Yuv420, 8),
    ("nv21", "nv21", Chroma::Yuv420, 8),
    ("nv24", "nv24", Chroma::Yuv444, 8),
    ("nv42", "nv42", Chroma::Yuv444, 8),
    ("yuy2 yuyv yuyv422", "yuyv422", Chroma::Yuv422, 8),
    ("uyvy uyvy422", "uyvy422", Chroma::Yuv422, 8),
    ("yvyu yvyu422", "yvyu422", Chroma::Yuv422, 8),
    ("p010 p010le", "p010le", Chroma::Yuv420, 10),
    ("p210 p210le", "p210le", Chroma::Yuv422, 10),
    ("p410 p410le", "p410le", Chroma::Yuv444, 10),
    ("yuv420p10be", "yuv420p10be", Chroma::Yuv420, 10),
    ("yuv422p10be", "yuv422p10be", Chroma::Yuv422, 10),
    ("yuv444p10be", "yuv444p10be", Chroma::Yuv444, 10),
    ("yuv420p12be", "yuv420p12be", Chroma::Yuv420, 12),
    ("yuv422p12be", "yuv422p12be", Chroma::Yuv422, 12),
    ("yuv444p12be", "yuv444p12be", Chroma::Yuv444, 12),
    ("yuva420p", "yuva420p", Chroma::Yuv420, 8),
    ("yuva422p", "yuva422p", Chroma::Yuv422, 8),
    ("yuva444p", "yuva444p", Chroma::Yuv444, 8),
    ("yuv410p", "yuv410p", Chroma::Yuv420, 8),
    ("yuv411p", "yuv411p", Chroma::Yuv422, 8),
    ("yuv440p", "yuv440p", Chroma::Yuv444, 8),
    ("rgb24", "rgb24", Chroma::Yuv444, 8),
    ("bgr24", "bgr24", Chroma::Yuv444, 8),
    ("rgba", "rgba", Chroma::Yuv444, 8),
    ("bgra", "bgra", Chroma::Yuv444, 8),
    ("argb", "argb", Chroma::Yuv444, 8),
    ("abgr", "abgr", Chroma::Yuv444, 8),
];

/// ffmpeg writes Y4M of more than 8 bits only with `-strict -1`.
fn line(input: &str, conversion: &str) -> String {
    format!("ffmpeg {input} {conversion} -strict -1 OUT.y4m")
}

/// Ends a message with the fix, and with its line if there is one.
pub fn advice(fix: &str, line: Option<String>) -> String {
    line.map_or_else(|| fix.to_owned(), |line| format!("{fix}: {line}"))
}

fn planar(chroma: Chroma, bit_depth: u32) -> String {
    let name =
        if chroma == Chroma::Mono { "gray".to_owned() } else { format!("yuv{}p", chroma.digits()) };
    if bit_depth == 8 { name } else { format!("{name}{bit_depth}le") }
}

/// The frame rate is always given, since ffmpeg would take 25, and every bitrate would be wrong.
fn raw_input(pixel_format: &str, size: &str, rate: &str) -> String {
    format!("-f rawvideo -pix_fmt {pixel_format} -s {size} -framerate {rate} -i IN")
}

/// The frame rate is given here too, since the header may lack it and the user may have supplied it.
fn y4m_input(rate: Ratio) -> String {
    format!("-r {rate} -i IN")
}

fn input(format: &Format, is_y4m: bool) -> Option<String> {
    let Format { size, chroma, bit_depth, rate, .. } = *format;
    let is_readable = BIT_DEPTHS.contains(&bit_depth) && (chroma, bit_depth) != (Chroma::Mono, 14);
    is_readable.then(|| {
        if is_y4m {
            y4m_input(rate)
        } else {
            raw_input(&planar(chroma, bit_depth), &size.to_string(), &rate.to_string())
        }
    })
}

pub fn crop(format: &Format, is_y4m: bool, size: Size) -> Option<String> {
    let input = input(format, is_y4m).filter(|_| size.area() > 0)?;
    Some(line(&input, &format!("-vf crop={}:{}:0:0", size.width, size.height)))
}

pub fn to_12_bits(format: &Format, is_y4m: bool) -> Option<String> {
    Some(line(&input(format, is_y4m)?, &format!("-pix_fmt {}", planar(format.chroma, 12))))
}

pub fn deinterlace(format: &Format) -> Option<String> {
    Some(line(&input(format, true)?, "-vf yadif"))
}

/// For a Y4M file's colour space that HEVC lacks.
pub fn from_colour_space(name: &str, rate: Ratio) -> Option<String> {
    let target = match name {
        "411" => "yuv422p",
        "444alpha" => "yuv444p",
        _ => return None,
    };
    Some(line(&y4m_input(rate), &format!("-pix_fmt {target}")))
}

/// For a raw file whose name has the word `layout`. `known` is what else is known of its format.
pub fn from_layout(layout: &str, known: Hints) -> Option<String> {
    let &(_, pixel_format, chroma, bit_depth) =
        LAYOUTS.iter().find(|row| row.0.split(' ').any(|word| word == layout))?;
    if known.bit_depth.is_some_and(|bits| bits != bit_depth) {
        return None;
    }
    let size = known.size.map_or_else(|| "WxH".to_owned(), |size| size.to_string());
    let rate = known.rate.map_or_else(|| "RATE".to_owned(), |rate| rate.to_string());
    // These are planar with V before U, for which ffmpeg has no pixel format.
    let conversion = if ["yv12", "yv16", "yv24"].contains(&layout) {
        "-vf swapuv".to_owned()
    } else {
        format!("-pix_fmt {}", planar(chroma, bit_depth))
    };
    Some(line(&raw_input(pixel_format, &size, &rate), &conversion))
}

/// Gives 8-bit 4:2:0, whatever the file holds.
pub fn decompress(path: &Path) -> String {
    let quoted = path.display().to_string().replace('\'', r"'\''");
    // ffmpeg would take what stands before a colon for a protocol.
    let protocol = if quoted.contains(':') { "file:" } else { "" };
    format!("ffmpeg -i '{protocol}{quoted}' -pix_fmt yuv420p OUT.y4m")
}
