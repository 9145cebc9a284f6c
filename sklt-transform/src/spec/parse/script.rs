//! Looks for code around a pasted matrix that would change it if it were run.

use sklt_graph::text::excerpt;

/// Returns a line of a script that may modify its matrix. `code` has no comments.
pub fn unread_code(code: &str) -> Option<String> {
    let lines = code.lines().map(str::trim);
    let lines: Vec<&str> = lines.filter(|line| !line.starts_with("function")).collect();
    // Declarations and names stand before the matrix, so only later assignments can change it.
    let has_entries = |line: &&str| {
        let numbers =
            line.rsplit('=').next().unwrap_or_default().split(|c: char| !c.is_ascii_digit());
        numbers.filter(|number| !number.is_empty()).count() > 2
    };
    let later = &lines[lines.iter().position(has_entries).map_or(lines.len(), |first| first + 1)..];
    let is_assignment =
        |line: &&&str| line.replace("dtype=", "").contains('=') && !line.contains("size(");
    let changes = |line: &&&str| {
        let formula = line.replace("dtype=", "");
        let formula = formula.split_once('=').map_or(&*formula, |(_, formula)| formula);
        ["inv(", "transpose", ").T", "flip", "] *", "]*", ") @", "^"]
            .iter()
            .any(|word| formula.contains(word))
    };
    let is_latex = code.contains("\\begin");
    let found = later.iter().rfind(is_assignment).filter(|_| !is_latex);
    let found = found.or(lines.iter().find(changes)).filter(|_| is_latex || code.contains('['));
    found.map(|line| excerpt(line))
}
