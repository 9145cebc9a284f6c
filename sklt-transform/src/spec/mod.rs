//! One description of a set, whichever way the user gave it. It may change in any release.
//!
//! ```text
//! a name, its suffixes, a set's file or a pasted matrix
//!         │ parse, once
//!         ▼
//!      SetSpec      plain data: an entry for each slot, and the suffixes
//!         ├─ build ─► Set
//!         ├─ lint  ─► warnings
//!         └─ name  ─► one name for one meaning
//! ```
//!
//! A single matrix may have any size, so it is parsed into a `MatrixSpec`, which can become a `SetSpec`.

#![allow(missing_docs)]
// Without the parser, nothing describes a user's matrix or flow graph.
#![cfg_attr(not(feature = "set-file"), allow(dead_code))]

mod build;
mod constructors;
mod description;
mod entry;
mod lint;
mod orientation;
#[cfg(feature = "set-file")]
mod parse;
mod suffix;

pub use description::{MatrixSpec, SetSpec};
pub use lint::Warning;
#[cfg(feature = "set-file")]
pub use parse::{Files, Spec, files_in, relative_to};
pub use suffix::canonical_name;
