//! The C ABI that `include/sklt.h` declares.

mod abi;

pub use abi::*;
