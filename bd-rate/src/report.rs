//! All figures of an experiment. They are computed here once, and every format only prints them.

use crate::account::Account;
use crate::advice;
use crate::appendix::{Appendix, Hardware};
use crate::average::{self, PoolMeans};
use crate::caution::Cautions;
use crate::curve::{KBPS, Point};
use crate::findings::{Findings, Paths};
use crate::grid::Grid;
use crate::input::Error;
use crate::interpolate::Method;
use crate::measured::Measured;
use crate::metric::Metric;
use crate::names;
use crate::pairing::{Choices, Comparison};
use sklt_pages::{Frame, Table};
use std::path::{Path, PathBuf};

/// BD-PSNR and BD-rate for each sequence, configuration and test curve.
pub struct Report {
    pub(crate) method: Method,
    pub(crate) metric: Metric,
    /// The anchor's name, or the names of several.
    pub(crate) anchor: String,
    pub(crate) grid: Grid,
    pub(crate) pools: Vec<PoolMeans>,
    pub(crate) cautions: Cautions,
    pub(crate) measured: Measured,
    /// The indices of the grid's sets, in the order of a table's rows.
    pub(crate) set_order: Vec<usize>,
    /// What was understood of the user's own logs and tables.
    pub(crate) account: Option<Account>,
    pub(crate) appendix: Appendix,
}

/// Names the anchors that have points, or else the first one.
fn anchor_names(grid: &Grid) -> String {
    let mut anchors = grid.cells.iter().map(|cell| &cell.comparison.anchor);
    let paired = anchors.clone().filter(|anchor| !anchor.points.is_empty());
    let by_name = names::partition(paired.map(|anchor| anchor.name.as_str()), |name| *name);
    if by_name.is_empty() {
        return anchors.next().map_or("anchor", |anchor| &anchor.name).to_owned();
    }
    Vec::from_iter(by_name.iter().map(|alike| alike[0])).join(", ")
}

/// A note for each list of settings that logs lack, which is usual at VTM's default verbosity.
fn unread_settings(comparisons: &[Comparison]) -> Vec<String> {
    let lacking = comparisons.iter().filter(|comparison| !comparison.unread().is_empty());
    let note = |alike: Vec<&Comparison>| {
        let mut sequences: Vec<String> =
            alike.iter().map(|comparison| comparison.sequence.clone()).collect();
        sequences.dedup();
        let which = match alike.len() == comparisons.len() {
            true => String::new(),
            false => format!(" of {}", crate::fault::first_few(&sequences, ", ")),
        };
        format!(
            "Some logs{which} do not show these settings, so they were not compared: {}.",
            alike[0].unread().join(", ")
        )
    };
    names::partition(lacking, |comparison| comparison.unread()).into_iter().map(note).collect()
}

impl Report {
    /// Reads logs and tables, or folders of them, and pairs curves by sequence and configuration.
    pub fn from_files(
        anchor: &[impl AsRef<Path>],
        test: &[impl AsRef<Path>],
        method: Method,
    ) -> Result<Self, Error> {
        Self::from_choices(anchor, test, method, &Choices::default())
    }

    #[doc(hidden)]
    pub fn from_choices(
        anchor: &[impl AsRef<Path>],
        test: &[impl AsRef<Path>],
        method: Method,
        choices: &Choices,
    ) -> Result<Self, Error> {
        let Findings { comparisons, metric, mut notes, files, account, .. } =
            advice::advised(&Paths::new(anchor, test), method, choices)?;
        notes.extend(unread_settings(&comparisons));
        let mut seen = std::collections::HashSet::new();
        notes.retain(|note| seen.insert(note.clone()));
        let appendix = Appendix { notes, files, ..Appendix::default() };
        Ok(Self { account: Some(account), ..Self::new(comparisons, method, metric, appendix) })
    }

    /// Tables of every file, column, curve and pair that was found in the input.
    #[doc(hidden)]
    pub fn explanation(&self) -> Vec<Table> {
        let comparisons = self.grid.cells.iter().map(|cell| &cell.comparison);
        self.account.as_ref().map(|account| account.tables(comparisons)).unwrap_or_default()
    }

    #[doc(hidden)]
    pub fn new(
        comparisons: Vec<Comparison>,
        method: Method,
        metric: Metric,
        mut appendix: Appendix,
    ) -> Self {
        let grid = Grid::new(comparisons, method, &metric);
        let controls = Grid::new(std::mem::take(&mut appendix.controls), method, &metric);
        let pools = average::by_pool(&grid, &controls, &appendix.configs);
        let cautions = Cautions::new(&grid, &pools, &appendix);
        let anchor = appendix.anchor.take().unwrap_or_else(|| anchor_names(&grid));
        let (measured, set_order) = (Measured::of(&grid), average::set_order(&grid, &pools));
        Self {
            method,
            metric,
            anchor,
            grid,
            pools,
            cautions,
            measured,
            set_order,
            account: None,
            appendix,
        }
    }

    /// For each sequence and configuration, the comparison whose anchor stands for all, and then all
    /// comparisons. Their points are those that the figures come from.
    #[doc(hidden)]
    pub fn comparisons(&self) -> Vec<(&Comparison, Vec<&Comparison>)> {
        self.grid
            .rows()
            .map(|row| (row.with_main_anchor(), row.cells().map(|cell| &cell.comparison).collect()))
            .collect()
    }

    /// The pictures of the HTML page.
    #[doc(hidden)]
    pub fn frames(&self) -> &[Frame] {
        &self.appendix.frames
    }

    pub(crate) fn cost_of(&self, set: &str) -> Option<&Hardware> {
        self.appendix.costs.iter().find(|cost| cost.transform == set)
    }

    pub(crate) fn rate_unit(&self) -> &str {
        let mut points = self.grid.cells.iter().flat_map(|cell| &cell.comparison.test.points);
        points.next().map_or(KBPS, Point::rate_unit)
    }

    /// The files that the figures come from.
    pub fn files(&self) -> &[PathBuf] {
        &self.appendix.files
    }

    /// What concerns no single figure, such as a file that could not be used.
    pub fn notes(&self) -> &[String] {
        &self.appendix.notes
    }

    /// Whether there is at least one figure.
    pub fn has_figures(&self) -> bool {
        self.grid
            .cells
            .iter()
            .flat_map(|cell| cell.figures.as_flattened())
            .any(|figure| figure.value.is_some())
    }

    /// The pools in which a shown set was run.
    pub(crate) fn shown_pools(&self) -> impl Iterator<Item = &PoolMeans> {
        self.pools.iter().filter(|means| means.has_rows())
    }
}
