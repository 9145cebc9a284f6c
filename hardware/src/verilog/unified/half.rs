//! A half of a unified core as a module, through which lines of any size stream.

use super::stream::{self, Lines};
use crate::circuit::{Half, Operation, Part, Pipeline, SECOND_PASS};
use crate::verilog::formula::is_in;
use crate::verilog::module::{File, Module, Signal};
use crate::verilog::writer::{Writer, signal};
use std::collections::BTreeSet;

fn mode_bits(half: &Half) -> u32 {
    3 + u32::from(half.is_shared())
}

/// Declares `line{stage}`, the number of the line in that stage, and returns how it counts. Rows and
/// columns alternate in a shared half, so each pass has a counter of its own.
fn line_counters(module: &mut Module, half: &Half, stage: usize) -> Vec<String> {
    let (mode, line) = (format!("mode{stage}"), format!("line{stage}"));
    let last = stream::last_line(&mode, mode_bits(half), half.lines.iter().copied(), 5);
    let count = |counter: &str, condition: &str| {
        format!(
            "if (rst) {counter} <= 0;\n  else if (in_ready && valid{stage}{condition}) {counter} <= {line} == {last} ? 5'd0 : {line} + 5'd1;"
        )
    };
    if !half.is_shared() {
        module.line(format_args!("reg [4:0] {line};"));
        return vec![count(&line, "")];
    }
    let is_second = format!("{mode}[{}]", SECOND_PASS.ilog2());
    module.line(format_args!("reg [4:0] first_{line}, second_{line};\nwire [4:0] {line} = {is_second} ? second_{line} : first_{line};"));
    vec![
        count(&format!("first_{line}"), &format!(" && !{is_second}")),
        count(&format!("second_{line}"), &format!(" && {is_second}")),
    ]
}

/// Writes the module of a half, each of whose results has `output_bits`.
pub fn half(name: String, about: &str, half: &Half, pipeline: &Pipeline, output_bits: u32) -> File {
    let (mut module, latency, top) =
        (Module::new(name, about), pipeline.latency, mode_bits(half) - 1);
    let lines = Lines {
        given: half.input_lanes() as u32 * half.input_bits,
        made: half.outputs.len() as u32 * output_bits,
    };
    stream::ports(&mut module, &[("mode", mode_bits(half))], lines);
    module.line(format_args!("wire [{top}:0] mode0 = in_mode;"));
    let mut control = Vec::new();
    if half.low_pass_modes == 0 {
        module.line("wire valid0 = in_valid;");
    } else {
        let is_low_pass = is_in("mode0", mode_bits(half), half.low_pass_modes);
        module.line(format_args!(
            "// Of each two rows of a low-pass block, the upper one is only kept, to be added to the lower.
reg is_lower;
wire enters = in_valid && {is_low_pass};
wire valid0 = in_valid && (!enters || is_lower);"
        ));
        control.push("is_lower <= !rst && (is_lower ^ (enters && in_ready));".to_owned());
    }
    let mut writer = Writer::new(module, half, &pipeline.stages);
    for (earlier, stage) in (0..latency).zip(1..) {
        writer.module.line(format_args!("reg valid{stage};\nreg [{top}:0] mode{stage};"));
        control
            .push(format!("valid{stage} <= !rst && (in_ready ? valid{earlier} : valid{stage});"));
        writer.transfers.push(format!("mode{stage} <= mode{earlier};"));
    }
    let products = half
        .nodes
        .iter()
        .zip(&pipeline.stages)
        .filter(|(node, _)| node.operation.factor_bits() > 0);
    for &stage in BTreeSet::from_iter(products.map(|(_, stage)| stage)) {
        control.extend(line_counters(&mut writer.module, half, stage));
    }
    for (index, node) in half.nodes.iter().enumerate() {
        if let Operation::Input(lane) = node.operation {
            let low = lane as u32 * half.input_bits;
            writer.module.wire(
                signal(index, node).name,
                node.bits,
                format_args!("in_line[{}:{low}]", low + node.bits - 1),
            );
        }
        writer.node(index);
    }
    writer.module.ignore("in_line");
    let mut values = writer.outputs(latency - 1, true, output_bits);
    values.reverse();
    let mut module = writer.finish("@(posedge clk) if (in_ready)");
    module.always("@(posedge clk)", &control);
    module.line(format_args!(
        "\nassign in_ready = !out_valid || out_ready;\nassign out_valid = valid{latency};\nassign out_mode = mode{latency};\nassign out_line = {{\n  {}\n}};",
        values.join(",\n  ")
    ));
    module.finish()
}

/// Writes the rounding or the multiplexers of a half by themselves, so that their area can be told apart.
pub fn part(name: String, half: &Half, part: Part) -> File {
    let stages = vec![0; half.nodes.len()];
    let mut writer =
        Writer::new(Module::new(name, "One part of a half, for its area alone."), half, &stages);
    writer.module.port(format!("input wire [{}:0] mode0", mode_bits(half) - 1));
    let mut assignments = Vec::new();
    let is_inside = |node: usize| half.nodes[node].part == part;
    let mut crosses = vec![false; half.nodes.len()];
    half.outputs.iter().for_each(|(term, _)| crosses[term.value] = is_inside(term.value));
    for (index, node) in half.nodes.iter().enumerate() {
        for term in node.operation.terms() {
            crosses[term.value] |= is_inside(term.value) != is_inside(index);
        }
    }
    for (index, node) in half.nodes.iter().enumerate() {
        let wire = signal(index, node);
        if is_inside(index) {
            writer.node(index);
        }
        if crosses[index] && is_inside(index) {
            writer.module.ports("output", &[Signal::new(format!("y{index}"), wire.bits)]);
            assignments.push(format!("assign y{index} = {};", wire.name));
        } else if crosses[index] {
            writer.module.ports("input", &[wire]);
        }
    }
    let mut module = writer.finish("");
    module.line(assignments.join("\n"));
    module.finish()
}
