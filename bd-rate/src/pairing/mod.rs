//! Groups encoder logs and table rows into rate-distortion curves, and pairs each test curve with
//! the anchor curve of the same sequence and configuration. A note names each curve that is left
//! out.
//!
//! The two *sides* are the anchor and the test. An *entry* is one log or one row, and gives one
//! point of a curve. A *label* is the value of an entry in a further column, such as a preset.

mod choices;
mod comparison;
mod group;
mod mixture;
mod name;
mod shared;
mod sheets;
mod times;
mod totals;
mod units;
mod unknown;

pub(crate) use choices::Inputs;
pub(crate) use choices::value_of;
pub use choices::{Choices, Selection};
pub use comparison::Comparison;
pub use times::TimeRatios;

use crate::curve::Curve;
use crate::fault::{self, Fault};
use crate::input::{Entry, Error, Term};
use crate::interpolate::Method;
use crate::names::{config_title, excerpt, partition};
use group::{Group, groups, value_in};
use name::{Name, without_format};
use std::collections::{HashMap, HashSet};

/// A curve of the anchor or the test as `--explain` lists it, before pairing shortens its names.
pub struct FoundCurve {
    pub sequence: String,
    pub config: String,
    pub curve: Curve,
}

pub struct Paired {
    pub comparisons: Vec<Comparison>,
    pub anchors: Vec<FoundCurve>,
    pub tests: Vec<FoundCurve>,
    /// The columns whose values prevent a test curve from being compared with an anchor, or split a
    /// curve into pieces with too few points. The advice to the user tries `--ignore` on these
    /// columns.
    pub blocking_columns: Vec<String>,
}

/// Builds the curves of both sides and pairs them. A test curve without an anchor still becomes a
/// comparison, which has no figures and carries the reason why no anchor was found. An anchor curve
/// without a test gets a line in `notes`.
pub fn pair(
    mut anchors: Vec<Entry>,
    mut tests: Vec<Entry>,
    notes: &mut Vec<String>,
) -> Result<Paired, Error> {
    sheets::take_panels_apart(&mut anchors, &mut tests, notes);
    sheets::name_by_table(&mut anchors, &mut tests);
    let [anchors, tests] = [anchors, tests].map(|entries| {
        let mut found = groups(entries, notes);
        totals::remove(&mut found, notes);
        found
    });
    let sides = Sides::new(&anchors, &tests);
    let mut used = vec![false; anchors.len()];
    let (mut comparisons, mut with_itself) = (Vec::new(), Vec::new());
    let (mut blocking_columns, mut has_same_cells) = (Vec::new(), false);
    for test in &tests {
        let found = sides.anchor_of(test, &mut blocking_columns);
        found.iter().for_each(|&index| used[index] = true);
        let anchor = found.map(|index| &anchors[index]);
        let is_short = |group: &&Group| group.curve.points.len() < Method::Cubic.fewest_points();
        let short = anchor.iter().copied().chain([test]).filter(is_short);
        blocking_columns.extend(short.filter_map(|group| group.split_by.last().cloned()));
        let shares_cells = anchor.as_ref().is_ok_and(|anchor| anchor.shares_cells(test));
        has_same_cells |= shares_cells;
        // A folder of `sklt run` holds the logs of the anchor and of all sets. If it is given on both
        // sides, the anchor's curves are among the test's too, and must not be compared with themselves.
        let is_same = shares_cells
            || anchor.as_ref().is_ok_and(|anchor| {
                anchor.curve.name == test.curve.name
                    && if anchor.source == test.source {
                        // Within one table, curves that do not share cells are different results,
                        // even if their numbers are equal.
                        !test.is_table
                    } else {
                        !test.curve.name.is_empty()
                    }
                    && !test.curve.points.is_empty()
                    && anchor.curve.points == test.curve.points
            });
        (if is_same { &mut with_itself } else { &mut comparisons }).push(sides.comparison(
            anchor,
            test,
            &mut blocking_columns,
        ));
    }
    if comparisons.is_empty() {
        if has_same_cells || has_several_codecs(&tests) {
            return Err(Error(format!(
                "{}: each of its curves would be compared with itself; the anchor and the test must be different rows, columns, sheets or files",
                tests[0].source.display()
            )));
        }
        notes.push("The anchor and the test are the same runs.".into());
        comparisons = with_itself;
    } else {
        notes.extend(with_itself.iter().map(|same| {
            format!("The test's {} is the anchor's own curve, and is left out.", same.test.name)
        }));
    }
    let unused = anchors.iter().zip(used).filter(|(_, used)| !used).map(|(anchor, _)| anchor);
    for anchor in unused {
        let words = [sides.sequence(anchor), anchor.config.clone(), sides.curve(anchor, "").name];
        let words: Vec<String> = words.into_iter().filter(|word| !word.is_empty()).collect();
        notes.push(format!(
            "The anchor's {} has no test curve.",
            if words.is_empty() { "curve".to_owned() } else { words.join(" ") }
        ));
        notes.extend(fault::by_reason(&anchor.curve.faults));
    }
    finish_names(&mut comparisons);
    let found = |groups: &[Group], side| {
        let found = |group: &Group| FoundCurve {
            sequence: sides.sequence(group),
            config: group.config.clone(),
            curve: sides.curve(group, side),
        };
        groups.iter().map(found).collect()
    };
    Ok(Paired {
        comparisons,
        anchors: found(&anchors, "anchor"),
        tests: found(&tests, "test"),
        blocking_columns,
    })
}

/// Whether the curves differ in their codec, configuration or labels. A user who gives such a file
/// as both anchor and test presumably wants some of its curves compared with others, and must say
/// which curves are the anchor.
fn has_several_codecs(groups: &[Group]) -> bool {
    let first = &groups[0];
    groups.iter().any(|group| {
        group.curve.name != first.curve.name
            || group.is_table && group.config != first.config
            || !group.split_by.is_empty()
    })
}

/// The curves of both sides, indexed to find each test curve's anchor.
struct Sides<'a> {
    anchors: &'a [Group],
    anchors_by_stem: HashMap<&'a str, Vec<usize>>,
    test_names: HashMap<&'a str, HashSet<&'a Name>>,
    /// The label columns in which a test curve and its anchor must have the same value, such as a
    /// resolution, or a preset that both sides were run with.
    pairing_columns: HashSet<&'a str>,
}

impl<'a> Sides<'a> {
    fn new(anchors: &'a [Group], tests: &'a [Group]) -> Self {
        let mut sides = Self {
            anchors,
            anchors_by_stem: HashMap::new(),
            test_names: HashMap::new(),
            pairing_columns: HashSet::new(),
        };
        for (index, anchor) in anchors.iter().enumerate() {
            sides.anchors_by_stem.entry(&anchor.name.stem).or_default().push(index);
        }
        for test in tests {
            sides.test_names.entry(&test.name.stem).or_default().insert(&test.name);
        }
        let columns: HashSet<&str> = anchors
            .iter()
            .chain(tests)
            .flat_map(|group| &group.split_by)
            .map(String::as_str)
            .collect();
        let values = |side: &[Group], column: &str| -> HashSet<String> {
            side.iter()
                .filter_map(|group| value_in(&group.labels, column))
                .map(str::to_lowercase)
                .collect()
        };
        let pairs = |column: &&str| {
            Term::Identity.is(column)
                || *column != "options"
                    && !values(anchors, column).is_disjoint(&values(tests, column))
        };
        sides.pairing_columns = columns.into_iter().filter(pairs).collect();
        sides
    }

    /// Whether the two curves are of one sequence, to judge by their names. A curve without a name
    /// pairs only if each side has a single sequence.
    fn names_fit(&self, anchor: &Group, test: &Group) -> bool {
        if anchor.name == test.name {
            return true;
        }
        if anchor.name.stem.is_empty() || test.name.stem.is_empty() {
            let names = self.test_names.values().map(HashSet::len).sum::<usize>();
            return names == 1 && self.anchors.iter().all(|other| other.name == anchor.name);
        }
        // An anchor `Pier` pairs with a test `Pier_416x240`. If the test also has `Pier_832x480`, the
        // anchor's size is unknown, so it pairs with neither.
        let fitting_tests =
            self.test_names[test.name.stem.as_str()].iter().filter(|name| name.fits(&anchor.name));
        anchor.name.fits(&test.name)
            && (anchor.name.size.is_some() && test.name.size.is_none()
                || fitting_tests.count() == 1)
    }

    /// Returns the first column in which the two curves must agree and do not, with an explanation
    /// for the user.
    fn conflict(&self, anchor: &Group, test: &Group) -> Option<(String, String)> {
        let columns = anchor.labels.iter().chain(&test.labels).map(|label| label.column.as_str());
        columns.into_iter().find_map(|column| {
            let [of_anchor, of_test] =
                [anchor, test].map(|group| value_in(&group.labels, column).map(str::to_lowercase));
            let must_agree = self.pairing_columns.contains(column)
                || of_anchor.is_some()
                    && of_test.is_some()
                    && (Term::Identity.is(column) || column == "fps");
            let show = |value: Option<String>| value.map_or("none".into(), |value| excerpt(&value));
            (must_agree && of_anchor != of_test).then(|| {
                let (of_anchor, of_test) = (show(of_anchor), show(of_test));
                let reason = format!(
                    "no anchor has its {column} ({of_test}, and the anchor's is {of_anchor})"
                );
                (column.to_owned(), reason)
            })
        })
    }

    /// The index of the test curve's anchor, or the reason why it has none.
    fn anchor_of(&self, test: &Group, blocking_columns: &mut Vec<String>) -> Result<usize, String> {
        let anchors = self.anchors;
        let mut candidates =
            self.anchors_by_stem.get(test.name.stem.as_str()).cloned().unwrap_or_else(|| {
                if self.anchors_by_stem.len() == 1 {
                    (0..anchors.len()).collect()
                } else {
                    Vec::new()
                }
            });
        candidates.retain(|&index| self.names_fit(&anchors[index], test));
        let other_config = candidates.first().map(|&index| config_title(&anchors[index].config));
        candidates.retain(|&index| {
            let config = &anchors[index].config;
            *config == test.config || config.is_empty() || test.config.is_empty()
        });
        let conflict = candidates.iter().find_map(|&index| self.conflict(&anchors[index], test));
        candidates.retain(|&index| self.conflict(&anchors[index], test).is_none());
        let preferences: [&dyn Fn(&Group) -> bool; 4] = [
            &|anchor| anchor.config == test.config,
            &|anchor| anchor.name == test.name,
            &|anchor| ["hevc", "anchor"].contains(&anchor.curve.name.to_lowercase().as_str()),
            &|anchor| anchor.curve.name.to_lowercase() == test.curve.name.to_lowercase(),
        ];
        for is_preferred in preferences {
            if candidates.iter().any(|&index| is_preferred(&anchors[index])) {
                candidates.retain(|&index| is_preferred(&anchors[index]));
            }
        }
        match (&candidates[..], conflict, other_config) {
            (&[index], ..) => Ok(index),
            ([], Some((column, reason)), _) => {
                blocking_columns.push(column);
                Err(reason)
            }
            ([], None, Some(config)) => {
                blocking_columns.push("config".into());
                Err(format!(
                    "no anchor has this sequence and configuration, and the anchor's is {config}"
                ))
            }
            ([], None, None) => Err("no anchor has this sequence and configuration".into()),
            _ => {
                Err("several anchors fit; give one anchor for each sequence and configuration"
                    .into())
            }
        }
    }

    /// Returns the label values that a report appends to a name, to tell curves apart. With
    /// `of_sequence`, these are the values in the pairing columns, which are appended to the
    /// sequence's name. Otherwise they are the values in the other columns that split the rows into
    /// curves, which are appended to the codec's name.
    fn splitting_labels(&self, group: &Group, of_sequence: bool) -> Vec<String> {
        let labels = group.labels.iter().filter(|label| {
            let pairs = self.pairing_columns.contains(label.column.as_str());
            if of_sequence { pairs } else { !pairs && group.split_by.contains(&label.column) }
        });
        labels
            .map(|label| {
                if label.is_number {
                    format!("{} {}", label.column, label.value)
                } else {
                    label.value.clone()
                }
            })
            .collect()
    }

    fn sequence(&self, group: &Group) -> String {
        qualified(&group.sequence, self.splitting_labels(group, true))
    }

    fn curve(&self, group: &Group, side: &str) -> Curve {
        let name = qualified(
            &group.curve.name,
            self.splitting_labels(group, false).into_iter().chain(group.file.clone()).collect(),
        );
        Curve { name: if name.is_empty() { side.to_owned() } else { name }, ..group.curve.clone() }
    }

    fn comparison(
        &self,
        anchor: Result<&Group, String>,
        test: &Group,
        blocking_columns: &mut Vec<String>,
    ) -> Comparison {
        let mut comparison = Comparison {
            sequence: self.sequence(test),
            config: test.config.clone(),
            test: self.curve(test, "test"),
            remarks: test.remarks.clone(),
            ..Comparison::default()
        };
        match anchor {
            Err(fault) => {
                comparison.anchor =
                    Curve { name: "anchor".into(), points: Vec::new(), faults: vec![fault.into()] }
            }
            Ok(anchor) => {
                if test.guessed && !anchor.sequence.is_empty() {
                    comparison.sequence = self.sequence(anchor);
                }
                comparison.config = (&anchor.config).max(&test.config).clone();
                comparison.anchor = self.curve(anchor, "anchor");
                comparison.remarks.extend(anchor.remarks.iter().cloned());
                let found = unknown::differences(anchor, test);
                comparison.remarks.extend(found.remarks);
                comparison.test.faults.extend(found.faults.into_iter().map(Fault::from));
                blocking_columns.extend(found.blocking_columns);
            }
        }
        comparison
    }
}

fn qualified(name: &str, labels: Vec<String>) -> String {
    match (name, labels.join(", ")) {
        ("", labels) => labels,
        (name, labels) if labels.is_empty() => name.to_owned(),
        (name, labels) => format!("{name} ({labels})"),
    }
}

/// Shortens `BQSquare_416x240_60` to `BQSquare`, unless another sequence would get the same name.
/// Test curves that would share a cell of the report's table are numbered.
fn finish_names(comparisons: &mut [Comparison]) {
    let anchors: HashSet<&String> = comparisons
        .iter()
        .filter(|c| !c.anchor.points.is_empty())
        .map(|c| &c.anchor.name)
        .collect();
    let several_anchors = anchors.len() > 1;
    for alike in partition(comparisons.iter_mut(), |c| without_format(&c.sequence).to_owned()) {
        let is_one_sequence = alike.iter().all(|c| c.sequence == alike[0].sequence);
        for comparison in alike.into_iter().filter(|c| is_one_sequence || c.sequence.is_empty()) {
            let short = without_format(&comparison.sequence);
            comparison.sequence = if short.is_empty() { "unnamed" } else { short }.to_owned();
        }
    }
    for same in
        partition(comparisons, |c| (c.sequence.clone(), c.config.clone(), c.test.name.clone()))
    {
        for (index, comparison) in same.into_iter().enumerate() {
            if index > 0 {
                comparison.test.name += &format!(" ({})", index + 1);
            }
            if several_anchors {
                comparison.remarks.push(format!("the anchor here is {}", comparison.anchor.name));
            }
        }
    }
}
