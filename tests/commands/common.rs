//! Runs the real binary in a temporary folder, on small crops of the demo clip.

use serde_json::Value;
use sklt_sequences::{DEMO_CLIP, FRAME_MARKER, Format, Ratio, Size, header};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::time::{Duration, Instant};

pub const SKLT: &str = env!("CARGO_BIN_EXE_sklt");

pub fn format(width: u32, height: u32) -> Format {
    Format::new(Size { width, height }, Ratio(25, 1))
}

/// Frames in any format. Every plane is cut from the demo clip's luma.
pub fn frames(format: Format, count: usize) -> Vec<Vec<u8>> {
    let start = DEMO_CLIP.iter().position(|&byte| byte == b'\n').unwrap() + 1;
    let frame = |source: &[u8]| {
        let mut bytes = Vec::new();
        for (plane, Size { width, height }) in
            [format.size, format.chroma_size(), format.chroma_size()].into_iter().enumerate()
        {
            for at in 0..(width * height) as usize {
                let sample = source[FRAME_MARKER.len()
                    + (at / width as usize + 20) * 192
                    + at % width as usize
                    + 60
                    + 20 * plane];
                let deep = (u16::from(sample) * 257) >> (16 - format.bit_depth);
                bytes.extend(&deep.to_le_bytes()[..format.bytes_per_sample()]);
            }
        }
        bytes
    };
    DEMO_CLIP[start..]
        .chunks(FRAME_MARKER.len() + 192 * 128 * 3 / 2)
        .cycle()
        .take(count)
        .map(frame)
        .collect()
}

pub fn y4m(format: Format, count: usize) -> Vec<u8> {
    [
        header(&format).into_bytes(),
        frames(format, count)
            .into_iter()
            .flat_map(|frame| [FRAME_MARKER, &frame].concat())
            .collect(),
    ]
    .concat()
}

/// A stream without its NAL units of these types.
pub fn without_units(stream: &[u8], types: &[u8]) -> Vec<u8> {
    let mut starts: Vec<usize> =
        (0..stream.len()).filter(|&at| stream[at..].starts_with(&[0, 0, 1])).collect();
    starts.push(stream.len());
    let units = starts.windows(2).map(|ends| &stream[ends[0]..ends[1]]);
    units.filter(|unit| !types.contains(&(unit[3] >> 1))).flatten().copied().collect()
}

pub struct Lab(tempfile::TempDir);

impl Lab {
    /// A folder that holds `clip.y4m`: three frames of 48×40.
    pub fn new() -> Self {
        let lab = Self(tempfile::Builder::new().prefix("sklt tést ").tempdir().unwrap());
        lab.write("clip.y4m", y4m(format(48, 40), 3));
        lab
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    /// The names in a folder, sorted.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.path(folder)).into_iter().flatten().flatten();
        let mut names: Vec<String> =
            entries.map(|entry| entry.file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// A shell line, in which `sklt` is the binary under test.
    pub fn command(&self, line: &str) -> Command {
        let path = format!(
            "{}:{}",
            Path::new(SKLT).parent().unwrap().display(),
            std::env::var("PATH").unwrap()
        );
        let mut shell = Command::new("sh");
        shell.args(["-c", line]).env("PATH", path).current_dir(self.0.path()).stdin(Stdio::null());
        shell
    }

    /// Starts sklt itself, so that a signal to the child reaches sklt.
    pub fn spawn(&self, line: &str) -> std::process::Child {
        self.command(&format!("exec {line}"))
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    }

    pub fn run(&self, line: &str) -> Output {
        self.command(line).output().unwrap()
    }

    /// Standard output, then standard error.
    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        self.ends_with(0, line)
    }

    #[track_caller]
    pub fn ends_with(&self, status: i32, line: &str) -> String {
        let ended = self.run(line);
        let text = String::from_utf8_lossy(&[ended.stdout, ended.stderr].concat()).into_owned();
        assert_eq!(ended.status.code(), Some(status), "{line}\n{text}");
        text
    }

    #[track_caller]
    pub fn refuses(&self, status: i32, line: &str, expected: &str) {
        let text = self.ends_with(status, line);
        assert!(text.contains(expected), "{line}\n{text}");
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        let ended = self.run(&format!("{line} --format json"));
        assert!(ended.status.success(), "{line}\n{}", String::from_utf8_lossy(&ended.stderr));
        serde_json::from_slice(&ended.stdout).unwrap()
    }

    /// An experiment's report without its time ratios, which no two runs share.
    pub fn figures(&self, experiment: &str) -> Value {
        let mut report = self.json(&format!("sklt report {experiment}"));
        for list in ["results", "averages"] {
            report[list]
                .as_array_mut()
                .unwrap()
                .iter_mut()
                .for_each(|row| row["time_ratio"] = Value::Null);
        }
        report
    }

    /// Each job's name and bitstream.
    pub fn streams(&self, experiment: &str) -> Vec<(String, Vec<u8>)> {
        let stream =
            |job: String| (job.clone(), self.read(format!("{experiment}/jobs/{job}/stream.bin")));
        self.list(&format!("{experiment}/jobs")).into_iter().map(stream).collect()
    }
}

#[track_caller]
pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(120), "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(5));
    }
}
