//! The arithmetic of the paper's JPEG-like experiment. It serves the `sklt` command, and may change in any release.

mod quality;
mod sweep;

pub use quality::{mssim, psnr};
pub use sweep::{Scheme, Sweep};

/// An 8-bit grey image, in rows.
#[derive(Clone, Copy)]
pub struct Grey<'a> {
    pub samples: &'a [u8],
    pub width: usize,
}

impl Grey<'_> {
    fn height(self) -> usize {
        self.samples.len() / self.width
    }
}
