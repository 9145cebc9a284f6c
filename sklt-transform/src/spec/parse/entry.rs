//! One slot's entry in a set's file.

use super::keys::{refuse_leftovers, take_choice, take_flag, take_number, take_text};
use super::pasted::{self, ReadFile};
use crate::error::{Error, invalid};
use crate::slot::Slot;
use crate::spec::entry::{Entry, Settings, Source, Wiring, WrittenMatrix, is_file_name};
use crate::spec::suffix::{DIRECTIONS, OTHERS};
use sklt_graph::{FlowGraph, WIDTHS, WireFormat, text};
use toml::{Table, Value};

/// Takes the keys that may stand in an entry of this size, or at the top of the file.
pub fn take_settings(table: &mut Table, size: usize) -> Result<Settings, Error> {
    let inverse = take_text(table, "inverse")?;
    if let Some(text) = inverse.as_ref().filter(|text| !text.trim().eq_ignore_ascii_case("hevc")) {
        return Err(invalid!(
            "inverse is {text:?}; write \"hevc\" for a forward alone, or give a graph as inverse_algorithm"
        ));
    }
    Ok(Settings {
        keep: take_number(table, "keep", 1..=size as u32)?.map(|keep| keep as usize),
        is_forward_only: inverse.is_some(),
        given_is_inverse: take_choice(table, "direction", DIRECTIONS)?,
        other_is_transpose: take_choice(table, "other", OTHERS)?,
    })
}

pub struct Context<'a> {
    pub slot: Slot,
    pub has_base: bool,
    /// The whole file, from which a message about a flow graph gets its line number.
    pub file_text: &'a str,
    pub read_file: ReadFile<'a>,
}

impl Context<'_> {
    pub fn entry(&self, value: Value, origin: String) -> Result<Entry, Error> {
        // An entry that is no table stands for its `matrix`.
        let mut table = match value {
            Value::Table(table) => table,
            short => Table::from_iter([("matrix".to_owned(), short)]),
        };
        let settings = take_settings(&mut table, self.slot.size())?;
        let in_columns = take_choice(&mut table, "basis", ["rows", "columns"])?;
        let wiring = self.take_wiring(&mut table)?;
        let keys = (table.remove("matrix"), take_text(&mut table, "file")?, table.remove("rho"));
        refuse_leftovers(
            &table,
            "matrix, file, rho, direction, other, basis, keep, inverse, algorithm, inverse_algorithm, factors, width, fraction_bits, inverse_fraction_bits, rounding and scaled",
        )?;
        let written = |matrix| Source::Written(WrittenMatrix { in_columns, ..matrix });
        let source = match keys {
            (Some(Value::String(word)), None, None) if is_word(&word) => {
                Source::of_word(&word, self.slot)
            }
            (Some(rows), None, None) => written(self.matrix(&rows)?),
            (None, Some(file), None) => written(pasted::of_file(&file, self.read_file)?),
            (None, None, Some(rho)) => Source::SignedKlt(rho.as_float().ok_or_else(|| {
                invalid!("rho is {rho}; write a number such as 0.9, without quotes")
            })?),
            (None, None, None) if wiring.is_some() => Source::Graph,
            (None, None, None) if self.has_base => Source::Inherited,
            _ => {
                return Err(invalid!(
                    "give exactly one of matrix (a name or rows), file and rho, or else algorithm or factors"
                ));
            }
        };
        let choices = [settings.given_is_inverse, settings.other_is_transpose, in_columns];
        if matches!(source, Source::NoBlocks | Source::LowPass)
            && (wiring.is_some() || choices.iter().any(Option::is_some))
        {
            return Err(invalid!("\"none\" and \"lowpass\" take no other key but keep"));
        }
        let origin = match &source {
            Source::Written(WrittenMatrix { file: Some(file), .. }) => format!("{origin}: {file}"),
            _ => origin,
        };
        let has_idle_basis = in_columns == Some(true) && !matches!(source, Source::Written(_));
        Ok(Entry { origin, source, settings, wiring, has_idle_basis })
    }

    /// Reads a file's name, pasted text, or a TOML list of rows.
    fn matrix(&self, value: &Value) -> Result<WrittenMatrix, Error> {
        match value {
            Value::String(file) if is_file_name(file) => pasted::of_file(file, self.read_file),
            Value::String(text) => pasted::matrix(text),
            Value::Array(rows) => {
                let row = |row: &Value| row.as_str().map_or_else(|| row.to_string(), String::from);
                let rows = rows.iter().map(row).collect::<Vec<_>>().join("\n");
                let are_lists = rows.contains('[');
                pasted::matrix(&if are_lists {
                    format!("[{}]", rows.replace(['"', '\''], ""))
                } else {
                    rows
                })
            }
            other => Err(invalid!("{other} is no matrix; give its rows")),
        }
    }

    /// Takes the keys of a flow graph and of its wires, if the entry has any.
    fn take_wiring(&self, table: &mut Table) -> Result<Option<Wiring>, Error> {
        let forward = match (self.take_algorithm(table, "algorithm")?, self.take_factors(table)?) {
            (Some(_), Some(_)) => return Err(invalid!("give algorithm or factors, but not both")),
            (written, multiplied) => written.or(multiplied),
        };
        if forward.is_none() && table.contains_key("inverse_algorithm") {
            return Err(invalid!(
                "inverse_algorithm belongs to a flow graph; give algorithm or factors too"
            ));
        }
        if forward.is_none() && !table.contains_key("width") {
            let keys = ["fraction_bits", "inverse_fraction_bits", "rounding", "scaled"];
            return keys.into_iter().find(|key| table.contains_key(*key)).map_or(Ok(None), |key| {
                Err(invalid!("{key} belongs to a flow graph; give algorithm or factors too, or give the matrix a width"))
            });
        }
        Ok(Some(Wiring {
            width: take_number(table, "width", WIDTHS)?.unwrap_or(WireFormat::WIDE.width),
            rounds_to_nearest: take_choice(table, "rounding", ["down", "nearest"])?
                .unwrap_or(forward.is_none()),
            fraction_bits: take_number(table, "fraction_bits", 0..=23)?,
            inverse_fraction_bits: take_number(table, "inverse_fraction_bits", 0..=23)?,
            is_scaled: take_flag(table, "scaled")?,
            inverse: self.take_algorithm(table, "inverse_algorithm")?,
            forward,
        }))
    }

    fn take_algorithm(&self, table: &mut Table, key: &str) -> Result<Option<FlowGraph>, Error> {
        let lines = match table.remove(key) {
            None => return Ok(None),
            Some(Value::String(lines)) => lines,
            Some(Value::Array(lines)) if lines.iter().all(Value::is_str) => {
                lines.iter().filter_map(Value::as_str).collect::<Vec<_>>().join("\n")
            }
            Some(_) => {
                return Err(invalid!("{key} is no text; write its lines between ''' and '''"));
            }
        };
        text::parse(&lines, self.slot.size()).map(Some).map_err(|faults| {
            let lines_before =
                self.file_text.find(&lines).map(|at| self.file_text[..at].matches('\n').count());
            let message = |text::Fault { line, reason }| {
                let in_file =
                    lines_before.map(|before| format!(" (line {} of the file)", before + line));
                format!("{key}, line {line}{}: {reason}", in_file.unwrap_or_default())
            };
            Error::Invalid(Vec::from_iter(faults.into_iter().map(message)).join("\n  "))
        })
    }

    fn take_factors(&self, table: &mut Table) -> Result<Option<FlowGraph>, Error> {
        let Some(factors) = table.remove("factors") else { return Ok(None) };
        let factors =
            factors.as_array().filter(|factors| !factors.is_empty()).ok_or_else(|| {
                invalid!("factors is no list; write factors = [A, B] for the product A*B")
            })?;
        let rows = |(number, factor): (usize, &Value)| {
            self.matrix(factor)
                .map(|matrix| matrix.rows)
                .map_err(|error| invalid!("factor {number}: {error}"))
        };
        let factors = (1..).zip(factors).map(rows).collect::<Result<Vec<_>, _>>()?;
        text::of_factors(&factors, self.slot.size()).map(Some).map_err(Error::Invalid)
    }
}

/// Whether a text is a word such as `t8.1` or `double`, and neither a file's name nor pasted rows.
fn is_word(text: &str) -> bool {
    let text = text.trim();
    text.starts_with(char::is_alphabetic)
        && !text.contains(['\n', '[', '{', ';'])
        && !is_file_name(text)
}
