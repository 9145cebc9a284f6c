//! A transform for each block size.

#[cfg(feature = "set-file")]
mod file;
mod packed;
mod packed_graph;
mod reader;
mod suffix;

use crate::{Error, SIZES, Transform, names};
use sklt_graph::{families, literature::APPROXIMATIONS};

/// The transforms of a codec: one for each size, and one for each size of intra luma.
#[derive(Clone)]
pub struct Set {
    name: String,
    /// The sizes 4 to 32, and then the same for intra luma. The largest sizes may be missing.
    slots: [Option<Transform>; 8],
}

impl Set {
    /// The built-in sets. `hevc` is the standard's own.
    pub const NAMES: &[&str] = names::SETS;

    #[doc(hidden)]
    pub const ANCHOR: &str = names::ANCHOR;

    #[doc(hidden)]
    pub const CONTROL: &str = names::CONTROL;

    /// Whether a user's file with this stem is called by it, although a built-in set or matrix is too.
    #[doc(hidden)]
    pub fn yields_name(stem: &str) -> bool {
        names::LATER.iter().any(|family| stem.to_ascii_lowercase().starts_with(family))
    }

    /// Whether this is the name of a set, or of one of its matrices, that nobody should choose now.
    #[doc(hidden)]
    pub fn is_superseded(name: &str) -> bool {
        names::SUPERSEDED.contains(&name.trim_end_matches(|c: char| c.is_ascii_digit()))
    }

    /// The built-in set of this name, in any case. `1` to `4` stand for `I` to `IV`. After a name,
    /// `+std` stands for [`Set::with_standard_inverse`], and `+keepK`, `+max16`, `+max8` and `+low32` for sets that do less.
    pub fn builtin(name: &str) -> Result<Self, Error> {
        let mut own = name;
        while let Some((shorter, _)) = Self::split_suffix(own) {
            own = shorter;
        }
        if own != name {
            return Self::builtin(own)?.with_suffixes(&name[own.len()..]);
        }
        let number = name.parse::<usize>().map(|number| number.to_string()).unwrap_or_default();
        let numbered = names::NUMBERED.into_iter().find(|known| known.0 == number);
        let named = || Self::NAMES.iter().copied().find(|known| known.eq_ignore_ascii_case(name));
        let name = numbered
            .map(|known| known.1)
            .or_else(named)
            .ok_or_else(|| Error::UnknownSet(name.to_owned()))?;
        let matrices = match name {
            "I" => ["t4.1", "t8.1", "t16.2", "t32.2"].map(String::from),
            "II" => ["t4.1", "t8.1", "t16.1", "t32.3"].map(String::from),
            "III" => ["t4.1", "t8.2", "t16.3", "t32.1"].map(String::from),
            "IV" => ["t4.1", "t8.1", "t16.3", "t32.4"].map(String::from),
            "identity" => ["hevc4", "identity8", "identity16", "identity32"].map(String::from),
            names::CONTROL => {
                let exact = |size| Transform::from_matrix(&families::dct(size), Default::default());
                let [a, b, c, d] = SIZES.map(exact);
                return Self::of_sizes(name, [a?, b?, c?, d?]);
            }
            family => {
                SIZES.map(|size| match APPROXIMATIONS.iter().find(|paper| paper.name == family) {
                    Some(_) if size == 4 => "rdct4".to_owned(),
                    Some(paper) => paper.name_at(size),
                    None => format!("{family}{size}"),
                })
            }
        };
        let [a, b, c, d] = matrices.map(|matrix| Transform::builtin(&matrix));
        let dst = (name == "lite").then(|| Transform::builtin("lite-dst4")).transpose()?;
        Self::new(name, [a?, b?, c?, d?].map(Some), [dst, None, None, None])
    }

    /// Whether a user's set may not have this name.
    #[doc(hidden)]
    pub fn is_reserved(name: &str) -> bool {
        names::RESERVED.iter().any(|known| known.eq_ignore_ascii_case(name))
    }

    /// A set of these transforms for the sizes 4 to 32, which keeps HEVC's DST.
    #[doc(hidden)]
    pub fn of_sizes(name: &str, transforms: [Transform; 4]) -> Result<Self, Error> {
        Self::new(name, transforms.map(Some), [None, None, None, None])
    }

    /// Intra luma that has no transform of its own shares the others, but keeps HEVC's 4×4 DST.
    #[doc(hidden)]
    pub fn new(
        name: &str,
        general: [Option<Transform>; 4],
        intra_luma: [Option<Transform>; 4],
    ) -> Result<Self, Error> {
        let dst = Transform::builtin("hevc-dst4")?;
        let slots = std::array::from_fn(|slot| match slot.checked_sub(4) {
            None => general[slot].clone(),
            Some(0) => intra_luma[0].clone().or_else(|| Some(dst.clone())),
            Some(size) => general[size]
                .as_ref()
                .map(|shared| intra_luma[size].as_ref().unwrap_or(shared).clone()),
        });
        Ok(Self { name: name.to_owned(), slots })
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
        // This is a table, because every block of a codec comes this way.
        const SLOTS: [u8; 33] = {
            let mut slots = [u8::MAX; 33];
            (slots[4], slots[8], slots[16], slots[32]) = (0, 1, 2, 3);
            slots
        };
        self.slots.get(usize::from(*SLOTS.get(size)?) + 4 * usize::from(intra_luma))?.as_ref()
    }

    /// The size of the set's largest blocks: 32, 16 or 8.
    #[doc(hidden)]
    pub fn largest_size(&self) -> usize {
        self.slots.iter().flatten().map(Transform::size).max().unwrap_or_default()
    }

    /// The transform of each size, and then those that intra luma has for itself, marked `true`.
    /// HEVC's DST is among those only `with_dst`.
    #[doc(hidden)]
    pub fn members(&self, with_dst: bool) -> Vec<(bool, &Transform)> {
        let (general, intra) = self.slots.split_at(SIZES.len());
        let is_own = |&(own, shared): &(&Transform, &Transform)| {
            own != shared && (with_dst || own.name() != Some("hevc-dst4"))
        };
        let intra = intra
            .iter()
            .flatten()
            .zip(general.iter().flatten())
            .filter(is_own)
            .map(|(own, _)| (true, own));
        general.iter().flatten().map(|transform| (false, transform)).chain(intra).collect()
    }

    /// The same set with other transforms of the same sizes.
    #[doc(hidden)]
    pub fn map(&self, change: impl Fn(&Transform) -> Transform) -> Self {
        Self {
            name: self.name.clone(),
            slots: self.slots.each_ref().map(|slot| slot.as_ref().map(&change)),
        }
    }

    /// The same set on the kernels of `level`, or of the CPU's best level if that is lower.
    pub fn at_level(self, level: crate::Level) -> Self {
        self.map(|transform| transform.clone().at_level(level))
    }
}
