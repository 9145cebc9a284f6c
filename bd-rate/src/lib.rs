//! Bjøntegaard figures, reports and plots from encoder logs and from tables. It needs no codec.
//!
//! None of these modules uses a later one: `input`, `pairing`, `findings`, `advice`, `grid`,
//! `average`, `caution`, `report`, `render`.
//!
//! ```
//! use sklt_bd_rate::{Method, bd_psnr};
//!
//! let anchor = [(100.0, 30.0), (200.0, 33.0), (400.0, 36.0), (800.0, 39.0)];
//! let test = anchor.map(|(rate, psnr)| (rate, psnr - 0.5));
//! let figure = bd_psnr(&anchor, &test, Method::Cubic);
//! assert!((figure.value.unwrap() + 0.5).abs() < 1e-9);
//! ```

mod account;
mod advice;
mod appendix;
mod average;
mod caution;
mod class;
mod curve;
mod fault;
mod figure;
mod findings;
mod grid;
mod input;
mod interpolate;
mod measured;
mod metric;
mod names;
mod pairing;
mod paper;
mod pool;
mod render;
mod report;

pub use figure::{Figure, bd_psnr, bd_rate};
pub use input::Error;
pub use interpolate::Method;
pub use report::Report;
pub use sklt_pages::Format;

/// What the `sklt` command needs beyond the above. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::appendix::{Appendix, Hardware, SetFacts};
    pub use crate::class::of_sequence as class_of_sequence;
    pub use crate::curve::{Curve, Point};
    pub use crate::findings::outline_tables;
    pub use crate::input::{Columns, Entry, Pattern, job_log, parse};
    pub use crate::metric::Metric;
    pub use crate::names::partition;
    pub use crate::names::{config_name, config_title, excerpt, file_name, is_real_time, squeezed};
    pub use crate::pairing::Comparison;
    pub use crate::pairing::{Choices, Selection};
}
