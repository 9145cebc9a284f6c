//! `transforms verilog`, and the hardware cost of an experiment's sets.

use super::catalogue::cost_table;
use super::{members, subjects};
use crate::output;
use anyhow::{Context, Result, ensure};
use rayon::prelude::*;
use sklt_bd_rate::internal::Hardware;
use sklt_graph::{Definition, Direction};
use sklt_hardware::{SetCost, verilog};
use sklt_pages::Table;
use sklt_transform::{SIZES, Set, Transform};
use std::path::Path;

/// Each set's adder bits and share, and a table of its counts. The anchor is the first.
pub fn set_costs(sets: &[Set]) -> (Vec<Hardware>, Table) {
    let costs: Vec<(&Set, SetCost)> =
        sets.par_iter().filter_map(|set| Some((set, SetCost::of(set)?))).collect();
    let hardware = |(set, cost): &(&Set, SetCost)| Hardware {
        transform: set.name().to_owned(),
        adder_bits: cost.adder_bits(),
        share: cost.share_of(&costs[0].1),
    };
    let rows = costs.iter().flat_map(|(set, cost)| {
        SIZES.iter().zip(&cost.0).map(|(size, both)| {
            (format!("{}, {size} points", set.name()), both.each_ref().map(Some))
        })
    });
    (costs.iter().map(hardware).collect(), cost_table("Transform", rows))
}

/// Writes the Verilog of a matrix or a set into `folder`, and returns what its cores hold.
pub fn write_verilog(
    name: &str,
    folder: &Path,
    bit_depth: u32,
    pipeline: Option<usize>,
) -> Result<Table> {
    let (title, found) = match sklt_files::open(name.as_ref()).map(|opened| opened.content) {
        Ok(sklt_files::Content::Set(set)) => {
            (set.name().to_owned(), members(&crate::open_set(name.as_ref())?, true))
        }
        _ => subjects(&[name.to_owned()]).map(|found| (found[0].name.clone(), found))?,
    };
    let integer_form = |subject: super::Subject| {
        let transform = subject.transform.with_context(|| format!("{name} has no integer form; give a matrix of 4, 8, 16 or 32 points that is far from singular"))?;
        Ok((subject.name, transform))
    };
    let transforms: Vec<(String, Transform)> =
        found.into_iter().map(integer_form).collect::<Result<_>>()?;
    let design = verilog::write(&title, &transforms, bit_depth, pipeline)?;

    // The test bench is built from every .v file of the folder.
    let present = std::fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.file_name().to_string_lossy().into_owned());
    let foreign: Vec<String> = present
        .filter(|file| file.ends_with(".v") && design.files.iter().all(|(own, _)| own != file))
        .collect();
    ensure!(
        foreign.is_empty(),
        "{}: it holds other Verilog, such as {}; give an empty folder",
        folder.display(),
        foreign[0]
    );
    output::create_folder(folder)?;
    design.files.iter().try_for_each(|(file, text)| output::write(&folder.join(file), text))?;

    let row = |core: &verilog::Core| {
        [core.name.clone()]
            .into_iter()
            .chain(
                [core.adders, core.depth, core.adder_bits, core.multipliers]
                    .map(|count| count.to_string()),
            )
            .collect()
    };
    let headers = ["Core", "Adders in a pass", "Depth", "Adder bits", "Multipliers for scales"];
    let mut table = Table::new(
        format!("Cores for {bit_depth}-bit video in {}", folder.display()),
        &headers,
        1,
        design.cores.iter().map(row).collect(),
    );
    let is_scaled_table = |transform: &Transform| {
        transform.definition(Direction::Inverse).and_then(Definition::table).is_some()
            && transform
                .forward_cost()
                .into_iter()
                .chain([transform.inverse_cost()])
                .any(|cost| cost.scaled)
    };
    for (name, _) in transforms.iter().filter(|(_, transform)| is_scaled_table(transform)) {
        table.notes.push(format!("{name} is a table with its scales inside each pass, so its exact circuit has more adder bits than `show` counts with the scales folded away. Given as an algorithm, it keeps them outside."));
    }
    table
        .notes
        .push("To test them, run in that folder: iverilog -g2012 -o sim *.v && vvp sim".into());
    Ok(table)
}
