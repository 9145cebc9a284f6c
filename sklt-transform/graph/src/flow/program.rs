//! Flow graphs, stored as straight-line programs of additions and shifts. Every fast algorithm in
//! sklt is represented in this way.

use crate::matrix::Matrix;
use std::fmt;

/// An operand: an earlier value times ±2^`shift`. In a graph of N inputs, values 0 to N − 1 are the
/// inputs, and value N + i is the result of step i.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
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

    pub fn factor(self) -> f64 {
        2f64.powi(self.shift) * if self.negative { -1.0 } else { 1.0 }
    }
}

/// One node of a flow graph. With two terms, it is an adder or a subtractor, and the first term is
/// never negated. With one term, it only shifts or negates, so that a later shift acts on the
/// integer result of that operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step(pub Term, pub Option<Term>);

impl Step {
    pub fn terms(self) -> impl Iterator<Item = Term> + Clone {
        [self.0].into_iter().chain(self.1)
    }
}

/// The integer arithmetic of a flow graph: its word width, and how its right shifts round.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Wires {
    /// The word width in bits, beyond which values wrap around. With `None`, nothing overflows.
    pub width: Option<u32>,
    /// Whether a right shift rounds to the nearest integer, with halves up. If not, it rounds down.
    pub nearest: bool,
}

/// Wraps `value` around to a two's complement number of `bits` bits.
pub fn wrap(value: i64, bits: u32) -> i64 {
    value << (64 - bits) >> (64 - bits)
}

/// A one-dimensional transform as a list of steps. `Display` prints it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FlowGraph {
    pub size: usize,
    pub steps: Vec<Step>,
    pub outputs: Vec<Term>,
}

impl FlowGraph {
    pub fn new(size: usize) -> Self {
        Self { size, steps: Vec::new(), outputs: (0..size).map(Term::of).collect() }
    }

    pub fn push(&mut self, step: Step) -> Term {
        self.steps.push(step);
        Term::of(self.size + self.steps.len() - 1)
    }

    /// Appends an adder for `first + second`, and returns the sum. The terms are swapped if only
    /// the first is negated, and the sign moves to the returned term if both are. So the step is
    /// always one addition or one subtraction, with no separate negation.
    pub fn add(&mut self, first: Term, second: Term) -> Term {
        let negative = first.negative && second.negative;
        let (first, second) = (first.scaled(0, negative), second.scaled(0, negative));
        let step =
            if first.negative { Step(second, Some(first)) } else { Step(first, Some(second)) };
        self.push(step).scaled(0, negative)
    }

    /// Returns `term` shifted left by `shift` bits, or right if `shift` is negative. Merging this
    /// shift with the shift or the sign that `term` already has can change the integer result:
    /// `(a >> 1) << 1` is not `a`. In such a case, `term` is first computed in a separate step.
    pub fn shifted(&mut self, term: Term, shift: i32) -> Term {
        let can_merge =
            shift == 0 || term.shift >= 0 && (shift > 0 || term.shift == 0 && !term.negative);
        if can_merge { term } else { self.push(Step(term, None)) }.scaled(shift, false)
    }

    pub fn terms(&self) -> impl Iterator<Item = Term> {
        self.steps.iter().flat_map(|step| step.terms()).chain(self.outputs.iter().copied())
    }

    /// The number of additions and subtractions.
    pub fn additions(&self) -> usize {
        self.steps.iter().filter(|step| step.1.is_some()).count()
    }

    /// The number of shifts. A value shifted twice by the same amount counts once.
    pub fn shifts(&self) -> usize {
        let shifted =
            self.terms().filter(|term| term.shift != 0).map(|term| (term.value, term.shift));
        shifted.collect::<std::collections::BTreeSet<_>>().len()
    }

    /// For each value, the longest chain of adders that ends in it.
    pub fn depths(&self) -> Vec<usize> {
        let mut depths = vec![0; self.size];
        for step in &self.steps {
            let deepest = step.terms().map(|term| depths[term.value]).max().unwrap_or(0);
            depths.push(deepest + usize::from(step.1.is_some()));
        }
        depths
    }

    pub fn depth(&self) -> usize {
        self.depths().into_iter().max().unwrap_or(0)
    }

    /// Returns, for each value, the index of the last step that reads the value. A value that is an
    /// output counts as read after all steps, so its index is the number of steps. An unused value
    /// has `None`.
    pub fn last_uses(&self) -> Vec<Option<usize>> {
        let mut uses = vec![None; self.size + self.steps.len()];
        for (index, step) in self.steps.iter().enumerate() {
            step.terms().for_each(|term| uses[term.value] = Some(index));
        }
        self.outputs.iter().for_each(|term| uses[term.value] = Some(self.steps.len()));
        uses
    }

    /// Allocates storage as a register allocator does: a value's slot is reused after the last step
    /// that reads the value. Returns each value's slot, and the number of slots.
    pub fn slots(&self) -> (Vec<usize>, usize) {
        let (uses, mut slots, mut count) =
            (self.last_uses(), Vec::from_iter(0..self.size), self.size);
        let mut free = std::collections::BTreeSet::new();
        for (index, step) in self.steps.iter().enumerate() {
            free.extend(
                step.terms()
                    .filter(|term| uses[term.value] == Some(index))
                    .map(|term| slots[term.value]),
            );
            slots.push(free.pop_first().unwrap_or(count));
            count = count.max(slots[self.size + index] + 1);
        }
        (slots, count)
    }

    /// Returns each value as a linear combination of the inputs, ignoring the rounding of shifts.
    pub fn weights(&self) -> Vec<Vec<f64>> {
        let unit = |input| (0..self.size).map(|column| f64::from(column == input)).collect();
        let mut values: Vec<Vec<f64>> = (0..self.size).map(unit).collect();
        for step in &self.steps {
            let sum = |input: usize| {
                step.terms().map(|term| values[term.value][input] * term.factor()).sum()
            };
            values.push((0..self.size).map(sum).collect());
        }
        values
    }

    /// Returns the matrix that the graph computes, ignoring the rounding of shifts. The outputs
    /// that a pruned graph lacks are rows of zeros.
    pub fn matrix(&self) -> Matrix {
        let values = self.weights();
        Matrix::from_fn(self.size, |row, column| {
            self.outputs.get(row).map_or(0.0, |term| values[term.value][column] * term.factor())
        })
    }

    /// Returns for each value whether any of these outputs depends on it.
    pub fn feeding(&self, outputs: impl IntoIterator<Item = Term>) -> Vec<bool> {
        let mut is_needed = vec![false; self.size + self.steps.len()];
        outputs.into_iter().for_each(|term| is_needed[term.value] = true);
        for (index, step) in self.steps.iter().enumerate().rev() {
            let is_read = is_needed[self.size + index];
            step.terms().for_each(|term| is_needed[term.value] |= is_read);
        }
        is_needed
    }

    /// Returns the graph of the first `kept` outputs, without the steps that only the others need.
    pub fn pruned(&self, kept: usize) -> Self {
        let outputs = &self.outputs[..kept];
        let (is_needed, mut pruned) = (self.feeding(outputs.iter().copied()), Self::new(self.size));
        let mut new_numbers = Vec::from_iter(0..self.size);
        let renumbered =
            |new_numbers: &[usize], term: Term| Term { value: new_numbers[term.value], ..term };
        for (&Step(first, second), &is_needed) in self.steps.iter().zip(&is_needed[self.size..]) {
            let step = Step(
                renumbered(&new_numbers, first),
                second.map(|term| renumbered(&new_numbers, term)),
            );
            new_numbers.push(if is_needed { pruned.push(step).value } else { 0 });
        }
        pruned.outputs = outputs.iter().map(|&term| renumbered(&new_numbers, term)).collect();
        pruned
    }

    /// Appends the steps of `inner`, run on these inputs, and returns its outputs.
    pub fn embed(&mut self, inner: &Self, inputs: impl IntoIterator<Item = Term>) -> Vec<Term> {
        let mut values = Vec::from_iter(inputs);
        let placed =
            |values: &[Term], term: Term| values[term.value].scaled(term.shift, term.negative);
        for &Step(first, second) in &inner.steps {
            let step = Step(placed(&values, first), second.map(|term| placed(&values, term)));
            values.push(self.push(step));
        }
        inner.outputs.iter().map(|&term| placed(&values, term)).collect()
    }

    /// Evaluates the graph in integer arithmetic. This is the bit-exact reference for its results.
    pub fn run(&self, mut values: Vec<i64>, wires: Wires) -> Vec<i64> {
        let sum = |step: Step, values: &[i64]| {
            let term = |Term { value, shift, negative }| {
                let value: i64 = values[value];
                let half = if wires.nearest && shift < 0 { 1 << (-shift - 1) } else { 0 };
                let shifted = if shift < 0 { (value + half) >> -shift } else { value << shift };
                if negative { -shifted } else { shifted }
            };
            wrap(step.terms().map(term).sum(), wires.width.unwrap_or(64))
        };
        self.steps.iter().for_each(|&step| values.push(sum(step, &values)));
        self.outputs.iter().map(|&term| sum(Step(term, None), &values)).collect()
    }

    /// Appends an adder tree that sums `terms`, and returns the sum, or `None` if there are no
    /// terms. The two terms of the lowest adder depth are added first, which keeps the tree
    /// shallow. A left shift that both have in common is applied after their adder, which keeps the
    /// adder narrow. `depths` holds the adder depth of every value so far, and is extended for the
    /// new ones.
    pub fn total(&mut self, mut terms: Vec<Term>, depths: &mut Vec<usize>) -> Option<Term> {
        loop {
            terms.sort_by_key(|term| std::cmp::Reverse((depths[term.value], term.shift)));
            let first = terms.pop()?;
            let Some(second) = terms.pop() else { return Some(first) };
            let common_shift = first.shift.min(second.shift).max(0);
            terms.push(
                self.add(first.scaled(-common_shift, false), second.scaled(-common_shift, false))
                    .scaled(common_shift, false),
            );
            depths.push(depths[first.value].max(depths[second.value]) + 1);
        }
    }

    /// Returns the graph of the transposed matrix. Every edge is reversed, so that adders become
    /// fan-outs and fan-outs become adders. Returns `None` if an input is unused.
    pub fn transposed(&self) -> Option<Self> {
        let (mut reversed, mut depths) = (Self::new(self.size), vec![0; self.size]);
        let mut arriving: Vec<Vec<Term>> = vec![Vec::new(); self.size + self.steps.len()];
        for (output, edge) in self.outputs.iter().enumerate() {
            arriving[edge.value].push(Term { value: output, ..*edge });
        }
        for step in self.steps.iter().rev() {
            if let Some(total) = reversed.total(arriving.pop()?, &mut depths) {
                step.terms().for_each(|edge| {
                    arriving[edge.value].push(total.scaled(edge.shift, edge.negative))
                });
            }
        }
        reversed.outputs = arriving
            .into_iter()
            .map(|terms| reversed.total(terms, &mut depths))
            .collect::<Option<_>>()?;
        Some(reversed)
    }

    /// The name that `Display` gives a value.
    pub fn name(&self, value: usize) -> String {
        value.checked_sub(self.size).map_or_else(|| format!("x{value}"), |step| format!("v{step}"))
    }

    /// A step's right-hand side.
    pub fn formula(&self, Step(first, second): Step) -> String {
        let operand = |term: Term| match (self.name(term.value), term.shift) {
            (name, 0) => name,
            (name, 1..) => format!("({name} << {})", term.shift),
            (name, _) => format!("({name} >> {})", -term.shift),
        };
        let second = second
            .map(|term| format!(" {} {}", if term.negative { '-' } else { '+' }, operand(term)));
        format!(
            "{}{}{}",
            if first.negative { "-" } else { "" },
            operand(first),
            second.unwrap_or_default()
        )
    }
}

impl fmt::Display for FlowGraph {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for (index, &step) in self.steps.iter().enumerate() {
            writeln!(out, "v{index} = {}", self.formula(step))?;
        }
        for (index, &term) in self.outputs.iter().enumerate() {
            writeln!(out, "y{index} = {}", self.formula(Step(term, None)))?;
        }
        Ok(())
    }
}
