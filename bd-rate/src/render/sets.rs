//! What each set is, and the layout of tables that have many sets.

use crate::appendix::SetFacts;
use crate::average::PoolMeans;
use crate::report::Report;
use sklt_pages::Table;

/// A table with the sets in its rows is split into parts of this many columns, which fit a page.
const COLUMNS_A_PART: usize = 6;

/// Says what each set is, and how much of its luma is in the blocks that HEVC's DST codes.
pub fn legend(report: &Report) -> Option<Table> {
    let all_facts = &report.appendix.sets;
    let anchor = all_facts.first().filter(|_| !report.grid.sets.is_empty())?;
    let has_4x4 = |means: &&PoolMeans| {
        let shares = &means.intra_4x4_shares;
        shares.by_set.iter().chain([&shares.anchor]).flatten().any(|share| *share > 0.0)
    };
    let pools: Vec<&PoolMeans> = report.shown_pools().filter(has_4x4).collect();
    let row = |facts: &SetFacts, set: Option<usize>| {
        let mut row = vec![facts.name.clone(), facts.description.clone()];
        for PoolMeans { intra_4x4_shares: shares, .. } in &pools {
            let share = set.map_or(shares.anchor, |set| shares.by_set[set]);
            row.push(share.map_or("n/a".into(), |share| format!("{:.0}", 100.0 * share)));
        }
        row
    };
    let mut rows = vec![row(anchor, None)];
    rows.extend(report.set_order.iter().filter_map(|&set| {
        let facts = all_facts.iter().find(|facts| facts.name == report.grid.sets[set])?;
        Some(row(facts, Some(set)))
    }));
    let mut table = Table::new("The sets", &["Set", "What it is"], 2, rows);
    table.headers.extend(pools.iter().map(|means| means.pool.qualify("4x4 intra (%)")));

    let without_dst = all_facts.iter().filter(|facts| !facts.keeps_dst);
    let without_dst = Vec::from_iter(without_dst.map(|facts| facts.name.as_str()));
    if without_dst.len() < all_facts.len() {
        let exception = match without_dst.is_empty() {
            true => String::new(),
            false => format!(" but {}", without_dst.join(", ")),
        };
        table
            .notes
            .push(format!("HEVC's DST still codes 4x4 intra luma with every set{exception}."));
    }
    if !pools.is_empty() {
        table
            .notes
            .push("4x4 intra is those blocks' mean share of the transformed luma samples.".into());
    }
    Some(table)
}

/// Takes a table with two columns of labels and then one for each set. With many sets, it returns
/// the same cells with the sets in rows, in one or more parts.
pub fn as_rows_if_many(report: &Report, table: Table) -> Vec<Table> {
    if !report.grid.has_many_sets() {
        return vec![table];
    }
    let lines: Vec<&Vec<String>> = table.groups.iter().flatten().collect();
    let count = lines.len().div_ceil(COLUMNS_A_PART);
    let mut parts = Vec::new();
    for (number, part) in (1..=count).zip(lines.chunks(COLUMNS_A_PART)) {
        let mut headers = vec!["Set".to_owned()];
        // A dash stands for a configuration without a name.
        headers.extend(part.iter().map(|line| match line[0].as_str() {
            "-" => line[1].clone(),
            config => format!("{config} {}", line[1]),
        }));
        let row = |&set: &usize| {
            let mut row = vec![report.grid.sets[set].clone()];
            row.extend(part.iter().map(|line| line[table.labels + set].clone()));
            row
        };
        let title = match count {
            1 => table.title.clone(),
            _ => format!("{}, part {number} of {count}", table.title),
        };
        let groups = vec![report.set_order.iter().map(row).collect()];
        let notes = if number == count { table.notes.clone() } else { Vec::new() };
        parts.push(Table { title, headers, labels: 1, groups, notes });
    }
    parts
}
