//! A transform for each slot.

use crate::error::Error;
use crate::kernels::Level;
use crate::names;
use crate::slot::{Slot, Slots};
use crate::transform::Transform;
use std::sync::OnceLock;

/// The transforms of a codec: one for each size, and one for each size of intra luma.
#[derive(Clone)]
pub struct Set {
    pub(crate) name: String,
    /// The largest sizes may be missing.
    pub(crate) slots: Slots<Option<Transform>>,
    /// What each transform was made from, in a few words. A packed set does not keep these.
    pub(crate) labels: Slots<Option<String>>,
}

/// Returns the transform that HEVC has in a slot.
pub(crate) fn hevc_transform(slot: Slot) -> Result<&'static Transform, Error> {
    static HEVC: OnceLock<Slots<Result<Transform, Error>>> = OnceLock::new();
    let all = HEVC.get_or_init(|| Slots::from_fn(|slot| Transform::builtin(&slot.hevc_matrix())));
    all[slot].as_ref().map_err(Error::clone)
}

impl Set {
    /// The built-in sets. `hevc` is the standard's own.
    pub const NAMES: &[&str] = &names::SETS;

    #[doc(hidden)]
    pub const ANCHOR: &str = names::ANCHOR;

    #[doc(hidden)]
    pub const CONTROL: &str = names::CONTROL;

    /// Whether this is the name of a set, or of one of its matrices, that nobody should choose now.
    #[doc(hidden)]
    pub fn is_superseded(name: &str) -> bool {
        names::SUPERSEDED.contains(&name.trim_end_matches(|c: char| c.is_ascii_digit()))
    }

    /// A set of these transforms for the sizes 4 to 32, which keeps HEVC's DST.
    #[doc(hidden)]
    pub fn of_sizes(name: &str, transforms: [Transform; 4]) -> Result<Self, Error> {
        Self::new(name, transforms.map(Some), [None, None, None, None])
    }

    /// A set of these transforms for the sizes 4 to 32, and of those in which intra luma differs.
    #[doc(hidden)]
    pub fn new(
        name: &str,
        general: [Option<Transform>; 4],
        intra_luma: [Option<Transform>; 4],
    ) -> Result<Self, Error> {
        let mut given = general.into_iter().chain(intra_luma);
        Self::completed(name.to_owned(), Slots::from_fn(|_| given.next().flatten()))
    }

    /// Intra luma that is given no transform shares that of the other blocks, but keeps HEVC's 4×4 DST.
    pub(crate) fn completed(name: String, given: Slots<Option<Transform>>) -> Result<Self, Error> {
        let dst = hevc_transform(Slot::DST)?;
        let slots = Slots::from_fn(|slot| {
            let fallback =
                if slot == Slot::DST { Some(dst) } else { given[slot.general()].as_ref() };
            fallback.map(|fallback| given[slot].as_ref().unwrap_or(fallback).clone())
        });
        Ok(Self { name, slots, labels: Slots::default() })
    }

    /// The name that logs, streams and reports show.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether this is the built-in `hevc`.
    pub fn is_anchor(&self) -> bool {
        self.name == names::ANCHOR
    }

    /// The transform for blocks of `size`, if that is 4, 8, 16 or 32 and the set has blocks of that size.
    #[inline(always)]
    pub fn get(&self, size: usize, intra_luma: bool) -> Option<&Transform> {
        self.at(Slot::new(size, intra_luma)?)
    }

    /// The transform in a slot, if the set has blocks of that size.
    #[doc(hidden)]
    #[inline(always)]
    pub fn at(&self, slot: Slot) -> Option<&Transform> {
        self.slots[slot].as_ref()
    }

    /// Says in a few words what a slot holds. Of a packed set, only the built-in matrices have names.
    #[doc(hidden)]
    pub fn label(&self, slot: Slot) -> String {
        let Some(transform) = self.at(slot) else { return "none".into() };
        let label =
            self.labels[slot].clone().unwrap_or_else(|| transform.label(transform.whole().kind()));
        // Two matrices without names would get the same words, and so pass for one.
        let general = slot.general();
        let is_namesake = self.at(general) != Some(transform) && self.label(general) == label;
        if is_namesake { format!("{label} (a different one)") } else { label }
    }

    /// The size of the set's largest blocks: 32, 16 or 8.
    #[doc(hidden)]
    pub fn largest_size(&self) -> usize {
        self.slots.filled().map(|(slot, _)| slot.size()).max().unwrap_or_default()
    }

    /// The transform of each size, and then those in which intra luma differs. HEVC's DST is among
    /// those only `with_dst`.
    #[doc(hidden)]
    pub fn members(&self, with_dst: bool) -> Vec<(Slot, &Transform)> {
        let is_member = |&(slot, transform): &(Slot, &Transform)| {
            !slot.is_intra_luma()
                || Some(transform) != self.at(slot.general())
                    && (with_dst || transform.name() != Some("hevc-dst4"))
        };
        self.slots.filled().filter(is_member).collect()
    }

    /// Whether the two sets give equal results, whatever their names.
    #[doc(hidden)]
    pub fn has_same_transforms(&self, other: &Self) -> bool {
        self.slots == other.slots
    }

    /// The same set with other transforms of the same sizes.
    #[doc(hidden)]
    pub fn map(&self, change: impl Fn(&Transform) -> Transform) -> Self {
        let slots = Slots::from_fn(|slot| self.at(slot).map(&change));
        Self { name: self.name.clone(), slots, labels: self.labels.clone() }
    }

    /// The same set on the kernels of `level`, or of the CPU's best level if that is lower.
    pub fn at_level(self, level: Level) -> Self {
        self.map(|transform| transform.clone().at_level(level))
    }

    /// Whether every inverse is HEVC's own, so that the streams are standard.
    pub fn is_standard(&self) -> bool {
        self.slots.filled().all(|(slot, transform)| {
            hevc_transform(slot).is_ok_and(|standard| transform.has_inverse_of(standard))
        })
    }

    /// The size whose forward leaves the largest error when it is paired with HEVC's inverse, and that error in dB.
    #[doc(hidden)]
    pub fn farthest_from_hevc(&self) -> Option<(usize, f64)> {
        let distances = self.slots.filled().filter_map(|(slot, transform)| {
            Some((slot.size(), transform.distance_from(hevc_transform(slot).ok()?)?))
        });
        distances.max_by(|a, b| a.1.total_cmp(&b.1))
    }
}
