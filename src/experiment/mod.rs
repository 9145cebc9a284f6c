//! Sequences × configurations × sets × QPs, in a folder that can be left and resumed.

mod crops;
mod estimate;
mod facts;
mod folder;
mod identity;
mod layout;
mod local;
mod manifest;
mod plan;
mod points;
mod report;
mod schedule;
pub mod slurm;
mod still;
mod view;

pub use folder::write_plots;
pub use layout::MANIFEST;
pub use plan::{Plan, Sequence};
pub use points::points;
pub use report::report;
pub use view::View;

use crate::codec::Cores;
use crate::output;
use anyhow::{Result, ensure};
use folder::Folder;
use schedule::Schedule;
use sklt_bd_rate::{Format, Method};
use std::path::Path;

/// Where and how a plan runs.
pub struct Run<'a> {
    pub out: &'a Path,
    /// How many encoders at a time; by default one a core as far as the memory holds them, or as many as Slurm allows.
    pub jobs: Option<usize>,
    pub slurm: bool,
    pub dry_run: bool,
    /// How the report interpolates. The jobs do not depend on it.
    pub method: Method,
}

impl Run<'_> {
    /// Does the jobs that are missing, prints the table and writes the page.
    pub fn start(&self, plan: &Plan) -> Result<()> {
        if self.dry_run {
            return self.list(plan);
        }
        let spool = plan
            .reads_standard_input()
            .then(|| {
                output::create_folder(self.out)
                    .and_then(|()| output::scratch_beside(&self.out.join("spool")))
            })
            .transpose()?;
        let schedule = Schedule::new(plan, self.out, spool.as_ref().map(|spool| spool.path()))?;
        warn_of_few_qps(&schedule, self.method);
        let folder = Folder::lock(self.out)?;
        let missing = schedule.missing(self.out);
        self.tell_notes(&schedule, &missing);
        folder.record(&schedule, &plan.transforms)?;
        let kernels = sklt_transform::Level::active()?.name();
        output::tell(format_args!(
            "{} jobs: {} done, {} to encode ({kernels} kernels)",
            schedule.tasks.len(),
            schedule.tasks.len() - missing.len(),
            missing.len()
        ));
        if !missing.is_empty() {
            self.tell_estimate(&schedule, &missing);
        }
        // The report's costs need flow graphs, which take a second to find and are then remembered.
        let sets = schedule.sets.clone();
        std::thread::spawn(move || crate::transforms::set_costs(&sets));
        let failures = match self.slurm {
            true => slurm::run(&folder, &schedule, &missing, &plan.sbatch, self.jobs)?,
            false => local::run(&folder, &schedule, &missing, &Cores::new(self.jobs))?,
        };
        let view = View { method: self.method, ..View::default() };
        let report = report(&view.open(self.out)?, &view);
        output::print(&report.render(Format::Text))?;
        output::tell(format_args!("\nReport: {}", folder.write_page(&report)?.display()));
        ensure!(
            failures == 0,
            "{failures} of {} jobs did not finish, as told above; the same command tries just those again",
            schedule.tasks.len()
        );
        Ok(())
    }

    fn tell_estimate(&self, schedule: &Schedule, missing: &[&schedule::Task]) {
        let at_once = match self.slurm {
            true => self.jobs.unwrap_or(missing.len()),
            false => Cores::new(self.jobs).count(),
        };
        output::tell(estimate::line(schedule, missing, at_once));
    }

    fn tell_notes(&self, schedule: &Schedule, missing: &[&schedule::Task]) {
        for note in schedule.notes(self.out, missing) {
            output::tell(format_args!("note: {note}"));
        }
    }

    fn list(&self, plan: &Plan) -> Result<()> {
        let schedule = Schedule::new(plan, self.out, None)?;
        warn_of_few_qps(&schedule, self.method);
        let missing = schedule.missing(self.out);
        self.tell_notes(&schedule, &missing);
        schedule.check_options(&missing)?;
        let line = |task: &schedule::Task| {
            let state = if missing.iter().any(|other| other.job.id == task.job.id) {
                "to do"
            } else {
                "done "
            };
            format!("{state}  {}  {}\n", task.job.id, task.job.label)
        };
        output::print(&schedule.tasks.iter().map(line).collect::<String>())?;
        output::tell(format_args!("{} jobs, {} to do", schedule.tasks.len(), missing.len()));
        self.tell_estimate(&schedule, &missing);
        Ok(())
    }
}

/// Warns before anything is encoded. Too few QPs are no error, since other fits take fewer points.
fn warn_of_few_qps(schedule: &Schedule, method: Method) {
    let (needed, need) = match method {
        Method::Cubic => (4, "the cubic fit needs four QPs"),
        _ => (2, "a curve needs two QPs"),
    };
    if let Some(count) =
        schedule.rows.iter().map(|row| row.qps.len()).min().filter(|&count| count < needed)
    {
        let other_way = if count > 1 { ", or use --method pchip" } else { "" };
        output::tell(format_args!(
            "warning: {need}, and this run has {count}, so it will print no BD figures; give more with --qp{other_way}"
        ));
    }
}

/// The paper's experiment on the embedded clip, with the Walsh–Hadamard transform as its rival.
pub fn demo(out: &Path) -> Result<()> {
    output::create_folder(out)?;
    let clip = out.join("bunny.y4m");
    let existing = std::fs::read(&clip).ok();
    ensure!(
        existing.is_none_or(|bytes| bytes == sklt_sequences::DEMO_CLIP),
        "{}: the demo would overwrite this file; give another folder with --out",
        clip.display()
    );
    output::write(&clip, sklt_sequences::DEMO_CLIP)?;
    output::tell(format_args!("Clip: {}", sklt_sequences::DEMO_CREDIT));
    let sequence =
        Sequence { source: Some(sklt_sequences::DEMO_CREDIT.to_owned()), ..Sequence::new(clip) };
    Run { out, jobs: None, slurm: false, dry_run: false, method: Method::default() }.start(&Plan {
        sequences: vec![sequence],
        transforms: ["I", "II", "III", "IV", "wht"].map(String::from).into(),
        ..Plan::default()
    })
}
