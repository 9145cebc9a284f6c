//! Decides whether an encode can be cut into segments without changing a bit, and where.
//!
//! In all intra, no picture depends on another. In random access, HM resets the two decisions that
//! it carries from picture to picture, the CABAC table and SAO's switch-off, at the first picture
//! that follows a random access point in output order. From there on, the only earlier picture that
//! is referred to is that point, which a segment therefore codes again.

use super::Settings;
use super::options::INTRA_PERIOD;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// The options with which `ci/check segments` compares split encodes with unbroken ones.
const TESTED_OPTIONS: [&str; 9] = [
    "FrameSkip",
    "-fs",
    "IntraPeriod",
    "-ip",
    "TemporalSubsampleRatio",
    "-ts",
    "InternalBitDepth",
    "Level",
    "Tier",
];
/// The coding tools that the same check turns off.
const TESTED_WHEN_OFF: [&str; 7] =
    ["TemporalFilter", "RDOQ", "RDOQTS", "TransformSkip", "SAO", "AMP", "SignHideFlag"];

/// More segments than cores even out a video whose parts differ in cost.
const MOST_SEGMENTS_PER_CORE: u64 = 4;
/// Each segment starts HM and may code a picture again, so it should not be shorter without need.
const PREFERRED_PERIODS: u64 = 4;
const PREFERRED_INTRA_PICTURES: u64 = 16;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Cuts {
    /// The pictures from one random access point to the next.
    period: u64,
    pub pictures: u64,
    /// HM's `FrameSkip`, `TemporalSubsampleRatio` and `FrameRate`.
    pub skip: u64,
    pub step: u64,
    pub whole_rate: f64,
}

impl Cuts {
    /// The error says why the encode stays unbroken, in words that can follow "because".
    pub fn of(settings: &Settings, pictures: u64) -> Result<Self, String> {
        let (options, name) = (settings.options(), settings.config.as_str());
        // `number` fails on HM's -1 for "no intra period", so that value is read as 0.
        let number = |names: &[&str]| options.number(names, 0).unwrap_or(0);
        let (period, gop) = (number(INTRA_PERIOD), number(&["GOPSize", "-g"]));
        if settings.has_rate_control() {
            return Err("rate control carries its state from picture to picture".into());
        }
        if options.get(INTRA_PERIOD) == Some("-1") {
            return Err("it has no random access points, as is usual in low delay".into());
        }
        let is_tested = |(option, value): &&(String, String)| {
            TESTED_OPTIONS.contains(&option.as_str())
                // Only a frame's number is tested, and not the negative value with which HM chooses the last frame itself.
                || (option == "LastValidFrame" && value.parse::<u32>().is_ok())
                || (value == "0" && TESTED_WHEN_OFF.contains(&option.as_str()))
        };
        if let Some((option, value)) =
            settings.users_options().iter().find(|given| !is_tested(given))
        {
            return Err(format!("segments are not tested with HM's option {option}={value}"));
        }
        let is_all_intra = name.starts_with("ai") && period == 1;
        let is_random_access = name.starts_with("ra") && period > 1 && period.is_multiple_of(gop);
        if number(&["DecodingRefreshType"]) != 1 || !(is_all_intra || is_random_access) {
            return Err(format!("segments are not tested in {name} with this intra period"));
        }
        // The motion search starts from the vector of the last unsplit block. If the first coding
        // tree block does not fit into the picture, that vector is left from the picture before.
        let (size, tree_block) = (settings.format.size, number(&["MaxCUWidth"]));
        if is_random_access && u64::from(size.width.min(size.height)) < tree_block {
            return Err(format!(
                "HM's motion search can carry a vector over a random access point in pictures of less than {tree_block} samples a side"
            ));
        }
        let cuts = Self {
            period,
            pictures,
            skip: number(&["FrameSkip", "-fs"]),
            step: number(&["TemporalSubsampleRatio", "-ts"]).max(1),
            whole_rate: settings.format.rate.value().round().max(1.0),
        };
        if cuts.periods() < 2 {
            return Err(match period {
                1 => "it has only one picture".into(),
                _ => format!(
                    "it has no picture after its second random access point, and the intra period is {period}"
                ),
            });
        }
        Ok(cuts)
    }

    /// Whether each segment begins with the last picture of the one before.
    pub fn overlap(self) -> bool {
        self.period > 1
    }

    /// The most segments that there can be. The last period may be incomplete.
    pub fn periods(self) -> u64 {
        self.pictures.saturating_sub(self.overlap().into()).div_ceil(self.period)
    }

    /// The pictures that each segment codes, in output order and with the overlapping one.
    pub fn segments(self, cores: usize) -> Vec<Range<u64>> {
        let (periods, cores) = (self.periods(), cores as u64);
        let preferred = if self.overlap() { PREFERRED_PERIODS } else { PREFERRED_INTRA_PICTURES };
        let per_core = (periods / cores / preferred).clamp(1, MOST_SEGMENTS_PER_CORE);
        let count = periods.min(cores * per_core);
        let start = |index: u64| periods * index / count * self.period;
        let end = |index: u64| (start(index + 1) + u64::from(self.overlap())).min(self.pictures);
        (0..count).map(|index| start(index)..end(index)).collect()
    }
}
