//! A transform that a set's file gives as a flow graph.

use super::keys::{ReadFile, is_file_name, matrix_rows, take_choice, take_flag, take_number};
use super::rows::Rows;
use crate::error::invalid;

use crate::transform::Usage;
use crate::{Error, Transform};
use sklt_graph::{
    Definition, Directions, FlowGraph, WIDTHS, WireFormat, Wired, narrow, text, undo,
};
use toml::{Table, Value};

/// HEVC's own integer DCT is 0.003 from orthogonal by this measure.
const LARGEST_LEAK: f64 = 0.02;

pub struct Graphs {
    /// The forward is absent where a matrix is to be put on wires.
    forward: Option<FlowGraph>,
    inverse: Option<FlowGraph>,
    format: WireFormat,
}

/// `source` is the whole file, in which an error's line is looked for.
fn algorithm(
    table: &mut Table,
    key: &str,
    size: usize,
    source: &str,
) -> Result<Option<FlowGraph>, Error> {
    let lines = match table.remove(key) {
        None => return Ok(None),
        Some(Value::String(lines)) => lines,
        Some(Value::Array(lines)) if lines.iter().all(Value::is_str) => {
            lines.iter().filter_map(Value::as_str).collect::<Vec<_>>().join("\n")
        }
        Some(_) => return Err(invalid!("{key} is no text; write its lines between ''' and '''")),
    };
    text::parse(&lines, size).map(Some).map_err(|(line, reason)| {
        let in_file = source
            .find(&lines)
            .map(|at| format!(" (line {} of the file)", source[..at].matches('\n').count() + line));
        invalid!("{key}, line {line}{}: {reason}", in_file.unwrap_or_default())
    })
}

fn factors(
    table: &mut Table,
    size: usize,
    read_file: ReadFile,
) -> Result<Option<FlowGraph>, Error> {
    let Some(factors) = table.remove("factors") else { return Ok(None) };
    let factors = factors.as_array().filter(|factors| !factors.is_empty()).ok_or_else(|| {
        invalid!("factors is no list; write factors = [A, B] for the product A*B")
    })?;
    let read = |(number, factor): (usize, &Value)| {
        let file = factor.as_str().filter(|text| is_file_name(text));
        let text = file
            .map(|file| read_file(file).map(Value::String))
            .transpose()
            .map_err(Error::Invalid)?;
        matrix_rows(text.as_ref().unwrap_or(factor))
            .map_err(|error| invalid!("factor {number}: {error}"))
    };
    let factors = (1..).zip(factors).map(read).collect::<Result<Vec<_>, _>>()?;
    text::of_factors(&factors, size).map(Some).map_err(Error::Invalid)
}

impl Graphs {
    /// Takes the keys of a graph from a size's table, if it has one.
    pub fn take(
        table: &mut Table,
        size: usize,
        source: &str,
        read_file: ReadFile,
    ) -> Result<Option<Self>, Error> {
        let forward = match (
            algorithm(table, "algorithm", size, source)?,
            factors(table, size, read_file)?,
        ) {
            (Some(_), Some(_)) => return Err(invalid!("give algorithm or factors, but not both")),
            (written, multiplied) => written.or(multiplied),
        };
        if forward.is_none()
            && (!table.contains_key("width") || table.contains_key("inverse_algorithm"))
        {
            let keys = [
                "inverse_algorithm",
                "fraction_bits",
                "inverse_fraction_bits",
                "rounding",
                "scaled",
            ];
            let stray = keys.into_iter().find(|key| table.contains_key(*key));
            return stray.map_or(Ok(None), |key| {
                let width = if key == keys[0] { "" } else { ", or give the matrix a width" };
                Err(invalid!("{key} belongs to a flow graph; give algorithm or factors too{width}"))
            });
        }
        let fraction_bits = take_number(table, "fraction_bits", 0..=23)?;
        let inverse_bits = take_number(table, "inverse_fraction_bits", 0..=23)?.or(fraction_bits);
        let format = WireFormat {
            width: take_number(table, "width", WIDTHS)?.unwrap_or(WireFormat::WIDE.width),
            nearest: take_choice(table, "rounding", ["down", "nearest"])?
                .unwrap_or(forward.is_none()),
            fraction_bits: Directions { forward: fraction_bits, inverse: inverse_bits }
                .map(|bits| bits.map(|bits| bits as i32)),
            scaled: take_flag(table, "scaled")?.unwrap_or(true),
        };
        Ok(Some(Self {
            forward,
            inverse: algorithm(table, "inverse_algorithm", size, source)?,
            format,
        }))
    }

    /// Asks for a matrix to be put on wires of this kind.
    pub fn of_format(format: WireFormat) -> Self {
        Self { forward: None, inverse: None, format }
    }

    /// `stated` is a matrix that the file gives beside the graph, which the graph must compute. With
    /// a `standard`, the graph is a forward alone before that transform's inverse.
    pub fn transform(
        self,
        usage: Usage,
        stated: Option<Rows>,
        standard: Option<&Transform>,
    ) -> Result<Transform, Error> {
        let Self { forward, inverse, format } = self;
        let Some(mut forward) = forward else {
            let stated = stated.ok_or_else(|| {
                invalid!(
                    "width has nothing to run on; give matrix, file, rho, algorithm or factors too"
                )
            })?;
            // This refuses a singular matrix in a matrix's words.
            let exact = stated.transform(usage, standard)?.whole().exact_matrix();
            let forward = narrow::graph_of(&stated.matrix).map_err(|row| {
                invalid!("with width, each row must be a multiple of integers up to {}, and row {} is not; round the matrix, or drop width", narrow::LARGEST_ENTRY, row + 1)
            })?;
            let forward = Some(forward.pruned(stated.kept));
            let mut whole =
                Self { forward, inverse, format }.transform(usage, None, standard)?.whole().clone();
            let unit_rows = crate::Matrix(stated.matrix.with_unit_rows());
            whole.exact = if standard.is_some() { Some(unit_rows) } else { exact }.map(Box::new);
            return whole.pruned(stated.kept);
        };
        let kept = forward.outputs.len();
        forward.outputs.resize(forward.size, forward.outputs[0]);
        let matrix = forward.matrix();
        if usage.given_is_inverse {
            return Err(invalid!(
                "a graph is the forward; drop direction, and give the decoder's graph as inverse_algorithm"
            ));
        }
        if let Some(stated) = stated.map(|stated| stated.matrix.with_unit_rows()) {
            let differs =
                |(a, b): (&[f64], &[f64])| a.iter().zip(b).any(|(a, b)| (a - b).abs() > 1e-3);
            if let Some(row) =
                matrix.with_unit_rows().rows().zip(stated.rows()).take(kept).position(differs)
            {
                return Err(invalid!(
                    "y{row} of the graph is no multiple of row {} of the matrix; correct one of them, or give the graph alone",
                    row + 1
                ));
            }
        }
        if standard.is_some() || kept < forward.size {
            if inverse.is_some() {
                return Err(invalid!(
                    "inverse_algorithm needs a forward with all its outputs and no other inverse; drop it, or prune with keep"
                ));
            }
            let alone = Wired::alone(forward, format).map_err(Error::Invalid)?;
            let whole = match standard {
                Some(standard) => Transform::of_graph_before(&alone, standard),
                None => Transform::new(
                    Some(Definition::Graph(alone)),
                    Rows { matrix, kept }.inverse(usage)?,
                ),
            };
            return whole?.pruned(kept);
        }
        matrix.inverse().map_err(|row| invalid!("the graph is singular: y{row} is zero or a combination of the outputs before it; check its names and signs"))?;
        let alone = Wired::forward(forward.clone(), WireFormat { scaled: true, ..format }, None)
            .map_err(Error::Invalid)?;
        let transposed = forward.transposed();
        if let Some(inverse) = &inverse {
            let is_transpose = inverse
                .matrix()
                .inverse()
                .is_ok_and(|undone| undone.times(&matrix.transpose()).off_diagonal() < 1e-9);
            if matrix.times(&inverse.matrix()).off_diagonal() > LARGEST_LEAK && !is_transpose {
                return Err(invalid!(
                    "inverse_algorithm is neither the inverse nor the transpose of the forward; check its names and signs, or leave it out"
                ));
            }
        }
        let Some(inverse) = inverse.or_else(|| {
            if usage.other_is_transpose { transposed } else { undo::inverse(&forward) }
        }) else {
            if !format.scaled {
                return Err(invalid!(
                    "the steps cannot be run backwards; give inverse_algorithm or inverse = \"hevc\", or drop scaled = false"
                ));
            }
            return Transform::new(
                Some(Definition::Graph(alone)),
                Rows::whole(matrix).inverse(Usage::default())?,
            );
        };
        Transform::from_graphs(Wired::both(forward, inverse, format).map_err(Error::Invalid)?)
    }
}
