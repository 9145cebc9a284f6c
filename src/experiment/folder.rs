//! An experiment's folder. A job appears in it by one rename, whole or not at all.

use super::layout::{MANIFEST, failure_file, job_folder, slurm_log};
use super::manifest::Manifest;
use super::{schedule::Schedule, still};
use crate::codec::{Cores, ENCODER_LOG, Job, ORIGINAL, PICTURE};
use crate::{interrupt, output, scratch};
use anyhow::{Context, Result};
use sklt_bd_rate::internal::config_name;
use sklt_bd_rate::{Format, Report};
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::Duration;

const WORK: &str = ".sklt-work";
const PAGE: &str = "report.html";
const PLOTS: &str = "plots";

/// A folder that this process alone is running jobs in.
pub struct Folder {
    pub root: PathBuf,
    /// The folder for temporary files. It is removed at the end, and at the start if a killed run left it.
    pub work: PathBuf,
    _lock: File,
}

impl Folder {
    /// Waits until no other run uses the folder.
    pub fn lock(root: &Path) -> Result<Self> {
        output::create_folder(&root.join("jobs"))?;
        let path = root.join(".sklt-lock");
        let lock = File::options()
            .create(true)
            .append(true)
            .open(&path)
            .with_context(|| output::cannot_write(&path))?;
        if matches!(lock.try_lock(), Err(TryLockError::WouldBlock)) {
            output::tell(format_args!("waiting for another run in {}", root.display()));
        }
        let work = loop {
            match lock.try_lock() {
                Ok(()) => break root.join(WORK),
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(100)),
                // Some cluster file systems have no locks. A folder of our own is safe there too.
                Err(TryLockError::Error(_)) => break scratch::folder_in(root)?.keep(),
            }
            interrupt::check()?;
        };
        let _ = fs::remove_dir_all(&work);
        scratch::remove_abandoned(root);
        output::create_folder(&work)?;
        Ok(Self { root: root.to_owned(), work, _lock: lock })
    }

    /// Adds a run to the manifest. `given_sets` has the sets' names and paths as the user wrote them.
    pub fn record(&self, schedule: &Schedule, given_sets: &[String]) -> Result<()> {
        let path = self.root.join(MANIFEST);
        let mut manifest =
            if path.exists() { Manifest::read(&self.root)? } else { Manifest::empty() };
        let sets = super::identity::with_bases(&schedule.sets, given_sets);
        let changes = manifest.merge(&sets, &schedule.rows);
        if !changes.is_empty() {
            self.remove_page();
        }
        for change in changes {
            output::tell(format_args!(
                "note: {change}, so the earlier results leave the report; their jobs stay in the folder"
            ));
        }
        output::write(&path, serde_json::to_string_pretty(&manifest)? + "\n")
    }

    /// Removes the reports, so that figures which no longer hold do not stay in the folder.
    fn remove_page(&self) {
        let plots = fs::read_dir(self.root.join(PLOTS)).into_iter().flatten().flatten();
        let is_ours = |name: &str| {
            let stem = name.strip_suffix(".svg").or(name.strip_suffix(".tex")).unwrap_or_default();
            ["cost", "cost-rt"].contains(&stem)
                || stem.strip_prefix("cost-").is_some_and(|config| config_name(config).is_some())
                || ["rd-", "gap-"].iter().any(|kind| stem.starts_with(kind))
                || name.starts_with("crop-") && name.ends_with(".png")
        };
        let plots = plots
            .filter(|plot| is_ours(&plot.file_name().to_string_lossy()))
            .map(|plot| plot.path());
        plots.chain([self.root.join(PAGE)]).for_each(|path| drop(fs::remove_file(path)));
    }

    /// Writes the HTML page and its plots, and returns the page's path.
    pub fn write_page(&self, report: &Report) -> Result<PathBuf> {
        write_plots(report, &self.root.join(PLOTS))?;
        let page = self.root.join(PAGE);
        output::write(&page, report.render(Format::Html))?;
        Ok(page)
    }
}

pub fn write_plots(report: &Report, folder: &Path) -> Result<()> {
    output::prepare_folder(folder)?;
    let for_latex = report.pgfplots();
    output::tell_engine(for_latex.iter().map(|(_, text)| text));
    let mut names = sklt_pages::FileNames::default();
    for (frame, stem) in
        report.frames().iter().filter_map(|frame| Some((frame, frame.stem.as_ref()?)))
    {
        let png = super::crops::enlarged(frame).context("a crop cannot be enlarged")?;
        output::write(&folder.join(names.take(stem, "png")), png)?;
    }
    let mut plots = report.plots().into_iter().chain(for_latex);
    plots.try_for_each(|(name, text)| output::write(&folder.join(name), text))
}

impl Drop for Folder {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.work);
        // It goes only if it is empty.
        let _ = fs::remove_dir(self.root.join("failed"));
    }
}

/// The cores that a job runs on, and who hears of its progress.
pub struct Execution<'a> {
    pub cores: &'a Cores,
    /// How many of the job's segments may be coded at a time. With 1, the job is not split.
    pub most_cores: usize,
    pub on_picture: &'a (dyn Fn() + Sync),
}

/// Runs a job in a temporary folder under `work`, and files its result or its failure in `root`.
pub fn execute(
    job: &Job,
    input: &Path,
    root: &Path,
    work: &Path,
    execution: &Execution,
) -> Result<()> {
    let scratch = scratch::folder_in(work).with_context(|| output::cannot_write(work))?;
    let failure = failure_file(root, &job.id);
    let log = failure.with_extension("log");
    let result = produce(job, input, scratch.path(), execution)
        .and_then(|()| publish(scratch.path(), &job_folder(root, &job.id)));
    // These files only explain a failure, which is also printed, so their own errors do not matter.
    match &result {
        Ok(()) => drop([failure, log, slurm_log(root, &job.id)].map(fs::remove_file)),
        Err(_) if interrupt::check().is_err() => {}
        Err(error) => {
            let _ = fs::create_dir_all(root.join("failed"));
            let _ = fs::rename(scratch.path().join(ENCODER_LOG), log);
            let _ = output::write(&failure, format!("{error:#}\n"));
        }
    }
    result
}

fn produce(job: &Job, input: &Path, folder: &Path, execution: &Execution) -> Result<()> {
    let decoded =
        job.run_on(execution.cores, execution.most_cores, input, folder, execution.on_picture)?;
    let picture = folder.join(PICTURE);
    still::save(&decoded.raw, decoded.format, decoded.frames / 2, &picture)
        .with_context(|| output::cannot_write(&picture))?;
    if let Some((format, index)) = job.original(decoded.format) {
        let picture = folder.join(ORIGINAL);
        still::save(input, format, index, &picture)
            .with_context(|| output::cannot_write(&picture))?;
    }
    fs::remove_file(decoded.raw)?;
    for entry in fs::read_dir(folder)? {
        File::open(entry?.path())?.sync_all()?;
    }
    Ok(())
}

fn publish(finished: &Path, place: &Path) -> Result<()> {
    if Job::result(place).is_err() {
        let _ = fs::remove_dir_all(place);
    }
    // A Slurm task and a local run may both have done this job, with the same result.
    fs::rename(finished, place)
        .or_else(|error| Job::result(place).map(drop).map_err(|_| error))
        .with_context(|| output::cannot_write(place))
}
