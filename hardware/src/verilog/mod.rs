//! Synthesisable Verilog for a datapath, with a test bench whose vectors come from the kernels.

mod bench;
mod core;
mod formula;
mod module;
mod parts;
mod pass;
pub mod unified;
mod vectors;

pub use module::identifier;

use bench::Tested;
use rayon::prelude::*;
use sklt_graph::{Direction, Stage};
use sklt_transform::{Error, Transform};

/// What one core holds.
pub struct Core {
    pub name: String,
    /// Of one pass.
    pub adders: usize,
    pub depth: usize,
    /// Of both passes.
    pub adder_bits: usize,
    /// The multipliers in its modules of scales.
    pub multipliers: usize,
}

pub struct Sources {
    /// Each file's name and text.
    pub files: Vec<(String, String)>,
    pub cores: Vec<Core>,
}

/// Both directions of each transform. With `pipeline`, a register follows every so many adders.
pub fn write(
    name: &str,
    transforms: &[(String, Transform)],
    bit_depth: u32,
    pipeline: Option<usize>,
) -> Result<Sources, Error> {
    let name = identifier(name);
    let transposer = format!("{name}_transposer");
    let mut wanted: Vec<(String, &Transform, Direction)> = Vec::new();
    for (own, transform) in transforms {
        for (direction, side) in [(Direction::Forward, "forward"), (Direction::Inverse, "inverse")]
        {
            wanted.push((format!("{}_{side}", identifier(own)), transform, direction));
        }
    }
    let build = |(name, transform, direction): (String, &Transform, Direction)| {
        let path = transform
            .definition(direction)
            .and_then(|definition| definition.datapath(bit_depth))
            .ok_or_else(|| Error::Invalid(format!("{name} has no circuit")))?;
        let [inputs, expected] = vectors::cases(transform, direction, bit_depth)?;
        let rows = |blocks: Vec<Vec<i16>>, bits| {
            blocks
                .concat()
                .chunks(path.size)
                .map(|row| vectors::hexadecimal(row, bits) + "\n")
                .collect::<String>()
        };
        let (inputs, expected) = (rows(inputs, path.input_bits), rows(expected, 16));
        let what = format!(
            "The {} transform for {bit_depth}-bit video",
            format!("{direction:?}").to_lowercase()
        );
        let mut files: Vec<_> = core::core(&name, &what, &path, &transposer, pipeline)
            .into_iter()
            .map(module::Module::finish)
            .collect();
        let rows = inputs.lines().count();
        files.extend([
            (format!("{name}_inputs.hex"), inputs),
            (format!("{name}_expected.hex"), expected),
        ]);
        Ok((files, Tested { name, path, rows }))
    };
    let (files, tested): (Vec<_>, Vec<_>) =
        wanted.into_par_iter().map(build).collect::<Result<Vec<_>, Error>>()?.into_iter().unzip();
    let mut files = files.concat();
    let top = format!("{name}_top");
    files.push((format!("{transposer}.v"), parts::transposer(transposer).finish().1));
    files.push(bench::top(top.clone(), "All cores side by side.".into(), &tested).finish());
    files.push(bench::bench(&format!("{name}_tb"), &top, &tested));
    Ok(Sources { files, cores: tested.into_iter().map(summary).collect() })
}

fn summary(Tested { name, path, .. }: Tested) -> Core {
    let mut core =
        Core { name, adders: 0, depth: 0, adder_bits: path.adder_bits(), multipliers: 0 };
    for stage in &path.stages {
        match stage {
            Stage::Pass(_, program, _) => {
                (core.adders, core.depth) = (program.additions(), program.depth())
            }
            Stage::Scale(scales)
                if !scales.iter().all(|&scale| scale == scales[0] && scale.count_ones() == 1) =>
            {
                core.multipliers += path.size
            }
            _ => {}
        }
    }
    core
}
