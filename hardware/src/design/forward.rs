//! The search for a forward transform whose coefficients are decoded by HEVC's inverse.
//!
//! With that inverse, any difference between a row and the DCT's row becomes distortion. So the
//! score is the reconstruction error on models of the residual. Beside the Markov models, one model
//! stands for smooth pictures of high contrast, in which a single low frequency is far larger than
//! the quantiser's step.

use super::anneal::{Archive, keep_better};
use super::parts::{DesignedGraph, OddPart, allocate_adders};
use super::pursuit::Target;
use super::textbook;
use crate::Shares;
use rayon::prelude::*;
use sklt_graph::families::{self, SIZES};
use sklt_graph::{FlowGraph, Matrix, WireFormat, Wired};
use sklt_transform::{Error, Set, Transform};
use std::array::from_fn;
use std::f64::consts::PI;

/// The cut-off frequency of the smooth model, in radians per sample. The model's power spectrum is
/// about flat below this frequency, and falls with the fourth power of the frequency above it.
const WAVE_FREQUENCY: f64 = 0.8;
/// The variance of the smooth model, as a multiple of that of the Markov models.
const WAVE_VARIANCE: f64 = 4.0;
/// The weight of the 4-point DST's error in the total loss. The blocks that use the DST have the
/// residuals with the least energy, but intra pictures have many such blocks.
const DST_WEIGHT: f64 = 0.01;
/// Each part is searched once for each number in this list. That search starts from the textbook
/// factorisation, with the constants rounded to that number of fraction bits.
const START_BITS: [i32; 4] = [5, 6, 6, 7];
/// The default limits on the adder depth, for 4 to 32 points.
const USUAL_DEPTHS: [usize; 4] = [5, 8, 10, 13];
/// A part of M points gets `MOVES / M` random edits at each number of adders.
const MOVES: f64 = 24_000.0;

pub struct ForwardRequest<'a> {
    /// The limit on the forward's logic area, as a fraction of the logic area of the anchor's
    /// forward. The anchor is HEVC's transform.
    pub share: f64,
    /// Whether a 32×32 block is reduced to the sums of its 2×2 groups, which then go through the
    /// 16-point graph.
    pub is_low_pass: bool,
    pub depths: Option<[usize; 4]>,
    pub correlations: &'a [f64],
    pub seed: u64,
    /// A multiplier for the number of moves that the search makes. With 1, it makes the default
    /// number.
    pub effort: f64,
}

/// The forward of each size and of the DST, with their estimated share of the anchor's forward
/// logic.
pub struct ForwardSet {
    pub sizes: Vec<DesignedGraph>,
    pub dst: DesignedGraph,
    pub share: f64,
}

impl ForwardRequest<'_> {
    fn sizes(&self) -> &'static [usize] {
        &SIZES[..SIZES.len() - usize::from(self.is_low_pass)]
    }

    /// Returns the variance of each coefficient of `basis`, summed over the models.
    fn variances(&self, basis: &Matrix, has_waves: bool) -> Vec<f64> {
        let size = basis.size();
        let markov = |distance: usize| {
            self.correlations.iter().map(|rho| rho.powi(distance as i32)).sum::<f64>()
                / self.correlations.len() as f64
        };
        let covariance = Matrix::from_fn(size, |a, b| markov(a.abs_diff(b)));
        // Sums of 2×2 samples double each frequency that the 16-point graph sees.
        let highest = WAVE_FREQUENCY * if self.is_low_pass && size == 16 { 2.0 } else { 1.0 };
        let wave =
            |k: usize| WAVE_VARIANCE / (1.0 + (PI * k as f64 / size as f64 / highest).powi(4));
        let variances = basis.times(&covariance).times(&basis.transpose());
        variances
            .diagonal()
            .enumerate()
            .map(|(k, variance)| variance + if has_waves { wave(k) } else { 0.0 })
            .collect()
    }

    /// Searches for an odd part of M differences, or for the DST of M samples.
    fn fit<const M: usize>(
        &self,
        part: &OddPart<FlowGraph>,
        start_bits: i32,
        seed: u64,
    ) -> Archive<FlowGraph> {
        let is_dst = part.points == part.size;
        let basis =
            if is_dst { families::hevc_dst().with_unit_rows() } else { families::dct(part.size) };
        let row = |k: usize| if is_dst { k } else { 2 * k + 1 };
        let variances = self.variances(&basis, !is_dst);
        let (deviation, root) = (|k: usize| variances[row(k)].sqrt(), (part.size as f64).sqrt());
        // A difference of mirrored samples has twice the weight of one sample.
        let gain = (part.size / M) as f64 / root;
        let target = Target::<M> {
            inputs: from_fn(|at| from_fn(|k| (gain * basis[(row(k), at)] * deviation(k)) as f32)),
            outputs: from_fn(|output| {
                from_fn(|k| if k == output { deviation(k) as f32 } else { 0.0 })
            }),
            max_depth: part.max_depth,
        };
        let start =
            if is_dst { textbook::dst(start_bits) } else { textbook::odd_part(M, start_bits) };
        let moves = (self.effort * MOVES / M as f64).ceil() as usize;
        target.search(&start, M * M.ilog2() as usize, moves, &mut fastrand::Rng::with_seed(seed))
    }

    /// Returns the odd part of each size, and then the DST, all with empty archives.
    fn parts(&self) -> Vec<OddPart<FlowGraph>> {
        let depths = SIZES.into_iter().zip(self.depths.unwrap_or(USUAL_DEPTHS));
        let odd = self
            .sizes()
            .iter()
            .map(|&size| OddPart::nested(size, depths.clone().take(self.sizes().len())));
        let max_depth = self.depths.unwrap_or(USUAL_DEPTHS)[0] + 1;
        odd.chain([OddPart {
            size: 4,
            points: 4,
            max_depth,
            weight: DST_WEIGHT,
            archive: Archive::new(),
        }])
        .collect()
    }

    /// Returns the sum of the amounts that `search` will report to its `progress`.
    pub fn work(&self) -> u64 {
        self.parts().iter().map(|part| (START_BITS.len() * part.points.pow(3)) as u64).sum()
    }

    fn build(&self, parts: &[OddPart<FlowGraph>], budget: usize) -> Result<ForwardSet, Error> {
        let chosen = parts
            .iter()
            .zip(allocate_adders(parts, budget).1)
            .map(|(part, adders)| part.archive.get(&adders));
        let too_few = || Error::Invalid("no design has so few adders".into());
        let mut chosen = chosen.collect::<Option<Vec<_>>>().ok_or_else(too_few)?;
        let (dst_error, dst) = chosen.pop().ok_or_else(too_few)?;
        let odd_parts = Vec::from_iter(chosen.iter().map(|entry| &entry.1));
        let designed = |graph: FlowGraph, error: f64, standard: &str| {
            let format = WireFormat { scaled: false, ..WireFormat::NARROW };
            let wired = Wired::alone(graph.clone(), format).map_err(Error::Invalid)?;
            let transform = Transform::of_graph_before(&wired, &Transform::builtin(standard)?)?;
            let loss = 10.0 * (error / graph.size as f64).log10();
            Ok::<_, Error>((
                DesignedGraph { adder_bits: wired.datapath(8).adder_bits(), graph, loss },
                transform,
            ))
        };
        let (mut sizes, mut general) = (Vec::new(), [const { None }; 4]);
        for (at, &size) in self.sizes().iter().enumerate() {
            let error = chosen[..=at].iter().map(|entry| entry.0).sum();
            let (design, transform) =
                designed(textbook::nested(size, &odd_parts), error, &format!("hevc{size}"))?;
            if size == 16 && self.is_low_pass {
                general[at + 1] = Some(transform.low_pass()?);
            }
            general[at] = Some(transform);
            sizes.push(design);
        }
        let (dst, intra) = designed(textbook::with_plain_signs(dst), *dst_error, "hevc-dst4")?;
        let share =
            Shares::estimate(&Set::new("designed", general, [Some(intra), None, None, None])?)?
                .forward;
        Ok(ForwardSet { sizes, dst, share })
    }

    /// Returns the design with the least error that keeps within the requested share of the logic.
    /// If there is none, the error holds the smallest share that any design reached.
    pub fn search(&self, progress: &(dyn Fn(u64) + Sync)) -> Result<ForwardSet, f64> {
        let (mut parts, mut random) = (self.parts(), fastrand::Rng::with_seed(self.seed));
        let tries = Vec::from_iter(
            (0..parts.len())
                .rev()
                .flat_map(|part| START_BITS.map(|bits| (part, bits, random.u64(..)))),
        );
        let run = |(index, bits, seed): (usize, i32, u64)| {
            let part = &parts[index];
            let archive = match part.points {
                2 => self.fit::<2>(part, bits, seed),
                4 => self.fit::<4>(part, bits, seed),
                8 => self.fit::<8>(part, bits, seed),
                _ => self.fit::<16>(part, bits, seed),
            };
            progress(part.points.pow(3) as u64);
            (index, archive)
        };
        for (index, found) in tries.into_par_iter().with_max_len(1).map(run).collect::<Vec<_>>() {
            found.iter().for_each(|(&adders, (error, graph))| {
                keep_better(&mut parts[index].archive, adders, *error, graph)
            });
        }
        let most = parts.iter().filter_map(|part| part.archive.keys().last()).sum();
        let mut budgets = Vec::from_iter(
            (0..=most).rev().map(|budget| (budget, allocate_adders(&parts, budget).1)),
        );
        budgets.dedup_by(|a, b| a.1 == b.1);
        let designs = budgets.par_iter().filter_map(|(budget, _)| self.build(&parts, *budget).ok());
        let within = designs.clone().find_first(|design| design.share <= self.share);
        within.ok_or_else(|| designs.map(|design| design.share).reduce(|| f64::INFINITY, f64::min))
    }
}
