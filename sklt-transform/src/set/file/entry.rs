//! One size's entry in a set's file, as a transform.

use super::graph::Graphs;
use super::keys::{
    ReadFile, as_table, is_file_name, matrix_rows, refuse_leftovers, take_choice, take_number,
    take_text,
};
use super::rows::Rows;
use crate::error::invalid;
use crate::transform::Usage;
use crate::{Error, Transform, named};
use sklt_graph::{Definition, Direction, WireFormat, families};
use toml::{Table, Value};

pub const DOUBLE: &str = "double";
const LOW_PASS: &str = "lowpass";
const NONE: &str = "none";

/// What the top of a file, or one of its sizes, says of a forward.
#[derive(Clone, Copy, Default)]
pub struct Reach {
    pub keep: Option<usize>,
    /// Whether the forward runs before HEVC's inverse, and so needs none of its own.
    pub is_alone: bool,
}

impl Reach {
    /// Takes the keys from a table. Those that it lacks stay as they are in `self`.
    pub fn take(self, table: &mut Table, size: usize) -> Result<Self, Error> {
        let keep =
            take_number(table, "keep", 1..=size as u32)?.map(|keep| keep as usize).or(self.keep);
        match take_text(table, "inverse")? {
            Some(text) if !text.trim().eq_ignore_ascii_case("hevc") => Err(invalid!(
                "inverse is {text:?}; write \"hevc\" for a forward alone, or give a graph as inverse_algorithm"
            )),
            given => Ok(Self { keep, is_alone: self.is_alone || given.is_some() }),
        }
    }
}

/// Where an entry stands in its file.
pub struct Place<'a> {
    pub size: usize,
    pub is_intra: bool,
    /// The transform of half the size, if there is one.
    pub smaller: Option<&'a Transform>,
    /// The whole file, in which an error's line is looked for.
    pub source: &'a str,
    pub read_file: ReadFile<'a>,
}

impl Place<'_> {
    /// Returns no transform for a size whose blocks the set does not have.
    pub fn read(&self, entry: Value, of_file: Reach) -> Result<Option<Transform>, Error> {
        let mut table = as_table(entry);
        let reach = of_file.take(&mut table, self.size)?;
        let word = table
            .get("matrix")
            .and_then(Value::as_str)
            .map(|word| word.trim().to_ascii_lowercase());
        let transform = match (word.as_deref(), self.smaller) {
            (Some(word @ (NONE | LOW_PASS)), _) if table.len() > 1 => {
                return Err(invalid!("{word:?} takes no other key but keep"));
            }
            (Some(NONE), _) if self.size >= 16 && !self.is_intra => return Ok(None),
            (Some(NONE), _) => {
                return Err(invalid!("only size16 and size32 can be \"none\"; give a matrix here"));
            }
            (Some(LOW_PASS), Some(half)) if self.size == 32 => half.low_pass()?,
            (Some(LOW_PASS), _) => {
                return Err(invalid!(
                    "\"lowpass\" makes 32 points from the entry for 16; give a matrix here"
                ));
            }
            _ => self.transform(table, reach)?,
        };
        transform.pruned(reach.keep.unwrap_or(self.size)).map(Some)
    }

    fn transform(&self, mut table: Table, reach: Reach) -> Result<Transform, Error> {
        let size = self.size;
        let usage = Usage {
            given_is_inverse: take_choice(&mut table, "direction", ["forward", "inverse"])?
                == Some(true),
            other_is_transpose: take_choice(&mut table, "other", ["inverse", "transpose"])?
                == Some(true),
        };
        let in_columns = take_choice(&mut table, "basis", ["rows", "columns"])?;
        let mut graphs = Graphs::take(&mut table, size, self.source, self.read_file)?;
        let sources =
            match (table.remove("matrix"), take_text(&mut table, "file")?, table.remove("rho")) {
                (Some(Value::String(file)), None, None) if is_file_name(&file) => {
                    (None, Some(file), None)
                }
                other => other,
            };
        refuse_leftovers(
            &table,
            "matrix, file, rho, direction, other, basis, keep, inverse, algorithm, inverse_algorithm, factors, width, fraction_bits, inverse_fraction_bits, rounding and scaled",
        )?;
        let name =
            if self.is_intra && size == 4 { "hevc-dst4".into() } else { format!("hevc{size}") };
        let standard = reach.is_alone.then(|| Transform::builtin(&name)).transpose()?;
        let written = |value: &Value| Rows::of(matrix_rows(value)?, size, in_columns, reach);
        let rows = match sources {
            (Some(Value::String(name)), None, None) if name.trim().eq_ignore_ascii_case(DOUBLE) => {
                let (rows, format) = self.doubled()?;
                graphs = graphs.or(format.map(Graphs::of_format));
                Some(rows)
            }
            (Some(Value::String(name)), None, None) if is_name(&name) => {
                let (name, rows) = self.named(&name)?;
                match Transform::builtin(&name) {
                    Ok(builtin)
                        if !usage.given_is_inverse
                            && !usage.other_is_transpose
                            && graphs.is_none() =>
                    {
                        return standard.map_or(Ok(builtin.clone()), |standard| {
                            builtin.before_inverse_of(&standard)
                        });
                    }
                    _ => Some(rows),
                }
            }
            (Some(rows), None, None) => Some(written(&rows)?),
            (None, Some(file), None) => {
                let text = (self.read_file)(&file).map_err(Error::Invalid)?;
                Some(written(&text.into()).map_err(|error| invalid!("{file}: {error}"))?)
            }
            (None, None, Some(rho)) => {
                let rho = rho.as_float().ok_or_else(|| {
                    invalid!("rho is {rho}; write a number such as 0.9, without quotes")
                })?;
                Some(Rows::whole(families::sklt(size, named::checked_rho(rho)?)))
            }
            (None, None, None) => None,
            _ => return Err(one_source()),
        };
        match graphs {
            Some(graphs) => graphs.transform(usage, rows, standard.as_ref()),
            None => rows.ok_or_else(one_source)?.transform(usage, standard.as_ref()),
        }
    }

    /// Returns the matrix of the size below, doubled, and the wires that it runs on.
    fn doubled(&self) -> Result<(Rows, Option<WireFormat>), Error> {
        let points = self.size / 2;
        let half = self.smaller.ok_or_else(|| {
            invalid!("there is no transform of {points} points to double; give a matrix here")
        })?;
        let wired = half.whole().definition(Direction::Forward).and_then(Definition::graph);
        let matrix =
            half.whole().exact_matrix().filter(|_| wired.is_none() || half.whole().exact.is_some());
        let matrix = matrix.ok_or_else(|| {
            invalid!("only a matrix can be doubled, and that of {points} points is a flow graph; write the larger graph out")
        })?;
        let format = wired.map(|wired| WireFormat {
            width: wired.width,
            nearest: wired.nearest,
            ..WireFormat::WIDE
        });
        // Doubling puts each frequency at twice its place, so twice as many are kept.
        let kept = 2 * half.reduction().map_or(points, |reduction| reduction.kept);
        Ok((Rows::lowest(&families::doubled(&matrix.0), kept), format))
    }

    fn named(&self, name: &str) -> Result<(String, Rows), Error> {
        let (size, name) = (self.size, name.trim().to_ascii_lowercase());
        let name = match name.as_str() {
            "dct" | "hevc" => format!("hevc{size}"),
            "dst" if size == 4 => "hevc-dst4".to_owned(),
            _ => name,
        };
        let matrix = crate::Matrix::named(&name)?.0;
        if matrix.size() != size {
            let hint = crate::Matrix::mistaken_name(&name)
                .map_or(String::new(), |hint| format!(". {hint}"));
            return Err(invalid!(
                "{name} has {} points; name a matrix of {size}{hint}",
                matrix.size()
            ));
        }
        Ok((name, Rows::whole(matrix)))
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
