//! What the user asks to have synthesised.

use sklt_hardware::circuit::Structure;
use sklt_hardware::synth::Fpga;
use std::path::{Path, PathBuf};

pub struct SynthOrder<'a> {
    pub names: &'a [String],
    pub liberty: &'a [PathBuf],
    pub dont_use: &'a [String],
    pub structure: Structure,
    pub fpga: Option<Fpga>,
    pub period: Option<f64>,
    pub bit_depth: u32,
    pub out: Option<&'a Path>,
}
