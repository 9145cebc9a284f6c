//! Columns that sklt does not know, and in which an anchor and its test differ.

use super::group::{Group, value_in};
use crate::input::{Label, LabelKind};
use crate::names::{config_name, excerpt, words_of};

/// What to tell the user of them.
#[derive(Default)]
pub struct Differences {
    /// Those that forbid a figure.
    pub faults: Vec<String>,
    pub remarks: Vec<String>,
}

fn unknown(group: &Group) -> impl Iterator<Item = &Label> {
    let is_unknown = |label: &&Label| matches!(label.kind, LabelKind::Unknown | LabelKind::Remark);
    group.labels.iter().filter(is_unknown).filter(|label| !label.value.is_empty())
}

pub fn differences(anchor: &Group, test: &Group) -> Differences {
    let mut found = Differences::default();
    // A value that split the test's rows names its curve, so the report shows it.
    for label in unknown(test).filter(|label| !test.split_by.contains(&label.column)) {
        let Some(other) = value_in(&anchor.labels, &label.column)
            .filter(|other| other.to_lowercase() != label.value.to_lowercase())
        else {
            continue;
        };
        let configs = config_name(other).zip(config_name(&label.value));
        let (title, values) =
            (excerpt(&label.title), format!("({} and {})", excerpt(other), excerpt(&label.value)));
        let fault = |what: &str| {
            format!(
                "the column {title} gives different {what} {values}; --ignore {} compares them on purpose",
                label.column
            )
        };
        match configs {
            Some((first, second)) if first == second => {}
            Some(_) => found.faults.push(fault("configurations")),
            None if label.is_number && words_of(&label.title).last().is_some_and(|word| word.ends_with("frames")) && !label.column.ends_with("bframes") => {
                found.faults.push(fault("frame counts"))
            }
            None => found.remarks.push(format!(
                "anchor and test differ in the column {title} {values}, which sklt does not know; if that is meant, give --ignore {}", label.column
            )),
        }
    }
    // One column may have two names.
    let [left, right] = [(anchor, test), (test, anchor)].map(|(own, other)| {
        let is_alone = |label: &&Label| {
            !own.split_by.contains(&label.column)
                && value_in(&other.labels, &label.column).is_none()
                && other.labels.iter().all(|theirs| theirs.value != label.value)
        };
        unknown(own)
            .find(is_alone)
            .map(|label| format!("{} ({})", excerpt(&label.title), excerpt(&label.value)))
    });
    found.remarks.extend(left.zip(right).map(|(left, right)| {
        format!("only the anchor has the column {left}, and only the test {right}; sklt knows neither, and --ignore drops them")
    }));
    found
}
