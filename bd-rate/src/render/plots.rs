//! A report's plots, each with the stem of its file's name.

use crate::average::Scope;
use crate::curve::Curve;
use crate::figure::Measure;
use crate::interpolate::Method;
use crate::metric::Metric;
use crate::names::{config_title, counted, file_name};
use crate::pairing::Comparison;
use crate::report::Report;
use sklt_pages::{Plot, Series};

const GAP_SAMPLES: usize = 24;

/// For each sequence and configuration, the RD curves and the gap to the anchor.
pub fn curves(report: &Report) -> Vec<(String, Plot)> {
    let transforms = report.transforms();
    let style = |name: &str| transforms.iter().position(|known| *known == name).unwrap_or(0) + 1;
    let (mut plots, metric) = (Vec::new(), &report.metric);
    for row in report.rows() {
        let first = &row[0].comparison;
        let measured = |curve: &Curve, style| {
            let mut points = curve.component(0).unwrap_or_default();
            points.retain(|point| point.1 < 100.0 || !metric.is_psnr());
            Series { name: curve.name.clone(), style, line: points.clone(), marks: points }
        };
        let comparisons = || row.iter().map(|cell| &cell.comparison);
        let rd = [measured(&first.anchor, 0)]
            .into_iter()
            .chain(comparisons().map(|c| measured(&c.test, style(&c.test.name))));
        let gaps = comparisons().filter_map(|c| gap(c, report.method, metric, style(&c.test.name)));
        let gap_label =
            metric.with_unit(&format!("{} minus {}'s", metric.column(), first.anchor.name));
        for (kind, y_label, series) in [
            ("rd", metric.with_unit(metric.column()), rd.collect::<Vec<_>>()),
            ("gap", gap_label, gaps.collect()),
        ] {
            if series.iter().any(|series| !series.marks.is_empty() || !series.line.is_empty()) {
                let title = if first.config.is_empty() {
                    first.sequence.clone()
                } else {
                    format!("{}, {}", first.sequence, config_title(&first.config))
                };
                let stem =
                    format!("{kind}-{}-{}", file_name(&first.sequence), file_name(&first.config));
                plots.push((
                    stem,
                    Plot {
                        title,
                        x_label: format!(
                            "Rate ({})",
                            first
                                .anchor
                                .points
                                .iter()
                                .chain(&first.test.points)
                                .next()
                                .map_or(report.rate_unit(), |point| point.rate_unit())
                        ),
                        y_label,
                        series,
                        may_zoom: kind == "rd",
                    },
                ));
            }
        }
    }
    plots
}

/// The distance between the two fitted curves, whose mean over the log rate is the BD-PSNR.
fn gap(comparison: &Comparison, method: Method, metric: &Metric, style: usize) -> Option<Series> {
    comparison.figure(Measure::Psnr, 0, method, metric).value?;
    let axes = |curve: &Curve| {
        Measure::Psnr.axes("", &curve.component(0)?, method, metric, &mut Vec::new()).ok()
    };
    let (anchor, test) = (axes(&comparison.anchor)?, axes(&comparison.test)?);
    let (from, to) = (anchor.first()?.0.max(test.first()?.0), anchor.last()?.0.min(test.last()?.0));
    let (anchor_fit, test_fit) = (method.fit(&anchor), method.fit(&test));
    let at = |x: f64| (10f64.powf(x), test_fit.at(x) - anchor_fit.at(x));
    Some(Series {
        name: comparison.test.name.clone(),
        style,
        line: (0..=GAP_SAMPLES)
            .map(|step| at(from + (to - from) * step as f64 / GAP_SAMPLES as f64))
            .collect(),
        marks: test.iter().map(|point| at(point.0.clamp(from, to))).collect(),
    })
}

/// Each set's mean luma BD-PSNR against its logic, for the full and for the real-time configurations.
pub fn cost(report: &Report) -> Vec<(String, Plot)> {
    report.encoders().into_iter().filter_map(|scope| cost_in(report, scope)).collect()
}

fn cost_in(report: &Report, scope: Scope) -> Option<(String, Plot)> {
    let anchor = report.cost_of(&report.anchor())?;
    let (means, rows) = report.means(scope, Measure::Psnr);
    // Sets with standard streams all have the same inverse, which would only blur their differences.
    let are_standard = report.appendix.costs.iter().all(|cost| cost.is_standard);
    let (side, logic) =
        if are_standard { (0, "forward logic") } else { (2, "logic, both directions") };
    let point = |(index, (name, mean)): (usize, &(&str, f64))| {
        let share = report.cost_of(name)?.logic_shares[side];
        Some(Series::point((*name).to_owned(), index + 1, (100.0 * share, *mean)))
    };
    let origin =
        Series::point(anchor.transform.clone(), 0, (100.0 * anchor.logic_shares[side], 0.0));
    let points: Vec<Series> =
        [origin].into_iter().chain(means.iter().enumerate().filter_map(point)).collect();
    let mut front: Vec<(f64, f64)> = points.iter().map(|series| series.marks[0]).collect();
    front.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.1.total_cmp(&a.1)));
    let mut best = f64::NEG_INFINITY;
    front.retain(|point| {
        let is_better = point.1 > best;
        best = best.max(point.1);
        is_better
    });
    let plot = Plot {
        title: format!(
            "Loss against cost, mean of {}",
            counted(rows, if scope.is_real_time { "real-time comparison" } else { "comparison" })
        ),
        x_label: format!("Estimated share of hevc's {logic} (%)"),
        y_label: report.metric.with_unit(&format!("Y {}", Measure::Psnr.title(&report.metric))),
        series: [
            vec![Series { name: "Pareto front".into(), style: 6, line: front, marks: Vec::new() }],
            points,
        ]
        .concat(),
        may_zoom: false,
    };
    (plot.series.len() > 2)
        .then(|| (if scope.is_real_time { "cost-rt" } else { "cost" }.to_owned(), plot))
}
