//! A plot for pgfplots, one column wide and without a title, since a paper gives it a caption.

use super::{COLOURS, Plot, Point, drawable};
use crate::tex::{engine_line, latex};

const DASHES: [&str; 4] = ["solid", "dashed", "densely dotted", "dashdotted"];
const MARKERS: [&str; 5] = ["*", "square*", "triangle*", "diamond*", "pentagon*"];
const LETTER: Point = (0.021, 0.065);
const NUMBERS: &str = "scaled ticks=false, tick label style={/pgf/number format/.cd, fixed, precision=4, 1000 sep={}}";

fn colour(style: usize) -> String {
    let [red, green, blue] = COLOURS[style % COLOURS.len()];
    format!("color={{rgb,255:red,{red};green,{green};blue,{blue}}}")
}

fn coordinates(points: &[Point]) -> String {
    drawable(points).map(|(x, y)| format!("({x:.7},{y:.7})")).collect::<Vec<_>>().join(" ")
}

impl Plot {
    /// A `tikzpicture` to `\input`. It needs `\usepackage{pgfplots}`.
    pub fn pgfplots(&self) -> String {
        let picture = self.picture();
        engine_line(&picture).to_owned() + &picture
    }

    fn picture(&self) -> String {
        let legend = "legend cell align=left, legend columns=3, legend style={at={(0.5,1.02)}, anchor=south, draw=none, column sep=2pt}";
        let options = format!(
            "name=main, width=\\linewidth, height=0.75\\linewidth, max space between ticks=30, grid=major, grid style={{black!12}},\n  xlabel={{{}}}, ylabel={{{}}}, xlabel near ticks, ylabel near ticks,\n  {legend}",
            latex(&self.x_label),
            latex(&self.y_label)
        );
        let mut text = format!(
            "% {}. Needs \\usepackage{{pgfplots}}.\n\\begin{{tikzpicture}}[font=\\footnotesize]\n{}",
            self.title.replace(char::is_control, " "),
            self.axis(&options, true)
        );
        if let Some(inset) = self.inset() {
            let options = "at={(main.south east)}, anchor=south east, xshift=-2mm, yshift=5mm, scale only axis, width=0.33\\linewidth, height=0.22\\linewidth,\n  font=\\tiny, max space between ticks=30, try min ticks=3, axis background/.style={fill=white}";
            text += &inset.axis(options, false);
        }
        text + "\\end{tikzpicture}%\n"
    }

    fn axis(&self, options: &str, has_legend: bool) -> String {
        let [x, y] = self.ranges();
        let mut text = format!(
            "\\begin{{axis}}[{options},\n  {NUMBERS},\n  xmin={:.7}, xmax={:.7}, ymin={:.7}, ymax={:.7}]\n",
            x.start, x.end, y.start, y.end
        );
        for series in &self.series {
            let colour = colour(series.style);
            let fill = if (series.style / MARKERS.len()) % 2 == 1 { ", fill=white" } else { "" };
            let marker = format!(
                "mark={}, mark size=1.6pt, mark options={{solid{fill}}}",
                MARKERS[series.style % MARKERS.len()]
            );
            let dash = DASHES[series.style % DASHES.len()];
            for (points, style) in [
                (&series.line, format!("{dash}, no marks")),
                (&series.marks, format!("only marks, {marker}")),
            ] {
                if !points.is_empty() {
                    text += &format!(
                        "\\addplot[forget plot, {colour}, {style}] coordinates {{{}}};\n",
                        coordinates(points)
                    );
                }
            }
            if has_legend && !series.is_labelled() {
                let marker = if series.marks.is_empty() { "no marks" } else { &marker };
                text += &format!(
                    "\\addlegendimage{{{colour}, {dash}, {marker}}}\\addlegendentry{{{}}}\n",
                    latex(&series.name)
                );
            }
        }
        let at = |(x, y): Point| format!("(rel axis cs:{x:.4},{y:.4})");
        for label in self.labels(LETTER) {
            let colour = colour(label.style);
            if let Some([from, to]) = label.leader {
                text += &format!("\\draw[{colour}, very thin] {} -- {};\n", at(from), at(to));
            }
            text += &format!(
                "\\node[{colour}, font=\\scriptsize] at {} {{{}}};\n",
                at(label.centre),
                latex(&label.text)
            );
        }
        text + "\\end{axis}\n"
    }
}
