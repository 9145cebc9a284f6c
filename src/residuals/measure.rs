//! Encodes videos with the anchor, tallies their blocks, and fills the folder.

use super::folder::{SUMMARY, Sequence, Summary, VERSION};
use super::kind::Kind;
use super::klt_set::{self, klt_set};
use super::report;
use super::sample::Sample;
use super::tally::Tally;
use crate::codec::{Config, Job, Settings, Source, name_of, residual_blocks};
use crate::transforms::Document;
use crate::{interrupt, output};
use anyhow::{Context, Result, bail, ensure};
use sklt_sequences::Hints;
use sklt_transform::{SIZES, Set};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

type Tallies = BTreeMap<(Kind, usize), Tally>;

/// What `sklt residuals` is asked for.
pub struct Measurement<'a> {
    pub inputs: &'a [PathBuf],
    pub hints: Hints,
    pub config: Config,
    pub qp: i32,
    pub frames: Option<u64>,
    pub hm_options: &'a [String],
    /// A folder that exists.
    pub out: &'a Path,
    /// The file that the printed result will go to, which must be none of the folder's.
    pub result_file: Option<&'a Path>,
}

/// An opened input, with the settings of its encode.
struct Video {
    name: String,
    source: Source,
    settings: Settings,
    coded_bit_depth: u64,
}

impl Measurement<'_> {
    pub fn run(&self) -> Result<Document> {
        let videos = self.open_videos()?;
        let bit_depth = common_bit_depth(&videos)?;
        let files = self.all_files();
        let options = videos.iter().flat_map(|video| video.settings.files_read());
        let inputs = Vec::from_iter(self.inputs.iter().map(PathBuf::as_path).chain(options));
        let outputs = Vec::from_iter(files.iter().map(PathBuf::as_path).chain(self.result_file));
        output::check_targets(&inputs, &outputs)?;
        if !self.out.join(SUMMARY).is_file()
            && let Some(file) = files.iter().find(|file| file.exists())
        {
            bail!(
                "{}: it would be overwritten, and its folder has no {SUMMARY} from an earlier measurement; move it, or give another --out",
                file.display()
            );
        }

        let (mut tallies, mut sequences) = (Tallies::new(), Vec::new());
        for video in videos {
            sequences.push(self.tally(video, &mut tallies)?);
        }
        let (blocks, samples): (Vec<_>, Vec<_>) =
            tallies.into_iter().map(|((kind, size), tally)| tally.finish(kind, size)).unzip();
        let summary = Summary {
            version: VERSION,
            sequences,
            config: self.config.name(),
            qp: self.qp,
            hm_options: self.hm_options.to_vec(),
            bit_depth,
            blocks,
        };
        let (set, outcomes) = klt_set(&summary);
        self.save(&summary, samples, &set)?;
        report::document(&summary, &outcomes, self.out)
    }

    /// Opens all inputs first, so that a fault in the last one costs no encode.
    fn open_videos(&self) -> Result<Vec<Video>> {
        let given = self.config.with(self.hm_options)?;
        let claims = Vec::from_iter(given.claims());
        let open = |path: &PathBuf| -> Result<Video> {
            let source = Source::open(path, self.hints, &claims)?;
            source.tell_format();
            let coded_bit_depth = match given.number(&["InternalBitDepth"], 0)? {
                0 => source.format().bit_depth.into(),
                depth => depth,
            };
            let settings = Settings::new(&self.config, source.format(), &given)?;
            Ok(Video { name: name_of(path), source, settings, coded_bit_depth })
        };
        self.inputs.iter().map(open).collect()
    }

    fn tally(&self, video: Video, tallies: &mut Tallies) -> Result<Sequence> {
        let Video { name, mut source, settings, .. } = video;
        let scratch = output::scratch_beside(&self.out.join(SUMMARY))?;
        let raw = scratch.path().join("input.yuv");
        let survey = source.survey(self.frames, &[&settings], Some(&raw))?;
        source.warn();
        for note in survey.unheeded(&settings, &name, &[self.qp])? {
            output::tell(format_args!("note: {note}"));
        }
        let job = Job::new(&name, &settings, &survey, &Set::builtin(Set::ANCHOR)?, self.qp)?;
        output::tell(format_args!("encoding {}", job.label));
        let mut reader = residual_blocks(job, &raw, scratch.path())?;
        while let Some(blocks) = reader.next_blocks().with_context(|| name.clone())? {
            interrupt::check()?;
            for block in blocks {
                let (kind, size) = (Kind::of(&block), block.size);
                tallies.entry((kind, size)).or_insert_with(|| Tally::new(size)).add(block);
            }
        }
        if reader.unpredicted_samples() > 0 {
            output::tell(format_args!(
                "note: {name}: {} samples are left out, because they were coded as PCM and have no residual",
                reader.unpredicted_samples()
            ));
        }
        Ok(Sequence { name, frames: survey.frames(&settings)?.div_ceil(settings.step()?) })
    }

    /// Every file that a measurement may write, with the summary first.
    fn all_files(&self) -> Vec<PathBuf> {
        let arrays = Kind::ALL.into_iter().flat_map(|kind| SIZES.map(|size| kind.file_name(size)));
        let names = [SUMMARY, klt_set::FILE].map(String::from).into_iter().chain(arrays);
        names.map(|name| self.out.join(name)).collect()
    }

    /// An earlier measurement's files go first, and the summary comes last. So a summary
    /// never names a file of another measurement.
    fn save(&self, summary: &Summary, samples: Vec<Sample>, set: &str) -> Result<()> {
        if self.out.join(SUMMARY).is_file() {
            for file in self.all_files().iter().filter(|file| file.is_file()) {
                std::fs::remove_file(file).with_context(|| output::cannot_write(file))?;
            }
        }
        for (statistics, sample) in summary.blocks.iter().zip(samples) {
            output::write(&self.out.join(&statistics.file), sample.into_npy())?;
        }
        output::write(&self.out.join(klt_set::FILE), set)?;
        output::write(&self.out.join(SUMMARY), serde_json::to_string(summary)? + "\n")
    }
}

/// In a sum of squares, a video of 10 bits would weigh 16 times as much as one of 8 bits.
fn common_bit_depth(videos: &[Video]) -> Result<u64> {
    let deepest =
        videos.iter().max_by_key(|video| video.coded_bit_depth).context("give a video")?;
    let depth = deepest.coded_bit_depth;
    for Video { name, coded_bit_depth, .. } in videos {
        ensure!(
            *coded_bit_depth == depth,
            "{name} has {coded_bit_depth} bits and {} has {depth}, so their residuals are on different scales; measure them apart, or end the command with -- --InternalBitDepth={depth}",
            deepest.name
        );
    }
    Ok(depth)
}
