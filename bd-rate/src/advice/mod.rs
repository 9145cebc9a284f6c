//! Advice is tried before it is printed.
//!
//! The readers and the pairing only say what is wrong, and never propose a flag. If a comparison
//! then lacks its figure, the modules below propose calls with other flags. Each call is run on the
//! user's files, and its flags are printed only if more of the test's points then have a figure.

mod call;
mod columns;
mod names;
mod rows;

use crate::figure::Measure;
use crate::findings::{Contents, Findings, Paths};
use crate::input::{self, Error};
use crate::interpolate::Method;
use crate::names::{counted, partition};
use crate::pairing::{Choices, Comparison};
use call::Call;
use std::collections::HashSet;
use std::path::PathBuf;
use std::rc::Rc;

/// A table may need its sheet, its columns and its rows chosen, one after the other.
const MOST_STEPS: usize = 3;
/// The search ends when its trials have handled this many rows and logs in all.
const MOST_EFFORT: usize = 200_000;
/// A trial counts as at least this many rows, which limits the trials on a small input to 100.
const LEAST_EFFORT: usize = MOST_EFFORT / 100;
const MOST_PRINTED: usize = 3;
const NO_ADVICE: &str = "sklt found no flags that give a figure; --explain lists what it read.";
const NO_ADVICE_FOR_PIPE: &str = "A pipe can be read only once, so sklt tried no flags that choose columns; save it as a file, or see what --explain lists.";

/// What came of one call.
struct Trial {
    call: Call,
    /// There are no contents if the files could not be read.
    contents: Option<Rc<Contents>>,
    /// There are no comparisons if the input was refused.
    comparisons: usize,
    /// How many comparisons have a luma BD-rate.
    figures: usize,
    /// The test's points in those comparisons. Their number is comparable between calls that divide
    /// the points into different curves.
    points: usize,
    blocking_columns: Vec<String>,
    /// Whether some curve has too few points for the method, and enough for PCHIP.
    has_short_curve: bool,
    /// How many rows the call picks and how many there are, if its choice of rows leaves some out.
    picked_rows: Option<(usize, usize)>,
}

impl Trial {
    /// `known` is what the files hold under this call's columns, if they have been read already.
    fn run(
        paths: &Paths,
        call: Call,
        known: Option<Rc<Contents>>,
    ) -> (Self, Result<Findings, Error>) {
        let read = known.map_or_else(|| Contents::read(paths, &call.choices).map(Rc::new), Ok);
        let contents = read.as_ref().ok().cloned();
        let outcome = read.and_then(|contents| contents.pair(&call.choices));
        let mut trial = Self {
            call,
            contents,
            comparisons: 0,
            figures: 0,
            points: 0,
            blocking_columns: Vec::new(),
            has_short_curve: false,
            picked_rows: None,
        };
        if let Ok(findings) = &outcome {
            let method = trial.call.method;
            for comparison in &findings.comparisons {
                let figures = comparison.clone().figures(method, &findings.metric);
                if figures[Measure::Rate as usize][0].value.is_some() {
                    trial.figures += 1;
                    trial.points += comparison.test.points.len();
                }
            }
            let short = Method::Pchip.fewest_points()..method.fewest_points();
            let is_short = |Comparison { anchor, test, .. }: &Comparison| {
                short.contains(&anchor.points.len().min(test.points.len()))
            };
            trial.comparisons = findings.comparisons.len();
            trial.blocking_columns.clone_from(&findings.blocking_columns);
            trial.has_short_curve = findings.comparisons.iter().any(is_short);
            let curves = findings.account.anchor.1.iter().chain(&findings.account.test.1);
            let picked: usize = curves.map(|found| found.curve.points.len()).sum();
            let all = trial.contents.as_ref().map_or(0, |read| {
                read.anchor.entries.len()
                    + if paths.are_same() { 0 } else { read.test.entries.len() }
            });
            let picks_rows = !trial.call.choices.anchor_rows.is_empty();
            trial.picked_rows = (picks_rows && picked < all).then_some((picked, all));
        }
        (trial, outcome)
    }

    fn is_complete(&self) -> bool {
        self.figures > 0 && self.figures == self.comparisons
    }

    fn effort(&self) -> usize {
        let entries = |read: &Rc<Contents>| read.anchor.entries.len() + read.test.entries.len();
        self.contents.as_ref().map_or(0, entries).max(LEAST_EFFORT)
    }

    /// The calls that might give more figures than this one. `given` is the user's call.
    fn next_calls(&self, paths: &Paths, given: &Call) -> Vec<Call> {
        let (call, mut calls) = (&self.call, Vec::new());
        let is_refused = self.comparisons == 0;
        if is_refused {
            calls.extend(columns::calls(paths, call));
        }
        if let Some(contents) = &self.contents {
            calls.extend(names::of_logs(contents, call));
            calls.extend(names::of_cells(contents, call));
            if self.figures == 0 {
                calls.extend(rows::selections(contents, call, paths.are_same(), is_refused));
                calls.extend(rows::sequence_columns(contents, call));
            }
        }
        calls.extend(rows::ignoring(&self.blocking_columns, call));
        // PCHIP gives a figure for any two points, so it would make even a wrong grouping of the rows
        // into curves look successful. It is therefore proposed only with the user's own grouping.
        if self.has_short_curve && call.divides_rows_as(given) {
            let mut with_pchip = call.supposing("the curves are whole with fewer than 4 points");
            with_pchip.method = Method::Pchip;
            calls.push(with_pchip);
        }
        calls
    }

    fn sentence(&self, given: &Call) -> String {
        let (old, new) = (given.flags(), self.call.flags());
        let only_in = |flags: &[String], other: &[String]| {
            let kept = flags.iter().filter(|flag| !other.contains(flag));
            kept.map(String::as_str).collect::<Vec<_>>().join(" ")
        };
        let action = match only_in(&old, &new) {
            none if none.is_empty() => "add".to_owned(),
            replaced => format!("replace {replaced} by"),
        };
        let share = self.picked_rows.map_or(String::new(), |(picked, all)| {
            format!(", from only {picked} of the {all} rows")
        });
        format!(
            "If {}, {action} these flags, which were tried and give a figure for {} of {}{share}: {}",
            self.call.conditions.join(", and "),
            self.figures,
            counted(self.comparisons, "comparison"),
            only_in(&new, &old)
        )
    }
}

/// The sentences for the trials that do best, one for each distinct assumption about the input.
fn best_sentences(working: &[Trial], given: &Call) -> Vec<String> {
    let most = working.iter().map(|trial| trial.points).max();
    let best = working.iter().filter(|trial| Some(trial.points) == most);
    let distinct = partition(best, |trial| trial.call.conditions.clone());
    distinct.iter().take(MOST_PRINTED).map(|alike| alike[0].sentence(given)).collect()
}

/// Searches breadth first, so that the advice has as few flags as it can.
fn search(paths: &Paths, first: Trial) -> Vec<String> {
    let (given, points_to_beat) = (first.call.clone(), first.points);
    // A call that gives some figures has read its input properly, and lacks one flag at most.
    let steps = if first.figures > 0 { 1 } else { MOST_STEPS };
    let (mut tried, mut effort) = (HashSet::from([given.flags()]), 0);
    let (mut earlier_trials, can_read_again) = (vec![first], paths.can_be_read_again());
    for _ in 0..steps {
        let (mut working, mut failed) = (Vec::<Trial>::new(), Vec::new());
        'step: for earlier in &earlier_trials {
            for call in earlier.next_calls(paths, &given) {
                if effort >= MOST_EFFORT {
                    break 'step;
                }
                let is_settled = working
                    .iter()
                    .any(|trial| trial.is_complete() && trial.call.conditions == call.conditions);
                let known = earlier.contents.clone().filter(|_| call.reads_as(&earlier.call));
                if is_settled || known.is_none() && !can_read_again || !tried.insert(call.flags()) {
                    continue;
                }
                let (trial, _) = Trial::run(paths, call, known);
                effort += trial.effort();
                if trial.points > points_to_beat { &mut working } else { &mut failed }.push(trial);
            }
        }
        if !working.is_empty() {
            return best_sentences(&working, &given);
        }
        earlier_trials = failed;
    }
    Vec::new()
}

/// Reads and pairs the user's input. Advice follows the notes, or else the error's message.
pub fn advised(paths: &Paths, method: Method, choices: &Choices) -> Result<Findings, Error> {
    let call = Call { choices: choices.clone(), method, conditions: Vec::new() };
    let (trial, outcome) = Trial::run(paths, call, None);
    if trial.is_complete() {
        return outcome;
    }
    let has_figures = trial.figures > 0;
    let mut advice = search(paths, trial);
    let has_table = |side| input::outlines(side, &choices.columns).next().is_some();
    if advice.is_empty()
        && !has_figures
        && (outcome.is_ok() || has_table(&paths.anchor[..]) || has_table(&paths.test[..]))
    {
        let is_pipe = |path: &PathBuf| path.exists() && !path.is_file() && !path.is_dir();
        let has_pipe = paths.anchor.iter().chain(&paths.test).any(is_pipe);
        advice.push(if has_pipe { NO_ADVICE_FOR_PIPE } else { NO_ADVICE }.into());
    }
    match outcome {
        Ok(mut findings) => {
            findings.notes.extend(advice);
            Ok(findings)
        }
        Err(Error(message)) => Err(Error([vec![message], advice].concat().join("\n"))),
    }
}
