//! Groups one side's entries into curves, so that no two curves merge.

use super::name::Name;
use crate::curve::Curve;
use crate::fault;
use crate::figure::span;
use crate::input::{Entry, Label, LabelKind, Term, suggested_pattern};
use crate::names::{config_name, excerpt, partition};
use std::path::{Path, PathBuf};

pub struct Group {
    pub sequence: String,
    pub name: Name,
    pub guessed: bool,
    pub config: String,
    /// Its name is empty if the input gives none.
    pub curve: Curve,
    /// The labels that all its rows share.
    pub labels: Vec<Label>,
    /// The columns that split it from other rows of its sequence, configuration and codec.
    pub split_by: Vec<String>,
    /// What tells its file from the others that hold such a curve.
    pub file: Option<String>,
    pub remarks: Vec<String>,
    pub source: PathBuf,
    pub is_table: bool,
    /// The flag that would put its rows or logs together in another way.
    pub hint: Option<String>,
}

impl Group {
    /// Its file and its names, for a note.
    pub fn title(&self) -> String {
        let splitting = self.labels.iter().filter(|label| self.split_by.contains(&label.column));
        let names = [&self.sequence].into_iter().chain(splitting.map(|label| &label.value));
        let names: Vec<String> =
            names.filter(|name| !name.is_empty()).map(|name| excerpt(name)).collect();
        format!(
            "{}: {}",
            self.source.display(),
            if names.is_empty() { "its curve".into() } else { names.join(", ") }
        )
    }
}

pub fn value_in<'a>(labels: &'a [Label], column: &str) -> Option<&'a str> {
    labels.iter().find(|label| label.column == column).map(|label| label.value.as_str())
}

fn overlap(parts: &[Vec<&Entry>]) -> bool {
    let rates = |part: &Vec<&Entry>| {
        span(part.iter().filter_map(|entry| Some(entry.point.as_ref().ok()?.kbps)))
    };
    let mut spans: Vec<(f64, f64)> = parts.iter().map(rates).collect();
    spans.sort_by(|a, b| a.0.total_cmp(&b.0));
    spans.windows(2).any(|pair| pair[1].0 < pair[0].1)
}

/// Whether files or blocks of rows hold several curves, and not the pieces of one.
fn are_apart(parts: &[Vec<&Entry>]) -> bool {
    let holding = |points: usize| parts.iter().filter(|part| part.len() >= points).count();
    holding(3) > 1 || holding(2) > 1 && overlap(parts)
}

/// The column that splits these rows into the fewest curves. One whose every row differs, such as
/// a bitstream's name, splits nothing. A number must give whole curves that lie over each other.
fn splitting_column(entries: &[Entry]) -> Option<String> {
    let columns = partition(entries.iter().flat_map(|entry| &entry.labels), |label| &label.column);
    let splits = |labels: &Vec<&Label>| {
        let column = &labels[0].column;
        let parts =
            partition(entries, |entry| value_in(&entry.labels, column).map(str::to_lowercase));
        let is_text = Term::Identity.is(column) || labels.iter().any(|label| !label.is_number);
        let are_curves = match labels[0].kind {
            LabelKind::Remark => false,
            // A comment may also stand inside a curve.
            LabelKind::Section => are_apart(&parts),
            _ if is_text => parts.len() < entries.len(),
            _ => parts.iter().all(|part| part.len() >= 3) && overlap(&parts),
        };
        (parts.len() > 1 && are_curves).then(|| (!is_text, parts.len(), column.clone()))
    };
    columns.iter().filter_map(splits).min().map(|best| best.2)
}

/// The shortest end of each path that tells it from the others.
fn distinct_names(paths: &[&Path]) -> Vec<String> {
    let ends = |length: usize| -> Vec<String> {
        let end = |path: &&Path| {
            let is_table = path.is_file();
            let path = if is_table { path.with_extension("") } else { path.to_path_buf() };
            let parts: Vec<_> = path.iter().map(|part| part.to_string_lossy()).collect();
            parts[parts.len().saturating_sub(length)..].join("/")
        };
        paths.iter().map(end).collect()
    };
    let distinct =
        (1..8).map(ends).find(|names| partition(names, |name| *name).len() == names.len());
    distinct.unwrap_or_else(|| paths.iter().map(|path| path.display().to_string()).collect())
}

/// A file's name without the words of its sequence and configuration, so that the same setting
/// has the same name in each of them.
fn without_sequence(name: &str, sequence: &str) -> String {
    const GAPS: [char; 4] = ['_', '-', ' ', '/'];
    let is_shared = |word: &str| {
        config_name(word).is_some()
            || sequence.split(GAPS).any(|own| own.eq_ignore_ascii_case(word))
    };
    let pieces =
        name.split_inclusive(GAPS).filter(|piece| !is_shared(piece.trim_end_matches(GAPS)));
    pieces.collect::<String>().trim_end_matches(GAPS).to_owned()
}

/// The flag that would mend this curve, if it should have too few points or repeated ones.
fn hint(entries: &[Entry], split_by: &[String]) -> Option<String> {
    let first = &entries[0];
    if !first.is_row {
        return Some(format!(
            "if the logs' names mislead, as a job's number in them does, give --names '{}'",
            suggested_pattern(&first.reading.file)
        ));
    }
    let qp = |entry: &Entry| entry.point.as_ref().ok()?.qp.map(f64::to_bits);
    let has_repeats = |rows: Vec<&Entry>| {
        partition(rows.into_iter().filter_map(qp), |qp| *qp).iter().any(|alike| alike.len() > 1)
    };
    let parts_them = |label: &&Label| {
        let parts = partition(entries, |entry| value_in(&entry.labels, &label.column));
        parts.len() < entries.len() && !parts.into_iter().any(has_repeats)
    };
    let naming =
        has_repeats(entries.iter().collect()).then(|| first.labels.iter().find(parts_them));
    let naming = naming.flatten().map(|label| {
        format!(
            "if the column {} names the sequences, give --sequence {}",
            excerpt(&label.title),
            label.column
        )
    });
    naming.or(split_by.last().map(|column| {
        format!("the rows are divided by the column {column}, and --ignore {column} joins them")
    }))
}

fn split(entries: Vec<Entry>, split_by: &[String], groups: &mut Vec<Group>) {
    if let Some(column) = splitting_column(&entries) {
        let split_by = [split_by, std::slice::from_ref(&column)].concat();
        let parts =
            partition(entries, |entry| value_in(&entry.labels, &column).map(str::to_lowercase));
        return parts.into_iter().for_each(|part| split(part, &split_by, groups));
    }
    let sources = partition(&entries, |entry| &entry.source);
    let files =
        distinct_names(&sources.iter().map(|part| part[0].source.as_path()).collect::<Vec<_>>());
    if are_apart(&sources) {
        let shorter: Vec<String> =
            files.iter().map(|file| without_sequence(file, &entries[0].sequence)).collect();
        let files =
            if partition(&shorter, |name| *name).len() == files.len() { shorter } else { files };
        let parts = partition(entries, |entry| entry.source.clone());
        groups.extend(parts.into_iter().zip(files).map(|(part, file)| Group {
            file: Some(file).filter(|file| !file.is_empty()),
            ..group(part, split_by)
        }));
    } else {
        let joined = (sources.len() > 1 && sources.iter().any(|part| part.len() > 1))
            .then(|| format!("one curve joins the points of {}", fault::first_few(&files, ", ")));
        groups.push(Group { remarks: joined.into_iter().collect(), ..group(entries, split_by) });
    }
}

fn group(entries: Vec<Entry>, split_by: &[String]) -> Group {
    let Entry { sequence, guessed, config, transform, mut labels, source, is_row, .. } =
        entries[0].clone();
    labels.retain(|label| {
        entries.iter().all(|entry| {
            value_in(&entry.labels, &label.column)
                .is_some_and(|value| value.to_lowercase() == label.value.to_lowercase())
        })
    });
    let (name, hint) = (Name::new(&sequence), hint(&entries, split_by));
    let mut curve = Curve { name: transform, ..Curve::default() };
    for entry in entries {
        match entry.point {
            Ok(mut point) => {
                point.setup.size = point.setup.size.or(name.size);
                curve.points.push(point);
            }
            Err(fault) => curve.faults.push(fault),
        }
    }
    Group {
        sequence,
        name,
        guessed,
        config,
        curve,
        labels,
        split_by: split_by.to_vec(),
        file: None,
        remarks: Vec::new(),
        source,
        is_table: is_row,
        hint,
    }
}

pub fn groups(entries: Vec<Entry>, notes: &mut Vec<String>) -> Vec<Group> {
    let key = |entry: &Entry| {
        (Name::new(&entry.sequence), entry.config.clone(), entry.transform.to_lowercase())
    };
    // A log that stops early may not show its configuration, or even its sequence.
    let (strays, parts): (Vec<_>, Vec<_>) = partition(entries, key).into_iter().partition(|part| {
        part.iter().all(|entry| {
            entry.point.is_err()
                && entry.labels.is_empty()
                && (entry.config.is_empty() || entry.guessed)
        })
    });
    let mut groups = Vec::new();
    parts.into_iter().for_each(|part| split(part, &[], &mut groups));
    if groups.is_empty() {
        return strays.into_iter().map(|part| group(part, &[])).collect();
    }
    let mut unowned = Vec::new();
    for Entry { sequence, guessed, transform, point, .. } in strays.into_iter().flatten() {
        let Err(fault) = point else { continue };
        let mut owners = groups.iter_mut().filter(|group| {
            group.curve.name == transform && (guessed || group.sequence == sequence)
        });
        match (owners.next(), owners.next()) {
            (Some(owner), None) => owner.curve.faults.push(fault),
            _ => unowned.push(fault),
        }
    }
    notes.extend(fault::by_reason(&unowned));

    groups
}
