//! Writes the nodes of a half into a module, with one line for each operation.
//!
//! The module around the nodes declares the inputs, and for each stage that needs them the signals
//! `mode0`, `mode1`, … and `line0`, `line1`, …, which say what line of what block is in that stage.

use super::formula;
use super::module::{Module, Signal};
use crate::circuit::{Half, Modes, Node, Operation};
use sklt_graph::Term;

pub struct Writer<'a> {
    pub module: Module,
    half: &'a Half,
    stages: &'a [usize],
    /// Each node's signal, and then its copies in later stages.
    copies: Vec<Vec<Signal>>,
    pub formulas: Vec<String>,
    /// What the registers take when the pipeline moves on.
    pub transfers: Vec<String>,
}

pub fn signal(index: usize, node: &Node) -> Signal {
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
    pub fn new(module: Module, half: &'a Half, stages: &'a [usize]) -> Self {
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

    /// Declares the factor that belongs to the mode and line in this stage, as a signed number.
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

    /// Returns each lane's result, shifted into place. `is_registered` puts a register after it.
    pub fn outputs(&mut self, last_stage: usize, is_registered: bool, bits: u32) -> Vec<String> {
        let half = self.half;
        let output = |(lane, &(term, own_bits)): (usize, &(Term, u32))| {
            let result = Signal::new(format!("result{lane}"), own_bits);
            let value = self.sized(term, last_stage, own_bits);
            if is_registered {
                self.register(&result, &value);
            } else {
                self.module.line(format_args!("reg {};", result.declared()));
                self.formulas.push(format!("{} = {value};", result.name));
            }
            self.module.sized(&result, 0, bits)
        };

        half.outputs.iter().enumerate().map(output).collect()
    }

    /// Writes one node. An input is left to the module around it.
    pub fn node(&mut self, index: usize) {
        let (Node { operation, bits, .. }, stage) = (&self.half.nodes[index], self.stages[index]);
        let (result, bits) = (self.copies[index][0].clone(), *bits);
        let formula = match *operation {
            Operation::Input(_) => return,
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
