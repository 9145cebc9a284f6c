//! The image experiment's figures as tables, JSON and plots.

use crate::transforms::Document;
use serde_json::{Value, json};
use sklt_pages::{Frame, Plot, Series, Table};

/// A longer table is for CSV and JSON. People get the averages, at fewer counts if need be.
const MOST_ROWS: usize = 60;

#[derive(Clone, Copy)]
pub struct Score<'a> {
    pub image: &'a str,
    pub transform: &'a str,
    pub size: usize,
    pub keep: usize,
    pub psnr: Option<f64>,
    pub mssim: Option<f64>,
}

impl Score<'_> {
    fn json(&self) -> Value {
        let reasons = [
            (self.psnr, "psnr: an image came back exactly, so its PSNR is infinite"),
            (self.mssim, "mssim: an image is smaller than the 11x11 window"),
        ];
        let reasons: Vec<&str> = reasons
            .iter()
            .filter(|(value, _)| value.is_none())
            .map(|(_, reason)| *reason)
            .collect();
        let reason = (!reasons.is_empty()).then(|| reasons.join("; "));
        json!({"image": self.image, "transform": self.transform, "keep": self.keep, "psnr": self.psnr, "mssim": self.mssim, "reason": reason})
    }

    fn row(&self) -> Vec<String> {
        let show = |value: Option<f64>, none: &str| {
            value.map_or(none.to_owned(), |value| format!("{value:.4}"))
        };
        vec![
            self.image.to_owned(),
            self.transform.to_owned(),
            self.keep.to_string(),
            show(self.psnr, "inf"),
            show(self.mssim, "n/a"),
        ]
    }
}

/// `by_image` holds the same transforms and counts, in the same order, for each image.
pub fn document(by_image: &[Vec<Score>], formula: &str, frames: Vec<Frame>) -> Document {
    let average = |at: usize| {
        let mean = |of: fn(&Score) -> Option<f64>| {
            Some(
                by_image.iter().map(|scores| of(&scores[at])).sum::<Option<f64>>()?
                    / by_image.len() as f64,
            )
        };
        Score {
            image: "Average",
            psnr: mean(|score| score.psnr),
            mssim: mean(|score| score.mssim),
            ..by_image[0][at]
        }
    };
    let averages: Vec<Score> = (0..by_image[0].len()).map(average).collect();
    let mut table = Table::new(
        format!("Quality with the first r coefficients of {formula}"),
        &["Image", "Transform", "r", "PSNR (dB)", "MSSIM"],
        2,
        Vec::new(),
    );
    table.groups = by_image
        .iter()
        .chain((by_image.len() > 1).then_some(&averages))
        .map(|scores| scores.iter().map(Score::row).collect())
        .collect();

    let curves: Vec<&[Score]> = averages.chunk_by(|a, b| a.transform == b.transform).collect();
    let csv = Some(table.clone());
    if table.groups.iter().map(Vec::len).sum::<usize>() > MOST_ROWS {
        let each = (MOST_ROWS / curves.len()).max(2);
        let spread = |curve: &&[Score]| {
            let count = each.min(curve.len());
            let label = |score: Score<'_>| {
                Score {
                    image: if by_image.len() > 1 { "Average" } else { by_image[0][0].image },
                    ..score
                }
                .row()
            };
            (0..count).map(|at| label(curve[at * (curve.len() - 1) / (count - 1).max(1)])).collect()
        };
        table.groups = curves.iter().map(spread).collect();
        table.notes.push("This is an extract. --format csv or json gives every image and every r, and so does results.csv in the folder of --out.".into());
    }
    let sizes: std::collections::BTreeSet<usize> =
        curves.iter().filter(|curve| curve.len() > 1).map(|curve| curve[0].size).collect();
    let mut plots = Vec::new();
    for (size, (key, label, is_psnr)) in sizes.into_iter().flat_map(|size| {
        [("psnr", "Mean PSNR (dB)", true), ("mssim", "Mean MSSIM", false)]
            .map(|figure| (size, figure))
    }) {
        let series = |(style, curve): (usize, &&[Score])| {
            let line: Vec<_> = curve
                .iter()
                .filter_map(|score| {
                    Some((score.keep as f64, if is_psnr { score.psnr } else { score.mssim }?))
                })
                .collect();
            let marks = line.iter().copied().step_by(line.len().div_ceil(10).max(1)).collect();
            Series { name: curve[0].transform.to_owned(), style, line, marks }
        };
        let series =
            curves.iter().filter(|curve| curve[0].size == size).enumerate().map(series).collect();
        plots.push((
            format!("{key}-{size}"),
            Plot {
                title: format!("N = {size}"),
                x_label: "Coefficients kept, r".into(),
                y_label: label.into(),
                series,
                may_zoom: false,
            },
        ));
    }
    let json = json!({
        "formula": formula,
        "results": by_image.iter().flatten().map(Score::json).collect::<Value>(),
        "averages": averages.iter().map(Score::json).collect::<Value>(),
    });
    Document {
        latex: None,
        failure: None,
        title: "Image compression",
        json,
        tables: vec![table],
        csv,
        plots,
        frames: Some(frames),
    }
}
