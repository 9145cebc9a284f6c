//! The files of a set's two cores.

use super::half::half;
use super::memory;
use super::stream::{self, Lines};
use crate::circuit::Core;
use crate::verilog::bench::{CALM_LINES, bench};
use crate::verilog::module::{File, Module, identifier};
use crate::verilog::vectors::{Side, Vectors, cases};
use sklt_graph::{Axis, Directions};
use sklt_transform::Error;

/// Returns the files of both cores, with the test bench and its vectors.
pub fn write(name: &str, cores: &Directions<Core>, bit_depth: u32) -> Result<Vec<File>, Error> {
    let (name, mut files, mut tested) = (identifier(name), Vec::new(), Vec::new());
    for core in cores.iter() {
        let name = format!("{name}_{}", core.direction.name());
        let bank = format!("{name}_bank");
        for (index, (stem, bits)) in
            [("first", core.word_bits()), ("second", 16)].into_iter().enumerate()
        {
            let about = format!("The {stem} pass of every size, with its scales and its rounding.");
            files.push(half(
                format!("{name}_{stem}"),
                &about,
                &core.halves[index],
                &core.pipelines[index],
                bits,
            ));
        }
        files.push(memory::transposer(&format!("{name}_transposer"), &bank, core));
        files.push(memory::bank(&bank, core));
        files.push(whole(&name, core, bit_depth));
        tested.push(vectors(name, core, bit_depth)?);
    }
    files.extend(bench(&format!("{name}_tb"), tested, |body| {
        for side in cores.iter().map(|core| core.direction.name()) {
            let own = format!("{name}_{side}");
            body.line(format_args!(
                "{own} {side} (
  .clk(clk), .rst(rst), .in_valid({own}_in_valid), .in_ready({own}_in_ready),
  .in_intra({own}_in_mode[2]), .in_size({own}_in_mode[1:0]), .in_line({own}_in_line),
  .out_valid({own}_out_valid), .out_ready({own}_out_ready),
  .out_intra({own}_out_mode[2]), .out_size({own}_out_mode[1:0]), .out_line({own}_out_line)
);"
            ));
        }
    }));
    Ok(files)
}

/// The blocks of the bench's calm lines have the largest size, and the others are mixed.
fn vectors(name: String, core: &Core, bit_depth: u32) -> Result<Vectors, Error> {
    let (mut blocks, mut random) = (Vec::new(), fastrand::Rng::with_seed(1));
    for route in &core.routes {
        let modes = (0..8).filter(|mode| route.modes >> mode & 1 == 1).cycle();
        let cases = cases(&route.transform, core.direction, bit_depth)?;
        blocks.extend(cases.into_iter().zip(modes).map(|(case, mode)| (route, mode, case)));
    }
    let lanes = core.halves[0].input_lanes();
    random.shuffle(&mut blocks[CALM_LINES / lanes..]);
    let mut input = Side::new(lanes, core.halves[0].input_bits);
    let mut output = Side::new(core.halves[1].outputs.len(), 16);
    for (route, mode, case) in blocks {
        input.push(mode, &case.input, route.axes()[0], || random.i16(..));
        output.push(mode, &case.expected, route.axes()[1], || 0);
    }
    Ok(Vectors { name, input, output, has_handshake: true })
}

fn about(core: &Core, bit_depth: u32) -> String {
    let mut text = format!(
        "The {} transform of {bit_depth}-bit video. A line passes at a clock with valid and ready. rst is synchronous.
size is 0 to 3 for 4 to 32 points, and intra marks intra luma. Both hold for all lines of a block.
A line's first value is in its lowest bits: {} bits each in in_line, and 16 in out_line. Values past the
block's size mean nothing. A block's first line leaves {} clocks after its last one came, at the earliest.",
        core.direction.name(),
        core.halves[0].input_bits,
        core.latency()
    );
    for route in &core.routes {
        let axes = route
            .axes()
            .into_iter()
            .map(|axis| if axis == Axis::Rows { "rows" } else { "columns" });
        let blocks = match (route.modes & 15 != 0, route.modes > 15) {
            (true, true) => "",
            (true, false) => " without intra",
            _ => " with intra",
        };
        text += &format!(
            "\n{} points{blocks}: takes {}.",
            route.path.size,
            Vec::from_iter(axes).join(", gives ")
        );
    }
    text
}

fn whole(name: &str, core: &Core, bit_depth: u32) -> File {
    let mut module = Module::new(name.to_owned(), about(core, bit_depth));
    let [first, second] = &core.halves;
    let lines = Lines {
        given: first.input_lanes() as u32 * first.input_bits,
        made: second.outputs.len() as u32 * 16,
    };
    stream::ports(&mut module, &[("size", 2), ("intra", 1)], lines);
    module.line("wire [2:0] in_mode = {in_intra, in_size};\nwire [2:0] out_mode;\nassign {out_intra, out_size} = out_mode;");
    let links = ["in", "passed", "turned", "out"];
    for link in &links[1..3] {
        let top = core.banks() as u32 * core.word_bits() - 1;
        module.line(format_args!(
            "wire {link}_valid, {link}_ready;\nwire [2:0] {link}_mode;\nwire [{top}:0] {link}_line;"
        ));
    }
    for (stem, ends) in ["first", "transposer", "second"].into_iter().zip(links.windows(2)) {
        let mut wires =
            vec![("clk".to_owned(), "clk".to_owned()), ("rst".to_owned(), "rst".to_owned())];
        for (side, link) in ["in", "out"].into_iter().zip(ends) {
            wires.extend(
                ["valid", "ready", "mode", "line"]
                    .map(|port| (format!("{side}_{port}"), format!("{link}_{port}"))),
            );
        }
        module.instance(
            &format!("{name}_{stem}"),
            stem,
            wires.iter().map(|(port, wire)| (port.clone(), wire.as_str())),
        );
    }
    module.finish()
}
