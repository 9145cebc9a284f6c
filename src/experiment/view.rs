//! What a report shows of an experiment's folder: which sets, against which, and in which metric.

use super::identity::find_set;
use super::layout::{failure_file, job_folder};
use super::manifest::{Manifest, Row, Runs};
use crate::WrongCall;
use crate::codec::Job;
use anyhow::{Result, ensure};
use sklt_bd_rate::Method;
use sklt_bd_rate::internal::{Columns, Curve, Metric};
use sklt_transform::Set;
use std::path::Path;

/// What the user asks of a report. The default is all sets against `hevc`, in PSNR.
#[derive(Default)]
pub struct View {
    pub method: Method,
    pub transforms: Vec<String>,
    pub anchor: Option<String>,
    pub metric: Option<String>,
    pub has_details: bool,
}

/// A folder as a view shows it.
pub struct Shown<'a> {
    pub root: &'a Path,
    pub manifest: Manifest,
    /// The names of the sets, with the anchor first.
    pub sets: Vec<String>,
    pub metric: Metric,
    columns: Columns,
}

impl View {
    pub fn open<'a>(&self, root: &'a Path) -> Result<Shown<'a>> {
        let manifest = Manifest::read(root)?;
        let find = |name: &String| {
            find_set(&manifest, name).map_err(|why| WrongCall(format!("{}: {why}", root.display())))
        };
        let anchor = self.anchor.as_ref().map_or(Ok(Set::ANCHOR.to_owned()), find)?;
        let tests = match self.transforms.is_empty() {
            true => manifest.encoded_sets(),
            false => crate::with_literature(&self.transforms)
                .iter()
                .map(find)
                .collect::<Result<_, _>>()?,
        };
        let shown = Shown {
            root,
            manifest,
            sets: crate::distinct(&[vec![anchor], tests].concat()),
            metric: Metric::of(self.metric.as_deref(), [].iter()),
            columns: Columns { metric: self.metric.clone(), ..Columns::default() },
        };
        shown.check_metric()?;
        Ok(shown)
    }
}

impl Shown<'_> {
    fn check_metric(&self) -> Result<()> {
        let ids = self.manifest.rows.iter().flat_map(|row| &row.runs).flat_map(|runs| &runs.jobs);
        let mut folders = ids.map(|id| job_folder(self.root, id));
        ensure!(
            self.metric.is_default()
                || folders.any(|folder| Job::result_in(&folder, &self.columns).is_ok()),
            "{}: no log has {}; for MS-SSIM, run the experiment with -- --PrintMSSSIM=1, and for other metrics use `sklt bd`",
            self.root.display(),
            self.metric.name()
        );
        Ok(())
    }

    /// Returns the row's runs of the chosen sets, with the anchor first if the row has it.
    pub fn runs<'a>(&self, row: &'a Row) -> Vec<&'a Runs> {
        self.sets.iter().filter_map(|name| row.runs_of(name)).collect()
    }

    pub fn curve(&self, row: &Row, set: &str) -> Curve {
        let mut curve = Curve { name: set.to_owned(), ..Curve::default() };
        let Some(runs) = row.runs_of(set) else {
            curve.faults.push(format!("{set} was not run here").into());
            return curve;
        };
        let mut missing: Vec<(String, Vec<String>)> = Vec::new();
        for (qp, id) in row.qps.iter().zip(&runs.jobs) {
            let folder = job_folder(self.root, id);
            let state = match Job::result_in(&folder, &self.columns) {
                Ok(point) => {
                    curve.points.push(point);
                    continue;
                }
                Err(_) if Job::result(&folder).is_ok() => {
                    format!("has no {} in its log", self.metric.name())
                }
                Err(_) if folder.exists() => "has a damaged log or stream".into(),
                Err(_) if failure_file(self.root, id).exists() => "failed".into(),
                Err(_) => "is not encoded yet".into(),
            };
            match missing.iter_mut().find(|(known, _)| *known == state) {
                Some((_, qps)) => qps.push(qp.to_string()),
                None => missing.push((state, vec![qp.to_string()])),
            }
        }
        curve.faults.extend(
            missing
                .iter()
                .map(|(state, qps)| format!("{set} {state} at QP {}", qps.join(", ")).into()),
        );
        curve
    }
}
