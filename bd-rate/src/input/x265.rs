//! What is special about the table that x265's `--csv` writes.

use super::entry::{Entry, Label, LabelKind};
use super::file_name::input_name;
use crate::names::squeezed;
use std::borrow::Cow;

/// Options with a value that leave the curve alone.
const FILES: [&str; 7] =
    ["--output", "-o", "--csv", "--csv-log-level", "--recon", "-r", "--log-level"];

pub fn is_header(header: &[&str]) -> bool {
    header.len() > 2 && squeezed(&header[..2].concat()) == "commanddatetime"
}

/// Blanks the rows for single pictures, which stand between the summaries at higher log levels.
pub fn without_pictures(text: &str) -> Cow<'_, str> {
    let starts = |line: &str, word: &str| {
        squeezed(&line.chars().take(24).collect::<String>()).starts_with(word)
    };
    if !starts(text, "encodeorder") {
        return text.into();
    }
    let is_picture = |line: &str| {
        starts(line, "encodeorder")
            || starts(line, "summary")
            || line.trim_start_matches('"').starts_with(|c: char| c.is_ascii_digit())
    };
    text.lines()
        .map(|line| if is_picture(line) { "" } else { line })
        .collect::<Vec<_>>()
        .join("\n")
        .into()
}

/// Takes the sequence, the QP and the other options from the row's command line.
pub fn describe(entry: &mut Entry, header: &[&str], row: &[String]) {
    let mut words = row[0]
        .split(|c: char| c.is_whitespace() || c == '=')
        .filter(|word| !word.is_empty())
        .peekable();
    let (mut input, mut options, mut control, mut seek) = (None, Vec::new(), None, 0);
    let mut identity = Vec::new();
    while let Some(word) = words.next() {
        let name = word.to_ascii_lowercase();
        // A path may hold spaces, since x265 does not quote it.
        let mut value = || {
            std::iter::from_fn(|| words.next_if(|word| !word.starts_with('-') || *word == "-"))
                .collect::<Vec<_>>()
                .join(" ")
        };
        match name.as_str() {
            "--input" => input = Some(value()),
            "--qp" | "-q" | "--crf" | "--bitrate" => {
                control = words.next().map(|value| (name.clone(), value))
            }
            "--seek" => seek = words.next().and_then(|value| value.parse().ok()).unwrap_or(0),
            "--input-res" | "--fps" => {
                identity.extend(words.next().map(|value| (name.clone(), value)))
            }
            "--psnr" | "--ssim" | "--no-progress" | "--y4m" => {}
            "--vbv-maxrate" | "--vbv-bufsize" => drop(words.next()),
            _ if name.ends_with(".y4m") || name.ends_with(".yuv") => input = Some(word.to_owned()),
            _ if FILES.contains(&name.as_str()) => drop(words.next()),
            _ if [".hevc", ".265", ".h265", ".bin", "x265"]
                .iter()
                .any(|ending| name.ends_with(ending)) => {}
            _ => options.push(name),
        }
    }
    if let Some(input) = input.filter(|input| input != "-") {
        (entry.sequence, entry.guessed, entry.table_name) =
            (input_name(&input), false, String::new());
    }
    options.extend(
        control.iter().map(|(name, _)| if name == "-q" { "--qp".to_owned() } else { name.clone() }),
    );
    entry.labels.retain(|label| label.column == "version");
    entry.labels.iter_mut().for_each(|label| label.kind = LabelKind::Codec);
    entry.labels.push(Label::new("options", &options.join(" "), LabelKind::Codec));
    let Ok(point) = &mut entry.point else { return };
    match control {
        Some((name, value)) if name == "--bitrate" => {
            point.target = Some(format!("the target {value}"))
        }
        other => point.qp = other.and_then(|(_, value)| value.parse().ok()),
    }
    let counts = header
        .iter()
        .zip(row)
        .filter(|(title, _)| ["icount", "pcount", "bcount"].contains(&&*squeezed(title)));
    point.frames =
        counts.filter_map(|(_, cell)| cell.parse::<u64>().ok()).reduce(u64::saturating_add);
    point.setup.first_frame = Some(seek);
    for (name, value) in identity {
        match (name.as_str(), value.split_once(['x', 'X', '/'])) {
            ("--input-res", size) => {
                point.setup.size =
                    size.and_then(|(width, height)| width.parse().ok().zip(height.parse().ok()))
            }
            (_, Some((frames, seconds))) => {
                point.setup.hertz = frames
                    .parse::<f64>()
                    .ok()
                    .zip(seconds.parse::<f64>().ok())
                    .map(|(frames, seconds)| frames / seconds)
            }
            _ => point.setup.hertz = value.parse().ok(),
        }
    }
}
