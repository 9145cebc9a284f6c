//! What the user asks to have synthesised.

use sklt_hardware::synth::Fpga;
use std::path::Path;

pub struct SynthOrder<'a> {
    pub names: &'a [String],
    pub liberty: Option<&'a Path>,
    pub fpga: Option<Fpga>,
    pub period: Option<f64>,
    pub bit_depth: u32,
    pub out: Option<&'a Path>,
}
