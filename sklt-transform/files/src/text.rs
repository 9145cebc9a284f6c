//! Text in the encodings and with the line ends that editors save.

use std::{fs::File, io::Read, path::Path};

const LARGEST_FILE: u64 = 1 << 20;

/// The text of a file of up to 1 MiB in UTF-8 or UTF-16, with `\n` for each line end.
pub fn read_text(path: &Path) -> Result<String, String> {
    let failed = |reason: &dyn std::fmt::Display| format!("{}: {reason}", path.display());
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes))
        .map_err(|error| failed(&format_args!("{error}; check the path")))?;
    if bytes.len() as u64 > LARGEST_FILE {
        return Err(failed(
            &"it is larger than the limit of 1 MiB; check that it is the right file",
        ));
    }
    let (text, _, malformed) = encoding_rs::UTF_8.decode(&bytes);
    if malformed || text.contains('\0') {
        let line = text.lines().position(|line| line.contains(['\u{fffd}', '\0'])).unwrap_or(0) + 1;
        return Err(failed(&format_args!("line {line} is not UTF-8 text; save the file as UTF-8")));
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}
