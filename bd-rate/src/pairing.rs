//! Groups entries into curves, and gives each test curve its anchor.

use crate::comparison::{Comparison, Curve};
use crate::input::Entry;
use crate::names::without_format;
use std::collections::HashMap;

struct Group {
    sequence: String,
    guessed: bool,
    config: String,
    curve: Curve,
}

/// What could not be paired goes into `notes`, or becomes a comparison without figures.
pub fn pair(anchors: Vec<Entry>, tests: Vec<Entry>, notes: &mut Vec<String>) -> Vec<Comparison> {
    let (mut anchors, mut tests) = (groups(anchors, "anchor", notes), groups(tests, "test", notes));
    // A folder of `sklt run` holds the anchor and the sets, and may be given on both sides.
    if anchors.iter().any(|group| group.curve.name == "hevc") {
        anchors.retain(|group| ["hevc", "anchor"].contains(&group.curve.name.as_str()));
        if tests.iter().any(|group| group.curve.name != "hevc") {
            tests.retain(|group| group.curve.name != "hevc");
        }
    }
    let alone = [&anchors, &tests]
        .iter()
        .all(|side| side.iter().all(|group| group.sequence == side[0].sequence));
    let mut by_name: HashMap<String, Vec<usize>> = HashMap::new();
    for (index, anchor) in anchors.iter().enumerate() {
        by_name.entry(without_format(&anchor.sequence).to_lowercase()).or_default().push(index);
    }
    let mut used = vec![false; anchors.len()];
    let mut comparisons = Vec::new();
    for test in tests {
        let mut candidates = by_name
            .get(&without_format(&test.sequence).to_lowercase())
            .cloned()
            .unwrap_or_else(|| {
                let guessable =
                    (0..anchors.len()).filter(|&index| anchors[index].guessed || test.guessed);
                guessable
                    .filter(|&index| alone || names_agree(&anchors[index].sequence, &test.sequence))
                    .collect()
            });
        candidates.retain(|&index| {
            anchors[index].config == test.config
                || anchors[index].config.is_empty()
                || test.config.is_empty()
        });
        prefer(&mut candidates, |index| anchors[index].config == test.config);
        prefer(&mut candidates, |index| anchors[index].sequence == test.sequence);
        let unpaired = |fault: &str| Curve {
            name: "anchor".into(),
            points: Vec::new(),
            faults: vec![fault.into()],
        };
        let (sequence, config, anchor) = match candidates[..] {
            [index] => {
                used[index] = true;
                let anchor = &anchors[index];
                (
                    if test.guessed && !anchor.sequence.is_empty() {
                        &anchor.sequence
                    } else {
                        &test.sequence
                    },
                    (&anchor.config).max(&test.config),
                    anchor.curve.clone(),
                )
            }
            [] => (
                &test.sequence,
                &test.config,
                unpaired("no anchor has this sequence and configuration"),
            ),
            _ => (
                &test.sequence,
                &test.config,
                unpaired(
                    "several anchors fit; give one anchor for each sequence and configuration",
                ),
            ),
        };
        comparisons.push(Comparison {
            sequence: sequence.clone(),
            config: config.clone(),
            anchor,
            test: test.curve,
        });
    }
    for (anchor, _) in anchors.into_iter().zip(used).filter(|(_, used)| !used) {
        notes.push(format!(
            "The anchor's {} has no test curve.",
            [anchor.sequence, anchor.config].join(" ").trim()
        ));
        notes.extend(anchor.curve.faults);
    }
    shorten_names(&mut comparisons);
    comparisons
}

fn prefer(candidates: &mut Vec<usize>, better: impl Fn(usize) -> bool) {
    if candidates.iter().any(|&index| better(index)) {
        candidates.retain(|&index| better(index));
    }
}

/// Whether one name's last word is a word of the other, as in `vtm_Campfire` and `hm_Campfire`.
fn names_agree(a: &str, b: &str) -> bool {
    let ends_in_word_of = |a: &str, b: &str| {
        without_format(a)
            .rsplit('_')
            .next()
            .is_some_and(|last| b.split('_').any(|word| word.eq_ignore_ascii_case(last)))
    };
    ends_in_word_of(a, b) || ends_in_word_of(b, a)
}

fn groups(entries: Vec<Entry>, side: &str, notes: &mut Vec<String>) -> Vec<Group> {
    let mut groups: Vec<Group> = Vec::new();
    let mut indices = HashMap::new();
    let (whole, broken): (Vec<_>, Vec<_>) =
        entries.into_iter().partition(|entry| entry.point.is_ok());
    for Entry { sequence, guessed, config, transform, point } in whole.into_iter().chain(broken) {
        let name = if transform.is_empty() { side.to_owned() } else { transform };
        let key = (sequence.to_lowercase(), config.clone(), name.clone());
        // A log that stops early may not show its configuration, or even its sequence.
        if let Err(fault) = &point
            && !indices.contains_key(&key)
            && !groups.is_empty()
            && (config.is_empty() || guessed)
        {
            let mut owners = groups.iter_mut().filter(|group| {
                group.curve.name == name && (guessed || group.sequence == sequence)
            });
            match (owners.next(), owners.next()) {
                (Some(owner), None) => owner.curve.faults.push(fault.clone()),
                _ => notes.push(fault.clone()),
            }
            continue;
        }
        let index = *indices.entry(key).or_insert_with(|| {
            groups.push(Group {
                sequence,
                guessed,
                config,
                curve: Curve { name, ..Curve::default() },
            });
            groups.len() - 1
        });
        match point {
            Ok(point) => groups[index].curve.points.push(point),
            Err(fault) => groups[index].curve.faults.push(fault),
        }
    }
    groups
}

/// Drops `_416x240_60` and its like, unless that is all that tells two sequences apart.
fn shorten_names(comparisons: &mut [Comparison]) {
    let mut spellings: HashMap<String, Option<String>> = HashMap::new();
    for Comparison { sequence, .. } in comparisons.iter() {
        let only = spellings
            .entry(without_format(sequence).to_owned())
            .or_insert_with(|| Some(sequence.clone()));
        only.take_if(|only| only != sequence);
    }
    for Comparison { sequence, .. } in comparisons {
        if sequence.is_empty() {
            *sequence = "unnamed".into();
        } else if spellings[without_format(sequence)].is_some() {
            *sequence = without_format(sequence).to_owned();
        }
    }
}
