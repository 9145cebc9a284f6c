//! A matrix as LaTeX's `bmatrix`, ready to be pasted into a paper.

use crate::{Table, tex};

pub struct Bmatrix {
    pub title: String,
    pub rows: Vec<Vec<f64>>,
    /// How many digits each entry has after the point.
    pub decimals: usize,
    pub notes: Vec<String>,
}

impl Bmatrix {
    fn latex(&self) -> String {
        let entry = |value: &f64| {
            let text = format!("{value:.0$}", self.decimals);
            let is_zero = text.chars().all(|c| "-0.".contains(c));
            if is_zero { "0".to_owned() } else { text }
        };
        let line = |row: &Vec<f64>| Vec::from_iter(row.iter().map(entry)).join(" & ");
        let body = Vec::from_iter(self.rows.iter().map(line)).join(" \\\\\n");
        let note = |note: &String| {
            format!("\\par\\smallskip{{\\footnotesize {}\\par}}\n", tex::prose(note))
        };
        let notes: String = self.notes.iter().map(note).collect();
        // Unless it is told otherwise, amsmath allows only ten columns.
        let columns = self.rows.iter().map(Vec::len).fold(10, usize::max);
        format!(
            "\\begin{{table*}}[htp]\n\\centering\\small\n\\caption{{{}}}\n\\setcounter{{MaxMatrixCols}}{{{columns}}}\n\\resizebox{{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}}{{!}}{{$\n\\begin{{bmatrix}}\n{body}\n\\end{{bmatrix}}\n$}}\n{notes}\\end{{table*}}\n",
            tex::latex(&self.title)
        )
    }
}

/// A LaTeX document with the matrices first, and then the tables.
pub fn latex_with_matrices(matrices: &[Bmatrix], tables: &[Table]) -> String {
    let floats = matrices.iter().map(Bmatrix::latex).chain(tables.iter().map(Table::latex));
    tex::document("amsmath,booktabs,graphicx", &Vec::from_iter(floats).join("\n"))
}
