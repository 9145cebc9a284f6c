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

/// Splits the suffixes, such as `+std`, from a name. An existing file keeps those in its own name.
pub fn split_suffixes(path: &Path) -> (PathBuf, String) {
    let (mut own, mut suffixes) = (path.to_owned(), String::new());
    while let Some((stem, suffix)) = own
        .file_name()
        .and_then(OsStr::to_str)
        .filter(|_| !own.is_file())
        .and_then(Set::split_suffix)
    {
        suffixes.insert_str(0, suffix);
        own = own.with_file_name(stem);
    }
    (own, suffixes)
}

/// `name` replaces the one that a file's own name would give.
fn open_as(name_or_path: &OsStr, name: Option<&str>) -> Result<Opened, Error> {
    let (own, suffixes) = split_suffixes(Path::new(name_or_path));
    let wants_standard = suffixes.to_ascii_lowercase().contains(Set::STANDARD);
    let opened = open_plain(own.as_os_str(), name, wants_standard)?;
    if suffixes.is_empty() && matches!(opened.content, Content::Matrix(..)) {
        return Ok(opened);
    }
    let Opened { content, mut warnings } = opened;
    let set = Opened { content, warnings: Vec::new() }.into_set()?.with_suffixes(&suffixes)?;
    if set.is_standard() && (wants_standard || own.is_file()) {
        warnings.retain(|warning| !warning.contains(warnings::OUT_OF_ORDER));
        warnings.extend(warnings::far_from_hevc(&set));
    }
    Ok(Opened { content: Content::Set(Box::new(set)), warnings })
}

/// Opens a name without suffixes. If it `wants_standard`, a set's forwards need not be invertible.
fn open_plain(
    name_or_path: &OsStr,
    name: Option<&str>,
    wants_standard: bool,
) -> Result<Opened, Error> {
    let (path, given) = (Path::new(name_or_path), name_or_path.to_string_lossy());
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
        let set = match Set::from_toml(&text, name, read_matrix) {
            Err(_) if wants_standard => Set::forwards_from_toml(&text, name, read_matrix),
            set => set,
        };
        let set = set.map_err(in_file)?;
        let pruned = set.members(false).into_iter().filter(|_| !text.contains("keep"));
        found.borrow_mut().extend(pruned.filter_map(|(_, own)| warnings::pruned(own)));
        found
            .borrow_mut()
            .extend([Set::keys_dropped_by_doubling(&text), warnings::row_orders(&set)].concat());
        Content::Set(Box::new(set))
    } else {
        let (matrix, is_pruned) = Matrix::from_text(&text).map_err(in_file)?;
        found
            .borrow_mut()
            .extend(warnings::unread_code(&text).into_iter().chain(warnings::row_order(&matrix)));
        let is_taken = builtin(&stem).is_ok() && !Set::yields_name(&stem);
        let name = name.unwrap_or(if is_taken { &whole } else { &stem });
        let transform = match Transform::of_text_matrix(&matrix, is_pruned) {
            Err(_) if wants_standard => Transform::of_forward(&matrix),
            transform => transform,
        };
        let transform = transform.map_err(in_file);
        found.borrow_mut().extend(transform.as_ref().ok().and_then(warnings::pruned));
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
        let name = split_suffixes(path.as_ref()).0.display().to_string();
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
