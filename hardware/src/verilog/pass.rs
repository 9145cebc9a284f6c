//! One pass of a flow graph, with one line for each adder.

use super::formula;
use super::module::{Module, Signal};
use sklt_graph::{FlowGraph, Range, Step, Wires};

pub struct PassModule {
    pub module: Module,
    pub output_bits: u32,
    /// In clocks.
    pub latency: usize,
}

/// Each value's wire, and then its copies in later stages of the pipeline.
struct Stages {
    module: Module,
    copies: Vec<Vec<Signal>>,
    first: Vec<usize>,
    nearest: bool,
    /// What the registers take at each clock.
    transfers: Vec<String>,
}

impl Stages {
    fn at(&mut self, value: usize, stage: usize) -> Signal {
        while self.first[value] + self.copies[value].len() <= stage {
            let copies = &mut self.copies[value];
            let register =
                Signal::new(format!("{}_r{}", copies[0].name, copies.len()), copies[0].bits);
            self.module.line(format_args!("reg {};", register.declared()));
            self.transfers.push(format!("{} <= {};", register.name, copies[copies.len() - 1].name));
            copies.push(register);
        }
        self.copies[value][stage - self.first[value]].clone()
    }

    fn sum(&mut self, step: Step, stage: usize, bits: u32) -> String {
        let terms: Vec<_> = step.terms().map(|term| (term, self.at(term.value, stage))).collect();
        formula::sum(&mut self.module, &terms, self.nearest, bits)
    }
}

/// With `pipeline`, a register follows every so many adders, and the outputs.
pub fn pass(
    name: String,
    what: &str,
    program: &FlowGraph,
    wires: Wires,
    input: Range,
    pipeline: Option<usize>,
) -> PassModule {
    let (ranges, depths) = (program.ranges(input, wires), program.depths());
    let stage = |depth: usize| pipeline.map_or(0, |adders| depth.saturating_sub(1) / adders);
    let latency = pipeline.map_or(0, |_| stage(program.depth()) + 1);
    let about = format!(
        "{what}: {} adders of {} bits in all, {} deep, with a latency of {latency} clocks.\nEach wire is as wide as its values need{}.",
        program.additions(),
        program.adder_bits(&ranges),
        program.depth(),
        wires.width.map_or(String::new(), |width| format!(", and wraps at {width} bits")),
    );
    let (inputs, output_bits) =
        (Signal::row("x", program.size, input.bits()), Range::hull(ranges.outputs).bits());
    let mut module = Module::new(name, about);
    if latency > 0 {
        module.port("input wire clk");
    }
    module.ports("input", &inputs);
    module.ports("output", &Signal::row("y", program.size, output_bits));
    let copies = inputs.into_iter().map(|input| vec![input]).collect();
    let mut stages = Stages {
        module,
        copies,
        first: depths.into_iter().map(stage).collect(),
        nearest: wires.nearest,
        transfers: Vec::new(),
    };
    let (mut sums, mut outputs) = (Vec::new(), Vec::new());
    for (value, &step) in (program.size..).zip(&program.steps) {
        let bits = ranges.values[value].bits();
        let sum = stages.sum(step, stages.first[value], bits);
        let wire = Signal::new(program.name(value), bits);
        stages.module.line(format_args!("reg {};", wire.declared()));
        sums.push(format!("{} = {sum};", wire.name));
        stages.copies.push(vec![wire]);
    }
    for (at, &term) in program.outputs.iter().enumerate() {
        let value = stages.sum(Step(term, None), latency, output_bits);
        outputs.push(format!("assign y{at} = {value};"));
    }
    stages.module.always("@*", &sums);
    stages.module.always("@(posedge clk)", &stages.transfers);
    stages.module.line(format_args!("\n{}", outputs.join("\n")));
    PassModule { module: stages.module, output_bits, latency }
}
