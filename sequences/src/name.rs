//! What a raw file's name says of its format. A word with two readings gives no value.

use crate::pixel_format::{self, NO_LAYOUT};
use crate::{Hints, Ratio, Size};

/// Words of high dynamic range, which is never 8 bits.
const DEEP: [&str; 6] = ["pq", "hlg", "hdr", "hdr10", "bt2100", "ct2020"];
/// Test sequences whose names give another rate than the test conditions do.
const MISNAMED: [(&str, u32); 2] = [("balloonfestival", 25), ("showgirl2teaserclip4000", 24)];
/// A larger number is more likely a frame count or a colour space.
const FASTEST_BARE_RATE: f64 = 240.0;

pub struct Name {
    pub hints: Hints,
    /// Whether the usual default would be a guess.
    pub depth_is_open: bool,
    pub chroma_is_open: bool,
    /// The word that gives a layout which sklt does not read.
    pub other_layout: Option<String>,
}

/// `50`, `59.94`, or an NTSC rate that has lost its point, such as `5994`.
fn rate(text: &str, fastest: f64) -> Option<Ratio> {
    let is_ntsc = |rate: &Ratio| rate.1 == 1001 && [24, 30, 48, 60, 120].contains(&(rate.0 / 1000));
    let pointed = [2, 3].into_iter().filter_map(|digits| {
        let (whole, fraction) = text.split_at_checked(text.len().checked_sub(digits)?)?;
        format!("{whole}.{fraction}").parse().ok().filter(is_ntsc)
    });
    let plain = text.replace('p', ".").parse().ok().filter(|rate: &Ratio| rate.value() <= fastest);
    pointed.into_iter().next().or(plain).filter(|_| text.starts_with(|c: char| c.is_ascii_digit()))
}

fn before<'a>(word: &'a str, endings: &[&str]) -> Option<&'a str> {
    endings.iter().find_map(|ending| word.strip_suffix(ending))
}

/// The value that all words agree on.
fn agreed<T: PartialEq + Copy>(values: &[T]) -> Option<T> {
    values.first().copied().filter(|first| values.iter().all(|value| value == first))
}

impl Name {
    pub fn read(file_name: &str) -> Self {
        let lower = file_name.to_ascii_lowercase();
        let (stem, ending) = lower.rsplit_once('.').unwrap_or((&lower, ""));
        // `29_97` is one number, of which neither half is the rate.
        let stem = ["23_976", "23_98", "29_97", "59_94"]
            .iter()
            .fold(stem.to_owned(), |stem, split| stem.replace(split, &split.replace('_', ".")));
        let words: Vec<&str> = stem.split(['_', '-', ' ']).collect();
        let has = |known: &[&str]| words.iter().chain([&ending]).any(|word| known.contains(word));
        let (mut sizes, mut rates, mut depths, mut chromas) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let (mut follows_size, mut bare_rate, mut may_be_depth) = (false, None::<Ratio>, false);
        for word in &words {
            let (size, scan) = word.split_once('p').unwrap_or((word, ""));
            let size = match *word {
                "cif" => Some(Size { width: 352, height: 288 }),
                "qcif" => Some(Size { width: 176, height: 144 }),
                _ => size.parse().ok(),
            };
            if let Some(size) = size {
                sizes.push(size);
                rates.extend(rate(scan, FASTEST_BARE_RATE));
            } else if let Some((chroma, depth)) = pixel_format::planar(word) {
                chromas.push(chroma);
                depths.extend(depth);
            } else if let Some(Ok(depth)) =
                before(word, &["bits", "bit", "bpc", "b"]).map(str::parse::<u32>)
            {
                depths.push(depth);
            } else if let Some(number) = before(word, &["fps", "hz"]) {
                rates.extend(rate(number, 1000.0));
            } else if let Some(rate) = before(word, &["p"])
                .and_then(|number| rate(number, 120.0))
                .filter(|_| !sizes.is_empty())
            {
                rates.push(rate);
            } else if follows_size && rates.is_empty() {
                bare_rate = rate(word, FASTEST_BARE_RATE);
            } else {
                may_be_depth |= !sizes.is_empty()
                    && word
                        .trim_end_matches(char::is_alphabetic)
                        .parse()
                        .is_ok_and(|bits: u32| (9..=16).contains(&bits));
            }
            follows_size = size.is_some();
        }
        match bare_rate {
            Some(Ratio(9..=16, 1)) if !rates.is_empty() => may_be_depth = true,
            other => rates.extend(other),
        }
        let is_misnamed = |rate: &Ratio| MISNAMED.contains(&(words[0], rate.0));
        let hints = Hints {
            size: agreed(&sizes),
            rate: agreed(&rates).filter(|rate| !is_misnamed(rate)),
            bit_depth: agreed(&depths),
            chroma: agreed(&chromas),
        };
        Self {
            hints,
            depth_is_open: may_be_depth || !depths.is_empty() || has(&DEEP),
            chroma_is_open: !chromas.is_empty() || has(&NO_LAYOUT),
            other_layout: pixel_format::other_layout(&lower).map(str::to_owned),
        }
    }
}
