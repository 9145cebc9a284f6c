//! Pairs an approximate forward with HEVC's inverse.

use super::pair::{Transform, no_forward};
use super::tables::forward_table;
use crate::Error;
use sklt_graph::{
    Definition, Direction, Directions, FlowGraph, Matrix, Scaling, WireFormat, Wired, frequency,
};

/// Returns for each row of `reference` the row of `forward` that is most like it, and whether to
/// negate it. Past its first `kept` rows, a pruned forward may hold copies of its first row, which
/// stay so.
fn order(forward: &Matrix, reference: &Matrix, kept: usize) -> Vec<(usize, bool)> {
    let given = Matrix::from_fn(
        forward.size(),
        |k, at| if k < kept { forward } else { reference }[(k, at)],
    );
    let place =
        |(row, likeness): (usize, f64)| if row < kept { (row, likeness < 0.0) } else { (0, false) };
    frequency::matches(&given, reference).into_iter().map(place).collect()
}

/// Returns the number of rows before those that only repeat the first.
fn given_rows(matrix: &Matrix) -> usize {
    let first = matrix.rows().next();
    1 + matrix.rows().rposition(|row| Some(row) != first).unwrap_or(0)
}

impl Transform {
    /// Whether the inverse gives the results of `other`'s.
    pub(crate) fn has_inverse_of(&self, other: &Self) -> bool {
        let [entries, other_entries] = [self, other]
            .map(|transform| transform.inverse().definition.table().map(|table| &table.entries));
        entries.is_some() && entries == other_entries
    }

    /// Returns this graph before the inverse of `standard`, with its outputs in that order and with those signs.
    #[doc(hidden)]
    pub fn of_graph_before(wired: &Wired, standard: &Self) -> Result<Self, Error> {
        let (matrix, reference) =
            (wired.program.matrix(), standard.matrix().ok_or_else(no_forward)?);
        let output =
            |(row, negative): (usize, bool)| wired.program.outputs[row].scaled(0, negative);
        let outputs =
            order(&matrix, &reference.0, given_rows(&matrix)).into_iter().map(output).collect();
        let program = FlowGraph { outputs, ..wired.program.clone() };
        let format = WireFormat { width: wired.width, nearest: wired.nearest, ..WireFormat::WIDE };
        let fit = |bits| {
            let fraction_bits = Directions { forward: bits, inverse: None };
            Wired::forward(program.clone(), WireFormat { fraction_bits, ..format }, None)
        };
        // A negated output may need one bit more.
        let mut fitted =
            fit(Some(wired.fraction_bits)).or_else(|_| fit(None)).map_err(Error::Invalid)?;
        // A graph without scales stays so, and its rows keep their lengths.
        if let Scaling::Shift(shift) = wired.scaling() {
            let lost = wired.fraction_bits - wired.middle_shift - fitted.fraction_bits
                + fitted.middle_shift;
            fitted.scale_by_shift(shift + lost);
        }
        Self::new(
            Some(Definition::Graph(fitted)),
            Definition::clone(&standard.inverse().definition),
        )
    }

    /// Returns this matrix before the inverse of `standard`, with its rows in that order and with those signs.
    pub(crate) fn of_matrix_before(forward: &Matrix, standard: &Self) -> Result<Self, Error> {
        let (forward, reference) =
            (forward.with_unit_rows(), standard.matrix().ok_or_else(no_forward)?);
        let rows = order(&forward, &reference.0, given_rows(&forward));
        let aligned = Matrix::from_fn(forward.size(), |k, at| {
            forward[(rows[k].0, at)] * if rows[k].1 { -1.0 } else { 1.0 }
        });
        Self::new(Some(forward_table(&aligned)?), Definition::clone(&standard.inverse().definition))
    }

    /// Returns this forward, with its rows in the order, with the signs and at the gain of
    /// `standard`'s, before the inverse of `standard`.
    pub(crate) fn before_inverse_of(&self, standard: &Self) -> Result<Self, Error> {
        match self.definition(Direction::Forward).ok_or_else(no_forward)? {
            _ if self.matrix() == standard.matrix() => Ok(standard.clone()),
            Definition::Graph(_) | Definition::Reduced(..) if self.has_inverse_of(standard) => {
                Ok(self.clone())
            }
            Definition::Reduced(_, reduction) => {
                self.whole().before_inverse_of(standard)?.reduced(*reduction)
            }
            Definition::Graph(wired) => Self::of_graph_before(wired, standard),
            Definition::Table(_) => {
                Self::of_matrix_before(&self.exact_matrix().ok_or_else(no_forward)?.0, standard)
            }
        }
    }

    /// Returns the error in dB that this forward leaves before the inverse of `standard`. The
    /// frequencies that a forward leaves out on purpose do not count.
    pub(crate) fn distance_from(&self, standard: &Self) -> Option<f64> {
        if self.reduction().is_some_and(|reduction| reduction.is_low_pass) {
            return self.whole().pruned(self.reduction()?.kept).ok()?.distance_from_hevc();
        }
        let (forward, reference) =
            (self.before_inverse_of(standard).ok()?.matrix()?, standard.matrix()?);
        let kept = self.reduction().map_or(self.size(), |reduction| reduction.kept);
        let forward = Matrix::from_fn(
            self.size(),
            |k, at| if k < kept { &forward } else { &reference }[(k, at)],
        );
        Some(frequency::distance(&forward, &reference.0))
    }

    /// The error in dB that this forward leaves before the inverse of HEVC's DCT, or of its DST if it has that.
    #[doc(hidden)]
    pub fn distance_from_hevc(&self) -> Option<f64> {
        let dst = Self::builtin("hevc-dst4").ok().filter(|dst| self.has_inverse_of(dst));
        self.distance_from(&dst.or_else(|| Self::builtin(&format!("hevc{}", self.size())).ok())?)
    }
}
