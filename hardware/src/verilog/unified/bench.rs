//! The test bench of the unified cores. It mixes the sizes, and stalls both sides at random.

use crate::circuit::{Core, LANES};
use crate::verilog::module::{self, Module};
use crate::verilog::vectors::{cases, hexadecimal};
use sklt_graph::Axis;
use sklt_transform::Error;

/// The first lines are those of large blocks, and nothing stalls them.
const CALM_LINES: usize = 4 * LANES;
/// A core has failed if no line passes for this many clocks more than its own latency.
const PATIENCE: usize = 20_000;

/// The inputs and the expected outputs. Each line starts with its mode.
pub fn vectors(name: &str, core: &Core, bit_depth: u32) -> Result<[(String, String); 2], Error> {
    let (mut blocks, mut random) = (Vec::new(), fastrand::Rng::with_seed(1));
    for route in &core.routes {
        let [inputs, expected] = cases(&route.transform, core.direction, bit_depth)?;
        let modes = (0..8).filter(|mode| route.modes >> mode & 1 == 1).cycle();
        blocks.extend(
            inputs.into_iter().zip(expected).zip(modes).map(|(both, mode)| (route, mode, both)),
        );
    }
    random.shuffle(&mut blocks[CALM_LINES / LANES..]);
    let mut texts = [String::new(), String::new()];
    for (route, mode, (input, expected)) in blocks {
        let (size, axes) = (route.path.size, route.axes());
        for (side, (block, bits)) in
            [(input, route.path.input_bits), (expected, 16)].into_iter().enumerate()
        {
            for line in 0..size {
                let word = |lane: usize| match axes[side] {
                    _ if lane >= size => {
                        if side == 0 {
                            random.i16(..)
                        } else {
                            0
                        }
                    }
                    Axis::Rows => block[line * size + lane],
                    Axis::Columns => block[lane * size + line],
                };
                texts[side] += &format!(
                    "{mode}{}\n",
                    hexadecimal(&Vec::from_iter((0..LANES).map(word)), bits)
                );
            }
        }
    }
    let [inputs, expected] = texts;
    Ok([(format!("{name}_inputs.hex"), inputs), (format!("{name}_expected.hex"), expected)])
}

fn check(body: &mut Module, core_name: &str, core: &Core, lines: usize) {
    let (name, bits) = (core.direction.name(), LANES as u32 * core.halves[0].input_bits);
    let (last, top, patience) = (lines - 1, bits - 1, PATIENCE + core.latency());
    let [first_bit, second_bit] = [0, 3].map(|bit| bit + 6 * core.direction as usize);
    body.line(format_args!(
        "
reg [{bits}+3:0] {name}_inputs [0:{last}];
reg [515:0] {name}_expected [0:{last}];
initial $readmemh(\"{core_name}_inputs.hex\", {name}_inputs);
initial $readmemh(\"{core_name}_expected.hex\", {name}_expected);
integer {name}_sent = 0, {name}_seen = 0, {name}_idle = 0;
wire {name}_calm = {name}_sent < {CALM_LINES};
reg {name}_waits = 0;
wire {name}_in_valid = !rst && {name}_sent <= {last} && ({name}_calm || {name}_waits || chance[{first_bit} +: 3] >= {{1'b0, clock[8:7]}});
wire {name}_out_ready = {name}_calm || chance[{second_bit} +: 3] >= {{clock[9:8], 1'b0}};
wire {name}_in_ready, {name}_out_valid;
wire [514:0] {name}_got;
wire [515:0] {name}_wanted = {name}_expected[{name}_seen];
wire [515:0] {name}_used = {{1'b0, {name}_got[514:512], {name}_got[511:0] & ~({{512{{1'b1}}}} << (64 << {name}_wanted[513:512]))}};
{core_name} {name} (
  .clk(clk), .rst(rst), .in_valid({name}_in_valid), .in_ready({name}_in_ready),
  .in_intra({name}_inputs[{name}_sent][{bits}+2]), .in_size({name}_inputs[{name}_sent][{bits} +: 2]),
  .in_line({name}_inputs[{name}_sent][{top}:0]), .out_valid({name}_out_valid), .out_ready({name}_out_ready),
  .out_intra({name}_got[514]), .out_size({name}_got[513:512]), .out_line({name}_got[511:0])
);
always @(posedge clk) if (!rst) begin
  {name}_waits <= {name}_in_valid && !{name}_in_ready;
  {name}_idle <= {name}_idle + 1;
  if ({name}_in_valid && {name}_in_ready) {name}_sent <= {name}_sent + 1;
  if ({name}_out_valid && {name}_out_ready) {{{name}_seen, {name}_idle}} <= {{{name}_seen + 32'd1, 32'd0}};
  if ({name}_calm && {name}_in_ready !== 1'b1) begin
    $display(\"FAIL {name}, line %0d: the core does not take a line a clock\", {name}_sent);
    $fatal(1);
  end else if ({name}_out_valid !== 1'b0 && ({name}_seen > {last} || ({name}_used == {name}_wanted) !== 1'b1)) begin
    $display(\"FAIL {name}, line %0d: got %h, expected %h\", {name}_seen, {name}_used, {name}_wanted);
    $fatal(1);
  end else if ({name}_seen <= {last} && {name}_idle > {patience}) begin
    $display(\"FAIL {name}: line %0d never came out\", {name}_seen);
    $fatal(1);
  end
end
// It waits a little, for a line too many.
wire {name}_done = {name}_seen > {last} && {name}_idle > 100;"
    ));
}

/// `cores` are the names, circuits and numbers of test lines of the forward and of the inverse.
pub fn bench(name: &str, cores: &[(String, &Core, usize)]) -> (String, String) {
    module::bench(name, |body| {
        body.line("// How often each side stalls changes with the time.\nreg [31:0] chance = 1;\nwire unused = &chance[31:12];");
        cores.iter().for_each(|(name, core, lines)| check(body, name, core, *lines));
        body.line(
            "
always @(posedge clk) begin
  clock <= clock + 1;
  chance <= $random;
  if (forward_done && inverse_done) begin
    $display(\"PASS\");
    $finish(0);
  end
end",
        );
    })
}
