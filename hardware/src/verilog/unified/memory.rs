//! The Verilog of the transposition memory in a unified core, which is a core that handles all
//! block sizes. This file adds the valid/ready handshake to the memory that `verilog::transposer`
//! describes, and writes the RAM bank as a separate module.

use super::stream::{self, Lines};
use crate::circuit::{Core, Ram};
use crate::verilog::module::{File, Module};
use crate::verilog::transposer;

/// Returns the module of one memory bank. It is written so that a synthesis tool infers a RAM from
/// it. The bank is a separate module, so that an ASIC flow can replace it with a RAM macro.
pub fn bank(name: &str, core: &Core) -> File {
    let (words, top, ram) = (core.output_lanes(), core.word_bits - 1, core.structure.ram);
    let reading = match ram {
        Ram::Asynchronous => "reads at once.",
        Ram::Synchronous => {
            "reads at the clock.\nThe word need only be valid for the one clock after the read. No clock reads the address that it writes."
        }
    };
    let about = format!(
        "A RAM of {words} words, with one port that writes at the clock and one that {reading}"
    );
    let (mut module, address) = (Module::new(name.to_owned(), about), words.ilog2() - 1);
    let ports =
        ["clk", "writes", &format!("[{address}:0] write_address"), &format!("[{top}:0] written")];
    let read_address = format!("[{address}:0] read_address");
    for port in ports
        .into_iter()
        .chain((ram == Ram::Synchronous).then_some("reads"))
        .chain([&*read_address])
    {
        module.port(format!("input wire {port}"));
    }
    module.port(format!("output wire [{top}:0] read"));
    module.line(transposer::bank_body(ram, &top.to_string(), &(words - 1).to_string()));
    module.finish()
}

/// The control logic for banks with an asynchronous read. A line is read (`gives`) and loaded into
/// the output register (`moves`) in the same clock.
///
/// `holds` says that the memory has a complete block that is not yet fully read. `taken` counts the
/// lines written of the incoming block, and `given` counts the lines read of the held block.
/// `completes` and `empties` say that the next write or the next read is the last of its block. A
/// new line overwrites the held block's line of the same number, so that line must have been read
/// before, or be read in the same clock.
const ASYNCHRONOUS: &str = "wire gives = holds && (!valid || out_ready), moves = gives;
wire [LEVELS-1:0] arrived = given[LEVELS-1:0];
wire [2:0] arrived_mode = held_mode;
// A block's last line waits until the block before it has left.
assign in_ready = !holds || (completes ? gives && empties : taken < given || taken == given && gives);";

/// The control logic for banks with a registered read. A line's address is presented in one clock
/// (`gives`), and the data is at the banks' outputs in the next (`has_arrived`). `arrived` is the
/// number of that line. The line `moves` into the output register once that register is free.
///
/// No line is accepted during a repeated read, because the write could otherwise overwrite the
/// stalled line, which `given` already counts as read.
const SYNCHRONOUS: &str = "reg has_arrived;
reg [LEVELS-1:0] arrived;
reg [2:0] arrived_mode;
wire moves = has_arrived && (!valid || out_ready);
wire gives = holds && (!has_arrived || moves);
// A RAM need not hold its output, so a line that is stalled is read again in every clock.
wire rereads = has_arrived && !moves;
wire [LEVELS-1:0] read_line = rereads ? arrived : given[LEVELS-1:0];
always @(posedge clk) begin
  has_arrived <= !rst && (gives || rereads);
  if (gives) {arrived, arrived_mode} <= {given[LEVELS-1:0], held_mode};
end
// A line is written only after the last read of the line that it replaces.
assign in_ready = !rereads && (!holds || !completes && taken < given);";

/// Returns the module of the transposer. `bank` is the name of the module that it instantiates for
/// each bank. The block's mode is stored with the block, and is output with each line.
pub fn transposer(name: &str, bank: &str, core: &Core) -> File {
    let (words, banks, bits) = (core.output_lanes(), core.banks(), core.word_bits);
    let mut module = Module::new(name.to_owned(), transposer::ABOUT);
    stream::ports(
        &mut module,
        &[("mode", 3)],
        Lines { given: words as u32 * bits, made: banks as u32 * bits },
    );
    module.line(format_args!(
        "localparam WORDS = {words}, SQUARES = {}, BITS = {bits};",
        banks / words
    ));
    transposer::state(&mut module);
    let last = |mode: &str, lines: fn(&sklt_graph::Datapath) -> usize| {
        stream::last_line(
            mode,
            3,
            core.transforms.iter().map(|transform| (transform.modes, lines(&transform.path))),
            banks.ilog2(),
        )
    };
    let (control, reads, read_line) = match core.structure.ram {
        Ram::Asynchronous => (ASYNCHRONOUS, "", "given[LEVELS-1:0]"),
        Ram::Synchronous => (SYNCHRONOUS, ".reads(gives || rereads), ", "read_line"),
    };
    module.line(format_args!(
        "reg [2:0] held_mode, mode;
wire completes = taken == {};
wire empties = given == {};
{control}
wire takes = in_valid && in_ready;
always @(posedge clk) begin
  if (takes && completes) held_mode <= in_mode;
  if (moves) mode <= arrived_mode;
end
assign out_mode = mode;",
        last("in_mode", |path| path.size),
        last("held_mode", |path| path.kept)
    ));
    let instance = format!(
        "{bank} bank (
  .clk(clk), .writes(writes), .write_address(write_address), .written(written),
  {reads}.read_address(read_address), .read(read)
);"
    );
    transposer::memory(&mut module, &instance, read_line, "out_ready");
    module.finish()
}
