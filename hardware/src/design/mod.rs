//! The searches for sets on 16-bit wires. They see models of signals only, and do a fixed amount of
//! seeded work, so the same request gives the same set.

mod anneal;
mod factorisation;
mod forward;
mod nested;
mod nested_score;
mod parts;
mod planes;
mod pursuit;
mod scaled;
mod score;
mod template;
mod textbook;

pub use forward::{ForwardRequest, Forwards};

pub use nested::{NestedRequest, shares};
pub use parts::Designed;
pub use scaled::Request;
