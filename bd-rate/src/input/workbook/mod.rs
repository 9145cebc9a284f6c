//! Workbooks of Excel and LibreOffice. A sheet is read as the CSV table that it would be saved as.

mod size;

pub use size::{MOST_BYTES, too_large};

use super::cells::is_number;
use super::entry::Failure;
use crate::names::excerpt;
use calamine::{Data, Ods, Reader, SheetType, Sheets, Xls, XlsError, XlsOptions, Xlsx};
use std::collections::BTreeMap;
use std::io::Cursor;
use zip::ZipArchive;

const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
/// An .xls file is one of Microsoft's compound files, and so is any workbook with a password.
const COMPOUND_SIGNATURE: &[u8] = b"\xd0\xcf\x11\xe0";
/// A message lists this many sheets.
const LISTED_SHEETS: usize = 20;

/// The cells that are not empty, by their row and column from 0.
type Cells = BTreeMap<(u32, u32), Data>;

pub struct Workbook<'a>(Sheets<Cursor<&'a [u8]>>);

/// Whether a file starts as a workbook does. Other archives and documents start in the same way.
pub fn has_signature(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP_SIGNATURE) || bytes.starts_with(COMPOUND_SIGNATURE)
}

fn unreadable(cause: impl std::fmt::Display) -> Failure {
    Failure::Foreign(format!(
        "cannot be read as a workbook ({}); save it as .xlsx or .ods without a password, or save the sheet as CSV",
        excerpt(&cause.to_string())
    ))
}

fn is_blank(value: &Data) -> bool {
    *value == Data::Empty || matches!(value, Data::String(text) if text.is_empty())
}

impl<'a> Workbook<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self, Failure> {
        if bytes.starts_with(COMPOUND_SIGNATURE) {
            let mut options = XlsOptions::default();
            options.max_cells = size::MOST_CELLS as usize;
            return match Xls::new_with_options(Cursor::new(bytes), options) {
                Ok(xls) => Ok(Self(Sheets::Xls(xls))),
                Err(XlsError::CellLimitExceeded { .. }) => Err(too_large()),
                Err(error) => Err(unreadable(error)),
            };
        }
        let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
        let [is_ods, is_xlsx] =
            ["content.xml", "xl/workbook.xml"].map(|part| archive.index_for_name(part).is_some());
        if !is_ods && !is_xlsx {
            return Err(unreadable("it is another kind of archive"));
        }
        if !size::parts_fit(&mut archive).map_err(unreadable)? {
            return Err(too_large());
        }
        if is_xlsx {
            return Ok(Self(Sheets::Xlsx(Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?)));
        }
        let content = archive.by_name("content.xml").map_err(unreadable)?;
        if !size::repeats_fit(std::io::BufReader::new(content)).map_err(unreadable)? {
            return Err(too_large());
        }
        Ok(Self(Sheets::Ods(Ods::new(Cursor::new(bytes)).map_err(unreadable)?)))
    }

    /// The first `most` cells of a sheet that are not empty.
    fn cells(&mut self, sheet: &str, most: usize) -> Result<Cells, Failure> {
        let (mut cells, mut extent) = (Cells::new(), size::Extent::default());
        // Returns whether more cells are wanted.
        let mut add = |(row, column): (u32, u32), value: Data| {
            if !is_blank(&value) {
                let length = if let Data::String(text) = &value { text.len() } else { 0 };
                extent.include(u64::from(row) + 1, u64::from(column) + 1, length as u64);
                cells.insert((row, column), value);
            }
            if extent.fits() { Ok(cells.len() < most) } else { Err(too_large()) }
        };
        if let Sheets::Xlsx(xlsx) = &mut self.0 {
            // A range would allocate the whole rectangle up to the farthest cell, so they are streamed.
            let mut reader = xlsx.worksheet_cells_reader(sheet).map_err(unreadable)?;
            while let Some(cell) = reader.next_cell().map_err(unreadable)? {
                if !add(cell.get_position(), cell.get_value().clone().into())? {
                    break;
                }
            }
        } else {
            let range = self.0.worksheet_range(sheet).map_err(unreadable)?;
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, value) in range.used_cells() {
                if !add((top + row as u32, left + column as u32), value.clone())? {
                    break;
                }
            }
        }
        Ok(cells)
    }

    /// The names of the sheets that have a cell, hidden sheets included.
    pub fn filled_sheets(&mut self) -> Result<Vec<String>, Failure> {
        let mut filled = Vec::new();
        let sheets = self.0.sheets_metadata().to_vec();
        for sheet in sheets.into_iter().filter(|sheet| sheet.typ == SheetType::WorkSheet) {
            if !self.cells(&sheet.name, 1)?.is_empty() {
                filled.push(sheet.name);
            }
        }
        Ok(filled)
    }

    /// The name of the sheet that is `wanted`, or of the only one.
    pub fn choose(&mut self, wanted: Option<&str>) -> Result<String, Failure> {
        let sheets = self.filled_sheets()?;
        let listed = sheets.iter().take(LISTED_SHEETS).map(|name| format!("{:?}", excerpt(name)));
        let listed = listed.collect::<Vec<_>>().join(", ");
        match (wanted, &sheets[..]) {
            (_, []) => Err(Failure::Incomplete("is a workbook without any cell".into())),
            (None, [only]) => Ok(only.clone()),
            (None, _) => Err(Failure::Unusable(format!(
                "has the sheets {listed}, and each could hold the results"
            ))),
            (Some(wanted), _) => {
                let is_wanted =
                    |name: &&String| name.trim().to_lowercase() == wanted.trim().to_lowercase();
                sheets.iter().find(is_wanted).cloned().ok_or_else(|| {
                    Failure::Unusable(format!(
                        "has cells in the sheets {listed}, and in no sheet {:?}",
                        excerpt(wanted)
                    ))
                })
            }
        }
    }

    /// A sheet from its cell A1 on, so that lines and columns have the sheet's numbers.
    pub fn as_csv(&mut self, sheet: &str) -> Result<String, Failure> {
        let cells = self.cells(sheet, usize::MAX)?;
        let height = cells.keys().map(|&(row, _)| row + 1).max().unwrap_or(0);
        let width = cells.keys().map(|&(_, column)| column + 1).max().unwrap_or(0);
        let has_comma_numbers = cells.values().any(
            |value| matches!(value, Data::String(text) if text.contains(',') && is_number(text)),
        );
        let mut text = String::new();
        for row in 0..height {
            for column in 0..width {
                if let Some(value) = cells.get(&(row, column)) {
                    text += &field(value, has_comma_numbers);
                }
                text.push(if column + 1 < width { ',' } else { '\n' });
            }
        }
        Ok(text)
    }
}

/// A cell as a field of CSV. Beside text such as `38,5`, a decimal point would be taken for a
/// thousands mark, so 1.234 is then written as `1234e-3`.
fn field(value: &Data, has_comma_numbers: bool) -> String {
    let text = value.to_string();
    match (value, text.split_once('.')) {
        (Data::Float(_), Some((whole, fraction))) if has_comma_numbers => {
            format!("{whole}{fraction}e-{}", fraction.len())
        }
        _ => format!("\"{}\"", text.replace('"', "\"\"").replace(['\r', '\n'], " ")),
    }
}
