//! The circuit that computes all transforms of a set in one direction.

use super::half::{Half, HalfPath};
use super::netlist::{Modes, SECOND_PASS};
use super::pipeline::{Pipeline, product_delay};
use rayon::prelude::*;
use sklt_graph::{Axis, Datapath, Direction, Directions, Range, Stage};
use sklt_transform::{Error, SIZES, Set, Slot, Transform};
use std::sync::OnceLock;

/// The read timing of a bank of the transposition memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Ram {
    /// The data is valid in the same clock as the address.
    #[default]
    Asynchronous,
    /// The data is valid in the clock after the address, as in an SRAM.
    Synchronous,
}

/// What a user may choose about a core.
#[derive(Clone, Copy, Debug, Default)]
pub struct Structure {
    /// Whether the core is folded, which means that one half computes both the row pass and the
    /// column pass.
    pub is_folded: bool,
    pub ram: Ram,
}

#[derive(Clone, Copy)]
pub struct Options {
    pub bit_depth: u32,
    pub structure: Structure,
    /// The limit on the delay of a pipeline stage in the first half and in the second, in tenths of
    /// an adder's delay.
    pub budgets: [u32; 2],
    /// For each half, whether the delays of its pipeline stages are balanced. If not, each stage is
    /// filled up to the limit on the delay, which places the registers as late as possible.
    pub are_even: [bool; 2],
    /// Whether the scale factors are built. If not, each scaling becomes a mere shift. Such a core
    /// gives wrong results, and serves only as a lower bound on the logic area.
    pub with_scales: bool,
}

impl Options {
    pub fn new(bit_depth: u32, structure: Structure, budget: u32) -> Self {
        Self { bit_depth, structure, budgets: [budget; 2], are_even: [true; 2], with_scales: true }
    }
}

/// One of the distinct transforms that a core computes, with the modes that select it.
pub struct CoreTransform {
    pub modes: Modes,
    /// The software transform, which gives the test bench its expected results.
    pub reference: Transform,
    pub path: Datapath,
}

pub struct Core {
    pub direction: Direction,
    pub structure: Structure,
    /// The distinct transforms, with the largest size first.
    pub transforms: Vec<CoreTransform>,
    /// The half of the first pass and that of the second, or the one half of a folded core.
    pub halves: Vec<Half>,
    pub pipelines: Vec<Pipeline>,
    /// The bits of a word in the transposition memory.
    pub word_bits: u32,
}

/// Returns the delay of the slowest half in HEVC's forward and inverse cores, when each half is a
/// single pipeline stage. By default, no pipeline stage of another set may take longer, so that all
/// sets can run at the same clock.
pub fn anchor_stage_delay(structure: Structure) -> Result<u32, Error> {
    static STAGES: [OnceLock<u32>; 2] = [const { OnceLock::new() }; 2];
    let stage = &STAGES[usize::from(structure.is_folded)];
    if let Some(&known) = stage.get() {
        return Ok(known);
    }
    let cores = Core::both(&Set::builtin("hevc")?, Options::new(8, structure, u32::MAX))?;
    let slowest =
        cores.iter().flat_map(|core| &core.pipelines).map(|pipeline| pipeline.slowest).max();
    Ok(*stage.get_or_init(|| slowest.unwrap_or(0)))
}

impl CoreTransform {
    /// Returns the axis of each pass, which says whether rows or columns enter the core, and which
    /// of them leave it.
    pub fn axes(&self) -> Vec<Axis> {
        let axis =
            |stage: &Stage| if let Stage::Pass(axis, ..) = stage { Some(*axis) } else { None };
        self.path.stages.iter().filter_map(axis).collect()
    }

    /// Returns the part of the datapath before the transposition memory, or with `is_second` the
    /// part after it. `input` is the range of the values that enter that part.
    fn half_path(&self, is_second: bool, input: Range) -> Option<HalfPath<'_>> {
        let (all, is_pass) = (&self.path.stages, |stage: &Stage| matches!(stage, Stage::Pass(..)));
        let second = all.iter().rposition(is_pass)?;
        // Scaling widens the values. So a scaling just before the second pass is done after the
        // memory, which keeps the memory's words narrow.
        let (front, back) =
            all.split_at(second - usize::from(matches!(all[second - 1], Stage::Scale(_))));
        let stages = if is_second { back } else { front };
        let (before, rest) = stages.split_at(stages.iter().position(is_pass)?);
        let (&Stage::Pass(axis, ref graph, wires), after) = rest.split_first()? else {
            return None;
        };
        let Datapath { size, kept, is_low_pass, .. } = self.path;
        let (sums_groups, lines) = if is_second { (false, kept) } else { (is_low_pass, size) };
        Some(HalfPath {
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

/// Returns the distinct transforms of a set, with the largest size first, or `None` if one of them
/// has no datapath.
fn core_transforms(
    set: &Set,
    direction: Direction,
    options: Options,
) -> Option<Vec<CoreTransform>> {
    let mut distinct: Vec<(Modes, &Transform)> = Vec::new();
    for size in SIZES.into_iter().rev() {
        for slot in Slot::ALL.into_iter().filter(|slot| slot.size() == size) {
            let Some(reference) = set.at(slot) else { continue };
            match distinct
                .iter_mut()
                .find(|known| known.1.definition(direction) == reference.definition(direction))
            {
                Some(known) => known.0 |= 1 << slot.index(),
                None => distinct.push((1 << slot.index(), reference)),
            }
        }
    }
    let transform = |(modes, reference): (Modes, &Transform)| {
        let mut path = reference.definition(direction)?.datapath(options.bit_depth)?;
        for stage in path.stages.iter_mut().filter(|_| !options.with_scales) {
            if let Stage::Scale(scales) = stage {
                let least = scales.iter().copied().min()?;
                scales.fill(1 << least.ilog2());
            }
        }
        Some(CoreTransform { modes, reference: reference.clone(), path })
    };
    distinct.into_par_iter().map(transform).collect()
}

impl Core {
    pub fn new(set: &Set, direction: Direction, options: Options) -> Result<Self, Error> {
        let missing =
            || Error::Invalid(format!("the {} of {} has no circuit", direction.name(), set.name()));
        let transforms = core_transforms(set, direction, options).ok_or_else(missing)?;
        let half = |index: usize, paths: &[HalfPath]| {
            let fits = |bits: &u32| product_delay(*bits) <= options.budgets[index];
            Half::new(paths, direction, [32, 16, 8, 4].into_iter().find(fits).unwrap_or(2))
        };
        let rows = transforms
            .iter()
            .map(|transform| transform.half_path(false, Range::of_bits(transform.path.input_bits)));
        let rows = rows.collect::<Option<Vec<_>>>().ok_or_else(missing)?;
        let first = half(0, &rows);
        let columns = transforms
            .iter()
            .zip(&first.ranges)
            .map(|(transform, &input)| transform.half_path(true, input));
        let columns = columns.collect::<Option<Vec<_>>>().ok_or_else(missing)?;
        let word_bits = Range::hull(first.ranges.iter().copied()).bits();
        let halves = if options.structure.is_folded {
            let both = rows.iter().zip(&columns).flat_map(|(&row, &column)| {
                [row, HalfPath { modes: column.modes << SECOND_PASS, ..column }]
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
        Ok(Self {
            direction,
            structure: options.structure,
            transforms,
            halves,
            pipelines,
            word_bits,
        })
    }

    pub fn both(set: &Set, options: Options) -> Result<Directions<Self>, Error> {
        let (forward, inverse) = rayon::join(
            || Self::new(set, Direction::Forward, options),
            || Self::new(set, Direction::Inverse, options),
        );
        Ok(Directions { forward: forward?, inverse: inverse? })
    }

    /// Returns, for each half, the suffix that follows the core's name in the name of the half's
    /// Verilog module.
    pub fn half_names(&self) -> &'static [&'static str] {
        if self.structure.is_folded { &["shared"] } else { &["first", "second"] }
    }

    /// Returns the width of one lane at the output port of the Verilog module of half number
    /// `half`.
    pub fn result_bits(&self, half: usize) -> u32 {
        match (self.structure.is_folded, half) {
            (true, _) => self.word_bits.max(16),
            (false, 0) => self.word_bits,
            (false, _) => 16,
        }
    }

    /// Returns the number of values in an input line, which is the largest block size.
    pub fn input_lanes(&self) -> usize {
        self.transforms[0].path.block_size()
    }

    pub fn sample_bits(&self) -> u32 {
        self.transforms[0].path.sample_bits()
    }

    /// Returns the number of values in a line that leaves either pass. It is also the number of
    /// words in a bank.
    pub fn output_lanes(&self) -> usize {
        self.halves[0].outputs.len()
    }

    /// Returns the number of banks in the transposition memory, which is the size of the largest
    /// 1-D transform.
    pub fn banks(&self) -> usize {
        self.transforms[0].path.size
    }

    pub fn memory_bits(&self) -> usize {
        self.word_bits as usize * self.banks() * self.output_lanes()
    }

    fn read_latency(&self) -> usize {
        usize::from(self.structure.ram == Ram::Synchronous)
    }

    /// Returns the clocks from a block's last line going in to its first line coming out.
    pub fn latency(&self) -> usize {
        let passes: usize = self.pipelines.iter().map(|pipeline| pipeline.latency).sum();
        passes * (2 / self.pipelines.len()) + 2 + self.read_latency()
    }

    /// Returns the clocks per block in an unbroken run of blocks that all use `transform`.
    pub fn clocks_per_block(&self, transform: &CoreTransform) -> usize {
        let (rows, pause) = (transform.path.block_size(), self.read_latency());
        match self.structure.is_folded {
            // Rows and columns share one half. The next block's rows can enter while this block's
            // rows are still in the pipeline on their way to the memory. Only the next block's last
            // row must wait until this block's columns have entered the half.
            true => transform.path.kept + pause + rows.max(self.pipelines[0].latency + 2),
            // With a synchronous RAM, a line can be written only in the clock after the line that
            // it replaces was read.
            false => rows.max(transform.path.size + pause),
        }
    }

    /// Returns the samples per clock at 4 to 32 points, for the sizes that the core has.
    pub fn samples_per_clock(&self) -> [Option<f64>; 4] {
        std::array::from_fn(|mode| {
            let transform =
                self.transforms.iter().find(|transform| transform.modes >> mode & 1 == 1)?;
            Some(SIZES[mode].pow(2) as f64 / self.clocks_per_block(transform) as f64)
        })
    }
}
