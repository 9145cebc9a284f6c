//! Strips comments in the styles of C, Python, MATLAB and Verilog from the text of a graph.

use super::formula::{Names, is_word, tokens};
use super::limits::{Fault, excerpt};

/// Returns a fault if the text uses the conditional compilation of C's preprocessor. This parser
/// reads a line that starts with `#` as a comment, so it would silently read both branches of an
/// `#if`. An include guard (`#ifndef`) is allowed, because it has only one branch, and so is
/// `#ifdef __cplusplus`.
pub fn conditional_code(text: &str) -> Option<Fault> {
    let directives = || {
        (1..).zip(text.lines()).filter_map(|(line, code)| {
            let mut words = code.trim_start().strip_prefix('#')?.split(|c| !is_word(c));
            Some((line, words.next()?, words.find(|word| !word.is_empty())))
        })
    };
    directives().find(|&(_, directive, _)| directive == "endif")?;
    let (line, directive, _) = directives().find(|&(_, directive, operand)| match directive {
        "ifdef" => operand != Some("__cplusplus"),
        _ => matches!(directive, "if" | "elif" | "else"),
    })?;
    let reason = format!(
        "#{directive} is not evaluated; remove the directives, and the lines that they leave out"
    );
    Some(Fault { line, reason })
}

/// Replaces each `/* */` comment by a space, followed by the line breaks that the comment
/// contained, so that messages still give the right line numbers.
pub fn without_block_comments(text: &str) -> String {
    let (mut code, mut rest) = (String::new(), text);
    while let Some(at) = rest.find(['#', '%', '/']) {
        let (before, marked) = rest.split_at(at);
        code += before;
        let length = match marked.strip_prefix("/*").and_then(|inside| inside.find("*/")) {
            Some(inside) => {
                code.extend(
                    [' '].into_iter().chain(marked[..inside + 4].chars().filter(|&c| c == '\n')),
                );
                inside + 4
            }
            None => {
                // A `/*` inside a line comment starts nothing.
                let is_division = marked.starts_with('/') && !marked.starts_with("//");
                let length =
                    if is_division { 1 } else { marked.find('\n').unwrap_or(marked.len()) };
                code += &marked[..length];
                length
            }
        };
        rest = &marked[length..];
    }
    code + rest
}

/// Returns a line without its comment, which starts at `#`, `//` or `%`. But `//` is also Python's
/// integer division, and `%` is C's remainder. So if the text after either reads as an operand, as
/// in `a // 2`, the line is refused as ambiguous.
pub fn without_line_comment<'a>(line: &'a str, names: &Names) -> Result<&'a str, String> {
    let Some((at, mark)) =
        ["#", "//", "%"].into_iter().filter_map(|mark| Some((line.find(mark)?, mark))).min()
    else {
        return Ok(line);
    };
    let (code, rest) = (
        &line[..at],
        tokens(line[at + mark.len()..].split(['#', ';', '%']).next().unwrap_or_default()),
    );
    let is_number = |token: &str| token.starts_with(|c: char| c.is_ascii_digit());
    let is_operand = rest.iter().find(|token| **token != "(").is_some_and(|first| is_number(first))
        && rest.iter().all(|token| {
            is_number(token)
                || !token.starts_with(is_word)
                || names.contains_key(*token)
                || code.contains(token)
        });
    if mark != "#" && is_operand && code.trim_end().ends_with(|c| is_word(c) || c == ')') {
        return Err(format!(
            "in {:?}, {mark} may be an operator or start a comment; write a division as a shift, such as (c >> 1), and a comment after #",
            excerpt(line.trim())
        ));
    }
    Ok(code)
}
