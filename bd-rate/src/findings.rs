//! From the user's files and flags to the comparisons that a report is made of.

use crate::account::{self, Account, Files};
use crate::input::{self, Error, Quantity, Role, Side, Term};
use crate::metric::Metric;
use crate::names::{column_index, squeezed};
use crate::pairing::{self, Choices, Comparison, Inputs, Paired};
use sklt_pages::Table;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// The files and folders that the user gave for each side.
pub struct Paths {
    pub anchor: Vec<PathBuf>,
    pub test: Vec<PathBuf>,
}

impl Paths {
    pub fn new(anchor: &[impl AsRef<Path>], test: &[impl AsRef<Path>]) -> Self {
        Self {
            anchor: anchor.iter().map(|path| path.as_ref().to_owned()).collect(),
            test: test.iter().map(|path| path.as_ref().to_owned()).collect(),
        }
    }

    /// Whether both sides are the same files, however their paths are spelled.
    pub fn are_same(&self) -> bool {
        let [anchor, test] = [&self.anchor, &self.test].map(|paths| {
            paths.iter().map(|path| path.canonicalize().ok()).collect::<BTreeSet<_>>()
        });
        anchor == test
    }

    /// Whether no path is a pipe, which would be empty or would block the second time.
    pub fn can_be_read_again(&self) -> bool {
        self.anchor.iter().chain(&self.test).all(|path| path.is_file() || path.is_dir())
    }
}

/// What `--explain` shows of input that gives no report: the sheets and columns of its tables.
pub fn outline_tables(anchor: &[PathBuf], test: &[PathBuf], choices: &Choices) -> Vec<Table> {
    let test_columns = choices.test_columns();
    let anchor: Vec<_> = input::outlines(anchor, &choices.columns).collect();
    let test: Vec<_> = input::outlines(test, &test_columns).collect();
    account::outline_tables(&anchor, &test)
}

/// What the files hold, before rows are picked and names are taken apart.
pub struct Contents {
    pub anchor: Side,
    pub test: Side,
}

pub struct Findings {
    pub comparisons: Vec<Comparison>,
    pub metric: Metric,
    pub notes: Vec<String>,
    pub files: Vec<PathBuf>,
    pub account: Account,
    /// The columns that keep a test curve from its anchor, or cut it into short pieces.
    pub blocking_columns: Vec<String>,
}

impl Contents {
    pub fn read(paths: &Paths, choices: &Choices) -> Result<Self, Error> {
        Ok(Self {
            anchor: input::read_all(&paths.anchor, &choices.columns)?,
            test: input::read_all(&paths.test, &choices.test_columns())?,
        })
    }

    /// The name of the chosen metric. A column that is chosen by number is called by its header.
    /// Headers that differ between the sides, such as `PSNR Anchor` and `PSNR Test`, or that name
    /// only a plane, give way to the metric's usual name.
    fn metric_name(&self, choices: &Choices) -> Option<String> {
        let header = |side: &Side, chosen: &str| {
            let mut headers =
                side.entries.iter().flat_map(|entry| entry.reading.titles(Role::Quality));
            column_index(chosen).and(headers.next()).unwrap_or(chosen).to_owned()
        };
        let chosen = choices.columns.metric.as_deref()?;
        let anchor = header(&self.anchor, chosen);
        let test = header(&self.test, choices.test_metric.as_deref().unwrap_or(chosen));
        let is_plane = [Term::Luma, Term::Cb, Term::Cr].iter().any(|plane| plane.is(&anchor));
        if squeezed(&anchor) == squeezed(&test) && !is_plane {
            return Some(anchor);
        }
        Quantity::of(&anchor).name().or_else(|| Quantity::of(&test).name()).or(Some(anchor))
    }

    pub fn pair(&self, choices: &Choices) -> Result<Findings, Error> {
        let Self { anchor, test } = self;
        let mut notes = [&anchor.notes[..], &test.notes[..]].concat();
        let mut sides = Inputs { anchor: anchor.entries.clone(), test: test.entries.clone() };
        choices.apply(&mut sides, &mut notes)?;
        let Paired { comparisons, anchors, tests, blocking_columns } =
            pairing::pair(sides.anchor, sides.test, &mut notes)?;
        let points = comparisons.iter().flat_map(|comparison| &comparison.test.points);
        let metric = Metric::of(self.metric_name(choices).as_deref(), points);
        let account = Account {
            anchor: (Files::of("Anchor", anchor), anchors),
            test: (Files::of("Test", test), tests),
        };
        let files = [&anchor.files[..], &test.files[..]].concat();
        Ok(Findings { comparisons, metric, notes, files, account, blocking_columns })
    }
}
