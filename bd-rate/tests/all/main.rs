//! The tests of this crate, as one program.

mod figures;
mod input;
mod means;
mod pairing;
mod reports;
mod understood;
mod unknown;
mod workbooks;
