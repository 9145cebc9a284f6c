//! Curves through points, as cubic pieces, and their one integral.

use std::{fmt, str::FromStr};

/// How a curve is drawn through the measured points.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// One least-squares cubic, as in VCEG-M33.
    #[default]
    Cubic,
    /// Shape-preserving cubic pieces, as in today's common test conditions.
    Pchip,
    /// Akima's cubic pieces.
    Akima,
}

impl FromStr for Method {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let found = [Self::Cubic, Self::Pchip, Self::Akima]
            .into_iter()
            .find(|method| method.to_string().eq_ignore_ascii_case(text));
        found.ok_or_else(|| format!("{text:?} is no method; give cubic, pchip or akima"))
    }
}

impl fmt::Display for Method {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(["cubic", "pchip", "akima"][*self as usize])
    }
}

/// A cubic in `x - origin`, constant term first, that holds from `start` to `end`.
struct Piece {
    start: f64,
    end: f64,
    origin: f64,
    coefficients: [f64; 4],
}

pub struct Spline(Vec<Piece>);

impl Method {
    pub(crate) fn fewest_points(self) -> usize {
        if self == Self::Cubic { 4 } else { 2 }
    }

    /// `points` are at least `fewest_points`, in strictly rising x.
    pub(crate) fn fit(self, points: &[(f64, f64)]) -> Spline {
        let widths: Vec<f64> = points.windows(2).map(|pair| pair[1].0 - pair[0].0).collect();
        let secants: Vec<f64> = points
            .windows(2)
            .zip(&widths)
            .map(|(pair, width)| (pair[1].1 - pair[0].1) / width)
            .collect();
        let slopes = match self {
            Self::Cubic => return Spline(vec![least_squares(points)]),
            _ if points.len() == 2 => vec![secants[0]; 2],
            Self::Pchip => pchip_slopes(&widths, &secants),
            Self::Akima => akima_slopes(&secants),
        };
        let piece = |k: usize| {
            let bend = (slopes[k] + slopes[k + 1] - 2.0 * secants[k]) / widths[k];
            let coefficients = [
                points[k].1,
                slopes[k],
                (secants[k] - slopes[k]) / widths[k] - bend,
                bend / widths[k],
            ];
            Piece { start: points[k].0, end: points[k + 1].0, origin: points[k].0, coefficients }
        };
        Spline((0..widths.len()).map(piece).collect())
    }
}

impl Spline {
    /// The mean value from `from` to `to`, which lie inside the points.
    pub fn mean(&self, from: f64, to: f64) -> f64 {
        let area = |piece: &Piece| {
            let [a, b, c, d] = piece.coefficients;
            let primitive = |x: f64| {
                let t = x.clamp(piece.start, piece.end) - piece.origin;
                t * (a + t * (b / 2.0 + t * (c / 3.0 + t * d / 4.0)))
            };
            primitive(to) - primitive(from)
        };
        self.0.iter().map(area).sum::<f64>() / (to - from)
    }

    pub fn at(&self, x: f64) -> f64 {
        let piece = &self.0[self.0.partition_point(|piece| piece.end < x).min(self.0.len() - 1)];
        piece
            .coefficients
            .iter()
            .rev()
            .fold(0.0, |sum, coefficient| sum * (x - piece.origin) + coefficient)
    }
}

/// Projects on polynomials that are orthogonal over the points, which needs no system of equations.
fn least_squares(points: &[(f64, f64)]) -> Piece {
    let (start, end) = (points[0].0, points[points.len() - 1].0);
    let origin = (start + end) / 2.0;
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let mut rest: Vec<f64> = points.iter().map(|point| point.1).collect();
    let mut coefficients = [0.0; 4];
    let mut basis: Vec<([f64; 4], Vec<f64>)> = Vec::new();
    for degree in 0..4 {
        let mut polynomial = std::array::from_fn(|power| f64::from(power == degree));
        let mut values: Vec<f64> =
            points.iter().map(|point| (point.0 - origin).powi(degree as i32)).collect();
        for (lower, lower_values) in &basis {
            let share = dot(&values, lower_values) / dot(lower_values, lower_values);
            add_multiple(&mut values, -share, lower_values);
            add_multiple(&mut polynomial, -share, lower);
        }
        let share = dot(&rest, &values) / dot(&values, &values);
        add_multiple(&mut rest, -share, &values);
        add_multiple(&mut coefficients, share, &polynomial);
        basis.push((polynomial, values));
    }
    Piece { start, end, origin, coefficients }
}

fn add_multiple(sums: &mut [f64], factor: f64, terms: &[f64]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term);
}

/// Weighted harmonic means inside, and a three-point rule that keeps the shape at each end.
fn pchip_slopes(widths: &[f64], secants: &[f64]) -> Vec<f64> {
    let at_end = |outer: usize, inner: usize| {
        let slope = ((2.0 * widths[outer] + widths[inner]) * secants[outer]
            - widths[outer] * secants[inner])
            / (widths[outer] + widths[inner]);
        if slope * secants[outer] <= 0.0 {
            0.0
        } else if secants[outer] * secants[inner] <= 0.0 && slope.abs() > 3.0 * secants[outer].abs()
        {
            3.0 * secants[outer]
        } else {
            slope
        }
    };
    let inside = |k: usize| {
        let (left, right) = (2.0 * widths[k] + widths[k - 1], widths[k] + 2.0 * widths[k - 1]);
        if secants[k - 1] * secants[k] <= 0.0 {
            0.0
        } else {
            (left + right) / (left / secants[k - 1] + right / secants[k])
        }
    };
    let last = widths.len() - 1;
    [at_end(0, 1)]
        .into_iter()
        .chain((1..=last).map(inside))
        .chain([at_end(last, last - 1)])
        .collect()
}

/// Each secant weighs as much as the secants change on the other side of the point.
fn akima_slopes(secants: &[f64]) -> Vec<f64> {
    let mut extended = secants.to_vec();
    for _ in 0..2 {
        extended.insert(0, 2.0 * extended[0] - extended[1]);
        extended.push(2.0 * extended[extended.len() - 1] - extended[extended.len() - 2]);
    }
    let changes = |m: &[f64]| ((m[1] - m[0]).abs(), (m[3] - m[2]).abs());
    let largest =
        extended.windows(4).map(changes).map(|(left, right)| left + right).fold(0.0, f64::max);
    let slope = |m: &[f64]| {
        let (left, right) = changes(m);
        if left + right > 1e-9 * largest {
            (right * m[1] + left * m[2]) / (left + right)
        } else {
            (m[1] + m[2]) / 2.0
        }
    };
    extended.windows(4).map(slope).collect()
}
