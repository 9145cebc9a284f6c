//! The tests of this crate, as one program.

mod accuracy;
mod descriptions;
mod graphs;
mod harness;
mod inverses;
mod kernels;
mod matrices;
mod reduced;
mod routines;
mod set_files;
