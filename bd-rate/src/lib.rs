//! Bjøntegaard figures, reports and plots from HM and VTM logs and from tables. It needs no codec.
//!
//! ```
//! use sklt_bd_rate::{Method, bd_psnr};
//!
//! let anchor = [(100.0, 30.0), (200.0, 33.0), (400.0, 36.0), (800.0, 39.0)];
//! let test = anchor.map(|(rate, psnr)| (rate, psnr - 0.5));
//! let figure = bd_psnr(&anchor, &test, Method::Cubic);
//! assert!((figure.value.unwrap() + 0.5).abs() < 1e-9);
//! ```

mod comparison;
mod figure;
mod input;
mod interpolate;
mod names;
mod pairing;
mod paper;
mod plot;
mod render;
mod report;

pub use figure::{Figure, bd_psnr, bd_rate};
pub use input::Error;
pub use interpolate::Method;
pub use render::Format;
pub use report::Report;

/// What the `sklt` command needs beyond the above. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::comparison::{Comparison, Curve, Point};
    pub use crate::input::{Entry, parse};
    pub use crate::names::{config_name, config_title, file_name};
    pub use crate::plot::{Plot, Series};
    pub use crate::render::{Table, html_page, tables_as};
    pub use crate::report::{Appendix, Frame};
}
