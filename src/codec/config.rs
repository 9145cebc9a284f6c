//! A coding configuration: one of HM's four, as it is, as it was in 2013, for real time or with one
//! size of transform, or a user's file.

use super::frame_lines::is_picture;
use super::one_size::OneSize;
use super::options::Options;
use crate::WrongCall;
use anyhow::{Context, Result};
use sklt_bd_rate::internal::config_name;
use sklt_sequences::{Chroma, Format};
use std::path::PathBuf;

/// The length of HM's random-access group of pictures.
const GOP: f64 = 16.0;
/// Today's test conditions take a multiple of this as the intra period.
const INTRA_PERIOD_STEP: f64 = 32.0;
const OF_2013: [&str; 3] = ["ra2013", "ldb2013", "ldp2013"];
/// What HM's files have gained since, at the values that HM takes without them.
const NOT_IN_2013: &str = "IntraQPOffset: 0\nLambdaFromQpEnable: 0\nTemporalFilter: 0\nReWriteParamSetsFlag: 0\nASR: 0\nMinSearchWindow: 8\nSearchRange: 64";

/// These options leave HM about the choices of x265's `ultrafast`, so it has fewer ways to avoid a bad transform.
const REAL_TIME: &str = "MaxCUWidth: 32\nMaxCUHeight: 32\nMaxPartitionDepth: 2\nQuadtreeTUMaxDepthIntra: 1\nQuadtreeTUMaxDepthInter: 1\nRDOQ: 0\nRDOQTS: 0\nTransformSkip: 0\nAMP: 0\nSignHideFlag: 0";

#[derive(Clone, Debug, PartialEq)]
pub enum Config {
    Standard(&'static str),
    File(PathBuf),
}

impl Config {
    pub const ALL: [&str; 4] = ["ai", "ra", "ldb", "ldp"];

    /// A name in any spelling, or else a file.
    pub fn find(text: &str) -> Result<Self> {
        match (config_name(text).filter(|_| !text.contains(['/', '.'])), PathBuf::from(text)) {
            // Names such as `ai-rt` and `ai-8x8` were added later, so a user's file of that name takes precedence.
            (Some(name), path) if !(name.contains('-') && path.is_file()) => Ok(Self::Standard(name)),
            (_, path) if path.is_file() || text.ends_with(".cfg") => Ok(Self::File(path)),
            _ => OF_2013.into_iter().find(|name| name.eq_ignore_ascii_case(&text.replace(['-', '_'], ""))).map(Self::Standard).ok_or_else(|| {
                WrongCall(format!("there is no configuration {text:?}; give ai, ra, ldb or ldp, one of those with -rt or with -4x4 to -32x32, {} or an HM .cfg file", OF_2013.join(", "))).into()
            }),
        }
    }

    /// Finds the one configuration of an encode. HM's habit of several files gets its own advice.
    pub fn find_one(texts: &[String]) -> Result<Self> {
        let mut configs = texts.iter().map(|text| Self::find(text)).collect::<Result<Vec<_>>>()?;
        if configs.len() == 1 {
            return Ok(configs.remove(0));
        }
        configs.sort_by_key(|config| matches!(config, Self::File(_)));
        let advice = match &configs[..] {
            [first, further @ ..] if matches!(further.first(), Some(Self::File(_))) => {
                let files: Vec<String> = further.iter().map(Self::shell_word).collect();
                format!(
                    "give further files as HM's options: --config {} -- -c {}",
                    first.shell_word(),
                    files.join(" -c ")
                )
            }
            _ => "`sklt run` takes several".to_owned(),
        };
        Err(WrongCall(format!("an encode has one --config; {advice}")).into())
    }

    /// The name or the path as a user would type it.
    pub fn shell_word(&self) -> String {
        match self {
            Self::Standard(name) => (*name).to_owned(),
            Self::File(path) => {
                let path = path.display().to_string();
                shlex::try_quote(&path).map_or_else(|_| path.clone(), |word| word.into_owned())
            }
        }
    }

    pub(super) fn one_size(&self) -> Option<OneSize> {
        match self {
            Self::Standard(name) => OneSize::of(name),
            Self::File(_) => None,
        }
    }

    /// The user's own options: those of this file, if it is one, and then `arguments`.
    pub fn with(&self, arguments: &[String]) -> Result<Options> {
        let mut options = Options::default();
        if let Self::File(path) = self {
            options.add_file(path, 0)?;
        }
        options.add_arguments(arguments)?;
        Ok(options)
    }

    /// A user's `ra.cfg` keeps its ending, so that it is not taken for HM's own.
    pub fn name(&self) -> String {
        match self {
            Self::Standard(name) => (*name).to_owned(),
            Self::File(path) => path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
        }
    }
}

/// HM's own configuration for video of this format.
///
/// In random access, the text has an `IntraPeriod` line with the multiple of 16 that is nearest to one
/// second, which earlier releases coded with. `Settings::new` overrides that line if
/// `intra_period_of_today` gives another period. The line must stay all the same: a job's id is a hash
/// of all its options, overridden ones included, so any change here would hide finished jobs from `run`.
pub fn standard(name: &'static str, format: Format) -> Result<String> {
    if let Some(one_size) = OneSize::of(name) {
        return Ok(standard(one_size.base, format)? + &one_size.lines());
    }
    if let Some(full) = name.strip_suffix("-rt") {
        return Ok(format!("{}{REAL_TIME}\n", standard(full, format)?));
    }
    if let Some(today) = name.strip_suffix("2013") {
        let today_text = standard(today, format)?;
        let kept: Vec<&str> = today_text.lines().filter(|line| !is_picture(line)).collect();
        return Ok(format!(
            "{}\n{NOT_IN_2013}\n{}\n",
            kept.join("\n"),
            pictures_of_2013(today, format)?
        ));
    }
    let profile = match (format.chroma, format.bit_depth) {
        (Chroma::Yuv420, 8) => "main",
        (Chroma::Yuv420, ..=10) => "main10",
        _ => "main_rext",
    };

    let text = match (name, profile) {
        ("ai", _) => file(&format!("intra_{profile}"))?.to_owned(),

        ("ra", _) => format!(
            "{}\nIntraPeriod: {}",
            file(&format!("randomaccess_{profile}"))?,
            intra_period(format, GOP)
        ),
        ("ldb", _) => file(&format!("lowdelay_{profile}"))?.to_owned(),
        // HM has no such file. Its other P and B files differ in the Frame lines alone.
        (_, "main_rext") => {
            let pictures = file("lowdelay_P_main")?.lines().filter(|line| is_picture(line));
            [file("lowdelay_main_rext")?].into_iter().chain(pictures).collect::<Vec<_>>().join("\n")
        }
        _ => file(&format!("lowdelay_P_{profile}"))?.to_owned(),
    };
    Ok(format!("{text}\nInternalBitDepth: {}\n", format.bit_depth))
}

/// The profile that coding at this internal depth needs, if that of the video's format does not allow it.
pub fn deeper_profile(format: Format, coded_depth: u64) -> Option<&'static str> {
    match (format.chroma, format.bit_depth, coded_depth) {
        (Chroma::Yuv420, 8, 9..=10) => Some("main10"),
        (Chroma::Yuv420, ..=10, 11..) => Some("main-RExt"),
        _ => None,
    }
}

/// The multiple of 32 that is nearest to one second, if this configuration is today's random access.
pub fn intra_period_of_today(name: &str, format: Format) -> Option<String> {
    let steps = (format.rate.value().round() / INTRA_PERIOD_STEP).round().max(1.0);
    (name.split('-').next() == Some("ra")).then(|| (steps * INTRA_PERIOD_STEP).to_string())
}

fn file(name: &str) -> Result<&'static str> {
    sklt_hm::configuration(name).with_context(|| format!("HM has no configuration {name}"))
}

/// The multiple of the group of pictures that is nearest to one second, at the whole frame rate
/// that HM is given. With groups of 8, the test conditions take the shorter one at 20 and 100 Hz.
fn intra_period(format: Format, gop: f64) -> f64 {
    match format.rate.value().round() {
        20.0 => 16.0,
        100.0 => 96.0,
        rate => (rate / gop).round().max(1.0) * gop,
    }
}

fn pictures_of_2013(name: &str, format: Format) -> Result<String> {
    if name == "ra" {
        let pictures: Vec<&str> =
            file(sklt_hm::GOP_OF_8)?.lines().filter(|line| is_picture(line)).collect();
        return Ok(format!(
            "GOPSize: 8\nIntraPeriod: {}\n{}",
            intra_period(format, 8.0),
            pictures.join("\n")
        ));
    }
    let kind = if name == "ldb" { 'B' } else { 'P' };
    let picture = |(place, (qp_offset, factor)): (i32, (i32, f64))| {
        // The picture before, and the last three that end a group.
        let ends = (0..).map(|groups| place + 4 * groups).filter(|&distance| distance > 1).take(3);
        let references: String = ends.map(|distance| format!(" -{distance}")).collect();
        let predicted = if place == 1 { "0" } else { "2 -1" };
        format!(
            "\nFrame{place}: {kind} {place} {qp_offset} 0 0 0 0 {factor} 0 0 0 4 4 -1{references} {predicted}"
        )
    };
    Ok((1..)
        .zip([(3, 0.4624), (2, 0.4624), (3, 0.4624), (1, 0.578)])
        .map(picture)
        .fold("GOPSize: 4".to_owned(), |text, line| text + &line))
}
