//! What a launcher or a logger puts before each line of a log, such as `0: ` or a time.

/// What stands before the summary's header in its line.
pub fn find<'a>(lower: &'a str, summary: &str) -> &'a str {
    let before = &lower[..lower.find(summary).unwrap_or(0)];
    let line = before.rsplit('\n').next().unwrap_or_default();
    line.split("vvenc [").next().unwrap_or_default().trim()
}

/// The length of a prefix like this one at the start of `line`, or 0. Its numbers may be any others.
pub fn length_in(line: &str, prefix: &str) -> usize {
    let mut rest = line;
    for c in prefix.chars().filter(|c| !c.is_whitespace()) {
        rest = rest.trim_start_matches([' ', '\t']);
        if c.is_ascii_digit() {
            rest = &rest[rest.starts_with(|c: char| c.is_ascii_digit()).into()..];
        } else {
            let Some(after) = rest.trim_start_matches(|c: char| c.is_ascii_digit()).strip_prefix(c)
            else {
                return 0;
            };
            rest = after;
        }
    }
    line.len() - rest.len()
}
