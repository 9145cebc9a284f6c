//! What `bd` understood of its input: a few lines for every report, and tables for `--explain`.

use crate::curve::{Curve, KBPS};
use crate::fault::first_few;
use crate::input::{Outline, Reading, Role, Side};
use crate::names::{config_title, counted, excerpt, partition};
use crate::pairing::{Comparison, FoundCurve};
use sklt_pages::Table;
use std::sync::Arc;

/// The files of the anchor or of the test.
pub struct Files {
    side: &'static str,
    readings: Vec<Arc<Reading>>,
    /// The path and the result of each file, in the order in which they were read.
    outcomes: Vec<[String; 2]>,
    contents: String,
}

fn distinct<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    partition(names.filter(|name| !name.is_empty()), |name| *name)
        .iter()
        .map(|alike| excerpt(alike[0]))
        .collect()
}

impl Files {
    pub fn of(side: &'static str, found: &Side) -> Self {
        let files = partition(&found.entries, |entry| &entry.reading.file);
        let read = files.iter().map(|entries| {
            let rows = counted(entries.len(), "row");
            let outcome = match entries[0].reading.sheet() {
                Some(sheet) => format!("the sheet {} with {rows}", excerpt(sheet)),
                None if entries[0].is_row => format!("a table with {rows}"),
                None => format!("a log with {}", counted(entries.len(), "run")),
            };
            let totals: Vec<String> =
                entries[0].reading.totals.iter().map(usize::to_string).collect();
            let totals = if totals.is_empty() {
                String::new()
            } else {
                format!(", and totals in line {}", totals.join(", "))
            };
            [entries[0].reading.file.display().to_string(), outcome + &totals]
        });
        let skipped = found
            .skipped
            .iter()
            .map(|file| [file.place.clone(), format!("skipped: it {}", file.reason)]);
        let tables = files.iter().filter(|entries| entries[0].is_row).count();
        let totals = files.iter().map(|entries| entries[0].reading.totals.len()).sum();
        let counts = [
            (files.len() - tables, "log", ""),
            (tables, "table", ""),
            (found.skipped.len(), "other file", " skipped"),
            (totals, "row", " of totals left out"),
        ];
        let counts = counts
            .into_iter()
            .filter(|count| count.0 > 0)
            .map(|(count, noun, rest)| counted(count, noun) + rest);
        let mut readings: Vec<Arc<Reading>> =
            found.entries.iter().map(|entry| entry.reading.clone()).collect();
        readings.dedup_by(|a, b| Arc::ptr_eq(a, b));
        let sheets = distinct(readings.iter().filter_map(|reading| reading.sheet()));
        let sheets =
            (!sheets.is_empty()).then(|| format!("in the sheet {}", first_few(&sheets, ", ")));
        Self {
            side,
            readings,
            outcomes: read.chain(skipped).collect(),
            contents: counts.chain(sheets).collect::<Vec<_>>().join(", "),
        }
    }

    fn summary(&self, curves: &[FoundCurve]) -> [String; 2] {
        let listed = |noun: &str, names: Vec<String>| match names.len() {
            0 => format!("no named {noun}"),
            count => format!("{} ({})", counted(count, noun), first_few(&names, ", ")),
        };
        let titles = |role| {
            distinct(self.readings.iter().flat_map(|reading| reading.titles(role))).join(", ")
        };
        let points = curves.iter().flat_map(|found| &found.curve.points);
        let units = distinct(points.clone().map(|point| point.rate_unit()));
        let is_converted =
            |reading: &Arc<Reading>| reading.origin.is_some() && reading.rate_factor != 1.0;
        let unit = if units.is_empty() {
            String::new()
        } else if units.iter().any(|unit| unit != KBPS && unit != "bpp") {
            ", in a unit that sklt does not know".to_owned()
        } else if self.readings.iter().any(is_converted) {
            format!(", converted to {}", units.join(", "))
        } else {
            format!(", in {}", units.join(", "))
        };
        [
            format!(
                "{}: {}, {}, {}, {}.",
                self.side,
                listed("sequence", distinct(curves.iter().map(|found| found.sequence.as_str()))),
                listed(
                    "configuration",
                    distinct(
                        curves
                            .iter()
                            .filter(|found| !found.config.is_empty())
                            .map(|found| config_title(&found.config))
                    )
                ),
                counted(curves.len(), "curve"),
                counted(points.count(), "point")
            ),
            format!(
                "  From {}. The rate is {}{unit}, and the quality is {}.",
                self.contents,
                titles(Role::Rate),
                titles(Role::Quality)
            ),
        ]
    }
}

pub struct Account {
    pub anchor: (Files, Vec<FoundCurve>),
    pub test: (Files, Vec<FoundCurve>),
}

fn points(curve: &Curve) -> String {
    let point = |point: &crate::curve::Point| {
        let qp = point.qp.map_or(String::new(), |qp| format!("QP {qp}: "));
        format!("{qp}{:.4} / {:.4}", point.kbps, point.psnr[0].unwrap_or(f64::NAN))
    };
    curve
        .points
        .iter()
        .map(point)
        .chain(curve.faults.iter().map(ToString::to_string))
        .collect::<Vec<_>>()
        .join("; ")
}

impl Account {
    pub fn summary(&self) -> Vec<String> {
        [&self.anchor, &self.test]
            .into_iter()
            .flat_map(|(files, curves)| files.summary(curves))
            .collect()
    }

    pub fn tables<'a>(&self, comparisons: impl Iterator<Item = &'a Comparison>) -> Vec<Table> {
        let (mut files, mut columns, mut curves) = (Vec::new(), Vec::new(), Vec::new());
        for (read, found) in [&self.anchor, &self.test] {
            let row = |cells: &[&str]| {
                [&[read.side], cells].concat().into_iter().map(String::from).collect()
            };
            files.extend(read.outcomes.iter().map(|[file, outcome]| row(&[file, outcome])));
            for alike in partition(&read.readings, |reading| format!("{:?}", reading.columns)) {
                let files = partition(&alike, |reading| &reading.file).len();
                let others =
                    if files > 1 { format!(" and {} more", files - 1) } else { String::new() };
                let file = format!("{}{others}", alike[0].file.display());
                let numbered = alike[0].columns.iter().zip(&alike[0].indices);
                columns.extend(numbered.map(|((title, role), at)| {
                    row(&[&file, &(at + 1).to_string(), title, role.description()])
                }));
            }
            curves.extend(found.iter().map(|FoundCurve { sequence, config, curve }| {
                row(&[sequence, config_title(config), &curve.name, &points(curve)])
            }));
        }
        let pair = |pair: &Comparison| {
            let anchor = if pair.anchor.points.is_empty() { "none" } else { &pair.anchor.name };
            [&pair.sequence, config_title(&pair.config), anchor, &pair.test.name]
                .map(String::from)
                .into()
        };
        let table = |title, headers: &[&str], rows| Table::new(title, headers, headers.len(), rows);
        vec![
            table("Files", &["Side", "File", "Read as"], files),
            table("Columns", &["Side", "File", "Number", "Column", "Role"], columns),
            table(
                "Curves",
                &["Side", "Sequence", "Config", "Curve", "Rate / quality of each point"],
                curves,
            ),
            table(
                "Pairs",
                &["Sequence", "Config", "Anchor", "Test"],
                comparisons.map(pair).collect(),
            ),
        ]
    }
}

/// The sheets and columns of each side's tables, for input that gives no report.
pub fn outline_tables(anchor: &[Outline], test: &[Outline]) -> Vec<Table> {
    let (mut sheets, mut columns) = (Vec::new(), Vec::new());
    for (side, outlines) in [("Anchor", anchor), ("Test", test)] {
        for outline in outlines {
            let row = |cells: Vec<String>| {
                [vec![side.to_owned(), outline.file.display().to_string()], cells].concat()
            };
            sheets.extend(outline.sheets.iter().map(|sheet| row(vec![excerpt(sheet)])));
            let cells = outline.headers.iter().zip(&outline.first_row).enumerate();
            columns.extend(cells.map(|(at, (title, value))| {
                row(vec![(at + 1).to_string(), excerpt(title), excerpt(value)])
            }));
        }
    }
    let table = |title, headers: &[&str], rows: Vec<Vec<String>>| {
        (!rows.is_empty()).then(|| Table::new(title, headers, headers.len(), rows))
    };
    [
        table("Sheets", &["Side", "File", "Sheet"], sheets),
        table("Columns", &["Side", "File", "Number", "Column", "First value"], columns),
    ]
    .into_iter()
    .flatten()
    .collect()
}
