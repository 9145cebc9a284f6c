//! Places the names of a scatter plot's points so that none can be taken for another point's.

use super::{Plot, Point, drawable};

/// A letter's width over its height. Lengths in this file count letters' heights.
const ASPECT: f64 = 0.5;
const MARKER: f64 = 0.35;
/// The distances at which a point's text may stand. Beyond the first, a line leads to the text.
const GAPS: [f64; 6] = [0.5, 1.2, 2.0, 3.0, 4.2, 5.5];
const DIRECTIONS: u32 = 16;

/// A name, in parts of the plot's width and height.
pub struct Label {
    pub text: String,
    pub style: usize,
    pub centre: Point,
    pub leader: Option<[Point; 2]>,
}

#[derive(Clone, Copy)]
struct Spot {
    point: Point,
    centre: Point,
    half_width: f64,
    gap: f64,
}

fn distance(a: Point, b: Point) -> f64 {
    (a.0 - b.0).hypot(a.1 - b.1)
}

fn along([from, to]: [Point; 2]) -> impl Iterator<Item = Point> {
    let steps = (distance(from, to) * 4.0).clamp(1.0, 200.0) as u32;
    let parts = (0..=steps).map(move |step| f64::from(step) / f64::from(steps));
    parts.map(move |part| (from.0 + part * (to.0 - from.0), from.1 + part * (to.1 - from.1)))
}

impl Spot {
    /// The text's nearest place to `point`.
    fn edge(&self, point: Point) -> Point {
        (
            point.0.clamp(self.centre.0 - self.half_width, self.centre.0 + self.half_width),
            point.1.clamp(self.centre.1 - 0.5, self.centre.1 + 0.5),
        )
    }

    fn distance_to(&self, point: Point) -> f64 {
        distance(point, self.edge(point))
    }

    fn leader(&self) -> Option<[Point; 2]> {
        (self.gap > GAPS[0]).then(|| [self.point, self.edge(self.point)])
    }

    fn is_crossed_by(&self, line: Option<[Point; 2]>) -> bool {
        line.is_some_and(|line| along(line).any(|point| self.distance_to(point) == 0.0))
    }

    fn alternatives(self) -> impl Iterator<Item = Self> {
        GAPS.into_iter().flat_map(move |gap| {
            (0..DIRECTIONS).map(move |turn| {
                let (up, right) =
                    (f64::from(turn) / f64::from(DIRECTIONS) * std::f64::consts::TAU).sin_cos();
                let side = |part: f64| if part.abs() < 0.1 { 0.0 } else { part.signum() };
                let rise = if up.abs() < 0.5 { 0.0 } else { side(up) * 0.5 };
                let centre = (
                    self.point.0 + gap * right + side(right) * self.half_width,
                    self.point.1 + gap * up + rise,
                );
                Self { centre, gap, ..self }
            })
        })
    }

    /// How much harder this text and its line make `other` to read, or `other` makes them.
    fn clash(&self, other: &Self) -> f64 {
        let overlaps = (self.centre.0 - other.centre.0).abs() < self.half_width + other.half_width
            && (self.centre.1 - other.centre.1).abs() < 1.0;
        let passes_point = self.leader().is_some_and(|line| {
            let mut beyond_own = along(line).filter(|&at| distance(at, self.point) > MARKER);
            beyond_own.any(|at| distance(at, other.point) < MARKER)
        });
        let faults = [
            (overlaps, 100.0),
            (self.distance_to(other.point) < MARKER, 100.0),
            (self.distance_to(other.point) < 1.4 * GAPS[0], 30.0),
            (passes_point, 20.0),
            (self.is_crossed_by(other.leader()) || other.is_crossed_by(self.leader()), 20.0),
        ];
        faults.into_iter().filter(|fault| fault.0).map(|fault| fault.1).sum()
    }
}

impl Plot {
    /// `letter` is a letter's size in parts of the plot.
    pub(super) fn labels(&self, letter: Point) -> Vec<Label> {
        let ([x, y], size) = (self.ranges(), (ASPECT / letter.0, 1.0 / letter.1));
        let place = |point: Point| {
            (
                size.0 * (point.0 - x.start) / (x.end - x.start),
                size.1 * (point.1 - y.start) / (y.end - y.start),
            )
        };
        let (mut names, mut spots) = (Vec::<(String, usize)>::new(), Vec::<Spot>::new());
        for series in self.series.iter().filter(|series| series.is_labelled()) {
            for point in drawable(&series.marks).map(place) {
                // Points in one place share a label.
                match spots.iter().position(|spot| distance(spot.point, point) < 0.02) {
                    Some(at) => names[at].0 += &format!(", {}", series.name),
                    None => {
                        names.push((series.name.clone(), series.style));
                        spots.push(Spot { point, centre: (-1e3, -1e3), half_width: 0.0, gap: 0.0 });
                    }
                }
            }
        }
        let stretches = self.series.iter().flat_map(|series| series.line.windows(2));
        let lines: Vec<[Point; 2]> =
            stretches.map(|ends| [place(ends[0]), place(ends[1])]).collect();
        // In later rounds, each name makes room for those that came after it.
        for at in (0..4 * spots.len()).map(|turn| turn % names.len()) {
            let cost = |spot: &Spot| {
                let is_outside = (spot.centre.0 - size.0 / 2.0).abs() + spot.half_width
                    > size.0 / 2.0
                    || (spot.centre.1 - size.1 / 2.0).abs() + 0.5 > size.1 / 2.0;
                let is_struck = lines.iter().any(|&line| spot.is_crossed_by(Some(line)));
                let others = spots.iter().enumerate().filter(|other| other.0 != at);
                others.map(|other| spot.clash(other.1)).sum::<f64>()
                    + 200.0 * f64::from(is_outside)
                    + 4.0 * f64::from(is_struck)
                    + spot.gap
                    + 0.1 * (spot.centre.1 - spot.point.1).abs()
            };
            let half_width = ASPECT * names[at].0.chars().count() as f64 / 2.0;
            let priced =
                Spot { half_width, ..spots[at] }.alternatives().map(|spot| (cost(&spot), spot));
            let best = priced.min_by(|a, b| a.0.total_cmp(&b.0));
            spots[at] = best.map_or(spots[at], |best| best.1);
        }
        let part = |point: Point| (point.0 / size.0, point.1 / size.1);
        let label = |((text, style), spot): ((String, usize), Spot)| Label {
            text,
            style,
            centre: part(spot.centre),
            leader: spot.leader().map(|line| line.map(part)),
        };
        names.into_iter().zip(spots).map(label).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Plot, Series};

    #[test]
    fn a_name_without_a_line_is_nearest_to_its_own_point() {
        let points = [(23.0, -0.51), (23.7, -0.46), (24.0, -0.47), (96.0, -0.08), (100.0, 0.0)];
        let series = (0..).zip(points).map(|(at, point)| Series::point(format!("{at}"), at, point));
        let plot = Plot { series: series.collect(), ..Plot::default() };
        let [x, y] = plot.ranges();
        let labels = plot.labels((0.02, 0.04));
        assert!(labels.len() == 5 && labels.iter().any(|label| label.leader.is_none()));
        for label in labels.iter().filter(|label| label.leader.is_none()) {
            let away = |at: &usize| {
                let across = (points[*at].0 - x.start) / (x.end - x.start) - label.centre.0;
                across.hypot((points[*at].1 - y.start) / (y.end - y.start) - label.centre.1)
            };
            assert_eq!((0..5).min_by(|a, b| away(a).total_cmp(&away(b))), Some(label.style));
        }
    }
}
