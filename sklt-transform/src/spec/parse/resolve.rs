//! Finds what a name or a path stands for, and follows its suffixes and its base.

use super::pasted;
use super::set_file::{SetFile, is_set_file};
use crate::algebra::Matrix;
use crate::error::{Error, invalid};
use crate::named::has_prefix;
use crate::names;
use crate::slot::Slot;
use crate::spec::build::Rows;
use crate::spec::description::{MatrixSpec, SetSpec};
use crate::spec::entry::{Entry, Settings, Source};
use crate::spec::suffix::{Suffixes, is_path, split};
use sklt_graph::norm;
use std::path::{Path, PathBuf};

/// A file may have a chain of this many bases. A longer one is most likely a loop.
const MOST_BASES: usize = 8;

/// The user's files. This crate opens none itself.
pub trait Files {
    fn is_file(&self, path: &Path) -> bool;
    /// The error names the file.
    fn read(&self, path: &Path) -> Result<String, String>;
}

/// The `read_file` of `Set::from_toml`.
impl<F: Fn(&str) -> Result<String, String>> Files for F {
    fn is_file(&self, path: &Path) -> bool {
        path.extension().is_some() && self.read(path).is_ok()
    }

    fn read(&self, path: &Path) -> Result<String, String> {
        self(&path.to_string_lossy())
    }
}

/// What a name or a path stands for.
#[derive(Clone, Debug)]
pub enum Spec {
    Set(Box<SetSpec>),
    Matrix(Box<MatrixSpec>),
}

impl Spec {
    /// Parses a built-in name or a file, with any suffixes.
    pub fn parse(given: &Path, files: &dyn Files) -> Result<Self, Error> {
        Resolver { files, folder: Path::new(""), depth: 0 }.spec(given)
    }

    fn into_set(self) -> Result<SetSpec, Error> {
        match self {
            Self::Set(set) => Ok(*set),
            Self::Matrix(matrix) => matrix.to_set(),
        }
    }
}

/// Parses the text of a set's file that has no path.
pub fn set_of_text(text: &str, default_name: &str, files: &dyn Files) -> Result<SetSpec, Error> {
    Resolver { files, folder: Path::new(""), depth: 0 }.set_file(text, "", default_name)
}

/// Splits a path from its suffixes. An existing file keeps any that are part of its own name.
fn split_path<'a>(given: &'a Path, folder: &Path, files: &dyn Files) -> (PathBuf, Vec<&'a str>) {
    // A folder's name need not be UTF-8, and then only the last part can hold suffixes.
    let (start, text) = match given.to_str() {
        Some(text) => (Path::new(""), Some(text)),
        None => (given.parent().unwrap_or(given), given.file_name().and_then(|name| name.to_str())),
    };
    let Some(text) = text else { return (given.to_owned(), Vec::new()) };
    let (stem, words) = split(text, |stem| files.is_file(&folder.join(start).join(stem)));
    (start.join(stem), words)
}

/// The paths that a name or a path with suffixes refers to: its stem, and the files of its suffixes.
pub fn files_in(given: &Path, files: &dyn Files) -> Vec<PathBuf> {
    let (stem, words) = split_path(given, Path::new(""), files);
    let values = words.iter().filter_map(|word| Some(word.split_once('=')?.1));
    [stem].into_iter().chain(values.filter(|value| is_path(value)).map(PathBuf::from)).collect()
}

/// Puts `folder` in front of each relative path in a set's name and suffixes.
pub fn relative_to(folder: &Path, given: &str, files: &dyn Files) -> String {
    let (stem, words) = split(given, |stem| files.is_file(&folder.join(stem)));
    let moved = |path: &str| folder.join(path).display().to_string();
    let is_file = is_path(stem) || stem.contains('.') && files.is_file(&folder.join(stem));
    let start = if is_file { moved(stem) } else { stem.to_owned() };
    words.iter().fold(start, |start, word| match word.split_once('=') {
        Some((key, value)) if is_path(value) => format!("{start}+{key}={}", moved(value)),
        _ => format!("{start}+{word}"),
    })
}

#[derive(Clone, Copy)]
struct Resolver<'a> {
    files: &'a dyn Files,
    /// Paths are relative to this.
    folder: &'a Path,
    /// The number of files whose `base` led here.
    depth: usize,
}

impl Resolver<'_> {
    fn spec(self, given: &Path) -> Result<Spec, Error> {
        let (stem, words) = split_path(given, self.folder, self.files);
        let (path, name) = (self.folder.join(&stem), stem.to_string_lossy());
        let is_file = is_toml(&stem)
            || is_path(&name)
            || !names::is_reserved(&name) && self.files.is_file(&path);
        let plain = if is_file { self.file(&path)? } else { builtin(&name)? };
        if words.is_empty() {
            return Ok(plain);
        }
        let suffixes =
            Suffixes::parse(&words).map_err(|error| invalid!("{}: {error}", given.display()))?;
        let read_matrix = |file: &str| pasted::of_file(file, &|file| self.read(file));
        Ok(Spec::Set(Box::new(plain.into_set()?.with_suffixes(suffixes, read_matrix)?)))
    }

    fn read(self, file: &str) -> Result<String, String> {
        self.files.read(&self.folder.join(file))
    }

    fn file(self, path: &Path) -> Result<Spec, Error> {
        let text = self.files.read(path).map_err(Error::Invalid)?;
        let [bare_name, file_name] = [path.file_stem(), path.file_name()]
            .map(|name| name.unwrap_or_default().to_string_lossy());
        // A file such as `iv.toml` keeps its ending, so that reports tell it from the built-in set.
        if is_toml(path) || is_set_file(&text) {
            let name = if names::is_reserved(&bare_name) { file_name } else { bare_name };
            let beside = Resolver { folder: path.parent().unwrap_or(path), ..self };
            let set = beside.set_file(&text, &format!("{}: ", path.display()), &name)?;
            return Ok(Spec::Set(Box::new(set)));
        }
        let is_later =
            names::LATER.iter().any(|family| bare_name.to_ascii_lowercase().starts_with(family));
        let name = if builtin(&bare_name).is_ok() && !is_later && !has_prefix(&bare_name) {
            file_name
        } else {
            bare_name
        };
        let origin = path.display().to_string();
        let matrix =
            lone_matrix(&text, &name, &origin).map_err(|error| invalid!("{origin}: {error}"))?;
        Ok(Spec::Matrix(Box::new(matrix)))
    }

    /// `prefix` starts each message about the file.
    fn set_file(self, text: &str, prefix: &str, default_name: &str) -> Result<SetSpec, Error> {
        let in_file = |error: Error| invalid!("{prefix}{error}");
        let file = SetFile::parse(text, prefix, &|file| self.read(file)).map_err(in_file)?;
        let base = match &file.base {
            Some(base) => self.base(base).map_err(|error| invalid!("{prefix}base: {error}"))?,
            None => SetSpec::default(),
        };
        base.renamed(file.name.as_deref().unwrap_or(default_name))
            .map_err(in_file)?
            .changed(file.contents)
    }

    fn base(self, base: &str) -> Result<SetSpec, Error> {
        if self.depth == MOST_BASES {
            return Err(invalid!(
                "the bases form a loop, or a chain of more than {MOST_BASES} files; let one of them start from a built-in set"
            ));
        }
        Resolver { depth: self.depth + 1, ..self }.spec(base.trim().as_ref())?.into_set()
    }
}

fn is_toml(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending == "toml")
}

fn builtin(name: &str) -> Result<Spec, Error> {
    if let Some(set) = SetSpec::builtin(name) {
        return Ok(Spec::Set(Box::new(set)));
    }
    let matrix = Matrix::named(name).map_err(|error| match error {
        Error::Invalid(reason) => Error::MatrixName(reason),
        _ => Error::UnknownSet(name.to_owned()),
    })?;
    let name = name.to_ascii_lowercase();
    let entry = Entry::new(name.clone(), Source::Named(name.clone()));
    Ok(Spec::Matrix(Box::new(MatrixSpec { name, matrix, entry })))
}

/// A file's one matrix. It is pruned if it has a block size's columns and fewer rows.
fn lone_matrix(text: &str, name: &str, origin: &str) -> Result<MatrixSpec, Error> {
    let mut written = pasted::matrix(text)?;
    let (count, width) = (written.rows.len(), written.rows.first().map_or(0, Vec::len));
    if !Matrix::SIZES.contains(&count) {
        return Err(invalid!(
            "it holds {count} rows of numbers; give a square matrix of 2 to 64 rows"
        ));
    }
    let size = if width > count && Slot::new(width, false).is_some() { width } else { count };
    let unit_rows = Rows::of(&written, size, Settings::default())?.matrix.with_unit_rows();
    let matrix = Matrix::from_fn(size, |k, at| if k < count { unit_rows[(k, at)] } else { 0.0 });
    if count < size {
        written.rows.truncate(1 + matrix.rows().rposition(|row| norm(row) > 0.0).unwrap_or(0));
    }
    written.file = Some(origin.to_owned());
    let entry = Entry::new(origin.to_owned(), Source::Written(written));
    Ok(MatrixSpec { name: name.to_owned(), matrix, entry })
}
