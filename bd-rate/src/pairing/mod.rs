//! Gives each test curve its anchor. A curve that is left out gets a note.

mod choices;
mod comparison;
mod group;
mod name;
mod sheets;
mod times;
mod totals;
mod unknown;

pub(crate) use choices::Inputs;
pub use choices::{Choices, Selection};
pub use comparison::Comparison;
pub use times::TimeRatios;

use crate::curve::Curve;
use crate::fault::{self, Fault};
use crate::input::{Entry, Error, Term};
use crate::names::{config_title, excerpt, partition};
use group::{Group, groups, value_in};
use name::{Name, without_format};
use std::collections::{HashMap, HashSet};

/// One side's curve, under the names that it has before it is paired.
pub struct FoundCurve {
    pub sequence: String,
    pub config: String,
    pub curve: Curve,
}

pub struct Paired {
    pub comparisons: Vec<Comparison>,
    pub anchors: Vec<FoundCurve>,
    pub tests: Vec<FoundCurve>,
}

/// What could not be paired goes into `notes`, or becomes a comparison without figures.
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
    for test in &tests {
        let found = sides.anchor_of(test);
        found.iter().for_each(|&index| used[index] = true);
        let anchor = found.map(|index| &anchors[index]);
        // A folder of `sklt run` holds the anchor and the sets, and may be given on both sides.
        let is_same = anchor.as_ref().is_ok_and(|anchor| {
            anchor.curve.name == test.curve.name
                && (!test.curve.name.is_empty() || anchor.source == test.source)
                && !test.curve.points.is_empty()
                && anchor.curve.points == test.curve.points
        });
        (if is_same { &mut with_itself } else { &mut comparisons })
            .push(sides.comparison(anchor, test));
    }
    if comparisons.is_empty() {
        refuse_several_codecs(&tests)?;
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
    Ok(Paired { comparisons, anchors: found(&anchors, "anchor"), tests: found(&tests, "test") })
}

/// One table on both sides asks for a comparison among its rows, and only the user knows which.
fn refuse_several_codecs(groups: &[Group]) -> Result<(), Error> {
    let first = &groups[0];
    let by_name = groups
        .iter()
        .find(|group| group.curve.name != first.curve.name)
        .map(|other| ("codec", &first.curve.name[..], &other.curve.name[..]));
    let by_config = groups
        .iter()
        .find(|group| group.is_table && group.config != first.config)
        .map(|other| ("config", &first.config[..], &other.config[..]));
    let by_label = groups.iter().flat_map(|group| &group.split_by).find_map(|column| {
        let mut values = groups.iter().filter_map(|group| value_in(&group.labels, column));
        let own = values.next()?;
        Some((&column[..], own, values.find(|other| *other != own)?))
    });
    by_name.or(by_label).or(by_config).map_or(Ok(()), |(column, anchor, test)| {
        Err(Error(format!(
            "{}: each of its curves would be compared with itself; say which rows are the anchor and which the test, as in --anchor-rows {column}={} --test-rows {column}={}",
            first.source.display(), excerpt(anchor), excerpt(test)
        )))
    })
}

struct Sides<'a> {
    anchors: &'a [Group],
    anchors_by_stem: HashMap<&'a str, Vec<usize>>,
    test_names: HashMap<&'a str, HashSet<&'a Name>>,
    /// The columns that split rows into curves, and whose values say which anchor a test has.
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

    fn names_fit(&self, anchor: &Group, test: &Group) -> bool {
        if anchor.name == test.name {
            return true;
        }
        if anchor.name.stem.is_empty() || test.name.stem.is_empty() {
            let names = self.test_names.values().map(HashSet::len).sum::<usize>();
            return names == 1 && self.anchors.iter().all(|other| other.name == anchor.name);
        }
        // `Pier` is the anchor of `Pier_416x240` only while no `Pier_832x480` claims it too.
        let claims =
            self.test_names[test.name.stem.as_str()].iter().filter(|name| name.fits(&anchor.name));
        anchor.name.fits(&test.name)
            && (anchor.name.size.is_some() && test.name.size.is_none() || claims.count() == 1)
    }

    /// The first label that forbids the pair.
    fn conflict(&self, anchor: &Group, test: &Group) -> Option<String> {
        let columns = anchor.labels.iter().chain(&test.labels).map(|label| label.column.as_str());
        columns.into_iter().find_map(|column| {
            let [left, right] =
                [anchor, test].map(|group| value_in(&group.labels, column).map(str::to_lowercase));
            let must_agree = self.pairing_columns.contains(column)
                || left.is_some() && right.is_some() && (Term::Identity.is(column) || column == "fps");
            let show = |value: Option<String>| value.map_or("none".into(), |value| excerpt(&value));
            (must_agree && left != right).then(|| {
                format!(
                    "no anchor has its {column} ({}, and the anchor's is {}); --ignore {column} compares them on purpose",
                    show(right),
                    show(left)
                )
            })
        })
    }

    fn anchor_of(&self, test: &Group) -> Result<usize, String> {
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
        let hint = test.hint.as_ref().filter(|_| !test.is_table).map(|hint| format!("; {hint}"));
        let fix = candidates.first().map_or(hint.unwrap_or_default(), |&index| {
            format!(
                "; --ignore config compares it with the anchor's {} on purpose",
                config_title(&anchors[index].config)
            )
        });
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
        for better in preferences {
            if candidates.iter().any(|&index| better(&anchors[index])) {
                candidates.retain(|&index| better(&anchors[index]));
            }
        }
        match candidates[..] {
            [index] => Ok(index),
            [] => {
                Err(conflict
                    .unwrap_or_else(|| format!("no anchor has this sequence and configuration{fix}")))
            }
            _ => {
                Err("several anchors fit; give one anchor for each sequence and configuration, or pick it with --anchor-rows COLUMN=VALUE"
                    .into())
            }
        }
    }

    /// The labels that split this group off, which are part of its sequence or of its codec.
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

    fn comparison(&self, anchor: Result<&Group, String>, test: &Group) -> Comparison {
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
                let is_worse = |group: &&Group| {
                    group.curve.repeated().is_some()
                        || group.curve.points.len() < test.curve.points.len()
                };
                comparison.hint = Some(anchor)
                    .filter(is_worse)
                    .and_then(|anchor| anchor.hint.clone())
                    .or(test.hint.clone());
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

/// Drops `_416x240_60` and its like where that confuses no two sequences, and gives every
/// comparison a place of its own in the table.
fn finish_names(comparisons: &mut [Comparison]) {
    let anchors: HashSet<&String> = comparisons
        .iter()
        .filter(|c| !c.anchor.points.is_empty())
        .map(|c| &c.anchor.name)
        .collect();
    let several_anchors = anchors.len() > 1;
    for alike in partition(comparisons.iter_mut(), |c| without_format(&c.sequence).to_owned()) {
        let is_one = alike.iter().all(|c| c.sequence == alike[0].sequence);
        for comparison in alike.into_iter().filter(|c| is_one || c.sequence.is_empty()) {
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
