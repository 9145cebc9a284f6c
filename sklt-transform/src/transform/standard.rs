//! A forward of our own before HEVC's inverse.

use super::pair::Transform;
use super::tables::forward_table;
use crate::Error;
use crate::error::invalid;
use sklt_graph::{
    Definition, Direction, Directions, FlowGraph, Scaling, WireFormat, Wired, frequency,
};

impl Transform {
    /// Whether the inverse gives the results of `other`'s.
    pub(crate) fn has_inverse_of(&self, other: &Self) -> bool {
        let [own, other] =
            [self, other].map(|own| own.inverse().definition.table().map(|table| &table.entries));
        own.is_some() && own == other
    }

    /// This forward, with its rows in the order, with the signs and at the gain of `standard`'s,
    /// before the inverse of `standard`.
    pub(crate) fn before_inverse_of(&self, standard: &Self) -> Result<Self, Error> {
        let no_forward = || invalid!("a set that came from a stream has no forward");
        let (own, reference) = self.exact_matrix().zip(standard.matrix()).ok_or_else(no_forward)?;
        let forward = match self.definition(Direction::Forward).ok_or_else(no_forward)? {
            _ if self.matrix() == standard.matrix() => return Ok(standard.clone()),
            Definition::Table(_) => {
                forward_table(&frequency::aligned(&own.0.with_unit_rows(), &reference.0))?
            }
            Definition::Graph(wired) => {
                let rows = frequency::matches(&wired.program.matrix(), &reference.0);
                let output = |(row, likeness): (usize, f64)| {
                    wired.program.outputs[row].scaled(0, likeness < 0.0)
                };
                let program = FlowGraph {
                    outputs: rows.into_iter().map(output).collect(),
                    ..wired.program.clone()
                };
                let format =
                    WireFormat { width: wired.width, nearest: wired.nearest, ..WireFormat::WIDE };
                let fit = |bits| {
                    Wired::forward(
                        program.clone(),
                        WireFormat {
                            fraction_bits: Directions { forward: bits, inverse: None },
                            ..format
                        },
                        None,
                    )
                };
                // A negated output may need one bit more.
                let mut fitted = fit(Some(wired.fraction_bits))
                    .or_else(|_| fit(None))
                    .map_err(Error::Invalid)?;
                // A graph without scales stays so, and its rows keep their lengths.
                if let Scaling::Shift(shift) = wired.scaling() {
                    let lost = wired.fraction_bits - wired.middle_shift - fitted.fraction_bits
                        + fitted.middle_shift;
                    fitted.scale_by_shift(shift + lost);
                }
                Definition::Graph(fitted)
            }
        };
        Self::new(Some(forward), Definition::clone(&standard.inverse().definition))
    }

    /// The error in dB that this forward leaves before the inverse of `standard`.
    pub(crate) fn distance_from(&self, standard: &Self) -> Option<f64> {
        Some(frequency::distance(
            &self.before_inverse_of(standard).ok()?.matrix()?.0,
            &standard.matrix()?.0,
        ))
    }

    /// The error in dB that this forward leaves before the inverse of HEVC's DCT.
    #[doc(hidden)]
    pub fn distance_from_hevc(&self) -> Option<f64> {
        let name = self
            .name()
            .filter(|name| name.starts_with("hevc"))
            .map_or(format!("hevc{}", self.size()), String::from);
        self.distance_from(&Self::builtin(&name).ok()?)
    }
}
