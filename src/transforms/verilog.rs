//! `transforms verilog`.

use super::costs::narrow_wires_advice;
use super::provenance::{has_header, with_header};
use super::subject::{Subject, members, subjects};
use crate::output;
use anyhow::{Context, Result, ensure};
use sklt_hardware::circuit::{
    ADDER, Core, Operation, Options, Part, Structure, anchor_stage_delay,
};
use sklt_hardware::verilog::{self, one_size, unified::StreamBlock};
use sklt_pages::Table;
use sklt_transform::Transform;
use std::path::Path;

const HOW_TO_TEST: &str = "To test them, run in that folder: iverilog -g2012 -o sim *.v && vvp sim";

pub struct VerilogOrder<'a> {
    pub name: &'a str,
    pub folder: &'a Path,
    pub bit_depth: u32,
    /// The most adders between two registers.
    pub pipeline: Option<usize>,
}

/// The test bench is built from every .v file of the folder, so it must hold no others.
pub fn save(folder: &Path, files: &[(String, String)]) -> Result<()> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let mut present = entries.map(|entry| entry.file_name().to_string_lossy().into_owned());
    let foreign =
        present.find(|file| file.ends_with(".v") && files.iter().all(|(name, _)| name != file));
    ensure!(
        foreign.is_none(),
        "{}: it holds other Verilog, such as {}; give an empty folder",
        folder.display(),
        foreign.unwrap_or_default()
    );
    output::create_folder(folder)?;
    for (file, text) in files {
        let path = folder.join(file);
        if file.ends_with(".v") {
            back_up_users_module(&path)?;
        }
        output::write(&path, with_header(file, text))?;
    }
    Ok(())
}

/// A user may have replaced a module, such as a bank of the memory, by another model.
fn back_up_users_module(path: &Path) -> Result<()> {
    if std::fs::read(path).is_ok_and(|text| !has_header(&text)) {
        let backup = path.with_extension("v.bak");
        std::fs::rename(path, &backup).with_context(|| output::cannot_write(&backup))?;
        output::tell(format_args!(
            "warning: {} lacked sklt's header, so it was moved to {}; the test bench now runs sklt's module in its place",
            path.display(),
            backup.display()
        ));
    }
    Ok(())
}

impl VerilogOrder<'_> {
    fn table(&self, headers: &[&str], labels: usize, rows: Vec<Vec<String>>) -> Table {
        Table::new(
            format!("Cores for {}-bit video in {}", self.bit_depth, self.folder.display()),
            headers,
            labels,
            rows,
        )
    }

    /// Writes one core for each size and direction, and returns what they hold.
    pub fn write_each_size(&self) -> Result<Table> {
        let name = self.name;
        let opened = sklt_files::open(name.as_ref());
        let (title, found) = match opened.as_ref().map(|opened| &opened.content) {
            Ok(sklt_files::Content::Set(set)) => {
                (set.name().to_owned(), members(&crate::open_set(name.as_ref())?, true))
            }
            _ => subjects(&[name.to_owned()]).map(|found| (found[0].name.clone(), found))?,
        };
        let integer_form = |subject: Subject| {
            let transform = subject.transform.with_context(|| format!("{name} has no integer form; give a matrix of 4, 8, 16 or 32 points that is far from singular"))?;
            Ok((subject.name, transform))
        };
        let transforms: Vec<(String, Transform)> =
            found.into_iter().map(integer_form).collect::<Result<_>>()?;
        let sources = one_size::write(&title, &transforms, self.bit_depth, self.pipeline)?;
        save(self.folder, &sources.files)?;
        let row = |core: &one_size::Summary| {
            let counts = [core.adders, core.depth, core.adder_bits, core.multipliers];
            [core.name.clone()].into_iter().chain(counts.map(|count| count.to_string())).collect()
        };
        let headers = ["Core", "Adders in a pass", "Depth", "Adder bits", "Multipliers for scales"];
        let mut table = self.table(&headers, 1, sources.cores.iter().map(row).collect());
        table.notes.extend(
            opened
                .and_then(sklt_files::Opened::into_set)
                .ok()
                .as_ref()
                .and_then(narrow_wires_advice),
        );
        table.notes.push(HOW_TO_TEST.into());
        Ok(table)
    }

    /// Returns the first `most` transform blocks of a stream.
    fn blocks_of(&self, stream: &Path, most: usize) -> Result<Vec<StreamBlock>> {
        let found = crate::codec::transform_calls(stream, most)?;
        if let Some(depth) = found
            .pictures
            .iter()
            .flat_map(|picture| picture.bit_depths)
            .find(|&depth| depth != self.bit_depth)
        {
            anyhow::bail!(
                "it has samples of {depth} bits, and the cores are for {}; give --bit-depth {depth}",
                self.bit_depth
            );
        }
        ensure!(
            !found.calls.is_empty(),
            "it has no transform block with a coefficient; give a stream with a lower QP"
        );
        let block = |call: sklt_hm::Call| StreamBlock {
            is_intra_luma: call.is_intra_luma,
            residual: call.residual,
            coefficients: call.coefficients,
        };
        Ok(found.calls.into_iter().map(block).collect())
    }

    /// Writes one core for each direction, and returns what they hold.
    ///
    /// `vectors` names a stream whose blocks the test bench plays, and the most blocks to take from it.
    pub fn write_unified(
        &self,
        structure: Structure,
        vectors: Option<(&Path, usize)>,
    ) -> Result<Table> {
        let set = crate::open_set(self.name.as_ref())?;
        let given =
            self.pipeline.map(|adders| ADDER.saturating_mul(adders.try_into().unwrap_or(u32::MAX)));
        let budget = given.map_or_else(|| anchor_stage_delay(structure), Ok)?;
        let cores = Core::both(&set, Options::new(self.bit_depth, structure, budget))?;
        let write = |blocks: Option<&[StreamBlock]>| {
            verilog::unified::write(set.name(), &cores, self.bit_depth, blocks)
        };
        let (files, played) = match vectors {
            Some((stream, most)) => {
                let blocks =
                    self.blocks_of(stream, most).with_context(|| stream.display().to_string())?;
                let played = format!(
                    "The test bench plays the first {} transform blocks of {}; --blocks sets the limit.",
                    blocks.len(),
                    stream.display()
                );
                (write(Some(&blocks)).with_context(|| stream.display().to_string())?, Some(played))
            }
            None => (write(None)?, None),
        };
        save(self.folder, &files)?;
        let row = |core: &Core| {
            let nodes = || core.halves.iter().flat_map(|half| &half.nodes);
            let adders = |part| {
                nodes().filter(|node| node.part == part && matches!(node.operation, Operation::Sum { step, .. } if step.1.is_some())).count()
            };
            let multipliers = nodes().filter(|node| node.operation.factor_bits() > 0).count();
            let sizes =
                |group: &Vec<usize>| Vec::from_iter(group.iter().map(usize::to_string)).join("+");
            let labels = [
                format!("{}_{}", verilog::identifier(set.name()), core.direction.name()),
                Vec::from_iter(core.halves[0].groups.iter().map(sizes)).join(", "),
            ];
            let counts = [
                adders(Part::Passes),
                adders(Part::Scales),
                multipliers,
                core.memory_bits(),
                core.latency(),
            ];
            labels.into_iter().chain(counts.map(|count| count.to_string())).collect()
        };
        let headers = [
            "Core",
            "Sizes on each graph",
            "Adders in passes",
            "Adders in scales",
            "Multipliers",
            "Memory bits",
            "Latency",
        ];
        let mut table = self.table(&headers, 2, cores.iter().map(row).collect());
        table.notes.extend(narrow_wires_advice(&set).into_iter().chain(played));
        table.notes.push(HOW_TO_TEST.into());
        Ok(table)
    }
}
