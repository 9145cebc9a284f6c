//! How large a user's graph may be, and what a message about it holds.

pub const MOST_STEPS: usize = 4096;
pub const LONGEST_SHIFT: i32 = 24;

/// The start of a user's text, short enough for a message.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

/// Why a line was refused, with the change that would work.
#[derive(Debug)]
pub struct Fault {
    /// The lines count from 1.
    pub line: usize,
    pub reason: String,
}
