//! Opens the set or the matrix that a name or a path stands for.

use crate::text::read_text;
use sklt_transform::spec::{self, Files, MatrixSpec, Spec, Warning};
use sklt_transform::{Error, Set};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

/// A set that is called by its path keeps this many bytes of the path's end, so that the name fits a stream.
const LONGEST_PATH: usize = 60;

struct Disk;

impl Files for Disk {
    fn is_file(&self, path: &Path) -> bool {
        path.is_file()
    }

    fn read(&self, path: &Path) -> Result<String, String> {
        read_text(path)
    }
}

pub enum Content {
    Set(Box<Set>),
    Matrix(Box<MatrixSpec>),
}

pub struct Opened {
    pub content: Content,
    pub warnings: Vec<Warning>,
}

impl Opened {
    fn of(spec: &Spec) -> Result<Self, Error> {
        Ok(match spec {
            Spec::Set(spec) => {
                let set = spec.build()?;
                Self { warnings: spec.lint(&set), content: Content::Set(Box::new(set)) }
            }
            Spec::Matrix(spec) => {
                Self { warnings: spec.lint(), content: Content::Matrix(spec.clone()) }
            }
        })
    }

    /// Beside a single matrix, the other sizes stay HEVC's.
    pub fn into_set(self) -> Result<Set, Error> {
        match self.content {
            Content::Set(set) => Ok(*set),
            Content::Matrix(matrix) => matrix.to_set()?.build(),
        }
    }

    fn name(&self) -> &str {
        match &self.content {
            Content::Set(set) => set.name(),
            Content::Matrix(matrix) => &matrix.name,
        }
    }

    /// Whether the two have one name, and yet differ.
    fn clashes_with(&self, other: &Self) -> bool {
        self.name() == other.name()
            && match (&self.content, &other.content) {
                (Content::Set(first), Content::Set(second)) => !first.has_same_transforms(second),
                (Content::Matrix(first), Content::Matrix(second)) => first.matrix != second.matrix,
                _ => true,
            }
    }
}

/// A built-in set or matrix, or what a file holds. The error names the file.
pub fn open(name_or_path: &OsStr) -> Result<Opened, Error> {
    Opened::of(&Spec::parse(name_or_path.as_ref(), &Disk)?)
}

/// Opens a name or a file as a set, and drops the warnings.
pub fn open_set(name_or_path: &OsStr) -> Result<Set, Error> {
    open(name_or_path)?.into_set()
}

/// Opens each. Different files that would have one name are called by their paths.
pub fn open_all(names: &[String]) -> Vec<Result<Opened, Error>> {
    let specs = Vec::from_iter(names.iter().map(|name| Spec::parse(name.as_ref(), &Disk)));
    let build = |spec: &Result<Spec, Error>| Opened::of(spec.as_ref().map_err(Error::clone)?);
    let mut all = Vec::from_iter(specs.iter().map(build));
    let clashes = |opened: &Opened| all.iter().flatten().any(|other| opened.clashes_with(other));
    let clashing = Vec::from_iter((0..all.len()).filter(|&at| all[at].as_ref().is_ok_and(clashes)));
    for at in clashing {
        all[at] = build(&specs[at].clone().map(|spec| called_by_paths(spec, &names[at])));
    }
    all
}

fn called_by_paths(mut spec: Spec, given: &str) -> Spec {
    let file = files_in(given.as_ref()).into_iter().next().filter(|stem| stem.is_file());
    let path = file.map(|file| file.display().to_string());
    let end = path.as_deref().and_then(|path| {
        (path.len().saturating_sub(LONGEST_PATH)..path.len()).find_map(|start| path.get(start..))
    });
    match (&mut spec, end) {
        (Spec::Set(set), end) => set.call_by_paths(end),
        (Spec::Matrix(matrix), Some(end)) => end.clone_into(&mut matrix.name),
        (Spec::Matrix(_), None) => {}
    }
    spec
}

/// The paths that a set's name or path refers to: its stem, and the files of its suffixes.
pub fn files_in(given: &Path) -> Vec<PathBuf> {
    spec::files_in(given, &Disk)
}

/// Puts `folder` in front of each relative path in a set's name and suffixes.
pub fn relative_to(folder: &Path, given: &str) -> String {
    spec::relative_to(folder, given, &Disk)
}
