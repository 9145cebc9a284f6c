//! A word-level netlist. Each node has the width that its values need in the most demanding mode.

use sklt_graph::{Range, Stage, Step, Term};

/// A set of modes, as a bit mask. The bit number of a mode is log2(size / 4), plus 4 for intra
/// luma. In a half that computes both passes, `SECOND_PASS` is added to the bit number for the
/// second pass.
pub type Modes = u16;
pub const SECOND_PASS: u32 = 8;

/// The section of the Verilog module in which a node is written: before the 1-D transform, inside
/// it, or after it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Section {
    #[default]
    Before,
    /// The steps of the shared graph number `group` that blocks of `size` points need, and smaller
    /// blocks do not.
    Pass {
        group: usize,
        size: usize,
    },
    After,
}

/// The category under which the area of a node is reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Passes,
    Scales,
    Rounding,
    Multiplexers,
}

/// What a node computes. Each operand is a `Term`, which is the index of an earlier node with a
/// shift and a sign. Only the operands of `Sum` may be negated, or have a right shift that rounds
/// to the nearest integer.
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
    /// Passes the term in these modes, and gives zero in the others, so that unused adders do not
    /// switch.
    Gate(Term, Modes),
    /// A register, which gives the value that the term had in the previous line of one of these
    /// modes.
    Previous(Term, Modes),
    /// A multiplexer, which gives a term or zero for each set of modes. In any other mode, the
    /// result is not used.
    Select(Vec<(Modes, Option<Term>)>),
    /// Multiplies by a factor that depends on the mode, and on the line of a block.
    Product(Term, Vec<(Modes, Vec<i32>)>),
}

#[derive(Clone, Debug)]
pub struct Node {
    pub operation: Operation,
    /// The width of the result, which wraps around if it does not fit.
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

/// A wire, with the range of the values that it carries in one mode.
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

    /// Removes the nodes on which no output depends, but keeps all inputs. It renumbers the
    /// remaining nodes, and updates `outputs` to match.
    pub fn without_dead_nodes(self, outputs: &mut [(Term, u32)]) -> Vec<Node> {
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

    /// Returns a new node that holds the low `bits` bits of a term. The node is only wiring, and
    /// takes no logic.
    pub fn truncate(&mut self, term: Term, bits: u32) -> Term {
        self.push(Operation::Sum { step: Step(term, None), nearest: false }, bits, Part::Rounding)
    }

    pub fn shifted(&mut self, value: Value, shift: i32) -> Value {
        // A term's shifts add up, so a left shift would cancel an earlier right shift and restore
        // the dropped bits. A node in between prevents that.
        let has_dropped = value.term.shift < 0 && shift > 0;
        let term =
            if has_dropped { self.truncate(value.term, value.range.bits()) } else { value.term };
        Value { term: term.scaled(shift, false), range: Stage::Shift(shift).range(value.range) }
    }

    /// Returns one wire that carries the given value in each mode, where `None` stands for zero. No
    /// multiplexer is added if all modes already use the same wire.
    pub fn select(&mut self, values: &[(Modes, Option<Value>)]) -> Value {
        let range = Range::hull(
            values.iter().map(|(_, value)| value.map_or(Range(0, 0), |value| value.range)),
        );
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
