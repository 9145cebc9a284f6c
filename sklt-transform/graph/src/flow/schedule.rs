//! Orders a graph's steps for a CPU with 16 vector registers.
//!
//! A 32-point graph has far more values than the CPU has registers, and the compiler keeps roughly
//! the order that it is given. So `greedy` builds many orders by list scheduling, each with its own
//! seeded weights for freeing registers and for hiding latency. `cycles` then runs each order on a
//! small model of an out-of-order core that spills to the stack, and the fastest order is taken.

use super::program::FlowGraph;

/// The number of vector registers that can hold values of the graph. The sixteenth register stays
/// free for a shifted operand or a constant.
const REGISTERS: usize = 15;
/// The kernels transpose a block while they load it, which yields this many inputs at once.
pub const GROUP: usize = 8;
const TRIES: u64 = 120;
/// The modelled CPU issues this many vector instructions per cycle.
const ISSUE_WIDTH: f64 = 3.0;
/// The size of the out-of-order window: at most this many instructions wait for their operands.
const WINDOW: usize = 48;
/// The kernels do a rounding right shift with a multiplication, whose latency is this many cycles.
const SHIFT_LATENCY: f64 = 3.0;
/// A load from the first-level cache takes this many cycles.
const LOAD_LATENCY: f64 = 8.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// Loads the group of inputs with this number.
    Load(usize),
    /// Computes the value with this number.
    Compute(usize),
    /// Stores the output with this number, which then needs no register.
    Store(usize),
}

/// Builds `TRIES` orders with different seeds, and returns the one that takes the fewest cycles on
/// the modelled CPU.
pub fn schedule(program: &FlowGraph) -> Vec<Action> {
    (0..TRIES)
        .map(|seed| greedy(program, seed))
        .min_by_key(|actions| cycles(program, actions) as usize)
        .unwrap_or_default()
}

fn reads(program: &FlowGraph, action: Action) -> Vec<usize> {
    match action {
        Action::Load(_) => Vec::new(),
        Action::Compute(value) => {
            program.steps[value - program.size].terms().map(|term| term.value).collect()
        }
        Action::Store(output) => vec![program.outputs[output].value],
    }
}

fn writes(program: &FlowGraph, action: Action) -> std::ops::Range<usize> {
    match action {
        Action::Load(group) => group * GROUP..((group + 1) * GROUP).min(program.size),
        Action::Compute(value) => value..value + 1,
        Action::Store(_) => 0..0,
    }
}

/// Returns the number of instructions that an action takes, and its latency in cycles.
fn work(program: &FlowGraph, action: Action) -> (usize, f64) {
    match action {
        Action::Load(_) => (4 * GROUP, LOAD_LATENCY),
        Action::Store(_) => (2, 1.0),
        Action::Compute(value) => {
            let shifts = || program.steps[value - program.size].terms().map(|term| term.shift);
            let latency = |shift: i32| if shift < 0 { SHIFT_LATENCY } else { f64::from(shift > 0) };
            (
                1 + shifts().filter(|&shift| shift != 0).count(),
                1.0 + shifts().map(latency).fold(0.0, f64::max),
            )
        }
    }
}

/// Builds one order by list scheduling. Among the steps whose operands have been computed, it
/// prefers one that frees registers, reads recently used values and does not stall. `seed` sets the
/// weights of these aims. Inputs are loaded only when no step can run, and alternately from both
/// ends of the line, because the first butterflies pair input i with input N − 1 − i.
fn greedy(program: &FlowGraph, seed: u64) -> Vec<Action> {
    let (mut random, values) = (fastrand::Rng::with_seed(seed), program.size + program.steps.len());
    let (freeing_weight, noise_weight) = (1.0 + 30.0 * random.f64(), 12.0 * random.f64());
    let (stall_weight, mut ready_at, mut now) =
        (8.0 * random.f64().powi(2), vec![0f64; values], 0.0);
    let mut readers = vec![0; values];
    program.terms().for_each(|term| readers[term.value] += 1);
    let groups = program.size.div_ceil(GROUP);
    let mut loads =
        (0..groups).map(|at| Action::Load(if at % 2 == 0 { at / 2 } else { groups - 1 - at / 2 }));
    let (mut last_access, mut actions): (Vec<Option<usize>>, Vec<Action>) =
        (vec![None; values], Vec::new());
    loop {
        let mut rank = |value: usize| {
            let step = program.steps[value - program.size];
            let ages = step
                .terms()
                .map(|term| Some((actions.len() - last_access[term.value]?).min(40) as f64))
                .sum::<Option<f64>>()?;
            let freed = step.terms().filter(|term| readers[term.value] == 1).count() as f64;
            let stall = step.terms().map(|term| ready_at[term.value] - now).fold(0.0, f64::max);
            let rank =
                freeing_weight * freed - ages - stall_weight * stall + noise_weight * random.f64();
            Some((rank, Action::Compute(value)))
        };
        let best = (program.size..values)
            .filter(|&value| last_access[value].is_none())
            .filter_map(&mut rank)
            .max_by(|a, b| a.0.total_cmp(&b.0));
        let Some(action) = best.map(|best| best.1).or_else(|| loads.next()) else { return actions };
        let written = writes(program, action);
        let stores = (0..program.size)
            .filter(|&output| written.contains(&program.outputs[output].value))
            .map(Action::Store);
        for action in [action].into_iter().chain(stores) {
            reads(program, action).into_iter().for_each(|value| readers[value] -= 1);
            reads(program, action)
                .into_iter()
                .chain(writes(program, action))
                .for_each(|value| last_access[value] = Some(actions.len()));
            let start =
                reads(program, action).into_iter().map(|value| ready_at[value]).fold(now, f64::max);
            let (instructions, latency) = work(program, action);
            ready_at[writes(program, action)].fill(start + latency);
            now += instructions as f64 / ISSUE_WIDTH;
            actions.push(action);
        }
    }
}

/// Returns the cycles that the modelled CPU takes for this order. When it runs out of registers, it
/// spills the value whose next use is furthest away (Belady's rule).
fn cycles(program: &FlowGraph, actions: &[Action]) -> f64 {
    let mut uses = vec![Vec::new(); program.size + program.steps.len()];
    for (time, &action) in actions.iter().enumerate().rev() {
        reads(program, action).into_iter().for_each(|value| uses[value].push(time));
    }
    let (mut in_registers, mut ready_at) = (Vec::new(), vec![0f64; uses.len()]);
    let (mut now, mut waiting) = (0f64, Vec::new());
    for &action in actions {
        let ((mut instructions, latency), mut start) = (work(program, action), now);
        for value in reads(program, action) {
            uses[value].pop();
            if !in_registers.contains(&value) {
                in_registers.push(value);
                instructions += 1;
                ready_at[value] = now.max(ready_at[value]) + LOAD_LATENCY;
            }
            start = start.max(ready_at[value]);
        }
        ready_at[writes(program, action)].fill(start + latency);
        in_registers.extend(writes(program, action));
        in_registers.retain(|&value| !uses[value].is_empty());
        in_registers.sort_by_key(|&value| uses[value].last().copied());
        instructions += in_registers.len().saturating_sub(REGISTERS);
        in_registers.truncate(REGISTERS);
        // When the window is full, issue stalls until one of the waiting instructions has started.
        waiting.extend(std::iter::repeat_n(start, instructions));
        waiting.sort_by(|a, b| b.total_cmp(a));
        now = (now + instructions as f64 / ISSUE_WIDTH)
            .max(waiting.get(WINDOW).copied().unwrap_or(0.0));
        waiting.truncate(WINDOW);
    }
    now
}
