//! One slot's entry as a transform.

use super::graph::on_wires;
use super::rows::Rows;
use crate::algebra::Matrix;
use crate::error::{Error, invalid};
use crate::named::checked_rho;
use crate::set::hevc_transform;
use crate::slot::Slot;
use crate::spec::entry::{Entry, Settings, Source, Wiring};
use crate::transform::{Transform, Usage};
use sklt_graph::{Definition, Direction, families};

impl Entry {
    /// `half` is the transform of half the size, if there is one.
    pub(super) fn transform(
        &self,
        slot: Slot,
        settings: Settings,
        half: Option<&Transform>,
    ) -> Result<Transform, Error> {
        let whole = match (&self.source, half) {
            (Source::LowPass, Some(half)) if slot.size() == 32 => half.low_pass()?,
            (Source::LowPass, _) => {
                return Err(invalid!(
                    "\"lowpass\" makes 32 points from the entry for 16; give a matrix here"
                ));
            }
            _ => self.unpruned(slot, settings, half)?,
        };
        settings.keep.map_or(Ok(whole.clone()), |kept| whole.pruned(kept))
    }

    fn unpruned(
        &self,
        slot: Slot,
        settings: Settings,
        half: Option<&Transform>,
    ) -> Result<Transform, Error> {
        let size = slot.size();
        let usage = Usage {
            given_is_inverse: settings.given_is_inverse == Some(true),
            other_is_transpose: settings.other_is_transpose == Some(true),
        };
        let standard = settings.is_forward_only.then(|| hevc_transform(slot)).transpose()?;
        let mut wiring = self.wiring.clone();
        let rows = match &self.source {
            Source::Named(name) => match Transform::builtin(name) {
                // A built-in transform that no key changes keeps its name, and with that its compiled kernels.
                Ok(builtin)
                    if builtin.size() == size && usage == Usage::default() && wiring.is_none() =>
                {
                    return match standard {
                        Some(standard) => builtin.before_inverse_of(standard),
                        None => Ok(builtin),
                    };
                }
                _ => Some(named(name, size)?),
            },
            Source::SignedKlt(rho) => Some(Rows::whole(families::sklt(size, checked_rho(*rho)?))),
            Source::Written(matrix) => Some(Rows::of(matrix, size, settings)?),
            Source::Doubled => {
                let (rows, inherited) = doubled(half, size)?;
                wiring = wiring.or(inherited);
                Some(rows)
            }
            Source::Graph | Source::Inherited | Source::LowPass | Source::NoBlocks => None,
        };
        match (wiring, rows) {
            (Some(wiring), rows) => on_wires(&wiring, usage, rows, standard),
            (None, Some(rows)) => rows.transform(usage, standard),
            (None, None) => Err(invalid!("the entry has neither a matrix nor a flow graph")),
        }
    }
}

fn named(name: &str, size: usize) -> Result<Rows, Error> {
    let matrix = Matrix::named(name)?.0;
    if matrix.size() != size {
        let hint = Matrix::mistaken_name(name).map_or(String::new(), |hint| format!(". {hint}"));
        return Err(invalid!("{name} has {} points; name a matrix of {size}{hint}", matrix.size()));
    }
    Ok(Rows::whole(matrix))
}

/// Returns the matrix of the size below, doubled, and the wires that the smaller matrix runs on.
fn doubled(half: Option<&Transform>, size: usize) -> Result<(Rows, Option<Wiring>), Error> {
    let points = size / 2;
    let half = half.ok_or_else(|| {
        invalid!("there is no transform of {points} points to double; give a matrix here")
    })?;
    let wired = half.whole().definition(Direction::Forward).and_then(Definition::graph);
    let matrix =
        half.whole().exact_matrix().filter(|_| wired.is_none() || half.whole().exact.is_some());
    let matrix = matrix.ok_or_else(|| {
        invalid!("only a matrix can be doubled, and that of {points} points is a flow graph; write the larger graph out")
    })?;
    let wiring = wired.map(|wired| Wiring::for_matrix(wired.width, wired.nearest));
    // Doubling puts each frequency at twice its index, so twice as many are kept.
    Ok((Rows::lowest(&families::doubled(&matrix.0), 2 * half.kept()), wiring))
}
