//! `experiment.json`: which jobs make up which curve. It holds no path, so the folder can move.

use super::layout::MANIFEST;
use crate::transforms::Labels;
use anyhow::{Context, Result, ensure};
use base64::prelude::*;
use serde::{Deserialize, Serialize};
use sklt_transform::spec::canonical_name;
use sklt_transform::{Set, Slot};
use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;

const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
pub struct Manifest {
    version: u64,
    pub made_by: String,
    /// Each set by name, packed, in base64. The sets that others were derived from are here too.
    sets: BTreeMap<String, String>,
    /// What each slot of each set holds, in words. Older folders lack this.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    labels: BTreeMap<String, Labels>,
    pub rows: Vec<Row>,
}

/// One sequence in one configuration.
#[derive(Clone, Serialize, Deserialize)]
pub struct Row {
    pub sequence: String,
    pub config: String,
    /// The class that the plan gave the sequence.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub class: Option<String>,
    /// This is equal for jobs that differ in set and QP only.
    pub setup: String,
    pub qps: Vec<i32>,
    pub video: String,
    pub source: Option<String>,
    pub input_sha256: String,
    pub hm_options: Vec<String>,
    /// Covers the user's configuration files and options, and the files that those name.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub options_sha256: Option<String>,
    /// A doubt about the input's format.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub doubt: Option<String>,
    pub codec: String,
    /// The anchor first.
    pub runs: Vec<Runs>,
}

impl Row {
    pub fn runs_of(&self, set: &str) -> Option<&Runs> {
        self.runs.iter().find(|runs| runs.set == set)
    }
}

/// One set's job for each of the row's QPs.
#[derive(Clone, Serialize, Deserialize)]
pub struct Runs {
    pub set: String,
    pub jobs: Vec<String>,
}

/// Whether a set's name is that of `base` with suffixes, as `mine+std` is.
pub fn is_derived(name: &str, base: &str) -> bool {
    name.strip_prefix(base).is_some_and(|suffixes| suffixes.starts_with('+'))
}

/// A class belongs to a sequence in all configurations, and the last row that gives one decides.
fn classes<'a>(rows: impl IntoIterator<Item = &'a Row>) -> HashMap<String, String> {
    rows.into_iter().filter_map(|row| Some((row.sequence.clone(), row.class.clone()?))).collect()
}

impl Manifest {
    pub fn empty() -> Self {
        Self {
            version: VERSION,
            made_by: String::new(),
            sets: BTreeMap::new(),
            labels: BTreeMap::new(),
            rows: Vec::new(),
        }
    }

    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(MANIFEST);
        let name = path.display();
        let text = std::fs::read(&path).with_context(|| {
            format!(
                "{}: it has no {MANIFEST}; give a folder that `sklt run` wrote",
                folder.display()
            )
        })?;
        let damaged = || {
            format!(
                "{name}: it is damaged; remove it and repeat `sklt run`, which finds the finished jobs again"
            )
        };
        let value: serde_json::Value = serde_json::from_slice(&text).with_context(damaged)?;
        let version = value["version"].as_u64().with_context(damaged)?;
        ensure!(
            version == VERSION,
            "{name}: it has format version {version}, and this sklt knows version {VERSION} only; use a newer sklt"
        );
        let mut manifest: Self = serde_json::from_value(value).with_context(damaged)?;
        let is_whole = |row: &Row| {
            !row.runs.is_empty()
                && row.runs.iter().all(|runs| {
                    runs.jobs.len() == row.qps.len() && runs.jobs.iter().all(|id| !id.contains('/'))
                })
        };
        ensure!(manifest.rows.iter().all(is_whole), damaged());
        // Earlier releases left the rows that a later run added without their sequence's class.
        let classes = classes(&manifest.rows);
        manifest.assign_classes(&classes);
        Ok(manifest)
    }

    /// Adds a run. What it makes stale leaves the report, and is described in the result.
    pub fn merge(&mut self, sets: &[Set], rows: &[Row]) -> Vec<String> {
        self.made_by = format!("sklt {}", env!("CARGO_PKG_VERSION"));
        let mut replaced = self.store_sets(sets);
        let classes = classes(self.rows.iter().chain(rows));
        for new in rows {
            match self
                .rows
                .iter_mut()
                .find(|row| (&row.sequence, &row.config) == (&new.sequence, &new.config))
            {
                None => self.rows.push(new.clone()),
                Some(row) if (&row.setup, &row.qps) == (&new.setup, &new.qps) => {
                    let added: Vec<Runs> = new
                        .runs
                        .iter()
                        .filter(|runs| row.runs.iter().all(|known| known.set != runs.set))
                        .cloned()
                        .collect();
                    row.runs.extend(added);
                }
                Some(row) => {
                    replaced.push(format!(
                        "{} in {} has other video, settings or QPs than before",
                        new.sequence, new.config
                    ));
                    *row = new.clone();
                }
            }
        }
        self.assign_classes(&classes);
        replaced
    }

    /// What each slot of one of the folder's sets holds.
    pub fn labels(&self, set: &Set) -> Labels {
        let stored = self.labels.get(set.name()).cloned();
        stored.unwrap_or_else(|| Slot::ALL.map(|slot| set.label(slot)))
    }

    /// Returns `set` as the folder has it, which may be in an older spelling.
    pub fn as_stored(&self, set: Set) -> Set {
        let spellings = self.sets.keys().filter(|name| canonical_name(name) == set.name());
        let mut names = [set.name()].into_iter().chain(spellings.map(String::as_str));
        names.find_map(|name| set.as_stored(self.set(name)?)).unwrap_or_else(|| set.clone())
    }

    /// Stores the sets. If one differs from the stored set of the same name, the old set's results are
    /// removed from the rows, and so are those of the sets derived from it. Returns a message for each
    /// set whose results were removed.
    fn store_sets(&mut self, sets: &[Set]) -> Vec<String> {
        let mut changed = Vec::new();
        for set in sets {
            self.labels.insert(set.name().to_owned(), Slot::ALL.map(|slot| set.label(slot)));
            let packed = BASE64_STANDARD.encode(set.pack(true));
            let earlier = self.sets.insert(set.name().to_owned(), packed.clone());
            if earlier.is_some_and(|earlier| earlier != packed) {
                changed.push(set.name());
            }
        }
        let mut replaced = Vec::new();
        for name in self.encoded_sets() {
            let is_given = sets.iter().any(|set| set.name() == name);
            let base = changed.iter().find(|base| !is_given && is_derived(&name, base));
            if changed.contains(&name.as_str()) {
                replaced.push(format!("the set {name} has changed"));
            } else if let Some(base) = base {
                replaced.push(format!("the set {name} was made from an earlier {base}"));
            } else {
                continue;
            }
            self.rows.iter_mut().for_each(|row| row.runs.retain(|runs| runs.set != name));
        }
        replaced
    }

    fn assign_classes(&mut self, classes: &HashMap<String, String>) {
        for row in &mut self.rows {
            row.class = classes.get(&row.sequence).cloned();
        }
    }

    /// The names of the sets that have jobs in some row, in the order of the rows.
    pub fn encoded_sets(&self) -> Vec<String> {
        let mut seen = HashSet::new();
        let names = self.rows.iter().flat_map(|row| &row.runs).map(|runs| &runs.set);
        names.filter(|name| seen.insert(*name)).cloned().collect()
    }

    pub fn set(&self, name: &str) -> Option<Set> {
        Set::unpack(&BASE64_STANDARD.decode(self.sets.get(name)?).ok()?).ok()
    }
}
