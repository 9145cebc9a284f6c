//! What the user says of the input: which columns and rows count.

use crate::fault::first_few;
use crate::input::{Columns, Entry, Error, Pattern, Reading, Role, Term};
use crate::names::{config_name, config_title, excerpt, partition, squeezed};
use std::borrow::Cow;

/// `COLUMN=VALUE`: the rows that hold this value.
#[derive(Clone, Debug)]
pub struct Selection {
    column: String,
    value: String,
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
    pub anchor_rows: Vec<Selection>,
    pub test_rows: Vec<Selection>,
    /// The first that fits a file's path names its encodes.
    pub patterns: Vec<Pattern>,
}

/// An entry's value in a column, which is named in lower-case letters and digits.
fn value_of<'a>(entry: &'a Entry, column: &str) -> Option<Cow<'a, str>> {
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
    /// Why no entry fits.
    fn advice(&self, entries: &[Entry]) -> String {
        let found =
            partition(entries.iter().filter_map(|entry| value_of(entry, &self.column)), Cow::clone);
        let found: Vec<String> = found.iter().map(|alike| excerpt(&alike[0])).collect();
        let mut columns = entries.iter().flat_map(|entry| &entry.reading.columns);
        match columns.find(|(title, _)| squeezed(title) == self.column) {
            _ if !found.is_empty() => format!("its values are {}", first_few(&found, ", ")),
            Some((_, role)) => {
                format!("that column is {}, so it cannot pick rows", role.description())
            }
            None => "check the column's name".into(),
        }
    }
    fn matches(&self, entry: &Entry) -> bool {
        value_of(entry, &self.column).is_some_and(|own| {
            own.to_lowercase() == self.value.to_lowercase()
                || config_name(&self.value) == Some(&*own)
                || own.parse::<f64>().is_ok_and(|number| self.value.parse() == Ok(number))
        })
    }

    /// Makes the value part of the curve's name, so that it is not held against the other side's.
    fn name(&self, entry: &mut Entry) {
        let labels = entry.labels.len();
        entry.labels.retain(|label| label.column != self.column);
        let is_config = labels == entry.labels.len() && Term::Config.is(&self.column);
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
    /// Keeps each side's rows. A choice that fits nothing is an error, since it may be a slip.
    pub(crate) fn apply(&self, sides: &mut Inputs, notes: &mut Vec<String>) -> Result<(), Error> {
        self.name_by_patterns(sides, notes)?;
        self.check_columns(sides, notes)?;
        let rows = [
            ("anchor", &self.anchor_rows, &self.test_rows),
            ("test", &self.test_rows, &self.anchor_rows),
        ];
        for ((side, own, others), entries) in
            rows.into_iter().zip([&mut sides.anchor, &mut sides.test])
        {
            for selection in own {
                let Selection { column, value } = selection;
                if !entries.iter().any(|entry| selection.matches(entry)) {
                    return Err(Error(format!(
                        "{}: no row fits --{side}-rows {column}={value}; {}",
                        entries[0].source.display(),
                        selection.advice(entries)
                    )));
                }
                entries.retain(|entry| selection.matches(entry));
                if others.iter().any(|other| other.column == *column && other.value != *value) {
                    entries.iter_mut().for_each(|entry| selection.name(entry));
                }
            }
        }
        if self.columns.ignored.iter().any(|name| Term::Config.is(name)) {
            notes.extend(forget_configs(sides));
        }
        Ok(())
    }

    fn name_by_patterns(&self, sides: &mut Inputs, notes: &mut Vec<String>) -> Result<(), Error> {
        let (mut is_used, mut unnamed) = (vec![false; self.patterns.len()], Vec::new());
        for entry in
            sides.anchor.iter_mut().chain(&mut sides.test).filter(|_| !self.patterns.is_empty())
        {
            match self.patterns.iter().position(|pattern| pattern.name(entry)) {
                Some(index) => is_used[index] = true,
                None => unnamed.push(entry.reading.file.display().to_string()),
            }
        }
        if let Some((pattern, _)) = self.patterns.iter().zip(is_used).find(|(_, is_used)| !is_used)
        {
            let file = &sides.test[0].reading.file;
            return Err(Error(format!(
                "--names '{pattern}' names no file; for {}, write --names '{}'",
                file.display(),
                crate::input::suggested_pattern(file)
            )));
        }
        unnamed.dedup();
        notes.extend((!unnamed.is_empty()).then(|| {
            format!(
                "--names has no effect on {}; give it once more for other paths.",
                first_few(&unnamed, ", ")
            )
        }));
        Ok(())
    }

    /// Refuses or notes each flag about columns that had no effect.
    fn check_columns(&self, sides: &Inputs, notes: &mut Vec<String>) -> Result<(), Error> {
        let Columns { rate, sequence, names, ignored, .. } = &self.columns;
        let entries = || sides.anchor.iter().chain(&sides.test);
        let any_table = |test: &dyn Fn(&Reading) -> bool| {
            entries().any(|entry| entry.is_row && test(&entry.reading))
        };
        let is_missing = |name: &&String| {
            let is_column = any_table(&|table| {
                table.titles(Role::Ignored).any(|title| squeezed(title) == **name)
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
                "--sequence {name}: no table has this column; --explain lists the columns, and --names names the sequences of logs"
            )));
        }
        if rate.is_some() && !any_table(&|_| true) {
            notes.push("--rate has no effect, since a log has only one rate.".into());
        }
        if !names.is_empty()
            && !any_table(&|table| table.columns.iter().all(|(title, _)| names.contains(title)))
        {
            notes.push("--columns has no effect, since no table lacks its headers.".into());
        }
        Ok(())
    }
}

/// Clears the entries' configurations, and returns a note of what they were.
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
