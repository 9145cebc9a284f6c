//! A two-dimensional core, which takes one row a clock and gives one row a clock.

use super::stage::{self, StageModule};
use crate::verilog::module::{File, Module, Signal, named, numbered};
use sklt_graph::{Axis, Datapath, Stage};

pub const PORTS: [&str; 4] = ["in_valid", "in_row", "out_valid", "out_row"];

/// The core while its stages are added, and the line that leaves the last of them.
struct Builder<'a> {
    core: Module,
    stages: Vec<Module>,
    transposer: &'a str,
    lanes: Vec<Signal>,
    valid: String,
    axis: Axis,
    /// The lines of each block at this point.
    lines: usize,
}

fn joined(lanes: &[Signal]) -> String {
    format!(
        "{{{}}}",
        lanes.iter().rev().map(|lane| lane.name.as_str()).collect::<Vec<_>>().join(", ")
    )
}

impl Builder<'_> {
    /// Declares the next line's wires, and returns the present ones.
    fn advance(&mut self, stem: &str, lanes: usize, bits: u32) -> Vec<Signal> {
        let next = Signal::row(&format!("{stem}_"), lanes, bits);
        self.core.wires(&next);
        std::mem::replace(&mut self.lanes, next)
    }

    fn split(&mut self, bus: &str, stem: &str, size: usize, bits: u32) {
        let lane = |at: u32| {
            self.core.wire(
                format!("{stem}_{at}"),
                bits,
                format_args!("{bus}[{}:{}]", (at + 1) * bits - 1, at * bits),
            )
        };
        self.lanes = (0..size as u32).map(lane).collect();
    }

    fn turn_to(&mut self, axis: Axis) {
        if self.axis == axis {
            return;
        }
        let (given, taken, bits) = (self.lanes.len(), self.lines, self.lanes[0].bits);
        let (words, stem) =
            (given.next_power_of_two().max(4), if axis == Axis::Rows { "row" } else { "column" });
        self.lanes.resize(words, Signal::new(format!("{bits}'d0"), bits));
        let (line, bus, valid) =
            (joined(&self.lanes), format!("{stem}_line"), format!("{stem}_valid"));
        self.core.line(format_args!(
            "\n// From here on, one {stem} per clock.\nwire {valid};\nwire [{}:0] {bus};",
            words.max(taken) as u32 * bits - 1
        ));
        self.core.ignore(&bus);
        let connections = named(&[
            ("clk", "clk"),
            ("rst", "rst"),
            ("in_valid", &self.valid),
            ("in_line", &line),
            ("out_valid", &valid),
            ("out_line", &bus),
        ]);
        self.core.instance(
            &format!(
                "{} #(.N({words}), .BITS({bits}), .TAKEN({taken}), .GIVEN({given}))",
                self.transposer
            ),
            &format!("to_{stem}s"),
            connections,
        );
        self.split(&bus, stem, taken, bits);
        (self.axis, self.valid, self.lines) = (axis, valid, given);
    }

    fn connect(&mut self, stage: StageModule, stem: &str, controls: &[(&str, &str)]) {
        let inputs = self.advance(stem, stage.output_lanes, stage.output_bits);
        let connections = named(controls)
            .into_iter()
            .chain(numbered("x", &inputs))
            .chain(numbered("y", &self.lanes));
        self.core.instance(&stage.module.name, stem, connections);
        self.stages.push(stage.module);
        for clock in 1..=stage.latency {
            let later = format!("{stem}_valid{clock}");
            self.core.line(format_args!(
                "reg {later};\nalways @(posedge clk) {later} <= !rst && {};",
                self.valid
            ));
            self.valid = later;
        }
    }
}

/// Returns the core, and then the modules of its stages. Sample k of a row is in the k-th 16 bits of `out_row`, and in the
/// k-th `input_bits` of `in_row`.
pub fn core(
    name: &str,
    what: &str,
    path: &Datapath,
    transposer: &str,
    pipeline: Option<usize>,
) -> Vec<File> {
    let (size, kept, ranges) = (path.block_size(), path.kept, path.ranges());
    let mut about = format!(
        "{what} of {size}x{size} blocks. It takes a row in each clock with in_valid, and gives one with out_valid.\nA row's first value is in its lowest bits: {} bits each in in_row, and 16 in out_row. rst is synchronous.",
        path.sample_bits()
    );
    if kept < size {
        about += &format!(
            "\nIt gives only the first {kept} values of the first {kept} rows. The other coefficients are zero."
        );
    }
    let mut core = Module::new(name.to_owned(), about);
    ports(&mut core, "", path);
    let mut builder = Builder {
        core,
        stages: Vec::new(),
        transposer,
        lanes: Vec::new(),
        valid: "in_valid".into(),
        axis: Axis::Rows,
        lines: path.size,
    };
    builder.split("in_row", "given", size, path.sample_bits());
    if path.is_low_pass {
        builder.core.line("reg is_lower;\nalways @(posedge clk) is_lower <= !rst && (is_lower ^ in_valid);\nwire sums_valid = in_valid && is_lower;");
        builder.connect(
            stage::group_sums(format!("{name}_sums"), path),
            "sums",
            &[("clk", "clk"), ("enters", "in_valid")],
        );
        builder.valid = "sums_valid".into();
    }
    let works_alone = |stage: &Stage| !matches!(stage, Stage::Pass(..) | Stage::Scale(_));
    let (mut at, mut passes) = (0, 0);
    for stages in path.stages.chunk_by(|a, b| works_alone(a) && works_alone(b)) {
        let (input, output) = (ranges[at], ranges[at + stages.len()]);
        match &stages[0] {
            Stage::Pass(axis, program, wires) => {
                builder.turn_to(*axis);
                let stem = if *axis == Axis::Rows { "rows" } else { "columns" };
                let pass = stage::pass(
                    format!("{name}_{stem}"),
                    &format!("{what}, on one of the {stem}"),
                    (program, *wires),
                    kept,
                    input,
                    pipeline,
                );
                builder.connect(pass, stem, pipeline.map(|_| ("clk", "clk")).as_slice());
                passes += 1;
            }
            scales @ Stage::Scale(_) => {
                let (stem, line) = (format!("scale{passes}"), format!("line{passes}"));
                let (top, valid, last) = (path.size.ilog2() - 1, &builder.valid, builder.lines - 1);
                builder.core.line(format_args!(
                    "reg [{top}:0] {line};\nalways @(posedge clk) if (rst) {line} <= 0; else if ({valid}) {line} <= {line} == {last} ? 0 : {line} + 1;"
                ));
                let scale = stage::scale(
                    format!("{name}_{stem}"),
                    scales,
                    path.size,
                    builder.lanes.len(),
                    builder.axis,
                    input,
                );
                builder.connect(scale, &stem, &[("line", &line)]);
            }
            _ if input == output
                && stages.iter().all(|stage| matches!(stage, Stage::Wrap(_) | Stage::Clip)) => {}
            _ => {
                let stem = format!("round{passes}");
                let rounding = stage::rounding(format!("{name}_{stem}"), stages, input).module;
                let inputs = builder.advance(&stem, builder.lanes.len(), output.bits());
                for (lane, (input, output)) in inputs.iter().zip(&builder.lanes).enumerate() {
                    builder.core.line(format_args!(
                        "{} {stem}_lane{lane} (.x({}), .y({}));",
                        rounding.name, input.name, output.name
                    ));
                }
                builder.stages.push(rounding);
            }
        }
        at += stages.len();
    }
    builder.turn_to(Axis::Rows);
    let Builder { mut core, stages, lanes, valid, .. } = builder;
    let results: Vec<Signal> =
        lanes.iter().map(|lane| Signal::new(core.sized(lane, 0, 16), 16)).collect();
    core.line(format_args!(
        "\nassign out_valid = {valid};\nassign out_row = {};",
        joined(&results)
    ));
    [core].into_iter().chain(stages).map(Module::finish).collect()
}

/// Declares the ports of a core. With a prefix, they are without the clock and the reset.
pub fn ports(module: &mut Module, prefix: &str, path: &Datapath) {
    if prefix.is_empty() {
        module.port("input wire clk");
        module.port("input wire rst");
    }
    module.port(format!("input wire {prefix}in_valid"));
    module.port(format!(
        "input wire [{}:0] {prefix}in_row",
        path.block_size() as u32 * path.sample_bits() - 1
    ));
    module.port(format!("output wire {prefix}out_valid"));
    module.port(format!("output wire [{}:0] {prefix}out_row", path.kept * 16 - 1));
}
