//! From sets to their figures at one clock.

use super::target::{Resources, Target};
use super::yosys::{Piece, Yosys};
use crate::circuit::{ADDER, Core, Options, Part, Structure, anchor_stage_delay};
use crate::verilog::{identifier, unified};
use anyhow::{Result, ensure};
use rayon::prelude::*;
use sklt_graph::{Direction, Directions};
use sklt_transform::Set;

/// How often a half that misses the period is pipelined again, more deeply.
const RETRIES: usize = 3;
/// A half that misses the period by less than this first gets a register near its end, where few
/// words are in flight. One in its middle can add a tenth to the logic.
const NEAR_MISS: f64 = 1.1;

/// One core, in NAND2 gates or in LUTs.
pub struct Figures {
    pub logic: f64,
    /// They add up to `logic`.
    pub parts: [(&'static str, f64); 6],
    pub without_scales: Option<f64>,
    /// The logic and the synthesised banks of the memory.
    pub total: Option<f64>,
    /// The shortest period of the whole core.
    pub nanoseconds: Option<f64>,
    /// Flip-flops, DSP blocks and RAMs of an FPGA.
    pub blocks: [u64; 3],
}

pub struct Measured {
    pub name: String,
    /// The set's folder among the files that are kept.
    pub folder: String,
    pub cores: Directions<Core>,
    pub figures: Directions<Figures>,
}

pub struct Synthesis {
    /// There is none for an FPGA, unless it was given.
    pub period: Option<f64>,
    /// The anchor first.
    pub sets: Vec<Measured>,
}

pub struct Flow<'a> {
    pub yosys: &'a Yosys,
    pub bit_depth: u32,
    pub structure: Structure,
    pub period: Option<f64>,
    /// Is told the folder of each piece that is done.
    pub progress: &'a (dyn Fn(&str) + Sync),
}

/// One half, at the budget that it ended with.
#[derive(Clone, Copy)]
struct Timed {
    budget: u32,
    is_even: bool,
    resources: Resources,
    /// The period that the half needs, with its flip-flops and with a folded core's multiplexer.
    period: Option<f64>,
}

/// Runs the jobs on all cores, each by itself, since each is a process that takes minutes.
fn each<Job: Send, Done: Send>(
    jobs: Vec<Job>,
    run: impl Fn(Job) -> Result<Done> + Sync + Send,
) -> Result<Vec<Done>> {
    jobs.into_par_iter().with_max_len(1).map(run).collect()
}

impl Flow<'_> {
    fn measure_piece(&self, piece: &Piece) -> Result<Resources> {
        self.yosys.measure(piece).inspect(|_| (self.progress)(&piece.folder))
    }

    fn measure(&self, folder: String, module: (String, String)) -> Result<Resources> {
        self.measure_piece(&Piece { folder, module, boxes: Vec::new(), memory: None })
    }

    /// Measures what a folded core has around its half and its transposer. Other cores have only wires there.
    fn measure_arbiter(&self, folder: &str, core: &Core) -> Result<Resources> {
        if !self.structure.is_folded {
            return Ok(Resources::default());
        }
        let mut boxes = unified::modules("core", core, self.bit_depth);
        let module = boxes.remove(0);
        self.measure_piece(&Piece {
            folder: format!("{folder}-arbiter"),
            module,
            boxes,
            memory: None,
        })
    }

    /// Returns the period that a path through all these pieces needs.
    fn period_through(&self, pieces: &[Resources]) -> Option<f64> {
        let gates =
            pieces.iter().filter_map(|piece| piece.nanoseconds).reduce(|sum, delay| sum + delay)?;
        Some(self.yosys.target.period_for(gates))
    }

    fn options(&self, budget: u32) -> Options {
        Options::new(self.bit_depth, self.structure, budget)
    }

    fn halves(&self) -> usize {
        if self.structure.is_folded { 1 } else { 2 }
    }

    fn measure_half(&self, folder: String, core: &Core, half: usize) -> Result<Resources> {
        let module = unified::half(
            "half".into(),
            "One pass.",
            &core.halves[half],
            &core.pipelines[half],
            core.result_bits(half),
        );
        let resources = self.measure(folder.clone(), module)?;
        ensure!(
            resources.nanoseconds.is_some() || matches!(self.yosys.target, Target::Fpga(_)),
            "{folder}: Yosys printed no delay; check that it is 0.23 or later, and that it has its ABC"
        );
        Ok(resources)
    }

    /// The area of a NAND2 gate, or 1 where the unit is a LUT.
    fn gate_area(&self) -> Result<f64> {
        if matches!(self.yosys.target, Target::Fpga(_)) {
            return Ok(1.0);
        }
        let text = "module unit (input a, b, output y);\n  assign y = !(a && b);\nendmodule\n";
        let area = self.measure("units/nand2".into(), ("unit.v".into(), text.into()))?.logic;
        ensure!(area > 0.0, "the library gives its cells no area; use one that does");
        Ok(area)
    }

    /// Returns the halves of both directions of each set, each pipelined from `budget` on until it meets the period.
    fn timed(
        &self,
        sets: &[(String, &Set)],
        budget: u32,
        period: Option<f64>,
    ) -> Result<Vec<Timed>> {
        let jobs = sets.iter().flat_map(|set| {
            Direction::BOTH.into_iter().flat_map(move |direction| {
                (0..self.halves()).map(move |half| (set, direction, half))
            })
        });
        each(jobs.collect(), |((folder, set), direction, half)| {
            let (mut budget, mut is_even, mut tries) = (budget, true, 0);
            loop {
                let core = Core::new(
                    set,
                    direction,
                    Options { are_even: [is_even; 2], ..self.options(budget) },
                )?;
                let folder = format!("{folder}/{}", direction.name());
                let resources = self.measure_half(
                    format!("{folder}-{}", core.half_names()[half]),
                    &core,
                    half,
                )?;
                let needed =
                    self.period_through(&[self.measure_arbiter(&folder, &core)?, resources]);
                let slowest = core.pipelines[half].slowest;
                match period.zip(needed) {
                    Some((period, reached))
                        if reached > period && tries < RETRIES && slowest > ADDER =>
                    {
                        is_even = tries > 0 || reached > NEAR_MISS * period;
                        let most = if is_even { slowest - 1 } else { (slowest - ADDER).max(ADDER) };
                        budget =
                            ((f64::from(slowest) * period / reached) as u32).clamp(ADDER, most);
                        tries += 1;
                    }
                    _ => return Ok(Timed { budget, is_even, resources, period: needed }),
                }
            }
        })
    }

    /// `sets` start with the anchor.
    pub fn run(&self, sets: &[Set]) -> Result<Synthesis> {
        let gate = self.gate_area()?;
        let mut named: Vec<(String, &Set)> = Vec::new();
        for set in sets {
            let stem = identifier(set.name());
            let is_taken =
                stem == "units" || named.iter().any(|known| known.0.eq_ignore_ascii_case(&stem));
            named.push((if is_taken { format!("{stem}-{}", named.len()) } else { stem }, set));
        }
        // The anchor without registers tells how long an adder takes in this library.
        let stage = anchor_stage_delay(self.structure)?;
        let natural = self
            .timed(&named[..1], stage, None)?
            .iter()
            .filter_map(|half| half.period)
            .reduce(f64::max);
        let period = self.period.or(natural.map(|slowest| (10.0 * slowest).ceil() / 10.0));
        let budget = match self.period.zip(natural) {
            Some((period, natural)) => ((f64::from(stage) * period / natural) as u32).max(ADDER),
            None => stage,
        };
        let timed = self.timed(&named, budget, period)?;
        let measured = |((folder, set), timed): ((String, &Set), &[Timed])| {
            let side = |direction: Direction| {
                self.core(
                    &folder,
                    set,
                    direction,
                    &timed[self.halves() * direction as usize..][..self.halves()],
                    gate,
                )
            };
            let (forward, inverse) =
                rayon::join(|| side(Direction::Forward), || side(Direction::Inverse));
            let (forward, inverse) = (forward?, inverse?);
            Ok(Measured {
                name: set.name().to_owned(),
                folder,
                cores: Directions { forward: forward.0, inverse: inverse.0 },
                figures: Directions { forward: forward.1, inverse: inverse.1 },
            })
        };
        Ok(Synthesis {
            period,
            sets: each(named.into_iter().zip(timed.chunks(2 * self.halves())).collect(), measured)?,
        })
    }

    /// The scales are what a core without them lacks, and the passes are what the other parts leave.
    fn core(
        &self,
        folder: &str,
        set: &Set,
        direction: Direction,
        timed: &[Timed],
        gate: f64,
    ) -> Result<(Core, Figures)> {
        let ends = [timed[0], timed[timed.len() - 1]];
        let options = Options {
            budgets: ends.map(|half| half.budget),
            are_even: ends.map(|half| half.is_even),
            ..self.options(0)
        };
        let core = Core::new(set, direction, options)?;
        let bare = Core::new(set, direction, Options { with_scales: false, ..options })?;
        let folder = format!("{folder}/{}", direction.name());
        let halves = each((0..timed.len()).collect(), |half| {
            let folder = format!("{folder}-{}", core.half_names()[half]);
            let has_scales = core.halves[half].has(Part::Scales);
            let part = |name: &str, part| {
                let module = unified::part(
                    "part".into(),
                    &if has_scales { &bare } else { &core }.halves[half],
                    part,
                );
                self.measure(format!("{folder}-{name}"), module)
            };
            let unscaled = if has_scales {
                self.measure_half(format!("{folder}-without-scales"), &bare, half)?
            } else {
                timed[half].resources
            };
            Ok([
                unscaled,
                part("rounding", Part::Rounding)?,
                part("multiplexers", Part::Multiplexers)?,
            ])
        })?;
        let [unscaled, rounding, multiplexers] = [0, 1, 2]
            .map(|at| halves.iter().fold(Resources::default(), |sum, half| sum + half[at]));
        let transposer = self.measure_piece(&Piece {
            folder: format!("{folder}-transposer"),
            module: unified::transposer("transposer", "bank", &core),
            boxes: Vec::new(),
            memory: Some(unified::bank("bank", &core)),
        })?;
        let bank = match self.yosys.target {
            Target::Fpga(_) => None,
            _ => Some(self.measure(format!("{folder}-bank"), unified::bank("bank", &core))?),
        };
        let arbiter = self.measure_arbiter(&folder, &core)?;
        // The longest path of the control starts at out_ready, and ends at a word of a bank.
        let control = self.period_through(&[transposer, bank.unwrap_or_default()]);
        let transposer = transposer + arbiter;
        let whole = timed.iter().fold(transposer, |sum, half| sum + half.resources);
        let parts = [
            ("passes", unscaled.logic - unscaled.registers - rounding.logic - multiplexers.logic),
            ("scales", whole.logic - transposer.logic - unscaled.logic),
            ("rounding", rounding.logic),
            ("multiplexers", multiplexers.logic),
            ("registers", unscaled.registers),
            ("transposer", transposer.logic),
        ];
        let figures = Figures {
            logic: whole.logic / gate,
            parts: parts.map(|(name, area)| (name, area / gate)),
            without_scales: core
                .halves
                .iter()
                .any(|half| half.has(Part::Scales))
                .then_some((unscaled + transposer).logic / gate),
            total: bank.map(|bank| (whole.logic + bank.logic * core.banks() as f64) / gate),
            nanoseconds: timed
                .iter()
                .filter_map(|half| half.period)
                .chain(control)
                .reduce(f64::max),
            blocks: whole.blocks,
        };
        Ok((core, figures))
    }
}
