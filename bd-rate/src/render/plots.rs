//! A report's plots, each with the stem of its file's name.

use crate::average::PoolMeans;
use crate::curve::Curve;
use crate::figure::Measure;
use crate::grid::Cell;
use crate::interpolate::Method;
use crate::metric::Metric;
use crate::names::{config_title, counted, file_name};
use crate::pool::Pool;
use crate::report::Report;
use sklt_pages::{Plot, Series};

const GAP_SAMPLES: usize = 24;

/// For each sequence and configuration, the RD curves and the gap to the anchor.
pub fn curves(report: &Report) -> Vec<(String, Plot)> {
    let (mut plots, metric) = (Vec::new(), &report.metric);
    for row in report.grid.rows() {
        let first = row.with_main_anchor();
        let measured = |curve: &Curve, style| {
            let mut points = curve.component(0).unwrap_or_default();
            points.retain(|point| point.1 < 100.0 || !metric.is_psnr());
            Series { name: curve.name.clone(), style, line: points.clone(), marks: points }
        };
        let mut rd = vec![measured(&first.anchor, 0)];
        for Cell { comparison, set, .. } in row.cells() {
            rd.push(measured(&comparison.test, set + 1));
            let anchor = measured(&comparison.anchor, report.grid.sets.len() + set + 1);
            if !anchor.marks.is_empty() && anchor.marks != rd[0].marks {
                rd.push(Series { name: comparison.qualified_anchor_name(), ..anchor });
            }
        }
        let gaps = row.cells().filter_map(|cell| gap(cell, report.method, metric));
        let gap_label =
            metric.with_unit(&format!("{} minus {}'s", metric.column(), first.anchor.name));
        for (kind, y_label, series) in
            [("rd", metric.with_unit(metric.column()), rd), ("gap", gap_label, gaps.collect())]
        {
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
fn gap(cell: &Cell, method: Method, metric: &Metric) -> Option<Series> {
    cell.luma(Measure::Psnr).value?;
    let comparison = &cell.comparison;
    let axes = |curve: &Curve| {
        Measure::Psnr.axes("", &curve.component(0)?, method, metric, &mut Vec::new()).ok()
    };
    let (anchor, test) = (axes(&comparison.anchor)?, axes(&comparison.test)?);
    let (from, to) = (anchor.first()?.0.max(test.first()?.0), anchor.last()?.0.min(test.last()?.0));
    let (anchor_fit, test_fit) = (method.fit(&anchor), method.fit(&test));
    let at = |x: f64| (10f64.powf(x), test_fit.at(x) - anchor_fit.at(x));
    Some(Series {
        name: comparison.test.name.clone(),
        style: cell.set + 1,
        line: (0..=GAP_SAMPLES)
            .map(|step| at(from + (to - from) * step as f64 / GAP_SAMPLES as f64))
            .collect(),
        marks: test.iter().map(|point| at(point.0.clamp(from, to))).collect(),
    })
}

/// Each set's mean luma BD-PSNR against its logic, for each pool of configurations.
pub fn cost(report: &Report) -> Vec<(String, Plot)> {
    report.shown_pools().filter_map(|means| cost_in(report, means)).collect()
}

fn cost_in(report: &Report, pool_means: &PoolMeans) -> Option<(String, Plot)> {
    let anchor = report.cost_of(&report.anchor)?;
    let means = pool_means.headline();
    let rows = means.compared[Measure::Psnr as usize];
    // Sets with standard streams all have the same inverse, which would only blur their differences.
    let are_standard = report.appendix.costs.iter().all(|cost| cost.is_standard);
    let (side, logic) =
        if are_standard { (0, "forward logic") } else { (2, "logic, both directions") };
    let origin = (100.0 * anchor.logic_shares[side], 0.0);
    let mut points = vec![Series::point(anchor.transform.clone(), 0, origin)];
    let mut front: Vec<(f64, f64)> = vec![origin];
    for (set, (name, average)) in report.grid.sets.iter().zip(&means.by_set).enumerate() {
        let Some((cost, mean)) = report.cost_of(name).zip(average.luma(Measure::Psnr).value) else {
            continue;
        };
        let place = (100.0 * cost.logic_shares[side], mean);
        // A mean over fewer rows cannot be ranked with the others, so it stays off the front.
        let label = if means.is_partial(set, Measure::Psnr) {
            format!("{name} ({} of {rows})", average.counted[Measure::Psnr as usize])
        } else {
            front.push(place);
            name.clone()
        };
        points.push(Series::point(label, set + 1, place));
    }
    front.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.1.total_cmp(&a.1)));
    let mut best = f64::NEG_INFINITY;
    front.retain(|point| {
        let is_better = point.1 > best;
        best = best.max(point.1);
        is_better
    });
    let pool = pool_means.pool;
    let (stem, noun) = match pool.one_size_config() {
        Some(config) => (format!("cost-{config}"), pool.qualify("comparison")),
        None if pool == Pool::RealTime => ("cost-rt".to_owned(), "real-time comparison".to_owned()),
        None => ("cost".to_owned(), "comparison".to_owned()),
    };
    let plot = Plot {
        title: format!("Loss against cost, mean of {}", counted(rows, &noun)),
        x_label: match pool.one_size_config() {
            Some(_) => format!("Estimated share of hevc's {logic}, for all sizes together (%)"),
            None => format!("Estimated share of hevc's {logic} (%)"),
        },
        y_label: report.metric.with_unit(&format!("Y {}", Measure::Psnr.title(&report.metric))),
        series: [
            vec![Series { name: "Pareto front".into(), style: 6, line: front, marks: Vec::new() }],
            points,
        ]
        .concat(),
        may_zoom: false,
    };
    (plot.series.len() > 2).then_some((stem, plot))
}
