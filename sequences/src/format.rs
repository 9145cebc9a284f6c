//! What a video's samples are.

use std::{fmt, str::FromStr};

pub(crate) const FASTEST_RATE: f64 = 100_000.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    pub size: Size,
    pub chroma: Chroma,
    pub bit_depth: u32,
    /// Frames a second.
    pub rate: Ratio,
    /// The aspect ratio of a sample, or 0:0 if it is unknown.
    pub aspect: Ratio,
    pub siting: Siting,
    pub range: Range,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    pub width: u32,
    pub height: u32,
}

/// The chroma formats, in the order of HEVC's `chroma_format_idc`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Chroma {
    Mono,
    Yuv420,
    Yuv422,
    Yuv444,
}

/// Where 4:2:0 chroma samples lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Siting {
    Jpeg,
    Mpeg2,
    PalDv,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Range {
    Unknown,
    Limited,
    Full,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ratio(pub u32, pub u32);

impl Format {
    /// 8-bit 4:2:0, with nothing else known.
    pub fn new(size: Size, rate: Ratio) -> Self {
        Self {
            size,
            chroma: Chroma::Yuv420,
            bit_depth: 8,
            rate,
            aspect: Ratio(0, 0),
            siting: Siting::Jpeg,
            range: Range::Unknown,
        }
    }

    pub fn bytes_per_sample(&self) -> usize {
        if self.bit_depth > 8 { 2 } else { 1 }
    }

    /// The size of each of the two chroma planes.
    pub fn chroma_size(&self) -> Size {
        let Size { width, height } = self.size;
        let (width, height) = match self.chroma {
            Chroma::Mono => (0, 0),
            Chroma::Yuv420 => (width / 2, height / 2),
            Chroma::Yuv422 => (width / 2, height),
            Chroma::Yuv444 => (width, height),
        };
        Size { width, height }
    }

    pub fn frame_bytes(&self) -> u64 {
        (self.size.area() + 2 * self.chroma_size().area()) * self.bytes_per_sample() as u64
    }
}

impl Size {
    pub fn area(self) -> u64 {
        u64::from(self.width) * u64::from(self.height)
    }
}

impl Ratio {
    pub fn value(self) -> f64 {
        f64::from(self.0) / f64::from(self.1)
    }
}

impl Chroma {
    pub const ALL: [Self; 4] = [Self::Mono, Self::Yuv420, Self::Yuv422, Self::Yuv444];

    /// Returns the format as HM's options write it.
    pub fn digits(self) -> &'static str {
        ["400", "420", "422", "444"][self as usize]
    }
}

impl FromStr for Size {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parse = || {
            let (width, height) = text.trim().split_once(['x', 'X', '×'])?;
            Some(Self { width: width.parse().ok()?, height: height.parse().ok()? })
        };
        parse().ok_or_else(|| format!("{text:?} is no size; write it as 416x240"))
    }
}

impl FromStr for Chroma {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let digits = text.trim().to_ascii_lowercase().replace(':', "").replace("mono", "400");
        let found = Self::ALL.into_iter().find(|chroma| chroma.digits() == digits);
        found.ok_or_else(|| format!("{text:?} is no chroma format; write 400, 420, 422 or 444"))
    }
}

/// A rate: `50`, `30000:1001`, `30000/1001`, `12.5`, or `29.97` and its like for the NTSC rates.
impl FromStr for Ratio {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parse = || {
            if let Some((frames, seconds)) = text.trim().split_once([':', '/']) {
                return Some(Self(frames.parse().ok()?, seconds.parse().ok()?));
            }
            let value = text
                .trim()
                .parse::<f64>()
                .ok()
                .filter(|value| (0.001..=FASTEST_RATE).contains(value))?;
            let whole = value.round();
            Some(if value == whole {
                Self(whole as u32, 1)
            } else if (value - whole / 1.001).abs() < 0.005 {
                Self(whole as u32 * 1000, 1001)
            } else {
                Self((value * 1000.0).round() as u32, 1000)
            })
        };
        parse()
            .filter(|rate| rate.0 > 0 && rate.1 > 0)
            .ok_or_else(|| format!("{text:?} is no frame rate; write it as 50 or 30000:1001"))
    }
}

impl fmt::Display for Size {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}x{}", self.width, self.height)
    }
}

impl fmt::Display for Chroma {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(["4:0:0", "4:2:0", "4:2:2", "4:4:4"][*self as usize])
    }
}

impl fmt::Display for Ratio {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}:{}", self.0, self.1)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(
            out,
            "{}, {}, {} bits, {} frames per second",
            self.size, self.chroma, self.bit_depth, self.rate
        )
    }
}
