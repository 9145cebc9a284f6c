//! `transforms synth`.

mod order;
mod results;
mod run;

pub use order::SynthOrder;
