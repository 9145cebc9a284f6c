//! The transposer of a unified core, with its handshake, and its bank as a module of its own.

use super::stream::{self, Lines, MODE};
use crate::circuit::Core;
use crate::verilog::module::{File, Module};
use crate::verilog::transposer;

/// Synthesis finds a RAM in this, and an ASIC flow can put its own in its place.
pub fn bank(name: &str, core: &Core) -> File {
    let (words, top) = (core.banks(), core.word_bits() - 1);
    let about = format!(
        "A RAM of {words} words, with one port that writes at the clock and one that reads at once."
    );
    let (mut module, address) = (Module::new(name.to_owned(), about), words.ilog2() - 1);
    for port in [
        "clk",
        "writes",
        &format!("[{address}:0] write_address"),
        &format!("[{top}:0] written"),
        &format!("[{address}:0] read_address"),
    ] {
        module.port(format!("input wire {port}"));
    }
    module.port(format!("output wire [{top}:0] read"));
    module.line(transposer::ram(&top.to_string(), &(words - 1).to_string()));
    module.finish()
}

pub fn transposer(name: &str, bank: &str, core: &Core) -> File {
    let (words, bits) = (core.banks(), core.word_bits());
    let mut module = Module::new(name.to_owned(), transposer::ABOUT);
    stream::ports(
        &mut module,
        &MODE,
        Lines { given: words as u32 * bits, made: words as u32 * bits },
    );
    module.line(format_args!("localparam WORDS = {words}, BITS = {bits};"));
    transposer::state(&mut module);
    let [last_taken, last_given] = ["in_mode", "held_mode"].map(stream::last_line);
    module.line(format_args!(
        "reg [2:0] held_mode, mode;
wire gives = holds && (!valid || out_ready);
wire completes = taken == {last_taken};
wire empties = given == {last_given};
// A block's last line waits until the block before it has left.
assign in_ready = !holds || (completes ? gives && empties : taken < given || taken == given && gives);
wire takes = in_valid && in_ready;
always @(posedge clk) begin
  if (takes && completes) held_mode <= in_mode;
  if (gives) mode <= held_mode;
end
assign out_mode = mode;"
    ));
    let instance = format!(
        "{bank} bank (
  .clk(clk), .writes(writes), .write_address(write_address), .written(written),
  .read_address(read_address), .read(read)
);"
    );
    transposer::memory(&mut module, &instance, "out_ready");
    module.finish()
}
