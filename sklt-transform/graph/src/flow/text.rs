//! A flow graph from what a designer writes: lines of sums, or a product of sparse matrices.

use super::generator::signed_digits;
use super::program::{FlowGraph, Term};
use std::collections::HashMap;

pub const MOST_STEPS: usize = 4096;
pub const LONGEST_SHIFT: i32 = 24;
const DEEPEST_NESTING: usize = 32;

/// C's types that hold any wire of 32 bits, and other words that may start a declaration.
const DECLARATIONS: [&str; 13] = [
    "int", "long", "signed", "int32_t", "int64_t", "Int", "TCoeff", "const", "auto", "let", "mut",
    "var", "assign",
];

/// The start of a user's text, short enough for a message.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

struct Line<'a> {
    tokens: std::iter::Peekable<std::vec::IntoIter<&'a str>>,
    program: &'a mut FlowGraph,
    names: &'a HashMap<String, Term>,
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || "_.'".contains(c)
}

fn tokens(mut text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while let Some(first) = text.trim_start().chars().next() {
        text = text.trim_start();
        let run =
            text.find(
                |c: char| {
                    if is_word(first) { !is_word(c) } else { c != first || !"<>".contains(c) }
                },
            );
        let (token, rest) = text.split_at(run.unwrap_or(text.len()).max(first.len_utf8()));
        tokens.push(token);
        text = rest;
    }
    tokens
}

impl Line<'_> {
    /// A sum of operands, or one shifted operand. Languages disagree on `a + b >> 1`.
    fn expression(&mut self, nesting: usize) -> Result<Term, String> {
        let mut total = self.operand(nesting)?;
        if let Some(direction) =
            self.tokens.next_if(|token| ["<<", ">>", ">>>", "<<<"].contains(token))
        {
            let bits = self
                .tokens
                .next()
                .and_then(|bits| bits.parse().ok())
                .filter(|bits| (0..=LONGEST_SHIFT).contains(bits));
            let bits: i32 =
                bits.ok_or(format!("a shift needs a number from 0 to {LONGEST_SHIFT}"))?;
            return Ok(self
                .program
                .shifted(total, if direction.starts_with('<') { bits } else { -bits }));
        }
        while let Some(sign) = self.tokens.next_if(|token| ["+", "-"].contains(token)) {
            let operand = self.operand(nesting)?;
            total = self.program.add(total, operand.scaled(0, sign == "-"));
        }
        Ok(total)
    }

    fn operand(&mut self, nesting: usize) -> Result<Term, String> {
        match self.tokens.next() {
            _ if nesting > DEEPEST_NESTING => {
                Err("it nests too deeply; split it into several lines".into())
            }
            Some(sign @ ("+" | "-")) => Ok(self.operand(nesting + 1)?.scaled(0, sign == "-")),
            Some("(") => {
                let inside = self.expression(nesting + 1)?;
                self.end(Some(")")).map(|()| inside)
            }
            Some(name) if name.starts_with(|c: char| c.is_alphabetic() || c == '_') => {
                self.names.get(name).copied().ok_or(format!(
                    "{} has no value yet; the inputs are x0 to x{}",
                    excerpt(name),
                    self.program.size - 1
                ))
            }
            other => Err(unexpected(other)),
        }
    }

    fn end(&mut self, expected: Option<&str>) -> Result<(), String> {
        match self.tokens.next() {
            found if found == expected => Ok(()),
            Some("<<" | ">>" | ">>>" | "<<<" | "+" | "-") => {
                Err("it is not clear what is shifted; write a + (b >> 1) or (a + b) >> 1".into())
            }
            other => Err(unexpected(other)),
        }
    }
}

fn unexpected(token: Option<&str>) -> String {
    let found = token.map_or("it ends early".to_owned(), |token| {
        format!("{:?} cannot stand here", excerpt(token))
    });
    format!("{found}; write names, +, -, << and >>, and a product as a sum of shifts")
}

/// A line without its comment. `//` and `%` start one, but in other languages they divide.
fn without_comment<'a>(line: &'a str, names: &HashMap<String, Term>) -> Result<&'a str, String> {
    let Some((at, mark)) =
        ["#", "//", "%"].into_iter().filter_map(|mark| Some((line.find(mark)?, mark))).min()
    else {
        return Ok(line);
    };
    let (code, rest) = (
        &line[..at],
        tokens(line[at + mark.len()..].split(['#', ';', '%']).next().unwrap_or_default()),
    );
    let is_number = |token: &str| token.starts_with(|c: char| c.is_ascii_digit());
    let is_operand = rest.iter().find(|token| **token != "(").is_some_and(|first| is_number(first))
        && rest.iter().all(|token| {
            is_number(token)
                || !token.starts_with(is_word)
                || names.contains_key(*token)
                || code.contains(token)
        });
    if mark != "#" && is_operand && code.trim_end().ends_with(|c| is_word(c) || c == ')') {
        return Err(format!(
            "in {:?}, {mark} may be an operator or start a comment; write a division as a shift, such as (c >> 1), and a comment after #",
            excerpt(line.trim())
        ));
    }
    Ok(code)
}

/// The name that a statement gives a value, and its formula. `a += b` is `a = a + (b)`.
fn assignment(statement: &str) -> Result<(&str, Vec<&str>), String> {
    let all = tokens(statement);
    let is_declaration =
        |pair: &&[&str]| DECLARATIONS.contains(&pair[0]) && pair[1].starts_with(is_word);
    match all[all.windows(2).take_while(is_declaration).count()..] {
        [name, "=", ref formula @ ..] => Ok((name, formula.into())),
        [name, sign @ ("+" | "-"), "=", ref formula @ ..] => {
            Ok((name, [&[name, sign, "("], formula, &[")"]].concat()))
        }
        [name, shift @ ("<<" | ">>"), "=", bits] => Ok((name, vec![name, shift, bits])),
        [kind, name, ..] if kind.starts_with(is_word) && name.starts_with(is_word) => Err(format!(
            "the type {} may wrap or round in its own way; drop it, and give the wires' bits as width",
            excerpt(kind)
        )),
        _ => Err("there is no name and = at the start".into()),
    }
}

/// Reads lines such as `y1 = d + (c >> 1)`. An error comes with its line, from 1.
pub fn parse(text: &str, size: usize) -> Result<FlowGraph, (usize, String)> {
    let mut program = FlowGraph::new(size);
    let mut names: HashMap<String, Term> =
        (0..size).map(|at| (format!("x{at}"), Term::of(at))).collect();
    // The line of each value.
    let mut lines = vec![1; size];
    let text = text.replace(['\u{2212}', '\u{2013}'], "-").replace(['[', ']'], "");
    for (number, line) in (1..).zip(text.lines()) {
        let code = without_comment(line, &names).map_err(|reason| (number, reason))?;
        for statement in code.split(';').filter(|statement| !statement.trim().is_empty()) {
            let failed =
                |reason: String| (number, format!("in {:?}, {reason}", excerpt(statement.trim())));
            let (name, formula) = assignment(statement).map_err(failed)?;
            if name
                .strip_prefix('y')
                .and_then(|index| index.parse::<usize>().ok())
                .is_some_and(|index| index >= size)
            {
                return Err(failed(format!("{name} is past the last output, y{}", size - 1)));
            }
            let mut line = Line {
                tokens: formula.into_iter().peekable(),
                program: &mut program,
                names: &names,
            };
            let value = line
                .expression(0)
                .and_then(|value| line.end(None).map(|()| value))
                .map_err(failed)?;
            if program.steps.len() > MOST_STEPS {
                return Err(failed(format!("the graph passes the limit of {MOST_STEPS} steps")));
            }
            names.insert(name.to_owned(), value);
            lines.resize(size + program.steps.len(), number);
        }
    }
    let last = text.lines().count().max(1);
    let output = |at| {
        names.get(&format!("y{at}")).copied().ok_or((
            last,
            format!("the graph ends, and y{at} has no value; the outputs are y0 to y{}", size - 1),
        ))
    };
    // A pruned graph ends after its lowest frequencies, but it may not skip one.
    let last_output = (0..size).rfind(|&at| output(at).is_ok()).unwrap_or(0);
    program.outputs = (0..=last_output).map(output).collect::<Result<_, _>>()?;
    match program.last_uses().iter().rposition(Option::is_none) {
        Some(input) if input < size && program.outputs.len() < size => Ok(program),
        Some(input) if input < size => {
            Err((last, format!("the graph ends, and x{input} was never used; check the names")))
        }
        // An unused value may be an output under a wrong name.
        Some(_) if program.outputs.len() < size => output(program.outputs.len()).map(|_| program),
        Some(value) => Err((
            lines[value],
            "its value is never used; check the names, or remove the line".into(),
        )),
        None => Ok(program),
    }
}

/// `entry` times `input` as signed shifts, if `entry` is a whole number of 65,536ths.
fn digits(input: Term, entry: f64) -> Option<Vec<Term>> {
    let steps = entry * 65_536.0;
    (steps == steps.round() && entry.abs() < 4096.0)
        .then(|| signed_digits(input.scaled(-16, false), steps as i32))
}

/// The graph of a product, whose last factor acts first. Nothing is shared between rows.
pub fn of_factors(factors: &[Vec<Vec<f64>>], size: usize) -> Result<FlowGraph, String> {
    let mut program = FlowGraph::new(size);
    for (index, factor) in factors.iter().enumerate().rev() {
        let inputs = std::mem::take(&mut program.outputs);
        // A leading diagonal matrix only scales the rows, and the graph's own scales take its place.
        let is_scale = index == 0
            && (0..).zip(factor).all(|(row, entries)| {
                (0..)
                    .zip(entries)
                    .all(|(column, entry): (usize, &f64)| (*entry != 0.0) == (column == row))
            });
        for (row, entries) in (1..).zip(factor) {
            let failed = |reason: String| format!("factor {}, row {row} {reason}", index + 1);
            if entries.len() != inputs.len() {
                return Err(failed(format!(
                    "has {} entries; it needs {}",
                    entries.len(),
                    inputs.len()
                )));
            }
            let mut terms = Vec::new();
            for (&input, &entry) in inputs.iter().zip(entries) {
                let entry = if is_scale && entry != 0.0 { entry.signum() } else { entry };
                let digits = digits(Term::of(0), entry).ok_or_else(|| failed(format!("holds {entry}, which is no sum of shifts; write it as a fraction such as 3/8")))?;
                terms.extend(
                    digits
                        .iter()
                        .map(|digit| program.shifted(input, digit.shift).scaled(0, digit.negative)),
                );
            }
            let mut depths = program.depths();
            let total = program
                .total(terms, &mut depths)
                .ok_or_else(|| failed("is zero; remove it".into()))?;
            program.outputs.push(total);
            if program.steps.len() > MOST_STEPS {
                return Err(failed(format!("passes the limit of {MOST_STEPS} steps")));
            }
        }
    }
    match program.outputs.len() {
        rows if !(1..=size).contains(&rows) => {
            Err(format!("the first factor has {rows} rows; it needs {size}"))
        }
        _ if program.last_uses().contains(&None) => {
            Err("a column of a factor is zero; remove it, with the row that feeds it".into())
        }
        _ => Ok(program),
    }
}
