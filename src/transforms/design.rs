//! `transforms design`: the best set that the search finds within a share of the anchor's cost.

use crate::{WrongCall, output};
use anyhow::{Context, Result, ensure};
use sklt_graph::FlowGraph;
use sklt_hardware::SetCost;
use sklt_hardware::design::{
    DesignedGraph, ForwardRequest, ForwardSet, NestedRequest, ScaledRequest, shares,
};
use sklt_pages::Table;
use sklt_transform::{SIZES, Set};

#[derive(Clone, Copy)]
pub enum Budget {
    AdderBits(f64),
    Logic {
        share: f64,
        is_standard: bool,
    },
    /// A share of the logic of the anchor's forward, for a forward alone.
    Forward {
        share: f64,
        is_low_pass: bool,
    },
}

pub struct SetSearch<'a> {
    pub budget: Budget,
    /// The one size to design. The others stay HEVC's, and the share is of this size alone.
    pub size: Option<usize>,
    /// One limit for all sizes, or one for each.
    pub depths: &'a [usize],
    pub correlations: &'a [f64],
    pub seed: u64,
    /// The search within a share of the logic makes this many times its usual moves.
    pub effort: f64,
}

fn listed<T: ToString>(values: &[T]) -> String {
    values.iter().map(T::to_string).collect::<Vec<_>>().join(",")
}

impl SetSearch<'_> {
    /// The text of the set's file, and a table of what it holds.
    pub fn run(&self) -> Result<(String, Table)> {
        ensure!(
            [0, 1, SIZES.len()].contains(&self.depths.len()),
            WrongCall("give --depth one limit, or four for the sizes 4, 8, 16 and 32".into())
        );
        ensure!(
            self.correlations.len() <= 8,
            WrongCall("give --rho at most 8 correlations".into())
        );
        for (index, size) in self.sizes() {
            ensure!(
                self.depth(index).is_none_or(|depth| depth >= size.ilog2() as usize),
                WrongCall(format!(
                    "the sum of {size} samples is {} adders deep; raise --depth",
                    size.ilog2()
                ))
            );
        }
        let (designs, title) = match self.budget {
            Budget::AdderBits(share) => self.within_adder_bits(share),
            Budget::Logic { share, is_standard } => self.within_logic(share, is_standard),
            Budget::Forward { share, is_low_pass } => {
                return self.forward_alone(share, is_low_pass);
            }
        }?;
        let mut table = table(title, "Model loss (dB)", &designs);
        table.notes.push("The loss is of the search's score on Markov models. `sklt run` measures the set on video.".into());
        Ok((self.file(&designs), table))
    }

    fn depths(&self) -> Option<[usize; 4]> {
        self.depth(0).map(|first| [0, 1, 2, 3].map(|at| self.depth(at).unwrap_or(first)))
    }

    fn forward_alone(&self, share: f64, is_low_pass: bool) -> Result<(String, Table)> {
        let Self { correlations, seed, effort, .. } = *self;
        let request = ForwardRequest {
            share,
            is_low_pass,
            depths: self.depths(),
            correlations,
            seed,
            effort,
        };
        let bar = output::progress_bar(request.work());
        let found = request.search(&|work| bar.inc(work));
        bar.finish_and_clear();
        let ForwardSet { mut sizes, dst, share } = found.map_err(|least| {
            let low_pass = if is_low_pass { "" } else { ", or add --low32" };
            WrongCall(match least.is_finite() {
                true => format!(
                    "no forward is that small; give --logic {} or more{low_pass}",
                    (100.0 * least).ceil() / 100.0
                ),
                false => "no forward is that shallow; raise --depth".into(),
            })
        })?;
        let text = self.file(&sizes) + &section("intra", &dst.graph, UNSCALED);
        sizes.push(dst);
        let title = format!(
            "Designed with an estimated {:.1}% of the anchor's forward logic",
            100.0 * share
        );
        let mut table = table(title, "Model error (dB)", &sizes);
        table.groups[0].last_mut().into_iter().for_each(|row| row[0] += " (DST)");
        table.notes.push("The error is what HEVC's inverse leaves of the search's models. `sklt run` measures the set on video.".into());
        Ok((text, table))
    }

    /// Those to design, each with its place among all sizes.
    fn sizes(&self) -> impl Iterator<Item = (usize, usize)> {
        SIZES.into_iter().enumerate().filter(|&(_, size)| self.size.is_none_or(|only| only == size))
    }

    fn depth(&self, index: usize) -> Option<usize> {
        self.depths.get(index).or(self.depths.first()).copied()
    }

    fn within_logic(&self, share: f64, is_standard: bool) -> Result<(Vec<DesignedGraph>, String)> {
        let request = NestedRequest {
            share,
            depths: self.depths(),
            is_standard,
            effort: self.effort,
            correlations: self.correlations,
            seed: self.seed,
        };
        let least = request.least_share().map_err(anyhow::Error::msg)?;
        ensure!(
            least <= share,
            WrongCall(format!(
                "the butterflies, the DST and the transposer alone take more than this share; give --logic {} or more",
                (100.0 * least).ceil() / 100.0
            ))
        );
        let bar = output::progress_bar(request.work());
        let designs = request.search(&|work| bar.inc(work)).map_err(anyhow::Error::msg)?;
        bar.finish_and_clear();
        let shares = shares(&designs).map_err(anyhow::Error::msg)?;
        let (forward, inverse) = (100.0 * shares.forward, 100.0 * shares.inverse);
        Ok((
            designs,
            format!(
                "Designed with an estimated {forward:.1}% of the anchor's forward logic, and {inverse:.1}% of its inverse's"
            ),
        ))
    }

    fn within_adder_bits(&self, share: f64) -> Result<(Vec<DesignedGraph>, String)> {
        let anchor = SetCost::of(&Set::builtin("hevc")?).context("the anchor has no cost")?;
        let (mut sizes, mut anchor_bits) = (Vec::new(), 0);
        for (index, size) in self.sizes() {
            sizes.push((size, self.depth(index).unwrap_or(usize::MAX)));
            anchor_bits += anchor.0[index].forward.adder_bits + anchor.0[index].inverse.adder_bits;
        }
        let request = ScaledRequest {
            sizes: &sizes,
            adder_bits: (share * anchor_bits as f64) as usize,
            correlations: self.correlations,
            seed: self.seed,
        };
        let least = request.least_adder_bits().map_err(anyhow::Error::msg)?;
        let least_share = (1000.0 * least as f64 / anchor_bits as f64).ceil() / 1000.0;
        ensure!(
            least <= request.adder_bits,
            WrongCall(format!(
                "the butterflies alone take more than this share; give --share {least_share} or more"
            ))
        );

        let bar = output::progress_bar(request.work());
        let designs = request.search(&|work| bar.inc(work)).map_err(anyhow::Error::msg)?;
        bar.finish_and_clear();
        let share = designs.iter().map(|design| design.adder_bits).sum::<usize>() as f64
            / anchor_bits as f64;
        Ok((designs, format!("Designed with {:.1}% of the anchor's adder bits", 100.0 * share)))
    }

    fn file(&self, designs: &[DesignedGraph]) -> String {
        let size = self.size.map_or(String::new(), |size| format!(" --size {size}"));
        let depth = if self.depths.is_empty() {
            String::new()
        } else {
            format!(" --depth {}", listed(self.depths))
        };
        let (budget, scales) = match self.budget {
            Budget::AdderBits(share) => (format!("--share {share}"), ""),
            Budget::Logic { share, is_standard } => (
                format!("--logic {share}{}", if is_standard { " --standard" } else { "" }),
                UNSCALED,
            ),
            Budget::Forward { share, is_low_pass } => (
                format!("--forward --logic {share}{}", if is_low_pass { " --low32" } else { "" }),
                UNSCALED,
            ),
        };
        let effort =
            if self.effort == 1.0 { String::new() } else { format!(" --effort {}", self.effort) };
        let mut text = format!(
            "# sklt transforms design {budget}{size}{depth}{effort} --rho {} --seed {}\nversion = 1\n",
            listed(self.correlations),
            self.seed
        );
        text.extend(
            SIZES
                .iter()
                .filter(|&&size| self.size.is_some_and(|only| only != size))
                .map(|size| format!("size{size} = \"dct\"\n")),
        );
        if let Budget::Forward { is_low_pass, .. } = self.budget {
            text += "inverse = \"hevc\"\n";
            text += if is_low_pass { "size32 = \"lowpass\"\n" } else { "" };
        }
        text.extend(designs.iter().map(|design| section("size", &design.graph, scales)));
        text
    }
}

const UNSCALED: &str = "scaled = false\n";

fn section(kind: &str, graph: &FlowGraph, scales: &str) -> String {
    format!(
        "\n[{kind}{}]\nwidth = 16\nrounding = \"nearest\"\n{scales}algorithm = '''\n{graph}'''\n",
        graph.size
    )
}

fn table(title: String, score: &str, designs: &[DesignedGraph]) -> Table {
    let row = |DesignedGraph { graph, adder_bits, loss }: &DesignedGraph| {
        [graph.size, graph.additions(), graph.shifts(), graph.depth(), *adder_bits]
            .map(|count| count.to_string())
            .into_iter()
            .chain([format!("{loss:.4}")])
            .collect()
    };
    let headers = ["Size", "Additions", "Shifts", "Depth", "Adder bits", score];
    Table::new(title, &headers, 0, designs.iter().map(row).collect())
}
