//! The CPU time of a test as a share of its anchor's.

use crate::curve::{Curve, Point};

#[derive(Clone, Copy, Debug, Default)]
pub struct TimeRatios {
    pub encoder: Option<f64>,
    pub decoder: Option<f64>,
}

/// Returns the geometric mean, or `None` if any value is missing or not positive. A mean of only
/// the remaining values would be misleading.
fn geometric_mean(values: impl Iterator<Item = Option<f64>>) -> Option<f64> {
    let logarithm = |value: Option<f64>| value.filter(|value| *value > 0.0).map(f64::ln);
    let logarithms: Vec<f64> = values.map(logarithm).collect::<Option<_>>()?;
    (!logarithms.is_empty())
        .then(|| (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp())
}

impl TimeRatios {
    /// Divides the test's geometric mean of the time over all QPs by the anchor's, as the common
    /// test conditions do. The ratios are unknown unless both curves have the same QPs and all
    /// their logs name the same kind of machine.
    pub fn of(anchor: &Curve, test: &Curve) -> Self {
        let machine = anchor.points.first().and_then(|point| point.machine.as_ref());
        let is_alike = |point: &Point| machine.is_some() && point.machine.as_ref() == machine;
        if !anchor.points.iter().chain(&test.points).all(is_alike) || anchor.qps() != test.qps() {
            return Self::default();
        }
        let ratio = |seconds: fn(&Point) -> Option<f64>| {
            Some(
                geometric_mean(test.points.iter().map(seconds))?
                    / geometric_mean(anchor.points.iter().map(seconds))?,
            )
        };
        Self {
            encoder: ratio(|point| point.encode_seconds),
            decoder: ratio(|point| point.decode_seconds),
        }
    }

    pub fn mean(all: &[Self]) -> Self {
        Self {
            encoder: geometric_mean(all.iter().map(|ratios| ratios.encoder)),
            decoder: geometric_mean(all.iter().map(|ratios| ratios.decoder)),
        }
    }

    pub fn is_known(self) -> bool {
        self.encoder.or(self.decoder).is_some()
    }

    /// Returns the encoder's and the decoder's share, as a table shows them.
    pub fn cells(self) -> [String; 2] {
        [self.encoder, self.decoder]
            .map(|ratio| ratio.map_or("n/a".into(), |ratio| format!("{:.0}%", 100.0 * ratio)))
    }
}
