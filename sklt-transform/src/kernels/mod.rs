//! The 2-D kernels. Each gives its datapath's results, and `choice` says which one runs.

mod choice;
mod compiled;
mod kernel;
mod lanes;
mod level;
#[cfg(target_arch = "aarch64")]
mod neon;
mod routine;
mod strategy;
mod vector;
mod wide;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use kernel::{Kernel, TOO_NEAR_SINGULAR};
pub use level::Level;
