//! What a quality column measures, as far as its header says.

use crate::names::{squeezed, words_of};

/// The first match counts, so a metric stands before those whose name is a part of its own.
const METRICS: [&str; 11] = [
    "WS-PSNR", "S-PSNR", "wPSNR", "XPSNR", "PSNR-HVS", "PSNR", "MS-SSIM", "SSIM", "VMAF", "LPIPS",
    "MSE",
];
/// Each spelling, and the planes that it means.
const PLANES: [(&str, &str); 9] = [
    ("yuv", "YUV"),
    ("ycbcr", "YUV"),
    ("rgb", "RGB"),
    ("y", "Y"),
    ("luma", "Y"),
    ("u", "U"),
    ("cb", "U"),
    ("v", "V"),
    ("cr", "V"),
];

pub struct Quantity {
    pub metric: Option<&'static str>,
    pub planes: Option<&'static str>,
}

impl Quantity {
    pub fn of(header: &str) -> Self {
        // A header that names only planes is that of a PSNR.
        if let Some(&(_, planes)) = PLANES.iter().find(|(word, _)| *word == squeezed(header)) {
            return Self { metric: Some("PSNR"), planes: Some(planes) };
        }
        // A name may be written as one word or as two, as in `MSSSIM` and `MS-SSIM`.
        let mut words = words_of(header);
        let pairs: Vec<String> = words.windows(2).map(|pair| pair.concat()).collect();
        words.extend(pairs);
        let has_both = |metric: &str, plane: &str| {
            words.contains(&format!("{plane}{metric}"))
                || words.contains(&format!("{metric}{plane}"))
        };
        let metric = METRICS.into_iter().find(|metric| {
            let metric = squeezed(metric);
            words.iter().any(|word| word.trim_end_matches(char::is_numeric) == metric)
                || PLANES.iter().any(|(plane, _)| has_both(&metric, plane))
        });
        let planes = PLANES.into_iter().find(|&(plane, _)| {
            has_both("", plane) || metric.is_some_and(|metric| has_both(&squeezed(metric), plane))
        });
        Self { metric, planes: planes.map(|(_, planes)| planes) }
    }

    /// The metric's usual name, such as `PSNR` or `U-SSIM`. It names the planes unless they are luma.
    pub fn name(&self) -> Option<String> {
        let metric = self.metric?;
        let planes = self.planes.filter(|planes| *planes != "Y");
        Some(planes.map_or_else(|| metric.to_owned(), |planes| format!("{planes}-{metric}")))
    }
}
