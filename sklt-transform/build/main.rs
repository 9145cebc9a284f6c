//! Emits each built-in flow graph as a Rust function over `Lanes`, and the routine around it.

mod network;

use network::network;
use sklt_graph::{
    Definition, Direction, FlowGraph, Matrix, Table, UNIT, Wired, families, generator, of_design,
};
use std::collections::BTreeSet;
use std::{env, error::Error, fmt::Write, fs, path::Path};

type Outcome<T> = Result<T, Box<dyn Error>>;

#[derive(Default)]
struct Emitted {
    networks: String,
    /// The arms of a match on a definition's size, direction and fingerprint, which give a routine.
    kernels: String,
    /// The arms of a match on a name, which give a design's text.
    designs: String,
    known: BTreeSet<u64>,
}

fn main() -> Outcome<()> {
    println!("cargo::rerun-if-changed=designs");
    let mut emitted = Emitted::default();
    emitted.signs()?;
    emitted.small_integers()?;
    emitted.designs()?;
    let (Emitted { networks, kernels, designs, .. }, out) = (emitted, env::var("OUT_DIR")?);
    fs::write(
        Path::new(&out).join("networks.rs"),
        format!(
            "{networks}fn compiled(size: usize, direction: Direction, fingerprint: u64, level: Level) -> Option<Maker> {{\nSome(match (size, direction, fingerprint) {{\n{kernels}_ => return None }}) }}\n"
        ),
    )?;
    let designs = format!(
        "fn design(name: &str) -> Option<&'static str> {{ match name {{\n{designs}_ => None }} }}\n"
    );
    Ok(fs::write(Path::new(&out).join("designs.rs"), designs)?)
}

/// The table of an orthogonal matrix, or the forward's of any.
fn table(matrix: &Matrix, direction: Direction) -> Table {
    let (unit, bases) = (f64::from(UNIT) * (matrix.size() as f64).sqrt(), matrix.with_unit_rows());
    let rows = if direction == Direction::Forward { bases } else { bases.transpose() };
    Table::new(
        direction,
        rows.rows().flatten().map(|entry| (entry * unit).round() as i16).collect(),
    )
}

impl Emitted {
    /// `routine` calls one of the macros of `kernels/choice.rs`, with `SIZE` and `GRAPH` to fill in.
    fn kernel(&mut self, definition: Definition, graph: &FlowGraph, routine: &str) -> Outcome<()> {
        let (size, direction, fingerprint) =
            (definition.size(), definition.direction(), definition.fingerprint());
        if self.known.insert(fingerprint) {
            let name = format!("Graph{}", self.known.len());
            self.networks +=
                &network(&name, graph, definition.graph().is_some_and(|wired| wired.nearest));
            self.networks.extend(
                definition
                    .graph()
                    .filter(|wired| wired.width == 16)
                    .map(|wired| shape(&name, wired)),
            );
            let routine = routine.replace("SIZE", &size.to_string()).replace("GRAPH", &name);
            writeln!(
                self.kernels,
                "({size}, Direction::{direction:?}, {fingerprint}) => {routine},"
            )?;
        }
        Ok(())
    }

    fn signs(&mut self) -> Outcome<()> {
        for (_, build) in families::sign_matrices() {
            let rows: Vec<Vec<i32>> =
                build().rows().map(|row| row.iter().map(|&sign| sign as i32).collect()).collect();
            assert!(
                rows.len() > 4 || build() == families::walsh_hadamard(4),
                "the 4x4 kernels know one matrix of signs"
            );
            let definition = Definition::Table(table(&build(), Direction::Forward));
            self.kernel(definition, &generator::generate(&rows), "of_signs!(level, SIZE: GRAPH)")?;
        }
        Ok(())
    }

    /// Below 16 points, and for the inverse below 32, the dense kernels are the faster.
    fn small_integers(&mut self) -> Outcome<()> {
        for (matrix, direction) in [
            (families::rounded_dct(16), Direction::Forward),
            (families::rounded_dct(32), Direction::Forward),
            (families::rounded_dct(32), Direction::Inverse),
            (families::walsh_hadamard(32), Direction::Inverse),
        ] {
            let table = table(&matrix, direction);
            let graph = table.graph().ok_or("a built-in matrix is singular")?;
            let routine =
                format!("factored!(level, SIZE: GRAPH, {})", direction == Direction::Forward);
            self.kernel(Definition::Table(table), &graph.program, &routine)?;
        }
        Ok(())
    }

    fn designs(&mut self) -> Outcome<()> {
        let mut files: Vec<_> =
            fs::read_dir("designs")?.flatten().map(|entry| entry.path()).collect();
        files.sort();
        for file in files {
            let name =
                file.file_stem().and_then(|name| name.to_str()).ok_or("a design has no name")?;
            let text = fs::read_to_string(&file)?;
            writeln!(self.designs, "{name:?} => Some({text:?}),")?;
            for wired in of_design(&text).map_err(|reason| format!("{name}: {reason}"))? {
                self.kernel(Definition::Graph(wired.clone()), &wired.program, &routine(&wired))?;
            }
        }
        Ok(())
    }
}

fn routine(wired: &Wired) -> String {
    match wired.width {
        32 => {
            format!("in_ints!(level, SIZE: Wide<GRAPH, {}>)", wired.direction == Direction::Forward)
        }
        _ => format!("in_shorts!(level, SIZE: narrow::{:?}<GRAPH>)", wired.direction),
    }
}

/// What the narrow kernels need to know of the graph `name`.
fn shape(name: &str, wired: &Wired) -> String {
    assert!(wired.fits_16_bit_lanes(), "a built-in graph does not suit the narrow kernels");
    format!(
        "impl Compiled for {name} {{ const SHAPE: Shape = Shape {{ fraction_bits: {}, middle_shift: {}, scaling: Scaling::{:?} }}; }}\n",
        wired.fraction_bits,
        wired.middle_shift,
        wired.scaling()
    )
}
