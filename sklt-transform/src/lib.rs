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

#[cfg(feature = "analysis")]
pub mod analysis;
mod cost;
mod error;
mod families;
mod generator;
mod kernels;
mod level;
mod lifting;
mod matrix;
mod named;
mod packed;
#[cfg(feature = "set-file")]
mod pasted;
mod program;
mod set;
#[cfg(feature = "set-file")]
mod set_file;
mod transform;

pub use cost::Cost;
pub use error::Error;
pub use families::SIZES;
pub use kernels::Kernel;
pub use level::Level;
pub use matrix::Matrix;
pub use program::Program;
pub use set::Set;
pub use transform::Transform;

/// The bit depths that the kernels take.
pub const BIT_DEPTHS: std::ops::RangeInclusive<u32> = 8..=12;
