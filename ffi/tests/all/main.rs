//! The tests of this crate, as one program.

mod abi;
mod c_example;
