//! The format of a raw YUV file, from what the user says and from the file's name.

use crate::{Chroma, Format, Ratio, Size};

/// What the user said of a file's format.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hints {
    pub size: Option<Size>,
    pub rate: Option<Ratio>,
    pub bit_depth: Option<u32>,
    pub chroma: Option<Chroma>,
}

impl Hints {
    /// The hints go before the name, such as `BlowingBubbles_416x240_50`.
    pub(crate) fn raw_format(self, stem: &str) -> Result<Format, String> {
        let named = Self::from_name(stem);
        let missing = |what: &str, flag: &str| {
            format!(
                "it has no Y4M header, and its {what} is unknown; for raw YUV give {flag}, or name it like Clip_416x240_50.yuv"
            )
        };
        let size = self.size.or(named.size).ok_or_else(|| missing("size", "--size and --rate"))?;
        let rate = self.rate.or(named.rate).ok_or_else(|| missing("frame rate", "--rate"))?;
        Ok(self.over(named.over(Format::new(size, rate))))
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

    fn from_name(stem: &str) -> Self {
        let (stem, mut hints) = (stem.to_ascii_lowercase(), Self::default());
        let mut follows_size = false;
        for word in stem.split(['_', '-', ' ']) {
            let before =
                |endings: &[&str]| endings.iter().find_map(|ending| word.strip_suffix(ending));
            let (size, scan) = word.split_once('p').unwrap_or((word, ""));
            let size = match word {
                "cif" => Some(Size { width: 352, height: 288 }),
                "qcif" => Some(Size { width: 176, height: 144 }),
                _ => size.parse().ok(),
            };
            let pixel_format =
                word.trim_start_matches("yuv").trim_start_matches(['p', 'i']).split_at_checked(3);
            let pixel_format =
                pixel_format.filter(|(_, rest)| rest.is_empty() || rest.starts_with('p'));
            if size.is_some() {
                (hints.size, hints.rate) = (size, scan.parse().ok().or(hints.rate));
            } else if let Some((Ok(chroma), rest)) =
                pixel_format.map(|(digits, rest)| (digits.parse(), rest))
            {
                hints.chroma = Some(chroma);
                hints.bit_depth =
                    rest.trim_matches(char::is_alphabetic).parse().ok().or(hints.bit_depth);
            } else if let Some(Ok(depth)) = before(&["bits", "bit", "b"]).map(str::parse) {
                hints.bit_depth = Some(depth);
            } else if let Some(Ok(rate)) =
                before(&["fps", "hz"]).or(follows_size.then_some(word)).map(str::parse)
            {
                hints.rate = Some(rate);
            }
            follows_size = size.is_some();
        }
        hints
    }
}
