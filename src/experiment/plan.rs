//! What an experiment consists of, from the command line or from a TOML file.

use anyhow::{Context, Result, anyhow, ensure};
use serde::{Deserialize, Deserializer, de::Error};
use sklt_sequences::{Chroma, Hints, Ratio, Size};
use std::path::{Path, PathBuf};
use std::str::FromStr;

const VERSION: u32 = 1;

/// Empty lists take their defaults: the paper's groups, configurations and QPs.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Plan {
    pub version: Option<u32>,
    #[serde(deserialize_with = "sequences")]
    pub sequences: Vec<Sequence>,
    pub frames: Option<u64>,
    pub configs: Vec<String>,
    #[serde(deserialize_with = "texts")]
    pub transforms: Vec<String>,
    pub qps: Vec<i32>,
    pub hm_options: Vec<String>,
    pub sbatch: Vec<String>,
}

#[derive(Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sequence {
    pub file: PathBuf,
    pub name: Option<String>,
    /// Reports average the sequences of each class.
    pub class: Option<String>,
    /// Where to get the file, or whom to credit.
    pub source: Option<String>,
    pub frames: Option<u64>,
    #[serde(default)]
    pub configs: Vec<String>,
    /// These follow the plan's options, and so override them.
    #[serde(default)]
    pub hm_options: Vec<String>,
    #[serde(default, deserialize_with = "parsed")]
    pub size: Option<Size>,
    #[serde(default, deserialize_with = "parsed")]
    pub rate: Option<Ratio>,
    pub bit_depth: Option<u32>,
    #[serde(default, deserialize_with = "parsed")]
    pub chroma: Option<Chroma>,
}

impl Sequence {
    pub fn new(file: PathBuf) -> Self {
        Self { file, ..Self::default() }
    }

    pub fn hints(&self) -> Hints {
        Hints { size: self.size, rate: self.rate, bit_depth: self.bit_depth, chroma: self.chroma }
    }
}

/// A number stands for its digits, so that `rate = 50` and `transforms = [4]` need no quotes.
fn text(value: toml::Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

fn texts<'de, D: Deserializer<'de>>(input: D) -> Result<Vec<String>, D::Error> {
    Ok(Vec::deserialize(input)?.into_iter().map(text).collect())
}

fn parsed<'de, D: Deserializer<'de>, T: FromStr<Err = String>>(
    input: D,
) -> Result<Option<T>, D::Error> {
    text(toml::Value::deserialize(input)?).parse().map(Some).map_err(D::Error::custom)
}

fn sequences<'de, D: Deserializer<'de>>(input: D) -> Result<Vec<Sequence>, D::Error> {
    let sequence = |(index, value): (usize, toml::Value)| match value {
        toml::Value::String(file) => Ok(Sequence::new(file.into())),
        table => table
            .try_into()
            .map_err(|error| D::Error::custom(format!("sequence {}: {error}", index + 1))),
    };
    Vec::deserialize(input)?.into_iter().enumerate().map(sequence).collect()
}

impl Plan {
    /// Reads a plan. The files that it names are relative to it.
    pub fn read(path: &Path) -> Result<Self> {
        let text = sklt_files::read_text(path).map_err(|reason| anyhow!(reason))?;
        Self::parse(&text, path.parent().unwrap_or(Path::new("")))
            .with_context(|| path.display().to_string())
    }

    fn parse(text: &str, folder: &Path) -> Result<Self> {
        // A later version may have other keys, so the version is looked at first.
        let version = text.parse::<toml::Table>()?.remove("version").unwrap_or(VERSION.into());
        ensure!(version.is_integer(), "version is {version}; write version = {VERSION}");
        ensure!(
            version == VERSION.into(),
            "version is {version}, and this sklt knows version {VERSION} only; use a newer sklt"
        );
        let mut plan: Self = toml::from_str(text)?;
        ensure!(
            !plan.sequences.is_empty(),
            "it names no video; add a line such as sequences = [\"clip.y4m\"]"
        );
        let beside = |name: &mut String| {
            if name.contains(['.', '/']) {
                *name = folder.join(&name).display().to_string();
            }
        };
        plan.configs.iter_mut().for_each(beside);
        plan.transforms.iter_mut().for_each(|set| *set = sklt_files::relative_to(folder, set));
        for sequence in &mut plan.sequences {
            sequence.file = folder.join(&sequence.file);
            sequence.configs.iter_mut().for_each(beside);
        }
        let of_sequences = plan.sequences.iter_mut().flat_map(|sequence| &mut sequence.hm_options);
        for option in plan.hm_options.iter_mut().chain(of_sequences) {
            let start = if option.starts_with('-') {
                option.find('=').map_or(option.len(), |at| at + 1)
            } else {
                0
            };
            let file = folder.join(&option[start..]);
            if option[start..].contains('.') && file.is_file() {
                option.replace_range(start.., &file.to_string_lossy());
            }
        }
        Ok(plan)
    }

    pub fn reads_standard_input(&self) -> bool {
        self.sequences.iter().any(|sequence| sequence.file == Path::new("-"))
    }
}
