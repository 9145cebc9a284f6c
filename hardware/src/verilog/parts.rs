//! What a core needs besides its passes: scales, rounding and the transposition buffer.

use super::module::{Module, Signal};
use sklt_graph::{Axis, Range, Stage};

/// Multiplies each line of a block, which comes along `axis`, by its part of `scales`.
pub fn scale(name: String, scales: &[i32], axis: Axis, input: Range, output: Range) -> Module {
    let size = scales.len().isqrt();
    let about = "One scale for each coefficient. A codec folds these into its quantiser, so they are counted apart.";
    let (mut module, index_bits) = (Module::new(name, about), size.ilog2());
    let inputs = Signal::row("x", size, input.bits());
    module.port(format!("input wire [{}:0] line", index_bits - 1));
    module.ports("input", &inputs);
    module.ports("output", &Signal::row("y", size, output.bits()));
    module.ignore("line");
    let bits = output.bits();
    for (lane, input) in inputs.iter().enumerate() {
        let of_line = |line: usize| {
            scales[if axis == Axis::Rows { line * size + lane } else { lane * size + line }]
        };
        let others = (1..size).filter(|&line| of_line(line) != of_line(0));
        let choices: String = others
            .map(|line| format!("line == {index_bits}'d{line} ? {bits}'d{} :\n    ", of_line(line)))
            .collect();
        module.wire(format!("factor{lane}"), bits, format_args!("{choices}{bits}'d{}", of_line(0)));
        let input = module.sized(input, 0, bits);
        module.line(format_args!("assign y{lane} = {input} * factor{lane};"));
    }
    module
}

/// Stages that work on each value alone. `ranges` has one more entry than `stages`.
pub fn rounding(name: String, stages: &[Stage], ranges: &[Range], output_bits: u32) -> Module {
    let mut module = Module::new(name, "Shifts, rounds and limits one value.");
    let mut value = Signal::new("x", ranges[0].bits());
    module.ports("input", std::slice::from_ref(&value));
    module.ports("output", &[Signal::new("y", output_bits)]);
    for (stage, range) in stages.iter().zip(&ranges[1..]) {
        let bits = range.bits();
        let (name, formula) = match *stage {
            Stage::Add(offset) => {
                ("offset", format!("{} + {bits}'d{offset}", module.sized(&value, 0, bits)))
            }
            Stage::Shift(shift) => ("shifted", module.sized(&value, shift, bits)),
            Stage::Wrap(width) if value.bits > width => {
                (if width == 32 { "word" } else { "wrapped" }, module.sized(&value, 0, bits))
            }
            Stage::Clip if value.bits > 16 => {
                let (top, sign) =
                    (format!("{}[{}:15]", value.name, value.bits - 1), value.bit(u32::MAX));
                (
                    "clipped",
                    format!(
                        "&{top} || !(|{top}) ? {} : {sign} ? 16'h8000 : 16'h7fff",
                        module.sized(&value, 0, 16)
                    ),
                )
            }
            _ => continue,
        };
        value = module.wire(name, if *stage == Stage::Clip { 16 } else { bits }, formula);
    }
    let result = module.sized(&value, 0, output_bits);
    module.line(format_args!("assign y = {result};"));
    module
}

/// Takes N lines, and gives their N crossing lines in the next N clocks, while it takes more.
pub fn transposer(name: String) -> Module {
    let mut module = Module::new(
        format!("{name} #(parameter N = 4, parameter BITS = 16)"),
        "Takes a block's N lines, and gives its N crossing lines in the next N clocks.\nThere are two banks, so blocks may follow each other without a gap.",
    );
    for port in [
        "input wire clk",
        "input wire rst",
        "input wire in_valid",
        "input wire [N*BITS-1:0] in_line",
        "output reg out_valid",
        "output reg [N*BITS-1:0] out_line",
    ] {
        module.port(port);
    }
    module.line(
        "localparam TOP = $clog2(N);
reg [N*BITS-1:0] banks [0:2*N-1];
// The top bit of each count is the bank.
reg [TOP:0] taken, given;
reg [N*BITS-1:0] crossing;
integer lane;

/* verilator lint_off BLKSEQ */
always @(posedge clk) begin
  if (in_valid) banks[taken] <= in_line;
  for (lane = 0; lane < N; lane = lane + 1)
    crossing[lane*BITS +: BITS] = banks[{given[TOP], lane[TOP-1:0]}][given[TOP-1:0]*BITS +: BITS];
  out_line <= crossing;
  out_valid <= !rst && taken[TOP] != given[TOP];
  if (rst) begin
    taken <= 0;
    given <= 0;
  end else begin
    if (in_valid) taken <= taken + 1;
    if (taken[TOP] != given[TOP]) given <= given + 1;
  end
end
/* verilator lint_on BLKSEQ */",
    );
    module
}
