//! Matrices as MATLAB, NumPy, LaTeX, C and spreadsheets write them.

use super::{comments, markup, script};
use crate::error::{Error, invalid};
use crate::spec::entry::WrittenMatrix;
use sklt_graph::text::{Fault, conditional_code};

/// Gives the text of a file that the user named. The error names the file.
pub type ReadFile<'a> = &'a dyn Fn(&str) -> Result<String, String>;

pub fn of_file(file: &str, read_file: ReadFile) -> Result<WrittenMatrix, Error> {
    let written = matrix(&read_file(file).map_err(Error::Invalid)?);
    let written = written.map_err(|error| invalid!("{file}: {error}"))?;
    Ok(WrittenMatrix { file: Some(file.to_owned()), ..written })
}

pub fn matrix(text: &str) -> Result<WrittenMatrix, Error> {
    let text = text
        .replace(['\u{2212}', '\u{2013}'], "-")
        .replace('\u{a0}', " ")
        .replace("\r\n", "\n")
        .replace('\r', "\n");
    if let Some(Fault { line, reason }) = conditional_code(&text) {
        return Err(invalid!("line {line}: {reason}"));
    }
    let code = comments::without_comments(&text);
    let rows = rows(&code).map_err(Error::Invalid)?;
    Ok(WrittenMatrix {
        rows,
        in_columns: None,
        file: None,
        unread_code: script::unread_code(&code),
    })
}

/// The rows of numbers in a text without comments. They may be ragged.
fn rows(code: &str) -> Result<Vec<Vec<f64>>, String> {
    let text = markup::to_brackets(code)?;
    let text = Vec::from_iter(text.lines().filter(|line| !line.starts_with("```"))).join("\n");
    let cells = match matrix_brackets(&text)? {
        Some((open, close)) => {
            if text[close + 1..].trim_start().starts_with(['\'', '.']) {
                return Err(
                    "an operator follows the closing bracket; paste the matrix as it is meant"
                        .into(),
                );
            }
            bracketed(&text[open + 1..close])?
        }
        _ if text.contains("Columns ") => column_groups(&text),
        _ => without_numbering(table(&text)?),
    };
    let row = |(index, cells): (usize, &Vec<String>)| -> Result<Vec<f64>, String> {
        if let [signs] = &cells[..]
            && signs.len() > 1
            && signs.chars().all(|sign| "+-0".contains(sign))
        {
            return Ok(signs
                .chars()
                .map(|sign| f64::from(sign == '+') - f64::from(sign == '-'))
                .collect());
        }
        let entry = |(column, cell): (usize, &String)| {
            number(cell).ok_or(format!(
                "row {}, column {} is {:?}; write a number there",
                index + 1,
                column + 1,
                sklt_graph::text::excerpt(cell)
            ))
        };
        cells.iter().enumerate().map(entry).collect()
    };
    cells.iter().enumerate().map(row).collect()
}

/// Where the matrix opens and closes. A script may have other brackets, which hold one row at most.
fn matrix_brackets(text: &str) -> Result<Option<(usize, usize)>, String> {
    let (mut groups, mut depth, mut open) = (Vec::new(), 0, 0);
    for (at, bracket) in text.match_indices(['[', ']']) {
        match (bracket, depth) {
            ("[", 0) => open = at,
            ("]", 1) => groups.push((open, at)),
            _ => {}
        }
        depth = if bracket == "[" { depth + 1 } else { 0.max(depth - 1) };
    }
    let has_rows = |&&(open, close): &&(usize, usize)| {
        let is_type = text[close + 1..].trim_start().starts_with('=');
        !is_type && !bracketed(&text[open + 1..close]).is_ok_and(|rows| rows.len() < 2)
    };
    match groups.iter().filter(has_rows).collect::<Vec<_>>()[..] {
        [only] => Ok(Some(*only)),
        [] => Ok(text.find('[').zip(text.rfind(']')).filter(|(open, close)| open < close)),
        _ => Err("it holds several matrices in brackets; keep one, or in a set's file give them as factors".into()),
    }
}

/// Drops the header and the index that pandas writes around a square matrix: 0, 1, 2 and so on.
fn without_numbering(mut rows: Vec<Vec<String>>) -> Vec<Vec<String>> {
    fn counts<'a>(cells: impl Iterator<Item = Option<&'a String>>) -> bool {
        (0..)
            .zip(cells)
            .all(|(at, cell)| cell.is_some_and(|cell| number(cell) == Some(f64::from(at))))
    }
    let numbered =
        rows.first().map_or(0, |header| header.iter().filter(|cell| !cell.is_empty()).count());
    if numbered >= 4
        && rows.len() == numbered + 1
        && counts(rows[0].iter().filter(|cell| !cell.is_empty()).map(Some))
    {
        rows.remove(0);
    }
    if rows.len() >= 4
        && rows[0].len() == rows.len() + 1
        && counts(rows.iter().map(|row| row.first()))
    {
        rows.iter_mut().for_each(|row| drop(row.remove(0)));
    }
    rows
}

fn number(cell: &str) -> Option<f64> {
    let decimal = |text: &str| text.trim().replace(',', ".").parse::<f64>().ok();
    let value = match cell.split_once('/') {
        Some((numerator, denominator)) => decimal(numerator)? / decimal(denominator)?,
        None => decimal(cell)?,
    };
    value.is_finite().then_some(value)
}

fn words(row: &str) -> Vec<String> {
    row.split(|c: char| c.is_whitespace() || c == ',')
        .filter(|word| !word.is_empty())
        .map(String::from)
        .collect()
}

/// The inside of `[[1, 2], [3, 4]]` or of `[1 2; 3 4]`.
fn bracketed(inside: &str) -> Result<Vec<Vec<String>>, String> {
    let rows: Vec<_> = if inside.contains('[') {
        if inside.contains("...") {
            return Err("NumPy left entries out (\"...\"); print the matrix with np.savetxt".into());
        }
        inside.replace(['[', ';'], " ").split(']').map(words).collect()
    } else {
        let continued = inside.split("...").map(str::trim).collect::<Vec<_>>().join(" ");
        continued.split([';', '\n']).map(words).collect()
    };
    Ok(rows.into_iter().filter(|row| !row.is_empty()).collect())
}

/// MATLAB's display of a wide matrix, in groups headed "Columns 1 through 8".
fn column_groups(text: &str) -> Vec<Vec<String>> {
    let mut rows: Vec<Vec<String>> = Vec::new();
    for group in text.split("Column").skip(1) {
        for (index, cells) in
            group.lines().skip(1).map(words).filter(|cells| !cells.is_empty()).enumerate()
        {
            rows.resize(rows.len().max(index + 1), Vec::new());
            rows[index].extend(cells);
        }
    }
    rows
}

/// Lines of cells, perhaps under a title. Decimal commas need tabs, semicolons or quotes.
fn table(text: &str) -> Result<Vec<Vec<String>>, String> {
    let is_filler = |c: char| c.is_whitespace() || ",;\"".contains(c);
    // MATLAB prints a common factor as "1.0e+03 *"; rows are scaled anyway.
    let lines =
        text.lines().filter(|line| !line.chars().all(is_filler) && !line.trim_end().ends_with('*'));
    let is_title = |line: &&str| {
        let mut words = line.split(is_filler).filter(|word| !word.is_empty());
        words.next().is_some_and(|word| word.starts_with(char::is_alphabetic))
            && words.filter_map(number).count() < 3
    };
    let lines: Vec<&str> = lines
        .skip_while(is_title)
        .map(|line| line.trim_end_matches(|c| c != '"' && is_filler(c)))
        .collect();
    if let [only] = lines[..] {
        return Ok(only.split(';').map(words).collect());
    }
    let Some(delimiter) = [';', '\t', ',']
        .into_iter()
        .find(|&mark| lines.iter().any(|line| line.trim().contains(mark)))
    else {
        return Ok(lines.into_iter().map(words).collect());
    };
    let text = lines.join("\n");
    let mut reader = csv::ReaderBuilder::new();
    let reader =
        reader.delimiter(delimiter as u8).has_headers(false).flexible(true).trim(csv::Trim::All);
    let records: Result<Vec<_>, _> = reader.from_reader(text.as_bytes()).into_records().collect();
    let records = records.map_err(|error| error.to_string())?;
    let margin =
        records.iter().map(|record| record.iter().take_while(|cell| cell.is_empty()).count()).min();
    Ok(records
        .iter()
        .map(|record| record.iter().skip(margin.unwrap_or(0)).map(String::from).collect())
        .collect())
}
