//! Low-complexity block transforms on the coefficient scale of the HEVC reference software.
//!
//! ```
//! let set = sklt_transform::Set::builtin("IV")?;
//! let transform = set.get(8, false).expect("8 is a block size");
//! let (residual, mut coefficients, mut restored) = ([3; 64], [0; 64], [0; 64]);
//! transform.forward().expect("built in").run(&residual, &mut coefficients, 8, 8)?;
//! transform.inverse().run(&coefficients, &mut restored, 8, 8)?;
//! assert_eq!((coefficients[0], restored), (3 * 128, residual));
//! # Ok::<(), sklt_transform::Error>(())
//! ```

#![warn(missing_docs)]

mod algebra;
#[cfg(feature = "analysis")]
pub mod analysis;
#[cfg(feature = "analysis")]
mod eigen;
mod error;
#[cfg(feature = "analysis")]
#[doc(hidden)]
pub mod image;
#[cfg(feature = "analysis")]
#[doc(hidden)]
#[allow(missing_docs)]
pub mod integer_search;
mod kernels;
mod named;
mod names;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod rounding;
mod set;
mod slot;
#[doc(hidden)]
pub mod spec;
mod transform;

pub use algebra::{Matrix, Program};
pub use error::Error;
pub use kernels::{Kernel, Level};
pub use set::Set;
#[doc(hidden)]
pub use slot::Slot;
pub use transform::{Cost, Transform};

/// The block sizes of HEVC.
pub const SIZES: [usize; 4] = sklt_graph::families::SIZES;

/// The bit depths that the kernels take.
pub const BIT_DEPTHS: std::ops::RangeInclusive<u32> = 8..=12;
