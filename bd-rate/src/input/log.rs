//! Encoder logs of HM 14 to 18 and of VTM.

use super::Entry;
use crate::comparison::Point;
use crate::names;
use std::collections::HashMap;
use std::path::Path;

const BANNER: &str = "Encoder Version";
const SUMMARY: &str = "Total Frames";

/// One entry for each run in the text; a script may have appended several to one file.
pub fn parse(file: &Path, text: &str) -> Vec<Entry> {
    let is_log = |run: &str| {
        run.lines().any(|line| {
            line.contains(SUMMARY) && line.contains('|')
                || line.starts_with("POC") && line.contains(" bits ")
        })
    };
    let mut runs = text.split(BANNER);
    let headless = runs.next().filter(|run| is_log(run));
    headless.into_iter().chain(runs).map(|run| entry(file, run)).collect()
}

fn entry(file: &Path, run: &str) -> Entry {
    let mut settings = HashMap::new();
    let mut pictures = Vec::new();
    for line in run.lines().map(str::trim) {
        if let Some(picture) = line.strip_prefix("POC") {
            let order =
                picture.split_whitespace().next().and_then(|order| order.parse::<i64>().ok());
            let kind =
                picture.split_once("-SLICE").and_then(|(before, _)| before.chars().next_back());
            pictures.extend(order.zip(kind.map(|kind| kind.to_ascii_uppercase())));
        } else if let Some((name, value)) = line.split_once(':') {
            settings.entry(names::squeezed(name)).or_insert(value.trim());
        }
    }
    let setting = |name: &str| settings.get(name).copied();
    let number = |name: &str| setting(name)?.split_whitespace().next()?.parse::<f64>().ok();
    let input = setting("inputfile")
        .and_then(|path| Path::new(path.rsplit(['/', '\\']).next()?).file_stem()?.to_str());
    let sequence = setting("sequence").or(input);
    let point = summary(run).map(|point| Point {
        qp: number("qp"),
        kbps: point.kbps * setting("sourceframerate").and_then(rate_correction).unwrap_or(1.0),
        video: setting("realformat").map(str::to_owned),
        encode_seconds: number("totaltime"),
        ..point
    });
    Entry {
        sequence: sequence.map_or_else(|| name_without_qp(file), str::to_owned),
        guessed: sequence.is_none(),
        config: setting("codingconfiguration")
            .unwrap_or_else(|| config(number("intraperiod"), &pictures))
            .to_owned(),
        transform: setting("transformset").unwrap_or_default().to_owned(),
        point: point.map_err(|reason| format!("{} {reason}", file.display())),
    }
}

/// The first summary's columns, found by their headers.
fn summary(run: &str) -> Result<Point, String> {
    let unfinished =
        || "is unfinished: it ends before its summary, so run that encode again".to_owned();
    // A line without its end may have lost digits.
    let mut lines =
        run.split_inclusive('\n').filter(|line| line.ends_with('\n') || line.contains(SUMMARY));
    let header = lines.find_map(|line| Some(line.split_once(SUMMARY)?.1)).ok_or_else(unfinished)?;
    if run.lines().filter(|line| line.trim_start().starts_with("LayerId")).count() > 1 {
        return Err("has several layers; put the layer that you want into a table".into());
    }
    let words = |line| {
        str::split(line, |c: char| c.is_whitespace() || c == '|')
            .filter(|word| !word.is_empty())
            .collect::<Vec<_>>()
    };
    let (frames, values) = lines
        .map(words)
        .find_map(|row| {
            let mark = row.iter().position(|word| *word == "a")?;
            Some((row.get(mark.checked_sub(1)?)?.parse::<u64>().ok()?, row[mark + 1..].to_vec()))
        })
        .ok_or_else(unfinished)?;
    let header = words(header);
    if header.len() != values.len() {
        return Err(format!(
            "has {} headers over {} values in its summary, so it is damaged",
            header.len(),
            values.len()
        ));
    }
    let column = |name: &str| {
        let value =
            header.iter().position(|title| title.eq_ignore_ascii_case(name)).map(|at| values[at]);
        let parse = |value: &str| {
            value
                .replace(',', ".")
                .parse::<f64>()
                .ok()
                .filter(|number| !number.is_nan())
                .ok_or(format!("has {value:?} as its {name}, so the encode failed"))
        };
        value.map(parse).transpose()
    };
    let required = |name: &str| column(name)?.ok_or(format!("has no {name} in its summary"));
    let psnr = [Some(required("Y-PSNR")?), column("U-PSNR")?, column("V-PSNR")?];
    Ok(Point { kbps: required("Bitrate")?, psnr, frames: Some(frames), ..Point::default() })
}

/// HM counts with a whole frame rate. sklt logs the true one as `30000:1001, coded as 30`.
fn rate_correction(line: &str) -> Option<f64> {
    let (exact, coded) = line.split_once(", coded as ")?;
    let (frames, seconds) = exact.split_once(':')?;
    Some(frames.parse::<f64>().ok()? / seconds.parse::<f64>().ok()? / coded.parse::<f64>().ok()?)
}

/// The configuration that the pictures' order and kinds show.
fn config(intra_period: Option<f64>, pictures: &[(i64, char)]) -> &'static str {
    let has = |kind| pictures.iter().any(|picture| picture.1 == kind);
    if pictures.windows(2).any(|pair| pair[1].1 != 'I' && pair[1].0 != pair[0].0.saturating_add(1))
    {
        "ra"
    } else if has('B') {
        "ldb"
    } else if has('P') {
        "ldp"
    } else if intra_period.map_or(pictures.len() > 1, |period| period == 1.0) {
        "ai"
    } else {
        ""
    }
}

/// `Campfire` for `Campfire-qp47.log`. A name without a QP says nothing of the sequence.
fn name_without_qp(file: &Path) -> String {
    let stem = file.file_stem().unwrap_or_default().to_string_lossy();
    let is_qp = |word: &&str| {
        word.trim_start_matches(['q', 'Q'])
            .trim_start_matches(['p', 'P'])
            .parse::<u8>()
            .is_ok_and(|qp| qp < 64)
    };
    let mut words: Vec<&str> = stem.split(['_', '-', ' ']).collect();
    let Some(qp) = words.iter().rposition(is_qp) else { return String::new() };
    words.remove(qp);
    words.join("_")
}
