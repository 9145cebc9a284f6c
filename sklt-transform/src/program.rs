//! Straight-line programs of additions and shifts: the one form of every fast algorithm.

use crate::matrix::Matrix;
use std::fmt;

/// An earlier value times ±2^`shift`. Values are numbered inputs first, then sums.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Term {
    pub value: usize,
    pub shift: i32,
    pub negative: bool,
}

impl Term {
    pub fn of(value: usize) -> Self {
        Self { value, shift: 0, negative: false }
    }

    pub fn scaled(self, shift: i32, negative: bool) -> Self {
        Self { shift: self.shift + shift, negative: self.negative != negative, ..self }
    }

    fn factor(self) -> f64 {
        2f64.powi(self.shift) * if self.negative { -1.0 } else { 1.0 }
    }
}

/// A one-dimensional transform as a list of two-term sums. `Display` prints it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Program {
    pub(crate) size: usize,
    pub(crate) sums: Vec<[Term; 2]>,
    pub(crate) outputs: Vec<Term>,
}

impl Program {
    pub(crate) fn new(size: usize) -> Self {
        Self { size, sums: Vec::new(), outputs: (0..size).map(Term::of).collect() }
    }

    /// Appends a sum. Its first term is kept positive, so that it is one addition or subtraction.
    pub(crate) fn add(&mut self, first: Term, second: Term) -> Term {
        let negative = first.negative && second.negative;
        let (first, second) = (first.scaled(0, negative), second.scaled(0, negative));
        self.sums.push(if first.negative { [second, first] } else { [first, second] });
        Term::of(self.size + self.sums.len() - 1).scaled(0, negative)
    }

    /// The number of additions and subtractions.
    pub fn additions(&self) -> usize {
        self.sums.len()
    }

    /// The number of shifts. A value shifted twice by the same amount counts once.
    pub fn shifts(&self) -> usize {
        let terms = self.sums.iter().flatten().chain(&self.outputs);
        let shifted = terms.filter(|term| term.shift != 0).map(|term| (term.value, term.shift));
        shifted.collect::<std::collections::BTreeSet<_>>().len()
    }

    /// The matrix that the program multiplies by, if shifts lose no bits.
    pub fn matrix(&self) -> Matrix {
        let unit = |input| (0..self.size).map(|column| f64::from(column == input)).collect();
        let mut values: Vec<Vec<f64>> = (0..self.size).map(unit).collect();
        for [a, b] in &self.sums {
            let pairs = values[a.value].iter().zip(&values[b.value]);
            values.push(pairs.map(|(x, y)| x * a.factor() + y * b.factor()).collect());
        }
        Matrix::from_fn(self.size, |row, column| {
            values[self.outputs[row].value][column] * self.outputs[row].factor()
        })
    }

    /// The program for the transposed matrix: every wire reversed, so sums and forks swap.
    pub(crate) fn transposed(&self) -> Self {
        let mut reversed = Self::new(self.size);
        let mut totals: Vec<Option<Term>> = vec![None; self.size + self.sums.len()];
        let mut feed = |totals: &mut [Option<Term>], edge: Term, from: Term| {
            let term = from.scaled(edge.shift, edge.negative);
            totals[edge.value] =
                Some(totals[edge.value].map_or(term, |total| reversed.add(total, term)));
        };
        for (output, &edge) in self.outputs.iter().enumerate() {
            feed(&mut totals, edge, Term::of(output));
        }
        for sum in self.sums.iter().rev() {
            if let Some(total) = totals.pop().flatten() {
                sum.iter().for_each(|&edge| feed(&mut totals, edge, total));
            }
        }
        reversed.outputs = totals.into_iter().flatten().collect();
        reversed
    }

    fn operand(&self, term: Term) -> String {
        let name = match term.value.checked_sub(self.size) {
            Some(sum) => format!("v{sum}"),
            None => format!("x{}", term.value),
        };
        match term.shift {
            0 => name,
            1.. => format!("({name} << {})", term.shift),
            _ => format!("({name} >> {})", -term.shift),
        }
    }
}

impl fmt::Display for Program {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for (index, &[a, b]) in self.sums.iter().enumerate() {
            let sign = if b.negative { '-' } else { '+' };
            writeln!(out, "v{index} = {} {sign} {}", self.operand(a), self.operand(b))?;
        }
        for (index, &term) in self.outputs.iter().enumerate() {
            let sign = if term.negative { "-" } else { "" };
            writeln!(out, "y{index} = {sign}{}", self.operand(term))?;
        }
        Ok(())
    }
}
