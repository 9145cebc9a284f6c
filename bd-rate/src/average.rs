//! The means of a report's figures, and how large they may be by chance.

use crate::figure::{Figure, Measure};
use crate::metric::Metric;
use crate::names::{config_title, is_real_time, partition};
use crate::pairing::{Comparison, TimeRatios};
use crate::report::{Cell, Figures, Report};

/// The rows that a mean is over. Those of a real-time encoder never stand beside the others.
#[derive(Clone, Copy, PartialEq)]
pub struct Scope<'a> {
    pub is_real_time: bool,
    pub config: Option<&'a str>,
    pub class: Option<&'a str>,
}

impl<'a> Scope<'a> {
    pub fn of_config(config: &'a str) -> Self {
        Self { is_real_time: is_real_time(config), config: Some(config), class: None }
    }

    pub fn holds(&self, comparison: &Comparison) -> bool {
        self.is_real_time == is_real_time(&comparison.config)
            && self.config.is_none_or(|config| config == comparison.config)
            && self.class.is_none_or(|class| comparison.class.as_deref() == Some(class))
    }
}

pub struct Average {
    pub figures: Figures,
    pub times: TimeRatios,
    /// Whether the luma BD-rate is no larger than the noise of such a mean, if that is known.
    pub is_within_noise: Option<bool>,
}

/// Standard deviations, in points of luma BD-rate.
#[derive(Clone, Copy)]
pub struct Noise {
    pub row: f64,
    pub mean: f64,
}

impl Report {
    /// Returns the scope of all full configurations and that of all real-time ones, where there are any.
    pub(crate) fn encoders(&self) -> Vec<Scope<'_>> {
        let scopes =
            [false, true].map(|is_real_time| Scope { is_real_time, config: None, class: None });
        let has_rows = |scope: &Scope| self.cells.iter().any(|cell| scope.holds(&cell.comparison));
        scopes.into_iter().filter(has_rows).collect()
    }

    /// Returns the part of `scope` that each of its classes makes up.
    pub(crate) fn classes<'a>(&'a self, scope: Scope<'a>) -> Vec<Scope<'a>> {
        let classes = self
            .distinct(|comparison| comparison.class.as_deref().filter(|_| scope.holds(comparison)));
        let mut classes = Vec::from_iter(classes.into_iter().flatten());
        classes.sort_unstable();
        classes.into_iter().map(|class| Scope { class: Some(class), ..scope }).collect()
    }

    /// The exact DCT should lose nothing, so all that its rows show is taken for noise.
    fn noise_of_a_row(&self, is_real_time: bool) -> Option<f64> {
        let own = self
            .control_rates
            .iter()
            .filter(|(config, _)| self::is_real_time(config) == is_real_time);
        let squares = Vec::from_iter(own.map(|(_, rate)| rate * rate));
        (!squares.is_empty()).then(|| (squares.iter().sum::<f64>() / squares.len() as f64).sqrt())
    }

    /// Returns the noise of one row, and that of a mean over `rows` of them.
    pub(crate) fn noise(&self, scope: Scope, rows: usize) -> Option<Noise> {
        let row = self.noise_of_a_row(scope.is_real_time)?;
        Some(Noise { row, mean: row / (rows.max(1) as f64).sqrt() })
    }

    /// Returns each set's mean luma figure over the rows in which every set has one, and their number.
    pub(crate) fn means(&self, scope: Scope, measure: Measure) -> (Vec<(&str, f64)>, usize) {
        let value = |cell: &Cell| cell.figures[measure as usize][0].value;
        let mut rows = self.rows_in(scope);
        let sets =
            partition(rows.iter().flatten(), |cell| cell.comparison.test.name.as_str()).len();
        rows.retain(|row| row.iter().filter_map(|cell| value(cell)).count() == sets);
        let by_set =
            partition(rows.iter().flatten().copied(), |cell| cell.comparison.test.name.as_str());
        let means = by_set.iter().map(|cells| {
            let sum: f64 = cells.iter().filter_map(|cell| value(cell)).sum();
            (cells[0].comparison.test.name.as_str(), sum / rows.len() as f64)
        });
        (means.collect(), rows.len())
    }

    /// Returns each set's mean over the rows of `scope`. A mean says which rows it leaves out.
    pub(crate) fn averages(&self, scope: Scope) -> Vec<(&str, Average)> {
        let rows = self.rows_in(scope);
        let average = |transform: &str| {
            let cells = Vec::from_iter(rows.iter().map(|row| {
                (
                    &row[0].comparison,
                    row.iter().copied().find(|cell| cell.comparison.test.name == transform),
                )
            }));
            let figures = Measure::BOTH.map(|measure| {
                std::array::from_fn(|component| mean(scope, &cells, measure as usize, component))
            });
            let luma_rate = |figures: &Figures| figures[Measure::Rate as usize][0].value;
            let counted = || {
                cells
                    .iter()
                    .filter_map(|(_, cell)| *cell)
                    .filter(|cell| luma_rate(&cell.figures).is_some())
            };
            let noise = self.noise(scope, counted().count());
            Average {
                times: TimeRatios::mean(&Vec::from_iter(counted().map(|cell| cell.times))),
                is_within_noise: luma_rate(&figures)
                    .zip(noise)
                    .map(|(rate, noise)| rate.abs() <= noise.mean),
                figures,
            }
        };
        self.transforms().into_iter().map(|name| (name, average(name))).collect()
    }
}

/// Returns the configuration and the luma BD-rate of each of the exact DCT's rows that has one.
pub fn control_rates(
    controls: Vec<Comparison>,
    method: crate::Method,
    metric: &Metric,
) -> Vec<(String, f64)> {
    let rate = |mut control: Comparison| {
        let rate = control.figures(method, metric)[Measure::Rate as usize][0].value?;
        Some((control.config, rate))
    };
    controls.into_iter().filter_map(rate).collect()
}

/// `cells` has each row's first comparison, and the set's own cell if the row has one.
fn mean(
    scope: Scope,
    cells: &[(&Comparison, Option<&Cell>)],
    measure: usize,
    component: usize,
) -> Figure {
    let (mut values, mut left_out, mut doubtful) = (Vec::new(), Vec::new(), Vec::new());
    let mut conditions: Vec<&str> = Vec::new();
    for (row, cell) in cells {
        let label = || match scope.config {
            Some(_) => row.sequence.clone(),
            None => format!("{} in {}", row.sequence, config_title(&row.config)),
        };
        match cell.map(|cell| &cell.figures[measure][component]) {
            Some(Figure { value: Some(value), warnings, .. }) => {
                values.push(*value);
                conditions
                    .extend((!conditions.contains(&&*row.conditions)).then_some(&*row.conditions));
                doubtful.extend((!warnings.is_empty()).then(label));
            }
            _ => left_out.push(label()),
        }
    }
    if values.is_empty() {
        return Figure::missing("there is no figure to average");
    }
    let lists = [("leaves out", left_out), ("includes the flagged", doubtful)];
    let mixed = (conditions.len() > 1).then(|| {
        format!("the average mixes runs with other QPs or HM options ({})", conditions.join(" | "))
    });
    let warnings = lists
        .into_iter()
        .filter(|(_, list)| !list.is_empty())
        .map(|(verb, list)| format!("the average {verb} {}", list.join(", ")))
        .chain(mixed)
        .collect();
    Figure { value: Some(values.iter().sum::<f64>() / values.len() as f64), reason: None, warnings }
}
