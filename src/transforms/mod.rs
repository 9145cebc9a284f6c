//! `sklt transforms`: the sets and matrices, their costs and their merit.

mod catalogue;
mod costs;
mod design;
mod document;
mod list;
mod merit;
mod subject;
mod synth;
mod verilog;

pub use catalogue::show;
pub use costs::set_costs;
pub use design::{Budget, SetSearch};
pub use document::Document;
pub use list::list;
pub use merit::{metrics, search};
pub use subject::{Subject, subjects};
pub use synth::SynthOrder;
pub use verilog::VerilogOrder;
