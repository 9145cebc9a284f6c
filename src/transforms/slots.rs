//! What each slot of a set holds, as the cells of a table.

use sklt_pages::Table;
use sklt_transform::{SIZES, Slot};

/// One label for each of `Slot::ALL`.
pub type Labels = [String; Slot::ALL.len()];

/// Names the transforms in which intra luma differs from the other blocks.
pub fn intra_luma(labels: &Labels) -> String {
    let differs = |slot: &Slot| labels[slot.index()] != labels[slot.general().index()];
    let cell = |slot: Slot| format!("{}: {}", slot.size(), labels[slot.index()]);
    Vec::from_iter(Slot::ALL.into_iter().filter(differs).map(cell)).join("; ")
}

/// All slots as a part of a sentence.
pub fn slots_in_words(labels: &Labels) -> String {
    let is_told = |slot: &Slot| {
        !slot.is_intra_luma() || labels[slot.index()] != labels[slot.general().index()]
    };
    let words = |slot: Slot| {
        let blocks = if slot.is_intra_luma() { " intra luma" } else { "" };
        format!("{0}x{0}{blocks}: {1}", slot.size(), labels[slot.index()])
    };
    Vec::from_iter(Slot::ALL.into_iter().filter(is_told).map(words)).join("; ")
}

/// A row for each set, given by its name and its labels.
pub fn slots_table<'a>(sets: impl Iterator<Item = (&'a str, Labels)>) -> Table {
    let row = |(name, labels): (&str, Labels)| {
        [&[name.to_owned()], &labels[..SIZES.len()], &[intra_luma(&labels)]].concat()
    };
    let headers = ["Set", "4x4", "8x8", "16x16", "32x32", "Intra luma, where it differs"];
    Table::new("What each set holds", &headers, headers.len(), sets.map(row).collect())
}
