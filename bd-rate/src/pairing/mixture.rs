//! Detects rows of several sequences that would be taken for one curve. Where rows have QPs, a
//! repeated QP shows that. The checks here are for tables without QPs.

use crate::curve::Point;
use crate::fault::Fault;
use crate::figure::span;
use crate::input::{Entry, LabelKind};
use crate::names::{excerpt, partition};
use std::collections::{BTreeSet, HashMap, HashSet};

/// The fewest points for which `zigzags` reports a mixture. Two curves of three points each have
/// this many together.
const FEWEST_POINTS: usize = 6;
/// Noise may make the quality of one sequence move against its overall trend as the rate rises. The
/// sum of those moves may be at most this fraction of the curve's range of quality.
const LARGEST_SETBACK: f64 = 0.1;
/// The QP in a run's name is looked for among this many numbers from the name's end.
const NUMBERS_TRIED: usize = 6;

/// Removes one run of digits from a name, and returns the rest of the name and those digits.
/// `from_end` selects the run, where 0 is the last one in the name.
fn without_number(name: &str, from_end: usize) -> Option<(String, &str)> {
    let is_digit = |c: char| c.is_ascii_digit();
    let (mut start, mut end) = (name.len(), name.len());
    for _ in 0..=from_end {
        end = name[..start].rfind(is_digit)? + 1;
        start = name[..end].trim_end_matches(is_digit).len();
    }
    Some(([&name[..start], &name[end..]].concat(), &name[start..end]))
}

/// Looks for two series among the names of runs, and returns the first name of each. A series is a
/// set of names that differ only in one number, which is presumably the QP. Two series are reported
/// if they have at least two numbers in common, as `Dune_22`, `Dune_27` and `Reef_22`, `Reef_27`
/// do.
fn two_series<'a>(names: &[&'a str]) -> Option<[&'a str; 2]> {
    (0..NUMBERS_TRIED).find_map(|from_end| {
        let split = names.iter().filter_map(|&name| Some((name, without_number(name, from_end)?)));
        let series = partition(split, |(_, (stem, _))| stem.clone());
        let mut series_with: HashMap<&str, Vec<usize>> = HashMap::new();
        for (index, runs) in series.iter().enumerate().filter(|(_, runs)| runs.len() > 1) {
            let numbers: BTreeSet<&str> = runs.iter().map(|(_, (_, number))| *number).collect();
            let mut sharing_a_number = HashSet::new();
            for number in numbers {
                let earlier = series_with.entry(number).or_default();
                if let Some(&other) = earlier.iter().find(|&&other| !sharing_a_number.insert(other))
                {
                    return Some([series[other][0].0, runs[0].0]);
                }
                earlier.push(index);
            }
        }
        None
    })
}

/// Whether the quality goes up and down with the rate, by more than the noise of one sequence.
fn zigzags(points: &[&Point]) -> bool {
    let mut pairs: Vec<(f64, f64)> =
        points.iter().filter_map(|point| Some((point.kbps, point.psnr[0]?))).collect();
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut rise, mut fall) = (0.0f64, 0.0f64);
    for step in pairs.windows(2).map(|pair| pair[1].1 - pair[0].1) {
        rise += step.max(0.0);
        fall += (-step).max(0.0);
    }
    let (lowest, highest) = span(pairs.iter().map(|pair| pair.1));
    pairs.len() >= FEWEST_POINTS && rise.min(fall) > LARGEST_SETBACK * (highest - lowest)
}

/// Why these entries cannot be one curve, if they cannot.
pub fn fault(entries: &[Entry]) -> Option<Fault> {
    let points: Vec<&Point> =
        entries.iter().filter_map(|entry| entry.point.as_ref().ok()).collect();
    let first = &entries[0];
    if !first.is_row || points.iter().all(|point| point.qp.is_some()) {
        return None;
    }
    let mut texts =
        first.labels.iter().filter(|label| label.kind == LabelKind::Unknown && !label.is_number);
    let by_names = texts.find_map(|label| {
        let cells = entries.iter().flat_map(|entry| &entry.labels);
        let cells = cells.filter(|cell| cell.column == label.column);
        let [one, another] = two_series(&cells.map(|cell| cell.value.as_str()).collect::<Vec<_>>())?;
        Some(format!(
            "has runs of several sequences or encoders in the column {} ({} and {}), which cannot be one curve",
            excerpt(&label.title),
            excerpt(one),
            excerpt(another)
        ))
    });
    let by_shape = || {
        zigzags(&points).then(|| {
            "has rows whose quality goes up and down with the rate, as that of several sequences does, so they cannot be one curve".to_owned()
        })
    };
    Some(Fault { place: first.source.display().to_string(), reason: by_names.or_else(by_shape)? })
}
