//! What one N-point transform costs in operations.

use crate::generator::{self, Row};
use crate::transform::{UNIT, rows_of};
use crate::{Program, Transform};

/// Past this, shifts and additions stop being a fair stand-in for a multiplier.
const LARGEST_SMALL_INTEGER: i32 = 16;

/// The operations of one direction of a one-dimensional transform. Rounding is not counted.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cost {
    /// Additions and subtractions.
    pub additions: usize,
    /// Shifts by a constant.
    pub shifts: usize,
    /// Multiplications by constants that are no power of two.
    pub multiplications: usize,
    /// Whether coefficients need one scale each besides, which a codec folds into its quantiser.
    pub scaled: bool,
    /// The fast algorithm, if it needs no multiplications.
    pub program: Option<Program>,
}

impl Transform {
    /// The cost of the forward, if there is one.
    pub fn forward_cost(&self) -> Option<Cost> {
        if let Some(lifted) = &self.lifted {
            return Some(Cost::of_program(lifted.design.forward(), true));
        }
        let table = rows_of(self.forward()?);
        Some(match small_integers(&table) {
            Some((rows, scaled)) => Cost::of_program(generator::generate(&rows), scaled),
            None => Cost::of_products(&table),
        })
    }

    /// The cost of the inverse.
    pub fn inverse_cost(&self) -> Cost {
        if let Some(lifted) = &self.lifted {
            return Cost::of_program(lifted.design.inverse(), true);
        }
        let table = rows_of(self.inverse());
        let bases: Vec<Vec<i32>> =
            (0..table.len()).map(|k| table.iter().map(|row| row[k]).collect()).collect();
        let is_regular =
            table.iter().chain(&bases).all(|line| line.iter().any(|&entry| entry != 0));
        // A ±1 forward leaves the quantiser as it is, so no scale can be folded into it here either.
        let may_scale = self.forward().is_none_or(|forward| {
            rows_of(forward).iter().flatten().any(|entry| f64::from(entry.abs()) != UNIT)
        });
        match small_integers(&bases).filter(|(_, scaled)| is_regular && (may_scale || !scaled)) {
            Some((rows, scaled)) => {
                Cost::of_program(generator::generate(&rows).transposed(), scaled)
            }
            None => Cost::of_products(&bases),
        }
    }
}

impl Cost {
    fn of_program(program: Program, scaled: bool) -> Self {
        Self {
            additions: program.additions(),
            shifts: program.shifts(),
            multiplications: 0,
            scaled,
            program: Some(program),
        }
    }

    /// Butterflies as far as the symmetry goes, then one product for each entry that is left.
    fn of_products(bases: &[Vec<i32>]) -> Self {
        fn count(cost: &mut Cost, rows: &[Row]) {
            if let Some(halves) = generator::split_by_symmetry(rows) {
                cost.additions += rows[0].weights.len();
                return halves.iter().for_each(|half| count(cost, half));
            }
            for row in rows {
                let weights: Vec<u32> =
                    row.weights.iter().map(|w| w.unsigned_abs()).filter(|&w| w != 0).collect();
                cost.additions += weights.len().saturating_sub(1);
                cost.shifts +=
                    weights.iter().filter(|w| w.is_power_of_two() && **w != UNIT as u32).count();
                cost.multiplications += weights.iter().filter(|w| !w.is_power_of_two()).count();
            }
        }
        let mut cost =
            Self { additions: 0, shifts: 0, multiplications: 0, scaled: false, program: None };
        count(&mut cost, &generator::rows_of(bases));
        cost
    }
}

/// The small integers of which each row is a rounded multiple, and whether that takes a scale.
fn small_integers(table: &[Vec<i32>]) -> Option<(Vec<Vec<i32>>, bool)> {
    let divided = |row: &Vec<i32>, unit: f64| {
        let steps: Vec<i32> =
            row.iter().map(|&entry| (f64::from(entry) / unit).round() as i32).collect();
        let is_near = |(&entry, &step): (&i32, &i32)| {
            (f64::from(step) * unit - f64::from(entry)).abs() < 1.0
                && step.abs() <= LARGEST_SMALL_INTEGER
        };
        (row.iter().zip(&steps).all(is_near) && steps.iter().any(|&step| step != 0))
            .then_some(steps)
    };
    let unscaled = [UNIT, UNIT / 2.0, UNIT / 4.0]
        .into_iter()
        .find_map(|unit| table.iter().map(|row| divided(row, unit)).collect());
    let with_own_scale = |row: &Vec<i32>| {
        let largest = f64::from(row.iter().map(|entry| entry.abs()).max()?);
        (1..=LARGEST_SMALL_INTEGER).find_map(|steps| divided(row, largest / f64::from(steps)))
    };
    unscaled
        .map(|rows| (rows, false))
        .or_else(|| Some((table.iter().map(with_own_scale).collect::<Option<_>>()?, true)))
}
