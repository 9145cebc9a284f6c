//! A flow graph in the form that the 16-bit interpreters run: one operation with varying constants.

use sklt_graph::{FlowGraph, Step, Term};

/// `stages` declines a graph with more steps than this, because running it in stages would be no faster.
const MOST_STAGED_STEPS: usize = 128;

/// `from[0] · factor + (from[1] >> right) · sign`.
pub struct Operands {
    pub from: [usize; 2],
    pub factor: i16,
    pub right: usize,
    /// It is 0 if there is no second operand.
    pub sign: i16,
}

impl Operands {
    /// `step` is one of a `prepared` graph, and `place` says where each value is.
    pub fn of(Step(first, second): Step, place: impl Fn(usize) -> usize) -> Self {
        let factor =
            |term: Term| (if term.negative { -1i32 } else { 1 } << term.shift.max(0)) as i16;
        let [whole, shifted] = match second {
            Some(second) if first.shift >= second.shift => [Some(first), Some(second)],
            None if first.shift >= 0 => [Some(first), None],
            other => [other, Some(first)],
        };
        Self {
            from: [whole, shifted].map(|term| place(term.unwrap_or(first).value)),
            factor: whole.map_or(0, factor),
            right: shifted.map_or(0, |term| -term.shift as usize),
            sign: shifted.map_or(0, factor),
        }
    }

    /// 2^(15 − `right`), for a product that rounds. It wraps to −2^15 if there is no shift.
    pub fn unit(&self) -> i16 {
        (1i32 << (15 - self.right)) as i16
    }

    /// The sign that also undoes the wrap of `unit`.
    pub fn sign_after_product(&self) -> i16 {
        if self.right == 0 { -self.sign } else { self.sign }
    }
}

/// The same graph with one shift to each side a step at most, plain outputs, and independent steps side by side.
pub fn prepared(graph: &FlowGraph) -> FlowGraph {
    let mut levels = vec![0; graph.size];
    for step in &graph.steps {
        levels.push(step.terms().map(|term| levels[term.value] + 1).max().unwrap_or(0));
    }
    let mut order = Vec::from_iter(graph.size..levels.len());
    order.sort_by_key(|&value| levels[value]);
    let (mut ready, mut places) = (FlowGraph::new(graph.size), Vec::from_iter(0..levels.len()));
    for value in order {
        let Step(first, second) = graph.steps[value - graph.size];
        let moved = |term: Term| Term { value: places[term.value], ..term };
        let (mut first, second) = (moved(first), second.map(moved));
        if second.is_some_and(|second| first.shift * second.shift > 0) {
            first = ready.push(Step(first, None));
        }
        places[value] = ready.push(Step(first, second)).value;
    }
    for (at, &term) in graph.outputs.iter().enumerate() {
        let term = Term { value: places[term.value], ..term };
        ready.outputs[at] =
            if term == Term::of(term.value) { term } else { ready.push(Step(term, None)) };
    }
    ready
}

/// The values that are there and still wanted, when those marked in `done` have been computed.
fn held(graph: &FlowGraph, done: &[bool]) -> Vec<usize> {
    let waiting = graph.steps.iter().zip(&done[graph.size..]).filter(|(_, done)| !**done);
    let read = waiting.flat_map(|(step, _)| step.terms()).chain(graph.outputs.iter().copied());
    let mut values = Vec::from_iter(read.map(|term| term.value).filter(|&value| done[value]));
    values.sort_unstable();
    values.dedup();
    values
}

/// The graph as stages that each make a line from the one before, if no stage needs more values than
/// a line has. Lifting steps and butterflies never do.
#[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
pub fn stages(graph: &FlowGraph) -> Option<Vec<Vec<Operands>>> {
    if graph.steps.len() > MOST_STAGED_STEPS {
        return None;
    }
    let graph = prepared(graph);
    let step = |value: usize| graph.steps[value - graph.size];
    let mut done = Vec::from_iter((0..graph.size + graph.steps.len()).map(|at| at < graph.size));
    let (mut line, mut stages) = (Vec::from_iter(0..graph.size), Vec::new());
    loop {
        let is_ready = |&value: &usize| !done[value] && step(value).terms().all(|t| done[t.value]);
        let ready = Vec::from_iter((0..done.len()).filter(is_ready));
        // A butterfly frees its inputs only if both halves run at once.
        for (at, &one) in ready.iter().enumerate() {
            for &other in &ready[at..] {
                let mut then = done.clone();
                (then[one], then[other]) = (true, true);
                if held(&graph, &then).len() <= graph.size {
                    done = then;
                }
            }
        }
        let is_last = !done.contains(&false);
        if !is_last && !ready.iter().any(|&value| done[value]) {
            return None;
        }
        let next = match is_last {
            true => graph.outputs.iter().map(|term| term.value).collect(),
            false => held(&graph, &done),
        };
        let place = |value: usize| line.iter().position(|&held| held == value);
        stages.push(Vec::from_iter(next.iter().map(|&value| {
            let step =
                if place(value).is_some() { Step(Term::of(value), None) } else { step(value) };
            Operands::of(step, |value| place(value).expect("a step that waits keeps its operands"))
        })));
        if is_last {
            return Some(stages);
        }
        line = next;
    }
}
