//! The flags of `bd` that choose columns and rows, and their effect on the entries that were read.

use super::{shared, units};
use crate::fault::first_few;
use crate::input::{Columns, Entry, Error, Pattern, Reading, Role, Term};
use crate::names::{column_index, config_name, config_title, excerpt, partition, squeezed};
use std::borrow::Cow;

/// The argument of `--anchor-rows` or `--test-rows`. It keeps the rows with this value in this column.
#[derive(Clone, Debug)]
pub struct Selection {
    pub(crate) column: String,
    pub(crate) value: String,
}

impl std::str::FromStr for Selection {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (column, value) = text.split_once('=').ok_or("write COLUMN=VALUE, as in codec=x264")?;
        Ok(Self { column: squeezed(column), value: value.trim().to_owned() })
    }
}

#[derive(Clone, Debug, Default)]
pub struct Choices {
    pub columns: Columns,
    /// The test's rate column, quality column and sheet, where they differ from the anchor's.
    pub test_rate: Option<String>,
    pub test_metric: Option<String>,
    pub test_sheet: Option<String>,
    pub anchor_rows: Vec<Selection>,
    pub test_rows: Vec<Selection>,
    /// The patterns of `--names`. Each entry gets its names from the first pattern that matches its
    /// cell in the sequence column, or the path of its file.
    pub patterns: Vec<Pattern>,
}

/// Resolves a reference to a column into the column's normalised header, which has only lower-case
/// letters and digits. `column` is either such a header already, or the number of a column in the
/// entry's table.
fn header_of<'a>(entry: &Entry, column: &'a str) -> Cow<'a, str> {
    let numbered = column_index(column).and_then(|_| entry.reading.column(column));
    numbered.map_or(column.into(), |(title, _)| squeezed(title).into())
}

/// Returns an entry's value in a column. `column` is a normalised header, which has only lower-case
/// letters and digits, or the number of a column.
pub fn value_of<'a>(entry: &'a Entry, column: &str) -> Option<Cow<'a, str>> {
    let header = header_of(entry, column);
    let column = &*header;
    let point = entry.point.as_ref().ok();
    let known = || match column {
        _ if Term::Sequence.is(column) => Some(Cow::from(&entry.sequence)),
        _ if Term::Config.is(column) => Some(Cow::from(&entry.config)),
        _ if Term::Codec.is(column) => Some(Cow::from(&entry.transform)),
        _ if Term::Qp.is(column) => Some(point?.qp?.to_string().into()),
        _ if Term::Frames.is(column) => Some(point?.frames?.to_string().into()),
        _ => entry
            .reading
            .titles(Role::ChosenSequence)
            .any(|title| squeezed(title) == column)
            .then(|| Cow::from(&entry.sequence)),
    };
    super::group::value_in(&entry.labels, column)
        .map(Cow::from)
        .or_else(known)
        .filter(|value| !value.is_empty())
}

impl Selection {
    /// Returns the hint that ends the error message when this selection matches no row.
    fn why_none_fits(&self, entries: &[Entry]) -> String {
        let found =
            partition(entries.iter().filter_map(|entry| value_of(entry, &self.column)), Cow::clone);
        let found: Vec<String> = found.iter().map(|alike| excerpt(&alike[0])).collect();
        match entries.iter().find_map(|entry| entry.reading.column(&self.column)) {
            _ if !found.is_empty() => format!("its values are {}", first_few(&found, ", ")),
            Some((_, role)) => {
                format!("that column is {}, so it cannot pick rows", role.description())
            }
            None => "check the column's name".into(),
        }
    }
    fn matches(&self, entry: &Entry) -> bool {
        value_of(entry, &self.column).is_some_and(|cell| {
            cell.to_lowercase() == self.value.to_lowercase()
                || config_name(&self.value) == Some(&*cell)
                || cell.parse::<f64>().is_ok_and(|number| self.value.parse() == Ok(number))
        })
    }

    /// Moves the selected value from its column into the codec's name. Anchor and test differ in that
    /// column on purpose, so the difference must not keep them from pairing or give a warning.
    fn move_into_codec_name(&self, entry: &mut Entry) {
        let (labels, column) = (entry.labels.len(), header_of(entry, &self.column));
        entry.labels.retain(|label| label.column != *column);
        let is_config = labels == entry.labels.len() && Term::Config.is(&column);
        if is_config {
            entry.config.clear();
        }
        if is_config || labels > entry.labels.len() {
            entry.transform = format!("{} {}", entry.transform, self.value).trim().to_owned();
        }
    }
}

/// The entries that were read for each side.
pub(crate) struct Inputs {
    pub anchor: Vec<Entry>,
    pub test: Vec<Entry>,
}

impl Choices {
    pub(crate) fn test_columns(&self) -> Columns {
        let anchor = self.columns.clone();
        Columns {
            rate: self.test_rate.clone().or(anchor.rate),
            metric: self.test_metric.clone().or(anchor.metric),
            sheet: self.test_sheet.clone().or(anchor.sheet),
            ..anchor
        }
    }

    /// Applies `--names`, and keeps only the selected rows of each side. A flag that matches nothing
    /// is an error, since it is probably mistyped.
    pub(crate) fn apply(&self, sides: &mut Inputs, notes: &mut Vec<String>) -> Result<(), Error> {
        self.name_by_patterns(sides, notes)?;
        self.check_columns(sides, notes)?;
        if self.test_rate.is_some() || self.columns.rate.as_deref().and_then(column_index).is_some()
        {
            notes.extend(units::share(&mut sides.anchor, &mut sides.test));
        }
        let rows = [
            ("anchor", &self.anchor_rows, &self.test_rows),
            ("test", &self.test_rows, &self.anchor_rows),
        ];
        for ((side, selections, of_other_side), entries) in
            rows.into_iter().zip([&mut sides.anchor, &mut sides.test])
        {
            for selection in selections {
                let Selection { column, value } = selection;
                if !entries.iter().any(|entry| selection.matches(entry)) {
                    return Err(Error(format!(
                        "{}: no row fits --{side}-rows {column}={value}; {}",
                        entries[0].source.display(),
                        selection.why_none_fits(entries)
                    )));
                }
                entries.retain(|entry| selection.matches(entry));
                if of_other_side
                    .iter()
                    .any(|other| other.column == *column && other.value != *value)
                {
                    entries.iter_mut().for_each(|entry| selection.move_into_codec_name(entry));
                }
            }
        }
        notes.extend(shared::check(&sides.anchor, &sides.test, self.test_rate.is_some())?);
        if self.columns.ignored.iter().any(|name| Term::Config.is(name)) {
            notes.extend(forget_configs(sides));
        }
        Ok(())
    }

    /// Names an entry by the first pattern that fits it, and returns that pattern's index.
    pub(crate) fn name_by_pattern(&self, entry: &mut Entry) -> Option<usize> {
        self.patterns.iter().position(|pattern| pattern.name(entry))
    }

    fn name_by_patterns(&self, sides: &mut Inputs, notes: &mut Vec<String>) -> Result<(), Error> {
        let (mut is_used, mut unnamed) = (vec![false; self.patterns.len()], Vec::new());
        for entry in
            sides.anchor.iter_mut().chain(&mut sides.test).filter(|_| !self.patterns.is_empty())
        {
            match self.name_by_pattern(entry) {
                Some(index) => is_used[index] = true,
                None => {
                    let file = entry.reading.file.display();
                    unnamed.push(match entry.sequence_cell.as_str() {
                        "" => file.to_string(),
                        cell => format!("{} in {file}", excerpt(cell)),
                    });
                }
            }
        }
        if let Some((pattern, _)) = self.patterns.iter().zip(is_used).find(|(_, is_used)| !is_used)
        {
            let example = unnamed.first().map(|name| format!(", such as {name}"));
            return Err(Error(format!(
                "--names '{pattern}' fits no path and no cell of a sequence column{}",
                example.unwrap_or_default()
            )));
        }
        unnamed.dedup();
        notes.extend(
            (!unnamed.is_empty())
                .then(|| format!("--names has no effect on {}.", first_few(&unnamed, ", "))),
        );
        Ok(())
    }

    /// Gives an error for a chosen column that no table has, and a note for a flag without effect.
    fn check_columns(&self, sides: &Inputs, notes: &mut Vec<String>) -> Result<(), Error> {
        let Columns { rate, sequence, headers, ignored, sheet, .. } = &self.columns;
        let entries = || sides.anchor.iter().chain(&sides.test);
        let any_table = |test: &dyn Fn(&Reading) -> bool| {
            entries().any(|entry| entry.is_row && test(&entry.reading))
        };
        let is_missing = |name: &&String| {
            let is_column = any_table(&|table| {
                table.column(name).is_some_and(|(_, role)| *role == Role::Ignored)
            });
            let is_config =
                Term::Config.is(name) && entries().any(|entry| !entry.config.is_empty());
            !is_column && !is_config
        };
        if let Some(name) = ignored.iter().find(is_missing) {
            return Err(Error(format!(
                "--ignore {name}: no table has this column; check its name"
            )));
        }
        if let Some(name) = sequence
            .as_ref()
            .filter(|_| !any_table(&|table| table.titles(Role::ChosenSequence).count() > 0))
        {
            return Err(Error(format!(
                "--sequence {name}: no table has this column; check its name"
            )));
        }
        if rate.is_some() && !any_table(&|_| true) {
            notes.push("--rate has no effect, since a log has only one rate.".into());
        }
        if self.test_rate.is_some() && !sides.test.iter().any(|entry| entry.is_row) {
            notes.push("--test-rate has no effect, since a log has only one rate.".into());
        }
        if sheet.is_some() && !any_table(&|table| table.sheet().is_some()) {
            notes.push("--sheet has no effect, since no workbook was read.".into());
        }
        if !headers.is_empty()
            && !any_table(&|table| table.columns.iter().all(|(title, _)| headers.contains(title)))
        {
            notes.push("--columns has no effect, since no table lacks its headers.".into());
        }
        Ok(())
    }
}

/// Clears the entries' configurations for `--ignore config`, so that any two can pair. If the sides
/// had different ones, it returns a note that names them.
fn forget_configs(sides: &mut Inputs) -> Option<String> {
    let [anchor, test] = [&mut sides.anchor, &mut sides.test].map(|entries| {
        let configs = partition(
            entries.iter_mut().map(|entry| std::mem::take(&mut entry.config)),
            String::clone,
        );
        configs.iter().map(|alike| config_title(&alike[0])).collect::<Vec<_>>().join(", ")
    });
    (anchor != test).then(|| {
        format!("As --ignore asks, the anchor's {anchor} is compared with the test's {test}.")
    })
}
