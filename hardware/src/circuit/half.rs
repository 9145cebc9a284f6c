//! One pass of every mode, with the stages before and after it.

use super::activity::Activity;
use super::nesting::{Strides, contains};
use super::netlist::{Modes, Netlist, Node, Operation, Part, SECOND_PASS, Section, Value};
use super::pointwise::{self, Pending};
use sklt_graph::{Axis, Direction, FlowGraph, LOW_PASS_BITS, Range, Stage, Step, Term, Wires};

/// What some modes do in one half.
#[derive(Clone, Copy)]
pub struct Way<'a> {
    pub modes: Modes,
    /// The range that enters `before`.
    pub input: Range,
    /// Whether the stages get the sums of the 2×2 groups of each two lines, which are twice as long.
    pub sums_groups: bool,
    pub before: &'a [Stage],
    pub axis: Axis,
    pub graph: &'a FlowGraph,
    pub wires: Wires,
    pub after: &'a [Stage],
    /// The lines of a block that pass through the graph.
    pub lines: usize,
    /// The outputs of the graph that are used, from the first on.
    pub kept: usize,
}

impl Way<'_> {
    fn input_lanes(&self) -> usize {
        self.graph.size << u32::from(self.sums_groups)
    }

    fn lane_bits(&self) -> u32 {
        self.input.bits() - if self.sums_groups { LOW_PASS_BITS } else { 0 }
    }
}

pub struct Half {
    pub nodes: Vec<Node>,
    /// Each lane's result, and its bits.
    pub outputs: Vec<(Term, u32)>,
    /// The bits of each lane of the input.
    pub input_bits: u32,
    /// The range of each way's results.
    pub ranges: Vec<Range>,
    /// The sizes that run on each graph, the largest first.
    pub groups: Vec<Vec<usize>>,
    /// Each way's modes, and the lines that it gives for a block.
    pub lines: Vec<(Modes, usize)>,
    /// In these modes, two lines enter for each one that leaves.
    pub low_pass_modes: Modes,
}

struct Builder<'a> {
    netlist: Netlist,
    ways: &'a [Way<'a>],
    /// The wire that each way has in each lane so far.
    values: Vec<Vec<Value>>,
    factor_bits: u32,
}

impl Half {
    /// The ways come by the falling size of their graphs.
    pub fn new(ways: &[Way], direction: Direction, factor_bits: u32) -> Self {
        let mut netlist = Netlist::default();
        for lane in 0..ways.iter().map(Way::input_lanes).max().unwrap_or(0) {
            let bits = ways.iter().filter(|way| lane < way.input_lanes()).map(Way::lane_bits).max();
            netlist.push(Operation::Input(lane), bits.unwrap_or(1), Part::Passes);
        }
        let low_pass_modes =
            ways.iter().filter(|way| way.sums_groups).fold(0, |modes, way| modes | way.modes);
        let low_pass = ways.iter().find(|way| way.sums_groups);
        let sums =
            low_pass.map(|way| group_sums(&mut netlist, way, low_pass_modes)).unwrap_or_default();
        let inputs = |way: &Way| {
            let term = |lane: usize| if way.sums_groups { sums[lane] } else { Term::of(lane) };
            (0..way.graph.size).map(|lane| Value { term: term(lane), range: way.input }).collect()
        };
        let mut builder =
            Builder { netlist, ways, values: ways.iter().map(inputs).collect(), factor_bits };
        let mut groups: Vec<Vec<usize>> = Vec::new();
        for (index, way) in ways.iter().enumerate() {
            let is_host = |group: &&mut Vec<usize>| {
                let host = &ways[group[0]];
                host.wires == way.wires && contains(host.graph, way.graph, direction)
            };
            match groups.iter_mut().find(is_host) {
                Some(group) => group.push(index),
                None => groups.push(vec![index]),
            }
        }
        builder.pointwise(|way| way.before);
        groups.iter().enumerate().for_each(|(index, group)| builder.pass(index, group, direction));
        builder.netlist.section = Section::After;
        builder.pointwise(|way| way.after);

        let Builder { mut netlist, values, .. } = builder;
        let output = |lane: usize| {
            let own =
                |(way, values): (&Way, &Vec<Value>)| Some((way.modes, Some(*values.get(lane)?)));
            let mut choices = Vec::from_iter(ways.iter().zip(&values).filter_map(own));
            choices.extend(choices.is_empty().then_some((Modes::MAX, None)));
            let value = netlist.select(&choices);
            (value.term, value.range.bits())
        };
        // The transposer's lines have a power of two of words, and at least a small block's.
        let lanes =
            ways.iter().map(|way| way.kept.next_power_of_two().max(way.graph.size.min(4))).max();
        let mut outputs = Vec::from_iter((0..lanes.unwrap_or(0)).map(output));
        let sizes = |group: &Vec<usize>| {
            let mut sizes = Vec::from_iter(group.iter().map(|&at| ways[at].graph.size));
            sizes.dedup();
            sizes
        };
        Self {
            nodes: netlist.swept(&mut outputs),
            outputs,
            input_bits: ways.iter().map(Way::lane_bits).max().unwrap_or(1),
            ranges: values
                .iter()
                .map(|own| Range::hull(own.iter().map(|value| value.range)))
                .collect(),
            groups: groups.iter().map(sizes).collect(),
            lines: ways.iter().map(|way| (way.modes, way.lines)).collect(),
            low_pass_modes,
        }
    }

    pub fn input_lanes(&self) -> usize {
        self.nodes.iter().filter(|node| matches!(node.operation, Operation::Input(_))).count()
    }

    /// Whether the half does both passes, so that its mode has a fourth bit.
    pub fn is_shared(&self) -> bool {
        self.lines.iter().any(|(modes, _)| modes >> SECOND_PASS != 0)
    }

    pub fn has(&self, part: Part) -> bool {
        self.nodes.iter().any(|node| node.part == part)
    }
}

/// Adds up neighbouring lanes, and adds each such pair to that of the line before.
fn group_sums(netlist: &mut Netlist, way: &Way, modes: Modes) -> Vec<Term> {
    let (bits, add) =
        (way.lane_bits(), |a, b| Operation::Sum { step: Step(a, Some(b)), nearest: false });
    let sum = |lane: usize| {
        let pair =
            netlist.push(add(Term::of(2 * lane), Term::of(2 * lane + 1)), bits + 1, Part::Passes);
        let above = netlist.push(Operation::Previous(pair, modes), bits + 1, Part::Passes);
        netlist.push(add(pair, above), bits + 2, Part::Passes)
    };
    (0..way.graph.size).map(sum).collect()
}

impl<'a> Builder<'a> {
    fn pointwise(&mut self, stages: impl Fn(&Way<'a>) -> &'a [Stage]) {
        let half_down = self.ways.iter().map(|way| pointwise::longest_half_down(stages(way))).max();
        for lane in 0..self.ways[0].graph.size {
            let pending = |(way, values): (&Way<'a>, &Vec<Value>)| {
                let (size, value) = (way.graph.size, *values.get(lane)?);
                let place = |line| {
                    if way.axis == Axis::Rows { line * size + lane } else { lane * size + line }
                };
                let lines = way.lines.next_power_of_two();
                let factors = |scales: &[i32]| (0..lines).map(|line| scales[place(line)]).collect();
                let actions = pointwise::actions(stages(way), half_down?, factors);
                Some(Pending { modes: way.modes, value, actions })
            };
            let mut pending: Vec<Pending> =
                self.ways.iter().zip(&self.values).filter_map(pending).collect();
            pointwise::finish(&mut self.netlist, &mut pending, self.factor_bits);
            let users = self.values.iter_mut().filter(|values| lane < values.len());
            users.zip(pending).for_each(|(values, done)| values[lane] = done.value);
        }
    }

    /// Builds the graph of the group's first way, which serves the others too.
    fn pass(&mut self, index: usize, group: &[usize], direction: Direction) {
        let Way { graph, wires, .. } = self.ways[group[0]];
        let strides = |way: usize| Strides::of(graph.size, self.ways[way].graph.size, direction);
        let source = |way: usize, at: usize| {
            let stride = strides(way).inputs;
            self.values[way].get(at / stride).copied().filter(|_| at.is_multiple_of(stride))
        };
        let ranges = |&way: &usize| {
            let range = |at| source(way, at).map_or(Range(0, 0), |value| value.range);
            graph.ranges_of((0..graph.size).map(range).collect(), wires)
        };
        let ranges: Vec<_> = group.iter().map(ranges).collect();
        let users = Vec::from_iter(
            group.iter().map(|&way| (self.ways[way].modes, self.ways[way].graph.size)),
        );
        let own_modes = users.iter().fold(0, |modes, user| modes | user.0);
        let mut terms = Vec::new();
        self.netlist.section = Section::Pass { group: index, size: graph.size };
        for at in 0..graph.size {
            let choices =
                Vec::from_iter(group.iter().map(|&way| (self.ways[way].modes, source(way, at))));
            let Value { mut term, range } = self.netlist.select(&choices);
            if term.shift < 0 || wires.nearest && term.shift > 0 {
                term = self.netlist.cut(term, range.bits());
            }
            // A choice with a zero among it already gives that zero to the modes of other graphs.
            if group.len() < self.ways.len() && choices.iter().all(|choice| choice.1.is_some()) {
                term = gated(&mut self.netlist, term, own_modes);
            }
            terms.push(term);
        }
        let placed =
            |terms: &[Term], term: Term| terms[term.value].scaled(term.shift, term.negative);
        let sum = |terms: &[Term], Step(first, second): Step| Operation::Sum {
            step: Step(placed(terms, first), second.map(|term| placed(terms, term))),
            nearest: wires.nearest,
        };
        let activity = Activity::of(graph, &users, direction);
        for (value, &step) in (graph.size..).zip(&graph.steps) {
            self.netlist.section = Section::Pass { group: index, size: activity.sizes[value] };
            let bits = Range::hull(ranges.iter().map(|own| own.values[value])).bits();
            let term = self.netlist.push(sum(&terms, step), bits, Part::Passes);
            terms.push(
                activity.gates[value].map_or(term, |modes| gated(&mut self.netlist, term, modes)),
            );
        }
        self.netlist.section = Section::After;
        let output = |(at, &term): (usize, &Term)| {
            if !term.negative && (term.shift == 0 || wires.width.is_none()) {
                return placed(&terms, term);
            }
            let bits = Range::hull(ranges.iter().map(|own| own.outputs[at])).bits();
            self.netlist.push(sum(&terms, Step(term, None)), bits, Part::Passes)
        };
        let outputs: Vec<Term> = graph.outputs.iter().enumerate().map(output).collect();
        for &way in group {
            let inputs = self.values[way].iter().map(|value| value.range).collect();
            let ranges = self.ways[way].graph.ranges_of(inputs, wires).outputs;
            let own =
                outputs.iter().step_by(strides(way).outputs).zip(ranges).take(self.ways[way].kept);
            self.values[way] = own.map(|(&term, range)| Value { term, range }).collect();
        }
    }
}

/// The term keeps its shift, so that the zeros below it still cost nothing.
fn gated(netlist: &mut Netlist, term: Term, modes: Modes) -> Term {
    let (plain, bits) = (Term::of(term.value), netlist.nodes[term.value].bits);
    netlist
        .push(Operation::Gate(plain, modes), bits, Part::Multiplexers)
        .scaled(term.shift, term.negative)
}
