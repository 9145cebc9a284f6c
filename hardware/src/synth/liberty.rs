//! A minimal parser for Liberty files, which describe standard cells. It reads only what is needed
//! to merge several files into one library, to remove cells that synthesis must not use, and to
//! find a driving cell and the delay of a flip-flop.

use anyhow::{Context, Result, ensure};
use std::collections::HashSet;

/// The name patterns of cells that are always removed. The probe cells and the low-power flow cells
/// of the sky130 library are not meant for ordinary logic.
const UNFIT_CELLS: [&str; 2] = ["sky130_*__probe*", "sky130_*__lpflow_*"];

/// An attribute, such as `area : 24;`, or a group, such as `cell (INV) { ... }`.
#[derive(Clone, Copy)]
struct Statement<'a> {
    /// The name of the attribute or the type of the group, such as `area` or `cell`.
    kind: &'a str,
    /// An attribute's value, or what stands between a group's parentheses.
    value: &'a str,
    /// The text between a group's braces. An attribute has an empty body.
    body: &'a str,
    /// The source text of the whole statement, which is copied into the merged library.
    text: &'a str,
}

/// Returns the length of the comment or the quoted string with which `text` starts, or else 0. The
/// parser skips that many bytes, because braces and semicolons in there are not syntax.
fn comment_or_string_length(text: &[u8]) -> usize {
    let length = match text {
        [b'"', inside @ ..] => {
            let mut is_escaped = false;
            let closes = |&byte: &u8| {
                let is_closing_quote = byte == b'"' && !is_escaped;
                is_escaped = byte == b'\\' && !is_escaped;
                is_closing_quote
            };
            inside.iter().position(closes).map(|at| at + 2)
        }
        [b'/', b'*', inside @ ..] => {
            inside.windows(2).position(|pair| pair == b"*/").map(|at| at + 4)
        }
        // The line break is left to the parser, because it can end an attribute.
        [b'/', b'/', ..] => text.iter().position(|&byte| byte == b'\n'),
        _ => Some(0),
    };
    length.unwrap_or(text.len())
}

/// Returns the text up to its first comment outside a quoted string.
fn before_comment(text: &str) -> &str {
    let mut at = 0;
    while let Some(&byte) = text.as_bytes().get(at) {
        match comment_or_string_length(&text.as_bytes()[at..]) {
            0 => at += 1,
            length if byte == b'"' => at += length,
            _ => return &text[..at],
        }
    }
    text
}

/// Splits a file, or a group's body, into its top-level statements. Returns an empty list if the
/// braces do not balance, as in a truncated file.
fn statements(text: &str) -> Vec<Statement<'_>> {
    let (bytes, mut found) = (text.as_bytes(), Vec::new());
    let (mut at, mut start, mut body, mut depth) = (0, None, 0, 0);
    while at < bytes.len() {
        let (byte, skipped) = (bytes[at], comment_or_string_length(&bytes[at..]));
        if start.is_none() && byte.is_ascii_alphabetic() {
            start = Some(at);
        }
        match byte {
            b'{' if depth == 0 => (body, depth) = (at, 1),
            b'{' => depth += 1,
            b'}' => depth -= 1,
            _ => {}
        }
        // Some libraries leave the semicolon out after a simple attribute.
        let is_simple = |start: usize| {
            text[start..at].split('(').next().is_some_and(|head| head.contains(':'))
                && !text[..at].trim_end().ends_with('\\')
        };
        let ends =
            |start: &mut usize| matches!(byte, b';' | b'}') || byte == b'\n' && is_simple(*start);
        if let Some(start) = start.take_if(|start| depth == 0 && ends(start)) {
            let (head, inside) = if byte == b'}' {
                (&text[start..body.max(start)], &text[body + 1..at])
            } else {
                (&text[start..at], "")
            };
            let (kind, value) = head.split_once([':', '(']).unwrap_or((head, ""));
            let is_simple_attribute = head[kind.len()..].starts_with(':');
            let value = if is_simple_attribute { before_comment(value) } else { value };
            let value = value.trim_matches(|c: char| c.is_whitespace() || "\")".contains(c));
            found.push(Statement {
                kind: kind.trim(),
                value,
                body: inside,
                text: &text[start..=at],
            });
        }
        at += skipped.max(1);
    }
    if depth == 0 { found } else { Vec::new() }
}

impl<'a> Statement<'a> {
    /// Returns the statements of this kind that stand directly in this group's body.
    fn all(&self, kind: &'a str) -> impl Iterator<Item = Self> + use<'a> {
        statements(self.body).into_iter().filter(move |statement| statement.kind == kind)
    }

    fn attribute(&self, kind: &'a str) -> Option<&'a str> {
        self.all(kind).next().map(|statement| statement.value)
    }

    /// Returns the median entry of a timing lookup table. Such a table is indexed by output load or
    /// input slew, which are not known here, so the median serves as the value for typical
    /// conditions.
    fn median(&self) -> Option<f64> {
        let words =
            self.attribute("values")?.split(|c: char| c.is_whitespace() || "\",\\".contains(c));
        let mut values: Vec<f64> = words.filter_map(|word| word.parse().ok()).collect();
        values.sort_by(f64::total_cmp);
        values.get(values.len() / 2).copied()
    }

    fn area(&self) -> f64 {
        self.attribute("area").and_then(|area| area.parse().ok()).unwrap_or(f64::MAX)
    }

    /// Says whether the library itself bars a cell from synthesis.
    fn is_marked_dont_use(&self) -> bool {
        self.kind == "cell"
            && self.attribute("dont_use").is_some_and(|value| value.eq_ignore_ascii_case("true"))
    }

    /// Says whether a cell is an inverter with a timing arc. Its name must consist of letters,
    /// digits and underscores, because the name is written unquoted into the Yosys script.
    fn is_inverter(&self) -> bool {
        let pins = Vec::from_iter(self.all("pin"));
        let inverts = |pin: &Self| {
            pin.attribute("function").is_some_and(|function| function.contains(['!', '\'']))
                && pin.all("timing").next().is_some()
        };
        pins.len() == 2
            && pins.iter().any(inverts)
            && self.value.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    }

    /// Returns a flip-flop's clock-to-Q delay plus its setup time, in the library's unit of time.
    /// Returns `None` if the cell has no timing table for a rising clock edge.
    fn flip_flop_delay(&self) -> Option<f64> {
        let longest = |kind: &str, tables: [&'a str; 2]| {
            let arcs = self
                .all("pin")
                .flat_map(|pin| pin.all("timing"))
                .filter(|arc| arc.attribute("timing_type") == Some(kind));
            arcs.flat_map(|arc| tables.map(|table| arc.all(table).next()?.median()))
                .flatten()
                .reduce(f64::max)
        };
        let setup = longest("setup_rising", ["rise_constraint", "fall_constraint"]).unwrap_or(0.0);
        Some(longest("rising_edge", ["cell_rise", "cell_fall"])? + setup.max(0.0))
    }
}

/// One library, made of the cells of one or more files.
pub struct Library {
    pub text: String,
    /// The library's unit of time, in nanoseconds. A timing tool reads the times in an SDC file in
    /// this unit too.
    pub time_unit: f64,
    /// The clock-to-Q delay plus the setup time of the smallest flip-flop, in nanoseconds. That
    /// part of each clock period is not available to the logic. The field is `None` if no flip-flop
    /// has timing tables.
    pub flip_flop_delay: Option<f64>,
    /// The name of the smallest inverter. ABC uses this inverter as the driving cell, which models
    /// the unknown circuit that drives a module's inputs.
    pub driver: Option<String>,
    /// How many cells were left out.
    pub unused_cells: usize,
}

fn time_unit(library: &Statement) -> Option<f64> {
    let unit = library.attribute("time_unit").unwrap_or("1ns").replace(' ', "").to_lowercase();
    let (count, picoseconds) = unit
        .strip_suffix("ns")
        .map(|count| (count, 1000.0))
        .or(unit.strip_suffix("ps").map(|count| (count, 1.0)))?;
    count
        .parse::<u16>()
        .ok()
        .filter(|&count| count > 0)
        .map(|count| f64::from(count) * picoseconds / 1000.0)
}

/// Says whether `name` matches `pattern`, in which `*` stands for any text.
fn matches(pattern: &str, name: &str) -> bool {
    match pattern.split_once('*') {
        None => pattern == name,
        Some((start, rest)) => name.strip_prefix(start).is_some_and(|name| {
            (0..=name.len()).any(|at| name.get(at..).is_some_and(|end| matches(rest, end)))
        }),
    }
}

impl Library {
    /// Merges `files`, each given as its name and its text, into one library. A cell is left out if
    /// its name matches a pattern in `dont_use` or in `UNFIT_CELLS`, or if the library marks the
    /// cell with the attribute `dont_use`.
    pub fn new(files: &[(String, String)], dont_use: &[String]) -> Result<Self> {
        let (mut kept, mut seen) = (Vec::<Statement>::new(), HashSet::new());
        let mut first_units = None;
        for (name, text) in files {
            let library = statements(text)
                .into_iter()
                .find(|group| group.kind == "library" && group.all("cell").next().is_some());
            let library = library.with_context(|| format!("{name}: it is no Liberty file, or it is cut off; give a cell library as text, and unpack it if it is compressed"))?;
            let time = time_unit(&library).with_context(|| format!("{name}: its time_unit is not understood; Liberty allows 1ps, 10ps, 100ps and 1ns"))?;
            let units = (
                time,
                library
                    .attribute("capacitive_load_unit")
                    .map(|unit| unit.replace([' ', '"'], "").to_lowercase()),
            );
            ensure!(
                *first_units.get_or_insert(units.clone()) == units,
                "{name}: its units differ from those of {}; give the files of one library",
                files[0].0
            );
            // Library-level attributes are taken from the first file only. A group, such as a table
            // template, is taken from the first file that defines it.
            let is_first = kept.is_empty();
            for statement in statements(library.body)
                .into_iter()
                .filter(|statement| is_first || !statement.body.is_empty())
            {
                let is_new =
                    statement.body.is_empty() || seen.insert((statement.kind, statement.value));
                ensure!(
                    is_new || statement.kind != "cell",
                    "{name}: the cell {} was given before; give each file once, and the files of one corner only",
                    statement.value
                );
                kept.extend(is_new.then_some(statement));
            }
        }
        let is_match = |pattern: &str, statement: &Statement| {
            statement.kind == "cell" && matches(pattern, statement.value)
        };
        if let Some(pattern) = dont_use
            .iter()
            .find(|pattern| !kept.iter().any(|statement| is_match(pattern, statement)))
        {
            anyhow::bail!(
                "--dont-use {pattern} matches no cell of the library; give a cell's name, with * for any text"
            );
        }
        let all = kept.len();
        kept.retain(|statement| {
            !dont_use
                .iter()
                .map(String::as_str)
                .chain(UNFIT_CELLS)
                .any(|pattern| is_match(pattern, statement))
        });
        // ABC ignores the cells that the library marks as `dont_use`. If such a cell were chosen as
        // the driving cell below, ABC would not find it.
        kept.retain(|statement| !statement.is_marked_dont_use());
        // Yosys needs the lookup-table templates of all files to come before the first cell. The
        // sort is stable, so it only moves the cells to the end.
        kept.sort_by_key(|statement| statement.kind == "cell");
        let inverters =
            kept.iter().filter(|statement| statement.kind == "cell" && statement.is_inverter());
        let driver = inverters
            .min_by(|one, other| one.area().total_cmp(&other.area()))
            .map(|cell| cell.value.to_owned());
        let flip_flops = kept
            .iter()
            .filter(|statement| statement.kind == "cell" && statement.all("ff").next().is_some());
        let smallest = flip_flops
            .filter_map(|cell| Some((cell.area(), cell.flip_flop_delay()?)))
            .min_by(|one, other| one.0.total_cmp(&other.0));
        let time_unit = first_units.context("give a Liberty file")?.0;
        Ok(Self {
            text: format!(
                "library (cells) {{\n{}}}\n",
                String::from_iter(kept.iter().map(|statement| format!("{}\n", statement.text)))
            ),
            time_unit,
            driver,
            flip_flop_delay: smallest.map(|(_, delay)| delay * time_unit),
            unused_cells: all - kept.len(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::Library;

    const GATES: &str = "/* cell (NOT_ONE) { */ library (a) { time_unit : \"10ps\"\n lu_table_template (t) { index_1 (\"1, 2\"); }
        cell (INV) { area : 1; comment : \"}\"; } cell (sky130_fd_sc_hd__probe_p_8) { area : 9; } cell (\"XOR_1\") { area : 3; } }";
    const REGISTERS: &str = "library (b) { time_unit : 10ps ; lu_table_template (t) { index_1 (\"1, 2\"); } cell (DFF) { area : 5; ff (Q, N) { next_state : D; }
        pin (D) { timing () { timing_type : setup_rising; rise_constraint (t) { values (\"1, 2, 3\"); } fall_constraint (t) { values (\"4\"); } } }
        pin (Q) { timing () { timing_type : rising_edge; cell_rise (t) { values (\"10, 20\", \\\n \"30, 90, 95\"); } } } } }";

    fn library(texts: &[&str], dont_use: &[&str]) -> anyhow::Result<Library> {
        let files = Vec::from_iter(
            texts.iter().enumerate().map(|(at, text)| (format!("{at}.lib"), text.to_string())),
        );
        Library::new(&files, &Vec::from_iter(dont_use.iter().map(|pattern| pattern.to_string())))
    }

    #[test]
    fn files_are_joined_without_the_unwanted_cells() {
        let joined = library(&[GATES, REGISTERS], &["X*_1"]).unwrap();
        let counts = [
            "cell (INV)",
            "cell (DFF)",
            "lu_table_template",
            "time_unit",
            "XOR",
            "probe",
            "NOT_ONE",
        ]
        .map(|word| joined.text.matches(word).count());
        assert_eq!((counts, joined.unused_cells), ([1, 1, 1, 1, 0, 0, 0], 2));
        assert!((joined.flip_flop_delay.unwrap() - 0.34).abs() < 1e-9);
    }

    #[test]
    fn a_cell_marked_dont_use_is_neither_the_driver_nor_the_flip_flop() {
        let cells = |area: u32, attribute: &str| {
            format!(
                "cell (INV{area}) {{ area : {area}; {attribute} pin (A) {{ direction : input; }}
                   pin (Y) {{ function : \"!A\"; timing () {{ related_pin : A; }} }} }}
                 cell (DFF{area}) {{ area : {area}; {attribute} ff (Q, N) {{ next_state : D; }}
                   pin (Q) {{ timing () {{ timing_type : rising_edge; cell_rise (t) {{ values (\"{area}\"); }} }} }} }}"
            )
        };
        for (attribute, driver, delay, unused_cells) in [
            ("", "INV1", 1.0, 0),
            ("dont_use : false;", "INV1", 1.0, 0),
            ("dont_use : true;", "INV2", 2.0, 2),
            ("dont_use : \"true\" ;", "INV2", 2.0, 2),
            ("dont_use : true /* too weak */;", "INV2", 2.0, 2),
            ("dont_use : true // too weak\n", "INV2", 2.0, 2),
            ("cell_footprint : a // a note\n dont_use : true;", "INV2", 2.0, 2),
            ("comment : \"a 2\\\" wire\"; dont_use : true;", "INV2", 2.0, 2),
        ] {
            let text = format!("library (a) {{ {} {} }}", cells(1, attribute), cells(2, ""));
            let found = library(&[text.as_str()], &[]).unwrap();
            assert_eq!(
                (found.driver.as_deref(), found.flip_flop_delay, found.unused_cells),
                (Some(driver), Some(delay), unused_cells),
                "{attribute}"
            );
        }
    }

    #[test]
    fn files_that_do_not_belong_together_are_refused() {
        let cause =
            |texts: &[&str], dont_use: &[&str]| library(texts, dont_use).err().unwrap().to_string();
        assert!(
            cause(&[GATES, &REGISTERS.replace("10ps", "1ns")], &[])
                .contains("1.lib: its units differ")
        );
        assert!(cause(&[GATES, GATES], &[]).contains("INV was given before"));
        assert!(cause(&[&GATES[..GATES.len() - 1]], &[]).contains("cut off"));
        assert!(cause(&[GATES], &["NAND*"]).contains("matches no cell"));
    }
}
