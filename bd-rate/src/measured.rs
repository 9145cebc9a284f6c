//! What a report's figures were measured on, so that a short trial cannot pass for a full experiment.

use crate::figure::Measure;
use crate::grid::Grid;
use crate::names::{config_title, counted, excerpt, partition};
use std::collections::BTreeSet;

/// A summary names up to this many sequences or QPs.
const LISTED: usize = 8;

/// It covers the comparisons that have a figure. Each list has distinct values.
pub struct Measured {
    pub sequences: Vec<String>,
    /// The frame counts in rising order. The list is empty unless every point gives its count.
    pub frames: Vec<u64>,
    /// The QPs in rising order. The list is empty unless every point gives its QP.
    pub qps: Vec<f64>,
    pub configs: Vec<String>,
}

fn distinct<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    let named = names.filter(|name| !name.is_empty());
    partition(named, |name| *name).iter().map(|alike| alike[0].to_owned()).collect()
}

impl Measured {
    pub fn of(grid: &Grid) -> Self {
        let with_figure = grid.cells.iter().filter(|cell| {
            Measure::BOTH.into_iter().any(|measure| cell.luma(measure).value.is_some())
        });
        let comparisons = with_figure.map(|cell| &cell.comparison);
        let points = comparisons
            .clone()
            .flat_map(|comparison| comparison.anchor.points.iter().chain(&comparison.test.points));
        let frames: Option<BTreeSet<u64>> = points.clone().map(|point| point.frames).collect();
        let qps: Option<Vec<f64>> = points.map(|point| point.qp).collect();
        let mut qps = qps.unwrap_or_default();
        qps.sort_by(f64::total_cmp);
        qps.dedup();
        Self {
            sequences: distinct(comparisons.clone().map(|comparison| comparison.sequence.as_str())),
            frames: frames.into_iter().flatten().collect(),
            qps,
            configs: distinct(comparisons.map(|comparison| comparison.config.as_str())),
        }
    }

    /// Such as `Measured on 2 sequences (a, b) of 8 frames, at QP 22, 27, in AI, RA`, without a full stop.
    pub fn summary(&self) -> Option<String> {
        if self.sequences.is_empty() {
            return None;
        }
        let mut names =
            Vec::from_iter(self.sequences.iter().take(LISTED).map(|name| excerpt(name)));
        if self.sequences.len() > LISTED {
            names.push(format!("and {} more", self.sequences.len() - LISTED));
        }
        let sequences = counted(self.sequences.len(), "sequence");
        let mut text = format!("Measured on {sequences} ({})", names.join(", "));
        match self.frames[..] {
            [] => {}
            [count] => text += &format!(" of {}", counted(count as usize, "frame")),
            [fewest, .., most] => text += &format!(" of {fewest} to {most} frames"),
        }
        match self.qps[..] {
            [] => {}
            [lowest, .., highest] if self.qps.len() > LISTED => {
                text += &format!(", at {} QPs from {lowest} to {highest}", self.qps.len());
            }
            _ => {
                let qps = Vec::from_iter(self.qps.iter().map(f64::to_string));
                text += &format!(", at QP {}", qps.join(", "));
            }
        }
        if !self.configs.is_empty() {
            let titles = Vec::from_iter(self.configs.iter().map(|config| config_title(config)));
            text += &format!(", in {}", titles.join(", "));
        }
        Some(text)
    }
}
