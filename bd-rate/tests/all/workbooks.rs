//! A workbook's sheet gives what its CSV table gives. The workbooks are written here, by hand.

use serde_json::Value;
use sklt_bd_rate::internal::{Choices, Columns};
use sklt_bd_rate::{Format, Method, Report};
use std::io::{Cursor, Write};

const ANCHOR: &str = "Results;;;\n;;;\n;Clip;kbps;PSNR\n;Fjord, \"wide\";95.125;31.25\n;;210.5;34.125\n;;455.25;36.875\n;;1020.75;39.5";
const TEST: &str =
    "Clip;kbps;PSNR\nFjord, \"wide\";90.375;31.375\n;196.25;34.125\n;431.5;36.75\n;949.125;39.625";
/// This comes from the Python package `bjontegaard`, with its method `cubic`.
const BD_RATE: f64 = -5.524924434;

/// A sheet's name, and its rows as lines of cells between semicolons.
type Sheet<'a> = (&'a str, &'a str);
type Writer = fn(&[Sheet]) -> Vec<u8>;

const WRITERS: [(&str, Writer); 4] = [("xlsx", xlsx), ("xlsm", xlsx), ("ods", ods), ("xls", xls)];

/// The row, the column and the text of each cell that is not empty.
fn cells(rows: &str) -> Vec<(usize, usize, &str)> {
    let mut cells = Vec::new();
    for (row, line) in rows.lines().enumerate() {
        cells.extend(line.split(';').enumerate().map(|(column, text)| (row, column, text)));
    }
    cells.retain(|cell| !cell.2.is_empty());
    cells
}

fn zipped(parts: &[(String, String)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in parts {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// `more` is the XML of further rows of each sheet.
fn xlsx_with(sheets: &[Sheet], more: &str) -> Vec<u8> {
    let relation = |id: usize, kind: &str, target: &str| {
        format!(
            r#"<Relationship Id="r{id}" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}" Target="{target}"/>"#
        )
    };
    let (mut parts, mut names, mut relations) = (Vec::new(), String::new(), String::new());
    for (id, (name, rows)) in sheets.iter().enumerate() {
        let mut data = String::new();
        for row in cells(rows).chunk_by(|a, b| a.0 == b.0) {
            data += &format!(r#"<row r="{}">"#, row[0].0 + 1);
            for &(row, column, text) in row {
                let place = format!("{}{}", char::from(b'A' + column as u8), row + 1);
                data += &match text.parse::<f64>() {
                    Ok(_) => format!(r#"<c r="{place}"><f>{text}+0</f><v>{text}</v></c>"#),
                    Err(_) => format!(r#"<c r="{place}" t="inlineStr"><is><t>{text}</t></is></c>"#),
                };
            }
            data += "</row>";
        }
        let sheet = format!("<worksheet><sheetData>{data}{more}</sheetData></worksheet>");
        parts.push((format!("xl/{id}.xml"), sheet));
        names += &format!(r#"<sheet name="{name}" r:id="r{id}"/>"#);
        relations += &relation(id, "worksheet", &format!("{id}.xml"));
    }
    let list = |relations: &str| format!("<Relationships>{relations}</Relationships>");
    parts.push(("_rels/.rels".into(), list(&relation(0, "officeDocument", "xl/workbook.xml"))));
    parts.push(("xl/_rels/workbook.xml.rels".into(), list(&relations)));
    parts
        .push(("xl/workbook.xml".into(), format!("<workbook><sheets>{names}</sheets></workbook>")));
    zipped(&parts)
}

fn xlsx(sheets: &[Sheet]) -> Vec<u8> {
    xlsx_with(sheets, "")
}

fn ods_row(row_repeats: u32, cell_repeats: u32, text: &str) -> String {
    format!(
        r#"<table:table-row table:number-rows-repeated="{row_repeats}">{}</table:table-row>"#,
        ods_cell(cell_repeats, text)
    )
}

fn ods_cell(repeats: u32, text: &str) -> String {
    let start = format!(r#"<table:table-cell table:number-columns-repeated="{repeats}""#);
    match text.parse::<f64>() {
        _ if text.is_empty() => format!("{start}/>"),
        Ok(_) => format!(r#"{start} office:value-type="float" office:value="{text}"/>"#),
        Err(_) => {
            format!(
                r#"{start} office:value-type="string"><text:p>{text}</text:p></table:table-cell>"#
            )
        }
    }
}

/// `more` is the XML of further rows of each sheet.
fn ods_with(sheets: &[Sheet], more: &str) -> Vec<u8> {
    let mut tables = String::new();
    for (name, rows) in sheets {
        tables += &format!(r#"<table:table table:name="{name}">"#);
        for line in rows.lines() {
            let cells: String = line.split(';').map(|text| ods_cell(1, text)).collect();
            tables += &format!("<table:table-row>{cells}{}</table:table-row>", ods_cell(16000, ""));
        }
        tables += &format!("{more}</table:table>");
    }
    zipped(&[
        ("mimetype".into(), "application/vnd.oasis.opendocument.spreadsheet".into()),
        ("META-INF/manifest.xml".into(), "<manifest:manifest></manifest:manifest>".into()),
        ("content.xml".into(), format!("<office:spreadsheet>{tables}</office:spreadsheet>")),
    ])
}

/// LibreOffice fills a sheet up to its last row and column with empty cells.
fn ods(sheets: &[Sheet]) -> Vec<u8> {
    ods_with(sheets, &ods_row(1_048_000, 16384, ""))
}

/// The records are those of BIFF8, as [MS-XLS] describes them.
fn xls(sheets: &[Sheet]) -> Vec<u8> {
    let word = |value: usize| (value as u16).to_le_bytes().to_vec();
    let record = |kind: usize, data: Vec<u8>| [word(kind), word(data.len()), data].concat();
    let begin = |kind: usize| record(0x809, [word(0x600), word(kind), vec![0; 12]].concat());
    let end = record(0x0a, Vec::new());
    let bound_sheet = |offset: usize, name: &str| {
        let start = (offset as u32).to_le_bytes().to_vec();
        record(0x85, [start, vec![0, 0, name.len() as u8, 0], name.into()].concat())
    };
    let directory: usize = sheets.iter().map(|(name, _)| bound_sheet(0, name).len()).sum();
    let (mut globals, mut contents) = (begin(0x05), Vec::<u8>::new());
    let first_offset = globals.len() + directory + end.len();
    for (name, rows) in sheets {
        globals.extend(bound_sheet(first_offset + contents.len(), name));
        contents.extend(begin(0x10));
        for (row, column, text) in cells(rows) {
            let place = [word(row), word(column), word(0)].concat();
            contents.extend(match text.parse::<f64>() {
                Ok(number) => record(0x203, [place, number.to_le_bytes().to_vec()].concat()),
                Err(_) => record(0x204, [place, word(text.len()), vec![0], text.into()].concat()),
            });
        }
        contents.extend(&end);
    }
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    let mut stream = file.create_stream("Workbook").unwrap();
    stream.write_all(&[globals, end, contents].concat()).unwrap();
    stream.flush().unwrap();
    drop(stream);
    file.into_inner().into_inner()
}

/// Without `test`, the anchor's workbook is on both sides.
fn compare(
    ending: &str,
    anchor: &[u8],
    test: Option<&[u8]>,
    choices: &Choices,
) -> Result<Value, String> {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, bytes: &[u8]| {
        let path = folder.path().join(format!("{name}.{ending}"));
        std::fs::write(&path, bytes).unwrap();
        [path]
    };
    let anchor = write("anchor", anchor);
    let test = test.map_or(anchor.clone(), |bytes| write("test", bytes));
    let report = Report::from_choices(&anchor, &test, Method::Cubic, choices)
        .map_err(|error| error.to_string())?;
    Ok(serde_json::from_str(&report.render(Format::Json)).unwrap())
}

#[track_caller]
fn has_the_figure(report: &Value) {
    let result = &report["results"][0];
    assert_eq!(result["sequence"], "Fjord, \"wide\"");
    let rate = result["bd_rate"]["y"].as_f64();
    assert!(rate.is_some_and(|rate| (rate - BD_RATE).abs() < 1e-6), "{report:#}");
}

#[test]
fn the_only_sheet_with_cells_is_read_in_each_format() {
    // Text that was pasted from a German program stands beside true numbers.
    let pasted = TEST.replace("31.375", "31,375").replace("34.125", "34,125");
    for (ending, write) in WRITERS {
        let anchor = write(&[("Empty", ""), ("Data", ANCHOR)]);
        let against = |rows: &str| {
            let test = write(&[("Sheet1", rows)]);
            compare(ending, &anchor, Some(&test[..]), &Choices::default()).unwrap()
        };
        has_the_figure(&against(TEST));
        has_the_figure(&against(&pasted));
        let failed = against(&ANCHOR.replace("455.25", "crashed")).to_string();
        assert!(failed.contains("line 6: kbps"), "{failed}");
    }
}

#[test]
fn several_sheets_need_a_choice_and_the_suggested_one_is_right() {
    let sheets = |anchor: &str, test: Option<&str>| Choices {
        columns: Columns { sheet: Some(anchor.into()), ..Columns::default() },
        test_sheet: test.map(String::from),
        ..Choices::default()
    };
    for (ending, write) in WRITERS {
        let book = write(&[("Notes", "Read me"), ("Test run", TEST), ("Reference", ANCHOR)]);
        let refusal = |choices: Choices| compare(ending, &book, None, &choices).unwrap_err();
        let message = refusal(Choices::default());
        assert!(
            message.matches("were tried").count() == 1
                && message.ends_with(": --sheet Reference --sheet 'Test run'"),
            "{message}"
        );
        has_the_figure(
            &compare(ending, &book, None, &sheets("reference", Some("Test run"))).unwrap(),
        );
        assert!(refusal(sheets("Reference", None)).contains("compared with itself"));
        assert!(refusal(sheets("Other", None)).contains("in no sheet \"Other\""));
    }
}

#[test]
fn a_workbook_that_unpacks_beyond_the_limit_is_refused() {
    let sheets = [("Data", TEST)];
    let far_cell = r#"<row r="1000000"><c r="XFD1000000"><v>1</v></c></row>"#;
    let far_text = format!("{TEST}{}{}1", "\n".repeat(60_000), ";".repeat(200));
    // The last part's size stands at these offsets of its local header and of its directory entry.
    let mut large_part = xlsx(&sheets);
    for (signature, offset) in [(b"PK\x03\x04", 22), (b"PK\x01\x02", 24)] {
        let at = large_part.windows(4).rposition(|bytes| bytes == signature).unwrap() + offset;
        large_part[at..at + 4].copy_from_slice(&(65u32 << 20).to_le_bytes());
    }
    for (index, book) in [
        xlsx_with(&sheets, far_cell),
        large_part,
        xls(&[("Data", far_text.as_str())]),
        ods_with(&sheets, &ods_row(5000, 16000, "1")),
        ods_with(&sheets, &ods_row(100_000, 1, &"long ".repeat(200))),
        ods_with(&sheets, &(ods_row(1_040_000, 1, "") + &ods_row(1, 4, "1"))),
    ]
    .into_iter()
    .enumerate()
    {
        let message = compare("bin", &book, None, &Choices::default()).unwrap_err();
        assert!(message.contains("limit of 64 MiB or of 4,000,000 cells"), "{index}: {message}");
    }
}

#[test]
fn a_cut_workbook_and_another_archive_are_named() {
    let mut books = vec![zipped(&[("notes.txt".into(), "no table".into())])];
    for (_, write) in WRITERS {
        let whole = write(&[("Data", TEST)]);
        books.push(whole[..whole.len() / 2].to_vec());
    }
    for book in books {
        let message = compare("xlsx", &book, None, &Choices::default()).unwrap_err();
        assert!(message.contains("anchor.xlsx cannot be read as a workbook"), "{message}");
    }
}
