//! What a report found, in a sentence.

use crate::figure::Measure;
use crate::report::Report;

pub fn sentence(report: &Report) -> Option<String> {
    let ((mut means, rows), (rates, rate_rows)) =
        (report.means(Measure::Psnr), report.means(Measure::Rate));
    means.sort_by(|a, b| b.1.total_cmp(&a.1));
    let metric = &report.metric;
    let describe = |&(name, mean): &(&str, f64)| {
        let rate = rates
            .iter()
            .find(|rate| rate.0 == name && rate_rows == rows)
            .map(|rate| format!("BD-rate {:+.2}%", rate.1));
        let cost = report.appendix.costs.iter().find(|cost| cost.transform == name);
        let cost = cost.map(|cost| {
            {
 let [forward, _, both] = cost.logic_shares.map(|share| 100.0 * share);
 if cost.is_standard { format!("standard streams from an estimated {forward:.0}% of the anchor's forward logic, or {both:.0}% in both directions") } else { format!("an estimated {both:.0}% of the anchor's logic") }
}
        });
        let figure = format!("{} {}", Measure::Psnr.show(mean, metric), Measure::Psnr.unit(metric));
        let details: Vec<String> = rate.into_iter().chain(cost).collect();
        let details =
            if details.is_empty() { String::new() } else { format!(" ({})", details.join(", ")) };
        format!("{}{details} for {name}", figure.trim_end())
    };
    let measure = format!(
        "{}{}",
        if metric.is_default() { "luma " } else { "" },
        Measure::Psnr.title(metric)
    );
    let subject = if rows == 1 {
        format!("the {measure}")
    } else {
        format!("the mean {measure} over {rows} comparisons")
    };
    let found = match &means[..] {
        [] => return None,
        [only] => format!("is {}", describe(only)),
        [highest, .., lowest] => {
            format!("ranges from {} to {}", describe(highest), describe(lowest))
        }
    };
    let is_flagged = report.cells.iter().any(|cell| {
        let luma = &cell.figures[Measure::Psnr as usize][0];
        luma.value.is_none() || !luma.warnings.is_empty()
    });
    let caution = match (is_flagged, report.common_warnings.is_empty()) {
        (true, _) => " Some figures are missing or flagged; see the notes.",
        (false, false) => " A note below holds for all figures.",
        (false, true) => "",
    };
    Some(format!("Compared with {}, {subject} {found}.{caution}", report.anchor()))
}
