//! Kernels that are written once over vector traits. Each architecture implements the traits, and
//! inlines the kernels into an entry point that enables its instructions.
//!
//! # Safety
//! Throughout this folder and those of the architectures: a vector type is only used under the entry
//! point of its level, which `choice` picks only if the CPU has it; and pointers obey
//! `Kernel::run_unchecked`.

#![allow(unsafe_code, unsafe_op_in_unsafe_fn)]
#![allow(clippy::needless_range_loop, reason = "closures would not inherit the target features")]
#![cfg_attr(not(any(target_arch = "x86_64", target_arch = "aarch64")), allow(dead_code, unused))]

pub mod dense;
pub mod interpreted;
pub mod narrow;
pub mod operators;
mod portable;
pub mod reduced;
pub mod scratch;
pub mod signs;
pub mod stages;
pub mod traits;
pub mod weights;

pub use portable::{PortablePairs, PortableShorts};
