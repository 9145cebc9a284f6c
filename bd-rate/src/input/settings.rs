//! The settings that an encoder prints at the head of its log.

use crate::curve::Setup;
use crate::names::squeezed;
use std::collections::HashMap;

/// Each value as it is written, by its name in lower-case letters and digits.
#[derive(Default)]
pub struct Settings<'a>(HashMap<String, &'a str>);

/// `str::split_once`, which is slow on short lines since it first studies the mark.
pub fn split_at_mark<'a>(line: &'a str, mark: &str) -> Option<(&'a str, &'a str)> {
    let mut starts = memchr::memchr_iter(*mark.as_bytes().first()?, line.as_bytes());
    let start = starts.find(|&at| line.as_bytes()[at..].starts_with(mark.as_bytes()))?;
    Some((&line[..start], &line[start + mark.len()..]))
}

/// The word after `mark`.
pub fn after<'a>(line: &'a str, mark: &str) -> Option<&'a str> {
    split_at_mark(line, mark)?.1.split_whitespace().next()
}

pub fn number(word: &str) -> Option<f64> {
    word.parse()
        .or_else(|_| word.replace(',', ".").parse())
        .ok()
        .filter(|number: &f64| !number.is_nan())
}

/// The name and the value in `Name : value`, or in `Name = value` as HM prints chroma formats.
pub fn split(line: &str) -> Option<(String, &str)> {
    line.split_once([':', '=']).map(|(name, value)| (squeezed(name), value.trim()))
}

/// `4:2:0` for `420` and for `4:2:0`.
fn chroma_format(text: &str) -> Option<String> {
    let digits: Vec<&str> = text.matches(char::is_numeric).collect();
    (digits.len() == 3).then(|| digits.join(":"))
}

impl<'a> Settings<'a> {
    pub fn add(&mut self, name: String, value: &'a str) {
        self.0.entry(name).or_insert(value);
    }

    pub fn setting(&self, name: &str) -> Option<&str> {
        self.0.get(name).copied()
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        number(self.setting(name)?.split_whitespace().next()?)
    }

    /// HM and VTM print the range as `8 - 9 (2 frames)`. VVenC prints a count there, and the start in another line.
    fn first_frame(&self) -> Option<u64> {
        let range = self.setting("frameindex").or(self.setting("fieldindex"));
        let of_range = range.and_then(|range| number(range.split_once('-')?.0.trim()));
        let skipped = || {
            let frames = self.setting("frames")?.to_ascii_lowercase();
            if frames.contains("skip") { number(after(&frames, "skip")?) } else { Some(0.0) }
        };
        of_range.or_else(skipped).map(|first| first as u64)
    }

    /// The QP, or the target under rate control, where HM still prints an unused QP.
    pub fn control(&self) -> (Option<f64>, Option<String>) {
        let control = self.setting("ratecontrol").unwrap_or("0").to_ascii_lowercase();
        match (control.as_str(), after(&control, "qp")) {
            ("0", _) => (self.number("qp"), None),
            (_, Some(qp)) if !control.contains("bps") => (number(qp.trim_end_matches(',')), None),
            _ => (
                None,
                Some(format!("the target {}", self.setting("targetbitrate").unwrap_or(&control))),
            ),
        }
    }

    pub fn setup(&self, measured: Setup, rate_correction: f64) -> Setup {
        let format = self.setting("realformat").unwrap_or_default().to_ascii_lowercase();
        let size = || {
            let (width, height) = format.split_whitespace().next()?.split_once('x')?;
            width.parse().ok().zip(height.parse().ok())
        };
        let hertz = || {
            let word = format.split_once("hz")?.0.split_whitespace().next_back()?;
            word.split_once('/')
                .map_or(number(word), |(frames, seconds)| Some(number(frames)? / number(seconds)?))
        };
        let depth = |name| {
            self.setting(name)?
                .split(|c: char| !c.is_ascii_digit())
                .find_map(|digits| digits.parse().ok())
        };
        let pixel_format = after(&format, " yuv").and_then(|name| name.split_once('p'));
        let chroma =
            self.setting("inputchromaformatidc").or(pixel_format.map(|(digits, _)| digits));
        let depth_in_name = pixel_format.map(|(_, rest)| {
            rest.split(|c: char| !c.is_ascii_digit())
                .next()
                .and_then(|digits| digits.parse().ok())
                .unwrap_or(8)
        });
        let setup = Setup {
            size: size(),
            hertz: hertz().map(|hertz| hertz * rate_correction),
            first_frame: self.first_frame(),
            chroma: chroma.and_then(chroma_format),
            coded_chroma: self.setting("outputinternalchromaformatidc").and_then(chroma_format),
            input_depth: depth("inputbitdepth").or(depth_in_name),
            coded_depth: depth("internalbitdepth"),
            samples: self.setting("samplessha256").map(str::to_ascii_lowercase),
            ..measured
        };
        // HM 14 knows one chroma format, and prints no input depth.
        let unread = [
            ("size", setup.size.is_none()),
            ("frame rate", setup.hertz.is_none()),
            ("first frame", setup.first_frame.is_none()),
            ("chroma format", chroma.is_some() && setup.chroma.is_none()),
            ("bit depth", self.setting("inputbitdepth").is_some() && setup.input_depth.is_none()),
        ];
        Setup {
            unread: unread
                .into_iter()
                .filter_map(|(what, is_unread)| is_unread.then_some(what))
                .collect(),
            ..setup
        }
    }
}
