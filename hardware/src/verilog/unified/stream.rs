//! The ports through which a line passes from one module to the next.

use crate::verilog::module::Module;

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

pub const MODE: [(&str, u32); 1] = [("mode", 3)];

/// Returns an expression for the number of a block's last line.
pub fn last_line(mode: &str) -> String {
    format!("{{&{mode}[1:0], {mode}[1], |{mode}[1:0], 2'b11}}")
}
