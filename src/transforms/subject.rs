//! The matrices that names and files stand for.

use anyhow::Result;
use sklt_files::Content;
use sklt_graph::literature::APPROXIMATIONS;
use sklt_transform::{Error, Matrix, Set, Slot, Transform};

/// A matrix to look at, and its integer form if it has one.
pub struct Subject {
    pub name: String,
    pub matrix: Matrix,
    pub transform: Option<Transform>,
}

impl Subject {
    fn is_same_as(&self, other: &Self) -> bool {
        let both = self.transform.as_ref().zip(other.transform.as_ref());
        self.matrix == other.matrix && both.is_none_or(|(one, other)| one == other)
    }
}

/// The matrices that the names stand for. A set, or a set's file, stands for each of its own.
pub fn subjects(names: &[String]) -> Result<Vec<Subject>> {
    let (subjects, unusable) = usable_subjects(names)?;
    unusable.into_iter().next().map_or(Ok(subjects), |(_, error)| Err(error.into()))
}

/// A name or file that gives no matrix, and why.
pub type Unusable = (String, Error);

/// The same as [`subjects`], but only an unknown name is an error.
pub fn usable_subjects(names: &[String]) -> Result<(Vec<Subject>, Vec<Unusable>)> {
    let (mut subjects, mut unusable) = (Vec::<Subject>::new(), Vec::new());
    for (name, opened) in names.iter().zip(crate::open_all(names)) {
        let found = match opened.map(|opened| opened.content) {
            Ok(Content::Set(set)) => members(&set, false),
            Ok(Content::Matrix(spec)) => {
                vec![Subject {
                    transform: spec.transform().ok(),
                    name: spec.name,
                    matrix: spec.matrix,
                }]
            }
            Err(Error::UnknownSet(_)) if name.eq_ignore_ascii_case("literature") => {
                self::subjects(&literature())?
            }
            Err(Error::UnknownSet(stem)) if stem == *name => {
                let error = Matrix::named(name).err().unwrap_or(Error::UnknownSet(stem));
                return Err(crate::WrongCall(error.to_string()).into());
            }
            Err(error @ (Error::UnknownSet(_) | Error::MatrixName(_))) => {
                return Err(crate::WrongCall(error.to_string()).into());
            }
            Err(error) => {
                unusable.push((name.clone(), error));
                continue;
            }
        };
        for new in found {
            match subjects.iter().find(|known| known.name == new.name) {
                None => subjects.push(new),
                Some(known) if known.is_same_as(&new) => {}
                // Two files may give their sets one name.
                Some(_) => subjects.push(Subject { name: format!("{} ({name})", new.name), ..new }),
            }
        }
    }
    Ok((subjects, unusable))
}

/// The approximations of the paper's Table 3 that are built in, and other usual rivals.
fn literature() -> Vec<String> {
    let names = |list: &[&str]| list.iter().map(|&name| name.to_owned()).collect::<Vec<_>>();
    let published = APPROXIMATIONS.iter().map(|paper| paper.name_at(8)).collect();
    [
        names(&["dct8", "rdct8"]),
        published,
        names(&["sdct8", "wht8", "dct16", "wht16", "rdct16", "dct32", "wht32", "rdct32"]),
    ]
    .concat()
}

/// Returns the transforms of a set. They include the 4×4 DST that it inherits from HEVC if `with_dst` is true.
pub fn members(set: &Set, with_dst: bool) -> Vec<Subject> {
    let member = |(slot, transform): (Slot, &Transform)| {
        Some(Subject {
            name: transform
                .name()
                .map_or_else(|| format!("{}.{}", set.name(), slot.key()), str::to_owned),
            matrix: transform.exact_matrix()?,
            transform: Some(transform.clone()),
        })
    };
    set.members(with_dst).into_iter().filter_map(member).collect()
}

/// Rows such as `++--`, if all entries are zero or of one magnitude.
pub fn sign_rows(matrix: &Matrix) -> Option<Vec<String>> {
    let unit = matrix[(0, 0)].abs();
    let sign = |&entry: &f64| {
        [('0', 0.0), ('+', unit), ('-', -unit)]
            .into_iter()
            .find(|(_, value)| (entry - value).abs() < 1e-9)
            .map(|(sign, _)| sign)
    };
    matrix.rows().map(|row| row.iter().map(sign).collect()).collect()
}
