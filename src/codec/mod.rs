//! One encode or one decode.

mod attachment;
pub mod child;
mod config;
mod cores;
mod cost;
mod crash;
mod cuts;
mod decode;
mod files;
mod frame_lines;
mod job;
mod joined_log;
mod level;
mod machine;
pub mod memory;
mod one_size;
mod options;
mod places;
mod profile;
mod residual_blocks;
mod retired;
mod segments;
mod settings;
mod source;
mod stream;

pub use config::Config;
pub use cores::Cores;
pub use cost::Needs;
pub use decode::{decode, transform_calls};
pub use files::{DECODER_LOG, ENCODER_LOG, ORIGINAL, PICTURE, STREAM};
pub use job::Job;
pub use one_size::split_one_size_name;
pub use places::retired_options;
pub use residual_blocks::residual_blocks;
pub use settings::Settings;
pub use source::{Source, Survey, name_of};

use crate::output;
use anyhow::Result;
use sklt_bd_rate::internal::Point;
use sklt_sequences::Hints;
use std::path::Path;

/// What `sklt encode` is asked for.
pub struct Encode<'a> {
    pub input: &'a Path,
    pub hints: Hints,
    pub stream: &'a Path,
    pub reconstruction: Option<&'a Path>,
    pub log: Option<&'a Path>,
    /// A set's name or file.
    pub set: &'a Path,
    pub config: Config,
    pub qp: i32,
    pub frames: Option<u64>,
    /// How many encoders at a time; by default one a core, as far as the memory holds them.
    pub jobs: Option<usize>,
    pub hm_options: &'a [String],
}

impl Encode<'_> {
    /// Encodes, checks the stream by decoding it, and returns its rate and PSNRs.
    pub fn run(self) -> Result<Point> {
        let outputs: Vec<&Path> =
            [Some(self.stream), self.reconstruction, self.log].into_iter().flatten().collect();
        let set = crate::open_set(self.set.as_os_str())?;
        let given = self.config.with(self.hm_options)?;
        let mut source = Source::open(self.input, self.hints, &given.claims().collect::<Vec<_>>())?;
        source.tell_format();
        let settings = Settings::new(&self.config, source.format(), &given)?;
        let inputs: Vec<&Path> =
            [self.input, self.set].into_iter().chain(settings.files_read()).collect();
        output::check_targets(&inputs, &outputs)?;
        let scratch = output::scratch_beside(self.stream)?;
        let raw = scratch.path().join("input.yuv");
        let survey = source.survey(self.frames, &[&settings], Some(&raw))?;
        source.warn();
        for note in survey.unheeded(&settings, &name_of(self.input), &[self.qp])? {
            output::tell(format_args!("note: {note}"));
        }
        let job = Job::new(&name_of(self.input), &settings, &survey, &set, self.qp)?
            .with_vui(source.states_siting());
        let cores = Cores::new(self.jobs);
        if let Some(note) = idle_cores(&settings, &job, &cores) {
            output::tell(format_args!("note: {note}"));
        }
        let bar = output::progress_bar(job.pictures);
        bar.tick();
        let decoded = job.run_on(&cores, cores.count(), &raw, scratch.path(), &|| bar.inc(1));
        bar.finish_and_clear();
        let log = scratch.path().join(ENCODER_LOG);
        crate::interrupt::check()?;
        // The log of a failure helps to find its cause, but must not replace a whole one.
        if let Some(path) =
            self.log.filter(|path| decoded.is_ok() || log.exists() && !path.is_file())
        {
            output::copy(&log, path)?;
        }
        let decoded = decoded?;
        if let Some(path) = self.reconstruction {
            decoded.save(path)?;
        }
        let stream = scratch.path().join(STREAM);
        if given.get(&["Level", "Tier"]).is_none() {
            match level::Level::least(&decoded) {
                Some(level) => level.write_into(&stream, &decoded)?,
                None => output::tell(
                    "warning: the stream fits no level up to 6.2, so the level that it names is too low and a decoder may refuse it; levels from 5 on need coding tree blocks of 32 or 64",
                ),
            }
        }
        output::copy(&stream, self.stream)?;
        if !set.is_standard() {
            output::tell(format_args!(
                "note: with the set {} the stream is not standard HEVC, and only `sklt decode` shows it right; hevc, lite and NAME+std give standard streams",
                set.name()
            ));
        }
        let mut point = Job::result(scratch.path())?;
        for (component, name) in ["Y", "U", "V"].into_iter().enumerate() {
            let exact: std::collections::BTreeSet<i64> = point.exact_pictures(component).collect();
            if let Some(mean) = point.mean_without(component, &exact).filter(|_| !exact.is_empty())
            {
                output::tell(format_args!(
                    "note: {name} is exact in {} of the pictures, which its mean PSNR leaves out",
                    exact.len()
                ));
                point.psnr[component] = Some(mean);
            }
        }
        Ok(point)
    }
}

/// Says why the encode is not split, or why the memory keeps cores idle.
fn idle_cores(settings: &Settings, job: &Job, cores: &Cores) -> Option<String> {
    let room = cores.room_for(job.needs.memory);
    match cuts::Cuts::of(settings, job.pictures) {
        Err(reason) => {
            (cores.count() > 1).then(|| format!("this encode stays on one core, because {reason}"))
        }
        Ok(cuts) => (room < cores.count() && (room as u64) < cuts.periods())
            .then(|| cores.memory_note(job.needs.memory)),
    }
}
