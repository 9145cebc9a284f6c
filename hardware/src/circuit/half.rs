//! Builds a half: the circuit for one 1-D pass of every mode, with the scaling and rounding before
//! and after it.

use super::activity::Activity;
use super::nesting::{Strides, contains};
use super::netlist::{Modes, Netlist, Node, Operation, Part, SECOND_PASS, Section, Value};
use super::pointwise::{self, Pending};
use sklt_graph::{Axis, Direction, FlowGraph, LOW_PASS_BITS, Range, Stage, Step, Term, Wires};

/// The part of one transform's datapath that lies in one half, with the modes that select it.
#[derive(Clone, Copy)]
pub struct HalfPath<'a> {
    pub modes: Modes,
    /// The range of the values that enter the stages in `before`.
    pub input: Range,
    /// Whether the input is first downsampled, as in a low-pass transform. Two lines of twice the
    /// length then enter, and the sums of their 2×2 groups form one line.
    pub sums_groups: bool,
    pub before: &'a [Stage],
    pub axis: Axis,
    pub graph: &'a FlowGraph,
    pub wires: Wires,
    pub after: &'a [Stage],
    /// The number of a block's lines that pass through the graph.
    pub lines: usize,
    /// The number of outputs of the graph that are used, counted from the first.
    pub kept: usize,
}

impl HalfPath<'_> {
    fn input_lanes(&self) -> usize {
        self.graph.size << u32::from(self.sums_groups)
    }

    fn lane_bits(&self) -> u32 {
        self.input.bits() - if self.sums_groups { LOW_PASS_BITS } else { 0 }
    }
}

pub struct Half {
    pub nodes: Vec<Node>,
    /// For each output lane, the term that carries the result, and the width of the result in bits.
    pub outputs: Vec<(Term, u32)>,
    /// The width of one input lane, in bits.
    pub input_bits: u32,
    /// The range of the results of each `HalfPath`.
    pub ranges: Vec<Range>,
    /// For each graph that is built, the sizes of the transforms that share it, the largest first.
    pub groups: Vec<Vec<usize>>,
    /// The modes of each `HalfPath`, and the number of lines that it gives for a block.
    pub lines: Vec<(Modes, usize)>,
    /// The modes of the low-pass transforms. These sum 2×2 groups of samples, so two lines enter
    /// the half for each line that leaves it.
    pub low_pass_modes: Modes,
}

struct Builder<'a> {
    netlist: Netlist,
    paths: &'a [HalfPath<'a>],
    /// For each path and each lane, the wire at the end of what has been built so far.
    values: Vec<Vec<Value>>,
    factor_bits: u32,
}

impl Half {
    /// Builds the half that serves all `paths`, which must be sorted by falling size of their
    /// graphs. `factor_bits` is the widest factor that one multiplier may have.
    pub fn new(paths: &[HalfPath], direction: Direction, factor_bits: u32) -> Self {
        let mut netlist = Netlist::default();
        for lane in 0..paths.iter().map(HalfPath::input_lanes).max().unwrap_or(0) {
            let bits = paths
                .iter()
                .filter(|path| lane < path.input_lanes())
                .map(HalfPath::lane_bits)
                .max();
            netlist.push(Operation::Input(lane), bits.unwrap_or(1), Part::Passes);
        }
        let low_pass_modes =
            paths.iter().filter(|path| path.sums_groups).fold(0, |modes, path| modes | path.modes);
        let low_pass = paths.iter().find(|path| path.sums_groups);
        let sums =
            low_pass.map(|path| group_sums(&mut netlist, path, low_pass_modes)).unwrap_or_default();
        let inputs = |path: &HalfPath| {
            let term = |lane: usize| if path.sums_groups { sums[lane] } else { Term::of(lane) };
            (0..path.graph.size).map(|lane| Value { term: term(lane), range: path.input }).collect()
        };
        let mut builder =
            Builder { netlist, paths, values: paths.iter().map(inputs).collect(), factor_bits };
        let mut groups: Vec<Vec<usize>> = Vec::new();
        for (index, path) in paths.iter().enumerate() {
            let is_host = |group: &&mut Vec<usize>| {
                let host = &paths[group[0]];
                host.wires == path.wires && contains(host.graph, path.graph, direction)
            };
            match groups.iter_mut().find(is_host) {
                Some(group) => group.push(index),
                None => groups.push(vec![index]),
            }
        }
        builder.pointwise(|path| path.before);
        groups.iter().enumerate().for_each(|(index, group)| builder.pass(index, group, direction));
        builder.netlist.section = Section::After;
        builder.pointwise(|path| path.after);

        let Builder { mut netlist, values, .. } = builder;
        let output = |lane: usize| {
            let choice = |(path, values): (&HalfPath, &Vec<Value>)| {
                Some((path.modes, Some(*values.get(lane)?)))
            };
            let mut choices = Vec::from_iter(paths.iter().zip(&values).filter_map(choice));
            choices.extend(choices.is_empty().then_some((Modes::MAX, None)));
            let value = netlist.select(&choices);
            (value.term, value.range.bits())
        };
        // The transposer needs lines whose length is a power of two, and at least the 4 words of
        // the smallest block.
        let lanes = paths
            .iter()
            .map(|path| path.kept.next_power_of_two().max(path.graph.size.min(4)))
            .max();
        let mut outputs = Vec::from_iter((0..lanes.unwrap_or(0)).map(output));
        let sizes = |group: &Vec<usize>| {
            let mut sizes = Vec::from_iter(group.iter().map(|&at| paths[at].graph.size));
            sizes.dedup();
            sizes
        };
        Self {
            nodes: netlist.without_dead_nodes(&mut outputs),
            outputs,
            input_bits: paths.iter().map(HalfPath::lane_bits).max().unwrap_or(1),
            ranges: values
                .iter()
                .map(|lanes| Range::hull(lanes.iter().map(|value| value.range)))
                .collect(),
            groups: groups.iter().map(sizes).collect(),
            lines: paths.iter().map(|path| (path.modes, path.lines)).collect(),
            low_pass_modes,
        }
    }

    pub fn input_lanes(&self) -> usize {
        self.nodes.iter().filter(|node| matches!(node.operation, Operation::Input(_))).count()
    }

    /// Whether the half computes both passes, as in a folded core. The mode signal then has a
    /// fourth bit, which selects the pass.
    pub fn is_shared(&self) -> bool {
        self.lines.iter().any(|(modes, _)| modes >> SECOND_PASS != 0)
    }

    pub fn has(&self, part: Part) -> bool {
        self.nodes.iter().any(|node| node.part == part)
    }
}

/// Builds the sums of 2×2 groups of samples for a low-pass transform. Each two neighbouring lanes
/// are added, and that sum is added to the same sum of the previous line, which a register holds.
fn group_sums(netlist: &mut Netlist, path: &HalfPath, modes: Modes) -> Vec<Term> {
    let (bits, add) =
        (path.lane_bits(), |a, b| Operation::Sum { step: Step(a, Some(b)), nearest: false });
    let sum = |lane: usize| {
        let pair =
            netlist.push(add(Term::of(2 * lane), Term::of(2 * lane + 1)), bits + 1, Part::Passes);
        let above = netlist.push(Operation::Previous(pair, modes), bits + 1, Part::Passes);
        netlist.push(add(pair, above), bits + 2, Part::Passes)
    };
    (0..path.graph.size).map(sum).collect()
}

impl<'a> Builder<'a> {
    /// Builds, lane by lane, the element-wise stages that `stages` selects from each path. These
    /// are the stages either before or after the 1-D transform.
    fn pointwise(&mut self, stages: impl Fn(&HalfPath<'a>) -> &'a [Stage]) {
        let half_down =
            self.paths.iter().map(|path| pointwise::longest_half_down(stages(path))).max();
        for lane in 0..self.paths[0].graph.size {
            let pending = |(path, values): (&HalfPath<'a>, &Vec<Value>)| {
                let (size, value) = (path.graph.size, *values.get(lane)?);
                let place = |line| {
                    if path.axis == Axis::Rows { line * size + lane } else { lane * size + line }
                };
                let lines = path.lines.next_power_of_two();
                let factors = |scales: &[i32]| (0..lines).map(|line| scales[place(line)]).collect();
                let actions = pointwise::actions(stages(path), half_down?, factors);
                Some(Pending { modes: path.modes, value, actions })
            };
            let mut pending: Vec<Pending> =
                self.paths.iter().zip(&self.values).filter_map(pending).collect();
            pointwise::finish(&mut self.netlist, &mut pending, self.factor_bits);
            let users = self.values.iter_mut().filter(|values| lane < values.len());
            users.zip(pending).for_each(|(values, done)| values[lane] = done.value);
        }
    }

    /// Builds the adders of the 1-D transform for a group of paths. The graph of the first path in
    /// `group` contains the graphs of the other paths, so only that graph is built, and it serves
    /// all of them.
    fn pass(&mut self, index: usize, group: &[usize], direction: Direction) {
        let HalfPath { graph, wires, .. } = self.paths[group[0]];
        let strides = |path: usize| Strides::of(graph.size, self.paths[path].graph.size, direction);
        let source = |path: usize, at: usize| {
            let stride = strides(path).inputs;
            self.values[path].get(at / stride).copied().filter(|_| at.is_multiple_of(stride))
        };
        let ranges = |&path: &usize| {
            let range = |at| source(path, at).map_or(Range(0, 0), |value| value.range);
            graph.ranges_of((0..graph.size).map(range).collect(), wires)
        };
        let ranges: Vec<_> = group.iter().map(ranges).collect();
        let users = Vec::from_iter(
            group.iter().map(|&path| (self.paths[path].modes, self.paths[path].graph.size)),
        );
        let group_modes = users.iter().fold(0, |modes, user| modes | user.0);
        let mut terms = Vec::new();
        self.netlist.section = Section::Pass { group: index, size: graph.size };
        for at in 0..graph.size {
            let choices = Vec::from_iter(
                group.iter().map(|&path| (self.paths[path].modes, source(path, at))),
            );
            let Value { mut term, range } = self.netlist.select(&choices);
            if term.shift < 0 || wires.nearest && term.shift > 0 {
                term = self.netlist.truncate(term, range.bits());
            }
            // The graph's inputs are gated to zero while another graph is in use, so that its
            // adders do not switch. If the input's multiplexer has zero among its choices, the
            // multiplexer already does that, and no gate is needed.
            if group.len() < self.paths.len() && choices.iter().all(|choice| choice.1.is_some()) {
                term = gated(&mut self.netlist, term, group_modes);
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
            let bits =
                Range::hull(ranges.iter().map(|path_ranges| path_ranges.values[value])).bits();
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
            let bits = Range::hull(ranges.iter().map(|path_ranges| path_ranges.outputs[at])).bits();
            self.netlist.push(sum(&terms, Step(term, None)), bits, Part::Passes)
        };
        let outputs: Vec<Term> = graph.outputs.iter().enumerate().map(output).collect();
        for &path in group {
            let inputs = self.values[path].iter().map(|value| value.range).collect();
            let ranges = self.paths[path].graph.ranges_of(inputs, wires).outputs;
            let kept_outputs = outputs
                .iter()
                .step_by(strides(path).outputs)
                .zip(ranges)
                .take(self.paths[path].kept);
            self.values[path] = kept_outputs.map(|(&term, range)| Value { term, range }).collect();
        }
    }
}

/// Returns a term that is zero outside `modes`. The gate comes before the term's shift, so the zero
/// bits that a left shift adds need no gates.
fn gated(netlist: &mut Netlist, term: Term, modes: Modes) -> Term {
    let (plain, bits) = (Term::of(term.value), netlist.nodes[term.value].bits);
    netlist
        .push(Operation::Gate(plain, modes), bits, Part::Multiplexers)
        .scaled(term.shift, term.negative)
}
