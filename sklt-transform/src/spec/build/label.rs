//! What a slot holds, in the few words that lists and reports print.

use crate::set::{Set, hevc_transform};
use crate::slot::Slot;
use crate::spec::description::SetSpec;
use crate::spec::entry::{Entry, Source, without_folders};

impl SetSpec {
    /// `set` is what was built from this description.
    pub(super) fn label(&self, slot: Slot, set: &Set) -> Option<String> {
        let transform = set.at(slot)?;
        if let Some(name) = transform.name() {
            return Some(name.to_owned());
        }
        let worker = if transform.is_low_pass() { slot.half()? } else { slot };
        let mut words = vec![self.matrix_label(worker)];
        if transform.has_inverse_of(hevc_transform(slot).ok()?) {
            words.extend(
                self.entry_for(worker)
                    .filter(|entry| !entry.is_hevc())
                    .map(|_| "HEVC's inverse".into()),
            );
        } else if let Some(settings) = self.entry_for(slot).map(|entry| self.settings_of(entry)) {
            words.extend(
                settings.given_is_inverse.filter(|&is| is).map(|_| "direction=inverse".into()),
            );
            words.extend(
                settings.other_is_transpose.filter(|&is| is).map(|_| "other=transpose".into()),
            );
        }
        Some(transform.label(&words.join(", ")))
    }

    /// The entry that gives a slot its matrix. There is none for the DST that a set keeps from HEVC.
    fn entry_for(&self, slot: Slot) -> Option<&Entry> {
        let entries = &self.contents.entries;
        entries[slot].as_ref().or(entries[slot.general()].as_ref().filter(|_| slot != Slot::DST))
    }

    fn matrix_label(&self, slot: Slot) -> String {
        let Some(entry) = self.entry_for(slot) else { return slot.hevc_matrix() };
        let is_shared = self.contents.entries[slot].is_none();
        let half = if is_shared { slot.general().half() } else { slot.half() };
        let matrix = match (&entry.source, half) {
            (Source::Named(name), _) => name.clone(),
            (Source::SignedKlt(rho), _) => format!("sklt{}@{rho}", slot.size()),
            (Source::Written(matrix), _) => {
                matrix.file.as_deref().map_or("a matrix", without_folders).to_owned()
            }
            (Source::Doubled, Some(half)) => format!("{} doubled", self.matrix_label(half)),
            _ => return "a flow graph".into(),
        };
        match &entry.wiring {
            Some(wiring) => format!("{matrix} on {}-bit wires", wiring.width),
            None => matrix,
        }
    }
}
