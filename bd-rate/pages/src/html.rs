//! The parts of a page that holds everything, and loads nothing.

use crate::Plot;
use base64::prelude::*;

/// A picture. Those with the same heading stand side by side.
pub struct Frame {
    pub heading: String,
    pub caption: String,
    pub png: Vec<u8>,
    /// The picture's width on the page, in pixels.
    pub width: u32,
    /// The stem of the file that the picture is saved under, if it is to be saved.
    pub stem: Option<String>,
}

pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

pub fn document(title: &str, body: &str) -> String {
    let (title, style) = (escape(title), include_str!("page.css"));
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n<h1>{title}</h1>\n{body}</body>\n</html>\n"
    )
}

pub fn gallery<'a>(heading: &str, plots: impl IntoIterator<Item = &'a Plot>) -> String {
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

pub fn frames(frames: &[Frame]) -> String {
    let figure = |frame: &Frame| {
        let (caption, data) = (escape(&frame.caption), BASE64_STANDARD.encode(&frame.png));
        format!(
            "<figure style=\"width: {}px\"><img alt=\"{caption}\" src=\"data:image/png;base64,{data}\"><figcaption>{caption}</figcaption></figure>\n",
            frame.width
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
