//! The limits on the size of a user's flow graph, and the parts of the parser's error messages.

pub const MOST_STEPS: usize = 4096;
pub const LONGEST_SHIFT: i32 = 24;

/// Truncates a user's text, so that an error message can quote it.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

/// A parse error. The reason says what is wrong with the line, and how to correct it.
#[derive(Debug)]
pub struct Fault {
    /// The line number, counted from 1.
    pub line: usize,
    pub reason: String,
}
