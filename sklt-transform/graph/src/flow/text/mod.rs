//! A flow graph from what a designer writes: lines of sums, or a product of sparse matrices.

mod comments;
mod factors;
mod formula;
mod limits;
mod repair;
mod statements;

pub use comments::conditional_code;
pub use factors::of_factors;
pub use limits::{Fault, LONGEST_SHIFT, MOST_STEPS, excerpt};
pub use statements::parse;
