//! The transposition memory, which takes a block's lines and gives its crossing lines.
//!
//! It holds a square of `WORDS` lines in `WORDS` banks. Word k of line l goes to bank k ^ l, so a
//! line of either kind touches each bank once. A new line takes the place of the crossing line of
//! its number, which has just left. So the addresses are skewed for every other block, and blocks
//! can follow each other without a gap. A pruned block has more lines than words in a line. It
//! fills several such squares, one after the other, and a crossing line reads them all at once.

use super::module::Module;
use crate::circuit::Ram;

pub const ABOUT: &str = "Takes a block's lines, and gives its crossing lines. Word k of line l is in bank k ^ l, so a line
of either kind touches each bank once. A new line takes the place of the crossing line of its number.";

/// Returns the inside of a bank, whose last bit and last address are given as expressions.
pub fn bank_body(ram: Ram, last_bit: &str, last_address: &str) -> String {
    let words = format!(
        "reg [{last_bit}:0] words [0:{last_address}];
always @(posedge clk) if (writes) words[write_address] <= written;"
    );
    match ram {
        Ram::Asynchronous => format!("{words}\nassign read = words[read_address];"),
        Ram::Synchronous => format!(
            "(* no_rw_check *)
{words}
reg [{last_bit}:0] fetched;
assign read = fetched;
always @(posedge clk) begin
  if (reads) fetched <= words[read_address];
`ifndef SYNTHESIS
  // An SRAM's output may be undefined after a clock without a read, or with a write to the same address.
  if (!reads || writes && write_address == read_address) fetched <= {{({last_bit}+1){{1'bx}}}};
`endif
end"
        ),
    }
}

/// Writes the constants and the counters. The module has declared `WORDS`, `SQUARES` and `BITS`.
pub fn state(module: &mut Module) {
    module.line(
        "localparam LINE = WORDS * BITS, LEVELS = $clog2(WORDS), COUNT = $clog2(WORDS * SQUARES);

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

reg [COUNT-1:0] taken, given;
reg holds, skewed, valid;
reg [SQUARES*LINE-1:0] line;",
    );
}

/// Writes the banks, each of which has the text `bank`, and what happens at a clock.
///
/// The module has declared when it `takes` a line and when it `gives` one from the banks, and whether
/// that `completes` or `empties` a block. Line number `arrived` `moves` from the banks to the output.
/// `read_line` is an expression for the number of the line that the banks read.
pub fn memory(module: &mut Module, bank: &str, read_line: &str, out_ready: &str) {
    module.line(format_args!(
        "wire [LINE-1:0] scattered = exchanged(in_line, taken[LEVELS-1:0], MASKS);
wire [SQUARES*LINE-1:0] gathered;

genvar k;
generate
  for (k = 0; k < SQUARES * WORDS; k = k + 1) begin : banks
    localparam [31:0] NUMBER = k;
    wire [LEVELS-1:0] skew = skewed ? NUMBER[LEVELS-1:0] : 0;
    wire [LEVELS-1:0] write_address = taken[LEVELS-1:0] ^ skew, read_address = {read_line} ^ skew;
    wire writes = takes && (taken ^ NUMBER[COUNT-1:0]) >> LEVELS == 0;
    wire [BITS-1:0] written = scattered[k % WORDS * BITS +: BITS];
    wire [BITS-1:0] read;
    {}
    assign gathered[k*BITS +: BITS] = read;
  end
endgenerate

integer square;
always @(posedge clk) begin
  if (moves)
    for (square = 0; square < SQUARES; square = square + 1)
      line[square*LINE +: LINE] <= exchanged(gathered[square*LINE +: LINE], arrived, MASKS);
  if (gives) given <= empties ? 0 : given + 1;
  if (gives && empties) holds <= 0;
  if (takes) taken <= completes ? 0 : taken + 1;
  if (takes && completes) {{holds, skewed}} <= {{1'b1, !skewed}};
  valid <= moves || valid && !{out_ready};
  if (rst) {{taken, given, holds, skewed, valid}} <= 0;
end

assign {{out_valid, out_line}} = {{valid, line}};",
        bank.replace('\n', "\n    ")
    ));
}
