//! The kinds of block for which a set may have different transforms.

use sklt_graph::families::SIZES;
use std::ops::{Index, IndexMut};

/// A block size, and whether the block is intra luma.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(u8);

impl Slot {
    /// The sizes 4 to 32, and then the same for intra luma. Packed sets and the cores' mode bits have this order.
    pub const ALL: [Self; 8] =
        [Self(0), Self(1), Self(2), Self(3), Self(4), Self(5), Self(6), Self(7)];

    /// The slot in which HEVC has its DST.
    pub const DST: Self = Self(4);

    /// Returns the slot, if `size` is one of HEVC's.
    #[inline(always)]
    pub fn new(size: usize, is_intra_luma: bool) -> Option<Self> {
        // This is a table, because every block of a codec comes this way.
        const OF_SIZE: [u8; 33] = {
            let mut indices = [u8::MAX; 33];
            (indices[4], indices[8], indices[16], indices[32]) = (0, 1, 2, 3);
            indices
        };
        let index = *OF_SIZE.get(size).filter(|&&index| index < 4)?;
        Some(Self(index + 4 * u8::from(is_intra_luma)))
    }

    /// The slot that a key of a set's file names, such as `size8` or `intra4`.
    pub fn of_key(key: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|slot| slot.key() == key)
    }

    /// The slot's key in a set's file.
    pub fn key(self) -> String {
        format!("{}{}", if self.is_intra_luma() { "intra" } else { "size" }, self.size())
    }

    /// The slot's position in [`Slot::ALL`].
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0.into()
    }

    /// The side of the block.
    pub fn size(self) -> usize {
        SIZES[self.index() % SIZES.len()]
    }

    /// Whether the slot is for intra luma alone.
    pub fn is_intra_luma(self) -> bool {
        self >= Self::DST
    }

    /// The slot of the same size for all blocks but intra luma.
    pub fn general(self) -> Self {
        Self::ALL[self.index() % SIZES.len()]
    }

    /// The slot of the same kind and half the size.
    pub fn half(self) -> Option<Self> {
        Self::new(self.size() / 2, self.is_intra_luma())
    }

    /// The name of the matrix that HEVC has in this slot.
    pub fn hevc_matrix(self) -> String {
        if self == Self::DST { "hevc-dst4".into() } else { format!("hevc{}", self.size()) }
    }
}

/// One value for each slot.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Slots<T>([T; 8]);

impl<T> Slots<T> {
    pub fn from_fn(value: impl FnMut(Slot) -> T) -> Self {
        Self(Slot::ALL.map(value))
    }
}

impl<T> Slots<Option<T>> {
    /// The slots that hold a value, in the order of [`Slot::ALL`].
    pub fn filled(&self) -> impl Iterator<Item = (Slot, &T)> {
        Slot::ALL.into_iter().filter_map(|slot| Some((slot, self[slot].as_ref()?)))
    }
}

impl<T> Index<Slot> for Slots<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, slot: Slot) -> &T {
        &self.0[slot.index()]
    }
}

impl<T> IndexMut<Slot> for Slots<T> {
    fn index_mut(&mut self, slot: Slot) -> &mut T {
        &mut self.0[slot.index()]
    }
}
