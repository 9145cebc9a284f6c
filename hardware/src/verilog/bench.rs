//! The self-checking test bench of any cores.
//!
//! It feeds each core the lines of its vectors, and compares every line that leaves. At first it
//! offers a line in each clock, which the core must take at its stated rate. Later it leaves gaps at
//! random, and it also stalls the output of a core that has a handshake. On the blocks of a real
//! stream it does neither, and measures the rate.

use super::module::{File, Module};
use super::vectors::{Pace, Vectors};
/// A core has failed if no line leaves it for this many clocks. No pipeline is that long.
const PATIENCE: usize = 2 * sklt_graph::text::MOST_STEPS + 1000;

/// Declares the signals `NAME_in_valid`, `NAME_in_mode`, `NAME_in_line` and `NAME_out_ready`, and
/// checks `NAME_in_ready`, `NAME_out_valid`, `NAME_out_mode` and `NAME_out_line`.
fn check(body: &mut Module, index: usize, vectors: &Vectors) {
    let Vectors { name, input, output, has_handshake, .. } = vectors;
    let (in_bits, out_bits) = (input.bits(), output.bits());
    let (last_in, last_out) = (input.lines - 1, output.lines - 1);
    let [gap_bit, stall_bit] = [0, 3].map(|bit| bit + 6 * (index % 5));
    let (calm, is_late) = match vectors.pace {
        Pace::Random { calm_lines, calm_clocks } => {
            (calm_lines, format!("{name}_calm && clock >= 2 + {calm_clocks}"))
        }
        Pace::Measured { .. } => {
            (input.lines + 1, format!("{name}_in_valid && {name}_in_ready === 1'bx"))
        }
    };
    let out_ready = match has_handshake {
        true => format!("{name}_calm || chance[{stall_bit} +: 3] >= {{clock[9:8], 1'b0}}"),
        false => "1".into(),
    };
    body.line(format_args!(
        "
// A line of the vectors starts with the number of its values that count, and with its mode.
reg [{in_bits}+11:0] {name}_inputs [0:{last_in}];
reg [{out_bits}+11:0] {name}_expected [0:{last_out}];
initial $readmemh(\"{name}_inputs.hex\", {name}_inputs);
initial $readmemh(\"{name}_expected.hex\", {name}_expected);
integer {name}_sent = 0, {name}_seen = 0, {name}_idle = 0;
reg {name}_waits = 0;
wire {name}_calm = {name}_sent < {calm};
wire {name}_in_valid = !rst && {name}_sent <= {last_in} && ({name}_calm || {name}_waits || chance[{gap_bit} +: 3] > {{1'b0, clock[8:7]}});
wire [2:0] {name}_in_mode = {name}_inputs[{name}_sent][{in_bits} +: 3];
wire [{in_bits}-1:0] {name}_in_line = {name}_inputs[{name}_sent][{in_bits}-1:0];
wire {name}_out_ready = {out_ready};
wire {name}_in_ready, {name}_out_valid;
wire [2:0] {name}_out_mode;
wire [{out_bits}-1:0] {name}_out_line;
wire [{out_bits}+11:0] {name}_wanted = {name}_expected[{name}_seen];
wire [7:0] {name}_count = {name}_wanted[{out_bits}+4 +: 8];
wire [{out_bits}+11:0] {name}_got = {{{name}_count, 1'b0, {name}_out_mode, {name}_out_line & ~({{{out_bits}{{1'b1}}}} << 16 * {name}_count)}};
always @(posedge clk) if (!rst) begin
  {name}_waits <= {name}_in_valid && !{name}_in_ready;
  {name}_idle <= {name}_idle + 1;
  if ({name}_in_valid && {name}_in_ready) {name}_sent <= {name}_sent + 1;
  if ({name}_out_valid && {name}_out_ready) {{{name}_seen, {name}_idle}} <= {{{name}_seen + 32'd1, 32'd0}};
  if ({is_late}) begin
    $display(\"FAIL {name}, line %0d: the core does not take its lines at its rate\", {name}_sent);
    $fatal(1);
  end else if ({name}_out_valid !== 1'b0 && ({name}_seen > {last_out} || ({name}_got == {name}_wanted) !== 1'b1)) begin
    $display(\"FAIL {name}, line %0d: got %h, expected %h\", {name}_seen, {name}_got, {name}_wanted);
    $fatal(1);
  end else if ({name}_seen <= {last_out} && {name}_idle > {PATIENCE}) begin
    $display(\"FAIL {name}: line %0d never came out\", {name}_seen);
    $fatal(1);
  end
end
// The bench waits a little longer, in case a line too many comes out.
wire {name}_done = {name}_seen > {last_out} && {name}_idle > 100;"
    ));
    if let Pace::Measured { samples } = vectors.pace {
        body.line(format_args!(
            "always @(posedge clk) if ({name}_in_valid && {name}_in_ready && {name}_sent == {last_in})
  $display(\"{name}: %0.2f samples per clock\", {samples}.0 / (clock - 1));"
        ));
    }
    if !has_handshake {
        body.line(format_args!("assign {{{name}_in_ready, {name}_out_mode}} = 4'b1000;"));
        body.ignore(&format!("{name}_in_mode"));
    }
}

/// Returns the bench and the files of its vectors. `connect` puts the cores between its signals.
pub fn bench(name: &str, tested: Vec<Vectors>, connect: impl FnOnce(&mut Module)) -> Vec<File> {
    let mut body = Module::new(
        name.to_owned(),
        "Prints PASS, or FAIL with the first difference from sklt's kernels. In this folder, run\n  iverilog -g2012 -o sim *.v && vvp sim\nWith `vvp sim +vcd`, it also writes the activity of every signal.",
    );
    body.line(
        "`ifndef VERILATOR
reg clk = 0;
always #1 clk = !clk;
`endif
integer clock = 0;
wire rst = clock < 2;
// These random bits choose the gaps and the stalls, whose frequency changes with the time.
reg [31:0] chance = 1;",
    );
    body.ignore("chance");
    body.line(format_args!(
        "`ifndef VERILATOR
initial if ($test$plusargs(\"vcd\")) begin
  $dumpfile(\"{name}.vcd\");
  $dumpvars;
end
`endif"
    ));
    tested.iter().enumerate().for_each(|(index, vectors)| check(&mut body, index, vectors));
    body.line("\n");
    connect(&mut body);
    body.line(format_args!(
        "
always @(posedge clk) begin
  clock <= clock + 1;
  chance <= $random;
  if ({}) begin
    $display(\"PASS\");
    $finish(0);
  end
end",
        Vec::from_iter(tested.iter().map(|vectors| format!("{}_done", vectors.name)))
            .join("\n      && ")
    ));
    // Under Verilator, a driver in C++ gives the clock.
    let (file, text) = body.finish();
    let head = format!("module {name}\n`ifdef VERILATOR\n  (input wire clk)\n`endif\n;");
    let bench = (file, text.replacen(&format!("module {name};"), &head, 1));
    tested.into_iter().flat_map(Vectors::files).chain([bench]).collect()
}
