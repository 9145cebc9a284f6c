//! The header line of a Y4M file.

use crate::{Chroma, Format, Range, Ratio, Siting, Size, ffmpeg};

pub const MAGIC: &[u8] = b"YUV4MPEG2";
pub const FRAME_MARKER: &[u8] = b"FRAME\n";

/// The header line for `format`, with its line end.
pub fn header(format: &Format) -> String {
    let colour = match (format.chroma, format.bit_depth) {
        (Chroma::Yuv420, 8) => {
            ["420jpeg", "420mpeg2", "420paldv"][format.siting as usize].to_owned()
        }
        (Chroma::Mono, 8) => "mono".to_owned(),
        (Chroma::Mono, depth) => format!("mono{depth}"),
        (chroma, 8) => chroma.digits().to_owned(),
        (chroma, depth) => format!("{}p{depth}", chroma.digits()),
    };
    let range = ["", " XCOLORRANGE=LIMITED", " XCOLORRANGE=FULL"][format.range as usize];
    let Size { width, height } = format.size;
    format!(
        "YUV4MPEG2 W{width} H{height} F{} Ip A{} C{colour}{range}\n",
        format.rate, format.aspect
    )
}

/// Reads the tags after the magic. `fallback_rate` serves a header that has no rate.
pub fn parse(tags: &str, fallback_rate: Option<Ratio>) -> Result<Format, String> {
    let find =
        |prefix: &str| tags.split_ascii_whitespace().rev().find_map(|tag| tag.strip_prefix(prefix));
    let side = |letter: &str| {
        let text = find(letter).ok_or_else(|| {
            format!("its header has no {letter} tag; make the file again with ffmpeg")
        })?;
        text.parse::<u32>().map_err(|_| format!("its header claims {letter}{text}, which is no possible size; make the file again with ffmpeg"))
    };
    let size = Size { width: side("W")?, height: side("H")? };
    let rate = match find("F").filter(|rate| *rate != "0:0") {
        Some(rate) => rate.parse().map_err(|error| format!("in its header, {error}"))?,
        None => fallback_rate.ok_or("its header has no frame rate; give one with --rate")?,
    };
    let mut format = Format::new(size, rate);
    format.aspect = find("A").and_then(|aspect| aspect.parse().ok()).unwrap_or(Ratio(0, 0));
    format.range = match find("XCOLORRANGE=") {
        Some("LIMITED") => Range::Limited,
        Some("FULL") => Range::Full,
        _ => Range::Unknown,
    };
    // Old tools name the colour space only in their own tag.
    if let Some(colour) = find("C").or_else(|| find("XYSCSS=")) {
        (format.chroma, format.bit_depth, format.siting) =
            colour_space(&colour.to_ascii_lowercase()).ok_or_else(|| {
                let advice = ffmpeg::advice("convert it", ffmpeg::from_colour_space(colour, rate));
                format!("HEVC cannot code its colour space, {colour}; {advice}")
            })?;
    }
    if let Some(order @ ("t" | "b" | "m")) = find("I") {
        // ffmpeg refuses a file that mixes interlaced and progressive frames.
        let advice =
            ffmpeg::advice("deinterlace it", ffmpeg::deinterlace(&format).filter(|_| order != "m"));
        return Err(format!(
            "it is interlaced (I{order}), and sklt codes progressive video; {advice}"
        ));
    }
    Ok(format)
}

fn colour_space(name: &str) -> Option<(Chroma, u32, Siting)> {
    let (chroma, rest) = name.split_at_checked(if name.starts_with("mono") { 4 } else { 3 })?;
    let (depth, siting) = match rest {
        "" | "jpeg" => (8, Siting::Jpeg),
        "mpeg2" => (8, Siting::Mpeg2),
        "paldv" => (8, Siting::PalDv),
        depth => (depth.trim_start_matches('p').parse().ok()?, Siting::Jpeg),
    };
    Some((chroma.parse().ok()?, depth, siting))
}
