//! `experiment.json`: which jobs make up which curve. It holds no path, so the folder can move.

use super::layout::MANIFEST;
use crate::transforms::Labels;
use anyhow::{Context, Result, ensure};
use base64::prelude::*;
use serde::{Deserialize, Serialize};
use sklt_transform::spec::canonical_name;
use sklt_transform::{Set, Slot};
use std::collections::BTreeMap;
use std::path::Path;

const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
pub struct Manifest {
    version: u64,
    pub made_by: String,
    /// Each set by name, packed, in base64.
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
        let manifest: Self = serde_json::from_value(value).with_context(damaged)?;
        let is_whole = |row: &Row| {
            !row.runs.is_empty()
                && row.runs.iter().all(|runs| {
                    runs.jobs.len() == row.qps.len() && runs.jobs.iter().all(|id| !id.contains('/'))
                })
        };
        ensure!(manifest.rows.iter().all(is_whole), damaged());
        Ok(manifest)
    }

    /// Adds a run. What it makes stale leaves the report, and is described in the result.
    pub fn merge(&mut self, sets: &[Set], rows: &[Row]) -> Vec<String> {
        self.made_by = format!("sklt {}", env!("CARGO_PKG_VERSION"));
        let mut replaced = Vec::new();
        for set in sets {
            self.labels.insert(set.name().to_owned(), Slot::ALL.map(|slot| set.label(slot)));
            let packed = BASE64_STANDARD.encode(set.pack(true));
            if self
                .sets
                .insert(set.name().to_owned(), packed.clone())
                .is_some_and(|old| old != packed)
            {
                self.rows.iter_mut().for_each(|row| row.runs.retain(|runs| runs.set != set.name()));
                replaced.push(format!("the set {} has changed", set.name()));
            }
        }
        for new in rows {
            for row in self.rows.iter_mut().filter(|row| row.sequence == new.sequence) {
                row.class = new.class.clone().or(row.class.take());
            }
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
        replaced
    }

    /// What each slot of one of the folder's sets holds.
    pub fn labels(&self, set: &Set) -> Labels {
        let stored = self.labels.get(set.name()).cloned();
        stored.unwrap_or_else(|| Slot::ALL.map(|slot| set.label(slot)))
    }

    /// Returns `set` under the name that the folder has for it, which may be an older spelling.
    pub fn spelling_of(&self, set: Set) -> Set {
        if self.sets.contains_key(set.name()) {
            return set;
        }
        let spellings = self.sets.keys().filter(|name| canonical_name(name) == set.name());
        spellings.filter_map(|name| set.spelled_as(&self.set(name)?)).next().unwrap_or(set)
    }

    pub fn set(&self, name: &str) -> Option<Set> {
        Set::unpack(&BASE64_STANDARD.decode(self.sets.get(name)?).ok()?).ok()
    }
}
