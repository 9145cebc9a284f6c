//! The logic of a set's unified cores, without synthesis.

use crate::circuit::{
    Core, Half, Modes, Operation, Options, Part, Pipeline, Structure, anchor_stage_delay,
};
use sklt_graph::{Directions, Step, Term};
use sklt_transform::{Error, Set};
use std::collections::BTreeSet;
use std::sync::OnceLock;

/// What a half is made of, in bits.
#[derive(Debug, Default)]
struct Inventory {
    adders: u32,
    scale_adders: u32,
    incrementers: u32,
    multiplexers: u32,
    gates: u32,
    product_sums: u32,
    product_gates: u32,
    registers: u32,
}

/// These prices are in NAND2 gates. They were fitted to `synth`'s figures for the sets that
/// docs/hardware.md names.
const ADDER_BIT: f64 = 8.5;
/// In a product with a constant, synthesis merges the adders, and most of the low bits are never read.
const SCALE_ADDER_BIT: f64 = 4.3;
/// An adder's lowest bits need no carry tree, and its highest no carry out.
const FREE_BITS_AN_ADDER: u32 = 3;
const INCREMENTER_BIT: f64 = 3.3;
const MULTIPLEXER_BIT: f64 = 2.0;
const PRODUCT_SUM_BIT: f64 = 6.5;
const PRODUCT_GATE_BIT: f64 = 3.5;
const REGISTER_BIT: f64 = 6.1;
const GATE_BIT: f64 = 1.0;
/// The transposer has a multiplexer for each bit at each level of its exchanges, and one register for a line.
const EXCHANGE_BIT: f64 = 2.1;
const LINE_BIT: f64 = 8.4;

/// The rows that a multiplier adds, and those that need gates of their own: a bit that all factors
/// have needs none, and bits that always come together share them.
fn partial_products(tables: &[(Modes, Vec<i32>)], factor_bits: u32) -> (u32, u32) {
    let factors = || tables.iter().flat_map(|table| &table.1);
    let rows: Vec<Vec<bool>> = (0..factor_bits)
        .map(|bit| factors().map(|factor| factor >> bit & 1 == 1).collect::<Vec<_>>())
        .filter(|row| row.contains(&true))
        .collect();
    let gated = BTreeSet::from_iter(rows.iter().filter(|row| row.contains(&false)));
    (rows.len() as u32, gated.len() as u32)
}

impl Inventory {
    fn of(half: &Half, pipeline: &Pipeline) -> Self {
        let mut count = Self::default();
        // Low bits that are always zero cost nothing.
        let mut zeros: Vec<u32> = Vec::new();
        let mut last_stages = pipeline.stages.clone();
        for (node, &stage) in half.nodes.iter().zip(&pipeline.stages) {
            let terms = node.operation.terms();
            let low_zeros =
                |term: &Term| zeros[term.value].saturating_add_signed(term.shift).min(node.bits);
            let [least, most] =
                [terms.iter().map(low_zeros).min(), terms.iter().map(low_zeros).max()]
                    .map(Option::unwrap_or_default);
            let bits = node.bits - least;
            match node.operation {
                Operation::Input(_) => {}
                Operation::Sum { step: Step(term, None), nearest } => {
                    count.incrementers +=
                        if term.negative || nearest && term.shift < 0 { bits } else { 0 }
                }
                Operation::Sum { .. } => {
                    let kind = if node.part == Part::Scales {
                        &mut count.scale_adders
                    } else {
                        &mut count.adders
                    };
                    *kind += (node.bits - most).saturating_sub(FREE_BITS_AN_ADDER)
                }
                Operation::Offset(..) => count.incrementers += node.bits,
                Operation::Clip(_) => count.multiplexers += bits,
                Operation::Gate(..) => count.gates += bits,
                Operation::Previous(..) => {
                    count.registers += bits;
                    count.multiplexers += bits
                }
                Operation::Select(ref choices) => {
                    count.multiplexers += bits * (choices.len() as u32 - 1)
                }
                Operation::Product(_, ref tables) => {
                    let factor_bits = node.operation.factor_bits();
                    let (rows, gated_rows) = partial_products(tables, factor_bits);
                    count.product_sums += rows * bits.saturating_sub(factor_bits);
                    count.product_gates += gated_rows * bits.saturating_sub(factor_bits)
                }
            }
            terms
                .iter()
                .for_each(|term| last_stages[term.value] = last_stages[term.value].max(stage));
            zeros.push(if matches!(node.operation, Operation::Offset(..) | Operation::Clip(_)) {
                0
            } else {
                least
            });
        }
        for &(term, bits) in &half.outputs {
            last_stages[term.value] = pipeline.latency - 1;
            count.registers += bits;
        }
        for (index, node) in half.nodes.iter().enumerate() {
            count.registers +=
                (node.bits - zeros[index]) * (last_stages[index] - pipeline.stages[index]) as u32;
        }
        count
    }

    fn gates(&self) -> f64 {
        let prices = [
            (self.adders, ADDER_BIT),
            (self.scale_adders, SCALE_ADDER_BIT),
            (self.incrementers, INCREMENTER_BIT),
            (self.multiplexers, MULTIPLEXER_BIT),
            (self.gates, GATE_BIT),
            (self.product_sums, PRODUCT_SUM_BIT),
            (self.product_gates, PRODUCT_GATE_BIT),
            (self.registers, REGISTER_BIT),
        ];
        prices.into_iter().map(|(count, price)| f64::from(count) * price).sum()
    }
}

/// A set's logic over the anchor's.
#[derive(Clone, Copy, Debug)]
pub struct Shares {
    pub forward: f64,
    pub inverse: f64,
    pub both: f64,
}

impl Shares {
    /// Both areas are in one unit.
    pub fn of(area: Directions<f64>, anchor: Directions<f64>) -> Self {
        Self {
            forward: area.forward / anchor.forward,
            inverse: area.inverse / anchor.inverse,
            both: (area.forward + area.inverse) / (anchor.forward + anchor.inverse),
        }
    }

    /// Estimates a set's shares of `hevc`, for 8-bit video at the anchor's clock.
    pub fn estimate(set: &Set) -> Result<Self, Error> {
        static ANCHOR: OnceLock<Directions<f64>> = OnceLock::new();
        let anchor = ANCHOR.get().copied().map_or_else(|| gates(&Set::builtin("hevc")?), Ok)?;
        Ok(Self::of(gates(set)?, *ANCHOR.get_or_init(|| anchor)))
    }
}

fn gates(set: &Set) -> Result<Directions<f64>, Error> {
    let structure = Structure::default();
    Ok(Core::both(set, Options::new(8, structure, anchor_stage_delay(structure)?))?.map(|core| {
        let halves = core.halves.iter().zip(&core.pipelines);
        let exchanges = (core.output_lanes() + core.banks()) * core.output_lanes().ilog2() as usize;
        let transposer = EXCHANGE_BIT * exchanges as f64 + LINE_BIT * core.banks() as f64;
        halves.map(|(half, pipeline)| Inventory::of(half, pipeline).gates()).sum::<f64>()
            + transposer * f64::from(core.word_bits)
    }))
}
