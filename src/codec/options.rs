//! HM's options as a user gives them: in configuration files and after `--`.

use super::frame_lines;
use super::places::{Place, Places};
use crate::WrongCall;
use anyhow::{Context, Result, bail, ensure};
use sklt_bd_rate::internal::excerpt;
use sklt_sequences::{Claim, Says};
use std::path::{Path, PathBuf};

pub const INTRA_PERIOD: &[&str] = &["IntraPeriod", "-ip"];
const DEEPEST_NESTING: usize = 8;

/// Options that sklt sets itself: their names, and what the user changes instead.
const SET_BY_SKLT: [(&[&str], &str); 8] = [
    (&["InputFile", "i", "InputPathPrefix", "ipp"], "name the input as an argument"),
    (&["BitstreamFile", "b"], "use -o"),
    (
        &["ReconFile", "o", "OutputBitDepth", "OutputBitDepthC", "OutputInternalColourSpace"],
        "use --recon",
    ),
    (&["QP", "q"], "use --qp"),
    (&["FramesToBeEncoded", "f"], "use --frames"),
    (&["FrameRate", "fr"], "use --rate"),
    (&["SourceWidth", "wdt", "SourceHeight", "hgt"], "use --size"),
    (&["InputBitDepth", "InputBitDepthC", "InputChromaFormat"], "use --bit-depth and --chroma"),
];

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub places: Places,
    /// The options in order. A later one replaces an earlier one, as in HM. A short name keeps its dash.
    pub list: Vec<(String, String)>,
    /// The configuration files that were read.
    pub files: Vec<PathBuf>,
    /// The last line of each option that describes the video.
    claims: Vec<(String, Claim)>,
}

fn advice_for(option: &str) -> Option<&'static str> {
    SET_BY_SKLT.iter().find(|(names, _)| names.contains(&option)).map(|(_, advice)| *advice)
}

fn is_name(name: &str) -> bool {
    !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// What a line says of the video. HM takes 0 for "as the other depth" or "not given".
fn says(name: &str, value: &str) -> Result<Option<Says>> {
    let kind: fn(u32) -> Says = match name {
        "SourceWidth" | "wdt" => Says::Width,
        "SourceHeight" | "hgt" => Says::Height,
        "FrameRate" | "fr" => Says::Rate,
        "InputBitDepth" | "InputBitDepthC" => Says::BitDepth,
        "InputChromaFormat" => {
            return Ok(Some(Says::Chroma(value.parse().map_err(anyhow::Error::msg)?)));
        }
        _ => return Ok(None),
    };
    let number: u32 = value
        .parse()
        .ok()
        .context("HM takes a whole number here; give a rate such as 59.94 with --rate")?;
    Ok((number > 0).then(|| kind(number)))
}

impl Options {
    pub fn claims(&self) -> impl Iterator<Item = Claim> {
        self.claims.iter().map(|(_, claim)| claim.clone())
    }

    pub fn add_file(&mut self, path: &Path, depth: usize) -> Result<()> {
        ensure!(depth < DEEPEST_NESTING, "it includes itself; remove the `c` line");
        self.files.push(path.to_owned());
        let text = sklt_files::read_text(path).map_err(anyhow::Error::msg)?;
        self.add_text(&text, path, depth).with_context(|| path.display().to_string())
    }

    /// Files usually hold a QP, a frame count and file names. Those lines give way to sklt's
    /// values, and `Places::unheeded` says so.
    pub fn add_text(&mut self, text: &str, file: &Path, depth: usize) -> Result<()> {
        let mut frames = Vec::new();
        for (index, line) in text.lines().enumerate() {
            let (number, line) = (index + 1, line.split('#').next().unwrap_or_default().trim());
            match line.split_once(':').map(|(name, value)| (name.trim(), value.trim())) {
                // HM's own files have a rule of = signs that is no comment.
                None if !line.starts_with(char::is_alphanumeric) && !line.starts_with("--")
                    || line.starts_with("---") => {}
                Some(("c", path)) => self.add_file(path.as_ref(), depth + 1)?,
                Some((name, "")) if is_name(name) => {}
                Some((name, value)) if is_name(name) => {
                    if let Some(says) = says(name, value)
                        .with_context(|| format!("line {number} is {:?}", excerpt(line)))?
                    {
                        let place =
                            format!("line {number} of {} ({name} : {value})", file.display());
                        self.claims.retain(|(known, _)| known != name);
                        self.claims.push((name.to_owned(), Claim { place, says }));
                    }
                    if frame_lines::is_picture(name) {
                        frames.push((number, self.list.len()));
                    }
                    self.places.push(Place::line(name, value, file, number));
                    self.list.extend(
                        advice_for(name).is_none().then(|| (name.to_owned(), value.to_owned())),
                    );
                }
                _ => {
                    bail!("line {number} is {:?}; write each option as Name : value", excerpt(line))
                }
            }
        }
        let lines: Vec<_> =
            frames.iter().map(|&(number, at)| (number, self.list[at].1.as_str())).collect();
        if let Some(older) = frame_lines::older_layout(&lines)? {
            crate::output::tell(format_args!("note: {}: {older}", file.display()));
            frames.iter().for_each(|&(_, at)| self.list[at].1 = older.completed(&self.list[at].1));
        }
        Ok(())
    }

    pub fn add_arguments(&mut self, arguments: &[String]) -> Result<()> {
        let mut arguments = arguments.iter();
        while let Some(argument) = arguments.next() {
            let wrong = |advice: &str| {
                WrongCall(format!("the HM option {argument:?} cannot be used here; {advice}"))
            };
            let malformed = || wrong("write HM's options as --Name=value or -n value");
            // HM skips any number of dashes.
            let (word, is_long) = (argument.trim_start_matches('-'), argument.starts_with("--"));
            let (name, value) = match is_long {
                true => word.split_once('=').unwrap_or((word, "1")),
                false if word == argument => bail!(malformed()),
                false => (word, arguments.next().ok_or_else(|| wrong("give it a value"))?.as_str()),
            };
            match advice_for(name) {
                Some(advice) => bail!(wrong(advice)),
                None if !is_name(name) => bail!(malformed()),
                None if value.is_empty() || argument.contains(['#', '\n', '\r']) => {
                    bail!(wrong("give it a value without # or a line break"))
                }
                None if name == "c" => self.add_file(value.as_ref(), 0)?,
                None => {
                    let name = if is_long { name } else { argument.as_str() };
                    self.places.push(Place::argument(name, value));
                    self.list.push((name.to_owned(), value.to_owned()));
                }
            }
        }
        Ok(())
    }

    pub fn get(&self, names: &[&str]) -> Option<&str> {
        self.list
            .iter()
            .rfind(|(name, _)| names.contains(&name.as_str()))
            .map(|(_, value)| value.as_str())
    }

    pub fn number(&self, names: &[&str], default: u64) -> Result<u64> {
        self.get(names).map_or(Ok(default), |value| {
            value
                .parse::<u32>()
                .map(u64::from)
                .ok()
                .with_context(|| format!("HM's {} is {value:?}; give a whole number", names[0]))
        })
    }

    /// Whether the options say how pictures are predicted, which a per-sequence file does not.
    pub fn has_coding_structure(&self) -> bool {
        self.get(&["GOPSize", "-g", "Frame1"]).is_some()
            || self.number(INTRA_PERIOD, 0).is_ok_and(|period| period == 1)
    }

    pub fn is_on(&self, name: &str) -> bool {
        self.get(&[name]).is_some_and(|value| value != "0")
    }
}
