//! Runs HM in a child process of this binary. The parent sends one line of JSON.

use super::crash;
use crate::interrupt;
use anyhow::{Context, Result, anyhow};
use serde::{Deserialize, Serialize};
use sklt_bd_rate::internal::job_log;
use sklt_hm::sei::Description;
use sklt_hm::{Application, Findings, PICTURE_CODED, PICTURES_BEGUN, Request, Segment};
use sklt_transform::Set;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Write};
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{self, Child, Command, Output, Stdio};
use std::sync::atomic::Ordering;
use std::{thread, time::Duration};

/// A damaged stream can send HM's decoder round in circles. No real picture takes this long.
const SECONDS_WITHOUT_PROGRESS: u32 = 60;

const SIGKILL: i32 = 9;
/// HM's decoder prints this for each NAL unit above the base layer, and goes on.
const OTHER_LAYER: &str = "found NAL unit with nuh_layer_id";
const NO_THREAD: &str = "cannot start a thread, which points to too little memory";

/// A failure that is no fault of the input, such as a full disk or a coding tool that HM lacks.
#[derive(Debug)]
pub struct Shortage(String);

impl std::fmt::Display for Shortage {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for Shortage {}

/// Adds `advice` about the input to an error, unless the error is a shortage.
pub fn blaming(advice: &'static str) -> impl Fn(anyhow::Error) -> anyhow::Error {
    move |error| if error.is::<Shortage>() { error } else { error.context(advice) }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Order {
    /// The file for an encoder's originals, or for a decoder's predictions.
    #[serde(default)]
    pub dump: Option<OsString>,
    /// The packed set of an encoder. A decoder finds its own.
    pub set: Option<Vec<u8>>,
    pub description: Option<Vec<u8>>,
    pub log_lines: Vec<(String, String)>,
    #[serde(default)]
    pub segment: Option<Segment>,
    #[serde(default)]
    pub writes_vui: bool,
    #[serde(default)]
    pub writes_siting: bool,
    #[serde(default)]
    pub most_calls: usize,
}

/// How the parent follows a child, and ends it early.
#[derive(Default)]
pub struct Watch<'a> {
    pub group: interrupt::Group,
    /// Is called for each picture that an encoder adds to the stream.
    pub on_picture: Option<&'a (dyn Fn() + Sync)>,
}

impl Watch<'_> {
    /// Returns the child's standard error without the lines that announce pictures.
    fn wait_for(&self, mut child: Child) -> io::Result<Output> {
        let mut stderr = Vec::new();
        if let Some(pipe) = child.stderr.take() {
            for line in BufReader::new(pipe).split(b'\n').map_while(io::Result::ok) {
                if !line.ends_with(PICTURE_CODED.as_bytes()) {
                    stderr.extend(line);
                    stderr.push(b'\n');
                } else if let Some(on_picture) = self.on_picture {
                    on_picture();
                }
            }
        }
        Ok(Output { status: child.wait()?, stdout: Vec::new(), stderr })
    }
}

/// Runs HM with its output in `log`. On failure, the error is HM's own message.
pub fn run(order: &Order, options: &[OsString], log: &Path) -> Result<Findings> {
    run_watched(order, options, log, &Watch::default())
}

pub fn run_watched(
    order: &Order,
    options: &[OsString],
    log: &Path,
    watch: &Watch,
) -> Result<Findings> {
    interrupt::check()?;
    let executable = own_program()?;
    let log_file = File::create(log).with_context(|| crate::output::cannot_write(log))?;
    let mut command = Command::new(executable);
    std::os::unix::process::CommandExt::arg0(&mut command, "sklt");
    command
        .args(["internal", "hm", "--"])
        .args(options)
        .stdin(Stdio::piped())
        .stdout(log_file)
        .stderr(Stdio::piped());
    let mut child = command.spawn().context("cannot start HM")?;
    let mut lifeline = child.stdin.take().context("HM has no standard input")?;
    // If the child is gone already, its status tells why.
    let _ = lifeline.write_all((serde_json::to_string(order)? + "\n").as_bytes());
    let ended =
        interrupt::while_holding(child.id(), &watch.group, lifeline, || watch.wait_for(child))?;
    // Ctrl-C and Slurm signal HM and us together, and HM may end before our handler has run.
    if ended.status.code().is_none() {
        thread::sleep(Duration::from_millis(200));
    }
    interrupt::check()?;
    let errors = String::from_utf8_lossy(&ended.stderr);
    if ended.status.success() {
        return Ok(errors
            .lines()
            .last()
            .and_then(|line| serde_json::from_str(line).ok())
            .unwrap_or_default());
    }
    if let Some(line) = errors.lines().find(|line| {
        sklt_hm::is_shortage(line) || sklt_hm::is_unsupported(line) || line.contains(NO_THREAD)
    }) {
        return Err(Shortage(line.split_once(": ").map_or(line, |parts| parts.1).into()).into());
    }
    if ended.status.signal() == Some(SIGKILL) {
        let cause = "HM was killed, as the system does when there is too little memory; run fewer jobs at a time, or raise the memory limit";
        return Err(Shortage(cause.into()).into());
    }
    if order.set.is_none() && ended.status.signal().is_some() {
        return Err(anyhow!(crash::cause(&errors)));
    }
    let printed = String::from_utf8_lossy(&fs::read(log).unwrap_or_default()).into_owned();
    let complaints = printed.lines().filter(|line| {
        ["error", "fail", "must"].iter().any(|word| line.to_lowercase().contains(word))
    });
    let lines: Vec<&str> = errors
        .lines()
        .filter(|line| !line.starts_with("**") && !line.contains(OTHER_LAYER))
        .chain(complaints.rev().take(1))
        .map(str::trim)
        .filter(|line| !line.is_empty())
        .take(8)
        .collect();
    Err(if lines.is_empty() {
        anyhow!("HM ended with {}", ended.status)
    } else {
        anyhow!("HM says: {}", lines.join("\n         "))
    })
}

/// The child's side. Returns HM's exit status.
pub fn serve(options: &[OsString]) -> Result<i32> {
    let mut line = String::new();
    io::stdin().read_line(&mut line)?;
    let order: Order = serde_json::from_str(&line)?;
    let watch_parent = || {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        process::exit(1)
    };
    thread::Builder::new().spawn(watch_parent).context(NO_THREAD)?;
    let program = if order.set.is_some() { Application::Encoder } else { Application::Decoder };
    if program == Application::Decoder {
        thread::Builder::new().spawn(stop_when_stuck).context(NO_THREAD)?;
    }
    let request = Request {
        set: order.set.map(|bytes| Set::unpack(&bytes)).transpose()?,
        description: order
            .description
            .map(|bytes| Description::from_bytes(&bytes))
            .transpose()
            .map_err(anyhow::Error::msg)?,
        log_lines: order.log_lines,
        strict: true,
        segment: order.segment,
        tells_pictures: true,
        writes_vui: order.writes_vui,
        writes_siting: order.writes_siting,
        most_calls: order.most_calls,
    };
    if let Some(path) = &order.dump {
        sklt_hm::dump::start(Path::new(path));
    }
    let (status, findings) = sklt_hm::run(program, options, request);
    sklt_hm::dump::finish()
        .context("cannot write a temporary file; check that the disk has room")?;
    if status == 0 && program == Application::Decoder {
        let [inter_4x4, of_8, of_16, of_32, intra_4x4] =
            sklt_hm::LUMA_SAMPLES.each_ref().map(|count| count.load(Ordering::Relaxed));
        let counts = [inter_4x4 + intra_4x4, of_8, of_16, of_32];
        writeln!(io::stdout(), "{}", job_log::intra_4x4_line(intra_4x4))?;
        writeln!(io::stdout(), "{}", job_log::block_use_line(counts))?;
    }
    if status == 0 {
        eprintln!("\n{}", serde_json::to_string(&findings)?);
    }
    Ok(status)
}

/// Counts sleeps and not the clock, so that a suspended job is not taken for a stuck one.
fn stop_when_stuck() {
    let (mut seen, mut idle) = (0, 0);
    while idle < SECONDS_WITHOUT_PROGRESS {
        thread::sleep(Duration::from_secs(1));
        let begun = PICTURES_BEGUN.load(Ordering::Relaxed);
        (seen, idle) = (begun, if begun == seen { idle + 1 } else { 0 });
    }
    eprintln!("Error: the decoder made no progress for {SECONDS_WITHOUT_PROGRESS} seconds");
    process::exit(1)
}

/// `--name=path`, whatever bytes the path has.
pub fn path_option(name: &str, path: &Path) -> OsString {
    let mut option = OsString::from(format!("--{name}="));
    option.push(path);
    option
}

/// On Linux, this name still works after a rebuild has replaced the file.
pub fn own_program() -> io::Result<PathBuf> {
    Some(PathBuf::from("/proc/self/exe"))
        .filter(|path| path.exists())
        .map_or_else(std::env::current_exe, Ok)
}
