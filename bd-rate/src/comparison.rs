//! Two curves of one sequence and configuration, and the eight figures between them.

use crate::Method;
use crate::figure::{Figure, Measure};

/// The keys of the components. `yuv` weighs their PSNRs 6:1:1.
pub const COMPONENTS: [&str; 4] = ["y", "u", "v", "yuv"];

/// One encode.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Point {
    pub qp: Option<f64>,
    pub kbps: f64,
    pub psnr: [Option<f64>; 3],
    pub frames: Option<u64>,
    /// The picture size and frame rate, as a log prints them.
    pub video: Option<String>,
    pub encode_seconds: Option<f64>,
    pub decode_seconds: Option<f64>,
}

#[derive(Clone, Debug, Default)]
pub struct Curve {
    pub name: String,
    pub points: Vec<Point>,
    /// Why points are missing. With any, the curve gives no figure.
    pub faults: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Comparison {
    pub sequence: String,
    pub config: String,
    pub anchor: Curve,
    pub test: Curve,
}

impl Curve {
    /// (rate, PSNR) in rising rate, if every point has this component.
    pub(crate) fn component(&self, component: usize) -> Option<Vec<(f64, f64)>> {
        let pair = |point: &Point| {
            let [y, u, v] = point.psnr;
            Some((
                point.kbps,
                if component < 3 { point.psnr[component]? } else { (6.0 * y? + u? + v?) / 8.0 },
            ))
        };
        let mut pairs: Vec<_> = self.points.iter().map(pair).collect::<Option<_>>()?;
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        Some(pairs)
    }

    fn qps(&self) -> Option<Vec<f64>> {
        let mut qps: Vec<f64> = self.points.iter().map(|point| point.qp).collect::<Option<_>>()?;
        qps.sort_by(f64::total_cmp);
        Some(qps)
    }
}

impl Comparison {
    pub(crate) fn figure(&self, measure: Measure, component: usize, method: Method) -> Figure {
        if let Some(fault) = self.fault() {
            return Figure::missing(fault);
        }
        let Some((anchor, test)) =
            self.anchor.component(component).zip(self.test.component(component))
        else {
            return Figure::missing("there is no chroma PSNR");
        };
        let mut figure = measure.figure(&anchor, &test, method);
        if figure.value.is_some() {
            figure.warnings.extend(self.missing_qps());
        }
        figure
    }

    /// What makes the two curves unfit to compare at all.
    pub(crate) fn fault(&self) -> Option<String> {
        let faults = [&self.anchor.faults[..], &self.test.faults].concat();
        if !faults.is_empty() {
            return Some(faults.join("; "));
        }
        let points = || self.anchor.points.iter().chain(&self.test.points);
        let differing = |what: &str, value: fn(&Point) -> Option<String>| {
            let first = points().find_map(value)?;
            let other = points().filter_map(value).find(|other| *other != first)?;
            Some(format!("the runs have different {what} ({first} and {other})"))
        };
        let repeated = |curve: &Curve| {
            let qp = curve.qps()?.windows(2).find(|pair| pair[0] == pair[1])?[0];
            Some(format!("{} has a repeated point: two runs at QP {qp}", curve.name))
        };
        differing("frame counts", |point| point.frames.map(|frames| frames.to_string()))
            .or_else(|| differing("formats", |point| point.video.clone()))
            .or_else(|| repeated(&self.anchor))
            .or_else(|| repeated(&self.test))
    }

    /// Curves may have QPs of their own, but one that lacks a few of the other's has lost runs.
    fn missing_qps(&self) -> Option<String> {
        let (anchor, test) = (self.anchor.qps()?, self.test.qps()?);
        let (name, fewer, more) = if test.len() < anchor.len() {
            (&self.test.name, test, anchor)
        } else {
            (&self.anchor.name, anchor, test)
        };
        let missing: Vec<String> =
            more.iter().filter(|qp| !fewer.contains(qp)).map(f64::to_string).collect();
        match missing.len() {
            0 => None,
            1..=3 => Some(format!("{name} has no point at QP {}", missing.join(", "))),
            _ => Some(format!(
                "the curves have different QPs ({} and {} points)",
                self.anchor.points.len(),
                self.test.points.len()
            )),
        }
    }

    /// The test's time over the anchor's, if they made the same number of encodes.
    pub(crate) fn time_ratio(&self, seconds: fn(&Point) -> Option<f64>) -> Option<f64> {
        let total = |curve: &Curve| {
            curve.points.iter().map(seconds).sum::<Option<f64>>().filter(|total| *total > 0.0)
        };
        let alike = self.fault().is_none() && self.anchor.points.len() == self.test.points.len();
        Some(total(&self.test)? / total(&self.anchor)?).filter(|_| alike)
    }
}
