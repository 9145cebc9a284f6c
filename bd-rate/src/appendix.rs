//! What a report needs beyond the rate-distortion curves, such as an experiment's sets and their costs.

use crate::pairing::Comparison;
use sklt_pages::{Frame, Table};
use std::path::PathBuf;

#[derive(Default)]
pub struct Appendix {
    pub notes: Vec<String>,
    pub files: Vec<PathBuf>,
    /// The anchor's name, which a report without comparisons cannot take from them.
    pub anchor: Option<String>,
    /// All configurations of the folder, also those in which no shown set was run.
    pub configs: Vec<String>,
    /// The shown sets, with the anchor first.
    pub sets: Vec<SetFacts>,
    /// The cost of each set, with `hevc` first.
    pub costs: Vec<Hardware>,
    /// The exact DCT's comparisons with `hevc`, which show the noise.
    pub controls: Vec<Comparison>,
    /// Whether text and LaTeX also show the adder bits and the block sizes.
    pub has_details: bool,
    /// These tables are shown on the HTML page.
    pub tables: Vec<Table>,
    pub frames: Vec<Frame>,
}

/// What a set holds, as far as a report needs to know.
pub struct SetFacts {
    pub name: String,
    /// The side of its largest blocks.
    pub largest_size: usize,
    /// What the set is, in a few words.
    pub description: String,
    /// Whether 4×4 intra luma is coded with HEVC's own DST.
    pub keeps_dst: bool,
}

/// What a set costs.
pub struct Hardware {
    pub transform: String,
    /// Whether its streams are plain HEVC.
    pub is_standard: bool,
    /// Estimates of its unified cores' logic over that of `hevc`: forward, inverse and both.
    pub logic_shares: [f64; 3],
    /// The adder bits are summed over the block sizes.
    pub forward_adder_bits: usize,
    pub inverse_adder_bits: usize,
    /// The set's adder bits as a share of those of `hevc`.
    pub share: f64,
}
