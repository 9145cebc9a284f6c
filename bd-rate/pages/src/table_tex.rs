//! A table as LaTeX floats, none of which is wider or longer than a page.

use crate::Table;
use crate::tex::{latex, prose};

/// A page holds about 60 lines of small type. This leaves room for the caption and the header.
const LINES_A_PAGE: usize = 48;
/// A line of a note holds at least this many characters.
const NOTE_WIDTH: usize = 110;
/// A table with more columns of figures is split, since shrinking would make it unreadable.
const FIGURES_A_PAGE: usize = 16;
const RULE: &str = "\\midrule\n";

impl Table {
    pub(crate) fn latex(&self) -> String {
        let labels = self.labels.min(self.headers.len());
        let figures = Vec::from_iter(labels..self.headers.len());
        let per_page = figures.len().div_ceil(figures.len().div_ceil(FIGURES_A_PAGE).max(1));
        let mut strips = Vec::from_iter(figures.chunks(per_page.max(1)));
        strips.extend(strips.is_empty().then_some(&[][..]));
        let mut tabulars = Vec::new();
        for strip in strips {
            tabulars
                .extend(self.tabulars(&Vec::from_iter((0..labels).chain(strip.iter().copied()))));
        }
        let note =
            |note: &String| format!("\\par\\smallskip{{\\footnotesize {}\\par}}\n", prose(note));
        let notes: String = self.notes.iter().map(note).collect();
        let note_lines: usize = self.notes.iter().map(|note| note.len().div_ceil(NOTE_WIDTH)).sum();
        let mut text = String::new();
        for (index, (tabular, lines)) in tabulars.iter().enumerate() {
            let is_last = index + 1 == tabulars.len();
            // Notes that do not fit the float follow it as text, which may break across pages.
            let (inside, after) = match (is_last, lines + note_lines <= LINES_A_PAGE) {
                (true, true) => (&*notes, String::new()),
                (true, false) => ("", format!("\\clearpage\n{notes}")),
                (false, _) => ("", "\\clearpage\n".into()),
            };
            let continued = if index > 0 { ", continued" } else { "" };
            text += &format!(
                "\\begin{{table*}}[htp]\n\\centering\\small\n\\caption{{{}{continued}}}\n\\resizebox{{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}}{{!}}{{%\n{tabular}}}\n{inside}\\end{{table*}}\n{after}",
                latex(&self.title)
            );
        }
        text
    }

    /// Returns these columns as one `tabular` for each page, with the number of its lines.
    fn tabulars(&self, columns: &[usize]) -> Vec<(String, usize)> {
        let line = |row: &Vec<String>| {
            let cell =
                |&column: &usize| match row.get(column).map_or(String::new(), |cell| latex(cell)) {
                    number if column >= self.labels && number.starts_with('-') => {
                        format!("$-${}", &number[1..])
                    }
                    text => text,
                };
            Vec::from_iter(columns.iter().map(cell)).join(" & ") + " \\\\\n"
        };
        let lines = self
            .groups
            .iter()
            .flat_map(|group| [RULE.to_owned()].into_iter().chain(group.iter().map(line)));
        let lines = Vec::from_iter(lines);
        let alignment = String::from_iter(
            columns.iter().map(|&column| if column < self.labels { 'l' } else { 'r' }),
        );
        let tabular = |page: &[String]| {
            let body = page.concat();
            let body = body.trim_start_matches(RULE).trim_end_matches(RULE);
            let head = line(&self.headers);
            (
                format!(
                    "\\begin{{tabular}}{{{alignment}}}\n\\toprule\n{head}{RULE}{body}\\bottomrule\n\\end{{tabular}}"
                ),
                page.len(),
            )
        };
        let per_page = lines.len().div_ceil(lines.len().div_ceil(LINES_A_PAGE).max(1));
        if lines.is_empty() {
            vec![tabular(&[])]
        } else {
            lines.chunks(per_page).map(tabular).collect()
        }
    }
}
