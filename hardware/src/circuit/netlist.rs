//! Operations on whole values, each as wide as it needs to be in any mode.

use sklt_graph::{Range, Stage, Step, Term};

/// A bit for each mode. A mode is log2(size / 4), plus 4 for intra luma, plus `SECOND_PASS` in a
/// half that does both passes.
pub type Modes = u16;
pub const SECOND_PASS: u32 = 8;

/// Where a reader of the Verilog looks for a node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Section {
    #[default]
    Before,
    /// The steps that the graph of this group has for `size` points and for no smaller size.
    Pass {
        group: usize,
        size: usize,
    },
    After,
}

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
    /// Passes the term in these modes, and zero in the others, so that unused adders rest.
    Gate(Term, Modes),
    /// Gives what the term was in the last line that entered in one of these modes.
    Previous(Term, Modes),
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
    pub section: Section,
}

impl Operation {
    fn terms_mut(&mut self) -> Vec<&mut Term> {
        match self {
            Self::Input(_) => Vec::new(),
            Self::Sum { step: Step(first, second), .. } => {
                [first].into_iter().chain(second).collect()
            }
            Self::Select(choices) => {
                choices.iter_mut().filter_map(|choice| choice.1.as_mut()).collect()
            }
            Self::Offset(term, _)
            | Self::Clip(term)
            | Self::Gate(term, _)
            | Self::Previous(term, _)
            | Self::Product(term, _) => vec![term],
        }
    }

    pub fn terms(&self) -> Vec<Term> {
        self.clone().terms_mut().into_iter().map(|term| *term).collect()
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
pub struct Netlist {
    pub nodes: Vec<Node>,
    /// New nodes go into this section.
    pub section: Section,
}

impl Netlist {
    pub fn push(&mut self, operation: Operation, bits: u32, part: Part) -> Term {
        self.nodes.push(Node { operation, bits, part, section: self.section });
        Term::of(self.nodes.len() - 1)
    }

    /// Returns the nodes that these outputs need, with all inputs, and renumbers the outputs to match.
    pub fn swept(self, outputs: &mut [(Term, u32)]) -> Vec<Node> {
        let mut is_needed = Vec::from_iter(
            self.nodes.iter().map(|node| matches!(node.operation, Operation::Input(_))),
        );
        outputs.iter().for_each(|(term, _)| is_needed[term.value] = true);
        for (index, node) in self.nodes.iter().enumerate().rev() {
            let is_read = is_needed[index];
            node.operation.terms().iter().for_each(|term| is_needed[term.value] |= is_read);
        }
        let (mut kept, mut places) = (Vec::new(), Vec::new());
        for (mut node, is_needed) in self.nodes.into_iter().zip(is_needed) {
            places.push(kept.len());
            node.operation.terms_mut().into_iter().for_each(|term| term.value = places[term.value]);
            kept.extend(is_needed.then_some(node));
        }
        outputs.iter_mut().for_each(|(term, _)| term.value = places[term.value]);
        kept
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
