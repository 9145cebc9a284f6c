//! Writes the nodes of a half into a module, with one line for each operation.
//!
//! The module around the nodes declares the inputs, and for each stage that needs them the signals
//! `mode0`, `mode1`, … and `line0`, `line1`, …, which say what line of what block is in that stage.
//! A half that keeps a previous line also needs `enters`, which says that a line is coming in.

use super::formula::{self, is_in};
use super::module::{Module, Signal};
use crate::circuit::{Half, Modes, Node, Operation, Section};
use sklt_graph::Term;

/// The signals and the formulas of one section of one stage.
struct Paragraph {
    place: (usize, Section),
    declarations: Vec<String>,
    formulas: Vec<String>,
}

pub struct Writer<'a> {
    pub module: Module,
    half: &'a Half,
    stages: &'a [usize],
    /// Each node's signal, and then its copies in later stages.
    copies: Vec<Vec<Signal>>,
    paragraphs: Vec<Paragraph>,
    registers: Vec<String>,
    /// What the registers take when the pipeline moves on.
    pub transfers: Vec<String>,
}

pub fn signal(index: usize, node: &Node) -> Signal {
    let stem = match node.operation {
        Operation::Input(_) => "x",
        Operation::Sum { .. } => "v",
        Operation::Offset(..) => "rounded",
        Operation::Clip(_) => "clipped",
        Operation::Gate(..) => "gated",
        Operation::Previous(..) => "above",
        Operation::Select(_) => "chosen",
        Operation::Product(..) => "scaled",
    };
    Signal::new(format!("{stem}{index}"), node.bits)
}

impl<'a> Writer<'a> {
    pub fn new(module: Module, half: &'a Half, stages: &'a [usize]) -> Self {
        let copies =
            half.nodes.iter().enumerate().map(|(index, node)| vec![signal(index, node)]).collect();
        Self {
            module,
            half,
            stages,
            copies,
            paragraphs: Vec::new(),
            registers: Vec::new(),
            transfers: Vec::new(),
        }
    }

    fn is_in(&self, modes: Modes, stage: usize) -> String {
        is_in(&format!("mode{stage}"), 3 + u32::from(self.half.is_shared()), modes)
    }

    /// Declares a signal in its paragraph, and adds the lines that compute it.
    fn compute(&mut self, place: (usize, Section), signal: &Signal, formulas: Vec<String>) {
        let at =
            self.paragraphs.iter().position(|known| known.place == place).unwrap_or_else(|| {
                self.paragraphs.push(Paragraph {
                    place,
                    declarations: Vec::new(),
                    formulas: Vec::new(),
                });
                self.paragraphs.len() - 1
            });
        self.paragraphs[at].declarations.push(format!("reg {};", signal.declared()));
        self.paragraphs[at].formulas.extend(formulas);
    }

    fn register(&mut self, register: &Signal, value: &str) {
        self.registers.push(format!("reg {};", register.declared()));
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

    /// Returns the lines that give `factor` the value for the mode and the line in this stage.
    fn factor(
        &self,
        Signal { name, bits }: &Signal,
        tables: &[(Modes, Vec<i32>)],
        stage: usize,
    ) -> Vec<String> {
        let mut formulas = Vec::new();
        for (index, (modes, factors)) in tables.iter().enumerate() {
            let otherwise = if index > 0 { "else " } else { "" };
            let test = if index + 1 < tables.len() {
                format!("if ({}) ", self.is_in(*modes, stage))
            } else {
                String::new()
            };
            formulas.push(format!(
                "{otherwise}{test}case (line{stage}[{}:0])",
                factors.len().ilog2() - 1
            ));
            let cases = factors
                .iter()
                .enumerate()
                .map(|(line, value)| format!("  {line}: {name} = {bits}'d{value};"));
            formulas.extend(cases.chain(["endcase".into()]));
        }
        formulas
    }

    /// Returns each lane's result with so many bits. `is_registered` puts a register before it.
    pub fn outputs(&mut self, last_stage: usize, is_registered: bool, bits: u32) -> Vec<String> {
        let half = self.half;
        let output = |(lane, &(term, lane_bits)): (usize, &(Term, u32))| {
            let result = Signal::new(format!("result{lane}"), lane_bits);
            let value = self.sized(term, last_stage, lane_bits);
            if is_registered {
                self.register(&result, &value);
            } else {
                self.compute(
                    (last_stage, Section::After),
                    &result,
                    vec![format!("{} = {value};", result.name)],
                );
            }
            self.module.sized(&result, 0, bits)
        };
        half.outputs.iter().enumerate().map(output).collect()
    }

    /// Writes one node. An input is left to the module around it.
    pub fn node(&mut self, index: usize) {
        let (Node { operation, bits, section, .. }, stage) =
            (&self.half.nodes[index], self.stages[index]);
        let (result, bits, place) = (self.copies[index][0].clone(), *bits, (stage, *section));
        let formula = match *operation {
            Operation::Input(_) => return self.module.ignore(&result.name),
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
            Operation::Gate(term, modes) => format!(
                "{} ? {} : {bits}'d0",
                self.is_in(modes, stage),
                self.sized(term, stage, bits)
            ),
            Operation::Previous(term, _) => {
                let value = format!("enters ? {} : {}", self.sized(term, stage, bits), result.name);
                return self.register(&result, &value);
            }
            Operation::Select(ref choices) => {
                // A lane that is always zero reads nothing, and `always @*` would never run for it.
                if let [(_, None)] = choices[..] {
                    self.module.wire(&result.name, bits, format_args!("{bits}'d0"));
                    return self.module.ignore(&result.name);
                }
                let mut text = String::new();
                for (at, &(modes, term)) in choices.iter().enumerate() {
                    let value =
                        term.map_or(format!("{bits}'d0"), |term| self.sized(term, stage, bits));
                    text += &if at + 1 < choices.len() {
                        format!("{} ? {value} : ", self.is_in(modes, stage))
                    } else {
                        value
                    };
                }
                text
            }
            Operation::Product(term, ref tables) => {
                let factor = Signal::new(format!("factor{index}"), operation.factor_bits() + 1);
                self.compute(place, &factor, self.factor(&factor, tables, stage));
                let operand_bits = self.half.nodes[term.value]
                    .bits
                    .saturating_add_signed(term.shift)
                    .clamp(1, bits);
                format!("$signed({}) * {}", self.sized(term, stage, operand_bits), factor.name)
            }
        };
        self.compute(place, &result, vec![format!("{} = {formula};", result.name)]);
    }

    fn title(&self, (stage, section): (usize, Section)) -> String {
        let what = match section {
            Section::Before => "what comes before the pass".into(),
            Section::After => "the scales, the rounding and the choice of the outputs".into(),
            Section::Pass { group, size } if self.half.groups.len() > 1 => {
                format!("the {size}-point part of graph {}", group + 1)
            }
            Section::Pass { size, .. } => format!("the {size}-point part"),
        };
        format!("\n// Stage {stage}: {what}.")
    }

    /// Writes all paragraphs and then the registers, which take their values at `event`.
    pub fn finish(mut self, event: &str) -> Module {
        self.paragraphs.sort_by_key(|paragraph| paragraph.place.0);
        let titles =
            Vec::from_iter(self.paragraphs.iter().map(|paragraph| self.title(paragraph.place)));
        for (title, paragraph) in titles.iter().zip(&self.paragraphs) {
            self.module.line(format_args!("{title}\n{}", paragraph.declarations.join("\n")));
        }
        if !self.registers.is_empty() {
            self.module.line(format_args!("\n// The registers.\n{}", self.registers.join("\n")));
        }
        // In one block, a simulator computes each sum once. On wires, it would follow every glitch.
        for (title, paragraph) in titles.iter().zip(&self.paragraphs) {
            self.module.line(format_args!(
                "{title}\nalways @* begin\n  {}\nend",
                paragraph.formulas.join("\n  ")
            ));
        }
        self.module.always(event, &self.transfers);
        self.module
    }
}
