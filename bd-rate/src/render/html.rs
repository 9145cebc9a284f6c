//! One page that holds everything, and loads nothing.

use super::{Table, plots, summary};
use crate::Report;
use crate::plot::Plot;
use crate::report::Frame;
use base64::prelude::*;

pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn document(title: &str, body: &str) -> String {
    let (title, style) = (escape(title), include_str!("page.css"));
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n<h1>{title}</h1>\n{body}</body>\n</html>\n"
    )
}

fn side_by_side(tables: &[Table]) -> String {
    format!(
        "<div class=\"tables\">{}</div>\n",
        tables
            .iter()
            .map(|table| format!("<section>{}</section>", table.html()))
            .collect::<String>()
    )
}

fn gallery<'a>(heading: &str, plots: impl IntoIterator<Item = &'a Plot>) -> String {
    let figure = |plot: &Plot| {
        format!(
            "<figure role=\"img\" aria-label=\"{}\">{}</figure>\n",
            escape(&format!("{}: {}", plot.title, plot.y_label)),
            plot.svg()
        )
    };
    let figures: String = plots.into_iter().map(figure).collect();
    if figures.is_empty() {
        figures
    } else {
        format!("<h2>{heading}</h2>\n<div class=\"plots\">\n{figures}</div>\n")
    }
}

/// A page of tables and plots.
pub fn page<'a>(
    title: &str,
    tables: &[Table],
    plots: impl IntoIterator<Item = &'a Plot>,
) -> String {
    document(title, &(side_by_side(tables) + &gallery("Plots", plots)))
}

fn frames(frames: &[Frame]) -> String {
    let figure = |frame: &Frame| {
        let (caption, data) = (escape(&frame.caption), BASE64_STANDARD.encode(&frame.png));
        format!(
            "<figure><img alt=\"{caption}\" src=\"data:image/png;base64,{data}\"><figcaption>{caption}</figcaption></figure>\n"
        )
    };
    let row = |row: &[Frame]| {
        format!(
            "<h2>{}</h2>\n<div class=\"frames\">\n{}</div>\n",
            escape(&row[0].heading),
            row.iter().map(figure).collect::<String>()
        )
    };
    frames.chunk_by(|a, b| a.heading == b.heading).map(row).collect()
}

pub fn report(report: &Report) -> String {
    let tables = summary::tables(report, true);
    let (main, chroma) = tables.split_at(2);
    let mut body = side_by_side(main);
    if !chroma.is_empty() {
        body += &format!(
            "<details><summary>U, V and YUV</summary>\n{}</details>\n",
            side_by_side(chroma)
        );
    }
    body +=
        &gallery("What each set costs and loses", plots::cost(report).iter().map(|(_, plot)| plot));
    body += &gallery(
        "Rate-distortion curves, and the gap to the anchor",
        plots::curves(report).iter().map(|(_, plot)| plot),
    );
    body += &frames(&report.appendix.frames);
    body.extend(summary::times(report).iter().chain(&report.appendix.tables).map(Table::html));
    document("Bjøntegaard report", &body)
}
