//! An anchor curve and a test curve of one sequence and configuration, and the eight Bjøntegaard
//! figures between them: the BD-rate and the BD-PSNR, each for Y, U, V and the combined YUV.
//!
//! A picture is called *exact* in a component if it was coded without any error there. Its PSNR is
//! infinite, and the large number that a log prints instead would distort the mean PSNR of the run.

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
    /// The class of the sequence, under which a report averages it. If this is `None` and the
    /// sequence is a standard test sequence, the report fills in the standard class.
    pub class: Option<String>,
    pub anchor: Curve,
    pub test: Curve,
    /// The warnings that are attached to every figure of this comparison.
    pub remarks: Vec<String>,
    /// The QPs and encoder options with which an experiment coded this sequence, as text. An
    /// average over comparisons with different conditions gets a warning.
    pub conditions: String,
    /// Whether the runs are known to have used the standard configuration, with no extra encoder
    /// options from the user.
    pub has_default_options: bool,
}

impl Comparison {
    /// Returns a comparison that has an anchor and no test. As in any comparison, pictures that
    /// were coded without error are excluded from the mean PSNRs.
    pub fn of_anchor_alone(anchor: Curve) -> Self {
        let mut alone = Self { anchor, ..Self::default() };
        for component in 0..3 {
            // The returned warning or error would only be attached to BD figures, and an anchor
            // without a test has no such figures.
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

    /// Returns a name for the anchor that also names the test. Each comparison excludes the
    /// pictures that are exact in its runs, so the same anchor can have different mean PSNRs for
    /// different tests, and a plot or a table must tell these curves apart.
    pub fn qualified_anchor_name(&self) -> String {
        format!("{} for {}", self.anchor.name, self.test.name)
    }

    fn exact_pictures(&self, component: usize) -> BTreeSet<i64> {
        self.points().flat_map(|point| point.exact_pictures(component)).collect()
    }

    /// Returns the BD figures, indexed by measure and then by component. Exact pictures are first
    /// excluded from the mean PSNR of every point.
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

    /// Recomputes each run's mean PSNR of `component` without the pictures that are exact in any
    /// run, so that all means cover the same pictures. Returns a warning that names those pictures,
    /// if there are any. If some mean cannot be recomputed, the component's PSNRs are cleared, and
    /// the error gives the reason.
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
                    .chain(self.point_without_qp())
                    .chain(self.miscounted_pictures()),
            );
        }
        figure
    }

    fn points(&self) -> impl Iterator<Item = &Point> {
        self.anchor.points.iter().chain(&self.test.points)
    }

    /// Returns the reason why the two curves cannot be compared at all, if there is one.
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
            // A metric whose header names no planes measures luma or all planes, and never chroma
            // alone. So it conflicts with a metric of U or V.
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

    /// Returns the settings that a log does not state, and that therefore cannot be checked against
    /// the other side. If the logs lack different settings, the longest list is returned.
    pub(crate) fn unread(&self) -> &[&'static str] {
        self.points()
            .map(|point| &point.setup.unread[..])
            .max_by_key(|unread| unread.len())
            .unwrap_or_default()
    }

    /// Returns a warning if the number of per-picture lines in a log differs from the frame count
    /// in the log's summary. A missing line could belong to an exact picture, which would then
    /// distort the mean PSNR unnoticed.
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

    /// Returns a warning if some points of a curve have a QP, and another point has neither a QP
    /// nor a target rate. That point may come from a row that is not an encode, such as an average.
    fn point_without_qp(&self) -> Option<String> {
        let is_mixed = |curve: &&Curve| {
            curve.points.iter().any(|point| point.qp.is_some())
                && curve.points.iter().any(|point| point.qp.is_none() && point.target.is_none())
        };
        [&self.anchor, &self.test]
            .into_iter()
            .find(is_mixed)
            .map(|curve| format!("{} has a point without a QP", curve.name))
    }

    /// Returns a warning if the two curves were coded at different QPs. That is allowed, but a
    /// curve that lacks only a few QPs of the other curve has probably lost runs, so the warning
    /// then lists those QPs.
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

/// Formats the numbers as a list of ranges, such as `0-3, 7`.
fn ranges(numbers: &BTreeSet<i64>) -> String {
    let numbers: Vec<i64> = numbers.iter().copied().collect();
    let show = |run: &[i64]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(show).collect::<Vec<_>>().join(", ")
}
