//! Builds every slot of a description, smallest size first.

use crate::error::{Error, invalid};
use crate::set::Set;
use crate::slot::{Slot, Slots};
use crate::spec::description::{MatrixSpec, SetSpec};
use crate::spec::entry::{Entry, Settings, Source};
use crate::transform::Transform;

impl MatrixSpec {
    /// The matrix's integer form, if it has a block size and is far enough from singular.
    pub fn transform(&self) -> Result<Transform, Error> {
        let built = self.entry.transform(self.slot()?, Settings::default(), None);
        built.map_err(|error| self.entry.blame(error))
    }
}

impl SetSpec {
    /// Builds the set, and checks that the codec takes it.
    pub fn build(&self) -> Result<Set, Error> {
        let set = self.build_without_codec_check()?;
        if set.get(32, false).is_some_and(Transform::is_low_pass) && !set.is_standard() {
            return Err(invalid!(
                "{}: the low-pass forward needs HEVC's inverse; add +std, or inverse = \"hevc\" in a set's file",
                set.name()
            ));
        }
        Ok(set)
    }

    /// Builds the set without that check, for a caller that only runs its kernels.
    pub(in crate::spec) fn build_without_codec_check(&self) -> Result<Set, Error> {
        // The set is first built with its own inverses, so that `+std` leaves a graph's fraction bits as they
        // are. If that fails, as it does for a singular matrix, only the forwards are built.
        let transforms = match self.transforms(false) {
            Err(_) if self.flags.is_standard => self.transforms(true),
            transforms => transforms,
        };
        let mut set = Set::completed(self.name()?, transforms?)?;
        set.apply(self.flags).map_err(|error| invalid!("{}: {error}", set.name()))?;
        set.labels = Slots::from_fn(|slot| self.label(slot, &set));
        Ok(set)
    }

    fn transforms(&self, is_forward_only: bool) -> Result<Slots<Option<Transform>>, Error> {
        let mut built = Slots::<Option<Transform>>::default();
        for slot in Slot::ALL {
            let Some(entry) = self.entry(slot, &built) else { continue };
            let settings =
                self.settings_of(&entry).or(Settings { is_forward_only, ..Settings::default() });
            built[slot] =
                in_slot(&entry, slot, settings, &built).map_err(|error| entry.blame(error))?;
        }
        Ok(built)
    }

    /// The slot's entry, or the one that intra luma gets from the rest of the description.
    fn entry(&self, slot: Slot, built: &Slots<Option<Transform>>) -> Option<Entry> {
        let implied = |source| Some(Entry::new(format!("{}: {}", self.stem, slot.key()), source));
        let has_half = slot.half().is_some_and(|half| built[half].is_some());
        match &self.contents.entries[slot] {
            Some(entry) => Some(entry.clone()),
            // Intra luma's low-pass forward runs on intra luma's transform of 16 points, as with +low32.
            None if has_half
                && built[slot.general()].as_ref().is_some_and(Transform::is_low_pass) =>
            {
                implied(Source::LowPass)
            }
            // A `keep` at the top of the file prunes the DST too.
            None if slot == Slot::DST => implied(Source::Named(slot.hevc_matrix())),
            None => None,
        }
    }
}

/// Builds one entry, after the smaller sizes. There is no transform for a size without blocks.
fn in_slot(
    entry: &Entry,
    slot: Slot,
    settings: Settings,
    built: &Slots<Option<Transform>>,
) -> Result<Option<Transform>, Error> {
    let size = slot.size();
    let half = slot.half().and_then(|half| built[half].as_ref().or(built[half.general()].as_ref()));
    if slot.is_intra_luma() && built[slot.general()].is_none() {
        return Err(invalid!("size{size} is \"none\"; remove one of them"));
    }
    match entry.source {
        Source::NoBlocks if size >= 16 && !slot.is_intra_luma() => Ok(None),
        Source::NoBlocks => {
            Err(invalid!("only size16 and size32 can be \"none\"; give a matrix here"))
        }
        _ if size > 4 && half.is_none() && !slot.is_intra_luma() => {
            Err(invalid!("the size below it is \"none\"; make size{size} \"none\" too"))
        }
        _ => entry.transform(slot, settings, half).map(Some),
    }
}
