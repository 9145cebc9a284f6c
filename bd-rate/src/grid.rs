//! The figures of every comparison, with a row for each configuration and sequence.

use crate::figure::{Figure, Measure};
use crate::interpolate::Method;
use crate::metric::Metric;
use crate::names::{config_rank, partition};
use crate::pairing::{Comparison, TimeRatios};
use crate::pool::Pool;
use std::collections::HashMap;

/// With more sets than this, a column for each would not fit a page.
const FEW_SETS: usize = 8;

/// Figures by measure and component.
pub type Figures = [[Figure; 4]; 2];

pub struct Cell {
    /// Its points are those that the figures come from, without exactly coded pictures.
    pub comparison: Comparison,
    /// The test curve's index in `Grid::sets`.
    pub set: usize,
    pub figures: Figures,
    pub times: TimeRatios,
}

impl Cell {
    pub fn luma(&self, measure: Measure) -> &Figure {
        &self.figures[measure as usize][0]
    }
}

pub struct Grid {
    /// The cells are sorted by configuration and class, and otherwise stay as they were given.
    pub cells: Vec<Cell>,
    /// The names of the test curves.
    pub sets: Vec<String>,
    /// The warnings that every figure has. They stand here once, and not in the figures.
    pub common_warnings: Vec<String>,
    /// The indices of each row's cells.
    rows: Vec<Vec<usize>>,
}

impl Grid {
    pub fn new(mut comparisons: Vec<Comparison>, method: Method, metric: &Metric) -> Self {
        for comparison in comparisons.iter_mut().filter(|comparison| comparison.class.is_none()) {
            let size = comparison.anchor.points.first().and_then(|point| point.setup.size);
            comparison.class =
                crate::class::of_sequence(&comparison.sequence, size).map(String::from);
        }
        comparisons.sort_by_cached_key(|Comparison { config, class, .. }| {
            (Pool::of(config), config_rank(config), config.clone(), class.is_none(), class.clone())
        });
        let mut sets: Vec<String> = Vec::new();
        let mut set_indices: HashMap<String, usize> = HashMap::new();
        let mut cells = Vec::new();
        for mut comparison in comparisons {
            let set = *set_indices.entry(comparison.test.name.clone()).or_insert(sets.len());
            if set == sets.len() {
                sets.push(comparison.test.name.clone());
            }
            let figures = comparison.figures(method, metric);
            cells.push(Cell { times: comparison.time_ratios(metric), comparison, set, figures });
        }
        let common_warnings = take_common_warnings(&mut cells);
        let rows = partition(0..cells.len(), |&at| {
            (&cells[at].comparison.config, &cells[at].comparison.sequence)
        });
        Self { cells, sets, common_warnings, rows }
    }

    /// Whether tables have the sets in their rows, sorted by loss.
    pub fn has_many_sets(&self) -> bool {
        self.sets.len() > FEW_SETS
    }

    pub fn row(&self, index: usize) -> Row<'_> {
        Row { index, grid: self }
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        (0..self.rows.len()).map(|index| self.row(index))
    }
}

fn take_common_warnings(cells: &mut [Cell]) -> Vec<String> {
    let figures = cells.iter_mut().flat_map(|cell| cell.figures.as_flattened_mut());
    let figures: Vec<&mut Figure> = figures.filter(|figure| figure.value.is_some()).collect();
    let mut common = figures.first().map(|figure| figure.warnings.clone()).unwrap_or_default();
    common.retain(|warning| figures.iter().all(|figure| figure.warnings.contains(warning)));
    for figure in figures {
        figure.warnings.retain(|warning| !common.contains(warning));
    }
    common
}

/// The cells of one sequence in one configuration. There is at least one.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub index: usize,
    grid: &'a Grid,
}

impl<'a> Row<'a> {
    pub fn cells(self) -> impl Iterator<Item = &'a Cell> {
        let grid = self.grid;
        grid.rows[self.index].iter().map(move |&at| &grid.cells[at])
    }

    pub fn cell(self, set: usize) -> Option<&'a Cell> {
        self.cells().find(|cell| cell.set == set)
    }

    /// Returns the first comparison, which has the row's sequence, configuration and class.
    pub fn first(self) -> &'a Comparison {
        &self.grid.cells[self.grid.rows[self.index][0]].comparison
    }

    /// Returns the comparison whose anchor stands for the row in plots and in lists of points.
    ///
    /// A picture that one test codes without error is excluded from the anchor's mean PSNR, but only
    /// in the comparison with that test. So the anchor's points can differ within a row, and this is
    /// the version that keeps the most pictures.
    pub fn with_main_anchor(self) -> &'a Comparison {
        let best = self.cells().min_by_key(|cell| {
            (cell.luma(Measure::Psnr).value.is_none(), cell.comparison.exact_picture_count())
        });
        best.map_or(self.first(), |cell| &cell.comparison)
    }
}
