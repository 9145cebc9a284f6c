//! Proposes patterns for `--names`, which take the paths of logs or the names of runs apart.

use super::call::Call;
use crate::findings::Contents;
use crate::input::{Bare, Entry, FileName, Pattern, fitting_pattern, path_of};
use crate::names::{config_name, partition};
use std::collections::HashSet;

const GAPS: [char; 3] = ['_', '-', ' '];
/// The logs' paths may have this many forms, each with a pattern.
const MOST_PATTERNS: usize = 3;
/// A pattern for cells is made from this many names of each side.
const SAMPLED_NAMES: usize = 200;

fn with_patterns(call: &Call, condition: &str, patterns: Vec<Pattern>) -> Call {
    let mut next = call.supposing(condition);
    next.choices.patterns = patterns;
    next
}

/// Patterns that together match every log's path, or `None` if that takes more than `MOST_PATTERNS`.
/// Each log that matches none so far adds a pattern, whose text `write` may change first.
fn covering(logs: &[&Entry], write: impl Fn(String) -> String) -> Option<Vec<Pattern>> {
    let mut patterns: Vec<Pattern> = Vec::new();
    for log in logs {
        let path = path_of(log);
        if patterns.iter().all(|pattern| pattern.sequence_and_qp(&path).is_none()) {
            if patterns.len() == MOST_PATTERNS {
                return None;
            }
            patterns.push(write(fitting_pattern(&log.reading.file)).parse().ok()?);
        }
    }
    Some(patterns).filter(|patterns| !patterns.is_empty())
}

/// Whether the patterns find at least two sequence names among the folders, and none of them is a QP.
/// A single name is rejected: it may be the parent folder of all logs, and would merge their sequences.
fn finds_sequences(patterns: &[Pattern], side: &[Entry]) -> bool {
    let sequence = |entry: &Entry| {
        let path = path_of(entry);
        patterns.iter().find_map(|pattern| Some(pattern.sequence_and_qp(&path)?[0].to_owned()))
    };
    let names: HashSet<String> = side.iter().filter_map(sequence).collect();
    let is_qp = |name: &String| {
        name.parse::<f64>().is_ok() || FileName::read(name, Bare::Never).control.is_some()
    };
    names.len() > 1 && !names.iter().any(is_qp)
}

/// Calls for logs that do not name their input, so that only their paths can name the sequence.
pub fn of_logs(contents: &Contents, call: &Call) -> Vec<Call> {
    let sides = [&contents.anchor.entries, &contents.test.entries];
    let logs: Vec<&Entry> =
        sides.into_iter().flatten().filter(|entry| !entry.is_row && entry.guessed).collect();
    let mut calls = Vec::new();
    let is_in_folder = |pattern: &Pattern| pattern.to_string().starts_with("{sequence}/");
    if let Some(patterns) = covering(&logs, |pattern| pattern)
        && !patterns.iter().any(is_in_folder)
    {
        calls.push(with_patterns(call, "the logs' names hold the sequence and the QP", patterns));
    }
    for folders in ["{sequence}/", "{sequence}/*/"] {
        let in_folder = |pattern: String| {
            format!(
                "{folders}{}",
                pattern.trim_start_matches("{sequence}/").replace("{sequence}", "*")
            )
        };
        let patterns = covering(&logs, in_folder)
            .filter(|patterns| sides.iter().any(|side| finds_sequences(patterns, side)));
        calls
            .extend(patterns.map(|found| with_patterns(call, "each sequence has a folder", found)));
    }
    calls
}

/// A run's name without its folder, as the stem and an ending such as `.txt`.
fn stem_and_ending(name: &str) -> (&str, &str) {
    let name = name.rsplit('/').next().unwrap_or(name);
    let is_ending = |&at: &usize| {
        let ending = &name[at + 1..];
        ending.starts_with(char::is_alphabetic) && ending.chars().all(char::is_alphanumeric)
    };
    name.split_at(name.rfind('.').filter(is_ending).unwrap_or(name.len()))
}

/// `qp{qp}(run)` for `qp22(run)`.
fn with_qp_field(word: &str) -> Option<String> {
    let end = word.rfind(|c: char| c.is_ascii_digit())? + 1;
    let before = word[..end].trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
    Some(format!("{before}{{qp}}{}", &word[end..]))
}

/// Candidate patterns, modelled on the first name. Each of its numbers is tried as the QP, the last first.
/// The names' words are aligned from the end, since a sequence's name may have any number of words.
fn run_patterns(names: &[String]) -> Vec<String> {
    let (stem, ending) = stem_and_ending(&names[0]);
    let (words, gaps): (Vec<&str>, Vec<&str>) =
        (stem.split(GAPS).collect(), stem.matches(GAPS).collect());
    let is_in_all = |at: usize| {
        let from_end = words.len() - 1 - at;
        names
            .iter()
            .all(|name| stem_and_ending(name).0.rsplit(GAPS).nth(from_end) == Some(words[at]))
    };
    let mut patterns = Vec::new();
    for at in (0..words.len()).rev() {
        let Some(qp) = with_qp_field(words[at]) else { continue };
        let mut tail = String::new();
        for later in at + 1..words.len() {
            let part = match words[later] {
                word if config_name(word).is_some() => "{config}",
                word if is_in_all(later) => word,
                _ if tail.contains("{codec}") => "*",
                _ => "{codec}",
            };
            tail = format!("{tail}{}{part}", gaps[later - 1]);
        }
        if at > 0 {
            let rest = format!("{}{qp}{tail}{ending}", gaps[at - 1]);
            patterns.push(format!("{{sequence}}{rest}"));
            if at > 1 {
                patterns.push(format!("{{sequence}}{}{{codec}}{rest}", gaps[at - 2]));
                patterns.push(format!("*{}{{sequence}}{rest}", gaps[0]));
            }
        }
        if at < 2 && at < gaps.len() {
            let start = if at == 1 { format!("*{}", gaps[0]) } else { String::new() };
            patterns.push(format!("{start}{qp}{}{{sequence}}{ending}", gaps[at]));
        }
    }
    patterns
}

/// Calls for tables whose sequence column names each run, as `Dune_qp22` does.
pub fn of_cells(contents: &Contents, call: &Call) -> Vec<Call> {
    let mut names: Vec<String> = Vec::new();
    for entries in [&contents.anchor.entries, &contents.test.entries] {
        let cells =
            entries.iter().map(|entry| &entry.sequence_cell).filter(|cell| !cell.is_empty());
        let distinct = partition(cells, |cell| *cell);
        // A name that occurs in four rows or more names a whole curve, and not a single encode.
        let runs = distinct.iter().filter(|rows| rows.len() < 4).take(SAMPLED_NAMES);
        names.extend(runs.map(|rows| rows[0].replace('\\', "/")));
    }
    if names.is_empty() {
        return Vec::new();
    }
    let finds_qps = |pattern: &Pattern| {
        let qps: Option<HashSet<&str>> =
            names.iter().map(|name| Some(pattern.sequence_and_qp(name)?[1])).collect();
        qps.is_some_and(|qps| qps.len() > 1)
    };
    let patterns = run_patterns(&names).into_iter().filter_map(|text| text.parse::<Pattern>().ok());
    let condition = "each row's name holds the sequence and the QP";
    patterns
        .filter(finds_qps)
        .map(|pattern| with_patterns(call, condition, vec![pattern]))
        .collect()
}
