//! Writes out the built-in flow graphs that are worth compiling, as data for `kernels/compiled.rs`.
//!
//! Each graph becomes a type with its steps as straight-line Rust, and with a copy of what it was
//! made from. The library compares a definition with that copy to find the graph's code.

mod network;

use network::network;
use sklt_graph::families::{self, SIZES};
use sklt_graph::{Direction, UNIT, Wired, generator, of_design};
use std::{env, error::Error, fmt::Write, fs, path::Path};

type Outcome<T> = Result<T, Box<dyn Error>>;

/// The designs whose graphs are compiled. The others run in the interpreters, as users' graphs do.
const COMPILED_DESIGNS: [&str; 2] = ["slim", "lite"];

#[derive(Default)]
struct Emitted {
    source: String,
    /// Each graph's size, the list of `Catalogue` that it belongs in, and the name of its type.
    graphs: Vec<(usize, &'static str, String)>,
}

fn main() -> Outcome<()> {
    println!("cargo::rerun-if-changed=designs");
    let (mut emitted, mut designs) = (Emitted::default(), Vec::new());
    emitted.sign_matrices()?;
    let mut files: Vec<_> = fs::read_dir("designs")?.flatten().map(|entry| entry.path()).collect();
    files.sort();
    for file in files {
        let name = file.file_stem().and_then(|name| name.to_str()).ok_or("a design has no name")?;
        let text = fs::read_to_string(&file)?;
        if COMPILED_DESIGNS.iter().any(|family| name.starts_with(family)) {
            let design = of_design(&text).map_err(|reason| format!("{name}: {reason}"))?;
            for wired in [&design.forward].into_iter().chain(&design.inverse) {
                emitted.graph(wired)?;
            }
        }
        designs.push((name.to_owned(), text));
    }
    emitted.catalogues()?;
    let out = env::var("OUT_DIR")?;
    fs::write(Path::new(&out).join("networks.rs"), emitted.source)?;
    Ok(fs::write(Path::new(&out).join("designs.rs"), format!("&{designs:?}"))?)
}

impl Emitted {
    fn new_name(&mut self, size: usize, list: &'static str) -> String {
        let name = format!("Graph{}", self.graphs.len());
        self.graphs.push((size, list, name.clone()));
        name
    }

    fn sign_matrices(&mut self) -> Outcome<()> {
        let mut known = Vec::new();
        for (_, build) in families::sign_matrices() {
            let rows: Vec<Vec<i32>> =
                build().rows().map(|row| row.iter().map(|&sign| sign as i32).collect()).collect();
            if known.contains(&rows) {
                continue;
            }
            assert!(
                rows.len() > 4 || build() == families::walsh_hadamard(4),
                "the 4x4 kernels know one matrix of signs"
            );
            let name = self.new_name(rows.len(), "Signs");
            let entries: Vec<i32> = rows.iter().flatten().map(|sign| sign * UNIT).collect();
            self.source += &network(&name, &generator::generate(&rows), false);
            writeln!(
                self.source,
                "impl CompiledSigns for {name} {{ const ENTRIES: &[i16] = &{entries:?}; }}"
            )?;
            known.push(rows);
        }
        Ok(())
    }

    fn graph(&mut self, wired: &Wired) -> Outcome<()> {
        assert!(wired.fits_16_bit_lanes() && wired.nearest, "a compiled graph has 16-bit wires");
        let list = if wired.direction == Direction::Forward { "Forwards" } else { "Inverses" };
        let name = self.new_name(wired.size(), list);
        self.source += &network(&name, &wired.program, wired.nearest);
        Ok(writeln!(
            self.source,
            "impl CompiledGraph for {name} {{
                const SHAPE: Shape = Shape {{ fraction_bits: {}, middle_shift: {}, scaling: Scaling::{:?} }};
                const STEPS: &[Step] = &{:?};
                const OUTPUTS: &[Term] = &{:?};
            }}",
            wired.fraction_bits,
            wired.middle_shift,
            wired.scaling(),
            wired.program.steps,
            wired.program.outputs
        )?)
    }

    /// Lists each size's graphs as nested pairs, which end in `()`.
    fn catalogues(&mut self) -> Outcome<()> {
        for size in SIZES {
            writeln!(self.source, "impl Catalogue<{size}> for BuiltIn {{")?;
            for list in ["Signs", "Forwards", "Inverses"] {
                let members = self.graphs.iter().filter(|graph| (graph.0, graph.1) == (size, list));
                let nested =
                    members.fold("()".into(), |rest, graph| format!("({}, {rest})", graph.2));
                writeln!(self.source, "type {list} = {nested};")?;
            }
            self.source += "}\n";
        }
        Ok(())
    }
}
