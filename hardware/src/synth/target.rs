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
    /// In the library's unit of area, or in LUTs.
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

    pub fn read(&self, log: &str) -> Option<Resources> {
        let marker = format!("\n{REPORT}\n");
        let mut sections = log.split(&marker);
        let (work, whole) = (sections.next()?, sections.next()?);
        if let Self::Fpga(_) = self {
            return Some(whole.lines().filter_map(fpga_cells).fold(Resources::default(), Add::add));
        }
        // Cells of Yosys's own are those that the library had nothing for.
        if whole.contains("Area for cell type $") {
            return None;
        }
        let area = |text: &str| {
            let line = text.lines().find(|line| line.contains("Chip area for"));
            line.map_or(Some(0.0), |line| line.rsplit(' ').next()?.parse().ok())
        };
        let delay =
            || work.rsplit_once("Delay =")?.1.split_once("ps")?.0.trim().parse::<f64>().ok();
        Some(Resources {
            logic: area(whole)?,
            registers: area(sections.next()?)?,
            nanoseconds: delay().map(|picoseconds| picoseconds / 1000.0),
            blocks: [0; 3],
        })
    }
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
