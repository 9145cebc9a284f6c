//! What a description says about one slot.

use crate::error::{Error, invalid};
use crate::slot::Slot;
use sklt_graph::{Directions, FlowGraph, WireFormat};

#[derive(Clone, Debug)]
pub struct Entry {
    /// Where the user gave the entry, as messages begin: `mine.toml: size8`.
    pub origin: String,
    pub source: Source,
    pub settings: Settings,
    /// A flow graph, or the wires on which the source's matrix is to run as one.
    pub wiring: Option<Wiring>,
    /// Whether `basis = "columns"` stands beside a source that is no written matrix, where it has no effect.
    pub has_idle_basis: bool,
}

/// Where a slot's matrix comes from.
#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    /// The set has no blocks of this size.
    NoBlocks,
    /// The forward of half the size, on the sums of 2×2 samples.
    LowPass,
    /// The matrix of half the size, doubled.
    Doubled,
    /// A matrix's name, in lower case.
    Named(String),
    /// The signed KLT at this correlation.
    SignedKlt(f64),
    Written(WrittenMatrix),
    /// The entry's flow graph stands alone, with no matrix to check it against.
    Graph,
    /// The entry only changes keys, and its matrix is that of the file's base.
    Inherited,
}

/// A matrix as the user wrote it. Its rows may still be ragged, too few or too many.
#[derive(Clone, Debug, PartialEq)]
pub struct WrittenMatrix {
    pub rows: Vec<Vec<f64>>,
    /// Whether the basis functions are the columns, if the user said.
    pub in_columns: Option<bool>,
    /// The path that the user gave, unless the matrix stands in a set's file.
    pub file: Option<String>,
    /// A line of the script around the matrix that may modify it after defining it.
    pub unread_code: Option<String>,
}

/// The keys that may stand in an entry, or at the top of a file for every entry.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Settings {
    pub keep: Option<usize>,
    /// `inverse = "hevc"`: the forward is paired with HEVC's inverse, and needs none of its own.
    pub is_forward_only: bool,
    /// `direction = "inverse"`
    pub given_is_inverse: Option<bool>,
    /// `other = "transpose"`
    pub other_is_transpose: Option<bool>,
}

#[derive(Clone, Debug)]
pub struct Wiring {
    /// The forward is absent where the source's matrix is to be put on wires.
    pub forward: Option<FlowGraph>,
    pub inverse: Option<FlowGraph>,
    pub width: u32,
    pub rounds_to_nearest: bool,
    pub fraction_bits: Option<u32>,
    pub inverse_fraction_bits: Option<u32>,
    pub is_scaled: Option<bool>,
}

impl Entry {
    pub fn new(origin: String, source: Source) -> Self {
        Self { origin, source, settings: Settings::default(), wiring: None, has_idle_basis: false }
    }

    /// Puts the entry's origin in front of an error's message.
    pub fn blame(&self, error: Error) -> Error {
        invalid!("{}: {error}", self.origin)
    }

    /// Whether this is one of HEVC's own matrices, with no wires of the user's.
    pub fn is_hevc(&self) -> bool {
        matches!(&self.source, Source::Named(name) if name.starts_with("hevc"))
            && self.wiring.is_none()
    }
}

impl Source {
    /// The source that a word such as `t8.1`, `dct` or `double` stands for in a slot.
    pub fn of_word(word: &str, slot: Slot) -> Self {
        match word.trim().to_ascii_lowercase().as_str() {
            "none" => Self::NoBlocks,
            "lowpass" => Self::LowPass,
            "double" => Self::Doubled,
            "dct" | "hevc" => Self::Named(slot.general().hevc_matrix()),
            "dst" if slot.size() == 4 => Self::Named(Slot::DST.hevc_matrix()),
            name => Self::Named(name.to_owned()),
        }
    }
}

/// Whether a text is such as `m8.txt`, and neither a matrix's name nor its rows.
pub fn is_file_name(text: &str) -> bool {
    text.trim().ends_with(char::is_alphabetic) && text.contains('.') && !text.trim().contains('\n')
}

/// The last part of a path. Names and labels leave the folders out, so that they hold on any machine.
pub fn without_folders(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

impl Settings {
    /// These settings, with those of `fallback` for each key that they lack.
    pub fn or(self, fallback: Self) -> Self {
        Self {
            keep: self.keep.or(fallback.keep),
            is_forward_only: self.is_forward_only || fallback.is_forward_only,
            given_is_inverse: self.given_is_inverse.or(fallback.given_is_inverse),
            other_is_transpose: self.other_is_transpose.or(fallback.other_is_transpose),
        }
    }
}

impl Wiring {
    /// Asks for a matrix to be put on wires of this kind.
    pub fn for_matrix(width: u32, rounds_to_nearest: bool) -> Self {
        Self {
            forward: None,
            inverse: None,
            width,
            rounds_to_nearest,
            fraction_bits: None,
            inverse_fraction_bits: None,
            is_scaled: None,
        }
    }

    pub fn format(&self) -> WireFormat {
        let fraction_bits = Directions {
            forward: self.fraction_bits,
            inverse: self.inverse_fraction_bits.or(self.fraction_bits),
        };
        WireFormat {
            width: self.width,
            nearest: self.rounds_to_nearest,
            fraction_bits: fraction_bits.map(|bits| bits.map(|bits| bits as i32)),
            scaled: self.is_scaled.unwrap_or(true),
        }
    }
}
