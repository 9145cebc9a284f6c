//! A sequence's name such as `BQSquare_416x240_60`, split into the title and the video format, so
//! that different spellings of one sequence can be matched.

use crate::names::squeezed;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Name {
    /// The title in lower case and without the format: `bqsquare` for `BQSquare_416x240_60`.
    pub stem: String,
    pub size: Option<(u32, u32)>,
    /// The words after the size, normalised: `60fps` and `60Hz` become `60`, and `10b` becomes `10bit`.
    rest: Vec<String>,
}

fn size_in(word: &str) -> Option<((u32, u32), &str)> {
    let (width, height) = word.split_once(['x', 'X'])?;
    let (height, rate) = height.split_once(['p', 'P']).unwrap_or((height, ""));
    Some((width.parse().ok().zip(height.parse().ok())?, rate))
}

/// `BQSquare` for `BQSquare_416x240_60`.
pub fn without_format(name: &str) -> &str {
    let mut starts = name.match_indices(['_', '-', ' ']).map(|(at, _)| at);
    let cut = starts.find(|&at| {
        at > 0 && name[at + 1..].split(['_', '-', ' ']).next().and_then(size_in).is_some()
    });
    &name[..cut.unwrap_or(name.len())]
}

impl Name {
    pub fn new(name: &str) -> Self {
        let stem = without_format(name);
        let mut words = name[stem.len()..].split(['_', '-', ' ']).skip(1);
        let (size, rate) = words.next().and_then(size_in).unzip();
        let spelling = |word: &str| {
            let word = word.to_lowercase();
            let number = word.trim_end_matches(char::is_alphabetic);
            match &word[number.len()..] {
                "fps" | "hz" | "p" if !number.is_empty() => number.to_owned(),
                "b" | "bit" | "bits" => format!("{number}bit"),
                _ => word,
            }
        };
        let rest =
            rate.into_iter().chain(words).filter(|word| !word.is_empty()).map(spelling).collect();
        // Separators are dropped, so that `BQ_Square` matches `BQSquare`. They stay in a name with digits,
        // where `clip1_2` is not `clip12`, and in a name that has no letter or digit at all.
        let stem = if stem.contains(char::is_numeric) || squeezed(stem).is_empty() {
            stem.to_lowercase().replace(['-', ' '], "_")
        } else {
            stem.to_lowercase().replace(['-', ' ', '_'], "")
        };
        Self { stem, size, rest }
    }

    /// Whether both names can mean one sequence: the titles are equal, and so are the formats as far
    /// as both names state them.
    pub fn fits(&self, other: &Self) -> bool {
        let same_format = self.size == other.size
            && (self.rest == other.rest || self.rest.is_empty() || other.rest.is_empty());
        self.stem == other.stem && (self.size.is_none() || other.size.is_none() || same_format)
    }
}
