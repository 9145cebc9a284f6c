//! Removes the comments from a pasted matrix, before anything else looks at its text.

/// The text without comments after `#`, `%` and `//`, and without the block comments of C and MATLAB.
pub fn without_comments(text: &str) -> String {
    let (mut code, mut rest) = (String::new(), text);
    while let Some(at) = rest.find(['#', '%', '/']) {
        let (before, marked) = rest.split_at(at);
        code += before;
        let line = marked.lines().next().unwrap_or(marked);
        let block = |open: &str, close: &str| Some(marked.strip_prefix(open)?.find(close)? + 4);
        // In MATLAB, the marks of a block comment stand on lines of their own.
        let skipped = match block("/*", "*/").or(block("%{", "%}").filter(|_| line.trim() == "%{"))
        {
            Some(length) => length,
            // A C macro may hold the matrix, after its name.
            None if line.starts_with("#define") => line.find('{').unwrap_or(line.len()),
            None if starts_line_comment(&code, line) => line.len(),
            None => 0,
        };
        code += if skipped == 0 { &marked[..1] } else { " " };
        rest = &marked[skipped.max(1)..];
    }
    code + rest
}

fn starts_line_comment(before: &str, line: &str) -> bool {
    // A spreadsheet's errors, such as `#DIV/0!` and `#N/A`, are cells.
    let cell = line.split([',', ';', '\t', ' ', '"']).next().unwrap_or_default();
    let is_cell = cell.len() > 2 && cell.ends_with(['!', '?']) && cell == cell.to_ascii_uppercase()
        || ["#N/A", "#NV", "#N/D"].contains(&&*cell.to_ascii_uppercase());
    let is_digit = |c: char| c.is_ascii_digit();
    match line.strip_prefix("//") {
        // Between two digits, this is Python's division.
        Some(after) => !(before.ends_with(is_digit) && after.starts_with(is_digit)),
        None => line.starts_with('%') || line.starts_with('#') && !is_cell,
    }
}
