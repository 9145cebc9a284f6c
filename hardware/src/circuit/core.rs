//! One direction of a whole set.

use super::half::{Half, Way};
use super::netlist::Modes;
use super::pipeline::{Pipeline, product_delay};
use rayon::prelude::*;
use sklt_graph::{Axis, Datapath, Direction, Directions, Range, Stage};
use sklt_transform::{Error, SIZES, Set, Transform};
use std::sync::OnceLock;

#[derive(Clone, Copy)]
pub struct Options {
    pub bit_depth: u32,
    /// The most delay between two registers, in each half.
    pub budgets: [u32; 2],
    /// Whether each half's stages are made even. If not, its registers come as late as they can.
    pub are_even: [bool; 2],
    /// Without its scales, a core gives wrong results and a lower bound on the logic.
    pub with_scales: bool,
}

impl Options {
    pub fn new(bit_depth: u32, budget: u32) -> Self {
        Self { bit_depth, budgets: [budget; 2], are_even: [true; 2], with_scales: true }
    }
}

/// The modes that have one transform.
pub struct Route {
    pub modes: Modes,
    pub transform: Transform,
    pub path: Datapath,
}

pub struct Core {
    pub direction: Direction,
    /// The routes, with the largest size first.
    pub routes: Vec<Route>,
    pub halves: [Half; 2],
    pub pipelines: [Pipeline; 2],
}

/// The delay of HEVC's slowest half without registers, to which other sets are pipelined by default.
pub fn anchors_stage() -> Result<u32, Error> {
    static STAGE: OnceLock<u32> = OnceLock::new();
    if let Some(&known) = STAGE.get() {
        return Ok(known);
    }
    let cores = Core::both(&Set::builtin("hevc")?, Options::new(8, u32::MAX))?;
    let slowest = cores.iter().flat_map(|core| &core.pipelines).map(|own| own.slowest).max();
    Ok(*STAGE.get_or_init(|| slowest.unwrap_or(0)))
}

impl Route {
    /// What its lines are on the way in, and on the way out.
    pub fn axes(&self) -> Vec<Axis> {
        let axis =
            |stage: &Stage| if let Stage::Pass(axis, ..) = stage { Some(*axis) } else { None };
        self.path.stages.iter().filter_map(axis).collect()
    }

    fn way(&self, half: usize, input: Range) -> Option<Way<'_>> {
        let (all, is_pass) = (&self.path.stages, |stage: &Stage| matches!(stage, Stage::Pass(..)));
        let second = all.iter().rposition(is_pass)?;
        // Scales widen the words, so they stay on their pass's side of the memory.
        let (front, back) =
            all.split_at(second - usize::from(matches!(all[second - 1], Stage::Scale(_))));
        let stages = [front, back][half];
        let (before, rest) = stages.split_at(stages.iter().position(is_pass)?);
        let (&Stage::Pass(axis, ref graph, wires), after) = rest.split_first()? else {
            return None;
        };
        Some(Way { modes: self.modes, input, before, axis, graph, wires, after })
    }
}

fn routes(set: &Set, direction: Direction, options: Options) -> Option<Vec<Route>> {
    let mut distinct: Vec<(Modes, &Transform)> = Vec::new();
    for (index, size) in SIZES.into_iter().enumerate().rev() {
        for (mode, is_intra) in [(index, false), (index + 4, true)] {
            let own = set.get(size, is_intra)?;
            match distinct
                .iter_mut()
                .find(|known| known.1.definition(direction) == own.definition(direction))
            {
                Some(known) => known.0 |= 1 << mode,
                None => distinct.push((1 << mode, own)),
            }
        }
    }
    let route = |(modes, transform): (Modes, &Transform)| {
        let mut path = transform.definition(direction)?.datapath(options.bit_depth)?;
        for stage in path.stages.iter_mut().filter(|_| !options.with_scales) {
            if let Stage::Scale(scales) = stage {
                let least = scales.iter().copied().min()?;
                scales.fill(1 << least.ilog2());
            }
        }
        Some(Route { modes, transform: transform.clone(), path })
    };
    distinct.into_par_iter().map(route).collect()
}

impl Core {
    pub fn new(set: &Set, direction: Direction, options: Options) -> Result<Self, Error> {
        let missing =
            || Error::Invalid(format!("the {} of {} has no circuit", direction.name(), set.name()));
        let routes = routes(set, direction, options).ok_or_else(missing)?;
        let half = |index: usize, inputs: &[Range]| {
            let ways = routes.iter().zip(inputs).map(|(route, &input)| route.way(index, input));
            let fits = |bits: &u32| product_delay(*bits) <= options.budgets[index];
            let factor_bits = [32, 16, 8, 4].into_iter().find(fits).unwrap_or(2);
            Ok(Half::new(
                &ways.collect::<Option<Vec<_>>>().ok_or_else(missing)?,
                direction,
                factor_bits,
            ))
        };
        let first = half(
            0,
            &Vec::from_iter(routes.iter().map(|route| Range::of_bits(route.path.input_bits))),
        )?;
        let second = half(1, &first.ranges)?;
        let halves = [first, second];
        let pipelines = [0, 1].map(|at| match options.are_even[at] {
            true => Pipeline::new(&halves[at], options.budgets[at]),
            false => Pipeline::earliest(&halves[at], options.budgets[at]),
        });
        Ok(Self { direction, routes, halves, pipelines })
    }

    pub fn both(set: &Set, options: Options) -> Result<Directions<Self>, Error> {
        let (forward, inverse) = rayon::join(
            || Self::new(set, Direction::Forward, options),
            || Self::new(set, Direction::Inverse, options),
        );
        Ok(Directions { forward: forward?, inverse: inverse? })
    }

    /// Returns the number of banks in the transposition memory, and of words in each.
    pub fn banks(&self) -> usize {
        self.halves[0].outputs.len()
    }

    /// Returns the bits of a word in the transposition memory.
    pub fn word_bits(&self) -> u32 {
        self.halves[1].input_bits
    }

    pub fn memory_bits(&self) -> usize {
        self.word_bits() as usize * self.banks().pow(2)
    }

    /// The clocks from a block's last line going in to its first line coming out.
    pub fn latency(&self) -> usize {
        self.pipelines[0].latency + 2 + self.pipelines[1].latency
    }
}
