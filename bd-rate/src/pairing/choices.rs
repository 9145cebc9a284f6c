//! What the user says of the input: which columns and rows count.

use crate::fault::first_few;
use crate::input::{Columns, Entry, Error, column};
use crate::names::{config_name, config_title, excerpt, partition, squeezed};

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
    /// Of the anchor, and of the test.
    pub rows: [Vec<Selection>; 2],
}

const CONFIG: Option<usize> = Some(1);

fn value_of<'a>(entry: &'a Entry, name: &str) -> Option<&'a str> {
    let named =
        || Some(&[&entry.sequence, &entry.config, &entry.transform][column::naming(name)?][..]);
    super::group::value_in(&entry.labels, name).or_else(named).filter(|value| !value.is_empty())
}

impl Selection {
    fn matches(&self, entry: &Entry) -> bool {
        value_of(entry, &self.column).is_some_and(|own| {
            own.to_lowercase() == self.value.to_lowercase()
                || config_name(&self.value) == Some(own)
                || own.parse::<f64>().is_ok_and(|number| self.value.parse() == Ok(number))
        })
    }

    /// Makes the value part of the curve's name, so that it is not held against the other side's.
    fn name(&self, entry: &mut Entry) {
        let labels = entry.labels.len();
        entry.labels.retain(|label| label.column != self.column);
        let is_config = labels == entry.labels.len() && column::naming(&self.column) == CONFIG;
        if is_config {
            entry.config.clear();
        }
        if is_config || labels > entry.labels.len() {
            entry.transform = format!("{} {}", entry.transform, self.value).trim().to_owned();
        }
    }
}

impl Choices {
    /// Keeps each side's rows. A choice that fits nothing is an error, since it may be a slip.
    pub(crate) fn apply(
        &self,
        sides: &mut [Vec<Entry>; 2],
        notes: &mut Vec<String>,
    ) -> Result<(), Error> {
        for (side, entries) in sides.iter_mut().enumerate() {
            for selection in &self.rows[side] {
                let Selection { column, value } = selection;
                if !entries.iter().any(|entry| selection.matches(entry)) {
                    let found = partition(
                        entries.iter().filter_map(|entry| value_of(entry, column)),
                        |value| *value,
                    );
                    let found: Vec<String> = found.iter().map(|alike| excerpt(alike[0])).collect();
                    return Err(Error(format!(
                        "{}: no row fits --{}-rows {column}={value}; {}",
                        entries[0].source.display(),
                        ["anchor", "test"][side],
                        if found.is_empty() {
                            "check the column's name".into()
                        } else {
                            format!("its values are {}", first_few(&found, ", "))
                        }
                    )));
                }
                entries.retain(|entry| selection.matches(entry));
                if self.rows[1 - side]
                    .iter()
                    .any(|other| other.column == *column && other.value != *value)
                {
                    entries.iter_mut().for_each(|entry| selection.name(entry));
                }
            }
        }
        for name in &self.columns.ignored {
            let mut is_known = sides.iter().flatten().any(|entry| entry.ignored.contains(name));
            if column::naming(name) == CONFIG {
                is_known |= sides.iter().flatten().any(|entry| !entry.config.is_empty());
                notes.extend(forget_configs(sides));
            }
            if !is_known {
                return Err(Error(format!(
                    "--ignore {name}: no table has this column; check its name"
                )));
            }
        }
        Ok(())
    }
}

/// Returns a note of what they were.
fn forget_configs(sides: &mut [Vec<Entry>; 2]) -> Option<String> {
    let [anchor, test] = sides.each_mut().map(|entries| {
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
