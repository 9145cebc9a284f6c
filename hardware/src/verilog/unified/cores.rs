//! The files of a set's two cores.

use super::{half::half, memory, top::top};
use crate::circuit::{Core, CoreTransform};
use crate::verilog::bench::bench;
use crate::verilog::module::{File, identifier};
use crate::verilog::vectors::{Case, Pace, Side, Vectors, cases};
use sklt_graph::{Direction, Directions};
use sklt_transform::Error;
use sklt_transform::Slot;

/// The bench starts with this many blocks of the largest size, which nothing stalls.
const CALM_BLOCKS: usize = 4;

/// One transform block of a real stream, with its values in row order.
pub struct StreamBlock {
    pub is_intra_luma: bool,
    pub residual: Vec<i16>,
    pub coefficients: Vec<i16>,
}

/// Returns the modules of one core: the core itself, its halves, its transposer, and last its bank.
pub fn modules(name: &str, core: &Core, bit_depth: u32) -> Vec<File> {
    let (mut files, bank) = (vec![top(name, core, bit_depth)], format!("{name}_bank"));
    for (index, stem) in core.half_names().iter().enumerate() {
        let about = format!("The {stem} pass of every size, with its scales and its rounding.");
        files.push(half(
            format!("{name}_{stem}"),
            &about,
            &core.halves[index],
            &core.pipelines[index],
            core.result_bits(index),
        ));
    }
    files.extend([
        memory::transposer(&format!("{name}_transposer"), &bank, core),
        memory::bank(&bank, core),
    ]);
    files
}

/// Returns the files of both cores, with the test bench and its vectors. The bench plays the blocks
/// of `stream` if there is one, and otherwise random and extreme blocks.
pub fn write(
    name: &str,
    cores: &Directions<Core>,
    bit_depth: u32,
    stream: Option<&[StreamBlock]>,
) -> Result<Vec<File>, Error> {
    let (name, mut files, mut tested) = (identifier(name), Vec::new(), Vec::new());
    for core in cores.iter() {
        let name = format!("{name}_{}", core.direction.name());
        files.extend(modules(&name, core, bit_depth));
        tested.push(match stream {
            Some(blocks) => real_vectors(name, core, bit_depth, blocks),
            None => random_vectors(name, core, bit_depth),
        }?);
    }
    files.extend(bench(&format!("{name}_tb"), tested, |body| {
        for side in cores.iter().map(|core| core.direction.name()) {
            let core_name = format!("{name}_{side}");
            body.line(format_args!(
                "{core_name} {side} (
  .clk(clk), .rst(rst), .in_valid({core_name}_in_valid), .in_ready({core_name}_in_ready),
  .in_intra({core_name}_in_mode[2]), .in_size({core_name}_in_mode[1:0]), .in_line({core_name}_in_line),
  .out_valid({core_name}_out_valid), .out_ready({core_name}_out_ready),
  .out_intra({core_name}_out_mode[2]), .out_size({core_name}_out_mode[1:0]), .out_line({core_name}_out_line)
);"
            ));
        }
    }));
    Ok(files)
}

fn vectors(
    name: String,
    core: &Core,
    blocks: Vec<(&CoreTransform, usize, Case)>,
    pace: Pace,
    mut spare: impl FnMut() -> i16,
) -> Vectors {
    let mut input = Side::new(core.input_lanes(), core.sample_bits());
    let mut output = Side::new(core.output_lanes(), 16);
    for (transform, mode, case) in blocks {
        input.push(mode, &case.input, transform.path.block_size(), transform.axes()[0], &mut spare);
        output.push(mode, &case.expected, transform.path.kept, transform.axes()[1], || 0);
    }
    Vectors { name, input, output, has_handshake: true, pace }
}

/// The lanes that a block does not use hold noise, which must not reach its results.
fn random_vectors(name: String, core: &Core, bit_depth: u32) -> Result<Vectors, Error> {
    let (mut blocks, mut random) = (Vec::new(), fastrand::Rng::with_seed(1));
    for transform in &core.transforms {
        let modes = (0..8).filter(|mode| transform.modes >> mode & 1 == 1).cycle();
        let cases = cases(&transform.reference, core.direction, bit_depth)?;
        blocks.extend(cases.into_iter().zip(modes).map(|(case, mode)| (transform, mode, case)));
    }
    random.shuffle(&mut blocks[CALM_BLOCKS..]);
    let pace = Pace::Random {
        calm_lines: CALM_BLOCKS * core.input_lanes(),
        calm_clocks: CALM_BLOCKS * core.clocks_per_block(&core.transforms[0]),
    };
    Ok(vectors(name, core, blocks, pace, || random.i16(..)))
}

/// The lanes that a block does not use rest, as they would in a design that saves energy.
fn real_vectors(
    name: String,
    core: &Core,
    bit_depth: u32,
    stream: &[StreamBlock],
) -> Result<Vectors, Error> {
    let block = |block: &StreamBlock| {
        let size = block.residual.len().isqrt();
        let serving = |mode: usize| {
            Some((mode, core.transforms.iter().find(|transform| transform.modes >> mode & 1 == 1)?))
        };
        let (mode, transform) = Slot::new(size, block.is_intra_luma).map(Slot::index).and_then(serving).ok_or_else(|| {
            Error::Invalid(format!("the stream has blocks of {size} points, and the set has none; give a stream of this set"))
        })?;
        let limit = (1 << bit_depth) - 1;
        let input = match core.direction {
            Direction::Forward => {
                block.residual.iter().map(|&sample| sample.clamp(-limit, limit)).collect()
            }
            Direction::Inverse => block.coefficients.clone(),
        };
        Ok((transform, mode, Case::of(&transform.reference, core.direction, bit_depth, input)?))
    };
    let blocks = stream.iter().map(block).collect::<Result<_, Error>>()?;
    let pace = Pace::Measured { samples: stream.iter().map(|block| block.residual.len()).sum() };
    Ok(vectors(name, core, blocks, pace, || 0))
}
