//! Rate-distortion tables, with columns found by their headers.

use super::entry::{Columns, Entry, Failure, Label, LabelKind};
use super::file_name::{Bare, FileName, without_control};
use super::header::{Layout, kbps_in_word};
use super::reading::{Origin, Reading, Role};
use super::vocabulary::Term;
use super::{number, x265};
use crate::curve::{Point, Setup};
use crate::fault::Fault;
use crate::names::{config_name, excerpt, find_column, squeezed};
use std::{path::Path, sync::Arc};

/// A row's line number and cells.
pub type NumberedRow = (usize, Vec<String>);

/// The cells of a table with one rate column.
pub struct HeadedRows<'a> {
    /// An empty header hides its column.
    pub header: &'a [String],
    /// How many columns, from the first, may have a meaning by their header. The rest are labels.
    pub with_meaning: usize,
    pub body: &'a [NumberedRow],
    /// The title above the header.
    pub title: Option<&'a str>,
}

struct Table<'a> {
    header: Vec<&'a str>,
    layout: Layout,
    qp: Option<usize>,
    frames: Option<usize>,
    decimal: Option<char>,
    is_in_workbook: bool,
}

pub fn is_empty_cell(cell: &str) -> bool {
    ["", "-", "n/a", "na", "nan", "null", "#n/a"].contains(&&*cell.to_ascii_lowercase())
}

pub fn is_rule(row: &[String]) -> bool {
    row.iter().all(|cell| cell.chars().all(|c| "-:=".contains(c)))
}

fn first_cell(row: &[String]) -> Option<(usize, &String)> {
    row.iter().enumerate().find(|(_, cell)| !cell.is_empty())
}

/// A spreadsheet's errors, such as #REF! and #N/A, are no comments.
pub fn is_error(cell: &str) -> bool {
    cell.starts_with('#')
        && !cell.contains(' ')
        && (cell.ends_with(['!', '?']) || cell.eq_ignore_ascii_case("#n/a"))
}

pub fn is_total(row: &[String]) -> bool {
    first_cell(row).is_some_and(|(_, cell)| Term::Total.is(cell))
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

/// The columns that have the same header as the column `at`, which is one of them.
fn copies(headers: &[&str], at: usize) -> Vec<usize> {
    let title = squeezed(headers[at]);
    (0..headers.len()).filter(|&other| squeezed(headers[other]) == title).collect()
}

/// The column with this meaning. Where tables stand side by side and each has such a column, it is
/// the one in the table of the rate column.
fn beside_rate(term: Term, headers: &[&str], rate: usize) -> Option<usize> {
    let (alike, rates) = (copies(headers, term.find(headers)?), copies(headers, rate));
    if alike.len() == rates.len() {
        return Some(alike[rates.iter().position(|&at| at == rate)?]);
    }
    alike.iter().rfind(|&&at| at < rate).or(alike.first()).copied()
}

/// Whether the user asks to ignore each column.
fn ignored(header: &[String], columns: &Columns) -> Vec<bool> {
    let found: Vec<usize> =
        columns.ignored.iter().filter_map(|name| find_column(header, name)).collect();
    (0..header.len())
        .map(|at| found.contains(&at) || columns.ignored.contains(&squeezed(&header[at])))
        .collect()
}

/// Each column's role; none for a hidden one. `meaningful` lacks the headers of ignored columns.
fn roles(
    headed: &HeadedRows,
    meaningful: &[&str],
    layout: &Layout,
    columns: &Columns,
) -> Result<Vec<Option<Role>>, Failure> {
    let chosen = columns.sequence.as_ref().and_then(|name| find_column(headed.header, name));
    if let Some((at, role)) = chosen.and_then(|at| Some((at, layout.role(at)?))) {
        return Err(Failure::Unusable(format!(
            "has {} in the column {:?}, which --sequence names; give another column",
            role.description(),
            excerpt(&headed.header[at])
        )));
    }
    let find = |term| beside_rate(term, meaningful, layout.rate);
    let known = [
        (chosen, Role::ChosenSequence),
        (find(Term::Sequence).filter(|_| chosen.is_none()), Role::Sequence),
        (find(Term::Config), Role::Config),
        (find(Term::Codec), Role::Codec),
        (find(Term::Qp), Role::Qp),
        (find(Term::Frames), Role::Frames),
    ];
    let is_ignored = ignored(headed.header, columns);
    // The user chose one of the tables that stand side by side, so the others' names do not count.
    let of_other_tables: Vec<usize> = known
        .iter()
        .filter(|_| columns.rate.is_some())
        .filter_map(|(column, _)| column.filter(|&at| at < meaningful.len()))
        .flat_map(|at| copies(meaningful, at))
        .collect();
    let role = |(at, title): (usize, &String)| {
        let named = known.iter().find(|(column, _)| *column == Some(at)).map(|(_, role)| *role);
        let named = named.or(of_other_tables.contains(&at).then_some(Role::Unused));
        let ignored = is_ignored[at].then_some(Role::Ignored);
        (!title.is_empty())
            .then(|| ignored.or(layout.role(at)).or(named).unwrap_or_else(|| Role::of_other(title)))
    };
    Ok(headed.header.iter().enumerate().map(role).collect())
}

/// The rows with data or with a title, and the lines of those that a label calls a total. The rows
/// that are indented under such a label belong to it.
fn without_totals(body: &[NumberedRow], qp: Option<usize>) -> (Vec<&NumberedRow>, Vec<usize>) {
    let (mut rows, mut totals, mut total_in) = (Vec::new(), Vec::new(), None);
    for whole @ (line, row) in body.iter().filter(|(_, row)| !is_rule(row)) {
        let Some((first, _)) = first_cell(row) else { continue };
        if !is_comment(row) {
            total_in = match total_in {
                _ if is_total(row) => Some(first),
                Some(column) if first > column => total_in,
                _ => None,
            };
            if total_in.is_some()
                || qp.and_then(|at| row.get(at)).is_some_and(|cell| Term::Total.is(cell))
            {
                totals.push(*line);
                continue;
            }
        }
        rows.push(whole);
    }
    (rows, totals)
}

/// Refuses a row that gives the rate another unit than its header does. It could not be joined to
/// the header, and the rows below it would be read in the wrong unit.
fn check_unit_rows(body: &[NumberedRow], layout: &Layout) -> Result<(), Failure> {
    for (line, row) in body.iter().filter(|(_, row)| !is_comment(row)) {
        let Some(cell) = row.get(if row.len() == 1 { 0 } else { layout.rate }) else { continue };
        if !cell.contains(char::is_numeric)
            && kbps_in_word(cell).is_some_and(|factor| factor != layout.factor)
        {
            return Err(Failure::Unusable(format!(
                "states a unit of rate in line {line} ({}) that its header does not; move the unit into the rate's header",
                excerpt(cell)
            )));
        }
    }
    Ok(())
}

pub fn entries(file: &Path, headed: HeadedRows, columns: &Columns) -> Result<Vec<Entry>, Failure> {
    let titles = headed.header.iter().zip(ignored(headed.header, columns));
    let header: Vec<&str> =
        titles.map(|(title, is_ignored)| if is_ignored { "" } else { title.as_str() }).collect();
    let layout = Layout::of(&header[..headed.with_meaning], columns)?;
    check_unit_rows(headed.body, &layout)?;
    let roles = roles(&headed, &header[..headed.with_meaning], &layout, columns)?;
    let column = |role: Role| roles.iter().position(|found| *found == Some(role));
    let [qp, frames] = [Role::Qp, Role::Frames].map(column);
    let named = [
        column(Role::ChosenSequence).or(column(Role::Sequence)),
        column(Role::Config),
        column(Role::Codec),
    ];
    let (body, totals) = without_totals(headed.body, qp);
    let data = headed.body.iter().filter(|(_, row)| title(row).is_none());
    let qualities = data.filter_map(|(_, row)| row.get(layout.quality[0]?));
    let decimal = qualities.into_iter().find_map(|cell| cell.chars().find(|c| ".,".contains(*c)));
    let measured: Vec<usize> =
        [Some(layout.rate), qp, frames].into_iter().chain(layout.quality).flatten().collect();
    let as_label =
        |at: usize| if let Some(Role::Label(kind)) = roles[at] { Some((at, kind)) } else { None };
    let others: Vec<(usize, LabelKind)> = (0..header.len()).filter_map(as_label).collect();
    let shown = headed
        .header
        .iter()
        .zip(&roles)
        .filter_map(|(title, role)| Some((title.clone(), (*role)?)));
    let origin = Origin {
        file: file.canonicalize().unwrap_or_else(|_| file.to_owned()),
        sheet: columns.sheet.clone(),
        rate: layout.rate,
        quality: layout.quality[0],
    };
    let reading = Arc::new(Reading {
        totals,
        indices: (0..roles.len()).filter(|&at| roles[at].is_some()).collect(),
        origin: Some(origin),
        rate_factor: layout.factor,
        ..Reading::of(file, shown.collect())
    });
    let table =
        Table { header, layout, qp, frames, decimal, is_in_workbook: columns.sheet.is_some() };
    let table_name =
        FileName::read(&file.file_stem().unwrap_or_default().to_string_lossy(), Bare::Never)
            .sequence;
    let is_x265 = x265::is_header(&table.header);

    // A merged cell holds its text in the first of its rows only.
    let mut filled = vec![""; table.header.len()];
    let mut section = headed.title.unwrap_or_default().to_owned();
    let (mut entries, mut sections) = (Vec::new(), Vec::new());
    for (line, row) in body {
        let title = title(row);
        if !is_comment(row) {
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
            sequence_cell: sequence.to_owned(),
            config: config_name(config).or(of_section).unwrap_or(config).to_owned(),
            transform: transform.to_owned(),
            labels: others.iter().map(label).collect(),
            table_name: if sequence.is_empty() { table_name.clone() } else { String::new() },
            is_row: true,
            line: *line,
            ..Entry::new(file.to_owned(), reading.clone(), point)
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
                // A script that writes a workbook stores formulas without their values.
                let recalculate = if self.is_in_workbook {
                    ", or, if it is a formula, recalculate and save the workbook"
                } else {
                    ""
                };
                format!(
                    "{} is missing; fill it in or remove the row{recalculate}",
                    at.map_or("", |at| self.header[at])
                )
            })
        };
        let Layout { rate, factor, ref unit, quality, metric, planes } = self.layout;
        Ok(Point {
            qp: optional(self.qp)?,
            kbps: required(Some(rate))? * factor,
            psnr: [Some(required(quality[0])?), optional(quality[1])?, optional(quality[2])?],
            frames: optional(self.frames)?.map(|frames| frames as u64),
            setup: Setup { rate_unit: unit.clone(), metric, planes, ..Setup::default() },
            ..Point::default()
        })
    }
}
