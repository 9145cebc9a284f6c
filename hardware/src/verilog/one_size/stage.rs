//! One stage of a datapath as a module: a half with one mode, and with a port for each value.

use crate::circuit::{Half, HalfPath, Operation, Pipeline};
use crate::verilog::module::{Module, Signal};
use crate::verilog::writer::{Writer, signal};
use sklt_graph::{Axis, Datapath, Direction, FlowGraph, Range, Stage, Wires};

pub struct StageModule {
    pub module: Module,
    pub output_lanes: usize,
    pub output_bits: u32,
    /// The clocks from its inputs to its outputs.
    pub latency: usize,
}

/// Returns the path through a half that runs all of `graph`, and does nothing else.
fn plain(graph: &FlowGraph, input: Range) -> HalfPath<'_> {
    let (size, wires) = (graph.size, Wires::default());
    HalfPath {
        modes: 1,
        input,
        sums_groups: false,
        before: &[],
        axis: Axis::Rows,
        graph,
        wires,
        after: &[],
        lines: size,
        kept: size,
    }
}

/// Writes a pass that has `kept` outputs. With `pipeline`, a register follows every so many adders, and the outputs.
pub fn pass(
    name: String,
    what: &str,
    (graph, wires): (&FlowGraph, Wires),
    kept: usize,
    input: Range,
    pipeline: Option<usize>,
) -> StageModule {
    let half =
        Half::new(&[HalfPath { wires, kept, ..plain(graph, input) }], Direction::Forward, 32);
    let stages = Pipeline::by_adders(&half, pipeline.unwrap_or(usize::MAX));
    let (latency, pruned) = (pipeline.map_or(0, |_| stages.latency), graph.pruned(kept));
    let about = format!(
        "{what}: {} adders of {} bits in all, {} deep, with a latency of {latency} clocks.\nEach wire is as wide as its values need{}.",
        pruned.additions(),
        pruned.adder_bits(&pruned.ranges(input, wires)),
        pruned.depth(),
        wires.width.map_or(String::new(), |width| format!(", and wraps at {width} bits")),
    );
    let mut module = Module::new(name, about);
    if latency > 0 {
        module.port("input wire clk");
    }
    write(
        module,
        &half,
        &stages.stages,
        latency,
        kept,
        Range::hull(graph.ranges(input, wires).outputs).bits(),
    )
}

/// Writes the stage that adds up the 2×2 groups of each row that `enters` and the one before it.
pub fn group_sums(name: String, path: &Datapath) -> StageModule {
    let mut module =
        Module::new(name, "Adds each two neighbours to those of the row that entered before.");
    module.port("input wire clk");
    module.port("input wire enters");
    let graph = FlowGraph::new(path.size);
    let half_path =
        HalfPath { sums_groups: true, ..plain(&graph, Range::of_bits(path.input_bits)) };
    let half = Half::new(&[half_path], Direction::Forward, 32);
    write(module, &half, &vec![0; half.nodes.len()], 0, path.size, path.input_bits)
}

/// Writes the stage that multiplies the first `lanes` values of each line along `axis` by their scales.
pub fn scale(
    name: String,
    scales: &Stage,
    size: usize,
    lanes: usize,
    axis: Axis,
    input: Range,
) -> StageModule {
    let mut module = Module::new(name, "One scale for each coefficient.");
    module.port(format!("input wire [{}:0] line", size.ilog2() - 1));
    module.line(format_args!("wire [{}:0] line0 = line;", size.ilog2() - 1));
    module.ignore("line0");
    let graph = FlowGraph::new(size);
    pointwise(
        module,
        HalfPath { axis, after: std::slice::from_ref(scales), kept: lanes, ..plain(&graph, input) },
    )
}

/// Writes stages that work on each value alone, for one value.
pub fn rounding(name: String, stages: &[Stage], input: Range) -> StageModule {
    let module = Module::new(name, "Shifts, rounds and limits one value.");
    pointwise(module, HalfPath { after: stages, ..plain(&FlowGraph::new(1), input) })
}

fn pointwise(module: Module, half_path: HalfPath) -> StageModule {
    let mut half = Half::new(&[half_path], Direction::Forward, 32);
    // A lane that a pruned pass does not give needs no port.
    for node in &mut half.nodes[half_path.kept..half_path.graph.size] {
        node.operation = Operation::Select(vec![(1, None)]);
    }
    let output = half_path.after.iter().fold(half_path.input, |range, stage| stage.range(range));
    write(module, &half, &vec![0; half.nodes.len()], 0, half_path.kept, output.bits())
}

fn write(
    mut module: Module,
    half: &Half,
    stages: &[usize],
    latency: usize,
    output_lanes: usize,
    output_bits: u32,
) -> StageModule {
    // The ports of a module for a single value have no number.
    let is_single = half.outputs.len() == 1;
    let ports = |stem: &str, count: usize, bits: u32| match is_single {
        true => vec![Signal::new(stem, bits)],
        false => Signal::row(stem, count, bits),
    };
    let outputs = ports("y", output_lanes, output_bits);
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
    let mut module = writer.finish("@(posedge clk)");
    (output_lanes..values.len()).for_each(|lane| module.ignore(&format!("result{lane}")));
    for (output, value) in outputs.iter().zip(values) {
        module.line(format_args!("assign {} = {value};", output.name));
    }
    StageModule { module, output_lanes, output_bits, latency }
}
