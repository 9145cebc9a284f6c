//! Rewrites matrices from LaTeX and from C in the brackets of MATLAB and NumPy.

const ENVIRONMENTS: [&str; 7] =
    ["bmatrix", "pmatrix", "matrix", "smallmatrix", "bsmallmatrix", "rsmallmatrix", "array"];

/// `text` has no comments.
pub fn to_brackets(text: &str) -> Result<String, String> {
    if text.contains("\\begin{") {
        return latex(text);
    }
    let text = text.lines().map(without_continuation).collect::<Vec<_>>().join("\n");
    if text.contains('{') { c_array(&text) } else { Ok(text) }
}

/// A line without the backslash that continues it.
fn without_continuation(line: &str) -> &str {
    line.trim_end().strip_suffix('\\').filter(|rest| !rest.ends_with('\\')).unwrap_or(line)
}

/// One argument of a command, in braces or as one character, and the text after it.
fn argument(text: &str) -> Option<(&str, &str)> {
    let text = text.trim_start();
    match text.strip_prefix('{') {
        Some(inside) => {
            let mut depth = 1;
            let end = inside.find(|c| {
                depth += i32::from(c == '{') - i32::from(c == '}');
                depth == 0
            })?;
            Some((&inside[..end], &inside[end + 1..]))
        }
        None => text.split_at_checked(1),
    }
}

fn latex(text: &str) -> Result<String, String> {
    let text = text.replace('\n', " ");
    let body = |start: &str| {
        let (name, rest) = start.split_once('}')?;
        let rest = match name {
            "array" => {
                argument(
                    rest.trim_start()
                        .strip_prefix('[')
                        .and_then(|rest| rest.split_once(']'))
                        .map_or(rest, |(_, rest)| rest),
                )?
                .1
            }
            _ if name.ends_with('*') && rest.trim_start().starts_with('[') => {
                rest.split_once(']')?.1
            }
            _ => rest,
        };
        ENVIRONMENTS
            .contains(&name.trim_end_matches('*'))
            .then_some(rest.split_once("\\end{")?.0.to_owned())
    };
    let [body] = &text.split("\\begin{").skip(1).filter_map(body).collect::<Vec<_>>()[..] else {
        return Err("it holds no LaTeX matrix, or several; keep one bmatrix".into());
    };
    let row = |row: &str| {
        // `\\[2pt]` only spaces the rows.
        let row = row
            .trim()
            .strip_prefix('[')
            .and_then(|rest| rest.split_once(']'))
            .map_or(row, |(_, rest)| rest);
        if row.trim().is_empty() {
            String::new()
        } else {
            row.split('&').map(latex_cell).collect::<Vec<_>>().join(" ")
        }
    };
    Ok(format!("[{}]", body.split("\\\\").map(row).collect::<Vec<_>>().join(";")))
}

/// What it cannot read stays, for the message about the cell. An empty cell is a zero.
fn latex_cell(cell: &str) -> String {
    let mut cell = cell.to_owned();
    for spacing in
        ["\\phantom{-}", "\\hphantom{-}", "\\hline", "\\,", "\\;", "\\!", "\\ ", "~", "$"]
    {
        cell = cell.replace(spacing, "");
    }
    let fraction = |command: &&str| {
        let (sign, rest) = cell.split_once(command)?;
        let (numerator, rest) = argument(rest)?;
        let (denominator, rest) = argument(rest)?;
        // A digit before the fraction would make it a mixed number or a product.
        ["", "-", "+"]
            .contains(&sign.trim())
            .then(|| format!("{sign}{numerator}/{denominator}{rest}"))
    };
    let plain = ["\\frac", "\\tfrac", "\\dfrac", "\\nicefrac", "\\sfrac"]
        .iter()
        .find_map(fraction)
        .unwrap_or(cell);
    let plain: String = plain
        .replace("{,}", ".")
        .chars()
        .filter(|c| !c.is_whitespace() && !"{}".contains(*c))
        .collect();
    if plain.is_empty() { "0".to_owned() } else { plain }
}

fn c_array(text: &str) -> Result<String, String> {
    let inside = text.split_once('{').and_then(|(_, rest)| Some(rest.rsplit_once('}')?.0));
    let inside = inside
        .filter(|inside| !inside.contains(['=', ';']))
        .ok_or("it holds no whole C array, or several; keep one")?;
    let numbers = |row: &str| -> Vec<String> {
        let cells = row
            .split(',')
            .map(|cell| cell.replace(char::is_whitespace, ""))
            .filter(|cell| !cell.is_empty());
        cells.map(|cell| cell.trim_end_matches(['f', 'F', 'l', 'L']).to_owned()).collect()
    };
    let rows: Vec<Vec<String>> = if inside.contains('{') {
        inside.replace('{', " ").split('}').map(numbers).collect()
    } else {
        let flat = numbers(inside);
        flat.chunks(declared_columns(text).unwrap_or(flat.len().isqrt()).max(1))
            .map(<[String]>::to_vec)
            .collect()
    };
    Ok(format!("[{}]", rows.iter().map(|row| row.join(" ")).collect::<Vec<_>>().join(";")))
}

/// The second dimension in a declaration such as `int t[4][16] = {`.
fn declared_columns(text: &str) -> Option<usize> {
    let (before, last) = text.split_once('{')?.0.rsplit_once('[')?;
    before.trim_end().ends_with(']').then(|| last.split_once(']')?.0.trim().parse().ok())?
}
