//! Compares an anchor and its test in the columns that sklt does not recognise. A difference there
//! may mean that the two were coded under different conditions.

use super::group::{Group, value_in};
use crate::input::{Label, LabelKind};
use crate::names::{config_name, excerpt, words_of};

/// The messages about such columns, for one pair of curves.
#[derive(Default)]
pub struct Differences {
    /// The differences that make the curves incomparable, so that they give no figure.
    pub faults: Vec<String>,
    /// The differences that only add a warning to the figures.
    pub remarks: Vec<String>,
    /// The columns that gave the faults.
    pub blocking_columns: Vec<String>,
}

fn unknown(group: &Group) -> impl Iterator<Item = &Label> {
    let is_unknown = |label: &&Label| matches!(label.kind, LabelKind::Unknown | LabelKind::Remark);
    group.labels.iter().filter(is_unknown).filter(|label| !label.value.is_empty())
}

pub fn differences(anchor: &Group, test: &Group) -> Differences {
    let mut found = Differences::default();
    // A column that divided the test's rows into curves needs no remark, since its value is already
    // part of the curve's name in the report.
    for label in unknown(test).filter(|label| !test.split_by.contains(&label.column)) {
        let Some(other) = value_in(&anchor.labels, &label.column)
            .filter(|other| other.to_lowercase() != label.value.to_lowercase())
        else {
            continue;
        };
        let configs = config_name(other).zip(config_name(&label.value));
        let (title, values) =
            (excerpt(&label.title), format!("({} and {})", excerpt(other), excerpt(&label.value)));
        let is_frame_count = label.is_number
            && words_of(&label.title).last().is_some_and(|word| word.ends_with("frames"))
            && !label.column.ends_with("bframes");
        let what = match configs {
            Some((first, second)) if first == second => continue,
            Some(_) => "configurations",
            None if is_frame_count => "frame counts",
            None => {
                found.remarks.push(format!(
                    "anchor and test differ in the column {title} {values}, which sklt does not know"
                ));
                continue;
            }
        };
        found.faults.push(format!("the column {title} gives different {what} {values}"));
        found.blocking_columns.push(label.column.clone());
    }
    // The sides may record one setting under different headers, which hides a difference in it. So
    // a remark is made if each side has a column, with a value, that the other side lacks.
    let [of_anchor, of_test] = [(anchor, test), (test, anchor)].map(|(group, other)| {
        let is_missing_in_other = |label: &&Label| {
            !group.split_by.contains(&label.column)
                && value_in(&other.labels, &label.column).is_none()
                && other.labels.iter().all(|theirs| theirs.value != label.value)
        };
        unknown(group)
            .find(is_missing_in_other)
            .map(|label| format!("{} ({})", excerpt(&label.title), excerpt(&label.value)))
    });
    found.remarks.extend(of_anchor.zip(of_test).map(|(of_anchor, of_test)| {
        format!(
            "only the anchor has the column {of_anchor}, and only the test {of_test}; sklt knows neither"
        )
    }));
    found
}
