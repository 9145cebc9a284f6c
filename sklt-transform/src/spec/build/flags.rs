//! What `+std`, `+low32`, `+keepK` and `+maxN` do to a set's transforms.

use crate::error::{Error, invalid};
use crate::set::{Set, hevc_transform};
use crate::slot::Slot;
use crate::spec::suffix::Flags;
use crate::transform::Transform;

impl Set {
    pub(super) fn apply(&mut self, flags: Flags) -> Result<(), Error> {
        if flags.is_standard {
            self.use_standard_inverse()?;
        }
        if flags.is_low_pass {
            self.use_low_pass()?;
        }
        if let Some(kept) = flags.keep {
            self.replace_each(|_, transform| transform.pruned(kept))?;
        }
        let is_too_large = |slot: &Slot| flags.largest.is_some_and(|largest| slot.size() > largest);
        Slot::ALL.into_iter().filter(is_too_large).for_each(|slot| self.slots[slot] = None);
        Ok(())
    }

    pub(in crate::spec) fn use_standard_inverse(&mut self) -> Result<(), Error> {
        self.replace_each(|slot, transform| transform.before_inverse_of(hevc_transform(slot)?))
    }

    fn use_low_pass(&mut self) -> Result<(), Error> {
        for slot in Slot::ALL.into_iter().filter(|slot| slot.size() == 32) {
            let half = slot.half().and_then(|half| self.at(half));
            let (half, largest) = half
                .zip(self.at(slot))
                .ok_or_else(|| invalid!("it has no blocks of 32 points; drop +low32"))?;
            self.slots[slot] = Some(half.low_pass()?.pruned(largest.kept())?);
        }
        Ok(())
    }

    fn replace_each(
        &mut self,
        change: impl Fn(Slot, &Transform) -> Result<Transform, Error>,
    ) -> Result<(), Error> {
        for slot in Slot::ALL {
            self.slots[slot] =
                self.at(slot).map(|transform| change(slot, transform)).transpose()?;
        }
        Ok(())
    }
}
