//! Runs the synthesis, and keeps the files that repeat it.

use super::order::SynthOrder;
use crate::transforms::{Document, costs::narrow_wires_advice, provenance::with_header};
use crate::{WrongCall, output};
use anyhow::{Context, Result, ensure};
use sklt_hardware::synth::{Flow, Library, Measured, Synthesis, Target, Yosys};
use sklt_hardware::verilog::{identifier, unified};
use sklt_transform::Set;
use std::path::{Path, PathBuf};

/// Libraries of standard cells stay far below this.
const LARGEST_LIBRARY: u64 = 500_000_000;

fn cache_folder() -> Option<PathBuf> {
    let path =
        |variable| std::env::var_os(variable).filter(|value| !value.is_empty()).map(PathBuf::from);
    let all = || path("XDG_CACHE_HOME").or_else(|| Some(path("HOME")?.join(".cache")));
    Some(path("SKLT_CACHE").or_else(|| Some(all()?.join("sklt")))?.join("synthesis"))
}

/// Returns a Liberty file's name and text.
fn read_library(path: &Path) -> Result<(String, String)> {
    let unread =
        || format!("{}: cannot read it; give --liberty a cell library's .lib file", path.display());
    ensure!(
        path.metadata().with_context(unread)?.len() <= LARGEST_LIBRARY,
        "{}: it has more than 500 MB; give the library of one corner",
        path.display()
    );
    let bytes = std::fs::read(path).with_context(unread)?;
    Ok((path.display().to_string(), String::from_utf8_lossy(&bytes).into()))
}

impl SynthOrder<'_> {
    pub fn run(&self) -> Result<Document> {
        let mut sets = vec![Set::builtin("hevc")?];
        for set in crate::open_sets(self.names) {
            let set = set?;
            match sets.iter().find(|known| known.name() == set.name()) {
                Some(known) => ensure!(
                    known.pack(true) == set.pack(true),
                    WrongCall(format!(
                        "two sets have the name {}; give each file a `name` of its own",
                        set.name()
                    ))
                ),
                None => sets.push(set),
            }
        }
        let files =
            self.liberty.iter().map(|path| read_library(path)).collect::<Result<Vec<_>>>()?;
        let target = match self.fpga {
            Some(fpga) => Target::Fpga(fpga),
            None if files.is_empty() => Target::Generic,
            None => Target::Cells(Library::new(&files, self.dont_use)?),
        };
        let yosys = Yosys::find(target, cache_folder())?;
        self.out.map(output::prepare_folder).transpose()?;
        output::tell("Synthesising. Each set takes a few minutes the first time.");
        let progress = |piece: &str| output::tell(format_args!("done: {piece}"));
        let synthesis = Flow {
            yosys: &yosys,
            bit_depth: self.bit_depth,
            structure: self.structure,
            period: self.period,
            progress: &progress,
        }
        .run(&sets);
        if let Some(out) = self.out {
            self.keep(out, &yosys, synthesis.as_ref().ok())?;
        }
        let synthesis = match self.liberty.first() {
            Some(path) => {
                synthesis.with_context(|| format!("cannot synthesise on {}", path.display()))
            }
            None => synthesis,
        }?;
        let mut notes = self.notes(&yosys, &synthesis);
        notes.extend(sets.iter().filter_map(narrow_wires_advice));
        Ok(self.document(&synthesis, notes))
    }

    /// The pieces are kept after a failure too.
    fn keep(&self, out: &Path, yosys: &Yosys, synthesis: Option<&Synthesis>) -> Result<()> {
        let mut files = yosys.files();
        for Measured { name, folder, cores, .. } in synthesis.iter().flat_map(|done| &done.sets) {
            let mut rtl_files = unified::write(name, cores, self.bit_depth, None)?;
            for core in cores.iter() {
                let top = format!("{}_{}", identifier(name), core.direction.name());
                let modules = unified::modules(&top, core, self.bit_depth);
                let script = yosys.target.netlist_script(
                    &top,
                    &Vec::from_iter(modules.iter().map(|module| module.0.as_str())),
                );
                rtl_files.push((format!("{top}.ys"), script));
            }
            let clock = match synthesis.and_then(|done| done.period) {
                Some(period) => format!("# This is {period} ns, in the library's unit of time.\nset period {}", yosys.target.in_time_units(period)),
                None => "# Yosys does not time an FPGA. Put your own period here, in nanoseconds.\nset period 20".into(),
            };
            rtl_files.push(("clock.sdc".into(), format!("{clock}\ncreate_clock -name clk -period $period [get_ports clk]\nset_input_delay -clock clk 0 [get_ports {{rst in_valid in_size* in_intra in_line* out_ready}}]\nset_output_delay -clock clk 0 [all_outputs]\n")));
            files.extend(
                rtl_files.into_iter().map(|(file, text)| (format!("{folder}/rtl/{file}"), text)),
            );
        }
        let library = yosys.target.library();
        library.map(|bytes| output::write(&out.join(Target::LIBRARY), bytes)).transpose()?;
        files.iter().try_for_each(|(file, text)| {
            let path = out.join(file);
            output::create_folder(path.parent().unwrap_or(out))?;
            output::write(&path, with_header(file, text))
        })
    }
}
