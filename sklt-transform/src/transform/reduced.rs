//! Forwards that do less: those that keep only the lowest frequencies, and the low-pass ones.

use super::pair::{Transform, no_forward};
use crate::Error;
use crate::error::invalid;
use sklt_graph::{Definition, Direction, Reduction};

impl Transform {
    /// Returns the transform whose forward does the work. For a low-pass one, it has half the size.
    #[doc(hidden)]
    pub fn whole(&self) -> &Self {
        self.whole.as_deref().unwrap_or(self)
    }

    /// Returns what the forward leaves out, if it leaves anything out.
    #[doc(hidden)]
    pub fn reduction(&self) -> Option<Reduction> {
        self.whole
            .as_ref()
            .and(self.definition(Direction::Forward))
            .map(|forward| forward.parts().1)
    }

    pub(crate) fn is_low_pass(&self) -> bool {
        self.reduction().is_some_and(|reduction| reduction.is_low_pass)
    }

    /// The number of frequencies that the forward computes in each direction.
    pub(crate) fn kept(&self) -> usize {
        self.reduction().map_or(self.size(), |reduction| reduction.kept)
    }

    /// Says in a few words what the transform is, given the words for the one that it was reduced from.
    pub(crate) fn label(&self, whole: &str) -> String {
        let pruned = if self.kept() < self.whole().size() {
            format!(", keep {}", self.kept())
        } else {
            String::new()
        };
        match self.name() {
            Some(name) => name.to_owned(),
            None if self.is_low_pass() => format!("low-pass of {whole}{pruned}"),
            None => format!("{whole}{pruned}"),
        }
    }

    /// This must be a whole transform. A low-pass forward gets HEVC's inverse of twice this size.
    pub(crate) fn reduced(&self, reduction: Reduction) -> Result<Self, Error> {
        let forward = self.definition(Direction::Forward).ok_or_else(no_forward)?;
        let inverse = match reduction.is_low_pass {
            true => Self::builtin(&format!("hevc{}", 2 * self.size()))?,
            false if reduction.kept >= self.size() => return Ok(self.clone()),
            false => self.clone(),
        };
        if !(1..=self.size()).contains(&reduction.kept) || self.whole.is_some() {
            return Err(invalid!(
                "a forward of {} points cannot keep {} frequencies",
                self.size(),
                reduction.kept
            ));
        }
        let forward = Definition::Reduced(Box::new(forward.clone()), reduction);
        inverse.with_forward(forward, self)
    }

    /// Returns the same transform with at most `kept` frequencies in each direction of its forward.
    pub(crate) fn pruned(&self, kept: usize) -> Result<Self, Error> {
        let now = self.reduction().unwrap_or(Reduction { kept: self.size(), is_low_pass: false });
        self.whole().reduced(Reduction { kept: kept.min(now.kept), ..now })
    }

    /// Returns the transform of twice the size that runs this forward on the sums of 2×2 samples.
    #[doc(hidden)]
    pub fn low_pass(&self) -> Result<Self, Error> {
        let standard = self.before_inverse_of(&Self::builtin(&format!("hevc{}", self.size()))?)?;
        let kept = standard.reduction().map_or(self.size(), |reduction| reduction.kept);
        standard.whole().reduced(Reduction { kept, is_low_pass: true })
    }
}
