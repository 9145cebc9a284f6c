//! A plan as jobs. Every input is checked here, before the first encode.

use super::layout::job_folder;
use super::manifest::{Manifest, Row, Runs};
use super::{Plan, Sequence};
use crate::codec::{Config, Job, Settings, Source, Survey, name_of};
use crate::{WrongCall, interrupt, open_sets};
use anyhow::{Result, bail, ensure};
use rayon::prelude::*;
use sklt_sequences::Claim;
use sklt_transform::Set;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

const GROUPS: [&str; 4] = ["I", "II", "III", "IV"];
const QPS: [i32; 4] = [22, 27, 32, 37];

pub struct Schedule {
    pub inputs: Vec<Input>,
    /// The longest first.
    pub tasks: Vec<Task>,
    pub rows: Vec<Row>,
    /// The anchor first.
    pub sets: Vec<Set>,
    /// Describes the user's options that the jobs will not follow.
    unheeded: Vec<String>,
}

pub struct Task {
    pub job: Job,
    pub input: usize,
    former: Option<FormerJob>,
}

/// The same encode with the intra period that an older folder may have.
struct FormerJob {
    id: String,
    /// Tells the user why that job is not used.
    note: String,
}

pub struct Input {
    sequence: Sequence,
    settings: Vec<Settings>,
    claims: Vec<Claim>,
    survey: Survey,
    doubt: Option<String>,
    /// Standard input can be read only once, so it is copied at once.
    spooled: Option<PathBuf>,
}

impl Task {
    fn new(
        sequence: &str,
        input: usize,
        settings: &Settings,
        survey: &Survey,
        set: &Set,
        qp: i32,
    ) -> Result<Self> {
        let former = match settings.with_former_intra_period() {
            Some((former, difference)) => Some(FormerJob {
                id: Job::new(sequence, &former, survey, set, qp)?.id,
                note: format!(
                    "{sequence} in {} is encoded again, because {difference}",
                    settings.config
                ),
            }),
            None => None,
        };
        Ok(Self { job: Job::new(sequence, settings, survey, set, qp)?, input, former })
    }
}

impl Input {
    fn read(sequence: &Sequence, plan: &Plan, spool: Option<&Path>) -> Result<Self> {
        let sequence = Sequence {
            frames: sequence.frames.or(plan.frames),
            hm_options: [&plan.hm_options[..], &sequence.hm_options[..]].concat(),
            ..sequence.clone()
        };
        ensure!(sequence.frames != Some(0), "frames is 0; ask for 1 or more");
        let names = or_default(
            if sequence.configs.is_empty() { &plan.configs } else { &sequence.configs },
            &Config::ALL.map(String::from),
        );
        let configs = or_default(
            &names.iter().map(|name| Config::find(name)).collect::<Result<Vec<_>>>()?,
            &[],
        );
        let given = configs
            .iter()
            .map(|config| config.with(&sequence.hm_options))
            .collect::<Result<Vec<_>>>()?;
        let claims: Vec<Claim> = given.iter().flat_map(|options| options.claims()).collect();
        let mut source = Source::open(&sequence.file, sequence.hints(), &claims)?;
        let mut settings: Vec<Settings> = Vec::new();
        for (config, given) in configs.iter().zip(&given) {
            let new = Settings::new(config, source.format(), given)?;
            ensure!(
                settings.iter().all(|other| other.config != new.config),
                "two configurations are called {}; rename one file",
                new.config
            );
            ensure!(
                !new.has_rate_control(),
                "RateControl is on, so every QP would give the same point; use `sklt encode --log` for each target bitrate, and `sklt bd` on the logs"
            );
            settings.push(new);
        }
        let spooled = spool
            .filter(|_| sequence.file == Path::new("-"))
            .map(|folder| folder.join("stdin.yuv"));
        let survey = source.survey(
            sequence.frames,
            &settings.iter().collect::<Vec<_>>(),
            spooled.as_deref(),
        )?;
        source.tell_format();
        Ok(Self { sequence, settings, claims, survey, doubt: source.warn(), spooled })
    }

    pub fn raw_bytes(&self) -> u64 {
        self.survey.copied_frames() * self.settings[0].format.frame_bytes()
    }

    /// Makes the raw copy that all encodes of this video read.
    pub fn convert(&self, raw: &Path) -> Result<()> {
        if let Some(spooled) = &self.spooled {
            return Ok(std::fs::rename(spooled, raw)?);
        }
        let mut source = Source::open(&self.sequence.file, self.sequence.hints(), &self.claims)?;
        let survey = source.survey(
            self.sequence.frames,
            &self.settings.iter().collect::<Vec<_>>(),
            Some(raw),
        )?;
        let same = survey == self.survey && source.format() == self.settings[0].format;
        ensure!(
            same,
            "{}: it has changed since the run began; run the command again",
            self.sequence.file.display()
        );
        Ok(())
    }
}

fn or_default<T: Clone + PartialEq>(given: &[T], default: &[T]) -> Vec<T> {
    crate::distinct(if given.is_empty() { default } else { given })
}

/// Collects every fault, so that one run names them all.
fn all_or_faults<T>(results: Vec<Result<T>>, faults: &mut Vec<anyhow::Error>) -> Vec<T> {
    results
        .into_iter()
        .filter_map(|result| result.map_err(|fault| faults.push(fault)).ok())
        .collect()
}

/// Fails with all faults at once, if there are any.
fn refuse(mut faults: Vec<anyhow::Error>) -> Result<()> {
    let messages =
        crate::distinct(&Vec::from_iter(faults.iter().map(|fault| format!("{fault:#}"))));
    ensure!(
        messages.len() <= 1,
        "nothing was encoded, because of these faults:\n  {}",
        messages.join("\n  ")
    );
    faults.pop().map_or(Ok(()), Err)
}

fn sets(plan: &Plan, out: &Path, faults: &mut Vec<anyhow::Error>) -> Vec<Set> {
    let names =
        [vec!["hevc".to_owned()], or_default(&plan.transforms, &GROUPS.map(String::from))].concat();
    let mut sets: Vec<Set> = Vec::new();
    for set in all_or_faults(open_sets(&names), faults) {
        match sets.iter().find(|other| other.name() == set.name()) {
            None => sets.push(set),
            Some(other) if other.pack(true) == set.pack(true) => {}
            Some(_) => faults.push(anyhow::anyhow!(
                "two different sets are called {}; give one of them another `name`",
                set.name()
            )),
        }
    }
    // A folder that cannot be read is reported when the run is recorded in it.
    let stored = Manifest::read(out).unwrap_or_else(|_| Manifest::empty());
    sets.into_iter().map(|set| stored.as_stored(set)).collect()
}

/// The plan's names, or the files'; with their folders where two would be the same.
fn names(sequences: &[Sequence]) -> Result<Vec<String>> {
    let short: Vec<String> = sequences
        .iter()
        .map(|sequence| sequence.name.clone().unwrap_or_else(|| name_of(&sequence.file)))
        .collect();
    let distinct = |(name, sequence): (&String, &Sequence)| match sequence.name.is_none()
        && short.iter().filter(|other| *other == name).count() > 1
    {
        true => sequence.file.display().to_string(),
        false => name.clone(),
    };
    let names: Vec<String> = short.iter().zip(sequences).map(distinct).collect();
    if let Some((_, name)) = names.iter().enumerate().find(|(at, name)| names[..*at].contains(name))
    {
        bail!(WrongCall(format!(
            "the sequence {name} is given twice; drop one, or give each a `name` in a plan"
        )));
    }
    Ok(names)
}

impl Schedule {
    /// `out` is the experiment's folder, and `spool` is a folder for the copy of standard input.
    pub fn new(plan: &Plan, out: &Path, spool: Option<&Path>) -> Result<Self> {
        let names = names(&plan.sequences)?;
        let mut qps = or_default(&plan.qps, &QPS);
        qps.sort_unstable();
        let mut faults: Vec<_> = qps
            .iter()
            .filter(|qp| !(-24..=51).contains(*qp))
            .map(|qp| anyhow::anyhow!("QP {qp} is outside HEVC's range; give 0 to 51"))
            .collect();
        let sets = sets(plan, out, &mut faults);
        let read = |sequence: &Sequence| {
            Input::read(sequence, plan, spool).map_err(|fault| match &sequence.source {
                Some(source) if !sequence.file.exists() => anyhow::anyhow!(
                    "{}: it is missing; get it from {source}",
                    sequence.file.display()
                ),
                _ => fault,
            })
        };
        let inputs = all_or_faults(plan.sequences.par_iter().map(read).collect(), &mut faults);
        refuse(faults)?;

        let (mut tasks, mut rows, mut unheeded) = (Vec::new(), Vec::new(), Vec::new());
        for (index, (input, name)) in inputs.iter().zip(names).enumerate() {
            for settings in &input.settings {
                unheeded.extend(input.survey.unheeded(settings, &name, &qps)?);
                let mut row = Row {
                    sequence: name.clone(),
                    config: settings.config.clone(),
                    class: input
                        .sequence
                        .class
                        .as_deref()
                        .map(str::trim)
                        .filter(|class| !class.is_empty())
                        .map(String::from),
                    setup: String::new(),
                    qps: qps.clone(),
                    video: format!(
                        "{} frames of {}",
                        input.survey.frames(settings)?,
                        settings.format
                    ),
                    source: input.sequence.source.clone(),
                    input_sha256: input.survey.digest(settings)?.to_owned(),
                    hm_options: input.sequence.hm_options.clone(),
                    options_sha256: Some(settings.users_digest()),
                    doubt: input.doubt.clone(),
                    codec: sklt_hm::CODEC_VERSION.to_owned(),
                    runs: Vec::new(),
                };
                for set in &sets {
                    let curve: Vec<Task> = qps
                        .iter()
                        .map(|&qp| Task::new(&name, index, settings, &input.survey, set, qp))
                        .collect::<Result<_>>()?;
                    row.setup.clone_from(&curve[0].job.setup);
                    row.runs.push(Runs {
                        set: set.name().to_owned(),
                        jobs: curve.iter().map(|task| task.job.id.clone()).collect(),
                    });
                    tasks.extend(curve);
                }
                rows.push(row);
            }
        }
        // Two files with the same content share their jobs.
        let mut seen = HashSet::new();
        tasks.retain(|task| seen.insert(task.job.id.clone()));
        tasks.sort_by_key(|task| std::cmp::Reverse(task.job.effort));
        Ok(Self { inputs, tasks, rows, sets, unheeded })
    }

    /// Returns what the user should know before the `missing` jobs are encoded into `out`.
    pub fn notes(&self, out: &Path, missing: &[&Task]) -> Vec<String> {
        let repeated = missing
            .iter()
            .filter_map(|task| task.former.as_ref())
            .filter(|former| job_folder(out, &former.id).is_dir())
            .map(|former| &former.note);
        crate::distinct(&Vec::from_iter(self.unheeded.iter().chain(repeated).cloned()))
    }

    /// Lets HM check the options of the `missing` jobs. What it accepts depends on the QP and on the
    /// set, but not on the two together, so each row is tried once with each QP and once with each set.
    pub fn check_options(&self, missing: &[&Task]) -> Result<()> {
        let mut tried: HashSet<&String> = HashSet::new();
        for row in &self.rows {
            tried.extend(&row.runs[0].jobs);
            tried.extend(row.runs.iter().map(|runs| &runs.jobs[0]));
        }
        let mut faults: Vec<(&str, String)> = missing
            .par_iter()
            .filter(|task| tried.contains(&task.job.id))
            .filter_map(|task| {
                let fault = task.job.check_options().err()?;
                Some((task.job.label.as_str(), format!("{fault:#}")))
            })
            .collect();
        interrupt::check()?;
        // A bad option fails many jobs alike, and the first of them stands for all.
        let mut seen = HashSet::new();
        faults.retain(|(_, fault)| seen.insert(fault.clone()));
        refuse(faults.iter().map(|(job, fault)| anyhow::anyhow!("{job}: {fault}")).collect())
    }

    pub fn missing(&self, out: &Path) -> Vec<&Task> {
        self.tasks
            .iter()
            .filter(|task| Job::result(&job_folder(out, &task.job.id)).is_err())
            .collect()
    }
}
