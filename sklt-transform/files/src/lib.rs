//! The small text files that people write by hand, and the sets and matrices that names stand for.
//! It serves the `sklt` command, the C ABI and HM's hooks.

#![doc(hidden)]

mod open;
mod text;
mod warnings;

pub use open::{Content, Opened, open, open_all, open_set, split_suffixes};
pub use text::read_text;
pub use warnings::{far_from_hevc, row_orders};
