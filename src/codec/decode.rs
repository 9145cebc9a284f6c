//! A stream to pictures, with every check that the stream allows.

use super::child::{self, Order, path_option};
use super::files::{DECODED, DECODER_LOG};
use super::stream;
use crate::output;
use anyhow::{Context, Result, bail, ensure};
use sklt_hm::{Findings, Picture, sei::Description};
use sklt_sequences::{Chroma, FRAME_MARKER, Format, Range, Ratio, Siting, Size, header};
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// What players assume for a stream that gives no rate.
const DEFAULT_RATE: Ratio = Ratio(25, 1);

const UNDECODABLE: &str = "it cannot be decoded; if it is damaged, get the file again";

/// The colour ranges, by their numbers in `Picture` and in `Description`.
const RANGES: [Range; 3] = [Range::Unknown, Range::Limited, Range::Full];

/// Decoded pictures in a temporary raw file.
pub struct Decoded {
    pub raw: PathBuf,
    pub format: Format,
    pub frames: u64,
    pub picture: Picture,
    pub contents: stream::Contents,
    /// If the frames are woven from fields, this says whether the top one comes first.
    is_top_field_first: Option<bool>,
    pub warnings: Vec<&'static str>,
}

/// What `sklt decode` does. Returns the pictures' format and their number.
pub fn decode(stream: &Path, video: &Path) -> Result<(Format, u64)> {
    output::check_targets(&[stream], &[video])?;
    ensure!(stream.is_file(), "{}: there is no such file; check the path", stream.display());
    let scratch = output::scratch_beside(video)?;
    let decoded =
        Decoded::new(stream, scratch.path()).with_context(|| stream.display().to_string())?;
    decoded
        .warnings
        .iter()
        .for_each(|warning| output::tell(format_args!("warning: {}: {warning}", stream.display())));
    decoded.save(video)?;
    Ok((decoded.format, decoded.frames))
}

/// Decodes a stream, and returns the first `most_calls` of its inverse transforms with its pictures' formats.
pub fn transform_calls(stream: &Path, most_calls: usize) -> Result<Findings> {
    ensure!(stream.is_file(), "there is no such file; check the path");
    stream::scan(stream)?;
    let log =
        tempfile::NamedTempFile::new().context("cannot make a temporary file; check TMPDIR")?;
    let order = Order { most_calls, ..Order::default() };
    child::run(&order, &[path_option("BitstreamFile", stream)], log.path())
        .map_err(child::blaming(UNDECODABLE))
}

impl Decoded {
    /// Decodes into `folder`.
    pub fn new(stream: &Path, folder: &Path) -> Result<Self> {
        let contents = stream::scan(stream)?;
        let raw = folder.join(DECODED);
        let options = [path_option("BitstreamFile", stream), path_option("ReconFile", &raw)];
        let findings = child::run(&Order::default(), &options, &folder.join(DECODER_LOG));
        crate::interrupt::check()?;
        Self::from_findings(raw, contents, findings.map_err(child::blaming(UNDECODABLE))?)
    }

    /// Checks the pictures that were decoded into `raw` against the stream's contents.
    pub(super) fn from_findings(
        raw: PathBuf,
        contents: stream::Contents,
        findings: Findings,
    ) -> Result<Self> {
        let Findings { pictures, is_top_field_first, .. } = findings;
        let samples = |picture: &Picture| {
            (picture.width, picture.height, picture.chroma_format, picture.bit_depths)
        };
        let is_like_all =
            |first: &&Picture| pictures.iter().all(|other| samples(other) == samples(first));
        let Some(&picture) = pictures.first().filter(is_like_all) else {
            bail!("it does not hold pictures of one format; decode it with `sklt hm decoder`");
        };
        let mut format = format_of(picture, contents.description)?;
        let pictures_a_frame = if is_top_field_first.is_some() { 2 } else { 1 };
        format.size.height *= pictures_a_frame;
        // The VUI counts fields, and sklt's own description counts frames.
        if contents.description.is_none() && !picture.rate.contains(&0) {
            format.rate.1 = format.rate.1.saturating_mul(pictures_a_frame);
        }
        let length = raw.metadata().map_or(0, |metadata| metadata.len());
        let frames = length / format.frame_bytes();
        let written = frames * u64::from(pictures_a_frame);
        let whole = length.is_multiple_of(format.frame_bytes())
            && written >= (contents.pictures - contents.skippable).max(1);
        ensure!(
            whole,
            "only {written} of its {} pictures were written, so it is damaged; get the file again",
            contents.pictures
        );
        let display =
            |picture: &Picture| (picture.rate, picture.aspect_idc, picture.aspect, picture.range);
        let warnings = [
            (
                pictures.iter().any(|other| display(other) != display(&picture)),
                "its frame rate, aspect ratio or colour range changes, and the output keeps the first",
            ),
            (contents.has_more_layers, "it has several layers, and only the base layer is decoded"),
            (contents.hashes == 0, "it has no picture hashes, so damage may go unseen"),
            (
                contents.description.is_none() && picture.rate.contains(&0),
                "it gives no frame rate, so 25 is assumed",
            ),
            (
                written < contents.pictures,
                "some pictures refer to others before the stream's start, and are left out",
            ),
        ];
        Ok(Self {
            raw,
            format,
            frames,
            picture,
            contents,
            is_top_field_first,
            warnings: warnings
                .into_iter()
                .filter_map(|(applies, warning)| applies.then_some(warning))
                .collect(),
        })
    }

    /// Writes Y4M if the name ends in `.y4m`, and raw YUV if not.
    pub fn save(&self, path: &Path) -> Result<()> {
        if path.extension().is_none_or(|ending| !ending.eq_ignore_ascii_case("y4m")) {
            return output::copy(&self.raw, path);
        }
        output::write_with(path, |out| {
            let mut raw = File::open(&self.raw)?;
            let scan =
                self.is_top_field_first.map_or(" Ip ", |top| if top { " It " } else { " Ib " });
            out.write_all(header(&self.format).replace(" Ip ", scan).as_bytes())?;
            for _ in 0..self.frames {
                out.write_all(FRAME_MARKER)?;
                io::copy(&mut raw.by_ref().take(self.format.frame_bytes()), out)?;
            }
            Ok(())
        })
    }
}

fn format_of(picture: Picture, description: Option<Description>) -> Result<Format> {
    // HEVC's table of sample aspect ratios; 255 spells the ratio out.
    const ASPECTS: [(u32, u32); 17] = [
        (0, 0),
        (1, 1),
        (12, 11),
        (10, 11),
        (16, 11),
        (40, 33),
        (24, 11),
        (20, 11),
        (32, 11),
        (80, 33),
        (18, 11),
        (15, 11),
        (64, 33),
        (160, 99),
        (4, 3),
        (3, 2),
        (2, 1),
    ];
    let size = Size { width: picture.width, height: picture.height };
    let chroma = *Chroma::ALL
        .get(picture.chroma_format as usize)
        .filter(|_| size.area() > 0)
        .context("its picture format is damaged; get the file again")?;
    let [bit_depth, chroma_depth] = picture.bit_depths;
    ensure!(
        bit_depth == chroma_depth || chroma == Chroma::Mono,
        "its luma and chroma have different bit depths; use `sklt hm` for such streams"
    );
    let rate = if picture.rate.contains(&0) {
        DEFAULT_RATE
    } else {
        Ratio(picture.rate[0], picture.rate[1])
    };
    let aspect = ASPECTS.get(picture.aspect_idc as usize).copied().unwrap_or(picture.aspect.into());
    let format = Format {
        chroma,
        bit_depth,
        aspect: Ratio(aspect.0, aspect.1),
        siting: match picture.chroma_location {
            1 => Siting::Jpeg,
            2 => Siting::PalDv,
            _ => Siting::Mpeg2,
        },
        range: RANGES[picture.range as usize],
        ..Format::new(size, rate)
    };
    Ok(description.map_or(format, |Description { rate, aspect, siting, range, .. }| Format {
        rate: Ratio(rate[0], rate[1]),
        aspect: if aspect == [0, 0] { format.aspect } else { Ratio(aspect[0], aspect[1]) },
        siting: [Siting::Jpeg, Siting::Mpeg2, Siting::PalDv][usize::from(siting)],
        range: if range == 0 { format.range } else { RANGES[usize::from(range)] },
        ..format
    }))
}
