//! The figures of a synthesis, as tables and as JSON.

use super::order::SynthOrder;
use crate::transforms::Document;
use serde_json::{Value, json};
use sklt_hardware::Shares;
use sklt_hardware::circuit::Ram;
use sklt_hardware::synth::{Figures, Measured, Synthesis, Target, Yosys};
use sklt_pages::Table;
use sklt_transform::SIZES;

const NO_TIMING: &str = "An FPGA's period needs placing and routing, which Yosys does not do. The registers are where hevc's clock puts them on standard cells.";
const NO_TOTAL: &str = "An FPGA keeps the memory in its RAMs, so there is no total.";
const BLOCKS: [(&str, &str); 3] =
    [("flip_flops", "Flip-flops"), ("dsp_blocks", "DSP blocks"), ("rams", "RAMs")];

impl SynthOrder<'_> {
    pub(super) fn notes(&self, yosys: &Yosys, synthesis: &Synthesis) -> Vec<String> {
        let version = yosys.version.split(" (").next().unwrap_or_default();
        let mut notes = match &yosys.target {
            Target::Cells(library) => {
                let files = Vec::from_iter(
                    self.liberty
                        .iter()
                        .map(|path| path.file_name().unwrap_or_default().to_string_lossy()),
                )
                .join(", ");
                let unused = if library.unused_cells > 0 {
                    format!(", of which {} are left out", library.unused_cells)
                } else {
                    String::new()
                };
                let flip_flop = match library.flip_flop_delay {
                    Some(delay) => format!("and {delay:.2} ns for a flip-flop"),
                    None => "but not the flip-flops, for which the library gives no timing".into(),
                };
                vec![format!(
                    "{version} on the cells of {files}{unused}. A period covers the longest path of gates with a margin of 5%, {flip_flop}. It leaves out wires."
                )]
            }
            Target::Fpga(fpga) => vec![
                format!(
                    "{version} for {}. The shares count LUTs alone, and no DSP blocks.",
                    format!("{fpga:?}").to_lowercase()
                ),
                NO_TIMING.into(),
                NO_TOTAL.into(),
            ],
            Target::Generic => vec![format!(
                "{version} on generic gates, whose areas are counts of transistors and whose delays are nominal. Give --liberty for the figures of a real library."
            )],
        };
        notes.push("Logic is the whole core but for the memory's cells. Total adds the memory, whose banks are synthesised from flip-flops and multiplexers. The logic without scales is a lower bound, since such a core gives other results.".into());
        for set in &synthesis.sets {
            for (core, figures) in set
                .cores
                .iter()
                .zip(set.figures.iter())
                .filter(|(_, figures)| meets(figures, synthesis) == Some(false))
            {
                notes.push(format!("! The {} of {} misses the period, with {:.2} ns; give a longer --period to compare it fairly.", core.direction.name(), set.name, figures.nanoseconds.unwrap_or_default()));
            }
        }
        notes
    }

    fn json(&self, synthesis: &Synthesis, notes: &[String]) -> Value {
        let sides = |Shares { forward, inverse, both }| json!({"forward": forward, "inverse": inverse, "both": both});
        let result = |set: &Measured| {
            let AllShares { logic, lower_bound, total, forward_total } =
                AllShares::of(set, &synthesis.sets[0]);
            let mut result = json!({"transform": set.name});
            for (core, figures) in set.cores.iter().zip(set.figures.iter()) {
                let of_core = &mut result[core.direction.name()];
                *of_core = json!({
                    "logic": figures.logic, "total": figures.total, "parts": figures.parts.into_iter().collect::<Value>(), "logic_without_scales": figures.without_scales,
                    "memory_bits": core.memory_bits(), "period_ns": figures.nanoseconds, "meets_period": meets(figures, synthesis), "latency": core.latency(),
                    "samples_per_clock": SIZES.iter().zip(core.samples_per_clock()).map(|(size, rate)| (size.to_string(), rate)).collect::<Value>(),
                });
                for ((key, _), count) in
                    BLOCKS.into_iter().zip(figures.blocks).filter(|_| self.fpga.is_some())
                {
                    of_core[key] = count.into();
                }
            }
            result["logic_share"] = sides(logic);
            result["logic_share_without_scales"] = json!(lower_bound.map(sides));
            result["total_share"] = json!(total);
            result["forward_total_share"] = json!(forward_total);
            result["reason"] = json!(self.fpga.map(|_| format!("{NO_TIMING} {NO_TOTAL}")));
            result
        };
        json!({
            "anchor": synthesis.sets[0].name, "unit": self.unit(), "period_ns": synthesis.period, "bit_depth": self.bit_depth,
            "folded": self.structure.is_folded, "ram": if self.structure.ram == Ram::Synchronous { "sync" } else { "async" },
            "results": synthesis.sets.iter().map(result).collect::<Value>(), "notes": notes,
        })
    }

    fn unit(&self) -> &'static str {
        match (self.liberty.first(), self.fpga) {
            (Some(_), _) => "NAND2 gates",
            (_, Some(_)) => "LUTs",
            _ => "generic NAND2 gates",
        }
    }

    pub(super) fn document(&self, synthesis: &Synthesis, notes: Vec<String>) -> Document {
        let percent = |share: Option<f64>| {
            share.map_or(String::new(), |share| format!("{:.1}", 100.0 * share))
        };
        let [mut shares, mut cores, mut rates, mut flat] = [(); 4].map(|()| Vec::new());
        for set in &synthesis.sets {
            let set_shares = AllShares::of(set, &synthesis.sets[0]);
            let of_set = [
                Some(set_shares.logic.both),
                set_shares.lower_bound.map(|bound| bound.both),
                set_shares.total,
                set_shares.forward_total,
            ]
            .map(percent);
            let is_late = |figures: &Figures| meets(figures, synthesis) == Some(false);
            let name = |is_late: bool| format!("{}{}", set.name, if is_late { " !" } else { "" });
            shares.push(
                [
                    &[
                        name(set.figures.iter().any(is_late)),
                        percent(Some(set_shares.logic.forward)),
                        percent(Some(set_shares.logic.inverse)),
                    ],
                    &of_set[..],
                ]
                .concat(),
            );
            for ((core, figures), share) in set
                .cores
                .iter()
                .zip(set.figures.iter())
                .zip([set_shares.logic.forward, set_shares.logic.inverse])
            {
                let mut row = vec![name(is_late(figures)), core.direction.name().to_owned()];
                row.extend(
                    [figures.logic]
                        .into_iter()
                        .chain(figures.parts.map(|part| part.1))
                        .map(|area| format!("{}", area.round() as i64)),
                );
                row.extend([core.memory_bits().to_string(), core.latency().to_string()]);
                match figures.nanoseconds {
                    Some(period) => row.push(format!("{period:.2}")),
                    None => row.extend(figures.blocks.map(|count| count.to_string())),
                }
                let rate = core
                    .samples_per_clock()
                    .map(|rate| rate.map_or(String::new(), |rate| format!("{rate:.1}")));
                flat.push([&row[..], &[percent(Some(share))], &of_set, &rate].concat());
                rates.push([&row[..2], &rate].concat());
                cores.push(row);
            }
        }
        let mut headers = vec![
            "Set",
            "Direction",
            "Logic",
            "Passes",
            "Scales",
            "Rounding",
            "Multiplexers",
            "Registers",
            "Transposer",
            "Memory bits",
            "Latency",
        ];
        headers.extend(if self.fpga.is_some() {
            BLOCKS.map(|block| block.1).into()
        } else {
            vec!["Period (ns)"]
        });
        let of_set = ["Both (%)", "Lower bound (%)", "Total (%)", "Forward's total (%)"];
        let sizes = ["4x4", "8x8", "16x16", "32x32"];
        let clock = synthesis
            .period
            .filter(|_| self.fpga.is_none())
            .map_or(String::new(), |period| format!(", at a period of {period} ns"));
        let json = self.json(synthesis, &notes);
        let title = format!("Logic as a share of hevc's, for {}-bit video{clock}", self.bit_depth);
        let shares = Table {
            notes,
            ..Table::new(
                title,
                &[&["Set", "Forward (%)", "Inverse (%)"], &of_set[..]].concat(),
                1,
                shares,
            )
        };
        Document {
            title: "Synthesis",
            json,
            tables: vec![
                shares,
                Table::new(format!("The unified cores, in {}", self.unit()), &headers, 2, cores),
                Table::new(
                    "Samples per clock, while blocks of one size follow each other",
                    &[&headers[..2], &sizes].concat(),
                    2,
                    rates,
                ),
            ],
            csv: Some(Table::new(
                "",
                &[&headers[..], &["Share (%)"], &of_set, &sizes].concat(),
                2,
                flat,
            )),
            ..Document::default()
        }
    }
}

fn meets(figures: &Figures, synthesis: &Synthesis) -> Option<bool> {
    Some(figures.nanoseconds? <= synthesis.period?)
}

struct AllShares {
    logic: Shares,
    lower_bound: Option<Shares>,
    total: Option<f64>,
    forward_total: Option<f64>,
}

impl AllShares {
    fn of(set: &Measured, anchor: &Measured) -> Self {
        let logic = |set: &Measured| set.figures.map(|figures| figures.logic);
        let total =
            |set: &Measured| set.figures.iter().map(|figures| figures.total).sum::<Option<f64>>();
        let bare = set.figures.map(|figures| figures.without_scales.unwrap_or(figures.logic));
        Self {
            logic: Shares::of(logic(set), logic(anchor)),
            lower_bound: set
                .figures
                .iter()
                .any(|figures| figures.without_scales.is_some())
                .then(|| Shares::of(bare, logic(anchor))),
            forward_total: set
                .figures
                .forward
                .total
                .zip(anchor.figures.forward.total)
                .map(|(area, anchor)| area / anchor),
            total: total(set).zip(total(anchor)).map(|(area, anchor)| area / anchor),
        }
    }
}
