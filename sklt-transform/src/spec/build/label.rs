//! What a slot holds, in the few words that lists and reports print.

use crate::set::{Set, hevc_transform};
use crate::slot::Slot;
use crate::spec::description::SetSpec;
use crate::spec::entry::{Source, without_folders};

impl SetSpec {
    /// `set` is what was built from this description.
    pub(super) fn label(&self, slot: Slot, set: &Set) -> Option<String> {
        let transform = set.at(slot)?;
        if let Some(name) = transform.name() {
            return Some(name.to_owned());
        }
        // A low-pass forward does its work with the transform of half the size.
        let worker = if transform.is_low_pass() { slot.half()? } else { slot };
        let entry = self.entry_in_force(worker)?;
        let settings = self.settings_of(&entry);
        let has_hevc_inverse = transform.has_inverse_of(hevc_transform(slot).ok()?);
        let remarks = [
            (settings.given_is_inverse == Some(true), "direction=inverse"),
            (settings.other_is_transpose == Some(true) && !has_hevc_inverse, "other=transpose"),
            (has_hevc_inverse && !entry.is_hevc(), "HEVC's inverse"),
        ];
        let mut words = vec![self.matrix_label(worker)];
        words.extend(
            remarks.into_iter().filter(|remark| remark.0).map(|remark| remark.1.to_owned()),
        );
        Some(transform.label(&words.join(", ")))
    }

    fn matrix_label(&self, slot: Slot) -> String {
        let Some(entry) = self.entry_in_force(slot) else { return String::new() };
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
