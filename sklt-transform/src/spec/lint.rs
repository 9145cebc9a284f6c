//! Warnings about a description that is valid, but that probably does not say what its author meant.

use super::build::Rows;
use super::description::{MatrixSpec, SetSpec};
use super::entry::{Entry, Settings, Source};
use super::orientation::Orientation;
use crate::algebra::Matrix;
use crate::set::Set;
use crate::slot::Slot;
use sklt_graph::frequency;
use std::fmt;

/// A forward is of no use with HEVC's inverse if it is farther than this, in dB. `swift` is nearer than this and loses 1 to 2% of rate, and `rdct` is farther and loses 7%.
const FARTHEST_OF_USE: f64 = -6.0;

/// Each `origin` says where the user gave the matrix, as in `mine.toml: size8`.
#[derive(Clone, Debug, PartialEq)]
pub enum Warning {
    /// People often mean a transform's type by the number in this name.
    MistakenName(&'static str),
    /// The script around a matrix may modify it after defining it.
    UnreadCode { origin: String, line: String },
    /// `basis = "columns"` stands beside a source that is no written matrix.
    IdleBasis { origin: String },
    /// The transpose of the matrix has the clearly higher coding gain.
    MayBeTransposed { origin: String },
    /// The forward is pruned without a `keep`, which a lost line of a file would also cause.
    FewRows { origin: String, size: usize, kept: usize },
    /// `"double"` leaves these keys of the smaller size behind.
    DroppedByDoubling { origin: String, slot: Slot, keys: Vec<String> },
    /// The rows are out of frequency order, and `order` lists them as they should be.
    RowOrder { origin: String, order: Vec<usize> },
    /// `other = "transpose"` is given for a whole set whose inverses are all HEVC's.
    IdleTranspose { set: String },
    /// A standard set's forward does not suit HEVC's inverse.
    FarFromHevc { set: String, size: usize, distance: f64 },
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::MistakenName(hint) => out.write_str(hint),
            Self::UnreadCode { origin, line } => write!(
                out,
                "{origin}: only the matrix's numbers are read, and code such as {line:?} is not run; if it changes the matrix, save the result"
            ),
            Self::IdleBasis { origin } => write!(
                out,
                "{origin}: basis is ignored, because it applies only to rows that are written out; remove it"
            ),
            Self::MayBeTransposed { origin } => write!(
                out,
                "{origin}: the rows are taken as the basis functions, although the columns have the higher coding gain; if the columns are meant, transpose the matrix. In a set's file, basis = \"rows\" or basis = \"columns\" settles it"
            ),
            Self::FewRows { origin, size, kept } => write!(
                out,
                "{origin}: the forward of {size} points has only {kept} rows or outputs, so it is pruned to the lowest {kept} frequencies; keep = {kept} in a set's file says that this is meant"
            ),
            Self::DroppedByDoubling { origin, slot, keys } => write!(
                out,
                "{origin}: \"double\" does not keep {0} of the smaller size; to keep it, write {1} = {{ matrix = \"double\", {0} }}",
                keys.join(", "),
                slot.key()
            ),
            Self::RowOrder { origin, order } => write!(
                out,
                "{origin}: the rows do not go from low to high frequency, as HEVC's scan expects, which raises the loss; counted from 1, the order to use is {}",
                Vec::from_iter(order.iter().map(|row| (row + 1).to_string())).join(", ")
            ),
            Self::IdleTranspose { set } => write!(
                out,
                "{set}: other changes nothing, because every inverse of this set is HEVC's own"
            ),
            Self::FarFromHevc { set, size, distance } => write!(
                out,
                "the forward of {set} is too far from HEVC's to be of use: at {size} points its distance is {distance:.1} dB, and it should be below {FARTHEST_OF_USE} dB; take one that is nearer, such as slim+std, or drop +std"
            ),
        }
    }
}

impl Warning {
    /// The warnings that the transforms alone give, for a set whose description is not at hand.
    pub fn of_set(set: &Set) -> Vec<Self> {
        of_transforms(set, |slot| format!("{}, {}", set.name(), slot.key()))
    }
}

impl MatrixSpec {
    pub fn lint(&self) -> Vec<Warning> {
        let mut warnings = of_entry(&self.entry, self.matrix.size(), Settings::default());
        match &self.entry.source {
            Source::Named(name) => {
                warnings.extend(Matrix::mistaken_name(name).map(Warning::MistakenName))
            }
            _ => warnings.extend(row_order(&self.matrix, self.entry.origin.clone())),
        }
        warnings
    }
}

impl SetSpec {
    /// `set` is what was built from this description.
    pub fn lint(&self, set: &Set) -> Vec<Warning> {
        let (entries, defaults) = (&self.contents.entries, self.contents.defaults);
        let mut warnings = Vec::new();
        for (slot, entry) in entries.filled().filter(|&(slot, _)| set.at(slot).is_some()) {
            let mut settings = self.settings_of(entry);
            settings.keep = settings.keep.into_iter().chain(self.flags.keep).min();
            settings.is_forward_only |= self.flags.is_standard;
            warnings.extend(of_entry(entry, slot.size(), settings));
            warnings.extend(self.dropped_by_doubling(slot, entry));
        }
        let is_idle = defaults.other_is_transpose == Some(true) && set.is_standard();
        warnings.extend(is_idle.then(|| Warning::IdleTranspose { set: set.name().to_owned() }));
        let origin =
            |slot: Slot| entries[slot].as_ref().map_or(slot.key(), |entry| entry.origin.clone());
        warnings.extend(of_transforms(set, origin));
        warnings
    }

    fn dropped_by_doubling(&self, slot: Slot, entry: &Entry) -> Option<Warning> {
        let given = self.keys_not_inherited(entry);
        let mut seen = Vec::from_iter(given.iter().map(|&(key, _)| key));
        let (mut keys, mut larger) = (Vec::new(), (slot, entry));
        while larger.1.source == Source::Doubled {
            let half = larger.0.half()?;
            larger = (half, self.contents.entries[half].as_ref()?);
            for (key, value) in self.keys_not_inherited(larger.1) {
                keys.extend(
                    value.filter(|_| !seen.contains(&key)).map(|value| format!("{key} = {value}")),
                );
                seen.push(key);
            }
        }
        (!keys.is_empty()).then(|| Warning::DroppedByDoubling {
            origin: entry.origin.clone(),
            slot,
            keys,
        })
    }

    /// Those of an entry's keys that `"double"` does not pass on, each with its value unless that is the default.
    fn keys_not_inherited(&self, entry: &Entry) -> Vec<(&'static str, Option<String>)> {
        let other = self.settings_of(entry).other_is_transpose;
        let wiring = entry.wiring.as_ref();
        let bits = |bits: Option<u32>| bits.map(|bits| Some(bits.to_string()));
        let keys = [
            ("fraction_bits", bits(wiring.and_then(|wiring| wiring.fraction_bits))),
            ("inverse_fraction_bits", bits(wiring.and_then(|wiring| wiring.inverse_fraction_bits))),
            ("other", other.map(|is_transpose| is_transpose.then(|| "\"transpose\"".to_owned()))),
            (
                "scaled",
                wiring
                    .and_then(|wiring| wiring.is_scaled)
                    .map(|is| (!is).then(|| "false".to_owned())),
            ),
        ];
        keys.into_iter().filter_map(|(key, value)| Some((key, value?))).collect()
    }
}

fn of_entry(entry: &Entry, size: usize, settings: Settings) -> Vec<Warning> {
    let (origin, mut warnings) = (|| entry.origin.clone(), Vec::new());
    warnings.extend(entry.has_idle_basis.then(|| Warning::IdleBasis { origin: origin() }));
    let graph = entry.wiring.as_ref().and_then(|wiring| wiring.forward.as_ref());
    let mut kept = graph.map(|graph| graph.outputs.len());
    if let Source::Written(written) = &entry.source
        && let Ok(rows) = Rows::of(written, size, settings)
    {
        kept = kept.or(Some(rows.kept));
        warnings.extend(
            written.unread_code.clone().map(|line| Warning::UnreadCode { origin: origin(), line }),
        );
        if rows.orientation(written) == Orientation::PerhapsColumns {
            warnings.push(Warning::MayBeTransposed { origin: origin() });
        }
    }
    let unasked = kept.filter(|&kept| kept < settings.keep.unwrap_or(size).min(size));
    warnings.extend(unasked.map(|kept| Warning::FewRows { origin: origin(), size, kept }));
    warnings
}

fn of_transforms(set: &Set, origin: impl Fn(Slot) -> String) -> Vec<Warning> {
    // A standard set's rows were put into HEVC's order, so only their distance from HEVC's can be wrong.
    if set.is_standard() {
        let farthest = set.farthest_from_hevc().filter(|&(_, distance)| distance > FARTHEST_OF_USE);
        let warning =
            |(size, distance)| Warning::FarFromHevc { set: set.name().to_owned(), size, distance };
        return Vec::from_iter(farthest.map(warning));
    }
    let unnamed =
        set.members(false).into_iter().filter(|(_, transform)| transform.whole().name().is_none());
    unnamed.filter_map(|(slot, transform)| row_order(&transform.matrix()?, origin(slot))).collect()
}

fn row_order(matrix: &Matrix, origin: String) -> Option<Warning> {
    frequency::better_order(&matrix.0).map(|order| Warning::RowOrder { origin, order })
}
