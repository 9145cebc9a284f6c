//! What may follow a set's name: `+KEY=VALUE`, `+std`, `+low32`, `+keepK`, `+max16` and `+max8`.

use super::entry::{Source, is_file_name};
use crate::error::{Error, invalid};
use crate::names::ANCHOR;
use crate::slot::{Slot, Slots};

/// The values of the key `direction`, and of `other`. The first of each is the default.
pub const DIRECTIONS: [&str; 2] = ["forward", "inverse"];
pub const OTHERS: [&str; 2] = ["inverse", "transpose"];

/// All suffixes of a name. They have no order, and one that is repeated changes nothing.
#[derive(Clone, Debug, Default)]
pub struct Suffixes {
    /// The value of each `+sizeN=` and `+intraN=`: a word or a file's path.
    pub values: Slots<Option<String>>,
    pub given_is_inverse: Option<bool>,
    pub other_is_transpose: Option<bool>,
    pub flags: Flags,
}

/// The suffixes without a value. They change the transforms after those are built, in this order.
#[derive(Clone, Copy, Debug, Default)]
pub struct Flags {
    pub is_standard: bool,
    pub is_low_pass: bool,
    pub keep: Option<usize>,
    pub largest: Option<usize>,
}

impl Flags {
    fn of_word(word: &str) -> Option<Self> {
        let (word, none) = (word.to_ascii_lowercase(), Self::default());
        let number = |start: &str| {
            word.strip_prefix(start).filter(|rest| !rest.starts_with('+'))?.parse().ok()
        };
        match (word.as_str(), number("keep"), number("max")) {
            ("std", ..) => Some(Self { is_standard: true, ..none }),
            ("low32", ..) => Some(Self { is_low_pass: true, ..none }),
            (_, None, None) => None,
            (_, keep, largest) => Some(Self { keep, largest, ..none }),
        }
    }

    /// The flags of both. Of two limits, the smaller holds.
    pub fn and(self, other: Self) -> Self {
        let least = |a: Option<usize>, b: Option<usize>| a.into_iter().chain(b).min();
        Self {
            is_standard: self.is_standard || other.is_standard,
            is_low_pass: self.is_low_pass || other.is_low_pass,
            keep: least(self.keep, other.keep),
            largest: least(self.largest, other.largest),
        }
    }

    /// The flags as they end a name that starts with `start`. The anchor's inverse is already the standard one.
    pub fn spelled_after(self, start: &str) -> String {
        let words = [
            (self.is_standard && start != ANCHOR).then(|| "+std".to_owned()),
            self.is_low_pass.then(|| "+low32".to_owned()),
            self.keep.map(|kept| format!("+keep{kept}")),
            self.largest.map(|largest| format!("+max{largest}")),
        ];
        words.into_iter().flatten().collect()
    }

    /// The flag that would discard a transform given for this slot, if there is one.
    pub fn hiding(self, slot: Slot) -> Option<&'static str> {
        let is_too_large = self.largest.is_some_and(|largest| slot.size() > largest);
        is_too_large
            .then_some("+max")
            .or((self.is_low_pass && slot.size() == 32).then_some("+low32"))
    }

    fn check(self) -> Result<Self, Error> {
        if self.keep.is_some_and(|kept| !(1..32).contains(&kept)) {
            return Err(invalid!("+keep takes 1 to 31 frequencies, as in +keep16"));
        }
        if self.largest.is_some_and(|largest| largest != 8 && largest != 16) {
            return Err(invalid!("the largest size is +max16 or +max8"));
        }
        Ok(self)
    }
}

/// Splits a name into its stem and the words of its suffixes. A start of the name that `is_literal`,
/// such as the path of an existing file, is not split further.
pub fn split(name: &str, is_literal: impl Fn(&str) -> bool) -> (&str, Vec<&str>) {
    let is_key =
        |key: &str| !key.is_empty() && key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let is_suffix = |word: &str| {
        Flags::of_word(word).is_some() || word.split_once('=').is_some_and(|(key, _)| is_key(key))
    };
    let (mut stem, mut words) = (name, Vec::new());
    // A value may be a path that holds a plus sign, so the last plus need not start the last suffix.
    for (at, _) in name.rmatch_indices('+').filter(|&(at, _)| at > 0) {
        if is_literal(stem) {
            break;
        }
        if is_suffix(&stem[at + 1..]) {
            words.insert(0, &stem[at + 1..]);
            stem = &stem[..at];
        }
    }
    (stem, words)
}

/// The name that a set of this name gets today. Earlier releases kept its flags as they were typed.
pub fn canonical_name(name: &str) -> String {
    let (stem, words) = split(name, |_| false);
    let flags =
        words.iter().filter_map(|word| Flags::of_word(word)).fold(Flags::default(), Flags::and);
    let keys = words.iter().filter(|word| Flags::of_word(word).is_none());
    let start = keys.fold(stem.to_owned(), |start, word| format!("{start}+{word}"));
    format!("{start}{}", flags.spelled_after(&start))
}

/// Stores a key's value, unless an earlier suffix gave the key another one.
fn store<T: PartialEq>(field: &mut Option<T>, value: T, key: &str) -> Result<(), Error> {
    if field.as_ref().is_some_and(|earlier| *earlier != value) {
        return Err(invalid!("+{key} is given twice, with different values; keep one"));
    }
    *field = Some(value);
    Ok(())
}

impl Suffixes {
    /// Reads the words that [`split`] found.
    pub fn parse(words: &[&str]) -> Result<Self, Error> {
        let mut suffixes = Self::default();
        for word in words {
            match Flags::of_word(word) {
                Some(flag) => suffixes.flags = suffixes.flags.and(flag.check()?),
                None => suffixes.assign(word)?,
            }
        }
        Ok(suffixes)
    }

    fn assign(&mut self, word: &str) -> Result<(), Error> {
        let (key, value) = word.split_once('=').unwrap_or((word, ""));
        let key = key.to_ascii_lowercase();
        let is_second = |[first, second]: [&str; 2]| match value.to_ascii_lowercase() {
            value if value == first || value == second => Ok(value == second),
            _ => Err(invalid!("+{word} is no suffix; write +{key}={first} or +{key}={second}")),
        };
        match (key.as_str(), Slot::of_key(&key)) {
            ("direction", _) => store(&mut self.given_is_inverse, is_second(DIRECTIONS)?, &key),
            ("other", _) => store(&mut self.other_is_transpose, is_second(OTHERS)?, &key),
            (_, Some(slot)) if value.is_empty() => Err(invalid!(
                "+{word} has no value; give a matrix's name or file, as in +{key}=wht{}",
                slot.size()
            )),
            (_, Some(slot)) if is_path(value) => {
                store(&mut self.values[slot], value.to_owned(), &key)
            }
            (_, Some(slot)) => match Source::of_word(value, slot) {
                Source::Named(name) => store(&mut self.values[slot], name, &key),
                _ => store(&mut self.values[slot], value.to_ascii_lowercase(), &key),
            },
            (_, None) => Err(invalid!(
                "+{word} is no suffix; the keys after a set are size4 to size32, intra4 to intra32, other and direction, and a set's file has the others"
            )),
        }
    }
}

/// Whether the value of `+sizeN=` is a file's path, and not a word.
pub fn is_path(value: &str) -> bool {
    is_file_name(value) || value.contains('/')
}
