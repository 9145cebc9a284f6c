//! The names of pixel formats, as ffmpeg and the test conditions write them.

use crate::Chroma;

/// Words that leave the planes open: colour spaces, and ffmpeg's formats of frames on a device.
pub const NO_LAYOUT: [&str; 21] = [
    "rgb",
    "gbr",
    "bgr",
    "rgb444",
    "gbr444",
    "mono",
    "vaapi",
    "vld",
    "vdpau",
    "qsv",
    "mmal",
    "cuda",
    "xvmc",
    "mediacodec",
    "d3d11",
    "d3d12",
    "prime",
    "opencl",
    "vulkan",
    "amf",
    "ohcodec",
];
/// Families of formats that are packed, semi-planar, have a fourth plane, or hold no integers.
const FAMILIES: [&str; 33] = [
    "nv", "yv", "ya", "yaf", "xv", "xyz", "pal", "yuy", "yuyv", "yvyu", "uyvy", "uyyvyy", "ayuv",
    "vuya", "vuyx", "uyva", "vyu", "yuva", "gbrap", "gbrapf", "gbrpf", "grayf", "rgb", "bgr",
    "rgba", "bgra", "argb", "abgr", "rgbf", "rgbaf", "monow", "monob", "bayer",
];
/// These words name a pixel format only if a number follows them.
const NUMBERED: [&str; 9] = ["nv", "yv", "ya", "yaf", "xv", "xyz", "pal", "rgb", "bgr"];

/// Such as `420`, `yuv444p10le` or `8b444`: the chroma format, and perhaps the depth.
pub fn planar(word: &str) -> Option<(Chroma, Option<u32>)> {
    if let Some((depth, chroma)) = word.split_once("bit").or(word.split_once('b'))
        && let Ok(chroma) = chroma.parse()
    {
        return Some((chroma, Some(depth.parse().ok()?)));
    }
    let word = word.replace("gray", "400p").replace("gbrp", "444p");
    let (digits, rest) =
        word.trim_start_matches("yuv").trim_start_matches(['p', 'i', 'j']).split_at_checked(3)?;
    let chroma = digits.parse().ok().filter(|_| rest.is_empty() || rest.starts_with('p'))?;
    Some((chroma, rest.trim_matches(char::is_alphabetic).parse().ok()))
}

fn is_other_layout(word: &str) -> bool {
    let unpadded = word.trim_start_matches("x2").trim_start_matches('0');
    let (family, rest) =
        unpadded.split_at(unpadded.find(|c: char| c.is_ascii_digit()).unwrap_or(unpadded.len()));
    let is_family = FAMILIES.contains(&family)
        && (!rest.is_empty() || unpadded != word || !NUMBERED.contains(&family));
    // Such as p010, y210, v210 and v30x.
    let is_packed = ["p", "y", "v"].contains(&family)
        && ["010", "012", "016", "210", "212", "216", "410", "412", "416", "30x"]
            .contains(&rest.trim_end_matches("le").trim_end_matches("be"));
    let is_planar = ["yuv", "yuvj", "gray", "gbrp"].contains(&family) && !rest.is_empty();
    let is_unfit = planar(word).is_none() && rest.len() >= 3
        || ["be", "msb", "sp"].iter().any(|mark| rest.contains(mark));
    !NO_LAYOUT.contains(&word) && (is_family || is_packed || is_planar && is_unfit)
}

/// The word of a file's name, in lower case, that gives a layout which sklt does not read.
pub fn other_layout(name: &str) -> Option<&str> {
    name.split(|c: char| !c.is_ascii_alphanumeric()).find(|word| is_other_layout(word))
}
