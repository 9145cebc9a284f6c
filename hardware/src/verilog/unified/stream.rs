//! The ports through which a line passes from one module to the next.

use crate::circuit::Modes;
use crate::verilog::formula::is_in;
use crate::verilog::module::Module;
use std::collections::BTreeMap;

/// The bits of a whole line, on the way into a module and on the way out.
#[derive(Clone, Copy)]
pub struct Lines {
    pub given: u32,
    pub made: u32,
}

/// Declares the ports of a module that takes and gives lines. `modes` are the names and widths of
/// the signals that go along with a line.
pub fn ports(module: &mut Module, modes: &[(&str, u32)], lines: Lines) {
    module.port("input wire clk");
    module.port("input wire rst");
    for (side, along, against, bits) in
        [("in", "input", "output", lines.given), ("out", "output", "input", lines.made)]
    {
        module.port(format!("{along} wire {side}_valid"));
        module.port(format!("{against} wire {side}_ready"));
        for &(name, bits) in modes.iter().chain(&[("line", bits)]) {
            let width = if bits > 1 { format!("[{}:0] ", bits - 1) } else { String::new() };
            module.port(format!("{along} wire {width}{side}_{name}"));
        }
    }
}

/// Returns an expression of `bits` for the number of a block's last line, from each mode's count of lines.
pub fn last_line(
    mode: &str,
    mode_bits: u32,
    lines: impl Iterator<Item = (Modes, usize)>,
    bits: u32,
) -> String {
    let mut by_count: BTreeMap<usize, Modes> = BTreeMap::new();
    lines.for_each(|(modes, count)| *by_count.entry(count).or_default() |= modes);
    let last = |count: usize| format!("{bits}'d{}", count - 1);
    let most = by_count.pop_last().map_or(1, |(count, _)| count);
    let choices = by_count
        .iter()
        .map(|(&count, &modes)| format!("{} ? {} : ", is_in(mode, mode_bits, modes), last(count)));
    format!("({}{})", String::from_iter(choices), last(most))
}
