//! One stage of a datapath as a module: a half with one mode, and with a port for each value.

use crate::circuit::{Half, Operation, Pipeline, Way};
use crate::verilog::module::{Module, Signal};
use crate::verilog::writer::{Writer, signal};
use sklt_graph::{Axis, Direction, FlowGraph, Range, Stage, Wires};

pub struct StageModule {
    pub module: Module,
    pub output_bits: u32,
    /// The clocks from its inputs to its outputs.
    pub latency: usize,
}

/// Writes a pass. With `pipeline`, a register follows every so many adders, and the outputs.
pub fn pass(
    name: String,
    what: &str,
    graph: &FlowGraph,
    wires: Wires,
    input: Range,
    pipeline: Option<usize>,
) -> StageModule {
    let (half, ranges) = (half(graph, wires, Axis::Rows, &[], input), graph.ranges(input, wires));
    let stages = Pipeline::by_adders(&half, pipeline.unwrap_or(usize::MAX));
    let latency = pipeline.map_or(0, |_| stages.latency);
    let about = format!(
        "{what}: {} adders of {} bits in all, {} deep, with a latency of {latency} clocks.\nEach wire is as wide as its values need{}.",
        graph.additions(),
        graph.adder_bits(&ranges),
        graph.depth(),
        wires.width.map_or(String::new(), |width| format!(", and wraps at {width} bits")),
    );
    let mut module = Module::new(name, about);
    if latency > 0 {
        module.port("input wire clk");
    }
    write(module, &half, &stages.stages, latency, Range::hull(ranges.outputs).bits())
}

/// Writes the stage that multiplies each line of a block, which comes along `axis`, by its scales.
pub fn scale(name: String, scales: &Stage, size: usize, axis: Axis, input: Range) -> StageModule {
    let mut module = Module::new(name, "One scale for each coefficient.");
    module.port(format!("input wire [{}:0] line", size.ilog2() - 1));
    module.line(format_args!("wire [{}:0] line0 = line;", size.ilog2() - 1));
    module.ignore("line0");
    pointwise(module, std::slice::from_ref(scales), size, axis, input)
}

/// Writes stages that work on each value alone, for one value.
pub fn rounding(name: String, stages: &[Stage], input: Range) -> StageModule {
    pointwise(
        Module::new(name, "Shifts, rounds and limits one value."),
        stages,
        1,
        Axis::Rows,
        input,
    )
}

fn pointwise(
    module: Module,
    stages: &[Stage],
    size: usize,
    axis: Axis,
    input: Range,
) -> StageModule {
    let half = half(&FlowGraph::new(size), Wires::default(), axis, stages, input);
    let output = stages.iter().fold(input, |range, stage| stage.range(range));
    write(module, &half, &vec![0; half.nodes.len()], 0, output.bits())
}

fn half(graph: &FlowGraph, wires: Wires, axis: Axis, after: &[Stage], input: Range) -> Half {
    let way = Way { modes: 1, input, before: &[], axis, graph, wires, after };
    Half::new(&[way], Direction::Forward, 32)
}

fn write(
    mut module: Module,
    half: &Half,
    stages: &[usize],
    latency: usize,
    output_bits: u32,
) -> StageModule {
    // The ports of a single value have no number.
    let is_single = half.input_lanes() == 1;
    let ports = |stem: &str, count: usize, bits: u32| match is_single {
        true => vec![Signal::new(stem, bits)],
        false => Signal::row(stem, count, bits),
    };
    let outputs = ports("y", half.outputs.len(), output_bits);
    module.ports("input", &ports("x", half.input_lanes(), half.input_bits));
    module.ports("output", &outputs);
    let mut writer = Writer::new(module, half, stages);
    for (index, node) in half.nodes.iter().enumerate() {
        if is_single && matches!(node.operation, Operation::Input(_)) {
            writer.module.wire(signal(index, node).name, node.bits, "x");
        }
        writer.node(index);
    }
    let values = writer.outputs(latency.saturating_sub(1), latency > 0, output_bits);
    let Writer { mut module, formulas, transfers, .. } = writer;
    module.always("@*", &formulas);
    module.always("@(posedge clk)", &transfers);
    for (output, value) in outputs.iter().zip(values) {
        module.line(format_args!("assign {} = {value};", output.name));
    }
    StageModule { module, output_bits, latency }
}
