//! A file as text, whatever its encoding. A workbook gives the text of one sheet.

use super::entry::Failure;
use super::workbook::{self, Workbook};
use std::borrow::Cow;
use std::io::Read;
use std::path::Path;
use unicode_normalization::UnicodeNormalization;

const LARGEST_TEXT: u64 = 256 << 20;
const SNIFFED_BYTES: u64 = 4096;

/// A file's bytes. Of a file that is neither text nor a workbook, only the first few are read.
pub fn bytes(file: &Path) -> Result<Vec<u8>, Failure> {
    let failed = |error: std::io::Error| {
        Failure::Unusable(format!("cannot be read: {error}; check the path"))
    };
    let mut source = std::fs::File::open(file).map_err(failed)?;
    let mut bytes = Vec::new();
    source.by_ref().take(SNIFFED_BYTES).read_to_end(&mut bytes).map_err(failed)?;
    let (limit, too_large) = if workbook::has_signature(&bytes) {
        (workbook::MOST_BYTES, workbook::too_large())
    } else if decode(&bytes).is_some() {
        let reason = "is larger than the limit of 256 MiB; check that it is a log or a table";
        (LARGEST_TEXT, Failure::Unusable(reason.into()))
    } else {
        return Ok(bytes);
    };
    if source.metadata().map_err(failed)?.len() > limit {
        return Err(too_large);
    }
    // A pipe has no length, so the limit is checked again.
    source.take(limit).read_to_end(&mut bytes).map_err(failed)?;
    if bytes.len() as u64 > limit { Err(too_large) } else { Ok(bytes) }
}

/// The text, and for a workbook the name of the sheet that it comes from.
pub fn text<'a>(
    bytes: &'a [u8],
    sheet: Option<&str>,
) -> Result<(Cow<'a, str>, Option<String>), Failure> {
    if workbook::has_signature(bytes) {
        let mut workbook = Workbook::open(bytes)?;
        let sheet = workbook.choose(sheet)?;
        return Ok((normalised(workbook.as_csv(&sheet)?.into()), Some(sheet)));
    }
    Ok((decode(bytes).ok_or_else(|| Failure::Foreign("is not text".into()))?, None))
}

/// Returns `None` for a binary file.
fn decode(bytes: &[u8]) -> Option<Cow<'_, str>> {
    let encoding = match bytes {
        [1..=127, 0, 1..=127, 0, ..] => encoding_rs::UTF_16LE,
        [0, 1..=127, 0, 1..=127, ..] => encoding_rs::UTF_16BE,
        _ => encoding_rs::UTF_8,
    };
    let (text, ..) = encoding.decode(bytes);
    let is_binary = text.bytes().take(SNIFFED_BYTES as usize).any(|byte| byte == 0);
    (!is_binary).then(|| normalised(text))
}

/// The text with `\n` line ends, and without differences that a reader cannot see.
fn normalised(text: Cow<'_, str>) -> Cow<'_, str> {
    let text = if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n").into()
    } else {
        text
    };
    if text.is_ascii() {
        return text;
    }
    // A program that appends to a file may start each addition with a byte order mark. A name that
    // passed through macOS has its accents as separate characters.
    text.chars().filter(|&c| c != '\u{feff}').nfc().collect()
}
