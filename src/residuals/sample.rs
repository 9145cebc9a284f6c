//! A bounded sample of blocks, spread evenly over a series whose length is not known in advance.

use std::collections::BinaryHeap;

/// This is 2⁶⁴ divided by the golden ratio. The blocks whose numbers have the smallest products
/// with it, modulo 2⁶⁴, lie at nearly equal distances. Unlike every n-th block, they fall into step
/// with no pattern of the video, such as Cb and Cr taking turns.
const GOLDEN_STEP: u64 = 0x9E37_79B9_7F4A_7C15;

pub struct Sample {
    size: usize,
    most_blocks: usize,
    offered: u64,
    /// A max-heap of (number × `GOLDEN_STEP`, number, block), so its top is the next block to be evicted.
    kept: BinaryHeap<(u64, u64, Vec<i16>)>,
}

impl Sample {
    pub fn new(size: usize, most_blocks: usize) -> Self {
        Self { size, most_blocks, offered: 0, kept: BinaryHeap::new() }
    }

    pub fn offer(&mut self, block: Vec<i16>) {
        let product = self.offered.wrapping_mul(GOLDEN_STEP);
        if self.kept.len() < self.most_blocks {
            self.kept.push((product, self.offered, block));
        } else if let Some(mut top) = self.kept.peek_mut().filter(|top| product < top.0) {
            *top = (product, self.offered, block);
        }
        self.offered += 1;
    }

    pub(super) fn count(&self) -> usize {
        self.kept.len()
    }

    /// The blocks in the order in which they came, in version 1.0 of NumPy's format.
    pub fn into_npy(self) -> Vec<u8> {
        const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
        /// With the magic string and the two bytes of this length, the data start at byte 128.
        const HEADER_LENGTH: u16 = 118;
        let (size, mut blocks) = (self.size, self.kept.into_vec());
        blocks.sort_unstable_by_key(|(_, number, _)| *number);
        let header = format!(
            "{{'descr': '<i2', 'fortran_order': False, 'shape': ({}, {size}, {size}), }}",
            blocks.len()
        );
        let mut bytes = MAGIC.to_vec();
        bytes.extend(HEADER_LENGTH.to_le_bytes());
        bytes.extend(
            format!("{header:<width$}\n", width = usize::from(HEADER_LENGTH) - 1).into_bytes(),
        );
        bytes.extend(blocks.into_iter().flat_map(|(_, _, block)| block).flat_map(i16::to_le_bytes));
        bytes
    }
}
