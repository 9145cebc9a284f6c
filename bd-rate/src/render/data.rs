//! The formats for programs, at full precision.

use crate::appendix::Hardware;
use crate::average::{PoolMeans, Section};
use crate::curve::{COMPONENTS, Curve};
use crate::figure::{Figure, Measure};
use crate::grid::{Cell, Figures};
use crate::measured::Measured;
use crate::pairing::TimeRatios;
use crate::pool::Pool;
use crate::report::Report;
use serde_json::{Map, Value, json};
use sklt_pages::Table;

/// Each distinct remark once, after the figures that it concerns unless those are all eight.
fn remarks(figures: &Figures, of: fn(&Figure) -> &[String]) -> Vec<String> {
    let mut found: Vec<(&String, Vec<String>)> = Vec::new();
    for (key, figure) in keys(".").zip(figures.as_flattened()) {
        for remark in of(figure) {
            match found.iter_mut().find(|(known, _)| *known == remark) {
                Some((_, keys)) => keys.push(key.clone()),
                None => found.push((remark, vec![key.clone()])),
            }
        }
    }
    let all = figures.as_flattened().len();
    found
        .into_iter()
        .map(|(remark, keys)| {
            if keys.len() == all {
                remark.clone()
            } else {
                format!("{}: {remark}", keys.join(", "))
            }
        })
        .collect()
}

fn keys(separator: &str) -> impl Iterator<Item = String> {
    Measure::BOTH.into_iter().flat_map(move |measure| {
        COMPONENTS.map(|component| [measure.key(), component].join(separator))
    })
}

fn reason(figures: &Figures) -> Option<String> {
    Some(remarks(figures, |figure| figure.reason.as_slice()).join("; "))
        .filter(|reason| !reason.is_empty())
}

/// A program may look at one result alone, so each repeats the warnings that all have.
fn warnings(report: &Report, figures: &Figures) -> Vec<String> {
    let has_value = figures.as_flattened().iter().any(|figure| figure.value.is_some());
    let common = report.grid.common_warnings.iter().filter(|_| has_value).cloned();
    common.chain(remarks(figures, |figure| &figure.warnings)).collect()
}

fn with_figures(report: &Report, mut object: Value, figures: &Figures, times: TimeRatios) -> Value {
    object["time_ratio"] = json!({"encoder": times.encoder, "decoder": times.decoder});
    for (measure, figures) in Measure::BOTH.iter().zip(figures) {
        let values = COMPONENTS
            .iter()
            .zip(figures)
            .map(|(&key, figure)| (key.to_owned(), json!(figure.value)));
        object[measure.key()] = Value::Object(values.collect::<Map<_, _>>());
    }
    object["reason"] = json!(reason(figures));
    object["warnings"] = json!(warnings(report, figures));
    object
}

fn points(curve: &Curve) -> Value {
    let mut points: Vec<_> = curve.points.iter().collect();
    points.sort_by(|a, b| b.kbps.total_cmp(&a.kbps));
    points.iter().map(|point| json!({"qp": point.qp, "kbps": point.kbps, "psnr": {"y": point.psnr[0], "u": point.psnr[1], "v": point.psnr[2]}})).collect()
}

fn block_use(curve: &Curve) -> Value {
    json!(curve.block_use().map(|[a, b, c, d]| json!({"4": a, "8": b, "16": c, "32": d})))
}

fn cost(
    Hardware {
        transform,
        forward_adder_bits: forward,
        inverse_adder_bits: inverse,
        share,
        logic_shares,
        is_standard,
    }: &Hardware,
) -> Value {
    let logic: Value = ["forward", "inverse", "both"].into_iter().zip(*logic_shares).collect();
    json!({"transform": transform, "standard": is_standard, "logic_share": logic, "adder_bits": {"forward": forward, "inverse": inverse}, "share": share})
}

/// Lists the means of each configuration and of each pool, and after those the means of their classes.
fn averages(report: &Report) -> Vec<Value> {
    let configs = report.pools.iter().flat_map(|means| &means.configs);
    let mut sections: Vec<(Option<&str>, &Section)> =
        configs.map(|section| (section.config.as_deref(), section)).collect();
    // The pools are those of the whole folder, so a key means the same whichever sets are shown.
    let has_full = report.pools.iter().any(|means| means.pool == Pool::Full);
    for means in &report.pools {
        match means.pool {
            Pool::RealTime if has_full => sections.push((Some("all-rt"), &means.whole)),
            Pool::Full | Pool::RealTime => sections.push((None, &means.whole)),
            Pool::OneSize(_) => {}
        }
    }
    let overall = sections.iter().map(|&(config, section)| (config, &section.overall));
    let classes = sections
        .iter()
        .flat_map(|&(config, section)| section.classes.iter().map(move |means| (config, means)));
    let mut averages = Vec::new();
    for (config, means) in overall.chain(classes) {
        for (set, average) in report.grid.sets.iter().zip(&means.by_set) {
            let labels = json!({"config": config, "transform": set, "class": means.class, "within_noise": average.is_within_noise});
            averages.push(with_figures(report, labels, &average.figures, average.times));
        }
    }
    averages
}

fn noise(means: Option<&PoolMeans>) -> Option<Value> {
    let noise = means?.noise?;
    Some(json!({"row": noise.row, "mean": noise.mean}))
}

pub fn json(report: &Report) -> String {
    let method = report.method.to_string();
    let results = report.grid.cells.iter().map(|cell| {
        let c = &cell.comparison;
        let labels = json!({"sequence": c.sequence, "config": c.config, "transform": c.test.name, "anchor": c.anchor.name, "method": method, "class": c.class});
        let mut result = with_figures(report, labels, &cell.figures, cell.times);
        result["block_use"] = json!({"anchor": block_use(&c.anchor), "test": block_use(&c.test)});
        result["intra_4x4_share"] = json!({"anchor": c.anchor.intra_4x4_share(), "test": c.test.intra_4x4_share()});
        result["points"] = json!({"anchor": points(&c.anchor), "test": points(&c.test)});
        result
    });
    let pool = |pool: Pool| report.pools.iter().find(|means| means.pool == pool);
    let one_size_noise: Map<String, Value> = report
        .pools
        .iter()
        .filter_map(|means| {
            Some((means.pool.one_size_config()?.to_owned(), json!(noise(Some(means)))))
        })
        .collect();
    let Measured { sequences, frames, qps, configs } = &report.measured;
    let document = json!({
        "method": method,
        "anchor": report.anchor,
        "metric": report.metric.name(),
        "rate_unit": report.rate_unit(),
        "yuv_weights": [6, 1, 1],
        "measured": {"sequences": sequences, "frames": frames, "qps": qps, "configs": configs},
        "results": results.collect::<Value>(),
        "averages": averages(report),
        "costs": report.appendix.costs.iter().map(cost).collect::<Value>(),
        "noise": noise(pool(Pool::Full).or(pool(Pool::RealTime))),
        "real_time_noise": noise(pool(Pool::RealTime)),
        "one_size_noise": one_size_noise,
        "notes": report.appendix.notes.iter().chain(&report.cautions.notes).cloned().collect::<Value>(),
        "input": report.account.as_ref().map(|account| account.summary()),
    });
    format!("{document:#}\n")
}

pub fn csv(report: &Report) -> String {
    let labels = ["sequence", "config", "transform", "anchor", "method"];
    let row = |cell: &Cell| {
        let c = &cell.comparison;
        let labels =
            [&c.sequence, &c.config, &c.test.name, &c.anchor.name, &report.method.to_string()]
                .map(String::clone);
        let share = report.cost_of(&c.test.name).map(
            |Hardware { share, logic_shares: [forward, inverse, both], is_standard, .. }| {
                [share as &dyn ToString, both, forward, inverse, is_standard]
                    .map(ToString::to_string)
            },
        );
        let values = cell
            .figures
            .as_flattened()
            .iter()
            .map(|figure| figure.value.map_or(String::new(), |value| value.to_string()));
        labels
            .into_iter()
            .chain(values)
            .chain([
                reason(&cell.figures).unwrap_or_default(),
                warnings(report, &cell.figures).join("; "),
            ])
            .chain([report.metric.name().to_owned()])
            .chain(share.unwrap_or_default())
            .chain([c.class.clone().unwrap_or_default()])
            .chain(
                [cell.times.encoder, cell.times.decoder]
                    .map(|ratio| ratio.map_or(String::new(), |ratio| ratio.to_string())),
            )
            .collect()
    };
    let mut table =
        Table::new("", &labels, labels.len(), report.grid.cells.iter().map(row).collect());
    table.headers.extend(
        keys("_").chain(
            [
                "reason",
                "warnings",
                "metric",
                "share",
                "logic_share",
                "logic_share_forward",
                "logic_share_inverse",
                "standard",
                "class",
                "time_ratio_encoder",
                "time_ratio_decoder",
            ]
            .map(String::from),
        ),
    );
    table.csv()
}
