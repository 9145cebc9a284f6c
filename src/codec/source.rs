//! An input video: how much of it HM will read, what that part holds, and its copy as raw YUV.

use super::{Config, Settings};
use crate::{interrupt, output};
use anyhow::{Context, Result, anyhow, ensure};
use sha2::{Digest, Sha256};
use sklt_sequences::{Claim, Error, Format, Hints, Reader};
use std::collections::BTreeMap;
use std::{fs::File, io::Write, path::Path};

/// What reports call a video.
pub fn name_of(path: &Path) -> String {
    if path == Path::new("-") {
        "stdin".to_owned()
    } else {
        path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }
}

pub struct Source(Reader);

/// What a pass over the video found.
#[derive(Clone, Debug, PartialEq)]
pub struct Survey {
    wanted: Option<u64>,
    available: u64,
    /// The SHA-256 of the first so many frames, for each count at which an encode stops reading.
    digests: BTreeMap<u64, String>,
}

/// How many frames an encode of `frames` frames reads.
fn reach(settings: &Settings, frames: Option<u64>) -> Result<u64> {
    Ok(end(settings, frames)?.saturating_add(settings.lookahead()?))
}

/// The frame after the last coded one.
fn end(settings: &Settings, frames: Option<u64>) -> Result<u64> {
    Ok(frames.unwrap_or(u64::MAX).saturating_add(settings.skip()?))
}

/// Returns advice if a per-sequence file lies beside the video, and the video opens with it.
fn per_sequence_advice(video: &Path, hints: Hints) -> Option<String> {
    let file = video.with_extension("cfg");
    let file = (video.is_file() && file.is_file()).then_some(Config::File(file))?;
    let claims: Vec<Claim> = file.with(&[]).ok()?.claims().collect();
    Reader::open(video, hints, &claims).ok()?;
    Some(format!(
        "{0} describes this video; give it after a configuration, as in --config ai -- -c {0}",
        file.shell_word()
    ))
}

impl Source {
    pub fn open(path: &Path, hints: Hints, claims: &[Claim]) -> Result<Self> {
        Reader::open(path, hints, claims).map(Self).map_err(|error| {
            let error = anyhow::Error::from(error);
            match claims.is_empty().then(|| per_sequence_advice(path, hints)).flatten() {
                Some(advice) => anyhow!("{error:#}\n       {advice}"),
                None => error,
            }
        })
    }

    pub fn format(&self) -> Format {
        self.0.format()
    }

    pub fn tell_format(&self) {
        output::tell(format_args!("{}: {}", self.0.name(), self.0.origins()));
    }

    /// Tells the user, and returns, a doubt about the frames that were read.
    pub fn warn(&self) -> Option<String> {
        self.0
            .doubt()
            .inspect(|doubt| output::tell(format_args!("warning: {}: {doubt}", self.0.name())))
    }

    pub fn states_siting(&self) -> bool {
        self.0.states_siting()
    }

    /// Reads as far as any of these encodes will, and copies that to `raw` if it is given.
    pub fn survey(
        &mut self,
        frames: Option<u64>,
        encodes: &[&Settings],
        raw: Option<&Path>,
    ) -> Result<Survey> {
        let ends = |settings: &&Settings| [end(settings, frames), reach(settings, frames)];
        let stops: Vec<u64> = encodes.iter().flat_map(ends).collect::<Result<_>>()?;
        let skip = encodes
            .iter()
            .try_fold(0, |most, settings| settings.skip().map(|skip| skip.max(most)))?;
        let mut copy = raw
            .map(|path| {
                File::create(path)
                    .map(|file| (path, file))
                    .with_context(|| output::cannot_write(path))
            })
            .transpose()?;
        let mut survey = Survey { wanted: frames, available: 0, digests: BTreeMap::new() };
        let mut hasher = Sha256::new();
        while stops.iter().any(|&stop| survey.available < stop) {
            interrupt::check()?;
            let frame = match self.0.next_frame() {
                Ok(Some(frame)) => frame,
                Ok(None) => break,
                Err(Error::CutOff { file, whole, .. })
                    if frames.is_some_and(|frames| whole >= frames.saturating_add(skip)) =>
                {
                    output::tell(format_args!(
                        "warning: {file}: frame {} is cut off; it is not coded, and the temporal filter does without it",
                        whole + 1
                    ));
                    break;
                }
                Err(error) => return Err(error.into()),
            };
            hasher.update(frame);
            if let Some((path, file)) = &mut copy {
                file.write_all(frame).with_context(|| output::cannot_write(path))?;
            }
            survey.available += 1;
            if stops.contains(&survey.available) {
                survey.digests.insert(survey.available, format!("{:x}", hasher.clone().finalize()));
            }
        }
        survey.digests.insert(survey.available, format!("{:x}", hasher.finalize()));
        let (name, available) = (self.0.name(), survey.available);
        ensure!(
            available > skip,
            "{name}: it has {available} frames, and FrameSkip skips {skip}; skip fewer"
        );
        let usable = available - skip;
        ensure!(
            frames.is_none_or(|frames| frames <= usable),
            "{name}: {} frames are asked for, and it has {usable}; use --frames {usable} or fewer",
            frames.unwrap_or(0)
        );
        Ok(survey)
    }
}

impl Survey {
    /// HM's `FramesToBeEncoded`.
    pub fn frames(&self, settings: &Settings) -> Result<u64> {
        Ok(self.wanted.unwrap_or(self.available - settings.skip()?))
    }

    /// The frames in the raw copy of the video.
    pub fn copied_frames(&self) -> u64 {
        self.available
    }

    /// Describes the user's options that these encodes of `video` will not follow.
    pub fn unheeded(&self, settings: &Settings, video: &str, qps: &[i32]) -> Result<Vec<String>> {
        Ok(settings.places().unheeded(video, self.frames(settings)?, self.wanted.is_none(), qps))
    }

    /// The digest of the frames that this encode reads.
    pub fn digest(&self, settings: &Settings) -> Result<&str> {
        self.digest_of(reach(settings, self.wanted)?)
    }

    /// The digest of the frames up to the last coded one.
    pub fn coded_digest(&self, settings: &Settings) -> Result<&str> {
        self.digest_of(end(settings, self.wanted)?)
    }

    fn digest_of(&self, frames: u64) -> Result<&str> {
        Ok(self
            .digests
            .get(&frames.min(self.available))
            .context("the video was not read that far")?)
    }
}
