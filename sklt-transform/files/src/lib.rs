//! The small text files that people write by hand, and the sets and matrices that names stand for.
//! It serves the `sklt` command, the C ABI and HM's hooks.

#![doc(hidden)]

mod open;
mod text;

pub use open::{Content, Opened, files_in, open, open_all, open_set, relative_to};
pub use text::read_text;
