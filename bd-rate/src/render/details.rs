//! The tables that text and LaTeX show only when asked: costs, block sizes and CPU times.

use super::sets::as_rows_if_many;
use crate::appendix::Hardware;
use crate::curve::Curve;
use crate::names::{config_title, partition};
use crate::report::Report;
use sklt_pages::Table;

/// What each set costs in hardware, if the report is of an experiment.
pub fn costs(report: &Report) -> Option<Table> {
    let row = |cost: &Hardware| {
        let streams = if cost.is_standard { "standard" } else { "not standard" };
        [
            &[cost.transform.clone(), streams.into()][..],
            &cost.logic_shares.map(|share| format!("{:.0}", 100.0 * share)),
            &[cost.forward_adder_bits, cost.inverse_adder_bits].map(|bits| bits.to_string()),
            &[percent(cost.share)],
        ]
        .concat()
    };
    let rows: Vec<_> = report.appendix.costs.iter().map(row).collect();
    let headers = [
        "Set",
        "Streams",
        "Forward logic (%)",
        "Inverse logic (%)",
        "Both (%)",
        "Forward adder bits",
        "Inverse adder bits",
        "Adder bits (%)",
    ];
    let note = "Logic is an estimate for one core of all sizes, with its scales, rounding and registers; `sklt transforms synth` measures it. Adder bits count only the passes of the four sizes.";
    (!rows.is_empty()).then(|| Table {
        notes: vec![note.into()],
        ..Table::new("Hardware cost", &headers, 2, rows)
    })
}

fn percent(share: f64) -> String {
    format!("{:.1}", 100.0 * share)
}

/// Shows whether the encoder avoids a set's transform at some size.
pub fn block_use(report: &Report) -> Option<Table> {
    let lines = report.grid.rows().flat_map(|row| {
        let first = row.first();
        let line = move |curve: &Curve| {
            let shares = curve.block_use()?.map(percent);
            let intra_4x4 = curve.intra_4x4_share().map_or("n/a".into(), percent);
            let labels =
                [config_title(&first.config), &first.sequence, &curve.name].map(String::from);
            Some([&labels[..], &shares, &[intra_4x4]].concat())
        };
        [&first.anchor]
            .into_iter()
            .chain(row.cells().map(|cell| &cell.comparison.test))
            .filter_map(line)
    });
    let groups = partition(lines, |line| line[0].clone());
    let headers = ["Config", "Sequence", "Set", "4x4", "8x8", "16x16", "32x32", "4x4 intra"];
    let table = Table::new(
        "Share of the transformed luma samples at each block size, in %",
        &headers,
        3,
        Vec::new(),
    );
    let notes = vec!["The decoder counts the samples, and the shares are averaged over the QPs. Blocks without coefficients or with transform skip do not count. The last column is the part of 4x4 for which HEVC has its DST.".into()];
    (!groups.is_empty()).then_some(Table { groups, notes, ..table })
}

/// CPU time as a share of the anchor's, where both ran on one kind of machine.
pub fn times(report: &Report) -> Vec<Table> {
    if !report.grid.cells.iter().any(|cell| cell.times.is_known()) {
        return Vec::new();
    }
    let mut rows = Vec::new();
    for section in report.pools.iter().flat_map(|means| &means.configs) {
        let config = section.config.as_deref().unwrap_or_default();
        for (at, stage) in ["encoder", "decoder"].into_iter().enumerate() {
            let shares =
                section.overall.by_set.iter().map(|average| average.times.cells()[at].clone());
            rows.push(
                [config_title(config), stage].map(String::from).into_iter().chain(shares).collect(),
            );
        }
    }
    let mut headers = vec!["Config", "Stage"];
    headers.extend(report.grid.sets.iter().map(String::as_str));
    let mut table = Table::new(format!("CPU time against {}", report.anchor), &headers, 2, rows);
    table.notes.push("These are geometric means over the QPs and the sequences. Times of short runs, or of a busy machine, are rough.".into());
    as_rows_if_many(report, table)
}
