//! Rate-distortion tables, with columns found by their headers.

use super::column::{self, FRAMES, NAMING, QP};
use super::entry::{Columns, Entry, Failure, Label, LabelKind};
use super::file_name::{FileName, without_control};
use super::header::Layout;
use super::{number, x265};
use crate::curve::{Point, Setup};
use crate::fault::Fault;
use crate::names::{config_name, excerpt, squeezed};
use std::path::Path;

/// A row's line number and cells.
pub type Row = (usize, Vec<String>);

/// Names of rows that sum others up. Under any other name, their numbers give them away.
const TOTALS: [&str; 3] = ["total", "average", "mean"];

pub struct Table<'a> {
    header: Vec<&'a str>,
    layout: Layout,
    qp: Option<usize>,
    frames: Option<usize>,
    decimal: Option<char>,
}

fn is_empty_cell(cell: &str) -> bool {
    ["", "-", "n/a", "na", "nan", "null", "#n/a"].contains(&&*cell.to_ascii_lowercase())
}

pub fn is_rule(row: &[String]) -> bool {
    row.iter().all(|cell| cell.chars().all(|c| "-:=".contains(c)))
}

fn first_cell(row: &[String]) -> Option<(usize, &String)> {
    row.iter().enumerate().find(|(_, cell)| !cell.is_empty())
}

/// A spreadsheet's errors, such as #REF! and #N/A, are no comments.
fn is_error(cell: &str) -> bool {
    cell.starts_with('#')
        && !cell.contains(' ')
        && (cell.ends_with(['!', '?']) || cell.eq_ignore_ascii_case("#n/a"))
}

pub fn is_total(row: &[String]) -> bool {
    first_cell(row).is_some_and(|(_, cell)| TOTALS.contains(&&*squeezed(cell)))
}

pub fn is_comment(row: &[String]) -> bool {
    first_cell(row).is_some_and(|(_, cell)| cell.starts_with('#') && !is_error(cell))
}

/// The text of a comment, or of a row with one cell of words.
pub fn title(row: &[String]) -> Option<String> {
    let cells: Vec<&str> = row.iter().map(String::as_str).filter(|cell| !cell.is_empty()).collect();
    let is_title = matches!(cells[..], [only] if !is_error(only) && !is_empty_cell(only) && number::parse(only, None).is_err());
    (is_title && !is_rule(row) || is_comment(row))
        .then(|| cells.join(", ").trim_matches(['#', ' ', ':', '=', '-']).to_owned())
}

/// The entries of a table with one rate column. An empty header hides its column. `first_title`
/// stands above the header.
pub fn entries(
    file: &Path,
    header: &[String],
    body: &[Row],
    first_title: Option<&str>,
    columns: &Columns,
) -> Result<Vec<Entry>, Failure> {
    let is_ignored = |title: &&String| columns.ignored.contains(&squeezed(title));
    let ignored: Vec<String> =
        header.iter().filter(is_ignored).map(|title| squeezed(title)).collect();
    let header: Vec<&str> =
        header.iter().map(|title| if is_ignored(&title) { "" } else { title }).collect();
    let layout = Layout::of(&header, columns)?;
    let data = body.iter().filter(|(_, row)| title(row).is_none());
    let qualities = data.filter_map(|(_, row)| row.get(layout.quality[0]?));
    let decimal = qualities.into_iter().find_map(|cell| cell.chars().find(|c| ".,".contains(*c)));
    let [qp, frames] = [QP, FRAMES].map(|names| column::find(&header, names));
    let named = NAMING.map(|names| column::find(&header, names));
    let measured: Vec<usize> =
        [Some(layout.rate), qp, frames].into_iter().chain(layout.quality).flatten().collect();
    let others: Vec<(usize, LabelKind)> = (0..header.len())
        .filter(|at| {
            !squeezed(header[*at]).is_empty()
                && !named.contains(&Some(*at))
                && !measured.contains(at)
        })
        .filter_map(|at| Some((at, column::label_kind(header[at])?)))
        .collect();
    let table = Table { header, layout, qp, frames, decimal };
    let table_name =
        FileName::read(&file.file_stem().unwrap_or_default().to_string_lossy(), false).sequence;
    let is_x265 = x265::is_header(&table.header);

    // A merged cell holds its text in the first of its rows only.
    let mut filled = vec![""; table.header.len()];
    let (mut section, mut total_in) = (first_title.unwrap_or_default().to_owned(), None);
    let (mut entries, mut sections) = (Vec::new(), Vec::new());
    for (line, row) in body.iter().filter(|(_, row)| !is_rule(row)) {
        let Some((first, _)) = first_cell(row) else { continue };
        let title = title(row);
        if !is_comment(row) {
            total_in = match total_in {
                _ if is_total(row) => Some(first),
                Some(column) if first > column => total_in,
                _ => None,
            };
            if total_in.is_some() {
                continue;
            }
            filled
                .iter_mut()
                .zip(row)
                .filter(|(_, cell)| !cell.is_empty())
                .for_each(|(known, cell)| *known = cell);
        }
        if let Some(title) = title {
            section = title;
            continue;
        }
        if measured.iter().all(|&at| row.get(at).is_none_or(String::is_empty)) {
            continue;
        }
        let [sequence, config, transform] = named.map(|at| at.map_or("", |at| filled[at]));
        let label = |&(at, kind): &(usize, LabelKind)| {
            let cell = if kind == LabelKind::Remark {
                row.get(at).map_or("", |cell| cell)
            } else {
                filled[at]
            };
            let number = number::parse(cell.trim_end_matches('%'), table.decimal).ok();
            let value = number.map_or_else(|| without_control(cell), |number| number.to_string());
            Label {
                is_number: is_empty_cell(cell) || number.is_some(),
                ..Label::new(table.header[at], &value, kind)
            }
        };
        let point = table
            .point(row)
            .map_err(|reason| Fault { place: format!("{}, line {line}:", file.display()), reason });
        let of_section = config_name(&section).filter(|_| named[1].is_none());
        let mut entry = Entry {
            sequence: without_control(sequence),
            guessed: sequence.is_empty(),
            config: config_name(config).or(of_section).unwrap_or(config).to_owned(),
            transform: transform.to_owned(),
            labels: others.iter().map(label).collect(),
            table_name: if sequence.is_empty() { table_name.clone() } else { String::new() },
            is_row: true,
            ignored: ignored.clone(),
            ..Entry::new(file.to_owned(), point)
        };
        if is_x265 {
            x265::describe(&mut entry, &table.header, row);
        }
        if [&entry.sequence, &entry.config, &entry.transform]
            .iter()
            .any(|name| name.contains('\u{fffd}'))
        {
            return Err(Failure::Unusable(format!(
                "has a name in an unknown code page in line {line}; save the table as CSV UTF-8"
            )));
        }
        entries.push(entry);
        sections.push(section.clone());
    }
    if sections.iter().any(|section| *section != sections[0]) {
        for (entry, section) in entries.iter_mut().zip(sections) {
            entry.labels.push(Label::new("section", &section, LabelKind::Section));
        }
    }
    Ok(entries)
}

impl Table<'_> {
    fn point(&self, row: &[String]) -> Result<Point, String> {
        if row.iter().skip(self.header.len()).any(|cell| !cell.is_empty()) {
            return Err(
                "it has more cells than the header; quote numbers that have a decimal comma".into(),
            );
        }
        let optional = |at: Option<usize>| {
            let cell = at.and_then(|at| {
                Some((self.header[at], row.get(at).filter(|cell| !is_empty_cell(cell))?))
            });
            cell.map(|(title, cell)| {
                number::parse(cell, self.decimal)
                    .map_err(|reason| format!("{} {:?} {reason}", excerpt(title), excerpt(cell)))
            })
            .transpose()
        };
        let required = |at: Option<usize>| {
            optional(at)?.ok_or_else(|| {
                format!(
                    "{} is missing; fill it in or remove the row",
                    at.map_or("", |at| self.header[at])
                )
            })
        };
        let Layout { rate, factor, ref unit, quality, planes } = self.layout;
        Ok(Point {
            qp: optional(self.qp)?,
            kbps: required(Some(rate))? * factor,
            psnr: [Some(required(quality[0])?), optional(quality[1])?, optional(quality[2])?],
            frames: optional(self.frames)?.map(|frames| frames as u64),
            setup: Setup { rate_unit: unit.clone(), planes, ..Setup::default() },
            ..Point::default()
        })
    }
}
