//! A half as a module, with one line for each operation.

use super::stream::{self, MODE};
use crate::circuit::{Half, Modes, Node, Operation, Part, Pipeline};
use crate::verilog::formula;
use crate::verilog::module::{Module, Signal};
use sklt_graph::Term;

struct Writer<'a> {
    module: Module,
    half: &'a Half,
    stages: &'a [usize],
    /// Each node's signal, and then its copies in later stages.
    copies: Vec<Vec<Signal>>,
    formulas: Vec<String>,
    transfers: Vec<String>,
}

fn signal(index: usize, node: &Node) -> Signal {
    let stem = match node.operation {
        Operation::Input(_) => "x",
        Operation::Sum { .. } => "v",
        Operation::Offset(..) => "rounded",
        Operation::Clip(_) => "clipped",
        Operation::Select(_) => "chosen",
        Operation::Product(..) => "scaled",
    };
    Signal::new(format!("{stem}{index}"), node.bits)
}

fn is_in(modes: Modes, stage: usize) -> String {
    format!("|(8'd1 << mode{stage} & 8'b{modes:08b})")
}

impl<'a> Writer<'a> {
    fn new(module: Module, half: &'a Half, stages: &'a [usize]) -> Self {
        let copies =
            half.nodes.iter().enumerate().map(|(index, node)| vec![signal(index, node)]).collect();
        Self { module, half, stages, copies, formulas: Vec::new(), transfers: Vec::new() }
    }

    fn register(&mut self, register: &Signal, value: &str) {
        self.module.line(format_args!("reg {};", register.declared()));
        self.transfers.push(format!("{} <= {value};", register.name));
    }

    fn at(&mut self, node: usize, stage: usize) -> Signal {
        while self.stages[node] + self.copies[node].len() <= stage {
            let copies = &self.copies[node];
            let register =
                Signal::new(format!("{}_r{}", copies[0].name, copies.len()), copies[0].bits);
            self.register(&register, &copies[copies.len() - 1].name.clone());
            self.copies[node].push(register);
        }
        self.copies[node][stage - self.stages[node]].clone()
    }

    fn sized(&mut self, term: Term, stage: usize, bits: u32) -> String {
        let signal = self.at(term.value, stage);
        self.module.sized(&signal, term.shift, bits)
    }

    /// The factor of this mode and line, as a signed number.
    fn factor(&mut self, factor: &Signal, tables: &[(Modes, Vec<i32>)], stage: usize) {
        let Signal { name, bits } = factor;
        self.module.line(format_args!("reg {};", factor.declared()));
        for (index, (modes, factors)) in tables.iter().enumerate() {
            let otherwise = if index > 0 { "else " } else { "" };
            let test = if index + 1 < tables.len() {
                format!("if ({}) ", is_in(*modes, stage))
            } else {
                String::new()
            };
            self.formulas.push(format!(
                "{otherwise}{test}case (line{stage}[{}:0])",
                factors.len().ilog2() - 1
            ));
            let cases = factors
                .iter()
                .enumerate()
                .map(|(line, value)| format!("  {line}: {name} = {bits}'d{value};"));
            self.formulas.extend(cases.chain(["endcase".into()]));
        }
    }

    fn node(&mut self, index: usize) {
        let (Node { operation, bits, .. }, stage) = (&self.half.nodes[index], self.stages[index]);
        let (result, bits) = (self.copies[index][0].clone(), *bits);
        let formula = match *operation {
            Operation::Input(lane) => {
                let low = lane as u32 * self.half.input_bits;
                self.module.ignore("in_line");
                format!("in_line[{}:{low}]", low + bits - 1)
            }
            Operation::Sum { step, nearest } => {
                let terms: Vec<_> =
                    step.terms().map(|term| (term, self.at(term.value, stage))).collect();
                formula::sum(&mut self.module, &terms, nearest, bits)
            }
            Operation::Offset(term, offset) => {
                format!("{} + {bits}'d{offset}", self.sized(term, stage, bits))
            }
            Operation::Clip(term) => {
                let signal = self.at(term.value, stage);
                formula::clipped(&mut self.module, &signal, term.shift)
            }
            Operation::Select(ref choices) => {
                let mut text = String::new();
                for (at, &(modes, term)) in choices.iter().enumerate() {
                    let value =
                        term.map_or(format!("{bits}'d0"), |term| self.sized(term, stage, bits));
                    text += &if at + 1 < choices.len() {
                        format!("{} ? {value} : ", is_in(modes, stage))
                    } else {
                        value
                    };
                }
                text
            }
            Operation::Product(term, ref tables) => {
                let factor = Signal::new(format!("factor{index}"), operation.factor_bits() + 1);
                self.factor(&factor, tables, stage);
                let own = self.half.nodes[term.value]
                    .bits
                    .saturating_add_signed(term.shift)
                    .clamp(1, bits);
                format!("$signed({}) * {}", self.sized(term, stage, own), factor.name)
            }
        };
        self.module.line(format_args!("reg {};", result.declared()));
        self.formulas.push(format!("{} = {formula};", result.name));
    }
}

/// Its words on the way out have `output_bits`.
pub fn half(
    name: String,
    about: &str,
    half: &Half,
    pipeline: &Pipeline,
    output_bits: u32,
) -> (String, String) {
    let (mut module, latency) = (Module::new(name, about), pipeline.latency);
    stream::ports(&mut module, &MODE, [half.input_bits, output_bits]);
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
    (0..half.nodes.len()).for_each(|index| writer.node(index));
    let mut words = Vec::new();
    for (lane, &(term, bits)) in half.outputs.iter().enumerate() {
        let (register, value) =
            (Signal::new(format!("y{lane}"), bits), writer.sized(term, latency - 1, bits));
        writer.register(&register, &value);
        words.insert(0, writer.module.sized(&register, 0, output_bits));
    }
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

/// The rounding or the multiplexers of a half by themselves, so that their area can be told apart.
pub fn part(name: String, half: &Half, part: Part) -> (String, String) {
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
