//! A half of a unified core as a module, through which lines of any size stream.

use super::stream::{self, Lines, MODE};
use crate::circuit::{Half, Operation, Part, Pipeline};
use crate::verilog::module::{File, Module, Signal};
use crate::verilog::writer::{Writer, signal};

/// Writes the module of a half, each of whose results has `output_bits`.
pub fn half(name: String, about: &str, half: &Half, pipeline: &Pipeline, output_bits: u32) -> File {
    let (mut module, latency) = (Module::new(name, about), pipeline.latency);
    stream::ports(
        &mut module,
        &MODE,
        Lines {
            given: half.input_lanes() as u32 * half.input_bits,
            made: half.outputs.len() as u32 * output_bits,
        },
    );
    module.line("wire valid0 = in_valid;\nwire [2:0] mode0 = in_mode;");
    let mut writer = Writer::new(module, half, &pipeline.stages);
    let mut control = Vec::new();
    for (earlier, stage) in (0..latency).zip(1..) {
        writer.module.line(format_args!("reg valid{stage};\nreg [2:0] mode{stage};"));
        control
            .push(format!("valid{stage} <= !rst && (in_ready ? valid{earlier} : valid{stage});"));
        writer.transfers.push(format!("mode{stage} <= mode{earlier};"));
    }
    let products = half
        .nodes
        .iter()
        .zip(&pipeline.stages)
        .filter(|(node, _)| node.operation.factor_bits() > 0);
    for stage in std::collections::BTreeSet::from_iter(products.map(|(_, stage)| stage)) {
        writer.module.line(format_args!("reg [4:0] line{stage};"));
        control.push(format!(
            "if (rst) line{stage} <= 0;\n  else if (in_ready && valid{stage}) line{stage} <= line{stage} == {} ? 5'd0 : line{stage} + 5'd1;",
            stream::last_line(&format!("mode{stage}"))
        ));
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
    let mut words = writer.outputs(latency - 1, true, output_bits);
    words.reverse();
    let Writer { mut module, formulas, transfers, .. } = writer;
    module.always("@*", &formulas);
    module.always("@(posedge clk)", &control);
    module.always("@(posedge clk) if (in_ready)", &transfers);
    module.line(format_args!(
        "\nassign in_ready = !out_valid || out_ready;\nassign out_valid = valid{latency};\nassign out_mode = mode{latency};\nassign out_line = {{\n  {}\n}};",
        words.join(",\n  ")
    ));
    module.finish()
}

/// Writes the rounding or the multiplexers of a half by themselves, so that their area can be told apart.
pub fn part(name: String, half: &Half, part: Part) -> File {
    let stages = vec![0; half.nodes.len()];
    let mut writer =
        Writer::new(Module::new(name, "One part of a half, for its area alone."), half, &stages);
    writer.module.port("input wire [2:0] mode0");
    let is_inside = |node: usize| half.nodes[node].part == part;
    let mut crosses = vec![false; half.nodes.len()];
    half.outputs.iter().for_each(|(term, _)| crosses[term.value] = is_inside(term.value));
    for (index, node) in half.nodes.iter().enumerate() {
        for term in node.operation.terms() {
            crosses[term.value] |= is_inside(term.value) != is_inside(index);
        }
    }
    for (index, node) in half.nodes.iter().enumerate() {
        let own = signal(index, node);
        if is_inside(index) {
            writer.node(index);
        }
        if crosses[index] && is_inside(index) {
            writer.module.ports("output", &[Signal::new(format!("y{index}"), own.bits)]);
            writer.module.line(format_args!("assign y{index} = {};", own.name));
        } else if crosses[index] {
            writer.module.ports("input", &[own]);
        }
    }
    writer.module.always("@*", &writer.formulas);
    writer.module.finish()
}
