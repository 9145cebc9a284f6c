//! Tables of text, in every format for people. Whatever a cell holds stays text.

use crate::{Format, html, tex};

#[derive(Clone, Debug, Default)]
pub struct Table {
    pub title: String,
    pub headers: Vec<String>,
    /// How many columns, from the left, hold labels and not numbers.
    pub labels: usize,
    /// Groups of rows, with a rule between them.
    pub groups: Vec<Vec<Vec<String>>>,
    pub notes: Vec<String>,
}

impl Table {
    pub fn new(
        title: impl Into<String>,
        headers: &[&str],
        labels: usize,
        rows: Vec<Vec<String>>,
    ) -> Self {
        let headers = headers.iter().map(|&header| header.to_owned()).collect();
        Self { title: title.into(), headers, labels, groups: vec![rows], notes: Vec::new() }
    }

    fn text(&self) -> String {
        let clean = |cell: &String| cell.replace(char::is_control, " ");
        let rows = || [&self.headers].into_iter().chain(self.groups.iter().flatten());
        let width = |column: usize| {
            rows()
                .filter_map(|row| row.get(column))
                .map(|cell| cell.chars().count())
                .max()
                .unwrap_or(0)
        };
        let widths: Vec<usize> = (0..self.headers.len()).map(width).collect();
        let line = |row: &Vec<String>| {
            let pad = |(column, (cell, &width))| {
                if column < self.labels {
                    format!("{:<width$}", clean(cell))
                } else {
                    format!("{:>width$}", clean(cell))
                }
            };
            row.iter()
                .zip(&widths)
                .enumerate()
                .map(pad)
                .collect::<Vec<_>>()
                .join("  ")
                .trim_end()
                .to_owned()
                + "\n"
        };
        // A long text in the last column does not stretch the rule beyond the headers.
        let whole_width = (widths.iter().sum::<usize>() + 2 * widths.len()).saturating_sub(2);
        let header_width = line(&self.headers).trim_end().chars().count();
        let rule = "-".repeat(whole_width.min(120).max(header_width)) + "\n";
        let body: String = self
            .groups
            .iter()
            .map(|group| rule.clone() + &group.iter().map(line).collect::<String>())
            .collect();
        let notes: String = self.notes.iter().map(|note| clean(note) + "\n").collect();
        format!("{}\n{}{body}{notes}", clean(&self.title), line(&self.headers))
    }

    fn markdown(&self) -> String {
        let escape = |text: &String| markdown(text);
        let line = |row: &Vec<String>| {
            format!("| {} |\n", row.iter().map(escape).collect::<Vec<_>>().join(" | "))
        };
        let rule: String = (0..self.headers.len())
            .map(|column| if column < self.labels { "---|" } else { "--:|" })
            .collect();
        let body: String = self.groups.iter().flatten().map(line).collect();
        let notes: String = self.notes.iter().map(|note| format!("\n{}\n", escape(note))).collect();
        format!("### {}\n\n{}|{rule}\n{body}{notes}", escape(&self.title), line(&self.headers))
    }

    pub fn html(&self) -> String {
        let line = |row: &Vec<String>, tag: &str| {
            let class = |column| if column < self.labels { "" } else { " class=\"n\"" };
            let cells = row.iter().enumerate().map(|(column, cell)| {
                format!("<{tag}{}>{}</{tag}>", class(column), html::escape(cell))
            });
            format!("<tr>{}</tr>\n", cells.collect::<String>())
        };
        let group = |rows: &Vec<Vec<String>>| {
            format!("<tbody>{}</tbody>", rows.iter().map(|row| line(row, "td")).collect::<String>())
        };
        let notes: String = self
            .notes
            .iter()
            .map(|note| format!("<p class=\"note\">{}</p>\n", html::escape(note)))
            .collect();
        let body: String = self.groups.iter().map(group).collect();
        let (title, header) = (html::escape(&self.title), line(&self.headers, "th"));
        format!(
            "<h2>{title}</h2>\n<div class=\"scroll\"><table><thead>{header}</thead>{body}</table></div>\n{notes}"
        )
    }

    pub fn csv(&self) -> String {
        let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
        for row in [&self.headers].into_iter().chain(self.groups.iter().flatten()) {
            // A spreadsheet would run such a text as a formula.
            let is_formula = |column: usize, cell: &str| {
                cell.starts_with(['=', '+', '-', '@', '\t', '\r'])
                    && (column < self.labels || cell.parse::<f64>().is_err())
            };
            let cells = row.iter().enumerate().map(|(column, cell)| {
                if is_formula(column, cell) { format!("'{cell}") } else { cell.clone() }
            });
            writer.write_record(cells).expect("writing to memory cannot fail");
        }
        String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
    }
}

fn markdown(text: &str) -> String {
    let escape = |c: char| match c {
        '<' => "&lt;".to_owned(),
        '>' => "&gt;".to_owned(),
        '&' => "&amp;".to_owned(),
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' | '#' => format!("\\{c}"),
        _ if c.is_control() => " ".to_owned(),
        _ => c.to_string(),
    };
    text.chars().map(escape).collect()
}

/// Lines of prose that stand above a document's tables. LaTeX, JSON and CSV have no place for them.
pub fn lines_as(lines: &[String], format: Format) -> String {
    let line = |line: &String| match format {
        Format::Text => line.replace(char::is_control, " ") + "\n",
        Format::Markdown => markdown(line.trim()) + "\n\n",
        Format::Html => format!("<p class=\"note\">{}</p>\n", html::escape(line)),
        _ => String::new(),
    };
    let gap = if format == Format::Text && !lines.is_empty() { "\n" } else { "" };
    lines.iter().map(line).collect::<String>() + gap
}

/// Several tables as one document. JSON is not laid out in tables, so it falls back to text.
pub fn tables_as(tables: &[Table], format: Format) -> String {
    let all =
        |render: fn(&Table) -> String| tables.iter().map(render).collect::<Vec<_>>().join("\n");
    match format {
        Format::Text | Format::Json => all(Table::text),
        Format::Csv => all(Table::csv),
        Format::Markdown => all(Table::markdown),
        Format::Html => html::document("sklt", &side_by_side(tables)),
        Format::Latex => tex::document("booktabs,graphicx", &all(Table::latex)),
    }
}

pub fn side_by_side(tables: &[Table]) -> String {
    format!(
        "<div class=\"tables\">{}</div>\n",
        tables
            .iter()
            .map(|table| format!("<section>{}</section>", table.html()))
            .collect::<String>()
    )
}
