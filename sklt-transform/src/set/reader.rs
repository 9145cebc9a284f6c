//! The bytes of a packed set that are still to be read.

use crate::error::{Error, invalid};

pub fn damaged(reason: &str) -> Error {
    invalid!("the transform set is damaged: {reason}")
}

pub struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    pub fn take(&mut self, count: usize) -> Result<&'a [u8], Error> {
        self.0.split_off(..count).ok_or_else(|| damaged("it ends early"))
    }

    pub fn array<const COUNT: usize>(&mut self) -> Result<[u8; COUNT], Error> {
        self.take(COUNT).map(|bytes| std::array::from_fn(|at| bytes[at]))
    }
}
