//! The module of a whole unified core, which joins its halves and its transposer.

use super::stream::{self, Lines};
use crate::circuit::{Core, Ram};
use crate::verilog::module::{File, Module};
use sklt_graph::Axis;

fn about(core: &Core, bit_depth: u32) -> String {
    let mut text = format!(
        "The {} transform of {bit_depth}-bit video. A line passes at a clock with valid and ready. rst is synchronous.
size is 0 to {} for 4 to {} points, and intra marks intra luma. Both hold for all lines of a block.
A line's first value is in its lowest bits: {} bits each in in_line, and 16 in out_line. Values past the
block's size mean nothing. A block's first line leaves {} clocks after its last one came, at the earliest.",
        core.direction.name(),
        core.input_lanes().ilog2() - 2,
        core.input_lanes(),
        core.sample_bits(),
        core.latency()
    );
    for transform in &core.transforms {
        let axes = Vec::from_iter(
            transform
                .axes()
                .into_iter()
                .map(|axis| if axis == Axis::Rows { "rows" } else { "columns" }),
        );
        let blocks = match (transform.modes & 15 != 0, transform.modes > 15) {
            (true, true) => "",
            (true, false) => " without intra",
            _ => " with intra",
        };
        let (size, kept, clocks) =
            (transform.path.block_size(), transform.path.kept, core.clocks_per_block(transform));
        let pruned = if kept < size {
            format!(
                ", but only the first {kept} values of the first {kept}; the other coefficients are zero"
            )
        } else {
            String::new()
        };
        text += &format!(
            "\n{size} points{blocks}, in {clocks} clocks a block: takes {}{pruned}.",
            axes.join(", gives ")
        );
    }
    text
}

/// Declares the signals through which lines of `bits` pass.
fn link(module: &mut Module, name: &str, mode_bits: u32, bits: u32) {
    module.line(format_args!(
        "wire {name}_valid, {name}_ready;\nwire [{}:0] {name}_mode;\nwire [{}:0] {name}_line;",
        mode_bits - 1,
        bits - 1
    ));
}

/// Puts the module `CORE_STEM` between two links.
fn connect(module: &mut Module, core: &str, stem: &str, from: &str, to: &str) {
    let mut wires = Vec::from(["clk", "rst"].map(|port| (port.to_owned(), port.to_owned())));
    for (side, link) in [("in", from), ("out", to)] {
        wires.extend(
            ["valid", "ready", "mode", "line"]
                .map(|port| (format!("{side}_{port}"), format!("{link}_{port}"))),
        );
    }
    module.instance(
        &format!("{core}_{stem}"),
        stem,
        wires.iter().map(|(port, wire)| (port.clone(), wire.as_str())),
    );
}

/// Returns a line of `lanes` values of `bits` each, from a line with other lanes or bits.
fn resized(
    line: &str,
    (from_lanes, from_bits): (usize, u32),
    (lanes, bits): (usize, u32),
) -> String {
    let value = |lane: u32| {
        let (low, top) = (lane * from_bits, lane * from_bits + from_bits.min(bits) - 1);
        match (lane < from_lanes as u32, bits.saturating_sub(from_bits)) {
            (false, _) => format!("{bits}'d0"),
            (true, 0) => format!("{line}[{top}:{low}]"),
            (true, more) => format!("{{{more}{{{line}[{top}]}}}}, {line}[{top}:{low}]"),
        }
    };
    if (from_lanes, from_bits) == (lanes, bits) {
        return line.to_owned();
    }
    format!("{{\n  {}\n}}", Vec::from_iter((0..lanes as u32).rev().map(value)).join(",\n  "))
}

/// Writes what decides whose line enters the one half of a folded core, and where its results go.
///
/// Columns go before rows, so the transposer gives a column in every clock in which the half moves.
/// A row therefore always finds its place free, and the transposer never has to stall the half,
/// which would be a deadlock. Only a block's last row has to wait for the columns of the block before.
fn arbiter(module: &mut Module, core: &Core) {
    let (half, lanes) = (&core.halves[0], core.output_lanes());
    let (entering, results) = ((half.input_lanes(), half.input_bits), (lanes, core.result_bits(0)));
    link(module, "entering", 4, entering.0 as u32 * entering.1);
    link(module, "done", 4, lanes as u32 * results.1);
    let rows =
        core.transforms.iter().map(|transform| (transform.modes, transform.path.block_size()));
    // With a registered read, a row must come one clock later than the read of its place.
    let (rests, pause) = match core.structure.ram {
        Ram::Synchronous => (
            "reg rests;\n",
            "\n  if (rst || entering_ready) rests <= !rst && takes_row && is_last_row;",
        ),
        Ram::Asynchronous => ("wire rests = 0;\n", ""),
    };
    module.line(format_args!(
        "// Columns go first. A block's last row waits until the columns of the block before it have gone in.
reg [4:0] row;
reg awaits_columns;
{rests}wire is_last_row = row == {};
wire has_room = !turned_valid && !rests && !(awaits_columns && is_last_row);
wire takes_row = in_valid && in_ready;
assign in_ready = entering_ready && has_room;
assign turned_ready = entering_ready;
assign entering_valid = turned_valid || in_valid && has_room;
assign entering_mode = turned_valid ? {{1'b1, turned_mode}} : {{1'b0, in_mode}};
assign entering_line = turned_valid ? {} : {};
always @(posedge clk) begin
  if (takes_row) row <= is_last_row ? 5'd0 : row + 5'd1;
  awaits_columns <= takes_row && is_last_row || awaits_columns && !turned_valid;{pause}
  if (rst) {{row, awaits_columns}} <= 0;
end

// That order leaves the transposer ready for every row, so only a column can stall the half.
assign done_ready = !done_mode[3] || out_ready;
assign {{passed_valid, out_valid}} = {{done_valid && !done_mode[3], done_valid && done_mode[3]}};
assign {{passed_mode, out_mode}} = {{2{{done_mode[2:0]}}}};
assign passed_line = {};
assign out_line = {};",
        stream::last_line("in_mode", 3, rows, 5),
        resized("turned_line", (core.banks(), core.word_bits), entering),
        resized("in_line", (core.input_lanes(), core.sample_bits()), entering),
        resized("done_line", results, (lanes, core.word_bits)),
        resized("done_line", results, (lanes, 16)),
    ));
    module.ignore("passed_ready");
}

pub fn top(name: &str, core: &Core, bit_depth: u32) -> File {
    let mut module = Module::new(name.to_owned(), about(core, bit_depth));
    let lines = Lines {
        given: core.input_lanes() as u32 * core.sample_bits(),
        made: core.output_lanes() as u32 * 16,
    };
    stream::ports(&mut module, &[("size", 2), ("intra", 1)], lines);
    module.line("wire [2:0] in_mode = {in_intra, in_size};\nwire [2:0] out_mode;\nassign {out_intra, out_size} = out_mode;");
    link(&mut module, "passed", 3, core.output_lanes() as u32 * core.word_bits);
    link(&mut module, "turned", 3, core.banks() as u32 * core.word_bits);
    if core.structure.is_folded {
        arbiter(&mut module, core);
        connect(&mut module, name, "shared", "entering", "done");
    } else {
        connect(&mut module, name, "first", "in", "passed");
        connect(&mut module, name, "second", "turned", "out");
    }
    connect(&mut module, name, "transposer", "passed", "turned");
    module.finish()
}
