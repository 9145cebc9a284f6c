//! Proposes the sheet, the rate column and the quality column of tables that were refused.

use super::call::Call;
use crate::findings::Paths;
use crate::input::{self, Columns, Outline, Term};
use crate::names::{excerpt, squeezed, words_of};

/// This many sheets, rate columns and quality columns of a side are tried.
const OPTIONS_TRIED: usize = 3;
/// In a table without headers, a column that starts in this range may be a PSNR in dB.
const USUAL_PSNR: std::ops::Range<f64> = 15.0..70.0;
/// The first match in a header counts, so `wspsnr` must come before `psnr`, which it contains.
const METRICS: [&str; 8] = ["wspsnr", "xpsnr", "psnr", "msssim", "ssim", "vmaf", "lpips", "mse"];
const OTHER_THAN_LUMA: [&str; 9] =
    ["u", "v", "cb", "cr", "yuv", "upsnr", "vpsnr", "psnru", "psnrv"];

/// The metric and the colour component that a header names. The component is `None` for luma. Only
/// columns that agree in both are proposed for a comparison.
fn measured(header: &str) -> (Option<&'static str>, Option<String>) {
    let name = squeezed(header);
    let component =
        words_of(header).into_iter().find(|word| OTHER_THAN_LUMA.contains(&word.as_str()));
    (METRICS.into_iter().find(|metric| name.contains(metric)), component)
}

/// A rate column and a quality column of a table.
#[derive(Clone, Copy)]
struct Pick<'a> {
    table: &'a Outline,
    rate: usize,
    quality: usize,
}

impl Pick<'_> {
    fn headers(&self) -> [&str; 2] {
        [self.rate, self.quality].map(|at| self.table.headers[at].as_str())
    }

    fn description(&self) -> String {
        let [rate, quality] = [self.rate, self.quality].map(|at| match self.table.name(at) {
            name if name == self.table.headers[at] => excerpt(&name),
            number => format!("{number} ({})", excerpt(&self.table.headers[at])),
        });
        format!("the columns {rate} and {quality}")
    }

    /// The values of the flags for the rate and the quality, where `columns` do not pick them already.
    fn flags(&self, columns: &Columns) -> [Option<String>; 2] {
        let [rate, quality] = self.table.settled(columns);
        [(self.rate, rate), (self.quality, quality)]
            .map(|(at, settled)| (settled != Some(at)).then(|| self.table.name(at)))
    }
}

/// The columns that could be the quality, given that the user's choice found none.
fn near_qualities(table: &Outline, chosen: Option<&str>) -> Vec<usize> {
    let having = |fits: &dyn Fn(&str) -> bool| -> Vec<usize> {
        table.numeric().filter(|&at| fits(&table.headers[at])).collect()
    };
    if let Some(name) = chosen.map(squeezed) {
        return having(&|header| {
            words_of(header).contains(&name) || name.len() > 2 && squeezed(header).contains(&name)
        });
    }
    let psnrs = having(&|header| measured(header) == (Some("psnr"), None));
    if psnrs.is_empty() {
        having(&|header| matches!(measured(header), (Some(_), None)))
    } else {
        psnrs
    }
}

fn picks<'a>(table: &'a Outline, columns: &Columns) -> Vec<Pick<'a>> {
    let [mut rates, mut qualities] = table.fitting(columns);
    if rates.is_empty() {
        rates = table.rates();
    }
    if qualities.is_empty() {
        qualities = near_qualities(table, columns.metric.as_deref());
    }
    let mut found = Vec::new();
    for (nth_rate, &rate) in rates.iter().enumerate().take(OPTIONS_TRIED) {
        for (nth_quality, &quality) in qualities.iter().enumerate().take(OPTIONS_TRIED) {
            // If there are as many rate columns as columns of one metric, the nth rate goes only with
            // the nth quality.
            let are_paired = rates.len() == qualities.len()
                && measured(&table.headers[quality])
                    == measured(&table.headers[qualities[nth_rate]]);
            if !are_paired || nth_rate == nth_quality {
                found.push(Pick { table, rate, quality });
            }
        }
    }
    found
}

/// A copy of `call` with the flags that select these columns. A pick is `None` for a side of logs.
fn with_picks(call: &Call, anchor: Option<Pick>, test: Option<Pick>) -> Call {
    let mut next =
        call.supposing(match [anchor, test].map(|pick| pick.map(|pick| pick.description())) {
            [Some(anchor), Some(test)] if anchor != test => {
                format!("the anchor has its rate and quality in {anchor}, and the test in {test}")
            }
            [anchor, test] => {
                format!("the rate and the quality are {}", anchor.or(test).unwrap_or_default())
            }
        });
    let choices = &mut next.choices;
    if let Some([rate, metric]) = anchor.map(|pick| pick.flags(&choices.columns)) {
        if test.is_none() && metric.is_some() {
            choices.test_metric = call.choices.test_columns().metric.or(Some("PSNR".into()));
        }
        choices.columns.rate = rate.or(choices.columns.rate.take());
        choices.columns.metric = metric.or(choices.columns.metric.take());
    }
    if let Some([rate, metric]) = test.map(|pick| pick.flags(&choices.test_columns())) {
        choices.test_rate = rate.or(choices.test_rate.take());
        choices.test_metric = metric.or(choices.test_metric.take());
    }
    next
}

/// The picks of the same table that could be the test, if `anchor` is the anchor. With several rate
/// columns, the test's two columns must be the anchor's, shifted by the same number of columns.
/// With one rate column, both sides share it, and any other column of the same metric may be the test's.
fn counterparts(anchor: Pick<'_>) -> Vec<Pick<'_>> {
    let (table, rates) = (anchor.table, anchor.table.rates());
    let is_alike = |pick: &Pick| {
        table.first_value(pick.quality).is_some()
            && pick.quality != anchor.quality
            && measured(pick.headers()[1]) == measured(anchor.headers()[1])
    };
    let shifted = |&rate: &usize| {
        Some(Pick { table, rate, quality: (anchor.quality + rate).checked_sub(anchor.rate)? })
    };
    let others: Vec<Pick> = if rates.len() > 1 {
        rates.iter().filter_map(shifted).collect()
    } else {
        let is_metric = |&at: &usize| measured(&table.headers[at]).0.is_some();
        table.numeric().filter(is_metric).map(|quality| Pick { quality, ..anchor }).collect()
    };
    others.into_iter().filter(is_alike).take(OPTIONS_TRIED).collect()
}

/// Ranks a pick by the words of its headers: lowest for an anchor's, and highest for a test's.
fn lateness(pick: Pick<'_>) -> i8 {
    let words = words_of(&pick.headers().join(" "));
    let has = |term: Term, others: &[&str]| {
        i8::from(words.iter().any(|word| term.is(word) || others.contains(&word.as_str())))
    };
    has(Term::Test, &["new", "ours", "our", "mine"]) - has(Term::Anchor, &["old", "original"])
}

/// Calls for one table that is given on both sides.
fn within_table(table: &Outline, call: &Call) -> Vec<Call> {
    let picks = picks(table, &call.choices.columns);
    let Some(&first) = picks.first() else { return Vec::new() };
    let mut calls = Vec::new();
    let [_, quality] = first.headers();
    let is_repeated = table.headers.iter().filter(|header| *header == quality).count() > 1;
    // Tables that stand side by side under titles need only the quality's header.
    if is_repeated && !quality.is_empty() {
        let mut next = call.supposing(format!("the quality is {}", excerpt(quality)));
        next.choices.columns.metric = Some(quality.to_owned());
        calls.push(next);
    }
    for other in counterparts(first) {
        let is_reversed = lateness(first) > lateness(other);
        let (anchor, test) = if is_reversed { (other, first) } else { (first, other) };
        calls.push(with_picks(call, Some(anchor), Some(test)));
    }
    // Otherwise the two sides are different rows, which a later step proposes.
    calls.extend(picks.iter().map(|&pick| with_picks(call, Some(pick), Some(pick))));
    calls
}

/// Calls for different files. A side without a table holds logs.
fn between_files(anchor: Option<&Outline>, test: Option<&Outline>, call: &Call) -> Vec<Call> {
    let test_columns = call.choices.test_columns();
    let [anchors, tests] = [(anchor, &call.choices.columns), (test, &test_columns)].map(
        |(table, columns)| -> Vec<Option<Pick>> {
            table.map_or(vec![None], |table| picks(table, columns).into_iter().map(Some).collect())
        },
    );
    let of_logs = measured(call.choices.columns.metric.as_deref().unwrap_or("PSNR"));
    let quality =
        |pick: &Option<Pick>| pick.map_or(of_logs.clone(), |pick| measured(pick.headers()[1]));
    let mut calls = Vec::new();
    for anchor in &anchors {
        let mut alike: Vec<&Option<Pick>> =
            tests.iter().filter(|test| quality(test) == quality(anchor)).collect();
        let has_same_headers = |test: &&Option<Pick>| {
            anchor.zip(**test).is_some_and(|(anchor, test)| anchor.headers() == test.headers())
        };
        if alike.iter().any(has_same_headers) {
            alike.retain(has_same_headers);
        }
        calls.extend(alike.into_iter().map(|&test| with_picks(call, *anchor, test)));
    }
    calls
}

/// Calls with `--columns`, for a table without headers.
fn with_headers(table: &Outline, call: &Call) -> Vec<Call> {
    let may_be_psnr =
        |&at: &usize| table.first_value(at).is_some_and(|value| USUAL_PSNR.contains(&value));
    let mut calls = Vec::new();
    for psnr in table.numeric().filter(may_be_psnr).take(OPTIONS_TRIED) {
        for rate in table.numeric().filter(|&at| at != psnr).take(OPTIONS_TRIED) {
            let mut next = call.supposing(format!(
                "column {} is the rate and column {} the PSNR",
                rate + 1,
                psnr + 1
            ));
            let names = &mut next.choices.columns.headers;
            *names = (1..=table.headers.len()).map(|number| format!("column{number}")).collect();
            (names[rate], names[psnr]) = ("rate".into(), "psnr".into());
            calls.push(next);
        }
    }
    calls
}

/// Calls with `--sheet`. A side that is no workbook has no sheets.
fn with_sheets(anchor: &[String], test: &[String], call: &Call, are_same: bool) -> Vec<Call> {
    let chosen = call.choices.columns.sheet.as_ref().map(|name| name.to_lowercase());
    let mut anchors: Vec<&String> = if anchor.is_empty() { test } else { anchor }.iter().collect();
    if let Some(&sheet) = anchors.iter().find(|sheet| Some(sheet.to_lowercase()) == chosen) {
        anchors = vec![sheet];
    }
    // Sheets called Reference and Test are tried first, and in that order.
    anchors.sort_by_key(|sheet| (!Term::Anchor.is_word_of(sheet), Term::Test.is_word_of(sheet)));
    let mut calls = Vec::new();
    for (index, &sheet) in anchors.iter().enumerate().take(OPTIONS_TRIED) {
        let mut tests: Vec<&String> = test.iter().collect();
        if anchor.is_empty() || test.is_empty() || !are_same && test.contains(sheet) {
            tests = vec![sheet];
        } else if are_same {
            // A pair of sheets that was already proposed is not proposed with anchor and test swapped.
            tests.retain(|other| !anchors[..index].contains(other));
        }
        tests.sort_by_key(|other| (*other != sheet, !Term::Test.is_word_of(other)));
        for other in tests.into_iter().take(1 + OPTIONS_TRIED) {
            let mut next = call.supposing(if other == sheet {
                format!("the sheet {} holds the results", excerpt(sheet))
            } else {
                format!(
                    "the sheet {} is the anchor and {} the test",
                    excerpt(sheet),
                    excerpt(other)
                )
            });
            next.choices.columns.sheet = Some(sheet.clone());
            next.choices.test_sheet = (other != sheet).then(|| other.clone());
            calls.push(next);
        }
    }
    calls
}

pub fn calls(paths: &Paths, call: &Call) -> Vec<Call> {
    let test_columns = call.choices.test_columns();
    let anchor = input::outlines(&paths.anchor, &call.choices.columns).next();
    let test = input::outlines(&paths.test, &test_columns).next();
    let tables = [anchor.as_ref(), test.as_ref()];
    let [anchor_sheets, test_sheets] =
        tables.map(|table| table.map(|table| &table.sheets[..]).unwrap_or_default());
    let mut calls = Vec::new();
    // A sheet that an earlier step proposed stays, and its columns come next.
    if call.conditions.is_empty() && anchor_sheets.len().max(test_sheets.len()) > 1 {
        calls = with_sheets(anchor_sheets, test_sheets, call, paths.are_same());
    }
    let is_headless = |table: &&Outline| table.headers.iter().all(String::is_empty);
    let is_one_table = paths.are_same() && call.choices.columns.sheet == test_columns.sheet;
    calls.extend(match (tables.into_iter().flatten().find(is_headless), tables) {
        (Some(table), _) => with_headers(table, call),
        (None, [None, None]) => Vec::new(),
        (None, [Some(table), _]) if is_one_table => within_table(table, call),
        (None, [anchor, test]) => between_files(anchor, test, call),
    });
    calls
}
