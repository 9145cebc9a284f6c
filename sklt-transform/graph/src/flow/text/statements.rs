//! A flow graph from lines such as `y1 = d + (c >> 1)`.

use super::comments::{conditional_code, without_block_comments, without_line_comment};
use super::formula::{Names, evaluate, is_word, tokens};
use super::limits::{Fault, MOST_STEPS, excerpt};
use super::repair::with_shifts;
use crate::flow::program::{FlowGraph, Term};

/// The largest number of faults that one error message lists.
const MOST_FAULTS: usize = 12;

/// The words that are accepted before the name in a declaration: C's integer types of at least 32
/// bits, and keywords of several languages. Any other type is refused, because it may overflow or
/// round differently from the graph.
const DECLARATIONS: [&str; 15] = [
    "int", "long", "signed", "int32_t", "int64_t", "Int", "TCoeff", "const", "auto", "let", "mut",
    "var", "assign", "static", "register",
];

struct Reader {
    program: FlowGraph,
    names: Names,
    /// For each value of the graph, the number of the line that defines it.
    lines: Vec<usize>,
    /// The faults for which a repair can be suggested. Parsing continues as if the repair had been
    /// made, so that one message can list them all.
    faults: Vec<Fault>,
}

/// Parses a flow graph with `size` inputs. On failure, the list of faults is never empty.
pub fn parse(text: &str, size: usize) -> Result<FlowGraph, Vec<Fault>> {
    if let Some(fault) = conditional_code(text) {
        return Err(vec![fault]);
    }
    let names = (0..size).map(|at| (format!("x{at}"), Term::of(at))).collect();
    let mut reader =
        Reader { program: FlowGraph::new(size), names, lines: vec![1; size], faults: Vec::new() };
    // An array element is treated as a plain variable, so `t[1][2]` is renamed to `t1_2`.
    let text = without_block_comments(text)
        .replace(['\u{2212}', '\u{2013}'], "-")
        .replace("][", "_")
        .replace(['[', ']'], "");
    let result = reader.read(&text).and_then(|()| reader.take_outputs(text.lines().count().max(1)));
    reader.faults.extend(result.err());
    reader.faults.truncate(MOST_FAULTS);
    if reader.faults.is_empty() { Ok(reader.program) } else { Err(reader.faults) }
}

impl Reader {
    fn read(&mut self, text: &str) -> Result<(), Fault> {
        let (mut lines, mut code) = ((1..).zip(text.lines()).peekable(), String::new());
        while let Some((line, text)) = lines.next() {
            code +=
                without_line_comment(text, &self.names).map_err(|reason| Fault { line, reason })?;
            // A long statement may be broken before or after a sign, or after `=`.
            let goes_on = |(_, next): &(usize, &str)| {
                code.trim_end().ends_with(['+', '-', '=', '(', ','])
                    || next.trim_start().starts_with(['+', '-', ')'])
            };
            if lines.peek().is_some_and(goes_on) {
                code.push(' ');
                continue;
            }
            for statement in std::mem::take(&mut code).split(';') {
                let fault = |reason| Fault {
                    line,
                    reason: format!("in {:?}, {reason}", excerpt(statement.trim())),
                };
                let mut repairs = Vec::new();
                let result = self.statement(&tokens(statement), &mut repairs);
                self.faults.extend(repairs.into_iter().map(fault));
                result.map_err(fault)?;
                self.lines.resize(self.program.size + self.program.steps.len(), line);
            }
        }
        Ok(())
    }

    /// Reads one statement, which may declare or assign several names, as `int a, b = x0 + x1` does.
    fn statement(&mut self, statement: &[&str], repairs: &mut Vec<String>) -> Result<(), String> {
        match statement {
            [] | ["}"] => return Ok(()),
            ["{" | "}", rest @ ..] => return self.statement(rest, repairs),
            [.., ")"] | [.., ")", "{" | ":"] | ["return", ..] | ["function", ..]
                if !is_assignment(statement) =>
            {
                repairs.push("only the body of a function is read; remove this".into());
                return Ok(());
            }
            _ => {}
        }
        let is_type = |pair: &&[&str]| pair.iter().all(|token| token.starts_with(is_word));
        let (types, declared) =
            statement.split_at(statement.windows(2).take_while(is_type).count());
        if let Some(unknown_type) = types.iter().find(|word| !DECLARATIONS.contains(word)) {
            repairs.push(format!(
                "the type {} may wrap or round in its own way; write int, and give the wires' bits as width",
                excerpt(unknown_type)
            ));
        }
        for part in declared.split(|token| *token == ",") {
            let (name, formula) = match *part {
                [_] if !types.is_empty() => continue,
                [name, "=", ref formula @ ..] => (name, formula.into()),
                [name, sign @ ("+" | "-"), "=", ref formula @ ..] => {
                    (name, [&[name, sign, "("], formula, &[")"]].concat())
                }
                [name, operator @ ("<<" | ">>" | "*" | "/"), "=", operand] => (name, vec![name, operator, operand]),
                _ => return Err("there is no name and = at the start; write one assignment for each value, without loops or calls".into()),
            };
            self.assign(name, formula, repairs)?;
        }
        Ok(())
    }

    fn assign(
        &mut self,
        name: &str,
        formula: Vec<&str>,
        repairs: &mut Vec<String>,
    ) -> Result<(), String> {
        let size = self.program.size;
        if name
            .strip_prefix('y')
            .and_then(|index| index.parse::<usize>().ok())
            .is_some_and(|index| index >= size)
        {
            return Err(format!("{name} is past the last output, y{}", size - 1));
        }
        let repaired = with_shifts(&formula);
        let formula = repaired.as_deref().map_or(formula, tokens);
        let value = evaluate(formula, &mut self.program, &self.names)?;
        // The rewritten formula is suggested only here, after it has parsed without an error.
        repairs.extend(
            repaired.map(|formula| {
                format!("a graph has only sums and shifts; write {name} = {formula}")
            }),
        );
        if self.program.steps.len() > MOST_STEPS {
            return Err(format!("the graph passes the limit of {MOST_STEPS} steps"));
        }
        self.names.insert(name.to_owned(), value);
        Ok(())
    }

    /// Takes the variables `y0`, `y1`, ... as the graph's outputs, and checks that every value is
    /// used. `last_line` is the number of the text's last line, where a fault that belongs to no
    /// statement is reported.
    fn take_outputs(&mut self, last_line: usize) -> Result<(), Fault> {
        let size = self.program.size;
        let at_end = |reason: String| Fault {
            line: last_line,
            reason: format!("the graph ends, and {reason}"),
        };
        let output = |at| {
            let missing =
                || at_end(format!("y{at} has no value; the outputs are y0 to y{}", size - 1));
            self.names.get(&format!("y{at}")).copied().ok_or_else(missing)
        };
        // A pruned graph may omit its highest frequencies, but its outputs must run from y0 without
        // a gap.
        let kept = 1 + (0..size).rfind(|&at| output(at).is_ok()).unwrap_or(0);
        self.program.outputs = (0..kept).map(output).collect::<Result<_, _>>()?;
        match self.program.last_uses().iter().rposition(Option::is_none) {
            None => Ok(()),
            Some(input) if input < size && kept < size => Ok(()),
            Some(input) if input < size => {
                Err(at_end(format!("x{input} was never used; check the names")))
            }
            // The unused value may be the next output under a wrong name, so report that output as
            // missing.
            Some(_) if kept < size => output(kept).map(drop),
            Some(value) => Err(Fault {
                line: self.lines[value],
                reason: "its value is never used; check the names, or remove the line".into(),
            }),
        }
    }
}

/// Whether a statement gives a name a value, as opposed to opening or closing a function.
fn is_assignment(statement: &[&str]) -> bool {
    statement.contains(&"=") && statement[0] != "function"
}
