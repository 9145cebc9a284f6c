//! What may follow a set's name: `+std`, `+keepK`, `+max16`, `+max8` and `+low32`.

use super::packed::{LONGEST_NAME, is_fit_name};
use crate::error::invalid;
use crate::{Error, SIZES, Set};
use std::sync::OnceLock;

/// The suffixes take effect in this order, whichever order they were written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Suffix {
    Standard,
    LowPass,
    Keep(usize),
    Largest(usize),
}

impl Suffix {
    fn parse(word: &str) -> Option<Self> {
        let number = |start: &str| {
            word.strip_prefix(start).filter(|rest| !rest.starts_with('+'))?.parse().ok()
        };
        match word {
            "std" => Some(Self::Standard),
            "low32" => Some(Self::LowPass),
            _ => number("keep").map(Self::Keep).or_else(|| number("max").map(Self::Largest)),
        }
    }
}

fn anchor() -> Result<&'static Set, Error> {
    static ANCHOR: OnceLock<Result<Set, Error>> = OnceLock::new();
    ANCHOR.get_or_init(|| Set::builtin("hevc")).as_ref().map_err(Error::clone)
}

impl Set {
    /// What a name ends in to ask for [`Set::with_standard_inverse`].
    #[doc(hidden)]
    pub const STANDARD: &str = "+std";

    /// Splits the last suffix, with its `+`, from a name that has one.
    #[doc(hidden)]
    pub fn split_suffix(name: &str) -> Option<(&str, &str)> {
        let (own, suffix) = name.split_at(name.rfind('+').filter(|&at| at > 0)?);
        Suffix::parse(&suffix[1..].to_ascii_lowercase()).map(|_| (own, suffix))
    }

    /// Applies suffixes such as `+low32+std`, and adds them to the name.
    #[doc(hidden)]
    pub fn with_suffixes(&self, suffixes: &str) -> Result<Self, Error> {
        let (mut name, mut parsed) = (self.name.clone(), Vec::new());
        for word in suffixes.to_ascii_lowercase().split('+').skip(1) {
            let suffix =
                Suffix::parse(word).ok_or_else(|| invalid!("+{word} is no suffix of a set"))?;
            let is_idle = suffix == Suffix::Standard
                && (parsed.contains(&suffix)
                    || self.name.ends_with(Self::STANDARD) && self.is_standard()
                    || self.is_anchor()
                        && suffixes.to_ascii_lowercase().replace(Self::STANDARD, "").is_empty());
            if !is_idle {
                name = format!("{name}+{word}");
                parsed.push(suffix);
            }
        }
        if !is_fit_name(&name) {
            return Err(invalid!(
                "{name:?} has more than {LONGEST_NAME} bytes; give the set a shorter name"
            ));
        }
        parsed.sort();
        let mut set = Self { name, ..self.clone() };
        for suffix in &parsed {
            set.apply(*suffix, parsed.contains(&Suffix::LowPass))
                .map_err(|error| invalid!("{}: {error}", set.name))?;
        }
        let is_low_pass =
            set.get(32, false).and_then(|own| own.reduction()).is_some_and(|own| own.is_low_pass);
        if is_low_pass && !set.is_standard() {
            return Err(invalid!(
                "{}: the low-pass forward needs HEVC's inverse; add +std, or inverse = \"hevc\" in a set's file",
                set.name
            ));
        }
        Ok(set)
    }

    fn apply(&mut self, suffix: Suffix, wants_low_pass: bool) -> Result<(), Error> {
        match suffix {
            Suffix::Standard => {
                for (slot, standard) in self.slots.iter_mut().zip(anchor()?.slots.iter().flatten())
                {
                    *slot = slot.as_ref().map(|own| own.before_inverse_of(standard)).transpose()?;
                }
            }
            Suffix::LowPass => {
                for sizes in self.slots.chunks_mut(SIZES.len()) {
                    let [.., Some(half), Some(largest)] = sizes else {
                        return Err(invalid!("it has no blocks of 32 points; drop +low32"));
                    };
                    let kept =
                        largest.reduction().map_or(largest.size(), |reduction| reduction.kept);
                    *largest = half.low_pass()?.pruned(kept)?;
                }
            }
            Suffix::Keep(kept @ 1..32) => {
                for own in self.slots.iter_mut().flatten() {
                    *own = own.pruned(kept)?;
                }
            }
            Suffix::Keep(_) => {
                return Err(invalid!("+keep takes 1 to 31 frequencies, as in +keep16"));
            }
            Suffix::Largest(_) if wants_low_pass => {
                return Err(invalid!("+max leaves no blocks for +low32; give one of them"));
            }
            Suffix::Largest(largest @ (8 | 16)) => {
                self.slots
                    .iter_mut()
                    .for_each(|slot| drop(slot.take_if(|own| own.size() > largest)));
            }
            Suffix::Largest(_) => return Err(invalid!("the largest size is +max16 or +max8")),
        }
        Ok(())
    }

    /// The set `NAME+std`: this set's forward, fitted to HEVC's own inverse.
    pub fn with_standard_inverse(&self) -> Result<Self, Error> {
        self.with_suffixes(Self::STANDARD)
    }

    /// Returns each of the set's transforms beside the one that HEVC has in its place.
    fn beside_hevc(&self) -> impl Iterator<Item = (&crate::Transform, &'static crate::Transform)> {
        let standard = anchor().into_iter().flat_map(|anchor| anchor.slots.iter().flatten());
        self.slots
            .iter()
            .zip(standard)
            .filter_map(|(own, standard)| Some((own.as_ref()?, standard)))
    }

    /// Whether every inverse is HEVC's own, so that the streams are standard.
    pub fn is_standard(&self) -> bool {
        anchor().is_ok() && self.beside_hevc().all(|(own, standard)| own.has_inverse_of(standard))
    }

    /// The size whose forward leaves the largest error before HEVC's inverse, and that error in dB.
    #[doc(hidden)]
    pub fn farthest_from_hevc(&self) -> Option<(usize, f64)> {
        let distances = self
            .beside_hevc()
            .filter_map(|(own, standard)| Some((own.size(), own.distance_from(standard)?)));
        distances.max_by(|a, b| a.1.total_cmp(&b.1))
    }
}
