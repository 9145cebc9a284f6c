//! The transposition memory, which takes a block's lines and gives its crossing lines.
//!
//! It holds one block in `WORDS` banks. Word k of line l goes to bank k ^ l, so a line of either
//! kind touches each bank once. A new line takes the place of the crossing line of its number,
//! which has just left. So the addresses are skewed for every other block, and blocks can follow
//! each other without a gap.

use super::module::Module;

pub const ABOUT: &str = "Takes a block's lines, and gives its crossing lines. Word k of line l is in bank k ^ l, so a line
of either kind touches each bank once. A new line takes the place of the crossing line of its number.";

/// The inside of a bank, whose last bit and last address are given as expressions.
pub fn ram(last_bit: &str, last_address: &str) -> String {
    format!(
        "reg [{last_bit}:0] words [0:{last_address}];
always @(posedge clk) if (writes) words[write_address] <= written;
assign read = words[read_address];"
    )
}

/// Writes the constants and the counters. The module has declared `WORDS` and `BITS`.
pub fn state(module: &mut Module) {
    module.line(
        "localparam LINE = WORDS * BITS, LEVELS = $clog2(WORDS);

// Each level has a mask of the words whose number lacks that level's bit.
function [LEVELS*LINE-1:0] masks(input integer levels);
  integer at;
  for (at = 0; at < levels * WORDS; at = at + 1)
    masks[at*BITS +: BITS] = {BITS{((at % WORDS) >> (at / WORDS)) % 2 == 0}};
endfunction
localparam [LEVELS*LINE-1:0] MASKS = masks(LEVELS);

// This moves word k to place k ^ number.
function [LINE-1:0] exchanged(input [LINE-1:0] given_words, input [LEVELS-1:0] number, input [LEVELS*LINE-1:0] lower);
  integer level;
  begin
    exchanged = given_words;
    for (level = 0; level < LEVELS; level = level + 1)
      if (number[level])
        exchanged = (exchanged & lower[level*LINE +: LINE]) << (BITS << level)
          | exchanged >> (BITS << level) & lower[level*LINE +: LINE];
  end
endfunction

reg [LEVELS-1:0] taken, given;
reg holds, skewed, valid;
reg [LINE-1:0] line;",
    );
}

/// Writes the banks, each of which has the text `bank`, and what happens at a clock. The module has
/// declared when it `takes` and `gives` a line, and whether that `completes` or `empties` a block.
pub fn memory(module: &mut Module, bank: &str, out_ready: &str) {
    module.line(format_args!(
        "wire [LINE-1:0] scattered = exchanged(in_line, taken, MASKS);
wire [LINE-1:0] gathered;

genvar k;
generate
  for (k = 0; k < WORDS; k = k + 1) begin : banks
    wire [LEVELS-1:0] skew = skewed ? k : 0;
    wire [LEVELS-1:0] write_address = taken ^ skew, read_address = given ^ skew;
    wire writes = takes;
    wire [BITS-1:0] written = scattered[k*BITS +: BITS];
    wire [BITS-1:0] read;
    {}
    assign gathered[k*BITS +: BITS] = read;
  end
endgenerate

always @(posedge clk) begin
  if (gives) begin
    line <= exchanged(gathered, given, MASKS);
    given <= empties ? 0 : given + 1;
    if (empties) holds <= 0;
  end
  if (takes) taken <= completes ? 0 : taken + 1;
  if (takes && completes) {{holds, skewed}} <= {{1'b1, !skewed}};
  valid <= gives || valid && !{out_ready};
  if (rst) {{taken, given, holds, skewed, valid}} <= 0;
end

assign {{out_valid, out_line}} = {{valid, line}};",
        bank.replace('\n', "\n    ")
    ));
}
