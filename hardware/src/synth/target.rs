//! What to synthesise for: the script that does it, and the figures in its log.

use super::{Library, cells};
use std::ops::Add;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fpga {
    Xc7,
    Ecp5,
}

pub enum Target {
    Generic,
    Cells(Library),
    Fpga(Fpga),
}

/// What one piece takes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Resources {
    /// The area, in the library's unit, or in LUTs.
    pub logic: f64,
    /// The flip-flops' part of `logic`.
    pub registers: f64,
    pub nanoseconds: Option<f64>,
    /// Flip-flops, DSP blocks and RAMs of an FPGA.
    pub blocks: [u64; 3],
}

impl Add for Resources {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            logic: self.logic + other.logic,
            registers: self.registers + other.registers,
            nanoseconds: self.nanoseconds.into_iter().chain(other.nanoseconds).reduce(f64::max),
            blocks: [0, 1, 2].map(|at| self.blocks[at] + other.blocks[at]),
        }
    }
}

/// Each script runs two folders below the library.
const LIBRARY: &str = "../../cells.lib";
const REPORT: &str = "sklt: the result";
/// ABC times a module by itself, with no load at its outputs. This covers the difference.
const MARGIN: f64 = 1.05;

impl Target {
    /// Scripts know the library by this name, so no name of the user's stands in them.
    pub const LIBRARY: &str = "cells.lib";

    pub fn library(&self) -> Option<Vec<u8>> {
        match self {
            Self::Generic => Some(cells::generic().into()),
            Self::Cells(library) => Some(library.text.clone().into()),
            Self::Fpga(_) => None,
        }
    }

    fn mapping(&self) -> String {
        // A generic gate is as fast under any load. With -p, the outputs of flip-flops get buffers too.
        let buffers = if matches!(self, Self::Generic) { "" } else { "buffer,-p,-N,24;" };
        // ABC buffers an input only if it knows what drives it.
        let (driver, constraints) = match self {
            Self::Cells(Library { driver: Some(cell), .. }) => (
                format!("write_file driver.constr <<END\nset_driving_cell {cell}\nEND\n"),
                "-constr driver.constr ",
            ),
            _ => (String::new(), ""),
        };
        format!(
            "{driver}dfflibmap -liberty {LIBRARY}\nabc {constraints}-liberty {LIBRARY} -script +strash;dc2;map,-a;topo;{buffers}stime,-p"
        )
    }

    /// Returns the script that measures the module `top` in `file`.
    ///
    /// The modules in `boxes` are left out. Those in `memory` are left out too, except in an FPGA.
    pub fn script(&self, top: &str, file: &str, boxes: &[&str], memory: Option<&str>) -> String {
        let as_box = if matches!(self, Self::Fpga(_)) { "" } else { "-lib " };
        let others = boxes
            .iter()
            .map(|file| format!("read_verilog -lib {file}\n"))
            .chain(memory.map(|file| format!("read_verilog {as_box}{file}\n")));
        let synthesis = match self {
            Self::Fpga(Fpga::Xc7) => format!(
                "synth_xilinx -flatten -noiopad -noclkbuf -nosrl -top {top}\nlog {REPORT}\nstat"
            ),
            Self::Fpga(Fpga::Ecp5) => format!("synth_ecp5 -top {top}\nlog {REPORT}\nstat"),
            _ => format!(
                "synth -flatten -noabc -top {top}\n{}\nopt_clean\nlog {REPORT}\nstat -liberty {LIBRARY}\nlog {REPORT}\nstat -liberty {LIBRARY} w:clk %x1",
                self.mapping()
            ),
        };
        format!("{}read_verilog {file}\n{synthesis}\n", String::from_iter(others))
    }

    /// Returns the script that writes the netlist of a whole core, in the plain Verilog that OpenSTA reads.
    pub fn netlist_script(&self, top: &str, files: &[&str]) -> String {
        let files = files.join(" ");
        let synthesis = match self {
            Self::Fpga(_) => self.script(top, &files, &[], None),
            // Each module is mapped by itself, as it is when it is measured.
            _ => format!(
                "read_verilog {files}\nsynth -noabc -top {top}\n{}\nrename -enumerate\nflatten\nsetundef -zero\nsplitnets\nopt_clean -purge\nstat -liberty {LIBRARY}\n",
                self.mapping()
            ),
        };
        format!(
            "{synthesis}write_verilog -noattr -noexpr -nohex -nodec -simple-lhs {top}.netlist\n"
        )
    }

    /// Converts a time to the library's own unit, in which an SDC file is read.
    pub fn in_time_units(&self, nanoseconds: f64) -> f64 {
        let Self::Cells(library) = self else { return nanoseconds };
        (nanoseconds / library.time_unit * 1e3).round() / 1e3
    }

    /// Returns the period that a path of gates needs between two flip-flops.
    pub fn period_for(&self, gates: f64) -> f64 {
        match self {
            Self::Cells(library) => MARGIN * gates + library.flip_flop_delay.unwrap_or(0.0),
            _ => gates,
        }
    }

    /// The figures in a log. There are none if the log is cut off, or lacks one of them.
    pub fn read(&self, log: &str) -> Option<Resources> {
        let marker = format!("\n{REPORT}\n");
        let mut sections = log.split(&marker);
        let (work, whole) = (sections.next()?, sections.next()?);
        log.rsplit(&marker).next()?.contains("End of script").then_some(())?;
        if let Self::Fpga(_) = self {
            let mut found = whole.lines().filter_map(fpga_cells).peekable();
            return (found.peek().is_some() || has_no_cells(whole))
                .then(|| found.fold(Resources::default(), Add::add));
        }
        // Cells of Yosys's own are those that the library had nothing for.
        if whole.contains("Area for cell type $") {
            return None;
        }
        let figure = |text: &str| text.trim().parse().ok().filter(|value: &f64| value.is_finite());
        let area = |text: &str| match text.lines().find(|line| line.contains("Chip area for")) {
            Some(line) => figure(line.rsplit(' ').next()?),
            None => has_no_cells(text).then_some(0.0),
        };
        let delay = || figure(work.rsplit_once("Delay =")?.1.split_once("ps")?.0);
        Some(Resources {
            logic: area(whole)?,
            registers: area(sections.next()?)?,
            nanoseconds: delay().map(|picoseconds| picoseconds / 1000.0),
            blocks: [0; 3],
        })
    }
}

/// Whether Yosys printed statistics that count no cell. It then prints no area either.
fn has_no_cells(statistics: &str) -> bool {
    let counts_cells = |line: &str| {
        line.contains("cells")
            && line.split_whitespace().any(|word| word.parse::<u64>().is_ok_and(|count| count > 0))
    };
    statistics.contains("Printing statistics") && !statistics.lines().any(counts_cells)
}

/// One line of the statistics. Newer versions of Yosys put the count first.
fn fpga_cells(line: &str) -> Option<Resources> {
    let [first, second] = line.split_whitespace().collect::<Vec<_>>()[..] else { return None };
    let (count, cell): (u64, _) = first
        .parse()
        .map(|count| (count, second))
        .or(second.parse().map(|count| (count, first)))
        .ok()?;
    let is = |starts: &[&str]| {
        if starts.iter().any(|start| cell.starts_with(start)) { count } else { 0 }
    };
    Some(Resources {
        // A carry cell of the ECP5 takes two LUTs.
        logic: (is(&["LUT", "INV"]) + 2 * is(&["CCU2"])) as f64,
        blocks: [
            is(&["FD", "TRELLIS_FF"]),
            is(&["DSP", "MULT18"]),
            is(&["RAM", "TRELLIS_DPR", "DP16K", "PDPW16K"]),
        ],
        ..Resources::default()
    })
}
