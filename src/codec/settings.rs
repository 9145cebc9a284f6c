//! All HM options of an encode but its files and its QP, merged from their sources.

use super::{Config, config};
use crate::WrongCall;
use anyhow::{Context, Result, bail, ensure};
use sha2::{Digest, Sha256};
use sklt_sequences::Format;
use std::path::{Path, PathBuf};

/// Options that sklt sets itself: their names, and what the user changes instead.
const OWN: [(&[&str], &str); 8] = [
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
const DEEPEST_NESTING: usize = 8;

#[derive(Clone, Debug)]
pub struct Settings {
    pub config: String,
    pub format: Format,
    /// In order; a later one replaces an earlier one, as in HM. A short name keeps its dash.
    options: Vec<(String, String)>,
    files: Vec<PathBuf>,
}

impl Settings {
    pub fn new(config: &Config, format: Format, hm_options: &[String]) -> Result<Self> {
        let mut settings =
            Self { config: config.name(), format, options: Vec::new(), files: Vec::new() };
        settings.add_text("Level: 6.2\nConformanceWindowMode: 1\nSEIDecodedPictureHash: 1", 0)?;
        match config {
            Config::Standard(name) => settings.add_text(&config::standard(name, format)?, 0)?,
            Config::File(path) => settings.add_file(path, 0)?,
        }
        settings.add_arguments(hm_options)?;
        ensure!(
            settings.get(&["Transform"]).is_none(),
            "HM's Transform option is for `sklt hm`; here, use --transform"
        );
        ensure!(
            settings.number(&["FieldCoding"], 0)? == 0,
            "FieldCoding is on, and sklt codes progressive video; use `sklt hm encoder` for fields"
        );
        ensure!(settings.step()? > 0, "TemporalSubsampleRatio is 0; make it 1 or more");
        // A job may run in another folder, and its result depends on what these files hold.
        for (name, value) in &mut settings.options {
            if (name.contains("File") || name == "-m") && Path::new(value).is_file() {
                settings.files.push(std::path::absolute(&value)?);
                *value = std::path::absolute(&value)?.display().to_string();
            }
        }
        Ok(settings)
    }

    fn add_file(&mut self, path: &Path, depth: usize) -> Result<()> {
        ensure!(depth < DEEPEST_NESTING, "it includes itself; remove the `c` line");
        self.files.push(path.to_owned());
        let text = sklt_ffi::read_text(path).map_err(anyhow::Error::msg)?;
        self.add_text(&text, depth).with_context(|| path.display().to_string())
    }

    /// Files usually hold a QP and file names. Those lines give way to sklt's own.
    fn add_text(&mut self, text: &str, depth: usize) -> Result<()> {
        for (index, line) in text.lines().enumerate() {
            let line = line.split('#').next().unwrap_or_default().trim();
            match line.split_once(':').map(|(name, value)| (name.trim(), value.trim())) {
                None if line.is_empty() => {}
                None => bail!("line {} is {line:?}; write each option as Name : value", index + 1),
                Some(("c", path)) => self.add_file(path.as_ref(), depth + 1)?,
                Some((name, value)) if value.is_empty() || advice_for(name).is_some() => {}
                Some((name, value)) => self.options.push((name.to_owned(), value.to_owned())),
            }
        }
        Ok(())
    }

    fn add_arguments(&mut self, arguments: &[String]) -> Result<()> {
        let mut arguments = arguments.iter();
        while let Some(argument) = arguments.next() {
            let wrong = |advice: &str| {
                WrongCall(format!("the HM option {argument:?} cannot be used here; {advice}"))
            };
            let (name, value) = match (argument.strip_prefix("--"), argument.strip_prefix('-')) {
                (Some(long), _) => long.split_once('=').unwrap_or((long, "1")),
                (None, Some(short)) => {
                    (short, arguments.next().ok_or_else(|| wrong("give it a value"))?.as_str())
                }
                (None, None) => bail!(wrong("write HM's options as --Name=value or -n value")),
            };
            match advice_for(name) {
                Some(advice) => bail!(wrong(advice)),
                None if value.is_empty() || argument.contains(['#', '\n']) => {
                    bail!(wrong("give it a value without # or a line break"))
                }
                None if name == "c" => self.add_file(value.as_ref(), 0)?,
                None if argument.starts_with("--") => {
                    self.options.push((name.to_owned(), value.to_owned()))
                }
                None => self.options.push((argument.clone(), value.to_owned())),
            }
        }
        Ok(())
    }

    fn get(&self, names: &[&str]) -> Option<&str> {
        self.options
            .iter()
            .rfind(|(name, _)| names.contains(&name.as_str()))
            .map(|(_, value)| value.as_str())
    }

    fn number(&self, names: &[&str], default: u64) -> Result<u64> {
        self.get(names).map_or(Ok(default), |value| {
            value
                .parse::<u32>()
                .map(u64::from)
                .ok()
                .with_context(|| format!("HM's {} is {value:?}; give a whole number", names[0]))
        })
    }

    /// The frames before the first coded one.
    pub fn skip(&self) -> Result<u64> {
        self.number(&["FrameSkip", "-fs"], 0)
    }

    /// Every how many frames one is coded.
    pub fn step(&self) -> Result<u64> {
        self.number(&["TemporalSubsampleRatio", "-ts"], 1)
    }

    /// The frames past the last coded one that HM's temporal filter reads.
    pub fn lookahead(&self) -> Result<u64> {
        let filtered = ["TemporalFilter", "BIM", "SEIFGCAnalysisEnabled"]
            .iter()
            .any(|name| self.get(&[name]).is_some_and(|value| value != "0"));
        if filtered { self.number(&["TemporalFilterFutureRefs"], 4) } else { Ok(0) }
    }

    /// The options as a configuration file, and the arguments that follow it. A file cannot hold
    /// short names, so from the first of those on, the options stay arguments, in their order.
    pub fn for_hm(&self) -> (String, Vec<String>) {
        let first_short = self.options.iter().position(|(name, _)| name.starts_with('-'));
        let (lines, rest) = self.options.split_at(first_short.unwrap_or(self.options.len()));
        let words = |(name, value): &(String, String)| {
            if name.starts_with('-') {
                vec![name.clone(), value.clone()]
            } else {
                vec![format!("--{name}={value}")]
            }
        };
        let arguments: Vec<String> = rest.iter().flat_map(words).collect();
        let mut text: String =
            lines.iter().map(|(name, value)| format!("{name}: {value}\n")).collect();
        if !arguments.is_empty() {
            text += &format!("# Then, on the command line: {}\n", arguments.join(" "));
        }
        (text, arguments)
    }

    pub fn files_read(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(PathBuf::as_path)
    }

    /// Covers the options, with the content of each file that they name in place of its path.
    pub fn digest(&self) -> Result<String> {
        let mut hasher = Sha256::new();
        for (name, value) in &self.options {
            let is_file = self.files.iter().any(|file| file == Path::new(value));
            let content = if is_file {
                std::fs::read(value).with_context(|| value.clone())?
            } else {
                value.clone().into_bytes()
            };
            hasher.update(name);
            hasher.update(Sha256::digest(content));
        }
        Ok(format!("{:x}", hasher.finalize()))
    }
}

fn advice_for(option: &str) -> Option<&'static str> {
    OWN.iter().find(|(names, _)| names.contains(&option)).map(|(_, advice)| *advice)
}
