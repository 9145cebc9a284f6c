//! Transforms made of lifting steps and shift-and-add rotations, and their text form.

use super::program::{FlowGraph, Term};

/// One step on two of the N wires.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// A rotation by shifts and additions: `a, b = a + (b >> shift), (a >> shift) - b`. It is its
    /// own inverse, up to a gain of 1 + 4^-shift on both wires.
    Rotate { a: usize, b: usize, shift: i32 },
    /// A lifting step: `a = a ± (b >> shift)`.
    Lift { a: usize, b: usize, shift: i32, negative: bool },
}

/// A forward transform whose steps update N wires in place. For each coefficient, `outputs` gives
/// the wire that holds it after the last step, and whether to negate that wire.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lifting {
    pub steps: Vec<Step>,
    pub outputs: Vec<Term>,
}

impl Lifting {
    pub fn forward(&self) -> FlowGraph {
        let mut program = FlowGraph::new(self.outputs.len());
        let mut wires = program.outputs.clone();
        for &step in &self.steps {
            apply(&mut program, &mut wires, step);
        }
        program.outputs =
            self.outputs.iter().map(|out| wires[out.value].scaled(0, out.negative)).collect();
        program
    }

    /// Parses one step a line, as `rotate`, `add` or `subtract` followed by two wire numbers and a
    /// shift. A line that starts with `outputs` lists each coefficient's wire, with a minus sign if
    /// it is negated. Returns `None` for text in any other form.
    pub fn parse(text: &str) -> Option<Self> {
        let mut design = Self { steps: Vec::new(), outputs: Vec::new() };
        for line in text.lines().filter(|line| !line.starts_with('#')) {
            match line.split_whitespace().collect::<Vec<_>>()[..] {
                [kind @ ("rotate" | "add" | "subtract"), a, b, shift] => {
                    let (a, b, shift) = (a.parse().ok()?, b.parse().ok()?, shift.parse().ok()?);
                    design.steps.push(match kind {
                        "rotate" => Step::Rotate { a, b, shift },
                        _ => Step::Lift { a, b, shift, negative: kind == "subtract" },
                    });
                }
                ["outputs", ref wires @ ..] => {
                    for wire in wires {
                        let value = wire.trim_start_matches('-').parse().ok()?;
                        design.outputs.push(Term::of(value).scaled(0, wire.starts_with('-')));
                    }
                }
                _ => return None,
            }
        }
        Some(design)
    }
}

fn apply(program: &mut FlowGraph, wires: &mut [Term], step: Step) {
    match step {
        Step::Rotate { a, b, shift } => {
            let (x, y) = (wires[a], wires[b]);
            wires[a] = program.add(x, y.scaled(-shift, false));
            wires[b] = program.add(x.scaled(-shift, false), y.scaled(0, true));
        }
        Step::Lift { a, b, shift, negative } => {
            wires[a] = program.add(wires[a], wires[b].scaled(-shift, negative));
        }
    }
}
