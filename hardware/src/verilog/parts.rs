//! What a core needs besides its passes: scales, rounding and the transposition buffer.

use super::formula;
use super::module::{Module, Signal};
use sklt_graph::{Axis, Range, Stage};

/// Multiplies each line of a block, which comes along `axis`, by its part of `scales`.
pub fn scale(name: String, scales: &[i32], axis: Axis, input: Range, output: Range) -> Module {
    let size = scales.len().isqrt();
    let about = "One scale for each coefficient.";
    let (mut module, index_bits) = (Module::new(name, about), size.ilog2());
    let inputs = Signal::row("x", size, input.bits());
    module.port(format!("input wire [{}:0] line", index_bits - 1));
    module.ports("input", &inputs);
    module.ports("output", &Signal::row("y", size, output.bits()));
    module.ignore("line");
    // Signed operands of their own widths let a product fit one DSP block.
    let bits = Range(0, scales.iter().copied().max().unwrap_or(1).into()).bits();
    for (lane, input) in inputs.iter().enumerate() {
        let of_line = |line: usize| {
            scales[if axis == Axis::Rows { line * size + lane } else { lane * size + line }]
        };
        let others = (1..size).filter(|&line| of_line(line) != of_line(0));
        let choices: String = others
            .map(|line| format!("line == {index_bits}'d{line} ? {bits}'d{} :\n    ", of_line(line)))
            .collect();
        module.wire(format!("factor{lane}"), bits, format_args!("{choices}{bits}'d{}", of_line(0)));
        module.line(format_args!("assign y{lane} = {} * factor{lane};", input.name));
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
            Stage::Clip if value.bits > 16 => ("clipped", formula::clipped(&mut module, &value, 0)),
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
        "Takes a block's N lines, and gives its N crossing lines in the next N clocks.\nOne array shifts down for one block and across for the next, so blocks may follow each other without a gap.",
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
        "// The places that hold a line of the block that is coming in, and of the one that is leaving.
reg [N-1:0] filled, leaving;
reg was_across;
wire is_full = &filled;
wire across = was_across ^ is_full;
wire [N-1:0] coming = is_full ? {N{1'b0}} : filled;
wire [N-1:0] going = is_full ? {N{1'b1}} : leaving;
// A line that comes in moves on until it meets the one before it.
wire [N-1:0] settled;
// The last row and the last column are the input.
wire [BITS-1:0] words [0:N*(N+2)-1];

genvar y, x;
generate
  for (y = 0; y < N; y = y + 1) begin : rows
    assign settled[y] = &coming[y:0];
    assign words[y*(N+1) + N] = in_line[y*BITS +: BITS];
    assign words[N*(N+1) + y] = in_line[y*BITS +: BITS];
    always @(posedge clk) out_line[y*BITS +: BITS] <= across ? words[y*(N+1)] : words[y];
    for (x = 0; x < N; x = x + 1) begin : columns
      reg [BITS-1:0] word;
      assign words[y*(N+1) + x] = word;
      always @(posedge clk)
        if (!(across ? settled[x] : settled[y]))
          word <= across ? words[y*(N+1) + x + 1] : words[(y+1)*(N+1) + x];
    end
  end
endgenerate

always @(posedge clk) begin
  out_valid <= !rst && going[0];
  leaving <= rst ? {N{1'b0}} : going >> 1;
  filled <= rst ? {N{1'b0}} : settled | {in_valid, coming[N-1:1] & ~settled[N-1:1]};
  was_across <= !rst && across;
end",
    );
    module
}
