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
}

fn joined(lanes: &[Signal]) -> String {
    format!(
        "{{{}}}",
        lanes.iter().rev().map(|lane| lane.name.as_str()).collect::<Vec<_>>().join(", ")
    )
}

impl Builder<'_> {
    /// Declares the next line's wires, and returns the present ones.
    fn advance(&mut self, stem: &str, bits: u32) -> Vec<Signal> {
        let next = Signal::row(&format!("{stem}_"), self.lanes.len(), bits);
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
        let (size, bits, stem) = (
            self.lanes.len(),
            self.lanes[0].bits,
            if axis == Axis::Rows { "row" } else { "column" },
        );
        let (line, bus, valid) =
            (joined(&self.lanes), format!("{stem}_line"), format!("{stem}_valid"));
        self.core.line(format_args!(
            "\n// From here on, one {stem} per clock.\nwire {valid};\nwire [{}:0] {bus};",
            size as u32 * bits - 1
        ));
        let connections = named(&[
            ("clk", "clk"),
            ("rst", "rst"),
            ("in_valid", &self.valid),
            ("in_line", &line),
            ("out_valid", &valid),
            ("out_line", &bus),
        ]);
        self.core.instance(
            &format!("{} #(.N({size}), .BITS({bits}))", self.transposer),
            &format!("to_{stem}s"),
            connections,
        );
        self.split(&bus, stem, size, bits);
        (self.axis, self.valid) = (axis, valid);
    }

    fn connect(&mut self, stage: StageModule, stem: &str, controls: &[(&str, &str)]) {
        let inputs = self.advance(stem, stage.output_bits);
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
    let (size, ranges) = (path.size, path.ranges());
    let about = format!(
        "{what} of {size}x{size} blocks. It takes a row in each clock with in_valid, and gives one with out_valid.\nA row's first value is in its lowest bits: {} bits each in in_row, and 16 in out_row. rst is synchronous.",
        path.input_bits
    );
    let mut core = Module::new(name.to_owned(), about);
    ports(&mut core, "", path);
    let mut builder = Builder {
        core,
        stages: Vec::new(),
        transposer,
        lanes: Vec::new(),
        valid: "in_valid".into(),
        axis: Axis::Rows,
    };
    builder.split("in_row", "given", size, path.input_bits);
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
                    program,
                    *wires,
                    input,
                    pipeline,
                );
                builder.connect(pass, stem, pipeline.map(|_| ("clk", "clk")).as_slice());
                passes += 1;
            }
            scales @ Stage::Scale(_) => {
                let (stem, line) = (format!("scale{passes}"), format!("line{passes}"));
                builder.core.line(format_args!("reg [{}:0] {line};\nalways @(posedge clk) if (rst) {line} <= 0; else if ({}) {line} <= {line} + 1;", size.ilog2() - 1, builder.valid));
                let scale =
                    stage::scale(format!("{name}_{stem}"), scales, size, builder.axis, input);
                builder.connect(scale, &stem, &[("line", &line)]);
            }
            _ if input == output
                && stages.iter().all(|stage| matches!(stage, Stage::Wrap(_) | Stage::Clip)) => {}
            _ => {
                let stem = format!("round{passes}");
                let rounding = stage::rounding(format!("{name}_{stem}"), stages, input).module;
                let inputs = builder.advance(&stem, output.bits());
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
    module
        .port(format!("input wire [{}:0] {prefix}in_row", path.size as u32 * path.input_bits - 1));
    module.port(format!("output wire {prefix}out_valid"));
    module.port(format!("output wire [{}:0] {prefix}out_row", path.size * 16 - 1));
}
