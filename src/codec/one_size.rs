//! The configurations with one size of luma transform, such as `ai-8x8`. In them, HM cannot avoid a
//! bad transform by choosing another size.

use super::options::Options;
use anyhow::{Result, ensure};
use sklt_transform::{SIZES, Set};

/// Tools with which HM can code a residual without any transform. Each entry lists the names of one option.
const BYPASSES: [&[&str]; 3] = [
    &["TransformSkip"],
    &["PCMEnabledFlag"],
    &["TransquantBypassEnable", "TransquantBypassEnableFlag"],
];

#[derive(Clone, Copy, Debug)]
pub struct OneSize {
    /// The name of the whole configuration, such as `ai-8x8`.
    name: &'static str,
    /// The configuration that it restricts, such as `ai`.
    pub base: &'static str,
    size: usize,
}

/// Splits a name such as `ai-8x8` into the configuration that it restricts and the size.
pub fn split_one_size_name(name: &str) -> Option<(&str, usize)> {
    let split = |size: usize| Some((name.strip_suffix(&format!("-{size}x{size}"))?, size));
    SIZES.into_iter().find_map(split)
}

impl OneSize {
    pub fn of(name: &'static str) -> Option<Self> {
        split_one_size_name(name).map(|(base, size)| Self { name, base, size })
    }

    /// A coding block must be larger than the smallest transform, and a coding tree block has at
    /// least 16 samples a side.
    pub fn tree_block_size(self) -> u64 {
        (2 * self.size as u64).max(16)
    }

    /// The lines that follow those of the base configuration.
    pub fn lines(self) -> String {
        let (tree_block, log2) = (self.tree_block_size(), self.size.ilog2());
        // The smallest coding block has twice the transform's size, so it splits into four transforms.
        let depth = tree_block.ilog2() - log2;
        format!(
            "MaxCUWidth: {tree_block}\nMaxCUHeight: {tree_block}\nMaxPartitionDepth: {depth}\n\
             QuadtreeTULog2MinSize: {log2}\nQuadtreeTULog2MaxSize: {log2}\n\
             QuadtreeTUMaxDepthIntra: 1\nQuadtreeTUMaxDepthInter: 1\nTransformSkip: 0\n"
        )
    }

    /// Refuses users' options under which the figures would not be those of one size, and a level
    /// under which the stream would not decode. `tree_block_size` is the one that is in force.
    pub fn check_options(self, options: &Options, tree_block_size: u64) -> Result<()> {
        let Self { name, base, size } = self;
        let refusal = |option: &str| {
            format!(
                "{name} codes all luma with transforms of {size}x{size}, and HM's option {option} would change that; drop the option, or use --config {base}"
            )
        };
        for option in ["QuadtreeTULog2MinSize", "QuadtreeTULog2MaxSize"] {
            ensure!(options.number(&[option], 0)? == u64::from(size.ilog2()), refusal(option));
        }
        for names in BYPASSES {
            ensure!(options.number(names, 0)? == 0, refusal(names[0]));
        }
        // Levels from 5 on forbid coding tree blocks of 16, and HM's per-sequence files name such
        // levels for large pictures.
        let level = options.get(&["Level"]).and_then(|level| level.parse::<f64>().ok());
        ensure!(
            tree_block_size >= 32 || level.is_none_or(|level| level < 5.0),
            "{name} has coding tree blocks of {tree_block_size}, which a Level of 5 or more does not allow; end HM's options with --Level=4.1"
        );
        Ok(())
    }

    pub fn check_set(self, set: &Set) -> Result<()> {
        let Self { name, size, .. } = self;
        ensure!(
            set.get(size, false).is_some(),
            "the set {} has no transform of {size}x{size}, which is the only size of {name}; leave out the set or that configuration",
            set.name()
        );
        Ok(())
    }
}
