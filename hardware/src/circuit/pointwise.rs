//! Builds the scaling, rounding and clipping of one lane. Modes that need the same operation share
//! one circuit for it.

use super::netlist::{Modes, Netlist, Operation, Part, Value};
use sklt_graph::generator::signed_digits;
use sklt_graph::{Range, Stage, Step, Term, half};
use std::collections::VecDeque;

/// One operation on a single value. If modes need different actions next, the variant that is
/// listed first is built first.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Action {
    /// Multiplies by one factor for each line of a block, or by the same one for all.
    Scale(Vec<i32>),
    Offset(i64),
    Wrap(u32),
    Clip,
    Shift(i32),
}

/// Returns the number of bits that the first `Shift` at or after `stages[at]` drops. If
/// `stages[at]` is an `Add`, it adds the rounding offset of that shift.
fn rounded_bits(stages: &[Stage], at: usize) -> i32 {
    let shift = |stage: &Stage| if let Stage::Shift(bits) = *stage { Some(-bits) } else { None };
    stages[at..].iter().find_map(shift).unwrap_or(0)
}

/// Returns the longest right shift that rounds ties down instead of up, or 0 if there is none.
pub fn longest_half_down(stages: &[Stage]) -> i32 {
    let bits = |(at, stage): (usize, &Stage)| match *stage {
        Stage::Add(offset) if offset != half(rounded_bits(stages, at)) => rounded_bits(stages, at),
        _ => 0,
    };
    stages.iter().enumerate().map(bits).max().unwrap_or(0)
}

/// Converts a datapath's stages into the actions on one lane. `factors` picks this lane's scales
/// from those of a whole block.
///
/// Modes round by different shifts, and so would add different offsets. To let them share one
/// adder, the value is first shifted to a common number of fraction bits. That is one bit if ties
/// round up, and `half_down` bits if they round down.
pub fn actions(
    stages: &[Stage],
    half_down: i32,
    factors: impl Fn(&[i32]) -> Vec<i32>,
) -> VecDeque<Action> {
    let (mut actions, mut alignment) = (VecDeque::new(), 0);
    for (at, stage) in stages.iter().enumerate() {
        match *stage {
            Stage::Scale(ref scales) => {
                let factors = factors(scales);
                let zeros = factors.iter().map(|factor| factor.trailing_zeros()).min().unwrap_or(0);
                let mut odd: Vec<i32> = factors.iter().map(|factor| factor >> zeros).collect();
                if odd.iter().all(|&factor| factor == odd[0]) {
                    odd.truncate(1);
                }
                actions.extend((odd != [1]).then_some(Action::Scale(odd)));
                actions.push_back(Action::Shift(zeros as i32));
            }
            Stage::Add(offset) => {
                let bits = rounded_bits(stages, at);
                let (kept, offset) =
                    if offset == half(bits) { (1, 1) } else { (half_down, half(half_down) - 1) };
                alignment = kept - bits;
                actions.extend([Action::Shift(alignment), Action::Offset(offset)]);
            }
            Stage::Wrap(bits) => {
                actions.push_back(Action::Wrap(bits.saturating_add_signed(alignment)))
            }
            Stage::Shift(bits) => {
                actions.push_back(Action::Shift(bits - std::mem::take(&mut alignment)))
            }
            Stage::Clip => actions.push_back(Action::Clip),
            Stage::Pass(..) => {}
        }
    }
    actions
}

/// The value that a lane carries in some modes, and the actions that still have to be built for
/// that value.
pub struct Pending {
    pub modes: Modes,
    pub value: Value,
    pub actions: VecDeque<Action>,
}

impl Pending {
    /// Applies the leading actions that need no logic. These are shifts, and any wrap, clip or
    /// offset that cannot affect the result.
    fn apply_free_actions(&mut self, netlist: &mut Netlist) {
        while let Some(action) = self.actions.front() {
            let bits = self.value.range.bits();
            match *action {
                Action::Shift(shift) => self.value = netlist.shifted(self.value, shift),
                Action::Wrap(width) if bits <= width => {}
                Action::Clip if bits <= 16 => {}
                Action::Offset(offset) if offset >> self.value.term.shift.max(0) == 0 => {}
                _ => return,
            }
            self.actions.pop_front();
        }
    }
}

impl Action {
    /// Whether one circuit can do both actions. Equal actions can share a circuit. So can any two
    /// scalings whose factor varies with the line, because one multiplier can look its factor up by
    /// mode and line.
    fn shares_with(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Scale(factors), Self::Scale(other)) if factors.len() > 1 => other.len() > 1,
            _ => self == other,
        }
    }

    fn range(&self, input: Range) -> Range {
        let stage = match *self {
            Self::Scale(ref factors) => Stage::Scale(factors.clone()),
            Self::Offset(offset) => Stage::Add(offset),
            Self::Wrap(bits) => Stage::Wrap(bits),
            Self::Clip => Stage::Clip,
            Self::Shift(bits) => Stage::Shift(bits),
        };
        stage.range(input)
    }
}

/// Builds the circuits for the pending actions of all modes in a lane. A factor that is wider than
/// `factor_bits` is split among several multipliers.
pub fn finish(netlist: &mut Netlist, lane: &mut [Pending], factor_bits: u32) {
    loop {
        lane.iter_mut().for_each(|pending| pending.apply_free_actions(netlist));
        let Some(next) = lane.iter().filter_map(|pending| pending.actions.front()).min().cloned()
        else {
            return;
        };
        let mut sharing: Vec<(Action, &mut Pending)> = lane
            .iter_mut()
            .filter(|pending| {
                pending.actions.front().is_some_and(|action| next.shares_with(action))
            })
            .filter_map(|pending| Some((pending.actions.pop_front()?, pending)))
            .collect();
        let values: Vec<_> =
            sharing.iter().map(|(_, pending)| (pending.modes, Some(pending.value))).collect();
        let input = netlist.select(&values);
        sharing
            .iter_mut()
            .for_each(|(action, pending)| pending.value.range = action.range(pending.value.range));
        let bits = Range::hull(sharing.iter().map(|(_, pending)| pending.value.range)).bits();
        let result = match next {
            Action::Scale(factors) if factors.len() == 1 => {
                let digits = signed_digits(Term::of(0), factors[0]);
                let whole = netlist.truncate(input.term, input.range.bits());
                let term = |digit: &Term| {
                    (whole.scaled(digit.shift, digit.negative), digit.factor().abs() as i64)
                };
                adder_tree(netlist, digits.iter().map(term).collect(), input.range)
            }
            Action::Scale(_) => {
                let table = |(action, pending): &(Action, &mut Pending)| match action {
                    Action::Scale(factors) => Some((pending.modes, factors.clone())),
                    _ => None,
                };
                product(
                    netlist,
                    input,
                    &Vec::from_iter(sharing.iter().filter_map(table)),
                    factor_bits,
                )
            }
            Action::Offset(offset) => {
                netlist.push(Operation::Offset(input.term, offset), bits, Part::Rounding)
            }
            Action::Clip => netlist.push(Operation::Clip(input.term), 16, Part::Rounding),
            Action::Wrap(_) | Action::Shift(_) => netlist.truncate(input.term, bits),
        };
        sharing.into_iter().for_each(|(_, pending)| pending.value.term = result);
    }
}

/// Returns the range of the input times any number from `-factor` to `factor`.
fn multiple(input: Range, factor: i64) -> Range {
    Range::hull([
        Range(input.0 * factor, input.1 * factor),
        Range(-input.1 * factor, -input.0 * factor),
    ])
}

/// Builds a multiplication by a factor that is looked up by mode and line. A factor wider than
/// `factor_bits` is cut into slices of that width. Each slice gets a multiplier, and an adder tree
/// sums the partial products.
fn product(
    netlist: &mut Netlist,
    input: Value,
    tables: &[(Modes, Vec<i32>)],
    factor_bits: u32,
) -> Term {
    let largest = tables.iter().flat_map(|table| &table.1).copied().max().unwrap_or(1);
    let slice = |low: u32| {
        let mask = (1i64 << factor_bits) - 1;
        let digits =
            |factors: &[i32]| factors.iter().map(|factor| factor >> low & mask as i32).collect();
        let sliced = tables.iter().map(|(modes, factors)| (*modes, digits(factors))).collect();
        let most = mask.min((largest >> low).into());
        let bits = Range(input.range.0 * most, input.range.1 * most).bits();
        let term = netlist.push(Operation::Product(input.term, sliced), bits, Part::Scales);
        (term.scaled(low as i32, false), most << low)
    };
    let slices = (0..=largest.ilog2()).step_by(factor_bits as usize).map(slice).collect();
    adder_tree(netlist, slices, input.range)
}

/// Sums terms in a balanced tree of adders. Each term is a multiple of the input, and comes with a
/// bound on that multiple, from which the adders' widths follow. The last term must be positive, so
/// that the sum needs no negation.
fn adder_tree(netlist: &mut Netlist, mut terms: Vec<(Term, i64)>, input: Range) -> Term {
    while terms.len() > 1 {
        let add = |pair: &[(Term, i64)]| {
            let &[(low, low_factor), (high, high_factor)] = pair else { return pair[0] };
            let step = Step(
                high.scaled(-low.shift, high.negative),
                Some(low.scaled(-low.shift, high.negative)),
            );
            let factor = low_factor + high_factor;
            let bits = multiple(input, factor >> low.shift).bits();
            let sum = netlist.push(Operation::Sum { step, nearest: false }, bits, Part::Scales);
            (sum.scaled(low.shift, high.negative), factor)
        };
        terms = terms.chunks(2).map(add).collect();
    }
    terms[0].0
}
