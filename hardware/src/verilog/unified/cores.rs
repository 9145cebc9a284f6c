//! The files of a set's two cores.

use super::{bench, half::half, stream, transposer};
use crate::circuit::{Core, LANES};
use crate::verilog::module::{Module, identifier};
use sklt_graph::Axis;
use sklt_transform::Error;

/// Each file's name and text, with the test bench and its vectors.
pub fn write(
    name: &str,
    cores: &[Core; 2],
    bit_depth: u32,
) -> Result<Vec<(String, String)>, Error> {
    let (name, mut files, mut tested) = (identifier(name), Vec::new(), Vec::new());
    for core in cores {
        let name = format!("{name}_{}", core.direction.name());
        let (bank, word_bits) = (format!("{name}_bank"), core.word_bits());
        for (index, (stem, bits)) in [("first", word_bits), ("second", 16)].into_iter().enumerate()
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
        files.push(transposer::transposer(&format!("{name}_transposer"), &bank, word_bits));
        files.push(transposer::bank(&bank, word_bits));
        files.push(whole(&name, core, bit_depth));
        let vectors = bench::vectors(&name, core, bit_depth)?;
        tested.push((name, core, vectors[0].1.lines().count()));
        files.extend(vectors);
    }
    files.push(bench::bench(&format!("{name}_tb"), &tested));
    Ok(files)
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

fn whole(name: &str, core: &Core, bit_depth: u32) -> (String, String) {
    let mut module = Module::new(name.to_owned(), about(core, bit_depth));
    stream::ports(&mut module, &[("size", 2), ("intra", 1)], [core.halves[0].input_bits, 16]);
    module.line("wire [2:0] in_mode = {in_intra, in_size};\nwire [2:0] out_mode;\nassign {out_intra, out_size} = out_mode;");
    let links = ["in", "passed", "turned", "out"];
    for link in &links[1..3] {
        let top = LANES as u32 * core.word_bits() - 1;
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
