//! The transposition memory: 32 banks of 32 words, which together hold one block.

use super::stream::{self, MODE};
use crate::verilog::module::Module;

/// Synthesis finds a RAM in this, and an ASIC flow can put its own in its place.
pub fn bank(name: &str, bits: u32) -> (String, String) {
    let about =
        "A RAM of 32 words, with one port that writes at the clock and one that reads at once.";
    let (mut module, top) = (Module::new(name.to_owned(), about), bits - 1);
    for port in [
        "clk",
        "writes",
        "[4:0] write_address",
        &format!("[{top}:0] written"),
        "[4:0] read_address",
    ] {
        module.port(format!("input wire {port}"));
    }
    module.port(format!("output wire [{top}:0] read"));
    module.line(format_args!(
        "reg [{top}:0] words [0:31];
always @(posedge clk) if (writes) words[write_address] <= written;
assign read = words[read_address];"
    ));
    module.finish()
}

pub fn transposer(name: &str, bank: &str, bits: u32) -> (String, String) {
    let about = "Takes a block's lines, and gives its crossing lines. Word k of line l is in bank k ^ l, so a line
of either kind touches each bank once. A new line takes the place of the crossing line of its number.";
    let mut module = Module::new(name.to_owned(), about);
    stream::ports(&mut module, &MODE, [bits; 2]);
    let [last_taken, last_given] = ["in_mode", "held_mode"].map(stream::last_line);
    module.line(format_args!(
        "localparam BITS = {bits};

// Moves word k to place k ^ number.
function [32*BITS-1:0] exchanged(input [32*BITS-1:0] words, input [4:0] number);
  begin
    exchanged = words;
{}  end
endfunction

reg [4:0] taken, given;
reg holds, skewed, valid;
reg [2:0] held_mode, mode;
reg [32*BITS-1:0] line;
wire gives = holds && (!valid || out_ready);
wire completes = taken == {last_taken};
wire empties = given == {last_given};
// A block's last line waits until the block before it has left.
assign in_ready = !holds || (completes ? gives && empties : taken < given || taken == given && gives);
wire takes = in_valid && in_ready;
wire [32*BITS-1:0] written = exchanged(in_line, taken);
wire [32*BITS-1:0] read;

genvar k;
generate
  for (k = 0; k < 32; k = k + 1) begin : banks
    wire [4:0] skew = skewed ? k : 5'd0;
    {bank} bank (
      .clk(clk), .writes(takes), .write_address(taken ^ skew), .written(written[k*BITS +: BITS]),
      .read_address(given ^ skew), .read(read[k*BITS +: BITS])
    );
  end
endgenerate

always @(posedge clk) begin
  if (gives) begin
    line <= exchanged(read, given);
    mode <= held_mode;
    given <= empties ? 5'd0 : given + 5'd1;
    if (empties) holds <= 0;
  end
  if (takes) taken <= completes ? 5'd0 : taken + 5'd1;
  if (takes && completes) {{holds, skewed, held_mode}} <= {{1'b1, !skewed, in_mode}};
  valid <= gives || valid && !out_ready;
  if (rst) {{taken, given, holds, skewed, valid}} <= 0;
end

assign {{out_valid, out_mode, out_line}} = {{valid, mode, line}};",
        (0..5).map(|level| exchange(level, bits)).collect::<String>()
    ));
    module.finish()
}

/// Swaps neighbouring groups of 2^`level` words.
fn exchange(level: u32, bits: u32) -> String {
    let group = bits << level;
    let groups =
        (0..32 >> level).rev().map(|at| format!("exchanged[{} +: {group}]", (at ^ 1) * group));
    format!("    if (number[{level}]) exchanged = {{{}}};\n", Vec::from_iter(groups).join(", "))
}
