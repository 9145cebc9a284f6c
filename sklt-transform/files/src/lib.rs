//! The small text files that people write by hand, and the sets and matrices that names stand for.
//! It serves the `sklt` command, the C ABI and HM's hooks.

#![doc(hidden)]

mod open;
mod text;
mod warnings;

pub use open::{Content, Opened, before_std, open, open_all, open_set};
pub use text::read_text;
pub use warnings::{far_from_hevc, row_orders};
