//! One direction of a whole set.

use super::half::{Half, Way};
use super::netlist::{Modes, SECOND_PASS};
use super::pipeline::{Pipeline, product_delay};
use rayon::prelude::*;
use sklt_graph::{Axis, Datapath, Direction, Directions, Range, Stage};
use sklt_transform::{Error, SIZES, Set, Slot, Transform};
use std::sync::OnceLock;

/// When a bank of the transposition memory gives a word that is asked for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Ram {
    /// The word comes within the clock.
    #[default]
    Asynchronous,
    /// The word comes after the next clock edge, as from an SRAM.
    Synchronous,
}

/// What a user may choose about a core.
#[derive(Clone, Copy, Debug, Default)]
pub struct Structure {
    /// Whether rows and columns share one half.
    pub is_folded: bool,
    pub ram: Ram,
}

#[derive(Clone, Copy)]
pub struct Options {
    pub bit_depth: u32,
    pub structure: Structure,
    /// The most delay between two registers, in the first half and in the second.
    pub budgets: [u32; 2],
    /// Whether each half's stages are made even. If not, its registers come as late as they can.
    pub are_even: [bool; 2],
    /// Without its scales, a core gives wrong results and a lower bound on the logic.
    pub with_scales: bool,
}

impl Options {
    pub fn new(bit_depth: u32, structure: Structure, budget: u32) -> Self {
        Self { bit_depth, structure, budgets: [budget; 2], are_even: [true; 2], with_scales: true }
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
    pub structure: Structure,
    /// The routes, with the largest size first.
    pub routes: Vec<Route>,
    /// The half of the first pass and that of the second, or the one half of a folded core.
    pub halves: Vec<Half>,
    pub pipelines: Vec<Pipeline>,
    /// The bits of a word in the transposition memory.
    pub word_bits: u32,
}

/// Returns the delay of HEVC's slowest half without registers, to which other sets are pipelined by default.
pub fn anchors_stage(structure: Structure) -> Result<u32, Error> {
    static STAGES: [OnceLock<u32>; 2] = [const { OnceLock::new() }; 2];
    let stage = &STAGES[usize::from(structure.is_folded)];
    if let Some(&known) = stage.get() {
        return Ok(known);
    }
    let cores = Core::both(&Set::builtin("hevc")?, Options::new(8, structure, u32::MAX))?;
    let slowest = cores.iter().flat_map(|core| &core.pipelines).map(|own| own.slowest).max();
    Ok(*stage.get_or_init(|| slowest.unwrap_or(0)))
}

impl Route {
    /// Returns what its lines are on the way in, and on the way out.
    pub fn axes(&self) -> Vec<Axis> {
        let axis =
            |stage: &Stage| if let Stage::Pass(axis, ..) = stage { Some(*axis) } else { None };
        self.path.stages.iter().filter_map(axis).collect()
    }

    fn way(&self, is_second: bool, input: Range) -> Option<Way<'_>> {
        let (all, is_pass) = (&self.path.stages, |stage: &Stage| matches!(stage, Stage::Pass(..)));
        let second = all.iter().rposition(is_pass)?;
        // Scales widen the words, so they stay on their pass's side of the memory.
        let (front, back) =
            all.split_at(second - usize::from(matches!(all[second - 1], Stage::Scale(_))));
        let stages = if is_second { back } else { front };
        let (before, rest) = stages.split_at(stages.iter().position(is_pass)?);
        let (&Stage::Pass(axis, ref graph, wires), after) = rest.split_first()? else {
            return None;
        };
        let Datapath { size, kept, is_low_pass, .. } = self.path;
        let (sums_groups, lines) = if is_second { (false, kept) } else { (is_low_pass, size) };
        Some(Way {
            modes: self.modes,
            input,
            sums_groups,
            before,
            axis,
            graph,
            wires,
            after,
            lines,
            kept,
        })
    }
}

fn routes(set: &Set, direction: Direction, options: Options) -> Option<Vec<Route>> {
    let mut distinct: Vec<(Modes, &Transform)> = Vec::new();
    for size in SIZES.into_iter().rev() {
        for slot in Slot::ALL.into_iter().filter(|slot| slot.size() == size) {
            let Some(own) = set.at(slot) else { continue };
            match distinct
                .iter_mut()
                .find(|known| known.1.definition(direction) == own.definition(direction))
            {
                Some(known) => known.0 |= 1 << slot.index(),
                None => distinct.push((1 << slot.index(), own)),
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
        let half = |index: usize, ways: &[Way]| {
            let fits = |bits: &u32| product_delay(*bits) <= options.budgets[index];
            Half::new(ways, direction, [32, 16, 8, 4].into_iter().find(fits).unwrap_or(2))
        };
        let rows =
            routes.iter().map(|route| route.way(false, Range::of_bits(route.path.input_bits)));
        let rows = rows.collect::<Option<Vec<_>>>().ok_or_else(missing)?;
        let first = half(0, &rows);
        let columns =
            routes.iter().zip(&first.ranges).map(|(route, &input)| route.way(true, input));
        let columns = columns.collect::<Option<Vec<_>>>().ok_or_else(missing)?;
        let word_bits = Range::hull(first.ranges.iter().copied()).bits();
        let halves = if options.structure.is_folded {
            let both = rows.iter().zip(&columns).flat_map(|(&row, &column)| {
                [row, Way { modes: column.modes << SECOND_PASS, ..column }]
            });
            vec![half(0, &Vec::from_iter(both))]
        } else {
            vec![first, half(1, &columns)]
        };
        let pipeline = |(at, half): (usize, &Half)| match options.are_even[at] {
            true => Pipeline::new(half, options.budgets[at]),
            false => Pipeline::earliest(half, options.budgets[at]),
        };
        let pipelines = halves.iter().enumerate().map(pipeline).collect();
        Ok(Self { direction, structure: options.structure, routes, halves, pipelines, word_bits })
    }

    pub fn both(set: &Set, options: Options) -> Result<Directions<Self>, Error> {
        let (forward, inverse) = rayon::join(
            || Self::new(set, Direction::Forward, options),
            || Self::new(set, Direction::Inverse, options),
        );
        Ok(Directions { forward: forward?, inverse: inverse? })
    }

    /// Returns the name of each half's module, without that of the core.
    pub fn half_names(&self) -> &'static [&'static str] {
        if self.structure.is_folded { &["shared"] } else { &["first", "second"] }
    }

    /// Returns the bits of each result of a half, as its module gives them.
    pub fn result_bits(&self, half: usize) -> u32 {
        match (self.structure.is_folded, half) {
            (true, _) => self.word_bits.max(16),
            (false, 0) => self.word_bits,
            (false, _) => 16,
        }
    }

    /// Returns the lanes of the core's input, which are as many as the largest block has points.
    pub fn input_lanes(&self) -> usize {
        self.routes[0].path.block_size()
    }

    pub fn sample_bits(&self) -> u32 {
        self.routes[0].path.sample_bits()
    }

    /// Returns the values in a line that leaves either pass. A bank has as many words.
    pub fn output_lanes(&self) -> usize {
        self.halves[0].outputs.len()
    }

    /// Returns the banks of the transposition memory, which are as many as the largest pass has points.
    pub fn banks(&self) -> usize {
        self.routes[0].path.size
    }

    pub fn memory_bits(&self) -> usize {
        self.word_bits as usize * self.banks() * self.output_lanes()
    }

    fn is_synchronous(&self) -> usize {
        usize::from(self.structure.ram == Ram::Synchronous)
    }

    /// Returns the clocks from a block's last line going in to its first line coming out.
    pub fn latency(&self) -> usize {
        let passes: usize = self.pipelines.iter().map(|pipeline| pipeline.latency).sum();
        passes * (2 / self.pipelines.len()) + 2 + self.is_synchronous()
    }

    /// Returns the clocks that each block takes, while blocks of this route follow each other.
    pub fn clocks_a_block(&self, route: &Route) -> usize {
        let (rows, pause) = (route.path.block_size(), self.is_synchronous());
        match self.structure.is_folded {
            // The next block's rows fill the wait for the columns, but its last row has to follow them.
            true => route.path.kept + pause + rows.max(self.pipelines[0].latency + 2),
            // A line may be written only a clock after the word in its place was read.
            false => rows.max(route.path.size + pause),
        }
    }

    /// Returns the samples per clock at 4 to 32 points, for the sizes that the core has.
    pub fn samples_per_clock(&self) -> [Option<f64>; 4] {
        std::array::from_fn(|mode| {
            let route = self.routes.iter().find(|route| route.modes >> mode & 1 == 1)?;
            Some(SIZES[mode].pow(2) as f64 / self.clocks_a_block(route) as f64)
        })
    }
}
