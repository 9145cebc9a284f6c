//! Parses the right-hand side of an assignment, which consists of sums and shifts of named values.

use super::limits::{LONGEST_SHIFT, excerpt};
use crate::flow::program::{FlowGraph, Term};
use std::collections::HashMap;

const DEEPEST_NESTING: usize = 32;

/// The symbol table, which maps each variable to the term that was last assigned to the variable.
pub type Names = HashMap<String, Term>;

/// Adds a formula's steps to `program`, and returns its value.
pub fn evaluate(
    formula: Vec<&str>,
    program: &mut FlowGraph,
    names: &Names,
) -> Result<Term, String> {
    let mut formula = Formula { tokens: formula.into_iter().peekable(), program, names };
    formula.expression(0).and_then(|value| formula.end(None).map(|()| value))
}

struct Formula<'a> {
    tokens: std::iter::Peekable<std::vec::IntoIter<&'a str>>,
    program: &'a mut FlowGraph,
    names: &'a Names,
}

pub fn is_word(c: char) -> bool {
    c.is_alphanumeric() || "_.'".contains(c)
}

pub fn tokens(mut text: &str) -> Vec<&str> {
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

impl Formula<'_> {
    /// Parses a sum of operands, or one shifted operand. A mix such as `a + b >> 1` needs
    /// parentheses, because languages disagree on the precedence of a shift.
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
            Some(cast)
                if (["int", "short", "long"].contains(&cast) || cast.ends_with("_t"))
                    && !self.names.contains_key(cast) =>
            {
                Err(format!(
                    "a graph has no casts; remove ({}), and give the wires' bits as width",
                    excerpt(cast)
                ))
            }
            Some(number) if number.parse::<u32>().is_ok() => Err(format!(
                "a graph adds no constant such as {number}; if it rounds a right shift, remove it and give rounding = \"nearest\""
            )),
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
