//! The table that a report opens with: one row for each set, and what limits its figures.

use crate::average::PoolMeans;
use crate::caution::WITHIN_NOISE;
use crate::figure::Measure;
use crate::names::counted;
use crate::pool::Pool;
use crate::report::Report;
use sklt_pages::Table;

/// This follows a mean over fewer comparisons than another set has.
const PARTIAL: &str = " *";

/// A column of means.
#[derive(Clone, Copy)]
struct Column<'a> {
    report: &'a Report,
    means: &'a PoolMeans,
    measure: Measure,
}

impl Column<'_> {
    fn name(self) -> String {
        self.means.pool.qualify(&self.measure.title(&self.report.metric))
    }

    fn header(self) -> String {
        match self.measure.unit(&self.report.metric) {
            "" => self.name(),
            unit => format!("{} ({unit})", self.name()),
        }
    }

    fn cell(self, set: usize) -> String {
        let means = self.means.headline();
        let average = &means.by_set[set];
        let Some(mean) = average.luma(self.measure).value else { return "n/a".into() };
        let noise = if average.is_within_noise == Some(true) { WITHIN_NOISE } else { "" };
        let partial = if means.is_partial(set, self.measure) { PARTIAL } else { "" };
        self.measure.show(mean, &self.report.metric) + noise + partial
    }

    /// Names the sets that have no mean here, and those whose means lack comparisons.
    fn notes(self) -> Vec<String> {
        let (means, at) = (self.means.headline(), self.measure as usize);
        let (mut missing, mut partial) = (Vec::new(), Vec::new());
        for (set, name) in self.report.grid.sets.iter().enumerate() {
            match means.by_set[set].counted[at] {
                0 => missing.push(name.as_str()),
                count if means.is_partial(set, self.measure) => {
                    partial.push(format!("{name} has {count} of {}", means.compared[at]));
                }
                _ => {}
            }
        }
        let (name, mut notes) = (self.name(), Vec::new());
        if !missing.is_empty() {
            notes.push(format!("There is no mean {name} for {}.", missing.join(", ")));
        }
        if !partial.is_empty() {
            notes.push(format!(
                "A mean {name} with{PARTIAL} is over fewer comparisons, so do not rank it with the others: {}.",
                partial.join(", ")
            ));
        }
        notes
    }
}

/// Says how many comparisons a pool's means are over.
fn extent(means: &PoolMeans) -> String {
    let [for_psnr, for_rate] = means.headline().compared;
    let noun = match means.pool {
        Pool::RealTime => "real-time (RT) comparison".to_owned(),
        pool => pool.qualify("comparison"),
    };
    match for_psnr == for_rate {
        true => counted(for_psnr, &noun),
        false => format!("{} ({for_rate} for BD-rate)", counted(for_psnr, &noun)),
    }
}

/// The lines above the opening table: what `bd` read, and what the figures were measured on.
pub fn lines(report: &Report) -> Vec<String> {
    let input = report.account.iter().flat_map(|account| account.summary());
    input.chain(report.measured.summary().map(|summary| summary + ".")).collect()
}

pub fn table(report: &Report) -> Option<Table> {
    let columns: Vec<Column> = report
        .shown_pools()
        .flat_map(|means| Measure::BOTH.map(|measure| Column { report, means, measure }))
        // There can be sixteen configurations of one size, so each gets a single column.
        .filter(|column| {
            column.measure == Measure::Rate || column.means.pool.one_size_config().is_none()
        })
        .collect();
    let has_costs = !report.appendix.costs.is_empty();
    let mut headers = vec!["Set".to_owned()];
    headers.extend(has_costs.then(|| "Streams".to_owned()));
    let labels = headers.len();
    headers.extend(columns.iter().map(|column| column.header()));
    headers.extend(has_costs.then(|| "Logic (%)".to_owned()));

    let row = |set: usize| {
        let name = &report.grid.sets[set];
        let cost = report.cost_of(name);
        let streams =
            cost.map_or("", |cost| if cost.is_standard { "standard" } else { "not standard" });
        let logic = cost.map_or(String::new(), |cost| {
            let [forward, inverse, _] = cost.logic_shares.map(|share| 100.0 * share);
            format!("{forward:.0} / {inverse:.0}")
        });
        let mut row = vec![name.clone()];
        row.extend(has_costs.then(|| streams.to_owned()));
        row.extend(columns.iter().map(|column| column.cell(set)));
        row.extend(has_costs.then_some(logic));
        row
    };
    let rows: Vec<Vec<String>> = report.set_order.iter().copied().map(row).collect();

    let logic = "Logic is an estimate for the forward / the inverse, as a share of hevc's.";
    let mut notes = Vec::from_iter(has_costs.then(|| logic.to_owned()));
    let pools = Vec::from_iter(columns.iter().map(|column| column.means.pool));
    if pools.contains(&Pool::Full) && pools.iter().any(|pool| pool.one_size_config().is_some()) {
        notes.push("The columns that name no configuration are for the full configurations, in which HM chooses among all block sizes.".to_owned());
    }
    if let Some(column) = columns.iter().find(|column| column.measure == Measure::Rate)
        && report.grid.has_many_sets()
    {
        notes.push(format!("The sets are sorted by their mean {}.", column.name()));
    }
    notes.extend(columns.iter().flat_map(|column| column.notes()));
    notes.extend(report.cautions.pointer.map(String::from));
    notes.extend(report.cautions.notes.iter().cloned());

    let luma = if report.metric.is_default() { " of luma" } else { "" };
    let extents = Vec::from_iter(report.shown_pools().map(extent));
    let extents = extents.join(if extents.len() > 2 { ", " } else { " and " });
    let title = format!("Means{luma} against {}, over {extents}", report.anchor);
    (!rows.is_empty()).then(|| Table { title, headers, labels, groups: vec![rows], notes })
}
