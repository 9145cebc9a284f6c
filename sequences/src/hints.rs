//! What one source says of a file's format.

use crate::{Chroma, Ratio, Size};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Hints {
    pub size: Option<Size>,
    pub rate: Option<Ratio>,
    pub bit_depth: Option<u32>,
    pub chroma: Option<Chroma>,
}

impl Hints {
    /// Each value of `self`, or else of `other`.
    pub(crate) fn or(self, other: Self) -> Self {
        Self {
            size: self.size.or(other.size),
            rate: self.rate.or(other.rate),
            bit_depth: self.bit_depth.or(other.bit_depth),
            chroma: self.chroma.or(other.chroma),
        }
    }
}
