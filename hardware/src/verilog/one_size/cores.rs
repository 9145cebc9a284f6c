//! The files of the cores of one size: each core, the top module around them all, and the bench.

use super::core::{PORTS, core, ports};
use crate::circuit::Ram;
use crate::verilog::bench::bench;
use crate::verilog::module::{File, Module, identifier, named};
use crate::verilog::transposer;
use crate::verilog::vectors::{Pace, Side, Vectors, cases};
use rayon::prelude::*;
use sklt_graph::{Axis, Datapath, Direction, Stage};
use sklt_transform::{Error, Transform};

/// What one core holds.
pub struct Summary {
    pub name: String,
    /// The adders in one pass.
    pub adders: usize,
    pub depth: usize,
    /// The adder bits of both passes.
    pub adder_bits: usize,
    /// The multipliers in its modules of scales.
    pub multipliers: usize,
}

pub struct Sources {
    pub files: Vec<File>,
    pub cores: Vec<Summary>,
}

/// Writes both directions of each transform. With `pipeline`, a register follows every so many adders.
pub fn write(
    name: &str,
    transforms: &[(String, Transform)],
    bit_depth: u32,
    pipeline: Option<usize>,
) -> Result<Sources, Error> {
    let name = identifier(name);
    let transposer = format!("{name}_transposer");
    let wanted = transforms.iter().flat_map(|named| Direction::BOTH.map(|side| (named, side)));
    let build = |((transform_name, transform), direction): (&(String, Transform), Direction)| {
        let name = format!("{}_{}", identifier(transform_name), direction.name());
        let path = transform
            .definition(direction)
            .and_then(|definition| definition.datapath(bit_depth))
            .ok_or_else(|| Error::Invalid(format!("{name} has no circuit")))?;
        let size = path.block_size();
        let (mut input, mut output) =
            (Side::new(size, path.sample_bits()), Side::new(path.kept, 16));
        for case in cases(transform, direction, bit_depth)? {
            input.push(0, &case.input, size, Axis::Rows, || 0);
            output.push(0, &case.expected, path.kept, Axis::Rows, || 0);
        }
        let pace = Pace::Random { calm_lines: 4 * size, calm_clocks: 4 * size };
        let what = format!("The {} transform for {bit_depth}-bit video", direction.name());
        let files = core(&name, &what, &path, &transposer, pipeline);
        let vectors = Vectors { name: name.clone(), input, output, has_handshake: false, pace };
        Ok((files, (vectors, (name, path))))
    };
    let (files, (tested, cores)): (Vec<_>, (Vec<_>, Vec<_>)) =
        Vec::from_iter(wanted).into_par_iter().map(build).collect::<Result<_, Error>>()?;
    let (mut files, top_name) = (files.concat(), format!("{name}_top"));
    files.extend([free_running_transposer(&transposer), top(top_name.clone(), &cores)]);
    files.extend(bench(&format!("{name}_tb"), tested, |body| {
        let signals = Vec::from_iter(cores.iter().flat_map(|(name, _)| {
            PORTS.map(|port| {
                (format!("{name}_{port}"), format!("{name}_{}", port.replace("row", "line")))
            })
        }));
        let connections = signals.iter().map(|(port, signal)| (port.clone(), signal.as_str()));
        body.instance(
            &top_name,
            "tested",
            named(&[("clk", "clk"), ("rst", "rst")]).into_iter().chain(connections),
        );
    }));
    Ok(Sources { files, cores: cores.into_iter().map(summary).collect() })
}

/// Nothing stalls these cores, so the transposer gives a block as soon as it holds one. It takes
/// `TAKEN` lines of `N` words, and gives the first `GIVEN` crossing lines.
fn free_running_transposer(name: &str) -> File {
    let head = format!(
        "{name} #(parameter N = 4, parameter BITS = 16, parameter TAKEN = N, parameter GIVEN = N)"
    );
    let mut module = Module::new(head, transposer::ABOUT);
    for port in ["clk", "rst", "in_valid", "[N*BITS-1:0] in_line"] {
        module.port(format!("input wire {port}"));
    }
    module.port("output wire out_valid");
    module.port("output wire [(TAKEN > N ? TAKEN : N)*BITS-1:0] out_line");
    module.line("localparam WORDS = N, SQUARES = (TAKEN + N - 1) / N;");
    transposer::state(&mut module);
    module.line(
        "localparam [31:0] LAST_TAKEN = TAKEN - 1, LAST_GIVEN = GIVEN - 1;
wire takes = in_valid, gives = holds, moves = holds;
wire completes = taken == LAST_TAKEN[COUNT-1:0], empties = given == LAST_GIVEN[COUNT-1:0];
wire [LEVELS-1:0] arrived = given[LEVELS-1:0];",
    );
    transposer::memory(
        &mut module,
        &transposer::bank_body(Ram::Asynchronous, "BITS-1", "WORDS-1"),
        "given[LEVELS-1:0]",
        "1'b1",
    );
    (format!("{name}.v"), module.finish().1)
}

fn top(name: String, cores: &[(String, Datapath)]) -> File {
    let mut top = Module::new(name, "All cores side by side.");
    top.port("input wire clk");
    top.port("input wire rst");
    for (name, path) in cores {
        ports(&mut top, &format!("{name}_"), path);
        let signals = PORTS.map(|port| format!("{name}_{port}"));
        let connections =
            PORTS.iter().zip(&signals).map(|(port, signal)| (port.to_string(), signal.as_str()));
        top.instance(
            name,
            &format!("{name}_core"),
            named(&[("clk", "clk"), ("rst", "rst")]).into_iter().chain(connections),
        );
    }
    top.finish()
}

fn summary((name, path): (String, Datapath)) -> Summary {
    let mut core =
        Summary { name, adders: 0, depth: 0, adder_bits: path.adder_bits(), multipliers: 0 };
    for stage in &path.stages {
        match stage {
            Stage::Pass(_, program, _) => {
                let program = program.pruned(path.kept);
                (core.adders, core.depth) = (program.additions(), program.depth())
            }
            Stage::Scale(scales)
                if !scales.iter().all(|&scale| scale == scales[0] && scale.count_ones() == 1) =>
            {
                core.multipliers += path.kept
            }
            _ => {}
        }
    }
    core
}
