//! A user's set, from the text of its TOML file. `docs/sets.md` describes the format.

mod graph;
mod keys;
mod markup;
mod orientation;
mod pasted;

use super::packed::{LONGEST_NAME, is_fit_name};
use crate::error::invalid;
use crate::named;
use crate::transform::Usage;
use crate::{Error, SIZES, Set, Transform};
use graph::Graphs;
use keys::{ReadFile, is_file_name, matrix_rows, refuse_leftovers, take_choice, take_text};
use sklt_graph::{Definition, Direction, Matrix, WireFormat, families};
use toml::{Table, Value};

const VERSION: i64 = 1;
const DOUBLE: &str = "double";

impl Set {
    /// Reads a set's file. `read_file` gives the text of a matrix file that it names.
    pub fn from_toml(
        text: &str,
        default_name: &str,
        read_file: impl Fn(&str) -> Result<String, String>,
    ) -> Result<Self, Error> {
        let mut table: Table = text.parse().map_err(|error| syntax_error(text, &error))?;
        match table.remove("version") {
            None | Some(Value::Integer(VERSION)) => {}
            Some(Value::String(_)) => {
                return Err(invalid!("version is text; write version = {VERSION}"));
            }
            Some(other) => {
                return Err(invalid!(
                    "version is {other}, and this sklt knows version {VERSION} only; use a newer sklt"
                ));
            }
        }
        let name = take_text(&mut table, "name")?.unwrap_or_else(|| default_name.to_owned());
        fit_name(&name)?;
        let entries = ["size", "intra"].map(|kind| {
            SIZES
                .map(|size| (format!("{kind}{size}"), size))
                .map(|(key, size)| (table.remove(&key), key, size))
        });
        refuse_leftovers(&table, "version, name, size4 to size32 and intra4 to intra32")?;
        let [general, intra] = entries.map(|entries| {
            let mut smaller: Option<Transform> = None;
            entries.map(|(entry, key, size)| {
                let read = |entry| {
                    transform(entry, size, smaller.as_ref(), text, &read_file)
                        .map_err(|error| invalid!("{key}: {error}"))
                };
                let found = entry.map(read).transpose();
                smaller = found.clone().ok().flatten();
                found
            })
        });
        let mut sizes = SIZES.into_iter();
        let [a, b, c, d] = general.map(|found| {
            let size = sizes.next().unwrap_or_default();
            found?.ok_or_else(|| invalid!("size{size} is missing; to keep HEVC's own transform, write size{size} = \"dct\""))
        });
        let [e, f, g, h] = intra;
        Self::new(&name, [a?, b?, c?, d?], [e?, f?, g?, h?])
    }
}

impl Set {
    /// A warning for each `"double"` in a set's file that leaves a key of the size below it behind.
    #[doc(hidden)]
    pub fn keys_dropped_by_doubling(text: &str) -> Vec<String> {
        const NOT_INHERITED: [&str; 4] =
            ["other", "scaled", "fraction_bits", "inverse_fraction_bits"];
        let (file, mut warnings) = (text.parse::<Table>().unwrap_or_default(), Vec::new());
        for kind in ["size", "intra"] {
            let mut below = Table::new();
            for key in SIZES.map(|size| format!("{kind}{size}")) {
                let own = file.get(&key).cloned().map(as_table).unwrap_or_default();
                let source = own.get("matrix").and_then(Value::as_str).unwrap_or_default();
                if !source.trim().eq_ignore_ascii_case(DOUBLE) {
                    below.clear();
                }
                let is_default = |value: &Value| {
                    value.as_str() == Some("inverse") || value.as_bool() == Some(true)
                };
                let dropped = below
                    .iter()
                    .filter(|(name, value)| !own.contains_key(*name) && !is_default(value));
                let dropped: Vec<String> =
                    dropped.map(|(name, value)| format!("{name} = {value}")).collect();
                if !dropped.is_empty() {
                    warnings.push(format!(
                        "{key}: \"double\" does not keep {0} of the smaller size; to keep it, write {key} = {{ matrix = \"double\", {0} }}",
                        dropped.join(", ")
                    ));
                }
                below.extend(
                    own.into_iter().filter(|(name, _)| NOT_INHERITED.contains(&name.as_str())),
                );
            }
        }
        warnings
    }

    /// HEVC's own transforms, but for one.
    #[doc(hidden)]
    pub fn around(name: &str, own: Transform) -> Result<Self, Error> {
        let [a, b, c, d] = SIZES.map(|size| {
            if size == own.size() {
                Ok(own.clone())
            } else {
                Transform::builtin(&format!("hevc{size}"))
            }
        });
        Self::new(fit_name(name)?, [a?, b?, c?, d?], [None, None, None, None])
    }
}

impl Transform {
    /// The same matrix as a set's file with `width = 16` gives it, if it is a table that can be so.
    #[doc(hidden)]
    pub fn on_narrow_wires(&self) -> Option<Self> {
        self.definition(Direction::Forward)?.table()?;
        Graphs::of_format(WireFormat::NARROW)
            .transform(Usage::default(), Some(self.exact.clone()?.0))
            .ok()
    }

    /// The integer form of a matrix with its basis functions in the rows.
    #[doc(hidden)]
    pub fn of_matrix(matrix: &crate::Matrix) -> Result<Self, Error> {
        if !SIZES.contains(&matrix.size()) {
            return Err(invalid!(
                "the matrix has {} points; a codec needs 4, 8, 16 or 32",
                matrix.size()
            ));
        }
        Self::from_matrix(&matrix.0, Usage::default())
    }
}

impl crate::Matrix {
    /// A matrix from pasted text, with its rows scaled to unit length.
    #[doc(hidden)]
    pub fn from_text(text: &str) -> Result<Self, Error> {
        let rows = pasted::rows(text).map_err(Error::Invalid)?;
        let size = rows.len();
        if !Self::SIZES.contains(&size) {
            return Err(invalid!(
                "it holds {size} rows of numbers; give a square matrix of 2 to 64 rows"
            ));
        }
        Ok(Self(square(rows, size, None)?.with_unit_rows()))
    }
}

/// The error's own text would quote the whole line.
fn syntax_error(text: &str, error: &toml::de::Error) -> Error {
    let before = text.get(..error.span().map_or(0, |span| span.start)).unwrap_or_default();
    let index = before.matches('\n').count();
    let line = sklt_graph::text::excerpt(text.lines().nth(index).unwrap_or_default());
    invalid!("line {} is no TOML, in {line:?}: {}", index + 1, error.message())
}

fn fit_name(name: &str) -> Result<&str, Error> {
    if !is_fit_name(name) {
        return Err(invalid!(
            "{name:?} cannot name a set; give `name` one line of 1 to {LONGEST_NAME} bytes"
        ));
    }
    if Set::is_reserved(name) {
        return Err(invalid!(
            "{name:?} is a built-in set, and reports would confuse the two; add a line such as name = \"my-{name}\""
        ));
    }
    Ok(name)
}

/// A size's entry that is no table stands for its `matrix`.
fn as_table(entry: Value) -> Table {
    match entry {
        Value::Table(table) => table,
        short => Table::from_iter([("matrix".to_owned(), short)]),
    }
}

fn transform(
    entry: Value,
    size: usize,
    smaller: Option<&Transform>,
    source: &str,
    read_file: ReadFile,
) -> Result<Transform, Error> {
    let mut table = as_table(entry);
    let usage = Usage {
        given_is_inverse: take_choice(&mut table, "direction", ["forward", "inverse"])?
            == Some(true),
        other_is_transpose: take_choice(&mut table, "other", ["inverse", "transpose"])?
            == Some(true),
    };
    let in_columns = take_choice(&mut table, "basis", ["rows", "columns"])?;
    let mut graphs = Graphs::take(&mut table, size, source, read_file)?;
    let sources =
        match (table.remove("matrix"), take_text(&mut table, "file")?, table.remove("rho")) {
            (Some(Value::String(file)), None, None) if is_file_name(&file) => {
                (None, Some(file), None)
            }
            other => other,
        };
    refuse_leftovers(
        &table,
        "matrix, file, rho, direction, other, basis, algorithm, inverse_algorithm, factors, width, fraction_bits, inverse_fraction_bits, rounding and scaled",
    )?;
    let written = |value: &Value| square(matrix_rows(value)?, size, in_columns);
    let matrix = match sources {
        (Some(Value::String(name)), None, None) if name.trim().eq_ignore_ascii_case(DOUBLE) => {
            let half = smaller.ok_or_else(|| {
                invalid!(
                    "there is no transform of {} points to double; give a matrix here",
                    size / 2
                )
            })?;
            let wired = half.definition(Direction::Forward).and_then(Definition::graph);
            if wired.is_some() && half.exact.is_none() {
                return Err(invalid!(
                    "only a matrix can be doubled, and that of {} points is a flow graph; write the larger graph out",
                    size / 2
                ));
            }
            let format = wired.map(|wired| WireFormat {
                width: wired.width,
                nearest: wired.nearest,
                ..WireFormat::WIDE
            });
            graphs = graphs.or(format.map(Graphs::of_format));
            half.exact_matrix().map(|half| families::doubled(&half.0))
        }
        (Some(Value::String(name)), None, None) if is_name(&name) => {
            let name = match name.trim().to_ascii_lowercase().as_str() {
                "dct" | "hevc" => format!("hevc{size}"),
                "dst" if size == 4 => "hevc-dst4".to_owned(),
                other => other.to_owned(),
            };
            let matrix = crate::Matrix::named(&name)?.0;
            if matrix.size() != size {
                return Err(invalid!(
                    "{name} has {} points; name a matrix of {size}{}",
                    matrix.size(),
                    crate::Matrix::mistaken_name(&name)
                        .map_or(String::new(), |hint| format!(". {hint}"))
                ));
            }
            match Transform::builtin(&name) {
                Ok(builtin)
                    if !usage.given_is_inverse && !usage.other_is_transpose && graphs.is_none() =>
                {
                    return Ok(builtin);
                }
                _ => Some(matrix),
            }
        }
        (Some(rows), None, None) => Some(written(&rows)?),
        (None, Some(file), None) => Some(
            written(&read_file(&file).map_err(Error::Invalid)?.into())
                .map_err(|error| invalid!("{file}: {error}"))?,
        ),
        (None, None, Some(rho)) => {
            let rho = rho.as_float().ok_or_else(|| {
                invalid!("rho is {rho}; write a number such as 0.9, without quotes")
            })?;
            Some(families::sklt(size, named::checked_rho(rho)?))
        }
        (None, None, None) => None,
        _ => return Err(one_source()),
    };
    match graphs {
        Some(graphs) => graphs.transform(usage, matrix),
        None => Transform::from_matrix(&matrix.ok_or_else(one_source)?, usage),
    }
}

fn one_source() -> Error {
    invalid!(
        "give exactly one of matrix (a name or rows), file and rho, or else algorithm or factors"
    )
}

fn is_name(text: &str) -> bool {
    let text = text.trim();
    text.starts_with(char::is_alphabetic) && !text.contains(['\n', '[', '{', ';'])
}

fn square(rows: Vec<Vec<f64>>, size: usize, in_columns: Option<bool>) -> Result<Matrix, Error> {
    if let Some(index) = rows.iter().position(|row| row.len() != size) {
        return Err(invalid!(
            "row {} has {} entries; each row needs {size}",
            index + 1,
            rows[index].len()
        ));
    }
    if rows.len() != size {
        return Err(invalid!("the matrix has {} rows; it needs {size}", rows.len()));
    }
    let matrix = Matrix::from_fn(size, |row, column| rows[row][column]);
    match in_columns {
        None if orientation::looks_transposed(&matrix) => Err(invalid!(
            "the basis functions seem to be in the columns, and not in the rows; transpose the matrix, or in a set's file add basis = \"columns\" or basis = \"rows\""
        )),
        Some(true) => Ok(matrix.transpose()),
        _ => Ok(matrix),
    }
}
