//! Two curves of one sequence and configuration, and the eight figures between them.

use super::TimeRatios;
use crate::curve::{Curve, Point};
use crate::fault;
use crate::figure::{Figure, Measure};
use crate::interpolate::Method;
use crate::metric::Metric;
use std::collections::BTreeSet;

#[derive(Clone, Debug, Default)]
pub struct Comparison {
    pub sequence: String,
    pub config: String,
    /// The sequence's class. A report gives a standard sequence its own.
    pub class: Option<String>,
    pub anchor: Curve,
    pub test: Curve,
    /// What every figure of the comparison has to say.
    pub remarks: Vec<String>,
    /// The QPs and options of an experiment's row. An average says when it mixes several.
    pub conditions: String,
    /// Whether it is known that the encoder was given no options of the user's.
    pub has_default_options: bool,
}

impl Comparison {
    /// An anchor that no test is compared with. As in any comparison, pictures that were coded
    /// without error are excluded from its mean PSNRs.
    pub fn of_anchor_alone(anchor: Curve) -> Self {
        let mut alone = Self { anchor, ..Self::default() };
        for component in 0..3 {
            // The remark and the reason are for figures, and there are none.
            let _ = alone.leave_out_exact(component);
        }
        alone
    }

    /// How many pictures are exact in some run, summed over the components.
    pub fn exact_picture_count(&self) -> usize {
        (0..3).map(|component| self.exact_pictures(component).len()).sum()
    }

    /// Whether both anchors have the same rates and qualities.
    pub fn has_anchor_of(&self, other: &Self) -> bool {
        let values = |point: &Point| (point.kbps, point.psnr);
        self.anchor.points.iter().map(values).eq(other.anchor.points.iter().map(values))
    }

    /// What this comparison's anchor is called where it stands beside another version of that anchor.
    pub fn qualified_anchor_name(&self) -> String {
        format!("{} for {}", self.anchor.name, self.test.name)
    }

    fn exact_pictures(&self, component: usize) -> BTreeSet<i64> {
        self.points().flat_map(|point| point.exact_pictures(component)).collect()
    }

    /// The figures by measure and component, after exact pictures have left the points' means.
    pub(crate) fn figures(&mut self, method: Method, metric: &Metric) -> [[Figure; 4]; 2] {
        let exact = [0, 1, 2].map(|component| self.leave_out_exact(component));
        if let Some(fault) = self.fault(metric) {
            return Measure::BOTH.map(|_| std::array::from_fn(|_| Figure::missing(&fault)));
        }
        let figure = |measure, component: usize| {
            let involved = if component < 3 { &exact[component..=component] } else { &exact[..] };
            if let Some(Err(reason)) = involved.iter().find(|result| result.is_err()) {
                return Figure::missing(reason);
            }
            let mut figure = self.figure(measure, component, method, metric);
            if figure.value.is_some() {
                for remark in involved.iter().flatten().flatten().chain(&self.remarks) {
                    figure
                        .warnings
                        .extend((!figure.warnings.contains(remark)).then(|| remark.clone()));
                }
            }
            figure
        };
        Measure::BOTH.map(|measure| [0, 1, 2, 3].map(|component| figure(measure, component)))
    }

    /// Takes a picture that is exact in any run out of the mean of every run, and says so.
    fn leave_out_exact(&mut self, component: usize) -> Result<Option<String>, String> {
        let exact = self.exact_pictures(component);
        if exact.is_empty() {
            return Ok(None);
        }
        let (pictures, is) = (
            format!("picture{} {}", if exact.len() > 1 { "s" } else { "" }, ranges(&exact)),
            if exact.len() > 1 { "are" } else { "is" },
        );
        let means: Option<Vec<f64>> =
            self.points().map(|point| point.mean_without(component, &exact)).collect();
        let points = self.anchor.points.iter_mut().chain(&mut self.test.points);
        let Some(means) = means else {
            let mut nothing_left = true;
            for point in points {
                nothing_left &= point.frames == Some(exact.len() as u64);
                point.psnr[component] = None;
            }
            return Err(if nothing_left {
                "every picture is coded exactly (lossless) in some run, so there is no PSNR to compare; use higher QPs".into()
            } else {
                format!(
                    "{pictures} {is} coded exactly, which spoils the mean, and not every run gives this metric for each picture; give full logs on both sides, or encode without such pictures"
                )
            });
        };
        points.zip(means).for_each(|(point, mean)| point.psnr[component] = Some(mean));
        Ok(Some(format!(
            "{pictures} (POC, from 0) {is} coded exactly in some run, and left out of every run's mean PSNR"
        )))
    }

    fn figure(
        &self,
        measure: Measure,
        component: usize,
        method: Method,
        metric: &Metric,
    ) -> Figure {
        let Some((anchor, test)) =
            self.anchor.component(component).zip(self.test.component(component))
        else {
            return Figure::missing(format!("there is no chroma {}", metric.name()));
        };
        let mut figure = measure.figure(&anchor, &test, method, metric);
        if figure.value.is_some() {
            figure.warnings.extend(
                self.missing_qps()
                    .into_iter()
                    .chain(self.stray_point())
                    .chain(self.miscounted_pictures()),
            );
        }
        figure
    }

    fn points(&self) -> impl Iterator<Item = &Point> {
        self.anchor.points.iter().chain(&self.test.points)
    }

    /// What makes the two curves unfit to compare at all.
    fn fault(&self, metric: &Metric) -> Option<String> {
        let faults = fault::by_reason(self.anchor.faults.iter().chain(&self.test.faults));
        if !faults.is_empty() {
            return Some(fault::first_few(&faults, "; "));
        }
        type Aspect = (&'static str, fn(&Point) -> Option<String>);
        const SIZE: Aspect = ("formats", |point| {
            point.setup.size.map(|(width, height)| format!("{width}x{height}"))
        });
        const OTHERS: [Aspect; 11] = [
            ("frame counts", |point| point.frames.map(|frames| frames.to_string())),
            ("frame ranges", |point| {
                point.setup.first_frame.map(|first| format!("from frame {first}"))
            }),
            ("formats", |point| {
                point.setup.hertz.map(|hertz| format!("{} Hz", (hertz * 100.0).round() / 100.0))
            }),
            ("formats", |point| point.setup.chroma.clone()),
            ("coded formats", |point| point.setup.coded_chroma.clone()),
            ("formats", |point| point.setup.input_depth.map(|depth| format!("{depth}-bit input"))),
            ("inputs", |point| {
                point.setup.samples.as_ref().map(|digest| format!("SHA-256 {digest:.12}"))
            }),
            ("units of rate", |point| Some(point.rate_unit().to_owned())),
            ("metrics", |point| point.setup.metric.map(String::from)),
            ("planes", |point| point.setup.planes.map(String::from)),
            // A metric that names no planes is of luma or of all planes, and never of chroma alone.
            ("planes", |point| {
                let is_chroma = matches!(point.setup.planes, Some("U" | "V"));
                point.setup.metric.map(|_| if is_chroma { "chroma" } else { "luma" }.to_owned())
            }),
        ];
        let differing = |(what, value): Aspect| {
            let first = self.points().find_map(value)?;
            let other = self.points().filter_map(value).find(|other| *other != first)?;
            Some(format!("the runs have different {what} ({first} and {other})"))
        };
        let repeated = |curve: &Curve| {
            Some(format!("{} has a repeated point: two runs at {}", curve.name, curve.repeated()?))
        };
        OTHERS
            .into_iter()
            .chain((!metric.is_end_to_end()).then_some(SIZE))
            .find_map(differing)
            .or_else(|| repeated(&self.anchor))
            .or_else(|| repeated(&self.test))
    }

    /// The settings that some log does not show, which cannot be held against the other side.
    pub(crate) fn unread(&self) -> &[&'static str] {
        self.points()
            .map(|point| &point.setup.unread[..])
            .max_by_key(|unread| unread.len())
            .unwrap_or_default()
    }

    /// A picture whose line is lost could be an exact one, which spoils the mean.
    fn miscounted_pictures(&self) -> Option<String> {
        let is_miscounted = |point: &Point| {
            !point.pictures.is_empty() && point.frames != Some(point.pictures.len() as u64)
        };
        let curve = [&self.anchor, &self.test]
            .into_iter()
            .find(|curve| curve.points.iter().any(is_miscounted))?;
        Some(format!(
            "in a log of {}, the pictures' lines do not add up to the summary's count, so an exactly coded picture could go unseen",
            curve.name
        ))
    }

    /// A row without a QP among rows that have one may be no encode at all.
    fn stray_point(&self) -> Option<String> {
        let is_mixed = |curve: &&Curve| {
            curve.points.iter().any(|point| point.qp.is_some())
                && curve.points.iter().any(|point| point.qp.is_none() && point.target.is_none())
        };
        [&self.anchor, &self.test]
            .into_iter()
            .find(is_mixed)
            .map(|curve| format!("{} has a point without a QP", curve.name))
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

    pub(crate) fn time_ratios(&self, metric: &Metric) -> TimeRatios {
        let ratios = TimeRatios::of(&self.anchor, &self.test);
        if ratios.is_known() && self.fault(metric).is_none() {
            ratios
        } else {
            TimeRatios::default()
        }
    }
}

/// Such as `0-3, 7`.
fn ranges(numbers: &BTreeSet<i64>) -> String {
    let numbers: Vec<i64> = numbers.iter().copied().collect();
    let show = |run: &[i64]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(show).collect::<Vec<_>>().join(", ")
}
