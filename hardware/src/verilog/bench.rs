//! The top module, which holds all cores side by side, and its self-checking test bench.

use super::core::ports;
use super::module::{self, Module, named};
use sklt_graph::Datapath;

/// A core, and the number of rows in its vectors.
pub struct Tested {
    pub name: String,
    pub path: Datapath,
    pub rows: usize,
}

const PORTS: [&str; 4] = ["in_valid", "in_row", "out_valid", "out_row"];
/// Longer than two passes of the deepest graph with a register after each step, and two transposers.
const CLOCKS_TO_DRAIN: usize = 2 * sklt_graph::text::MOST_STEPS + 1000;

pub fn top(name: String, about: String, cores: &[Tested]) -> Module {
    let mut top = Module::new(name, about);
    top.port("input wire clk");
    top.port("input wire rst");
    for Tested { name, path, .. } in cores {
        ports(&mut top, &format!("{name}_"), path);
        let signals = PORTS.map(|port| format!("{name}_{port}"));
        let own =
            PORTS.iter().zip(&signals).map(|(port, signal)| (port.to_string(), signal.as_str()));
        top.instance(
            name,
            &format!("{name}_core"),
            named(&[("clk", "clk"), ("rst", "rst")]).into_iter().chain(own),
        );
    }
    top
}

pub fn bench(name: &str, top: &str, cores: &[Tested]) -> (String, String) {
    module::bench(name, |body| check(body, top, cores))
}

fn check(body: &mut Module, top: &str, cores: &[Tested]) {
    let mut signals = Vec::new();
    for Tested { name, path, rows } in cores {
        let (size, input_top, output_top, last) =
            (path.size, path.size as u32 * path.input_bits - 1, path.size * 16 - 1, rows - 1);
        let gapless = 4 * size;
        body.line(format_args!(
            "
reg [{input_top}:0] {name}_inputs [0:{last}];
reg [{output_top}:0] {name}_expected [0:{last}];
initial $readmemh(\"{name}_inputs.hex\", {name}_inputs);
initial $readmemh(\"{name}_expected.hex\", {name}_expected);
integer {name}_sent = 0, {name}_seen = 0;
// The first blocks follow each other at once, and the others have gaps.
wire {name}_in_valid = !rst && {name}_sent <= {last} && ({name}_sent < {gapless} || clock % 7 != 0);
wire [{input_top}:0] {name}_in_row = {name}_inputs[{name}_sent];
wire {name}_out_valid;
wire [{output_top}:0] {name}_out_row;
always @(posedge clk) begin
  if ({name}_in_valid) {name}_sent <= {name}_sent + 1;
  if (!rst && {name}_out_valid) begin
    {name}_seen <= {name}_seen + 1;
    if (({name}_out_row == {name}_expected[{name}_seen]) !== 1'b1) begin
      $display(\"FAIL {name}, block %0d, row %0d: got %h, expected %h\",
        {name}_seen / {size}, {name}_seen % {size}, {name}_out_row, {name}_expected[{name}_seen]);
      $fatal(1);
    end
  end
end"
        ));
        signals.extend(PORTS.map(|port| format!("{name}_{port}")));
    }
    body.line("");
    body.instance(
        top,
        "tested",
        ["clk", "rst"]
            .into_iter()
            .chain(signals.iter().map(String::as_str))
            .map(|signal| (signal.to_owned(), signal)),
    );
    let done: Vec<String> =
        cores.iter().map(|core| format!("{}_seen == {}", core.name, core.rows)).collect();
    let limit = 2 * cores.iter().map(|core| core.rows).max().unwrap_or(0) + CLOCKS_TO_DRAIN;
    body.line(format_args!(
        "
always @(posedge clk) begin
  clock <= clock + 1;
  if ({}) begin
    $display(\"PASS\");
    $finish(0);
  end else if (clock > {limit}) begin
    $display(\"FAIL: some rows never came out\");
    $fatal(1);
  end
end",
        done.join("\n      && ")
    ));
}
