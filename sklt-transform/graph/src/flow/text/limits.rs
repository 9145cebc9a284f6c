//! How large a user's graph may be, and how much of it a message quotes.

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
