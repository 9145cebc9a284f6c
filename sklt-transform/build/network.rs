//! Prints a flow graph as a Rust function, with its steps in the order that `schedule` finds.

use sklt_graph::schedule::{Action, GROUP, schedule};
use sklt_graph::{FlowGraph, Step};

/// A program's printed form is Rust already, since `Lanes` has the operators.
pub fn network(name: &str, program: &FlowGraph, nearest: bool) -> String {
    let size = program.size;
    let formula = |step: Step| {
        let text = program.formula(step);
        let text = if nearest { text.replace(" >> ", ").rounded(") } else { text };
        let is_bracketed = step.1.is_none() && text.starts_with('(') && !text.contains("rounded");
        if is_bracketed { text[1..text.len() - 1].to_owned() } else { text }
    };
    let line = |action: Action| match action {
        Action::Load(group) => {
            let names: Vec<String> =
                (group * GROUP..size.min((group + 1) * GROUP)).map(|at| program.name(at)).collect();
            format!(
                "let [{}{}] = ports.inputs({group});\n",
                names.join(", "),
                if size < GROUP { ", .." } else { "" }
            )
        }
        Action::Compute(value) => {
            format!("let {} = {};\n", program.name(value), formula(program.steps[value - size]))
        }
        Action::Store(at) => {
            format!("ports.output({at}, {});\n", formula(Step(program.outputs[at], None)))
        }
    };
    let body: String = schedule(program).into_iter().map(line).collect();
    format!(
        "pub struct {name};\nimpl Network<{size}> for {name} {{\n#[inline(always)]\nunsafe fn run<L: Lanes>(ports: &mut impl Ports<L>) {{\n{body}}}\n}}\n"
    )
}
