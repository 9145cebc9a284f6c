//! What to synthesise for: the script that does it, and the figures in its log.

use super::cells;
use std::ops::Add;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fpga {
    Xc7,
    Ecp5,
}

pub enum Target {
    Generic,
    /// The bytes of a Liberty file.
    Cells(Vec<u8>),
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

impl Target {
    /// Scripts know the library by this name, so no name of the user's stands in them.
    pub const LIBRARY: &str = "cells.lib";

    pub fn library(&self) -> Option<Vec<u8>> {
        match self {
            Self::Generic => Some(cells::generic().into()),
            Self::Cells(bytes) => Some(bytes.clone()),
            Self::Fpga(_) => None,
        }
    }

    /// Synthesises the module `top` of these files. With cells, those of the `memory` are left out.
    pub fn script(&self, top: &str, files: &[&str], memory: Option<&str>) -> String {
        let as_box = if matches!(self, Self::Fpga(_)) { "" } else { "-lib " };
        let read_memory =
            memory.map(|file| format!("read_verilog {as_box}{file}\n")).unwrap_or_default();
        let mapping = match self {
            Self::Fpga(Fpga::Xc7) => format!(
                "synth_xilinx -flatten -noiopad -noclkbuf -nosrl -top {top}\nlog {REPORT}\nstat"
            ),
            Self::Fpga(Fpga::Ecp5) => format!("synth_ecp5 -top {top}\nlog {REPORT}\nstat"),
            _ => {
                // A generic gate is as fast under any load.
                let buffers = if matches!(self, Self::Generic) { "" } else { "buffer,-p,-N,24;" };
                format!(
                    "synth -flatten -noabc -top {top}
dfflibmap -liberty {LIBRARY}
abc -liberty {LIBRARY} -script +strash;dc2;map,-a;topo;{buffers}stime,-p
opt_clean
log {REPORT}
stat -liberty {LIBRARY}
log {REPORT}
stat -liberty {LIBRARY} w:clk %x1"
                )
            }
        };
        format!("{read_memory}read_verilog {}\n{mapping}\n", files.join(" "))
    }

    /// A time in the library's own unit, in which an SDC file is read.
    pub fn in_time_units(&self, nanoseconds: f64) -> f64 {
        let Self::Cells(bytes) = self else { return nanoseconds };
        let unit = time_unit(&String::from_utf8_lossy(bytes)).unwrap_or(1000);
        (nanoseconds * 1e6).round() / f64::from(1000 * unit)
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

/// A library's unit of time in picoseconds. Liberty's default is one nanosecond.
pub fn time_unit(library: &str) -> Option<u32> {
    let value = |(at, key): (usize, &str)| library[at + key.len()..].trim_start().strip_prefix(':');
    let Some(rest) = library.match_indices("time_unit").find_map(value) else { return Some(1000) };
    let unit = rest.split([';', '\n']).next()?.replace(['"', ' ', '\r', '\t'], "").to_lowercase();
    match unit.strip_suffix("ns") {
        Some(count) => count.parse::<u16>().ok().map(|count| 1000 * u32::from(count)),
        None => unit.strip_suffix("ps")?.parse::<u16>().ok().map(u32::from),
    }
    .filter(|&picoseconds| picoseconds > 0)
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
