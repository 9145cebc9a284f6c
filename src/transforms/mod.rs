//! `sklt transforms`: the sets and matrices, their costs and their merit.

mod catalogue;
mod costs;
mod design;
mod document;
mod figures;
mod integer_search;
mod list;
mod measured;
mod merit;
mod provenance;
mod reference;
mod search;
mod slots;
mod subject;
mod synth;
mod verilog;

pub use catalogue::show;
pub use costs::set_costs;
pub use design::{Budget, SetSearch};
pub use document::Document;
pub use integer_search::integer_search;
pub use list::{about, list};
pub use measured::Measured;
pub use merit::metrics;
pub use search::search;
pub use slots::{Labels, slots_in_words, slots_table};
pub use subject::{Subject, subjects};
pub use synth::SynthOrder;
pub use verilog::VerilogOrder;
