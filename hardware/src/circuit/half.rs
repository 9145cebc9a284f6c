//! One pass of every mode, with the stages before and after it.

use super::nesting::{Strides, contains};
use super::netlist::{Modes, Netlist, Node, Operation, Part, Value};
use super::pointwise::{self, Pending};
use sklt_graph::{Axis, Direction, FlowGraph, Range, Stage, Step, Term, Wires};

/// What some modes do in one half.
pub struct Way<'a> {
    pub modes: Modes,
    pub input: Range,
    pub before: &'a [Stage],
    pub axis: Axis,
    pub graph: &'a FlowGraph,
    pub wires: Wires,
    pub after: &'a [Stage],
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
}

struct Builder<'a> {
    netlist: Netlist,
    ways: &'a [Way<'a>],
    /// The wire that each way has in each lane so far.
    values: Vec<Vec<Value>>,
    factor_bits: u32,
}

impl Half {
    /// The ways come by falling size.
    pub fn new(ways: &[Way], direction: Direction, factor_bits: u32) -> Self {
        let (mut netlist, lanes) = (Netlist::default(), ways[0].graph.size);
        for lane in 0..lanes {
            let users = ways.iter().filter(|way| lane < way.graph.size);
            let bits = Range::hull(users.map(|way| way.input)).bits();
            netlist.push(Operation::Input(lane), bits, Part::Passes);
        }
        let inputs = |way: &Way| {
            (0..way.graph.size)
                .map(|lane| Value { term: Term::of(lane), range: way.input })
                .collect()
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
        groups.iter().for_each(|group| builder.pass(group, direction));
        builder.pointwise(|way| way.after);

        let Builder { mut netlist, values, .. } = builder;
        let output = |lane: usize| {
            let own =
                |(way, values): (&Way, &Vec<Value>)| Some((way.modes, Some(*values.get(lane)?)));
            let value = netlist.select(&Vec::from_iter(ways.iter().zip(&values).filter_map(own)));
            (value.term, value.range.bits())
        };
        Self {
            outputs: (0..lanes).map(output).collect(),
            nodes: netlist.0,
            input_bits: Range::hull(ways.iter().map(|way| way.input)).bits(),
            ranges: values
                .iter()
                .map(|own| Range::hull(own.iter().map(|value| value.range)))
                .collect(),
            groups: groups
                .iter()
                .map(|group| group.iter().map(|&at| ways[at].graph.size).collect())
                .collect(),
        }
    }

    pub fn input_lanes(&self) -> usize {
        self.nodes.iter().filter(|node| matches!(node.operation, Operation::Input(_))).count()
    }

    pub fn has(&self, part: Part) -> bool {
        self.nodes.iter().any(|node| node.part == part)
    }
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
                let factors = |scales: &[i32]| (0..size).map(|line| scales[place(line)]).collect();
                let actions = pointwise::actions(stages(way), half_down?, factors);
                Some(Pending { modes: way.modes, value, actions })
            };
            let mut pending: Vec<Pending> =
                self.ways.iter().zip(&self.values).filter_map(pending).collect();
            pointwise::finish(&mut self.netlist, &mut pending, self.factor_bits);
            self.values
                .iter_mut()
                .zip(pending)
                .for_each(|(values, done)| values[lane] = done.value);
        }
    }

    /// Builds the graph of the group's first way, which serves the others too.
    fn pass(&mut self, group: &[usize], direction: Direction) {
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
        let mut terms = Vec::new();
        for at in 0..graph.size {
            let choices =
                Vec::from_iter(group.iter().map(|&way| (self.ways[way].modes, source(way, at))));
            let Value { term, range } = self.netlist.select(&choices);
            terms.push(if term.shift < 0 || wires.nearest && term.shift > 0 {
                self.netlist.cut(term, range.bits())
            } else {
                term
            });
        }
        let placed =
            |terms: &[Term], term: Term| terms[term.value].scaled(term.shift, term.negative);
        let sum = |terms: &[Term], Step(first, second): Step| Operation::Sum {
            step: Step(placed(terms, first), second.map(|term| placed(terms, term))),
            nearest: wires.nearest,
        };
        for (value, &step) in (graph.size..).zip(&graph.steps) {
            let bits = Range::hull(ranges.iter().map(|own| own.values[value])).bits();
            terms.push(self.netlist.push(sum(&terms, step), bits, Part::Passes));
        }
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
            let own = outputs.iter().step_by(strides(way).outputs).zip(ranges);
            self.values[way] = own.map(|(&term, range)| Value { term, range }).collect();
        }
    }
}
