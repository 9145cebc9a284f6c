//! Y4M and raw YUV in and out, for the `sklt` command.
//!
//! The `y4m` crate cannot tell a cut-off frame from a clean end, and takes neither long headers nor
//! deep monochrome. So it serves the tests as a peer, and the reader here is our own.

#![doc(hidden)]

mod ffmpeg;
mod format;
mod hints;
mod limits;
mod name;
mod pixel_format;
pub mod preview;
mod raw;
mod reader;
mod y4m;

pub use format::{Chroma, Format, Range, Ratio, Siting, Size};
pub use hints::Hints;
pub use raw::{Claim, Says};
pub use reader::{Error, Reader};
pub use y4m::{FRAME_MARKER, header};

/// Eight frames of Big Buck Bunny, as Y4M.
pub const DEMO_CLIP: &[u8] = include_bytes!("../bunny.y4m");
pub const DEMO_CREDIT: &str = "Big Buck Bunny, (c) 2008 Blender Foundation, www.bigbuckbunny.org, CC BY 3.0; scaled and cropped";
