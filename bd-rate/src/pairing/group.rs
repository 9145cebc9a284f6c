//! Groups one side's logs and rows into rate-distortion curves: by sequence, configuration and codec,
//! then by further columns such as a preset, and last by the file that they come from.

use super::mixture;
use super::name::Name;
use crate::curve::Curve;
use crate::fault;
use crate::figure::span;
use crate::input::{Entry, Label, LabelKind, Reading, Term};
use crate::names::{config_name, excerpt, partition};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// One curve, with all that is needed to find its counterpart on the other side.
pub struct Group {
    pub sequence: String,
    pub name: Name,
    /// Whether the sequence's name had to be guessed from a file's name, because the input does not
    /// state the sequence.
    pub guessed: bool,
    pub config: String,
    /// The curve's name is that of the codec, and is empty if the input names no codec.
    pub curve: Curve,
    /// The labels that have the same value in all rows of the curve.
    pub labels: Vec<Label>,
    /// The label columns that separate this curve from others with the same sequence, configuration
    /// and codec.
    pub split_by: Vec<String>,
    /// A short name of the curve's file, if only the file distinguishes it from another curve.
    pub file: Option<String>,
    pub remarks: Vec<String>,
    pub source: PathBuf,
    pub is_table: bool,
    /// For each point that comes from a table, that table and the line number of the row.
    rows: Vec<(Arc<Reading>, usize)>,
}

impl Group {
    /// Whether both curves have a point whose rate and quality are the same two cells of a table.
    pub fn shares_cells(&self, other: &Self) -> bool {
        let lines: HashSet<usize> = other.rows.iter().map(|row| row.1).collect();
        let tables = partition(&other.rows, |row| Arc::as_ptr(&row.0));
        self.rows.iter().filter(|(_, line)| lines.contains(line)).any(|(reading, line)| {
            let mut same = tables.iter().filter(|rows| rows[0].0.origin == reading.origin);
            same.any(|rows| rows.iter().any(|row| row.1 == *line))
        })
    }

    /// How a note refers to this curve: by its file, its sequence and the labels that separate it.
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

/// Whether the ranges of rate of any two parts overlap.
fn overlap(parts: &[Vec<&Entry>]) -> bool {
    let rates = |part: &Vec<&Entry>| {
        span(part.iter().filter_map(|entry| Some(entry.point.as_ref().ok()?.kbps)))
    };
    let mut spans: Vec<(f64, f64)> = parts.iter().map(rates).collect();
    spans.sort_by(|a, b| a.0.total_cmp(&b.0));
    spans.windows(2).any(|pair| pair[1].0 < pair[0].1)
}

/// Whether files or blocks of rows are separate curves, and not pieces of one curve. They count as
/// separate if two of them have at least three points each. They also do if two of them have at
/// least two points each, and the ranges of rate of some two overlap.
fn are_separate_curves(parts: &[Vec<&Entry>]) -> bool {
    let parts_with_at_least =
        |points: usize| parts.iter().filter(|part| part.len() >= points).count();
    parts_with_at_least(3) > 1 || parts_with_at_least(2) > 1 && overlap(parts)
}

/// The label column that divides these rows into several curves, if there is one. Text is preferred
/// to numbers, and then fewer curves to more. A column that differs in every row, such as a
/// bitstream's name, divides nothing. A column of numbers may be a measurement that repeats by chance,
/// so it must give curves of at least three points whose rates overlap.
fn splitting_column(entries: &[Entry]) -> Option<String> {
    let columns = partition(entries.iter().flat_map(|entry| &entry.labels), |label| &label.column);
    let splits = |labels: &Vec<&Label>| {
        let column = &labels[0].column;
        let parts =
            partition(entries, |entry| value_in(&entry.labels, column).map(str::to_lowercase));
        let is_text = Term::Identity.is(column) || labels.iter().any(|label| !label.is_number);
        let are_curves = match labels[0].kind {
            LabelKind::Remark => false,
            // A comment between two rows of one curve starts a section too, and must not cut the curve.
            LabelKind::Section => are_separate_curves(&parts),
            _ if is_text => parts.len() < entries.len(),
            _ => parts.iter().all(|part| part.len() >= 3) && overlap(&parts),
        };
        (parts.len() > 1 && are_curves).then(|| (!is_text, parts.len(), column.clone()))
    };
    columns.iter().filter_map(splits).min().map(|best| best.2)
}

/// The last components of each path, as few as make all the names different.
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

/// A file's name without the words of its sequence and configuration. `Dune_RA_fast` and
/// `Reef_RA_fast` both become `fast`, and so share one column of the report.
fn without_sequence(name: &str, sequence: &str) -> String {
    const GAPS: [char; 4] = ['_', '-', ' ', '/'];
    let is_shared = |word: &str| {
        config_name(word).is_some()
            || sequence.split(GAPS).any(|part| part.eq_ignore_ascii_case(word))
    };
    let pieces =
        name.split_inclusive(GAPS).filter(|piece| !is_shared(piece.trim_end_matches(GAPS)));
    pieces.collect::<String>().trim_end_matches(GAPS).to_owned()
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
    if are_separate_curves(&sources) {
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
    let name = Name::new(&sequence);
    let rows = entries.iter().filter(|entry| entry.is_row);
    let rows = rows.map(|entry| (entry.reading.clone(), entry.line)).collect();
    let mut curve = Curve { name: transform, ..Curve::default() };
    curve.faults.extend(mixture::fault(&entries));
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
        rows,
    }
}

pub fn groups(entries: Vec<Entry>, notes: &mut Vec<String>) -> Vec<Group> {
    let key = |entry: &Entry| {
        (Name::new(&entry.sequence), entry.config.clone(), entry.transform.to_lowercase())
    };
    // A log that stops early may not show its configuration, or even its sequence, and would form a
    // curve without points. Its fault goes to the one curve that it can belong to, or else into a note.
    let (failed, parts): (Vec<_>, Vec<_>) = partition(entries, key).into_iter().partition(|part| {
        part.iter().all(|entry| {
            entry.point.is_err()
                && entry.labels.is_empty()
                && (entry.config.is_empty() || entry.guessed)
        })
    });
    let mut groups = Vec::new();
    parts.into_iter().for_each(|part| split(part, &[], &mut groups));
    if groups.is_empty() {
        return failed.into_iter().map(|part| group(part, &[])).collect();
    }
    let mut unassigned = Vec::new();
    for Entry { sequence, guessed, transform, point, .. } in failed.into_iter().flatten() {
        let Err(fault) = point else { continue };
        let mut fitting = groups.iter_mut().filter(|group| {
            group.curve.name == transform && (guessed || group.sequence == sequence)
        });
        match (fitting.next(), fitting.next()) {
            (Some(only), None) => only.curve.faults.push(fault),
            _ => unassigned.push(fault),
        }
    }
    notes.extend(fault::by_reason(&unassigned));

    groups
}
