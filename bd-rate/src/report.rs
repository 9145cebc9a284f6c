//! All figures of an experiment.

use crate::account::{Account, Files};
use crate::average::{self, Scope};
use crate::curve::{KBPS, Point};
use crate::figure::Figure;
use crate::input::{self, Error};
use crate::interpolate::Method;
use crate::metric::Metric;
use crate::names;
use crate::pairing::{self, Choices, Comparison, Paired, TimeRatios};
use sklt_pages::{Frame, Table};
use std::path::{Path, PathBuf};

/// Figures by measure and component.
pub type Figures = [[Figure; 4]; 2];

/// BD-PSNR and BD-rate for each sequence, configuration and test curve.
pub struct Report {
    pub(crate) method: Method,
    pub(crate) metric: Metric,
    /// The comparisons in the order of the table: by configuration and class, then as they were given.
    pub(crate) cells: Vec<Cell>,
    /// The warnings that every figure has. They stand here once, and not in the figures.
    pub(crate) common_warnings: Vec<String>,
    /// What was understood of the user's own logs and tables.
    pub(crate) account: Option<Account>,
    /// The cells of each configuration and sequence, by their indices.
    rows: Vec<Vec<usize>>,
    /// The configuration and the luma BD-rate of each row of the exact DCT.
    pub(crate) control_rates: Vec<(String, f64)>,
    pub(crate) appendix: Appendix,
}

pub struct Cell {
    pub comparison: Comparison,
    pub figures: Figures,
    pub times: TimeRatios,
}

/// What only the maker of an experiment knows.
#[derive(Default)]
pub struct Appendix {
    pub notes: Vec<String>,
    pub files: Vec<PathBuf>,
    /// The cost of each set, with `hevc` first.
    pub costs: Vec<Hardware>,
    /// The exact DCT's comparisons with `hevc`, which show the noise.
    pub controls: Vec<Comparison>,
    /// Whether text and LaTeX also show the adder bits and the block sizes.
    pub has_details: bool,
    /// These tables are shown on the HTML page.
    pub tables: Vec<Table>,
    pub frames: Vec<Frame>,
}

/// What a set costs.
pub struct Hardware {
    pub transform: String,
    /// Whether its streams are plain HEVC.
    pub is_standard: bool,
    /// Estimates of its unified cores' logic over that of `hevc`: forward, inverse and both.
    pub logic_shares: [f64; 3],
    /// The adder bits are summed over the block sizes.
    pub forward_adder_bits: usize,
    pub inverse_adder_bits: usize,
    /// The set's adder bits as a share of those of `hevc`.
    pub share: f64,
}

fn take_common_warnings(cells: &mut [Cell]) -> Vec<String> {
    let figures = cells.iter_mut().flat_map(|cell| cell.figures.as_flattened_mut());
    let figures: Vec<&mut Figure> = figures.filter(|figure| figure.value.is_some()).collect();
    let mut common = figures.first().map(|figure| figure.warnings.clone()).unwrap_or_default();
    common.retain(|warning| figures.iter().all(|figure| figure.warnings.contains(warning)));
    figures.into_iter().for_each(|figure| figure.warnings.retain(|own| !common.contains(own)));
    common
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
        let columns = &choices.columns;
        let (anchor, test) = (input::read_all(anchor, columns)?, input::read_all(test, columns)?);
        let (anchor_files, test_files) = (Files::of("Anchor", &anchor), Files::of("Test", &test));
        let mut notes = [anchor.notes, test.notes].concat();
        let mut sides = pairing::Inputs { anchor: anchor.entries, test: test.entries };
        choices.apply(&mut sides, &mut notes)?;
        let pairing::Inputs { anchor: anchors, test: tests } = sides;
        let Paired { comparisons, anchors, tests } = pairing::pair(anchors, tests, &mut notes)?;
        notes.extend(unread_settings(&comparisons));
        let mut seen = std::collections::HashSet::new();
        notes.retain(|note| seen.insert(note.clone()));
        let files = [anchor.files, test.files].concat();
        let points = comparisons.iter().flat_map(|comparison| &comparison.test.points);
        let metric = Metric::of(columns.metric.as_deref(), points);
        let appendix = Appendix { notes, files, ..Appendix::default() };
        let account = Account { anchor: (anchor_files, anchors), test: (test_files, tests) };
        Ok(Self { account: Some(account), ..Self::new(comparisons, method, metric, appendix) })
    }

    /// Tables of every file, column, curve and pair that was found in the input.
    #[doc(hidden)]
    pub fn explanation(&self) -> Vec<Table> {
        let comparisons = self.cells.iter().map(|cell| &cell.comparison);
        self.account.as_ref().map(|account| account.tables(comparisons)).unwrap_or_default()
    }

    #[doc(hidden)]
    pub fn new(
        mut comparisons: Vec<Comparison>,
        method: Method,
        metric: Metric,
        mut appendix: Appendix,
    ) -> Self {
        for comparison in comparisons.iter_mut().filter(|comparison| comparison.class.is_none()) {
            let size = comparison.anchor.points.first().and_then(|point| point.setup.size);
            comparison.class =
                crate::class::of_sequence(&comparison.sequence, size).map(String::from);
        }
        comparisons.sort_by_cached_key(|Comparison { config, class, .. }| {
            (names::config_rank(config), config.clone(), class.is_none(), class.clone())
        });
        let cell = |mut comparison: Comparison| {
            let figures = comparison.figures(method, &metric);
            Cell { times: comparison.time_ratios(&metric), comparison, figures }
        };
        let mut cells: Vec<Cell> = comparisons.into_iter().map(cell).collect();
        let common_warnings = take_common_warnings(&mut cells);
        let rows = names::partition(0..cells.len(), |&at| {
            (&cells[at].comparison.config, &cells[at].comparison.sequence)
        });
        let control_rates =
            average::control_rates(std::mem::take(&mut appendix.controls), method, &metric);
        Self {
            method,
            metric,
            cells,
            common_warnings,
            account: None,
            rows,
            control_rates,
            appendix,
        }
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
        let mut points = self.cells.iter().flat_map(|cell| &cell.comparison.test.points);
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
        self.cells
            .iter()
            .flat_map(|cell| cell.figures.as_flattened())
            .any(|figure| figure.value.is_some())
    }

    /// The distinct values of `key`, in the cells' order.
    pub(crate) fn distinct<'a, Key: Eq + std::hash::Hash + Copy>(
        &'a self,
        key: impl Fn(&'a Comparison) -> Key,
    ) -> Vec<Key> {
        let mut seen = std::collections::HashSet::new();
        self.cells
            .iter()
            .map(|cell| key(&cell.comparison))
            .filter(|key| seen.insert(*key))
            .collect()
    }

    pub(crate) fn transforms(&self) -> Vec<&str> {
        self.distinct(|comparison| comparison.test.name.as_str())
    }

    pub(crate) fn configs(&self) -> Vec<&str> {
        self.distinct(|comparison| comparison.config.as_str())
    }

    /// The cells of each configuration and sequence.
    pub(crate) fn rows(&self) -> impl Iterator<Item = Vec<&Cell>> {
        self.rows.iter().map(|row| row.iter().map(|&at| &self.cells[at]).collect())
    }

    pub(crate) fn rows_in(&self, scope: Scope) -> Vec<Vec<&Cell>> {
        self.rows().filter(|row| scope.holds(&row[0].comparison)).collect()
    }

    pub(crate) fn anchor(&self) -> String {
        let paired = self.distinct(|comparison| {
            (!comparison.anchor.points.is_empty()).then_some(comparison.anchor.name.as_str())
        });
        let names: Vec<&str> = paired.into_iter().flatten().collect();
        if names.is_empty() {
            self.cells.first().map_or("anchor", |cell| &cell.comparison.anchor.name).to_owned()
        } else {
            names.join(", ")
        }
    }
}
