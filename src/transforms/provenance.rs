//! The first lines of each file that the hardware commands write.

/// Returns a word as a shell would read it. A line break would end the comment, so it becomes `?`.
fn quoted(word: &str) -> String {
    let word = word.replace(char::is_control, "?");
    let is_plain = !word.is_empty()
        && word.chars().all(|c| c.is_ascii_alphanumeric() || "+,-./:=@_".contains(c));
    if is_plain { word } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

const SIGNATURE: &str = "Written by sklt";

/// Says whether a file's text starts with the lines that `with_header` writes.
pub fn has_header(text: &[u8]) -> bool {
    let first_line = text.split(|&byte| byte == b'\n').next().unwrap_or_default();
    String::from_utf8_lossy(first_line).contains(SIGNATURE)
}

/// Puts the version, the command and the licence in front of the text of `file`. A log stays as it is.
pub fn with_header(file: &str, text: &str) -> String {
    let comment = match file.rsplit('.').next() {
        Some("v" | "hex") => "//",
        Some("ys" | "sdc") => "#",
        _ => return text.to_owned(),
    };
    let command = String::from_iter(
        std::env::args_os().skip(1).map(|word| format!(" {}", quoted(&word.to_string_lossy()))),
    );
    let version = env!("CARGO_PKG_VERSION");
    format!(
        "{comment} {SIGNATURE} {version}, with the command: sklt{command}\n{comment} SPDX-License-Identifier: 0BSD\n{text}"
    )
}
