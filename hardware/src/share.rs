//! The adders of a whole set, counted size by size.

use rayon::prelude::*;
use sklt_graph::Directions;
use sklt_transform::{Cost, Set, Slot, Transform};

/// What one of a set's transforms costs.
pub struct MemberCost {
    pub size: usize,
    pub is_intra: bool,
    pub forward: Cost,
    pub inverse: Cost,
}

/// The cost of each distinct transform of a set, but for HEVC's DST, which all sets have.
pub struct SetCost(pub Vec<MemberCost>);

impl SetCost {
    /// There is none for a set without its forward.
    pub fn of(set: &Set) -> Option<Self> {
        let cost = |(slot, transform): (Slot, &Transform)| {
            let (forward, inverse) =
                rayon::join(|| transform.forward_cost(), || transform.inverse_cost());
            Some(MemberCost {
                size: slot.size(),
                is_intra: slot.is_intra_luma(),
                forward: forward?,
                inverse,
            })
        };
        set.members(false).into_par_iter().map(cost).collect::<Option<_>>().map(Self)
    }

    pub fn adder_bits(&self) -> Directions<usize> {
        Directions {
            forward: self.0.iter().map(|member| member.forward.adder_bits).sum(),
            inverse: self.0.iter().map(|member| member.inverse.adder_bits).sum(),
        }
    }

    pub fn total(&self) -> usize {
        self.adder_bits().iter().sum()
    }

    pub fn share_of(&self, anchor: &Self) -> f64 {
        self.total() as f64 / anchor.total() as f64
    }
}
