//! The figures of merit as the columns of a table.

use serde_json::Value;
use sklt_transform::analysis::Merit;

pub struct Figure {
    pub key: &'static str,
    /// The header in CSV, where scripts read it.
    pub title: &'static str,
    /// The header of the figure's total, which is a distance from the reference.
    pub total: &'static str,
    /// What tables for people add to those headers.
    pub variant: &'static str,
    pub unit: &'static str,
    pub of: fn(&Merit) -> f64,
    /// The group that the paper builds from this figure's optima.
    pub group: Option<&'static str>,
}

pub const FIGURES: [Figure; 5] = [
    Figure {
        key: "coding_gain",
        title: "Coding gain",
        total: "Gain loss",
        variant: " (paper's)",
        unit: " (dB)",
        of: |merit| merit.coding_gain,
        group: Some("III"),
    },
    Figure {
        key: "efficiency",
        title: "Efficiency",
        total: "Efficiency loss",
        variant: "",
        unit: " (%)",
        of: |merit| merit.efficiency,
        group: Some("IV"),
    },
    Figure {
        key: "mse",
        title: "MSE",
        total: "MSE",
        variant: "",
        unit: "",
        of: |merit| merit.mse,
        group: Some("I"),
    },
    Figure {
        key: "error_energy",
        title: "Error energy",
        total: "Error energy",
        variant: "",
        unit: "",
        of: |merit| merit.error_energy,
        group: Some("II"),
    },
    Figure {
        key: "unified_coding_gain",
        title: "Unified gain",
        total: "Unified gain loss",
        variant: " (usual)",
        unit: " (dB)",
        of: |merit| merit.unified_coding_gain,
        group: None,
    },
];
pub const GAIN_NOTE: &str = "Cite the unified gain, which is the usual coding gain in dB. The paper's own variant takes the rows of the inverse for its columns, and differs unless the matrix is orthogonal.";
pub const TOTALS_NOTE: &str = "A total is the distance from the figure of the reference, summed over rho = 0.001 to 0.999 and divided by 1000. Smaller is better.";

pub fn merit_json(merit: &Merit) -> Value {
    FIGURES.iter().map(|figure| (figure.key, (figure.of)(merit))).collect()
}

pub fn cells(merit: &Merit) -> impl Iterator<Item = String> {
    FIGURES.iter().map(|figure| format!("{:.4}", (figure.of)(merit)))
}

pub fn headers(labels: &[&str], are_totals: bool, is_for_people: bool) -> Vec<String> {
    let header = |figure: &Figure| {
        let title = if are_totals { figure.total } else { figure.title };
        format!("{title}{}", if is_for_people { figure.variant } else { "" })
    };
    labels.iter().map(|&label| label.to_owned()).chain(FIGURES.iter().map(header)).collect()
}
