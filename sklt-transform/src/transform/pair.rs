//! A forward and an inverse, which need not come from one transform.

use crate::algebra::Matrix;
use crate::error::{Error, invalid};
use crate::kernels::{Kernel, Level};
use sklt_graph::{Definition, Direction, Directions, Reduction, Scales, Scaling, UNIT, Wired};
use std::f64::consts::FRAC_1_SQRT_2;

/// A separable transform of N×N blocks on HM's coefficient scale. Equal ones give equal results.
#[derive(Clone)]
pub struct Transform {
    pub(crate) builtin_name: Option<String>,
    /// The forward is absent in a set that came from a bitstream, which carries only what a decoder needs.
    forward: Option<Kernel>,
    inverse: Kernel,
    /// The matrix that the forward was made from, if it was.
    pub(crate) exact: Option<Box<Matrix>>,
    /// The transform that the forward was reduced from, if it was.
    pub(super) whole: Option<Box<Transform>>,
}

impl PartialEq for Transform {
    fn eq(&self, other: &Self) -> bool {
        Direction::BOTH
            .into_iter()
            .all(|direction| self.definition(direction) == other.definition(direction))
    }
}

impl Transform {
    pub(crate) fn new(
        mut forward: Option<Definition>,
        mut inverse: Definition,
    ) -> Result<Self, Error> {
        // A ±1 forward has no scales, and its inverse is counted as the plain table that it is.
        let may_scale = !forward
            .as_ref()
            .and_then(Definition::table)
            .is_some_and(|table| table.has_signs_only());
        for definition in forward.iter_mut().chain([&mut inverse]) {
            if let Definition::Table(table) = definition {
                table.may_scale = may_scale;
            }
        }
        let forward = forward.map(Kernel::new).transpose()?;
        Ok(Self {
            builtin_name: None,
            forward,
            inverse: Kernel::new(inverse)?,
            exact: None,
            whole: None,
        })
    }

    /// Returns this inverse after a forward that was reduced from that of `whole`.
    pub(super) fn with_forward(self, forward: Definition, whole: &Self) -> Result<Self, Error> {
        let (forward, whole) = (Some(Kernel::new(forward)?), Some(Box::new(whole.clone())));
        Ok(Self { builtin_name: None, forward, inverse: self.inverse, exact: None, whole })
    }

    #[doc(hidden)]
    pub fn from_graphs(Directions { forward, inverse }: Directions<Wired>) -> Result<Self, Error> {
        Self::new(Some(Definition::Graph(forward)), Definition::Graph(inverse))
    }

    /// The same transform on the kernels of `level`, or of the CPU's best level if that is lower.
    pub fn at_level(self, level: Level) -> Self {
        let forward = self.forward.map(|kernel| kernel.at_level(level));
        Self { forward, inverse: self.inverse.at_level(level), ..self }
    }

    /// The name, if the transform is a built-in one.
    pub fn name(&self) -> Option<&str> {
        self.builtin_name.as_deref()
    }

    /// The name, or else the kind of definition that the forward has.
    pub(crate) fn kind(&self) -> &str {
        let is_graph = self.definition(Direction::Forward).and_then(Definition::graph).is_some();
        self.name().unwrap_or(if is_graph { "a flow graph" } else { "a matrix" })
    }

    /// The side of a block.
    pub fn size(&self) -> usize {
        self.inverse.definition.size()
    }

    /// The kernel from residual to coefficients. A set read from a bitstream may have no forward.
    #[inline(always)]
    pub fn forward(&self) -> Option<&Kernel> {
        self.forward.as_ref()
    }

    /// The kernel from coefficients to residual. Any 16-bit input has a defined result.
    #[inline(always)]
    pub fn inverse(&self) -> &Kernel {
        &self.inverse
    }

    #[doc(hidden)]
    pub fn kernel(&self, direction: Direction) -> Option<&Kernel> {
        if direction == Direction::Forward { self.forward() } else { Some(self.inverse()) }
    }

    #[doc(hidden)]
    pub fn definition(&self, direction: Direction) -> Option<&Definition> {
        Some(&self.kernel(direction)?.definition)
    }

    /// The matrix T that the forward applies, scaled so that an orthogonal one is orthonormal.
    pub fn matrix(&self) -> Option<Matrix> {
        let size = self.size();
        Some(match (&*self.forward()?.definition, &*self.inverse.definition) {
            (Definition::Reduced(_, reduction), _) => {
                reduced_matrix(&self.whole().matrix()?, *reduction)
            }
            (Definition::Table(forward), _) => {
                let unit = f64::from(UNIT) * (size as f64).sqrt();
                Matrix::from_fn(size, |row, column| {
                    f64::from(forward.entries[row * size + column]) / unit
                })
            }
            (Definition::Graph(forward), Definition::Table(_) | Definition::Reduced(..)) => {
                Matrix(forward.matrix())
            }
            // Without scales, the rows keep their lengths.
            (Definition::Graph(forward), _) if matches!(forward.scaling(), Scaling::Shift(_)) => {
                Matrix(forward.matrix())
            }
            (Definition::Graph(forward), Definition::Graph(inverse)) => {
                let analysis = forward.program.matrix();
                let round_trip = analysis
                    .times(&inverse.program.matrix().transpose().with_unit_rows().transpose());
                Matrix::from_fn(size, |row, column| {
                    analysis[(row, column)] / round_trip[(row, row)]
                })
            }
        })
    }

    /// The matrix that the inverse applies, on the scale of [`Transform::matrix`].
    #[doc(hidden)]
    pub fn inverse_matrix(&self) -> Matrix {
        let (size, root) = (self.size(), (self.size() as f64).sqrt());
        match &*self.inverse.definition {
            Definition::Table(table) => Matrix::from_fn(size, |row, column| {
                f64::from(table.entries[row * size + column]) / (f64::from(UNIT) * root)
            }),
            Definition::Reduced(..) => unreachable!("only a forward is ever reduced"),
            Definition::Graph(wired) => {
                let (synthesis, scales) = (wired.program.matrix(), wired.scale_table());
                // A sample has `fraction_bits` at the end, and a coefficient 7 − log2 N at the start.
                let shift = wired.scale_shift + wired.middle_shift + wired.fraction_bits - 7;
                let gain =
                    |k: usize| (f64::from(scales[k * size + k]) / 2f64.powi(shift)).sqrt() / root;
                Matrix::from_fn(size, |row, column| synthesis[(row, column)] * gain(column))
            }
        }
    }

    /// [`Transform::matrix`] before it was rounded to a table.
    #[doc(hidden)]
    pub fn exact_matrix(&self) -> Option<Matrix> {
        match self.reduction() {
            Some(reduction) => Some(reduced_matrix(&self.whole().exact_matrix()?, reduction)),
            None => self.exact.as_deref().cloned().or_else(|| self.matrix()),
        }
    }

    /// The integers that define the inverse: the N rows of its table, or for a flow graph one row
    /// with each frequency's scale.
    pub fn inverse_integers(&self) -> Vec<Vec<i32>> {
        match &*self.inverse.definition {
            Definition::Table(table) => table.rows(),
            Definition::Reduced(..) => unreachable!("only a forward is ever reduced"),
            Definition::Graph(wired) => match &wired.scales {
                Scales::Products(scales, _) | Scales::Each(scales) => vec![scales.clone()],
            },
        }
    }
}

/// Returns the matrix that a reduced forward applies, from that of its whole one.
fn reduced_matrix(whole: &Matrix, Reduction { kept, is_low_pass }: Reduction) -> Matrix {
    let (group, gain) = if is_low_pass { (2, FRAC_1_SQRT_2) } else { (1, 1.0) };
    Matrix::from_fn(group * whole.size(), |row, at| {
        if row < kept { gain * whole[(row, at / group)] } else { 0.0 }
    })
}

pub fn no_forward() -> Error {
    invalid!("a set that came from a stream has no forward")
}
