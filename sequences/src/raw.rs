//! A video's format, from what the user says and from the name of a raw file.

use crate::name::Name;
use crate::{Chroma, Format, Hints, Ratio, Size, ffmpeg};

/// A line of an HM configuration file that describes the video.
#[derive(Clone, Debug)]
pub struct Claim {
    /// The file, the line's number and its text.
    pub place: String,
    pub says: Says,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Says {
    Width(u32),
    Height(u32),
    /// HM takes whole rates only, so 30 agrees with 30000:1001.
    Rate(u32),
    BitDepth(u32),
    Chroma(Chroma),
}

impl Hints {
    pub(crate) fn claimed(claims: &[Claim]) -> Self {
        let (mut hints, mut width, mut height) = (Self::default(), None, None);
        for claim in claims {
            match claim.says {
                Says::Width(samples) => width = Some(samples),
                Says::Height(samples) => height = Some(samples),
                Says::Rate(frames) => hints.rate = Some(Ratio(frames, 1)),
                Says::BitDepth(bits) => hints.bit_depth = Some(bits),
                Says::Chroma(chroma) => hints.chroma = Some(chroma),
            }
        }
        Self { size: width.zip(height).map(|(width, height)| Size { width, height }), ..hints }
    }

    /// The flags go before the name, such as `BlowingBubbles_416x240_50.yuv`, and that before the claims.
    /// The text says where each value came from.
    pub(crate) fn raw_format(
        self,
        file_name: &str,
        claims: &[Claim],
    ) -> Result<(Format, String), String> {
        let name = Name::read(file_name);
        let known = self.or(name.hints).or(Self::claimed(claims));
        if let Some(layout) = &name.other_layout {
            let advice = ffmpeg::advice("convert it to Y4M", ffmpeg::from_layout(layout, known));
            return Err(format!(
                "its name says {layout}, and sklt reads only planes of Y, U and V in this order, as 4:0:0, 4:2:0, 4:2:2 or 4:4:4 in little-endian words; {advice}"
            ));
        }
        let missing = |what: &str, flag: &str| {
            format!(
                "it has no Y4M header, and its {what} is unknown; for raw YUV give {flag} or HM's per-sequence file with `-- -c FILE.cfg`, or name it like Clip_416x240_50_8bit_420.yuv"
            )
        };
        let size = known.size.ok_or_else(|| missing("size", "--size and --rate"))?;
        let rate = known.rate.ok_or_else(|| missing("frame rate", "--rate"))?;
        if known.bit_depth.is_none() && name.depth_is_open {
            return Err(missing("bit depth, which its name suggests is not 8,", "--bit-depth"));
        }
        if known.chroma.is_none() && name.chroma_is_open {
            return Err(missing(
                "chroma format, which its name suggests is not 4:2:0,",
                "--chroma (444 for planar RGB)",
            ));
        }
        let format = known.over(Format::new(size, rate));
        let sources = [
            (self, "as given"),
            (name.hints, "from its name"),
            (Self::claimed(claims), "from the configuration"),
        ];
        let origin = |has: fn(&Self) -> bool| {
            sources.iter().find(|source| has(&source.0)).map_or("by default", |source| source.1)
        };
        let origins = format!(
            "raw YUV, {size} ({}), {} ({}), {} bits ({}), {rate} frames per second ({})",
            origin(|hints| hints.size.is_some()),
            format.chroma,
            origin(|hints| hints.chroma.is_some()),
            format.bit_depth,
            origin(|hints| hints.bit_depth.is_some()),
            origin(|hints| hints.rate.is_some()),
        );
        Ok((format, origins))
    }

    /// `format` with each hint in place of its value.
    pub(crate) fn over(self, format: Format) -> Format {
        Format {
            size: self.size.unwrap_or(format.size),
            rate: self
                .rate
                .filter(|rate| rate.value() != format.rate.value())
                .unwrap_or(format.rate),
            bit_depth: self.bit_depth.unwrap_or(format.bit_depth),
            chroma: self.chroma.unwrap_or(format.chroma),
            ..format
        }
    }
}

impl Claim {
    pub(crate) fn check(&self, format: Format) -> Result<(), String> {
        let holds = match self.says {
            Says::Width(samples) => samples == format.size.width,
            Says::Height(samples) => samples == format.size.height,
            Says::Rate(frames) => f64::from(frames) == format.rate.value().round().max(1.0),
            Says::BitDepth(bits) => bits == format.bit_depth,
            Says::Chroma(chroma) => chroma == format.chroma,
        };
        holds.then_some(()).ok_or_else(|| {
            format!("by its header, its name or the other settings it is {format}, and that contradicts {}; correct or remove that line, or settle a raw file's format with flags", self.place)
        })
    }
}
