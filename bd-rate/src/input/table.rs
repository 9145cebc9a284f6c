//! Rate-distortion tables, with columns found by their headers.

use super::{Entry, Error, number};
use crate::comparison::Point;
use crate::names;
use csv::StringRecord;
use std::path::Path;

/// Titles and blank rows may stand above the header.
const ROWS_ABOVE_HEADER: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Column {
    Sequence,
    Config,
    Transform,
    Qp,
    Frames,
    Rate,
    Psnr(usize),
}

impl Column {
    fn of(header: &str) -> Option<Self> {
        let name = names::squeezed(header);
        let rate_words = ["bitrate", "rate", "kbps", "kbit", "mbps", "mbit"];
        Some(match name.trim_end_matches("db").trim_end_matches("in") {
            "sequence" | "sequencename" | "seq" | "video" | "videosequence" | "clip" => {
                Self::Sequence
            }
            "config" | "configuration" | "cfg" => Self::Config,
            "transform" | "set" | "codec" | "encoder" => Self::Transform,
            "qp" | "qpislice" => Self::Qp,
            "frames" | "totalframes" => Self::Frames,
            "ypsnr" | "psnry" | "psnr" | "y" => Self::Psnr(0),
            "upsnr" | "psnru" | "cbpsnr" | "psnrcb" | "u" => Self::Psnr(1),
            "vpsnr" | "psnrv" | "crpsnr" | "psnrcr" | "v" => Self::Psnr(2),
            "bps" => Self::Rate,
            other
                if rate_words.iter().any(|word| other.starts_with(word))
                    && !other.starts_with("ratecontrol") =>
            {
                Self::Rate
            }
            _ => return None,
        })
    }
}

/// Kilobits a second in one unit of the rate column.
fn rate_unit(header: &str) -> f64 {
    let name = names::squeezed(header).replace("bitrate", "");
    let has = |words: [&str; 2]| words.iter().any(|word| name.contains(word));
    match (has(["kb", "kilo"]), has(["mb", "mega"]), has(["bps", "bits"])) {
        (false, true, _) => 1000.0,
        (false, false, true) => 0.001,
        _ => 1.0,
    }
}

/// Each row with its line number. `csv` places a row before the blank lines that it skips.
fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = (usize, StringRecord)> {
    let mut builder = csv::ReaderBuilder::new();
    let reader = builder
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .trim(csv::Trim::All)
        .from_reader(text.as_bytes());
    reader.into_records().map_while(Result::ok).map(move |row| {
        let (line, byte) = row
            .position()
            .map_or((0, 0), |position| (position.line() as usize, position.byte() as usize));
        (line + text.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count(), row)
    })
}

fn is_header(row: &StringRecord) -> bool {
    [Column::Rate, Column::Psnr(0)]
        .iter()
        .all(|wanted| row.iter().any(|cell| Column::of(cell) == Some(*wanted)))
}

pub fn parse(file: &Path, text: &str, lossy: bool) -> Result<Vec<Entry>, Error> {
    let failed = |reason: String| Error(format!("{}: {reason}", file.display()));
    let header_of = |delimiter| {
        Some((
            delimiter,
            rows(text, delimiter).take(ROWS_ABOVE_HEADER).find(|(_, row)| is_header(row))?,
        ))
    };
    let Some((delimiter, (header_line, header))) = b";\t,|"
        .iter()
        .copied()
        .filter_map(header_of)
        .max_by_key(|(_, (_, header))| header.iter().filter_map(Column::of).count())
    else {
        return Ok(Vec::new());
    };
    let columns: Vec<Option<Column>> = header.iter().map(Column::of).collect();
    if let Some(at) =
        (0..columns.len()).find(|&at| columns[at].is_some() && columns[..at].contains(&columns[at]))
    {
        return Err(failed(format!(
            "line {header_line}: the column {:?} repeats an earlier one; keep one of them, and one codec a table",
            &header[at]
        )));
    }
    let body: Vec<_> =
        rows(text, delimiter).filter(|(line, row)| *line > header_line && *row != header).collect();
    if let Some((line, _)) = body.iter().find(|(_, row)| is_header(row)) {
        return Err(failed(format!(
            "line {line} starts a second table with other columns; save it as a file of its own"
        )));
    }
    let mut table = Table { columns, header, decimal: None };
    table.decimal = body
        .iter()
        .find_map(|(_, row)| table.cell(row, Column::Psnr(0))?.chars().find(|c| ".,".contains(*c)));

    // A merged cell holds its text in the first of its rows only.
    let mut labels = [""; 3];
    let mut entries = Vec::new();
    for (line, row) in &body {
        let is_rule = row.iter().all(|cell| cell.chars().all(|c| "-:=".contains(c)));
        // A spreadsheet's errors, such as #REF! and #N/A, are no comments.
        let is_remark = |cell: &str| {
            cell.starts_with('#') && !cell.ends_with(['!', 'A', '?'])
                || ["total", "average", "mean"].contains(&names::squeezed(cell).as_str())
        };
        if is_rule || row.iter().find(|cell| !cell.is_empty()).is_some_and(is_remark) {
            continue;
        }
        for (label, column) in
            labels.iter_mut().zip([Column::Sequence, Column::Config, Column::Transform])
        {
            *label = table.cell(row, column).unwrap_or(label);
        }
        if [Column::Qp, Column::Rate, Column::Psnr(0)]
            .iter()
            .all(|&column| table.cell(row, column).is_none())
        {
            continue;
        }
        if lossy && labels.iter().any(|label| label.contains('\u{fffd}')) {
            return Err(failed(format!(
                "line {line} has a name in an unknown code page; save the table as CSV UTF-8"
            )));
        }
        let [sequence, config, transform] = labels;
        entries.push(Entry {
            sequence: sequence.to_owned(),
            guessed: sequence.is_empty(),
            config: names::config_name(config).unwrap_or(config).to_owned(),
            transform: transform.to_owned(),
            point: table
                .point(row)
                .map_err(|reason| format!("{}, line {line}: {reason}", file.display())),
        });
    }
    Ok(entries)
}

struct Table {
    header: StringRecord,
    columns: Vec<Option<Column>>,
    decimal: Option<char>,
}

impl Table {
    fn index(&self, column: Column) -> Option<usize> {
        self.columns.iter().position(|known| *known == Some(column))
    }

    fn cell<'a>(&self, row: &'a StringRecord, column: Column) -> Option<&'a str> {
        row.get(self.index(column)?).filter(|cell| !cell.is_empty())
    }

    fn point(&self, row: &StringRecord) -> Result<Point, String> {
        if row.iter().skip(self.header.len()).any(|cell| !cell.is_empty()) {
            return Err(
                "it has more cells than the header; quote numbers that have a decimal comma".into(),
            );
        }
        let title = |column| self.index(column).map_or("", |at| &self.header[at]);
        let optional = |column| {
            let cell = self.cell(row, column).filter(|cell| {
                !["-", "n/a", "na", "nan", "null", "#n/a"].contains(&&*cell.to_ascii_lowercase())
            });
            cell.map(|cell| {
                number::parse(cell, self.decimal)
                    .map_err(|reason| format!("{} {cell:?} {reason}", title(column)))
            })
            .transpose()
        };
        let required = |column| {
            optional(column)?.ok_or_else(|| {
                format!("{} is missing; fill it in or remove the row", title(column))
            })
        };
        Ok(Point {
            qp: optional(Column::Qp)?,
            kbps: required(Column::Rate)? * rate_unit(title(Column::Rate)),
            psnr: [
                Some(required(Column::Psnr(0))?),
                optional(Column::Psnr(1))?,
                optional(Column::Psnr(2))?,
            ],
            frames: optional(Column::Frames)?.map(|frames| frames as u64),
            ..Point::default()
        })
    }
}
