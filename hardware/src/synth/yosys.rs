//! Runs Yosys on one piece, unless its log is in the cache.

use super::target::{Resources, Target};
use anyhow::{Context, Result, anyhow, ensure};
use sha2::{Digest, Sha256};
use std::collections::HashMap;
use std::fs;
use std::io::Write;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

const SCRIPT: &str = "synthesis.ys";
const LOG: &str = "synthesis.log";

/// Runs Yosys on the script `$1`, beside a watchdog. If sklt ends in any way before it has sent a
/// line, the watchdog ends Yosys and its ABC, and removes the folder `$2`.
const WATCHED: &str = r#"exec 3<&0
(read -r _ <&3 || { trap '' TERM; kill 0; rm -rf "$2" || { sleep 1; rm -rf "$2"; }; }) >/dev/null 2>&1 &
exec yosys -s "$1" </dev/null 3<&-"#;

/// Runs the script among `files` in a temporary folder, and returns Yosys's status and its log.
fn run(files: &[(String, String)], library: Option<&[u8]>) -> Result<(ExitStatus, String)> {
    let folder = tempfile::Builder::new()
        .prefix("sklt-")
        .tempdir()
        .context("cannot make a temporary folder; check TMPDIR")?;
    let work = folder.path().join("set/piece");
    let texts = files.iter().map(|(name, text)| (work.join(name), text.as_bytes()));
    for (path, bytes) in
        texts.chain(library.map(|bytes| (folder.path().join(Target::LIBRARY), bytes)))
    {
        fs::create_dir_all(&work)
            .and_then(|()| fs::write(path, bytes))
            .context("cannot write a temporary file; check that the disk has room")?;
    }
    let mut child = Command::new("/bin/sh")
        .args(["-c", WATCHED, "sh", SCRIPT])
        .arg(folder.path())
        .current_dir(&work)
        .env("TMPDIR", &work)
        .process_group(0)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()?;
    let mut lifeline = child.stdin.take().context("Yosys has no standard input")?;
    let output = child.wait_with_output()?;
    // A watchdog that is gone already needs no line.
    let _ = lifeline.write_all(b"\n");
    Ok((
        output.status,
        String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned(),
    ))
}

/// ABC is a program of its own, and only Yosys knows which one it will run.
fn abc_version() -> Result<String> {
    let module = "module probe (input a, b, output y);\n  assign y = a & b;\nendmodule\n";
    let script = "read_verilog probe.v\ntechmap\nabc -script +version\n";
    let (_, log) = run(&[("probe.v".into(), module.into()), (SCRIPT.into(), script.into())], None)?;
    Ok(log.lines().filter(|line| line.contains("UC Berkeley")).collect())
}

/// A module that is synthesised by itself. Its names say nothing of its set, so sets share the cache.
pub struct Piece {
    /// Where its files go, if they are kept.
    pub folder: String,
    pub module: (String, String),
    /// The modules inside it that other pieces measure.
    pub boxes: Vec<(String, String)>,
    pub memory: Option<(String, String)>,
}

type Log = Arc<OnceLock<Result<String, String>>>;

pub struct Yosys {
    pub version: String,
    abc_version: String,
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
            abc_version: abc_version()?,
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
        let boxes = Vec::from_iter(piece.boxes.iter().map(|black_box| black_box.0.as_str()));
        let script = self.target.script(file.trim_end_matches(".v"), file, &boxes, memory);
        let mut files = Vec::from_iter(
            [&piece.module].into_iter().chain(&piece.boxes).chain(&piece.memory).cloned(),
        );
        files.push((SCRIPT.into(), script));
        let texts = files.iter().map(|file| file.1.as_bytes()).chain(self.library.as_deref());
        let key = format!(
            "{:x}",
            texts
                .fold(
                    Sha256::new_with_prefix(&self.version).chain_update(&self.abc_version),
                    Digest::chain_update
                )
                .finalize()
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
                self.advice("Yosys left cells unmapped, or its log lacks a figure or its end")
            )
        })
    }

    fn advice(&self, cause: &str) -> String {
        match self.target {
            Target::Cells(_) => format!(
                "{cause}; check that the library is a Liberty file with gates, a buffer and a plain flip-flop. If it is, this Yosys may be too old to read it; try a newer one"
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
        let (status, log) = run(files, self.library.as_deref())?;
        let complaint = log
            .lines()
            .rfind(|line| line.contains("ERROR"))
            .or(log.lines().last())
            .unwrap_or_default();
        ensure!(
            status.success(),
            self.advice(&format!(
                "Yosys ended with {status} and said {:.200}",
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
