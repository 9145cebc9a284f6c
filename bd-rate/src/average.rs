//! Every mean of a report, and how large it may be by chance. The formats only print these.

use crate::curve::Curve;
use crate::figure::{Figure, Measure};
use crate::grid::{Cell, Figures, Grid, Row};
use crate::names::{config_title, partition};
use crate::pairing::TimeRatios;
use crate::pool::Pool;
use std::collections::BTreeSet;

/// The means of one pool of configurations.
pub struct PoolMeans {
    pub pool: Pool,
    pub noise: Option<Noise>,
    pub configs: Vec<Section>,
    /// All the pool's configurations together. It has no rows if no shown set was run in them.
    pub whole: Section,
    pub intra_4x4_shares: Intra4x4Shares,
}

/// The share of 4×4 intra blocks in the transformed luma samples, as a mean over the rows that give it.
pub struct Intra4x4Shares {
    pub anchor: Option<f64>,
    /// One for each of the grid's sets.
    pub by_set: Vec<Option<f64>>,
}

/// The means of one configuration, or of a whole pool.
pub struct Section {
    pub config: Option<String>,
    /// The indices of its rows in the grid.
    pub rows: Vec<usize>,
    pub overall: Means,
    pub classes: Vec<Means>,
}

/// Every set's mean over some rows.
pub struct Means {
    pub class: Option<String>,
    /// For each measure, the number of rows in which at least one set has a luma figure.
    pub compared: [usize; 2],
    /// One for each of the grid's sets.
    pub by_set: Vec<Average>,
}

/// One set's mean over those of the rows in which it has a figure.
pub struct Average {
    pub figures: Figures,
    /// For each measure, the number of rows in the mean of luma.
    pub counted: [usize; 2],
    pub times: TimeRatios,
    /// Whether the luma BD-rate is no larger than the noise of such a mean, if that is known.
    pub is_within_noise: Option<bool>,
}

/// Standard deviations, in points of luma BD-rate.
#[derive(Clone, Copy)]
pub struct Noise {
    pub row: f64,
    /// The noise of a mean over all rows of the pool.
    pub mean: f64,
}

/// Returns the means of each pool that has a row in `grid`, or one of `configs`.
/// `controls` compares the exact DCT with HEVC's.
pub fn by_pool(grid: &Grid, controls: &Grid, configs: &[String]) -> Vec<PoolMeans> {
    let shown = grid.rows().map(|row| &row.first().config);
    let pools: BTreeSet<Pool> = shown.chain(configs).map(|config| Pool::of(config)).collect();
    pools.into_iter().map(|pool| PoolMeans::new(pool, grid, controls)).collect()
}

/// Returns the sets' indices in the order in which tables list them. Many sets are sorted by their loss
/// in the first pool that has rows, and those whose means lack comparisons come last.
pub fn set_order(grid: &Grid, pools: &[PoolMeans]) -> Vec<usize> {
    let mut order = Vec::from_iter(0..grid.sets.len());
    if let Some(first) = pools.iter().find(|means| grid.has_many_sets() && means.has_rows()) {
        let means = first.headline();
        let is_partial = |set: usize| means.is_partial(set, Measure::Rate);
        let rate =
            |set: usize| means.by_set[set].luma(Measure::Rate).value.unwrap_or(f64::INFINITY);
        order.sort_by(|&a, &b| is_partial(a).cmp(&is_partial(b)).then(rate(a).total_cmp(&rate(b))));
    }
    order
}

fn mean_intra_4x4_share<'a>(curves: impl Iterator<Item = &'a Curve>) -> Option<f64> {
    let shares: Vec<f64> = curves.filter_map(Curve::intra_4x4_share).collect();
    (!shares.is_empty()).then(|| shares.iter().sum::<f64>() / shares.len() as f64)
}

fn noise_of_a_mean(row_noise: f64, rows: usize) -> f64 {
    row_noise / (rows as f64).sqrt()
}

impl PoolMeans {
    fn new(pool: Pool, grid: &Grid, controls: &Grid) -> Self {
        // The exact DCT should lose nothing, so all that its rows show is taken for noise.
        let squares: Vec<f64> = controls
            .cells
            .iter()
            .filter(|cell| Pool::of(&cell.comparison.config) == pool)
            .filter_map(|cell| cell.luma(Measure::Rate).value)
            .map(|rate| rate * rate)
            .collect();
        let row_noise = (!squares.is_empty())
            .then(|| (squares.iter().sum::<f64>() / squares.len() as f64).sqrt());

        let rows: Vec<Row> =
            grid.rows().filter(|row| Pool::of(&row.first().config) == pool).collect();
        let averager = Averager { sets: grid.sets.len(), row_noise, names_configs: false };
        let configs = partition(rows.iter().copied(), |row| row.first().config.clone())
            .iter()
            .map(|rows| averager.section(Some(rows[0].first().config.clone()), rows))
            .collect();
        let whole = Averager { names_configs: true, ..averager }.section(None, &rows);
        let count = match whole.overall.compared[Measure::Rate as usize] {
            0 => squares.len(),
            count => count,
        };
        let noise = row_noise.map(|row| Noise { row, mean: noise_of_a_mean(row, count) });
        let share_of = |set: usize| {
            let cells = rows.iter().filter_map(|row| row.cell(set));
            mean_intra_4x4_share(cells.map(|cell| &cell.comparison.test))
        };
        let intra_4x4_shares = Intra4x4Shares {
            anchor: mean_intra_4x4_share(rows.iter().map(|row| &row.first().anchor)),
            by_set: (0..grid.sets.len()).map(share_of).collect(),
        };
        Self { pool, noise, configs, whole, intra_4x4_shares }
    }

    pub fn has_rows(&self) -> bool {
        !self.whole.rows.is_empty()
    }

    /// The means that the report opens with.
    pub fn headline(&self) -> &Means {
        &self.whole.overall
    }
}

impl Means {
    /// Whether the set's mean of luma lacks a row that another set has, so that the two cannot be ranked.
    pub fn is_partial(&self, set: usize, measure: Measure) -> bool {
        self.by_set[set].counted[measure as usize] < self.compared[measure as usize]
    }
}

impl Average {
    pub fn luma(&self, measure: Measure) -> &Figure {
        &self.figures[measure as usize][0]
    }
}

#[derive(Clone, Copy)]
struct Averager {
    sets: usize,
    row_noise: Option<f64>,
    /// Whether a warning names a row's configuration beside its sequence.
    names_configs: bool,
}

impl Averager {
    fn section(self, config: Option<String>, rows: &[Row]) -> Section {
        let with_class = rows.iter().copied().filter(|row| row.first().class.is_some());
        let mut classes: Vec<Means> = partition(with_class, |row| row.first().class.clone())
            .iter()
            .map(|rows| self.means(rows[0].first().class.clone(), rows))
            .collect();
        classes.sort_by(|a, b| a.class.cmp(&b.class));
        let indices = rows.iter().map(|row| row.index).collect();
        Section { config, rows: indices, overall: self.means(None, rows), classes }
    }

    fn means(self, class: Option<String>, rows: &[Row]) -> Means {
        let compared = Measure::BOTH.map(|measure| {
            let has_figure = |cell: &Cell| cell.luma(measure).value.is_some();
            rows.iter().filter(|row| row.cells().any(has_figure)).count()
        });
        let by_set = (0..self.sets).map(|set| self.average(set, rows)).collect();
        Means { class, compared, by_set }
    }

    fn average(self, set: usize, rows: &[Row]) -> Average {
        let cells: Vec<Option<&Cell>> = rows.iter().map(|row| row.cell(set)).collect();
        let figures: Figures = Measure::BOTH.map(|measure| {
            std::array::from_fn(|component| self.mean(rows, &cells, measure, component))
        });
        let [with_psnr, with_rate] = Measure::BOTH.map(|measure| {
            let cells = cells.iter().flatten().filter(|cell| cell.luma(measure).value.is_some());
            Vec::from_iter(cells.map(|cell| cell.times))
        });
        let is_within_noise = figures[Measure::Rate as usize][0]
            .value
            .zip(self.row_noise)
            .map(|(rate, row_noise)| rate.abs() <= noise_of_a_mean(row_noise, with_rate.len()));
        Average {
            figures,
            counted: [with_psnr.len(), with_rate.len()],
            times: TimeRatios::mean(&with_rate),
            is_within_noise,
        }
    }

    /// `cells` has the set's cell in each of `rows`, where there is one.
    fn mean(
        self,
        rows: &[Row],
        cells: &[Option<&Cell>],
        measure: Measure,
        component: usize,
    ) -> Figure {
        let (mut values, mut left_out, mut doubtful) = (Vec::new(), Vec::new(), Vec::new());
        let mut conditions: Vec<&str> = Vec::new();
        for (row, cell) in rows.iter().zip(cells) {
            let first = row.first();
            let label = || match self.names_configs {
                true => format!("{} in {}", first.sequence, config_title(&first.config)),
                false => first.sequence.clone(),
            };
            match cell.map(|cell| &cell.figures[measure as usize][component]) {
                Some(Figure { value: Some(value), warnings, .. }) => {
                    values.push(*value);
                    conditions.push(&first.conditions);
                    doubtful.extend((!warnings.is_empty()).then(label));
                }
                _ => left_out.push(label()),
            }
        }
        if values.is_empty() {
            return Figure::missing("there is no figure to average");
        }
        let conditions: Vec<&str> =
            partition(conditions, |text| *text).iter().map(|alike| alike[0]).collect();
        let mixed = (conditions.len() > 1).then(|| {
            let conditions = conditions.join(" | ");
            format!("the average mixes runs with other QPs or HM options ({conditions})")
        });
        let warnings = [("leaves out", left_out), ("includes the flagged", doubtful)]
            .into_iter()
            .filter(|(_, list)| !list.is_empty())
            .map(|(verb, list)| format!("the average {verb} {}", list.join(", ")))
            .chain(mixed)
            .collect();
        let value = values.iter().sum::<f64>() / values.len() as f64;
        Figure { value: Some(value), reason: None, warnings }
    }
}
