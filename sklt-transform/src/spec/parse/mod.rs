//! From what a user types or saves to a description. `docs/own.md` describes the formats.

mod comments;
mod entry;
mod keys;
mod markup;
mod pasted;
mod resolve;
mod script;
mod set_file;

pub use resolve::{Files, Spec, files_in, relative_to, set_of_text};
