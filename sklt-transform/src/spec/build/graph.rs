//! A transform that runs as a flow graph on wires of a fixed width.

use super::rows::Rows;
use crate::error::{Error, invalid};
use crate::spec::entry::Wiring;
use crate::transform::{Transform, Usage};
use sklt_graph::{Definition, Direction, FlowGraph, Matrix, WireFormat, Wired, narrow, undo};

/// The largest off-diagonal entry that a forward times its inverse may have, relative to the
/// diagonal. For HEVC's own integer DCT it is 0.003.
const LARGEST_LEAK: f64 = 0.02;

/// `stated` is the entry's matrix. A graph beside it must compute it, and without a graph, one is
/// made for it. With a `standard`, the result is a forward alone before that transform's inverse.
pub fn on_wires(
    wiring: &Wiring,
    usage: Usage,
    stated: Option<Rows>,
    standard: Option<&Transform>,
) -> Result<Transform, Error> {
    match (&wiring.forward, stated) {
        (Some(forward), stated) => {
            stated.map_or(Ok(()), |stated| check_against(forward, &stated.matrix))?;
            of_graph(forward, wiring, usage, standard)
        }
        (None, Some(stated)) => of_matrix(&stated, wiring, usage, standard),
        (None, None) => Err(invalid!(
            "width has nothing to run on; give matrix, file, rho, algorithm or factors too"
        )),
    }
}

impl Transform {
    /// The same matrix as a set's file with `width = 16` gives it. There is none unless the forward is a table that fits such wires.
    #[doc(hidden)]
    pub fn on_narrow_wires(&self) -> Option<Self> {
        self.definition(Direction::Forward)?.table()?;
        let rows = Rows::whole(self.exact.clone()?.0);
        of_matrix(&rows, &Wiring::for_matrix(16, true), Usage::default(), None).ok()
    }
}

fn of_matrix(
    stated: &Rows,
    wiring: &Wiring,
    usage: Usage,
    standard: Option<&Transform>,
) -> Result<Transform, Error> {
    if usage.given_is_inverse {
        return Err(invalid!("a matrix with width is the forward; drop direction, or drop width"));
    }
    // Building the table first refuses a singular matrix with a message about its rows.
    let exact = stated.transform(usage, standard)?.whole().exact_matrix();
    let forward = narrow::graph_of(&stated.matrix).map_err(|row| {
        invalid!("with width, each row must be a multiple of integers up to {}, and row {} is not; round the matrix, or drop width", narrow::LARGEST_ENTRY, row + 1)
    })?;
    let mut whole =
        of_graph(&forward.pruned(stated.kept), wiring, usage, standard)?.whole().clone();
    let unit_rows = crate::algebra::Matrix(stated.matrix.with_unit_rows());
    whole.exact = if standard.is_some() { Some(unit_rows) } else { exact }.map(Box::new);
    whole.pruned(stated.kept)
}

/// A pruned graph's missing outputs repeat the first, which keeps its matrix square and adds no adder.
fn with_all_outputs(forward: &FlowGraph) -> FlowGraph {
    let mut forward = forward.clone();
    forward.outputs.resize(forward.size, forward.outputs[0]);
    forward
}

fn check_against(forward: &FlowGraph, stated: &Matrix) -> Result<(), Error> {
    let (computed, stated) =
        (with_all_outputs(forward).matrix().with_unit_rows(), stated.with_unit_rows());
    let differs = |(a, b): (&[f64], &[f64])| a.iter().zip(b).any(|(a, b)| (a - b).abs() > 1e-3);
    match computed.rows().zip(stated.rows()).take(forward.outputs.len()).position(differs) {
        Some(row) => Err(invalid!(
            "y{row} of the graph is no multiple of row {} of the matrix; correct one of them, or give the graph alone",
            row + 1
        )),
        None => Ok(()),
    }
}

fn of_graph(
    forward: &FlowGraph,
    wiring: &Wiring,
    usage: Usage,
    standard: Option<&Transform>,
) -> Result<Transform, Error> {
    if usage.given_is_inverse {
        return Err(invalid!(
            "a graph is the forward; drop direction, and give the decoder's graph as inverse_algorithm"
        ));
    }
    let (kept, forward) = (forward.outputs.len(), with_all_outputs(forward));
    if standard.is_none() && kept == forward.size {
        return with_inverse(forward, wiring, usage);
    }
    if wiring.inverse.is_some() {
        return Err(invalid!(
            "inverse_algorithm needs a forward with all its outputs and no other inverse; drop it, or prune with keep"
        ));
    }
    let matrix = forward.matrix();
    let alone = Wired::alone(forward, wiring.format()).map_err(Error::Invalid)?;
    let whole = match standard {
        Some(standard) => Transform::of_graph_before(&alone, standard),
        None => {
            Transform::new(Some(Definition::Graph(alone)), Rows { matrix, kept }.inverse(usage)?)
        }
    };
    whole?.pruned(kept)
}

/// Pairs a whole forward with the user's inverse, with its own steps run backwards, or else with a table.
fn with_inverse(forward: FlowGraph, wiring: &Wiring, usage: Usage) -> Result<Transform, Error> {
    let (matrix, format) = (forward.matrix(), wiring.format());
    matrix.inverse().map_err(|row| invalid!("the graph is singular: y{row} is zero or a combination of the outputs before it; check its names and signs"))?;
    let alone = Wired::forward(forward.clone(), WireFormat { scaled: true, ..format }, None)
        .map_err(Error::Invalid)?;
    let inverse = match &wiring.inverse {
        Some(inverse) => {
            check_inverse(&matrix, &inverse.matrix()).map(|()| Some(inverse.clone()))?
        }
        None if usage.other_is_transpose => forward.transposed(),
        None => undo::inverse(&forward),
    };
    match inverse {
        Some(inverse) => {
            Transform::from_graphs(Wired::both(forward, inverse, format).map_err(Error::Invalid)?)
        }
        None if format.scaled => {
            let table = Rows::whole(matrix).inverse(Usage::default())?;
            Transform::new(Some(Definition::Graph(alone)), table)
        }
        None => Err(invalid!(
            "the steps cannot be run backwards; give inverse_algorithm or inverse = \"hevc\", or drop scaled = false"
        )),
    }
}

fn check_inverse(forward: &Matrix, inverse: &Matrix) -> Result<(), Error> {
    let is_transpose = inverse
        .inverse()
        .is_ok_and(|undone| undone.times(&forward.transpose()).off_diagonal() < 1e-9);
    if forward.times(inverse).off_diagonal() > LARGEST_LEAK && !is_transpose {
        return Err(invalid!(
            "inverse_algorithm is neither the inverse nor the transpose of the forward; check its names and signs, or leave it out"
        ));
    }
    Ok(())
}
