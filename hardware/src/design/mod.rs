//! The searches that design transform sets for 16-bit arithmetic. They score designs on statistical
//! models of signals, never on video. Each does a fixed amount of seeded work, so the same request
//! gives the same set.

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

pub use forward::{ForwardRequest, ForwardSet};

pub use nested::{NestedRequest, shares};
pub use parts::DesignedGraph;
pub use scaled::ScaledRequest;
