//! Encodes, and the curves that they make up.

use crate::fault::Fault;
use std::sync::Arc;

/// The keys of the components. `yuv` weighs them 6:1:1.
pub const COMPONENTS: [&str; 4] = ["y", "u", "v", "yuv"];
pub const KBPS: &str = "kbit/s";
/// HM and VTM give a picture without error 999.99 dB.
const EXACT_DB: f64 = 999.0;

/// One encode.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Point {
    pub qp: Option<f64>,
    /// What steered the encode where no QP is known, such as a target bitrate.
    pub target: Option<String>,
    /// The rate is in kbit/s, unless `setup` has another unit.
    pub kbps: f64,
    /// The PSNRs, or the chosen metric.
    pub psnr: [Option<f64>; 3],
    pub frames: Option<u64>,
    pub setup: Setup,
    /// The coded pictures, in the order of their numbers. A table gives none.
    pub pictures: Arc<[Picture]>,
    pub encode_seconds: Option<f64>,
    pub decode_seconds: Option<f64>,
    /// The kind of machine that took those times, if the log names it.
    pub machine: Option<String>,
    /// The luma samples that the decoder transformed in blocks of 4, 8, 16 and 32.
    pub block_use: Option<[u64; 4]>,
    /// Those of the samples in 4×4 blocks that are intra, for which HEVC has its DST.
    pub intra_4x4_samples: Option<u64>,
}

/// What was coded and how it was measured, as far as a log or table says.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Setup {
    pub size: Option<(u32, u32)>,
    pub hertz: Option<f64>,
    pub first_frame: Option<u64>,
    pub chroma: Option<String>,
    pub coded_chroma: Option<String>,
    pub input_depth: Option<u32>,
    pub coded_depth: Option<u32>,
    /// A digest of the input's samples.
    pub samples: Option<String>,
    pub rate_unit: Option<String>,
    /// The metric, such as `PSNR` or `VMAF`, if the quality's header names a known one.
    pub metric: Option<&'static str>,
    /// `Y`, `U`, `V`, `YUV` or `RGB`, if the quality's header says so.
    pub planes: Option<&'static str>,
    /// What a log should say and does not, or says in an unknown form.
    pub unread: Vec<&'static str>,
}

/// A picture's line in a log.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Picture {
    pub number: i64,
    /// One for each value in `Point::psnr`.
    pub psnr: [Option<f64>; 3],
    /// Whether `psnr` is in the point's metric, so that their mean can replace the summary's.
    pub is_metric: bool,
}

impl Picture {
    pub fn is_exact(&self, component: usize) -> bool {
        self.psnr[component].is_some_and(|psnr| psnr >= EXACT_DB)
    }
}

impl Point {
    pub fn rate_unit(&self) -> &str {
        self.setup.rate_unit.as_deref().unwrap_or(KBPS)
    }

    /// The numbers of the pictures that have no error in this component.
    pub fn exact_pictures(&self, component: usize) -> impl Iterator<Item = i64> {
        self.pictures
            .iter()
            .filter(move |picture| picture.is_exact(component))
            .map(|picture| picture.number)
    }

    /// The mean without these pictures, if every picture has a line and some are left.
    pub fn mean_without(
        &self,
        component: usize,
        left_out: &std::collections::BTreeSet<i64>,
    ) -> Option<f64> {
        let kept = self.pictures.iter().filter(|picture| !left_out.contains(&picture.number));
        let values: Vec<f64> = kept
            .map(|picture| picture.psnr[component].filter(|_| picture.is_metric))
            .collect::<Option<_>>()?;
        let is_whole = self.frames == Some(self.pictures.len() as u64)
            && values.len() + left_out.len() == self.pictures.len();
        (is_whole && !values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Curve {
    pub name: String,
    pub points: Vec<Point>,
    /// Why points are missing. With any, the curve gives no figure.
    pub faults: Vec<Fault>,
}

impl Curve {
    /// (rate, quality) in rising rate, if every point has this component.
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

    pub(crate) fn qps(&self) -> Option<Vec<f64>> {
        let mut qps: Vec<f64> = self.points.iter().map(|point| point.qp).collect::<Option<_>>()?;
        qps.sort_by(f64::total_cmp);
        Some(qps)
    }

    /// A QP or a target that two points share.
    pub(crate) fn repeated(&self) -> Option<String> {
        let mut seen = std::collections::HashSet::new();
        let controls = self
            .points
            .iter()
            .filter_map(|point| point.qp.map(|qp| format!("QP {qp}")).or(point.target.clone()));
        controls.into_iter().find(|control| !seen.insert(control.clone()))
    }
}

impl Curve {
    /// Each block size's share of the transformed luma samples. Every QP weighs the same.
    pub fn block_use(&self) -> Option<[f64; 4]> {
        let [a, b, c, d] =
            [0, 1, 2, 3].map(|size| self.luma_share(|point| Some(point.block_use?[size])));
        Some([a?, b?, c?, d?])
    }

    /// The share of 4×4 intra blocks in the transformed luma samples. Every QP weighs the same.
    pub fn intra_4x4_share(&self) -> Option<f64> {
        self.luma_share(|point| point.intra_4x4_samples)
    }

    /// The mean share of `samples` in the transformed luma samples, over the points that have any.
    fn luma_share(&self, samples: impl Fn(&Point) -> Option<u64>) -> Option<f64> {
        let mut shares = Vec::new();
        for point in &self.points {
            let (part, total) = (samples(point)?, point.block_use?.iter().sum::<u64>());
            shares.extend((total > 0).then(|| part as f64 / total as f64));
        }
        (!shares.is_empty()).then(|| shares.iter().sum::<f64>() / shares.len() as f64)
    }
}
