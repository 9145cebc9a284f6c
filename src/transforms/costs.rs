//! The hardware cost of whole sets, as reports and advice give it.

use super::catalogue::cost_table;
use rayon::prelude::*;
use sklt_bd_rate::internal::Hardware;
use sklt_hardware::{SetCost, Shares};
use sklt_pages::Table;
use sklt_transform::{Set, Transform};

/// Each set's shares and adder bits, and a table of its counts. The anchor is the first.
pub fn set_costs(sets: &[Set]) -> (Vec<Hardware>, Table) {
    let cost = |set| Some((set, SetCost::of(set)?, Shares::estimate(set).ok()?));
    let costs: Vec<(&Set, SetCost, Shares)> = sets.par_iter().filter_map(cost).collect();
    let hardware = |(set, cost, logic_shares): &(&Set, SetCost, Shares)| Hardware {
        transform: set.name().to_owned(),
        is_standard: set.is_standard(),
        logic_shares: [logic_shares.forward, logic_shares.inverse, logic_shares.both],
        forward_adder_bits: cost.adder_bits().forward,
        inverse_adder_bits: cost.adder_bits().inverse,
        share: cost.share_of(&costs[0].1),
    };
    let rows = costs.iter().flat_map(|(set, cost, _)| {
        cost.0.iter().map(|member| {
            let blocks = if member.is_intra { ", intra luma" } else { "" };
            (
                format!("{}, {} points{blocks}", set.name(), member.size),
                sklt_graph::Directions {
                    forward: Some(&member.forward),
                    inverse: Some(&member.inverse),
                },
            )
        })
    });
    (costs.iter().map(hardware).collect(), cost_table("Transform", rows))
}

/// Says so if the set's scaled matrices would take less logic on 16-bit wires.
pub fn narrow_wires_advice(set: &Set) -> Option<String> {
    let narrowed = |transform: &Transform| {
        transform
            .forward_cost()
            .filter(|cost| cost.scaled)
            .and_then(|_| transform.on_narrow_wires())
            .unwrap_or_else(|| transform.clone())
    };
    let [now, then] = [set, &set.map(narrowed)].map(|set| Shares::estimate(set).ok());
    let [now, then] = [now?.both, then?.both].map(|share| (100.0 * share).round());
    (then < now).then(|| {
        format!("{} has matrices with their scales inside both passes. With `width = 16` beside each in a set's file, they scale once, and the estimated logic falls from {now}% to {then}% of hevc's. That changes the streams, so measure the set again.", set.name())
    })
}
