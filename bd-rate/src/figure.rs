//! One Bjøntegaard figure from two curves, with every reason to doubt it.

use crate::interpolate::Method;
use crate::metric::Metric;

/// HM and VTM print 999.99 dB for a picture without error, and average that in.
const LOSSLESS_DB: f64 = 100.0;
/// That value itself marks a lossless point in a column of any name.
const LOSSLESS_MARK: f64 = 999.99;
/// Two curves should overlap by this share of the span that they cover together.
const SMALL_OVERLAP: f64 = 0.75;

/// A figure, or the reason why there is none.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Figure {
    /// The figure is in dB for BD-PSNR and in percent for BD-rate.
    pub value: Option<f64>,
    /// Why there is no value.
    pub reason: Option<String>,
    /// Why the value needs care.
    pub warnings: Vec<String>,
}

impl Figure {
    pub(crate) fn missing(reason: impl Into<String>) -> Self {
        Self { reason: Some(reason.into()), ..Self::default() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    Psnr,
    Rate,
}

/// The mean gain of `test` in dB at equal rate. Points are (rate, PSNR), in any order.
pub fn bd_psnr(anchor: &[(f64, f64)], test: &[(f64, f64)], method: Method) -> Figure {
    Measure::Psnr.figure(anchor, test, method, &Metric::default())
}

/// The mean extra rate of `test` in percent at equal PSNR. Points are (rate, PSNR), in any order.
pub fn bd_rate(anchor: &[(f64, f64)], test: &[(f64, f64)], method: Method) -> Figure {
    Measure::Rate.figure(anchor, test, method, &Metric::default())
}

/// The least and the greatest value.
pub fn span(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| {
        (low.min(value), high.max(value))
    })
}

impl Measure {
    pub const BOTH: [Self; 2] = [Self::Psnr, Self::Rate];

    pub fn key(self) -> &'static str {
        ["bd_psnr", "bd_rate"][self as usize]
    }

    pub fn title(self, metric: &Metric) -> String {
        format!("BD-{}", [metric.name(), "rate"][self as usize])
    }

    pub fn unit(self, metric: &Metric) -> &'static str {
        [metric.unit(), "%"][self as usize]
    }

    pub fn show(self, value: f64, metric: &Metric) -> String {
        format!("{value:+.*}", [metric.decimals(), 2][self as usize])
    }

    pub fn figure(
        self,
        anchor: &[(f64, f64)],
        test: &[(f64, f64)],
        method: Method,
        metric: &Metric,
    ) -> Figure {
        let mut warnings = Vec::new();
        match self.checked(anchor, test, method, metric, &mut warnings) {
            Ok(value) => Figure { value: Some(value), reason: None, warnings },
            Err(reason) => Figure::missing(reason),
        }
    }

    fn checked(
        self,
        anchor: &[(f64, f64)],
        test: &[(f64, f64)],
        method: Method,
        metric: &Metric,
        warnings: &mut Vec<String>,
    ) -> Result<f64, String> {
        let [rates, other_rates] =
            [anchor, test].map(|curve| span(curve.iter().map(|point| point.0)));
        let qualities = span(anchor.iter().map(|point| point.1));
        let anchor = self.axes("the anchor", anchor, method, metric, warnings)?;
        let test = self.axes("the test curve", test, method, metric, warnings)?;
        if rates.0.max(other_rates.0) >= rates.1.min(other_rates.1) {
            warnings.push(
                "the curves do not overlap in rate; check that both have the same unit".into(),
            );
        }
        let [(a_low, a_high), (b_low, b_high)] =
            [&anchor, &test].map(|curve| (curve[0].0, curve[curve.len() - 1].0));
        let (from, to) = (a_low.max(b_low), a_high.min(b_high));
        let axis = ["rate", metric.name()][self as usize];
        if from >= to {
            return Err(format!("the curves do not overlap in {axis}"));
        }
        let overlap = (to - from) / (a_high.max(b_high) - a_low.min(b_low));
        if overlap < SMALL_OVERLAP {
            warnings.push(format!(
                "the curves overlap in only {:.0}% of their {axis} range",
                (100.0 * overlap).floor()
            ));
        }
        let by = |method: Method| {
            let gap = method.fit(&test).mean(from, to) - method.fit(&anchor).mean(from, to);
            if self == Self::Psnr { gap } else { 100.0 * (10f64.powf(gap) - 1.0) }
        };
        if anchor.len().min(test.len()) >= Method::Cubic.fewest_points() {
            let (cubic, pchip) = (by(Method::Cubic), by(Method::Pchip));
            let tolerance =
                if metric.unit() == "dB" { 0.05 } else { (qualities.1 - qualities.0) / 200.0 };
            if (cubic - pchip).abs() > [tolerance, 1.0][self as usize] {
                let [cubic, pchip] = [cubic, pchip].map(|value| {
                    format!("{} {}", self.show(value, metric), self.unit(metric))
                        .trim_end()
                        .to_owned()
                });
                warnings.push(format!(
                    "cubic ({cubic}) and PCHIP ({pchip}) disagree, and PCHIP is the safer"
                ));
            }
        }
        Some(by(method))
            .filter(|value| value.is_finite())
            .ok_or_else(|| format!("the {method} fit explodes"))
    }

    /// The points as (x, y) in rising x, where x is what the measure integrates over.
    pub fn axes(
        self,
        who: &str,
        points: &[(f64, f64)],
        method: Method,
        metric: &Metric,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<(f64, f64)>, String> {
        if points.len() < method.fewest_points() {
            let fix = if points.len() >= 2 { "; the pchip method needs 2" } else { "" };
            return Err(format!(
                "the {method} method needs {} points, and {who} has {}{fix}",
                method.fewest_points(),
                points.len()
            ));
        }
        for &(rate, psnr) in points {
            if metric.is_psnr() && psnr >= LOSSLESS_DB || psnr == LOSSLESS_MARK {
                return Err(format!("{who} has a lossless point ({psnr} dB)"));
            }
            if !(rate > 0.0 && rate.is_finite() && psnr.is_finite()) {
                return Err(format!("{who} has an impossible point (rate {rate}, {psnr} dB)"));
            }
        }
        let mut sorted: Vec<(f64, f64)> =
            points.iter().map(|&(rate, psnr)| (rate.log10(), psnr)).collect();
        sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
        if sorted.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            return Err(format!("{who} has a repeated point"));
        }
        // A distortion, such as MSE or LPIPS, falls with the rate.
        let falls = !metric.is_psnr() && sorted.windows(2).all(|pair| pair[0].1 > pair[1].1);
        if !falls && sorted.windows(2).any(|pair| pair[0].1 >= pair[1].1) {
            let fault = format!(
                "{who} is not monotonic: its {} does not always rise with the rate",
                metric.name()
            );
            if self == Self::Rate {
                return Err(fault);
            }
            warnings.push(fault);
        }
        Ok(if self == Self::Psnr {
            sorted
        } else {
            sorted
                .into_iter()
                .map(|(rate, quality)| (if falls { -quality } else { quality }, rate))
                .collect()
        })
    }
}
