//! `NAME+std`: a set's forward before HEVC's own inverse, whose streams every conforming decoder plays.

use super::packed::{LONGEST_NAME, is_fit_name};
use crate::error::invalid;
use crate::{Error, Set};
use std::sync::OnceLock;

fn anchor() -> Result<&'static Set, Error> {
    static ANCHOR: OnceLock<Result<Set, Error>> = OnceLock::new();
    ANCHOR.get_or_init(|| Set::builtin("hevc")).as_ref().map_err(Error::clone)
}

impl Set {
    /// What a name ends in to ask for [`Set::with_standard_inverse`].
    #[doc(hidden)]
    pub const STANDARD: &str = "+std";

    /// The set `NAME+std`: this set's forward, fitted to HEVC's own inverse.
    pub fn with_standard_inverse(&self) -> Result<Self, Error> {
        if self.is_anchor() || self.name.ends_with(Self::STANDARD) && self.is_standard() {
            return Ok(self.clone());
        }
        let name = format!("{}{}", self.name, Self::STANDARD);
        if !is_fit_name(&name) {
            return Err(invalid!(
                "{name:?} has more than {LONGEST_NAME} bytes; give the set a shorter name"
            ));
        }
        let mut slots = self.slots.clone();
        for (slot, standard) in slots.iter_mut().zip(&anchor()?.slots) {
            *slot = slot.before_inverse_of(standard)?;
        }
        Ok(Self { name, slots })
    }

    /// Whether every inverse is HEVC's own, so that the streams are standard.
    pub fn is_standard(&self) -> bool {
        anchor().is_ok_and(|anchor| {
            self.slots.iter().zip(&anchor.slots).all(|(own, standard)| own.has_inverse_of(standard))
        })
    }

    /// The size whose forward leaves the largest error before HEVC's inverse, and that error in dB.
    #[doc(hidden)]
    pub fn farthest_from_hevc(&self) -> Option<(usize, f64)> {
        let slots = self.slots.iter().zip(&anchor().ok()?.slots);
        let distances =
            slots.filter_map(|(own, standard)| Some((own.size(), own.distance_from(standard)?)));
        distances.max_by(|a, b| a.1.total_cmp(&b.1))
    }
}
