//! Runs Yosys on one piece, unless its log is in the cache.

use super::target::{Resources, Target};
use anyhow::{Context, Result, anyhow, ensure};
use sha2::{Digest, Sha256};
use std::collections::HashMap;
use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

const SCRIPT: &str = "synthesis.ys";
const LOG: &str = "synthesis.log";

/// A module that is synthesised by itself. Its names say nothing of its set, so sets share the cache.
pub struct Piece {
    /// Where its files go, if they are kept.
    pub folder: String,
    pub module: (String, String),
    pub memory: Option<(String, String)>,
}

type Log = Arc<OnceLock<Result<String, String>>>;

pub struct Yosys {
    pub version: String,
    pub target: Target,
    library: Option<Vec<u8>>,
    cache: Option<PathBuf>,
    logs: Mutex<HashMap<String, Log>>,
    /// The path and the text of all that was read or written for each piece.
    files: Mutex<HashMap<String, String>>,
}

impl Yosys {
    pub fn find(target: Target, cache: Option<PathBuf>) -> Result<Self> {
        let output = Command::new("yosys").arg("-V").stdin(Stdio::null()).output().map_err(|error| {
            anyhow!("cannot run yosys: {error}; install it, as with `apt install yosys`, and put it on the PATH. `sklt transforms list` estimates the logic without it")
        })?;
        let version = String::from_utf8_lossy(&output.stdout).trim().to_owned();
        ensure!(
            output.status.success() && version.starts_with("Yosys"),
            "`yosys -V` gives no version ({}); install Yosys 0.23 or later, and put it first on the PATH",
            output.status
        );
        Ok(Self {
            version,
            library: target.library(),
            target,
            cache,
            logs: Mutex::default(),
            files: Mutex::default(),
        })
    }

    /// The files of all pieces so far.
    pub fn files(&self) -> Vec<(String, String)> {
        self.files.lock().unwrap_or_else(PoisonError::into_inner).clone().into_iter().collect()
    }

    pub fn measure(&self, piece: &Piece) -> Result<Resources> {
        let (file, memory) =
            (&piece.module.0, piece.memory.as_ref().map(|memory| memory.0.as_str()));
        let script = self.target.script(file.trim_end_matches(".v"), &[file], memory);
        let mut files = Vec::from_iter([&piece.module].into_iter().chain(&piece.memory).cloned());
        files.push((SCRIPT.into(), script));
        let texts = files.iter().map(|file| file.1.as_bytes()).chain(self.library.as_deref());
        let key = format!(
            "{:x}",
            texts.fold(Sha256::new_with_prefix(&self.version), Digest::chain_update).finalize()
        );
        let known = self
            .logs
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .entry(key.clone())
            .or_default()
            .clone();
        let log =
            known.get_or_init(|| self.log(&key, &files).map_err(|error| format!("{error:#}")));
        files.extend(log.as_ref().map(|log| (LOG.into(), log.clone())));
        let placed =
            files.into_iter().map(|(name, text)| (format!("{}/{name}", piece.folder), text));
        self.files.lock().unwrap_or_else(PoisonError::into_inner).extend(placed);
        let log = log.as_ref().map_err(|error| anyhow!("{}: {error}", piece.folder))?;
        self.target.read(log).with_context(|| {
            format!(
                "{}: {}",
                piece.folder,
                self.advice("Yosys left cells unmapped, or printed no area")
            )
        })
    }

    fn advice(&self, cause: &str) -> String {
        match self.target {
            Target::Cells(_) => format!(
                "{cause}; check that the library is a Liberty file with gates, a buffer and a plain flip-flop, and that Yosys is 0.23 or later"
            ),
            _ => format!(
                "{cause}; check that Yosys is 0.23 or later, and that it has the memory and the disk space to run"
            ),
        }
    }

    fn log(&self, key: &str, files: &[(String, String)]) -> Result<String> {
        let cached = self.cache.as_ref().map(|folder| folder.join(format!("{key}.log")));
        let known = cached.as_ref().and_then(|path| fs::read_to_string(path).ok());
        if let Some(log) = known.filter(|log| self.target.read(log).is_some()) {
            return Ok(log);
        }
        let folder = tempfile::Builder::new()
            .prefix("sklt-")
            .tempdir()
            .context("cannot make a temporary folder; check TMPDIR")?;
        let work = folder.path().join("set/piece");
        let texts = files.iter().map(|(name, text)| (work.join(name), text.as_bytes()));
        for (path, bytes) in texts.chain(
            self.library.as_deref().map(|bytes| (folder.path().join(Target::LIBRARY), bytes)),
        ) {
            fs::create_dir_all(&work)
                .and_then(|()| fs::write(path, bytes))
                .context("cannot write a temporary file; check that the disk has room")?;
        }
        let output = Command::new("yosys")
            .args(["-s", SCRIPT])
            .current_dir(&work)
            .env("TMPDIR", &work)
            .stdin(Stdio::null())
            .output()?;
        let log = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        let complaint = log
            .lines()
            .rfind(|line| line.contains("ERROR"))
            .or(log.lines().last())
            .unwrap_or_default();
        ensure!(
            output.status.success(),
            self.advice(&format!(
                "Yosys ended with {} and said {:.200}",
                output.status,
                format!("{complaint:?}")
            ))
        );
        if let Some((folder, path)) = self.cache.as_ref().zip(cached) {
            // A cache that cannot be written only costs time.
            let _ = fs::create_dir_all(folder).and_then(|()| {
                let file = tempfile::NamedTempFile::new_in(folder)?;
                fs::write(&file, &log)?;
                file.persist(path).map_err(|error| error.error)
            });
        }
        Ok(log)
    }
}
