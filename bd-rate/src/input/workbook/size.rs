//! The limits on a workbook's unpacked size. A small file can describe a huge table: through
//! compression, through one cell far from the others, or through a count of repeats.

use crate::input::entry::Failure;
use quick_xml::events::{BytesStart, Event};
use std::io::{BufRead, Read, Seek};
use zip::ZipArchive;
use zip::result::ZipResult;

pub const MOST_BYTES: u64 = 64 << 20;
pub const MOST_CELLS: u64 = 4_000_000;

pub fn too_large() -> Failure {
    Failure::Foreign(
        "unpacks to more than a workbook's limit of 64 MiB or of 4,000,000 cells, counted from A1 to the farthest cell; delete stray cells, or save the sheet as CSV".into(),
    )
}

/// The size of the rectangle from A1 that holds all cells seen so far, and the bytes in them.
#[derive(Default)]
pub struct Extent {
    rows: u64,
    columns: u64,
    bytes: u64,
    cells_of_earlier_sheets: u64,
}

impl Extent {
    /// Adds cells that end in this row and column, which count from 1.
    pub fn include(&mut self, row: u64, column: u64, bytes: u64) {
        (self.rows, self.columns) = (self.rows.max(row), self.columns.max(column));
        self.bytes = self.bytes.saturating_add(bytes);
    }

    fn cells(&self) -> u64 {
        self.rows.saturating_mul(self.columns).saturating_add(self.cells_of_earlier_sheets)
    }

    fn start_sheet(&mut self) {
        *self =
            Self { rows: 0, columns: 0, bytes: self.bytes, cells_of_earlier_sheets: self.cells() };
    }

    pub fn fits(&self) -> bool {
        self.cells() <= MOST_CELLS && self.bytes <= MOST_BYTES
    }
}

/// Whether an archive's parts are within the limit together. A damaged archive may state too small
/// a size, so each part is also unpacked and counted.
pub fn parts_fit(archive: &mut ZipArchive<impl Read + Seek>) -> ZipResult<bool> {
    let mut left = MOST_BYTES;
    for index in 0..archive.len() {
        let part = archive.by_index(index)?;
        if part.size() > left {
            return Ok(false);
        }
        let unpacked = std::io::copy(&mut part.take(left + 1), &mut std::io::sink())?;
        let Some(rest) = left.checked_sub(unpacked) else { return Ok(false) };
        left = rest;
    }
    Ok(true)
}

/// The count in an attribute, which is 1 where the attribute is absent.
fn count(element: &BytesStart, attribute: &str) -> u64 {
    let found = element.try_get_attribute(attribute).ok().flatten();
    found.and_then(|found| found.value.trim().parse().ok()).unwrap_or(1)
}

fn has_value(cell: &BytesStart) -> bool {
    let is_value = |key: &str| key.starts_with("office:") || key == "table:formula";
    cell.attributes().flatten().any(|attribute| is_value(attribute.key.0))
}

/// Whether the sheets in the `content.xml` of an .ods file are within the limits together, once
/// their repeated rows and cells are written out. `calamine` writes all of them out when it opens
/// the file, so this is checked before. LibreOffice pads sheets with empty repeats, which are free.
pub fn repeats_fit(content: impl BufRead) -> quick_xml::Result<bool> {
    let mut reader = quick_xml::Reader::from_reader(content);
    reader.config_mut().expand_empty_elements = true;
    let (mut extent, mut buffer) = (Extent::default(), Vec::new());
    let (mut row, mut column, mut row_repeats) = (0u64, 0u64, 1);
    // How often the cell that is being read will be copied; 0 for an empty cell.
    let mut copies = 0u64;
    while extent.fits() {
        buffer.clear();
        let bytes = match reader.read_event_into(&mut buffer)? {
            Event::Eof => return Ok(true),
            Event::Text(text) => text.len() as u64,
            Event::Start(element) => match element.name().0 {
                "table:table" => {
                    extent.start_sheet();
                    (row, copies) = (0, 0);
                    0
                }
                "table:table-row" => {
                    row_repeats = count(&element, "table:number-rows-repeated");
                    (row, column, copies) = (row.saturating_add(row_repeats), 0, 0);
                    0
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    let repeats = count(&element, "table:number-columns-repeated");
                    column = column.saturating_add(repeats);
                    copies =
                        if has_value(&element) { repeats.saturating_mul(row_repeats) } else { 0 };
                    element.len() as u64
                }
                "text:s" => count(&element, "text:c"),
                _ => 0,
            },
            _ => 0,
        };
        if copies > 0 {
            extent.include(row, column, bytes.saturating_mul(copies));
        }
    }
    Ok(false)
}
