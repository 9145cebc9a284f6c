//! What a whole set costs.

use rayon::prelude::*;
use sklt_transform::{Cost, SIZES, Set};

/// The forward's and the inverse's cost at each size.
pub struct SetCost(pub Vec<[Cost; 2]>);

impl SetCost {
    /// There is none for a set without its forward.
    pub fn of(set: &Set) -> Option<Self> {
        let both = |&size: &usize| {
            let transform = set.get(size, false)?;
            let (forward, inverse) =
                rayon::join(|| transform.forward_cost(), || transform.inverse_cost());
            Some([forward?, inverse])
        };
        SIZES.par_iter().map(both).collect::<Option<_>>().map(Self)
    }

    /// Of the forwards, and of the inverses.
    pub fn adder_bits(&self) -> [usize; 2] {
        [0, 1].map(|side| self.0.iter().map(|both| both[side].adder_bits).sum())
    }

    pub fn total(&self) -> usize {
        self.adder_bits().iter().sum()
    }

    pub fn share_of(&self, anchor: &Self) -> f64 {
        self.total() as f64 / anchor.total() as f64
    }
}
