//! Tables, plots and pages, in which a user's text stays text.
//!
//! This crate serves `sklt` and `sklt-bd-rate`. Only [`Format`] is stable.

mod bmatrix;
mod file_names;
mod format;
#[doc(hidden)]
pub mod html;
mod plot;
mod table;
mod table_tex;
mod tex;

pub use format::Format;
#[doc(hidden)]
pub use {
    bmatrix::{Bmatrix, latex_with_matrices},
    file_names::FileNames,
    html::Frame,
    plot::{Plot, Series},
    table::{Table, lines_as, side_by_side, tables_as},
    tex::engine_note,
};
