//! All figures of an experiment, with their averages.

use crate::account::{Account, Files};
use crate::curve::{COMPONENTS, KBPS, Point};
use crate::figure::{Figure, Measure};
use crate::input::{self, Error};
use crate::interpolate::Method;
use crate::metric::Metric;
use crate::names;
use crate::pairing::{self, Choices, Comparison, Paired};
use sklt_pages::{Frame, Table};
use std::path::{Path, PathBuf};

/// Figures by measure and component.
pub type Figures = [[Figure; 4]; 2];

/// BD-PSNR and BD-rate for each sequence, configuration and test curve.
pub struct Report {
    pub(crate) method: Method,
    pub(crate) metric: Metric,
    /// The comparisons in the order of the table: by configuration, then as they were given.
    pub(crate) cells: Vec<Cell>,
    /// The warnings that every figure has. They stand here once, and not in the figures.
    pub(crate) common_warnings: Vec<String>,
    /// What was understood of the user's own logs and tables.
    pub(crate) account: Option<Account>,
    pub(crate) appendix: Appendix,
}

pub struct Cell {
    pub comparison: Comparison,
    pub figures: Figures,
}

/// What only the maker of an experiment knows.
#[derive(Default)]
pub struct Appendix {
    pub notes: Vec<String>,
    pub files: Vec<PathBuf>,
    /// The anchor first.
    pub costs: Vec<Hardware>,
    /// Shown on the HTML page.
    pub tables: Vec<Table>,
    pub frames: Vec<Frame>,
}

/// What a set costs.
pub struct Hardware {
    pub transform: String,
    /// Whether its streams are plain HEVC.
    pub is_standard: bool,
    /// Estimates of its unified cores' logic over the anchor's: forward, inverse and both.
    pub logic_shares: [f64; 3],
    /// Over the four sizes, of the forward and of the inverse.
    pub forward_adder_bits: usize,
    pub inverse_adder_bits: usize,
    /// The set's adder bits as a share of the anchor's.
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
        Ok(Self {
            account: Some(account),
            ..Self::of_metric(comparisons, method, metric, appendix)
        })
    }

    /// Tables of every file, column, curve and pair that was found in the input.
    #[doc(hidden)]
    pub fn explanation(&self) -> Vec<Table> {
        let comparisons = self.cells.iter().map(|cell| &cell.comparison);
        self.account.as_ref().map(|account| account.tables(comparisons)).unwrap_or_default()
    }

    #[doc(hidden)]
    pub fn new(comparisons: Vec<Comparison>, method: Method, appendix: Appendix) -> Self {
        Self::of_metric(comparisons, method, Metric::default(), appendix)
    }

    fn of_metric(
        mut comparisons: Vec<Comparison>,
        method: Method,
        metric: Metric,
        appendix: Appendix,
    ) -> Self {
        comparisons.sort_by_key(|comparison| {
            (names::config_rank(&comparison.config), comparison.config.clone())
        });
        let cell = |mut comparison: Comparison| {
            let figures = comparison.figures(method, &metric);
            Cell { comparison, figures }
        };
        let mut cells: Vec<Cell> = comparisons.into_iter().map(cell).collect();
        let common_warnings = take_common_warnings(&mut cells);
        Self { method, metric, cells, common_warnings, account: None, appendix }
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
    pub(crate) fn rows(&self) -> Vec<Vec<&Cell>> {
        let mut rows: Vec<Vec<&Cell>> = Vec::new();
        let mut indices = std::collections::HashMap::new();
        for cell in &self.cells {
            let index = *indices
                .entry((&cell.comparison.config, &cell.comparison.sequence))
                .or_insert(rows.len());
            rows.resize(rows.len().max(index + 1), Vec::new());
            rows[index].push(cell);
        }
        rows
    }

    /// Each set's mean luma figure over the rows in which every set has one, and their number.
    pub(crate) fn means(&self, measure: Measure) -> (Vec<(&str, f64)>, usize) {
        let (transforms, mut rows) = (self.transforms(), self.rows());
        let value = |cell: &Cell| cell.figures[measure as usize][0].value;
        rows.retain(|row| row.iter().filter_map(|cell| value(cell)).count() == transforms.len());
        let mean = |name| {
            let own = rows.iter().flatten().filter(|cell| cell.comparison.test.name == name);
            (name, own.filter_map(|cell| value(cell)).sum::<f64>() / rows.len() as f64)
        };
        (transforms.into_iter().filter(|_| !rows.is_empty()).map(mean).collect(), rows.len())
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

    /// The mean over the rows of one configuration, or of all. It says which rows it leaves out.
    pub(crate) fn average(&self, config: Option<&str>, transform: &str) -> Figures {
        let mut rows = self.rows();
        rows.retain(|row| config.is_none_or(|config| row[0].comparison.config == config));
        let average = |measure: Measure, component: usize| {
            let (mut values, mut left_out, mut doubtful) = (Vec::new(), Vec::new(), Vec::new());
            let mut conditions: Vec<&str> = Vec::new();
            for row in &rows {
                let Comparison { sequence, config: row_config, .. } = &row[0].comparison;
                let label = || {
                    if config.is_some() {
                        sequence.clone()
                    } else {
                        format!("{sequence} in {}", names::config_title(row_config))
                    }
                };
                let cell = row.iter().find(|cell| cell.comparison.test.name == transform);
                match cell.map(|cell| &cell.figures[measure as usize][component]) {
                    Some(Figure { value: Some(value), warnings, .. }) => {
                        values.push(*value);
                        let own = row[0].comparison.conditions.as_str();
                        conditions.extend((!conditions.contains(&own)).then_some(own));
                        doubtful.extend((!warnings.is_empty()).then(label));
                    }
                    _ => left_out.push(label()),
                }
            }
            if values.is_empty() {
                return Figure::missing("there is no figure to average");
            }
            let lists = [("leaves out", left_out), ("includes the flagged", doubtful)]
                .into_iter()
                .filter(|(_, list)| !list.is_empty());
            let mixed = (conditions.len() > 1).then(|| {
                format!(
                    "the average mixes runs with other QPs or HM options ({})",
                    conditions.join(" | ")
                )
            });
            let warnings = lists
                .map(|(verb, list)| format!("the average {verb} {}", list.join(", ")))
                .chain(mixed)
                .collect();
            Figure {
                value: Some(values.iter().sum::<f64>() / values.len() as f64),
                reason: None,
                warnings,
            }
        };
        Measure::BOTH.map(|measure| {
            std::array::from_fn::<_, { COMPONENTS.len() }, _>(|component| {
                average(measure, component)
            })
        })
    }
}
