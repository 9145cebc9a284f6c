//! Operations on whole values, each as wide as it needs to be in any mode.

use sklt_graph::{Range, Stage, Step, Term};

/// A bit for each mode. A mode is log2(size / 4), plus 4 for intra luma.
pub type Modes = u8;

/// The share of a core's area that a node is counted in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Passes,
    Scales,
    Rounding,
    Multiplexers,
}

/// A term names a node. Only a sum's may be negative, or round to the nearest.
#[derive(Clone, Debug)]
pub enum Operation {
    Input(usize),
    Sum {
        step: Step,
        nearest: bool,
    },
    Offset(Term, i64),
    /// Saturates to 16 bits.
    Clip(Term),
    /// A term, or zero, for each group of modes. In other modes the result is not used.
    Select(Vec<(Modes, Option<Term>)>),
    /// Multiplies by a factor that depends on the mode, and on the line of a block.
    Product(Term, Vec<(Modes, Vec<i32>)>),
}

#[derive(Clone, Debug)]
pub struct Node {
    pub operation: Operation,
    /// The result is taken modulo this power of two.
    pub bits: u32,
    pub part: Part,
}

impl Operation {
    pub fn terms(&self) -> Vec<Term> {
        match self {
            Self::Input(_) => Vec::new(),
            Self::Sum { step, .. } => step.terms().collect(),
            Self::Offset(term, _) | Self::Clip(term) | Self::Product(term, _) => vec![*term],
            Self::Select(choices) => choices.iter().filter_map(|choice| choice.1).collect(),
        }
    }

    /// Returns the bits of a product's largest factor, without a sign.
    pub fn factor_bits(&self) -> u32 {
        let Self::Product(_, tables) = self else { return 0 };
        tables
            .iter()
            .flat_map(|table| &table.1)
            .max()
            .map_or(0, |&largest| largest.max(1).ilog2() + 1)
    }
}

/// A wire as one mode sees it.
#[derive(Clone, Copy, Debug)]
pub struct Value {
    pub term: Term,
    pub range: Range,
}

#[derive(Default)]
pub struct Netlist(pub Vec<Node>);

impl Netlist {
    pub fn push(&mut self, operation: Operation, bits: u32, part: Part) -> Term {
        self.0.push(Node { operation, bits, part });
        Term::of(self.0.len() - 1)
    }

    /// The low `bits` of a term, which takes no gate.
    pub fn cut(&mut self, term: Term, bits: u32) -> Term {
        self.push(Operation::Sum { step: Step(term, None), nearest: false }, bits, Part::Rounding)
    }

    pub fn shifted(&mut self, value: Value, shift: i32) -> Value {
        // Bits that a right shift has dropped must not come back.
        let has_dropped = value.term.shift < 0 && shift > 0;
        let term = if has_dropped { self.cut(value.term, value.range.bits()) } else { value.term };
        Value { term: term.scaled(shift, false), range: Stage::Shift(shift).range(value.range) }
    }

    /// One wire that carries each mode's value. It is a multiplexer only if they differ.
    pub fn select(&mut self, values: &[(Modes, Option<Value>)]) -> Value {
        let range =
            Range::hull(values.iter().map(|(_, own)| own.map_or(Range(0, 0), |own| own.range)));
        let mut choices: Vec<(Modes, Option<Term>)> = Vec::new();
        for &(modes, value) in values {
            let term = value.map(|value| value.term);
            match choices.iter_mut().find(|choice| choice.1 == term) {
                Some(choice) => choice.0 |= modes,
                None => choices.push((modes, term)),
            }
        }
        choices.sort_by_key(|choice| choice.1.is_none());
        let term = match choices[..] {
            [(_, Some(only))] => only,
            _ => self.push(Operation::Select(choices), range.bits(), Part::Multiplexers),
        };
        Value { term, range }
    }
}
