//! What a name or a path stands for.

use crate::{read_text, warnings};
use sklt_transform::{Error, Matrix, SIZES, Set, Transform};
use std::{
    cell::RefCell,
    ffi::OsStr,
    path::{Path, PathBuf},
};

pub enum Content {
    Set(Box<Set>),
    /// A matrix with its name, and with its integer form or the reason why it has none.
    Matrix(String, Matrix, Result<Box<Transform>, Error>),
}

pub struct Opened {
    pub content: Content,
    /// What a file holds that was not read, or that looks like a slip. Each names the file.
    pub warnings: Vec<String>,
}

impl Opened {
    pub fn name(&self) -> &str {
        match &self.content {
            Content::Set(set) => set.name(),
            Content::Matrix(name, ..) => name,
        }
    }

    /// Beside a single matrix, the other sizes stay HEVC's.
    pub fn into_set(self) -> Result<Set, Error> {
        match self.content {
            Content::Set(set) => Ok(*set),
            Content::Matrix(name, _, transform) => Set::around(&name, *transform?),
        }
    }

    fn is_same_as(&self, other: &Self) -> bool {
        match (&self.content, &other.content) {
            (Content::Set(own), Content::Set(other)) => own.pack(true) == other.pack(true),
            (Content::Matrix(_, own, _), Content::Matrix(_, other, _)) => own == other,
            _ => false,
        }
    }
}

fn builtin(name: &str) -> Result<Content, Error> {
    Set::builtin(name).map(|set| Content::Set(Box::new(set))).or_else(|unknown| {
        let matrix = Matrix::named(name).map_err(|_| unknown)?;
        let transform = Transform::builtin(name).or_else(|_| Transform::of_matrix(&matrix));
        Ok(Content::Matrix(name.to_ascii_lowercase(), matrix, transform.map(Box::new)))
    })
}

/// Every set's file has these keys, and no matrix has.
fn names_a_size(text: &str) -> bool {
    SIZES.iter().filter(|size| text.contains(&format!("size{size}"))).count() > 1
}

/// A built-in set or matrix, or what a file holds. The error names the file.
pub fn open(name_or_path: &OsStr) -> Result<Opened, Error> {
    open_as(name_or_path, None)
}

/// What stands before `+std`, unless there is a file of the whole name.
pub fn before_std(path: &Path) -> Option<PathBuf> {
    let name = path.file_name()?.to_str().filter(|_| !path.is_file())?;
    let length = name.to_ascii_lowercase().strip_suffix(Set::STANDARD)?.len();
    (length > 0).then(|| path.with_file_name(&name[..length]))
}

/// `name` replaces the one that a file's own name would give.
fn open_as(name_or_path: &OsStr, name: Option<&str>) -> Result<Opened, Error> {
    let (path, given) = (Path::new(name_or_path), name_or_path.to_string_lossy());
    if let Some(own) = before_std(path) {
        let Opened { content, mut warnings } = open_as(own.as_os_str(), name)?;
        let set = Opened { content, warnings: Vec::new() }.into_set()?.with_standard_inverse()?;
        warnings.retain(|warning| !warning.contains(warnings::OUT_OF_ORDER));
        warnings.extend(warnings::far_from_hevc(&set));
        return Ok(Opened { content: Content::Set(Box::new(set)), warnings });
    }
    let is_toml = path.extension().is_some_and(|ending| ending == "toml");
    if !is_toml && (!path.is_file() || Set::is_reserved(&given)) {
        let warnings = Matrix::mistaken_name(&given).into_iter().map(String::from).collect();
        return Ok(Opened { content: builtin(&given)?, warnings });
    }
    let in_file = |error| Error::Invalid(format!("{}: {error}", path.display()));
    let [stem, whole] =
        [path.file_stem(), path.file_name()].map(|name| name.unwrap_or_default().to_string_lossy());
    let (text, found) = (read_text(path).map_err(Error::Invalid)?, RefCell::new(Vec::new()));
    let content = if is_toml || names_a_size(&text) {
        // `iv.toml` keeps its ending, so that reports tell it from the built-in set.
        let name = name.unwrap_or(if Set::is_reserved(&stem) { &whole } else { &stem });
        let read_matrix = |file: &str| {
            let text = read_text(&path.with_file_name("").join(file))?;
            found
                .borrow_mut()
                .extend(warnings::unread_code(&text).map(|warning| format!("{file}: {warning}")));
            Ok(text)
        };
        let set = Set::from_toml(&text, name, read_matrix).map_err(in_file)?;
        found
            .borrow_mut()
            .extend([Set::keys_dropped_by_doubling(&text), warnings::row_orders(&set)].concat());
        Content::Set(Box::new(set))
    } else {
        let matrix = Matrix::from_text(&text).map_err(in_file)?;
        found
            .borrow_mut()
            .extend(warnings::unread_code(&text).into_iter().chain(warnings::row_order(&matrix)));
        let is_taken = builtin(&stem).is_ok() && !Set::yields_name(&stem);
        let name = name.unwrap_or(if is_taken { &whole } else { &stem });
        let transform = Transform::of_matrix(&matrix).map_err(in_file);
        Content::Matrix(name.to_owned(), matrix, transform.map(Box::new))
    };
    let warnings =
        found.into_inner().into_iter().map(|warning| format!("{}: {warning}", path.display()));
    Ok(Opened { content, warnings: warnings.collect() })
}

/// Opens each. Different files that would have one name are called by their paths.
pub fn open_all(names: &[String]) -> Vec<Result<Opened, Error>> {
    const LONGEST_NAME: usize = 60;
    let first: Vec<_> = names.iter().map(|name| open(name.as_ref())).collect();
    let clashes = |own: &Opened| {
        first.iter().flatten().any(|other| other.name() == own.name() && !other.is_same_as(own))
    };
    let clashing: Vec<bool> =
        first.iter().map(|opened| opened.as_ref().is_ok_and(clashes)).collect();
    let by_path = |path: &String| {
        let name = before_std(path.as_ref()).map_or(path.clone(), |own| own.display().to_string());
        let start =
            (name.len().saturating_sub(LONGEST_NAME)..).find(|&at| name.is_char_boundary(at));
        open_as(path.as_ref(), Some(&name[start.unwrap_or(0)..]))
    };
    let all = first.into_iter().zip(clashing).zip(names);
    all.map(|((opened, clashes), path)| if clashes { by_path(path) } else { opened }).collect()
}

/// Opens a name or a file as a set, and drops the warnings.
pub fn open_set(name_or_path: &OsStr) -> Result<Set, Error> {
    open(name_or_path)?.into_set()
}
