//! The `Frame` lines of a configuration file, to which HM has added columns over the years.
//!
//! HM 18.0 reads an older line with its columns shifted. The QP factor is the only fraction that an
//! older line has, and two counts say how long it is, so a file nearly always fits one layout only.

use anyhow::{Result, bail};

/// These stand after the type, the POC and the QP offset. HM gained the last two first.
const NEWER_COLUMNS: [&str; 4] =
    ["QPOffsetModelOff", "QPOffsetModelScale", "CbQPoffset", "CrQPoffset"];
const FIRST_NEWER_COLUMN: usize = 3;

/// A layout that lacks the first so many of the newer columns.
#[derive(Clone, Copy)]
pub struct Layout {
    missing: usize,
}

/// Whether a line or an option's name starts with `Frame` and a number.
pub fn is_picture(line: &str) -> bool {
    line.strip_prefix("Frame").is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
}

impl Layout {
    const TODAY: Self = Self { missing: 0 };
    const OLDER: [Self; 2] = [Self { missing: 2 }, Self { missing: 4 }];

    /// The line with zeros in the missing columns, with which HM behaves as it did without them.
    pub fn completed(self, line: &str) -> String {
        let mut words: Vec<&str> = line.split_whitespace().collect();
        let place = FIRST_NEWER_COLUMN.min(words.len());
        words.splice(place..place, vec!["0"; self.missing]);
        words.join(" ")
    }

    /// HM ignores what follows the last column, and so does this.
    fn fits(self, line: &str) -> bool {
        // The columns up to the count of reference pictures, where i is an integer and f a fraction.
        const KINDS: &str = "iiffiifiiiii";
        let completed = self.completed(line);
        let words: Vec<&str> = completed.split(' ').skip(1).collect();
        let integer = |at: usize| words.get(at)?.parse::<i32>().ok();
        let count = |at: usize| usize::try_from(integer(at)?).ok().filter(|&count| count <= 17);
        let end = || {
            let prediction = KINDS.len() + count(KINDS.len() - 1)?;
            Some(match integer(prediction)? {
                1 => prediction + 3 + count(prediction + 2)?,
                2 => prediction + 2,
                _ => prediction + 1,
            })
        };
        let has_kind = |at: usize| match KINDS.as_bytes().get(at) {
            Some(b'f') => words.get(at).is_some_and(|word| word.parse::<f64>().is_ok()),
            _ => integer(at).is_some(),
        };
        end().is_some_and(|end| (0..end).all(has_kind))
    }
}

impl std::fmt::Display for Layout {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let missing = NEWER_COLUMNS[..self.missing].join(", ");
        write!(
            out,
            "its Frame lines have the layout of an older HM, so the columns that they lack are taken as 0: {missing}"
        )
    }
}

/// The older layout that all of a file's lines have, if they do not have today's. Each line comes
/// with its number.
pub fn older_layout(lines: &[(usize, &str)]) -> Result<Option<Layout>> {
    let Some((number, _)) = lines.iter().find(|(_, line)| !Layout::TODAY.fits(line)) else {
        return Ok(None);
    };
    let fits_all = |layout: &Layout| lines.iter().all(|(_, line)| layout.fits(line));
    match Layout::OLDER.into_iter().filter(fits_all).collect::<Vec<_>>()[..] {
        [only] => Ok(Some(only)),
        _ => bail!(
            "line {number} does not have the columns of HM 18.0, and the Frame lines fit no single older layout; write the type, POC, QPoffset, {}, QPfactor, tcOffsetDiv2, betaOffsetDiv2, temporal_id, the counts of active and of all reference pictures, those pictures, and their prediction",
            NEWER_COLUMNS.join(", ")
        ),
    }
}
