//! A set as plain data, the changes that suffixes and files make to it, and its name.

use super::entry::{Entry, Settings, Source, WrittenMatrix, without_folders};
use super::suffix::{DIRECTIONS, Flags, OTHERS, Suffixes, is_path};
use crate::algebra::Matrix;
use crate::error::{Error, invalid};
use crate::names::{self, LONGEST_NAME};
use crate::slot::{Slot, Slots};

#[derive(Clone, Debug, Default)]
pub struct SetSpec {
    /// The name without suffixes.
    pub(super) stem: String,
    /// The suffixes that the name shows. Those that changed nothing are left out.
    pub(super) shown: Suffixes,
    pub(super) contents: Contents,
    /// The flags of the suffixes, together with those of a file's base.
    pub(super) flags: Flags,
    /// Whether the name gives files with their folders.
    shows_folders: bool,
}

/// The entries and the top-level keys of a set's file.
#[derive(Clone, Debug, Default)]
pub struct Contents {
    /// Intra luma without an entry shares the transform of the other blocks, but keeps HEVC's 4×4 DST.
    pub entries: Slots<Option<Entry>>,
    pub defaults: Settings,
}

/// A single matrix, which may have any size. As a set, it leaves HEVC's transforms at the other sizes.
#[derive(Clone, Debug)]
pub struct MatrixSpec {
    pub name: String,
    /// The rows have unit length, and those that a pruned matrix lacks are zero.
    pub matrix: Matrix,
    pub(super) entry: Entry,
}

impl Contents {
    /// One slot's entry. A size without blocks leaves the larger sizes none either.
    fn of_entry(slot: Slot, entry: Entry) -> Self {
        let is_covered = |other: Slot| {
            other == slot
                || entry.source == Source::NoBlocks && other > slot && !other.is_intra_luma()
        };
        Self {
            entries: Slots::from_fn(|other| is_covered(other).then(|| entry.clone())),
            ..Self::default()
        }
    }
}

impl MatrixSpec {
    pub(super) fn slot(&self) -> Result<Slot, Error> {
        let size = self.matrix.size();
        Slot::new(size, false).ok_or_else(|| {
            self.entry.blame(invalid!("the matrix has {size} points; a codec needs 4, 8, 16 or 32"))
        })
    }

    pub fn to_set(&self) -> Result<SetSpec, Error> {
        let mut spec = SetSpec::builtin(names::ANCHOR).unwrap_or_default();
        spec.contents.entries[self.slot()?] = Some(self.entry.clone());
        spec.renamed(&self.name).map_err(|error| self.entry.blame(error))
    }
}

impl SetSpec {
    pub(super) fn builtin(name: &str) -> Option<Self> {
        let set = names::builtin_set(name)?;
        let entries = Slots::from_fn(|slot| {
            let matrix = set
                .sizes
                .get(slot.index())
                .copied()
                .or(set.intra4.filter(|_| slot == Slot::DST))?;
            Some(Entry::new(format!("{}: {}", set.name, slot.key()), Source::Named(matrix.into())))
        });
        let defaults = Settings { is_forward_only: set.is_forward_only, ..Settings::default() };
        Some(Self {
            stem: set.name.into(),
            contents: Contents { entries, defaults },
            ..Self::default()
        })
    }

    /// The same set under a name of the user's, which replaces the suffixes too.
    pub(super) fn renamed(self, name: &str) -> Result<Self, Error> {
        if !names::is_fit_name(name) {
            return Err(invalid!(
                "{name:?} cannot name a set; give `name` one line of 1 to {LONGEST_NAME} bytes"
            ));
        }
        if names::is_reserved(name) {
            return Err(invalid!(
                "{name:?} is a built-in set, and reports would confuse the two; add a line such as name = \"my-{name}\""
            ));
        }
        Ok(Self { stem: name.to_owned(), shown: Suffixes::default(), ..self })
    }

    /// Tells the set from another of the same name, by giving the files of its suffixes with their
    /// folders. `stem` is the path of its own file, if it has one and needs it.
    pub fn call_by_paths(&mut self, stem: Option<&str>) {
        self.shows_folders = true;
        self.stem = stem.unwrap_or(&self.stem).to_owned();
    }

    /// Lays `changes` over the set. Their top-level keys replace what any of its entries says.
    pub(super) fn changed(mut self, changes: Contents) -> Result<Self, Error> {
        let top = changes.defaults;
        for slot in Slot::ALL {
            if let Some(Entry { settings, .. }) = &mut self.contents.entries[slot] {
                settings.keep.take_if(|_| top.keep.is_some());
                settings.given_is_inverse.take_if(|_| top.given_is_inverse.is_some());
                settings.other_is_transpose.take_if(|_| top.other_is_transpose.is_some());
            }
        }
        self.contents.defaults = top.or(self.contents.defaults);
        for (slot, entry) in changes.entries.filled() {
            if let Some(flag) = self.flags.hiding(slot).filter(|_| entry.source != Source::NoBlocks)
            {
                return Err(entry
                    .blame(invalid!("{flag} leaves this transform no blocks; drop one of them")));
            }
            self.contents.entries[slot] = Some(match (&entry.source, self.entry_in_force(slot)) {
                (Source::Inherited, Some(base)) => Entry {
                    origin: entry.origin.clone(),
                    settings: entry.settings.or(base.settings),
                    ..base
                },
                _ => entry.clone(),
            });
        }
        Ok(self)
    }

    /// The entry that gives a slot its matrix. For intra luma, that may be the other blocks' entry or HEVC's DST.
    pub(super) fn entry_in_force(&self, slot: Slot) -> Option<Entry> {
        let entries = &self.contents.entries;
        entries[slot].clone().or_else(|| match slot {
            Slot::DST => Some(Entry::new(slot.key(), Source::Named(slot.hevc_matrix()))),
            _ => entries[slot.general()].clone(),
        })
    }

    /// Applies the suffixes. `read_matrix` reads a file that one of them names.
    pub(super) fn with_suffixes(
        mut self,
        mut suffixes: Suffixes,
        read_matrix: impl Fn(&str) -> Result<WrittenMatrix, Error>,
    ) -> Result<Self, Error> {
        self.flags = self.flags.and(suffixes.flags);
        if self.flags.is_low_pass && self.flags.largest.is_some() {
            return Err(invalid!(
                "{}: +max leaves no blocks for +low32; give one of them",
                self.stem
            ));
        }
        for slot in Slot::ALL {
            let Some(value) = suffixes.values[slot].take() else { continue };
            let source = match is_path(&value) {
                true => Source::Written(read_matrix(&value)?),
                false => Source::of_word(&value, slot),
            };
            if let Source::Named(name) = &source {
                // An unknown name is a fault of the command line, so it is found here and not in the build.
                Matrix::named(name).map_err(|error| Error::MatrixName(error.to_string()))?;
            }
            if self.flags.hiding(slot).is_some() || !self.holds_already(slot, &source) {
                let origin = format!("{}+{}={value}", self.stem, slot.key());
                self = self.changed(Contents::of_entry(slot, Entry::new(origin, source)))?;
                suffixes.values[slot] = Some(value);
            }
        }
        // A key that repeats the default, or that finds only HEVC's matrices, is no part of the name.
        let earlier = self.all_settings();
        let is_all_hevc = self.contents.entries.filled().all(|(_, entry)| entry.is_hevc());
        let is_idle = |value: bool, key: fn(&Settings) -> Option<bool>| {
            (!value || is_all_hevc) && earlier.iter().all(|settings| key(settings) != Some(true))
        };
        suffixes.given_is_inverse.take_if(|value| is_idle(*value, |keys| keys.given_is_inverse));
        suffixes
            .other_is_transpose
            .take_if(|value| is_idle(*value, |keys| keys.other_is_transpose));
        let Suffixes { given_is_inverse, other_is_transpose, .. } = suffixes;
        let defaults = Settings { given_is_inverse, other_is_transpose, ..Settings::default() };
        self.shown = suffixes;
        self.changed(Contents { defaults, ..Contents::default() })
    }

    /// Whether the slot has this named matrix already, with no keys of its own.
    fn holds_already(&self, slot: Slot, source: &Source) -> bool {
        self.entry_in_force(slot).is_some_and(|entry| {
            matches!(source, Source::Named(_))
                && entry.source == *source
                && entry.wiring.is_none()
                && entry.settings == Settings::default()
        })
    }

    fn all_settings(&self) -> Vec<Settings> {
        let of_entries = self.contents.entries.filled().map(|(_, entry)| entry.settings);
        of_entries.chain([self.contents.defaults]).collect()
    }

    /// The keys that hold for an entry: its own, and else those at the top of the file.
    pub(super) fn settings_of(&self, entry: &Entry) -> Settings {
        let mut defaults = self.contents.defaults;
        // HEVC's inverse is the transpose of its forward already, and a forward alone has no other direction.
        if entry.is_hevc() {
            (defaults.given_is_inverse, defaults.other_is_transpose) = (None, None);
        } else if entry.settings.or(defaults).is_forward_only || self.flags.is_standard {
            defaults.other_is_transpose = None;
        }
        entry.settings.or(defaults)
    }

    /// The name that logs, streams and reports show. It lists the suffixes in one fixed order.
    pub fn name(&self) -> Result<String, Error> {
        let Suffixes { values, given_is_inverse, other_is_transpose, flags } = &self.shown;
        let matrices = values.filled().map(|(slot, value)| {
            format!(
                "+{}={}",
                slot.key(),
                if self.shows_folders { value } else { without_folders(value) }
            )
        });
        let direction =
            given_is_inverse.map(|is| format!("+direction={}", DIRECTIONS[usize::from(is)]));
        let other = other_is_transpose.map(|is| format!("+other={}", OTHERS[usize::from(is)]));
        let keys: String = matrices.chain(direction).chain(other).collect();
        let start = format!("{}{keys}", self.stem);
        let name = format!("{start}{}", flags.spelled_after(&start));
        let name = if keys.is_empty() && !self.shows_folders { name } else { abbreviated(name) };
        if !names::is_fit_name(&name) {
            return Err(invalid!(
                "{name:?} is not one line of at most {LONGEST_NAME} bytes; give the set a shorter name"
            ));
        }
        Ok(name)
    }
}

/// Keys and paths soon pass the length that a stream has room for. The end of such a name gives way
/// to a digest of the whole, so that different sets keep different names.
fn abbreviated(name: String) -> String {
    if name.len() <= LONGEST_NAME {
        return name;
    }
    // This is the 32-bit FNV-1a hash.
    let step = |hash: u32, byte: u8| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
    let ending = format!("~{:08x}", name.bytes().fold(0x811c_9dc5, step));
    let end = (0..=LONGEST_NAME - ending.len()).rfind(|&at| name.is_char_boundary(at));
    format!("{}{ending}", &name[..end.unwrap_or(0)])
}
