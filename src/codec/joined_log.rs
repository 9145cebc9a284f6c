//! Joins the logs of segments into the log that HM prints for an unbroken encode or decode.
//!
//! The summary repeats HM's arithmetic in HM's order, so that every printed digit is the same.

use super::cuts::Cuts;
use anyhow::{Context, Result};
use sklt_bd_rate::internal::job_log;
use sklt_hm::{CodedPicture, SegmentFindings};
use sklt_sequences::{Chroma, Format};
use std::path::Path;

const PICTURE: &str = "POC ";
/// What HM prints as the PSNR of exact pictures.
const EXACT_PSNR: f64 = 999.99;

/// The log of one segment's encoder or decoder.
pub struct Log {
    text: String,
    /// The pictures' numbers in the whole video, in coding order and with an overlapping picture.
    pub pocs: Vec<u64>,
    /// The pictures' lines with those numbers, without an overlapping picture.
    picture_lines: Vec<String>,
    /// The CPU time, without an overlapping picture.
    seconds: f64,
}

impl Log {
    /// `offset` is added to each POC in the log, to give the picture's number in the whole video.
    pub fn read(path: &Path, offset: u64, findings: &SegmentFindings) -> Result<Self> {
        let bytes = std::fs::read(path)?;
        let text = String::from_utf8_lossy(&bytes).into_owned();
        let total = job_log::decode_seconds(&bytes).context("a segment's log is cut off")?;
        let (mut pocs, mut picture_lines) = (Vec::new(), Vec::new());
        for line in text.lines().filter_map(|line| line.strip_prefix(PICTURE)) {
            let (poc, line) = renumbered(line, offset).context("a segment's log is damaged")?;
            if !pocs.is_empty() || findings.seconds_after_overlap.is_none() {
                picture_lines.push(line);
            }
            pocs.push(poc);
        }
        Ok(Self {
            text,
            pocs,
            picture_lines,
            seconds: findings.seconds_after_overlap.unwrap_or(total),
        })
    }
}

/// Adds `offset` to the number that `line` starts with, and to those in its lists of references.
fn renumbered(line: &str, offset: u64) -> Option<(u64, String)> {
    let number = |word: &str| word.parse::<u64>().ok().map(|poc| poc + offset);
    let (poc, rest) = line.trim_start().split_once(' ')?;
    let poc = number(poc)?;
    let mut result = format!("{PICTURE}{poc:4} ");
    for part in rest.split_inclusive(']') {
        let Some(list) = [" [L0 ", " [L1 "].into_iter().find(|list| part.starts_with(*list)) else {
            result.push_str(part);
            continue;
        };
        result.push_str(list);
        for word in part[list.len()..].trim_end_matches(']').split_whitespace() {
            result.push_str(&number(word)?.to_string());
            result.push(' ');
        }
        result.push(']');
    }
    Some((poc, result))
}

/// Returns the first log with all logs' pictures and time. `rewrite` may replace any other line.
fn joined(logs: &[Log], rewrite: impl Fn(&str) -> Option<String>) -> String {
    let (mut lines, mut has_pictures) = (Vec::<String>::new(), false);
    for line in logs[0].text.lines() {
        if line.starts_with(" Total Time:") {
            let seconds: f64 = logs.iter().map(|log| log.seconds).sum();
            lines.push(format!(" Total Time: {seconds:12.3} sec."));
        } else if !line.starts_with(PICTURE) {
            lines.push(rewrite(line).unwrap_or_else(|| line.to_owned()));
        } else if !has_pictures {
            lines.extend(logs.iter().flat_map(|log| log.picture_lines.iter().cloned()));
            has_pictures = true;
        }
    }
    lines.join("\n") + "\n"
}

/// `coded` has the pictures of the joined stream in coding order, and `bytes` is its length.
pub fn of_encoder(
    logs: &[Log],
    cuts: Cuts,
    coded: &[CodedPicture],
    format: Format,
    bytes: u64,
) -> String {
    let Cuts { pictures, skip, step, whole_rate, .. } = cuts;
    joined(logs, |line| {
        if line.starts_with("Frame index ") {
            let last = skip + pictures - 1;
            return Some(format!("{:<39}: {skip} - {last} ({pictures} frames)", "Frame index"));
        }
        if line.starts_with("Bytes written to file:") {
            // HM counts them in 32 bits.
            let (bytes, seconds) = (bytes as u32, pictures as f64 / whole_rate * step as f64);
            let kbps = 0.008 * f64::from(bytes) / seconds;
            return Some(format!("Bytes written to file: {bytes} ({kbps:.3} kbps)"));
        }
        // A row of the summary has a count, and then `a` for all pictures or a slice type.
        let kind: char = line.strip_prefix("\t ")?.split_whitespace().nth(1)?.parse().ok()?;
        let chosen: Vec<&CodedPicture> =
            coded.iter().filter(|picture| kind == 'a' || kind == picture.slice_type).collect();
        // A row without pictures keeps the C library's spelling of NaN.
        (!chosen.is_empty()).then(|| summary_row(kind, &chosen, whole_rate / step as f64, format))
    })
}

fn summary_row(kind: char, pictures: &[&CodedPicture], rate: f64, format: Format) -> String {
    let count = pictures.len() as f64;
    let bits: f64 = pictures.iter().map(|picture| picture.bits).sum();
    let psnr =
        |plane: usize| pictures.iter().map(|picture| picture.psnr[plane]).sum::<f64>() / count;
    let error = |plane: usize| {
        pictures.iter().map(|picture| picture.mean_squared_error[plane]).sum::<f64>() / count
    };
    let kbps = bits * (rate / 1000.0 / count);
    let luma = format!("\t {:8}    {kind} {kbps:12.4}  {:8.4}  ", pictures.len(), psnr(0));
    // The chroma samples of a plane for every four luma samples.
    let weight = match format.chroma {
        Chroma::Mono => return luma,
        Chroma::Yuv420 => 1.0,
        Chroma::Yuv422 => 2.0,
        Chroma::Yuv444 => 4.0,
    };
    let mean_error: f64 =
        (4.0 * error(0) + weight * error(1) + weight * error(2)) / (4.0 + 2.0 * weight);
    let peak = f64::from(255_u32 << (format.bit_depth - 8));
    let combined =
        if mean_error == 0.0 { EXACT_PSNR } else { 10.0 * (peak * peak / mean_error).log10() };
    format!("{luma}{:8.4}  {:8.4}  {combined:8.4}  ", psnr(1), psnr(2))
}

/// Returns nothing if a log lacks its counts of the block sizes.
pub fn of_decoder(logs: &[Log]) -> Option<String> {
    let (mut block_use, mut intra_4x4) = ([0_u64; 4], 0_u64);
    for log in logs {
        intra_4x4 += job_log::intra_4x4_samples(log.text.as_bytes())?;
        for (sum, count) in block_use.iter_mut().zip(job_log::block_use(log.text.as_bytes())?) {
            *sum += count;
        }
    }
    Some(joined(logs, |line| {
        let line = line.as_bytes();
        let intra = job_log::intra_4x4_samples(line).map(|_| job_log::intra_4x4_line(intra_4x4));
        intra.or_else(|| job_log::block_use(line).map(|_| job_log::block_use_line(block_use)))
    }))
}
