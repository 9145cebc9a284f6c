//! A call of `bd` as data, which can be run and can be printed as flags.

use crate::input::Columns;
use crate::interpolate::Method;
use crate::pairing::{Choices, Selection};

#[derive(Clone)]
pub struct Call {
    pub choices: Choices,
    pub method: Method,
    /// What must be true of the input for the proposed flags to be right. Only the user can know.
    pub conditions: Vec<String>,
}

/// A flag and its value, as a POSIX shell takes them.
fn flag(name: &str, value: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-.,/=:+@%".contains(c);
    let gap = if value.starts_with('-') { '=' } else { ' ' };
    if !value.is_empty() && value.chars().all(is_plain) {
        format!("--{name}{gap}{value}")
    } else {
        format!("--{name}{gap}'{}'", value.replace('\'', r"'\''"))
    }
}

impl Call {
    /// A copy that rests on one more condition, for the caller to change.
    pub fn supposing(&self, condition: impl Into<String>) -> Self {
        let mut call = self.clone();
        call.conditions.push(condition.into());
        call
    }

    /// Whether both calls get the same entries from the files.
    pub fn reads_as(&self, other: &Self) -> bool {
        self.choices.columns == other.choices.columns
            && self.choices.test_columns() == other.choices.test_columns()
    }

    /// Whether both calls put the same rows and logs together into curves.
    pub fn divides_rows_as(&self, other: &Self) -> bool {
        let (first, second) = (&self.choices, &other.choices);
        first.patterns == second.patterns
            && first.columns.sequence == second.columns.sequence
            && first.columns.ignored == second.columns.ignored
    }

    /// The flags that make this call. Repeats of a flag whose order matters are one item.
    pub fn flags(&self) -> Vec<String> {
        let Choices {
            columns,
            test_rate,
            test_metric,
            test_sheet,
            anchor_rows,
            test_rows,
            patterns,
        } = &self.choices;
        let Columns { metric, rate, sequence, headers, ignored, sheet } = columns;
        let sheets = sheet.iter().chain(test_sheet).map(|name| flag("sheet", name));
        let mut flags = vec![sheets.collect::<Vec<_>>().join(" ")];
        flags.extend((!headers.is_empty()).then(|| flag("columns", &headers.join(","))));
        for (name, value) in [
            ("rate", rate),
            ("metric", metric),
            ("test-rate", test_rate),
            ("test-metric", test_metric),
            ("sequence", sequence),
        ] {
            flags.extend(value.iter().map(|value| flag(name, value)));
        }
        let patterns = patterns.iter().map(|pattern| flag("names", &pattern.to_string()));
        flags.push(patterns.collect::<Vec<_>>().join(" "));
        for (name, selections) in [("anchor-rows", anchor_rows), ("test-rows", test_rows)] {
            for Selection { column, value } in selections {
                flags.push(flag(name, &format!("{column}={value}")));
            }
        }
        flags.extend(ignored.iter().map(|column| flag("ignore", column)));
        if self.method != Method::default() {
            flags.push(flag("method", &self.method.to_string()));
        }
        flags.retain(|flag| !flag.is_empty());
        flags
    }
}
