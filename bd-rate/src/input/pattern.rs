//! `--names PATTERN`: what a file's path or a row's name says of an encode, in the user's own words.

use super::entry::Entry;
use crate::names::config_name;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Field {
    Sequence,
    Qp,
    Config,
    Codec,
}

const FIELDS: [(&str, Field); 4] = [
    ("{sequence}", Field::Sequence),
    ("{qp}", Field::Qp),
    ("{config}", Field::Config),
    ("{codec}", Field::Codec),
];
/// Matching tries every split of a name among the fields and stars, so their number is limited.
const MOST_OPEN_PARTS: usize = 8;

/// A pattern for the end of a path, such as `{sequence}/*_qp{qp}.log`. A field takes as much as it
/// can, and a star as little. Neither takes a slash.
#[derive(Clone, Debug, PartialEq)]
pub struct Pattern(String);

impl std::fmt::Display for Pattern {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::str::FromStr for Pattern {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let rest = FIELDS.iter().fold(text.to_owned(), |rest, (name, _)| rest.replace(name, "*"));
        if rest.contains(['{', '}']) || rest == text {
            return Err(
                "write a path with {sequence}, {qp}, {config} or {codec}, and * for any other part",
            );
        }
        if rest.matches('*').count() > MOST_OPEN_PARTS {
            return Err("give at most 8 fields and stars");
        }
        Ok(Self(text.trim_start_matches("./").to_owned()))
    }
}

/// Whether all of `text` fits `pattern`. The values of the fields are added to `found`.
fn fits<'a>(pattern: &str, text: &'a str, found: &mut Vec<(Field, &'a str)>) -> bool {
    let open = &text[..text.find('/').unwrap_or(text.len())];
    let mut ends = (0..=open.len()).filter(|&end| open.is_char_boundary(end));
    if let Some(rest) = pattern.strip_prefix('*') {
        return ends.any(|end| fits(rest, &text[end..], found));
    }
    if let Some((rest, field)) =
        FIELDS.iter().find_map(|(name, field)| Some((pattern.strip_prefix(name)?, *field)))
    {
        return ends.rev().any(|end| {
            let value = &text[..end];
            let is_sound = !value.is_empty()
                && (field != Field::Qp || value.parse::<f64>().is_ok_and(f64::is_finite))
                && found.iter().all(|known| known.0 != field || known.1 == value);
            found.push((field, value));
            is_sound && fits(rest, &text[end..], found) || found.pop().is_none()
        });
    }
    match (pattern.chars().next(), text.chars().next()) {
        (Some(wanted), Some(next)) => {
            wanted.eq_ignore_ascii_case(&next)
                && fits(&pattern[wanted.len_utf8()..], &text[next.len_utf8()..], found)
        }
        (wanted, next) => wanted == next,
    }
}

/// The name that a pattern takes apart for a log or for a whole table.
pub fn path_of(entry: &Entry) -> String {
    std::path::absolute(&entry.reading.file).unwrap_or_default().to_string_lossy().into_owned()
}

impl Pattern {
    /// The values of the fields, if the end of `path` fits.
    fn fields<'a>(&self, path: &'a str) -> Option<Vec<(Field, &'a str)>> {
        let start =
            path.rmatch_indices('/').nth(self.0.matches('/').count()).map_or(0, |(at, _)| at + 1);
        let mut found = Vec::new();
        fits(&self.0, &path[start..], &mut found).then_some(found)
    }

    /// The sequence and the QP as `name` spells them, if it fits. Either may be empty.
    pub(crate) fn sequence_and_qp<'a>(&self, name: &'a str) -> Option<[&'a str; 2]> {
        let found = self.fields(name)?;
        Some([Field::Sequence, Field::Qp].map(|wanted| {
            found.iter().find(|(field, _)| *field == wanted).map_or("", |&(_, value)| value)
        }))
    }

    /// Names an entry if its cell in the sequence column fits, or else its path. A table keeps what
    /// its other columns say.
    pub fn name(&self, entry: &mut Entry) -> bool {
        let (cell, path) = (entry.sequence_cell.replace('\\', "/"), path_of(entry));
        let in_cell = self.fields(&cell).filter(|_| self.0.contains("{sequence}"));
        let is_from_cell = in_cell.is_some();
        let Some(found) = in_cell.or_else(|| self.fields(&path)) else { return false };
        for (field, value) in found {
            let is_open = |known: &String| !entry.is_row || known.is_empty();
            match (field, &mut entry.point) {
                (Field::Sequence, _) if is_from_cell || is_open(&entry.sequence) => {
                    (entry.sequence, entry.guessed, entry.table_name) =
                        (value.into(), false, String::new())
                }
                (Field::Config, _) if is_open(&entry.config) => {
                    entry.config = config_name(value).unwrap_or(value).into()
                }
                (Field::Codec, _) if is_open(&entry.transform) => entry.transform = value.into(),
                (Field::Qp, Ok(point)) if !entry.is_row || point.qp.is_none() => {
                    point.qp = value.parse().ok()
                }
                _ => {}
            }
        }
        true
    }
}
