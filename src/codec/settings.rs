//! All HM options of an encode but its files and its QP, merged from their sources.

use super::attachment::Attachment;
use super::one_size::OneSize;
use super::options::{INTRA_PERIOD, Options};
use super::places::Places;
use super::{Config, config};
use anyhow::{Result, ensure};
use sha2::{Digest, Sha256};
use sklt_sequences::Format;
use std::path::{Path, PathBuf};

/// Switches with which no encode can finish, and why.
const REFUSED: [(&str, &str); 2] = [
    ("FieldCoding", "sklt codes progressive video; use `sklt hm encoder` for fields"),
    (
        "ExtendedPrecision",
        "this build of HM cannot decode such streams; turn it off with --ExtendedPrecision=0",
    ),
];

#[derive(Clone, Debug)]
pub struct Settings {
    pub config: String,
    pub format: Format,
    pub attachments: Vec<Attachment>,
    pub(super) one_size: Option<OneSize>,
    options: Options,
    /// How many of the options, from the first, are sklt's and not the user's.
    defaults: usize,
    /// Whether the last of those corrects the intra period.
    corrects_intra_period: bool,
}

impl Settings {
    /// `given` is what `Config::with` read.
    pub fn new(config: &Config, format: Format, given: &Options) -> Result<Self> {
        let mut options = Options::default();
        let one_size = config.one_size();
        let side = one_size.map_or(64, OneSize::tree_block_size);
        let tree_block_size = given
            .number(&["MaxCUSize", "-s", "MaxCUWidth"], side)?
            .min(given.number(&["MaxCUSize", "-s", "MaxCUHeight"], side)?);
        // Levels from 5 on need coding tree blocks of 32 or 64.
        let level = if tree_block_size < 32 { "4.1" } else { "6.2" };
        options.add_text(
            &format!("Level: {level}\nConformanceWindowMode: 1\nSEIDecodedPictureHash: 1"),
            "".as_ref(),
            0,
        )?;
        let mut corrects_intra_period = false;
        if let Config::Standard(name) = config {
            options.add_text(&config::standard(name, format)?, "".as_ref(), 0)?;
            let coded_depth = given
                .number(&["InternalBitDepth"], 0)?
                .max(given.number(&["InternalBitDepthC"], 0)?);
            if let Some(profile) = config::deeper_profile(format, coded_depth)
                .filter(|_| given.get(&["Profile"]).is_none())
            {
                options.list.push(("Profile".into(), profile.into()));
            }
            if let Some(period) = config::intra_period_of_today(name, format)
                && given.get(INTRA_PERIOD).is_none()
                && options.get(INTRA_PERIOD) != Some(period.as_str())
            {
                options.list.push(("IntraPeriod".into(), period));
                corrects_intra_period = true;
            }
        }
        let defaults = options.list.len();
        options.list.extend(given.list.iter().cloned());
        options.files.clone_from(&given.files);
        options.places = given.places.clone();
        ensure!(
            options.get(&["Transform"]).is_none(),
            "HM's Transform option is for `sklt hm`; `encode` and `run` use --transform, and `residuals` always encodes with hevc"
        );
        ensure!(
            options.has_coding_structure(),
            "{0}: it has no GOPSize and no Frame lines, so it is no whole configuration; give a per-sequence file or any other addition after a configuration, as in --config ai -- -c {0}",
            config.shell_word()
        );
        for (name, reason) in REFUSED {
            ensure!(!options.is_on(name), "{name} is on, and {reason}");
        }
        if let Some(one_size) = one_size {
            one_size.check_options(&options, tree_block_size)?;
        }
        let attachments = Attachment::read_all(&mut options)?;
        let settings = Self {
            config: config.name(),
            format,
            attachments,
            one_size,
            options,
            defaults,
            corrects_intra_period,
        };
        ensure!(settings.step()? > 0, "TemporalSubsampleRatio is 0; make it 1 or more");
        Ok(settings)
    }

    /// Returns the settings under which a folder may hold these encodes with another intra period,
    /// and a description of the difference.
    pub fn with_former_intra_period(&self) -> Option<(Self, String)> {
        let mut former = self.corrects_intra_period.then(|| self.clone())?;
        former.defaults -= 1;
        former.corrects_intra_period = false;
        let (_, today) = former.options.list.remove(former.defaults);
        let difference = format!(
            "the intra period is now {today}, as in the common test conditions, and the folder's jobs have {}",
            former.options.get(INTRA_PERIOD)?
        );
        Some((former, difference))
    }

    pub fn places(&self) -> Places {
        self.options.places.clone()
    }

    pub(super) fn options(&self) -> &Options {
        &self.options
    }

    /// The names and values of the options that the user gave.
    pub(super) fn users_options(&self) -> &[(String, String)] {
        &self.options.list[self.defaults..]
    }

    pub fn has_rate_control(&self) -> bool {
        self.options.is_on("RateControl")
    }

    /// The frames before the first coded one.
    pub fn skip(&self) -> Result<u64> {
        self.options.number(&["FrameSkip", "-fs"], 0)
    }

    /// Every how many frames one is coded.
    pub fn step(&self) -> Result<u64> {
        self.options.number(&["TemporalSubsampleRatio", "-ts"], 1)
    }

    /// The frames past the last coded one that HM's temporal filter reads.
    pub fn lookahead(&self) -> Result<u64> {
        let filtered = ["TemporalFilter", "BIM", "SEIFGCAnalysisEnabled"]
            .iter()
            .any(|name| self.options.is_on(name));
        if filtered { self.options.number(&["TemporalFilterFutureRefs"], 4) } else { Ok(0) }
    }

    /// The options as a configuration file, and the arguments that follow it. A file cannot hold
    /// short names, so from the first of those on, the options stay arguments, in their order.
    pub fn for_hm(&self) -> (String, Vec<String>) {
        let first_short = self.options.list.iter().position(|(name, _)| name.starts_with('-'));
        let (lines, rest) =
            self.options.list.split_at(first_short.unwrap_or(self.options.list.len()));
        let words = |(name, value): &(String, String)| {
            if name.starts_with('-') {
                vec![name.clone(), value.clone()]
            } else {
                vec![format!("--{name}={value}")]
            }
        };
        let mut arguments: Vec<String> = rest.iter().flat_map(words).collect();
        // The reconstruction is compared with the decoder's pictures, which stay in the coded colour space.
        arguments.extend(
            self.options
                .get(&["InputColourSpaceConvert"])
                .map(|_| "--OutputInternalColourSpace=1".to_owned()),
        );
        let mut text: String =
            lines.iter().map(|(name, value)| format!("{name}: {value}\n")).collect();
        if !arguments.is_empty() {
            text += &format!("# Then, on the command line: {}\n", arguments.join(" "));
        }
        (text, arguments)
    }

    pub fn files_read(&self) -> impl Iterator<Item = &Path> {
        self.options.files.iter().map(PathBuf::as_path)
    }

    /// Covers the options, with the content of each file that they name in place of its path.
    pub fn digest(&self) -> String {
        self.digest_from(0)
    }

    /// The same for the user's own options alone, which do not follow the video's format.
    pub fn users_digest(&self) -> String {
        self.digest_from(self.defaults)
    }

    fn digest_from(&self, first: usize) -> String {
        let mut hasher = Sha256::new();
        for (name, value) in &self.options.list[first..] {
            hasher.update(name);
            let attached = self
                .attachments
                .iter()
                .find(|file| file.is_named_by(name) && self.options.get(&[name]) == Some(value));
            match attached {
                None => hasher.update(Sha256::digest(value)),
                Some(file) => file.contents.iter().for_each(|(ending, bytes)| {
                    hasher.update(ending);
                    hasher.update(Sha256::digest(bytes));
                }),
            }
        }
        format!("{:x}", hasher.finalize())
    }
}
