//! Files that appear whole or not at all, and progress on standard error.

use crate::scratch::{self, Scratch};
use anyhow::{Context, Result, ensure};
use indicatif::{HumanDuration, ProgressBar, ProgressState, ProgressStyle};
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// Ends a message about a failed write, if a file size limit may be its cause.
fn size_limit_advice() -> String {
    sklt_hm::file_size_limit().map_or_else(String::new, |bytes| {
        format!("; the file size limit of {bytes} bytes (ulimit -f) may be too low")
    })
}

/// A temporary file's name would tell the user nothing, so the message names the folder around it.
pub fn cannot_write(path: &Path) -> String {
    let (place, what) = scratch::folder_around(path)
        .map_or((path, "it"), |folder| (folder, "temporary files there"));
    format!(
        "{}: cannot write {what}; check that the folder exists, is writable and has room{}",
        place.display(),
        size_limit_advice()
    )
}

/// Refuses outputs that would replace an input or each other, or that cannot be written.
pub fn check_targets(inputs: &[impl AsRef<Path>], outputs: &[&Path]) -> Result<()> {
    let mut places = Vec::new();
    for output in outputs.iter().filter(|output| !is_device(output)) {
        let name = output.display();
        for input in
            &Vec::from_iter(inputs.iter().flat_map(|given| sklt_files::files_in(given.as_ref())))
        {
            let same = if input == Path::new("-") {
                same_file::Handle::stdin().is_ok_and(|stdin| {
                    same_file::Handle::from_path(output).is_ok_and(|output| output == stdin)
                })
            } else {
                input.is_file() && same_file::is_same_file(input, output).unwrap_or(false)
            };
            ensure!(
                !same,
                "{name}: the output would overwrite the input {}; give it another name",
                input.display()
            );
        }
        ensure!(!output.is_dir(), "{name}: it is a folder; give a file's name");
        let place = resolve(output).with_context(|| cannot_write(output))?;
        ensure!(!places.contains(&place), "{name}: two outputs have this name; give each its own");
        scratch_beside(output)?;
        places.push(place);
    }
    Ok(())
}

/// Such as `/dev/null` or a pipe, which a rename would destroy.
fn is_device(path: &Path) -> bool {
    path.metadata().is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir())
}

/// The file that `path` names, past any links, whether it exists or not.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    let path = std::path::absolute(path)?;
    path.canonicalize().or_else(|error| match path.parent().zip(path.file_name()) {
        Some((folder, name)) => Ok(folder.canonicalize()?.join(name)),
        None => Err(error),
    })
}

fn folder_of(path: &Path) -> io::Result<PathBuf> {
    Ok(if is_device(path) { std::env::temp_dir() } else { resolve(path)?.with_file_name("") })
}

/// A temporary folder on the disk that `output` goes to, which is where there is room.
/// It first removes those that killed commands left there.
pub fn scratch_beside(output: &Path) -> Result<Scratch> {
    let create = |folder: PathBuf| {
        scratch::remove_abandoned(&folder);
        Scratch::new(&folder)
    };
    folder_of(output).and_then(create).with_context(|| cannot_write(output))
}

/// Writes under a temporary name, then renames.
pub fn write_with(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let write = || {
        if is_device(path) {
            return fill(&mut File::options().write(true).open(path)?);
        }
        let scratch = Scratch::new(&folder_of(path)?)?;
        let unfinished = scratch.path().join("unfinished");
        let mut writer = BufWriter::new(File::create(&unfinished)?);
        fill(&mut writer)?;
        writer.into_inner().map_err(io::IntoInnerError::into_error)?.sync_all()?;
        fs::rename(unfinished, resolve(path)?)?;
        Ok(())
    };
    write().with_context(|| cannot_write(path))
}

pub fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    write_with(path, |out| Ok(out.write_all(bytes.as_ref())?))
}

pub fn copy(from: &Path, to: &Path) -> Result<()> {
    write_with(to, |out| Ok(io::copy(&mut File::open(from)?, out).map(drop)?))
}

pub fn create_folder(path: &Path) -> Result<()> {
    ensure!(!path.is_file(), "{}: it is a file; give a folder's name", path.display());
    fs::create_dir_all(path).with_context(|| cannot_write(path))
}

/// Creates a folder and tries a write in it, before the work whose results go there.
pub fn prepare_folder(path: &Path) -> Result<()> {
    create_folder(path)?;
    scratch::remove_abandoned(path);
    scratch::folder_in(path).map(drop).with_context(|| cannot_write(path))
}

/// Prints a result. A reader that has seen enough, such as `head`, is no failure.
pub fn print(text: &str) -> Result<()> {
    match io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        other => {
            other.with_context(|| format!("cannot write to standard output{}", size_limit_advice()))
        }
    }
}

/// Tells the user something on standard error, even if that is closed or full.
pub fn tell(message: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

/// Says once if any of these files is LaTeX that needs another engine than pdflatex.
pub fn tell_engine(texts: impl IntoIterator<Item = impl AsRef<str>>) {
    if let Some(note) = texts.into_iter().find_map(|text| sklt_pages::engine_note(text.as_ref())) {
        tell(format_args!("note: {note}"));
    }
}

/// Returns the time left at the mean speed so far, unless no work is done yet. A mean over the last
/// seconds would be useless for pictures that take minutes.
pub fn time_left(elapsed: Duration, done: u64, total: u64) -> Option<String> {
    let seconds = elapsed.as_secs_f64() * total.saturating_sub(done) as f64 / done as f64;
    Some(format!("{:#} left", HumanDuration(Duration::try_from_secs_f64(seconds).ok()?)))
}

/// A bar with the time left. It shows on a terminal only.
pub fn progress_bar(total: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {msg}  {left}");
    let left = |state: &ProgressState, out: &mut dyn std::fmt::Write| {
        let text = time_left(state.elapsed(), state.pos(), state.len().unwrap_or(0));
        let _ = out.write_str(&text.unwrap_or_default());
    };
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).with_key("left", left);
    ProgressBar::new(total).with_style(style)
}
