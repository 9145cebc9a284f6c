//! The matrices that names and files stand for.

use anyhow::Result;
use sklt_files::Content;
use sklt_graph::literature::APPROXIMATIONS;
use sklt_transform::{Error, Matrix, Set, Transform};

/// A matrix to look at, and its integer form if it has one.
pub struct Subject {
    pub name: String,
    pub matrix: Matrix,
    pub transform: Option<Transform>,
}

impl Subject {
    fn is_same_as(&self, other: &Self) -> bool {
        let both = self.transform.as_ref().zip(other.transform.as_ref());
        self.matrix == other.matrix && both.is_none_or(|(own, other)| own == other)
    }
}

/// The matrices that the names stand for. A set, or a set's file, stands for each of its own.
pub fn subjects(names: &[String]) -> Result<Vec<Subject>> {
    let mut subjects: Vec<Subject> = Vec::new();
    for (name, opened) in names.iter().zip(crate::open_all(names)) {
        let found = match opened.map(|opened| opened.content) {
            Ok(Content::Set(set)) => members(&set, false),
            Ok(Content::Matrix(name, matrix, transform)) => vec![Subject {
                name,
                matrix,
                transform: transform.ok().map(|transform| *transform),
            }],
            Err(Error::UnknownSet(_)) if name.eq_ignore_ascii_case("literature") => {
                self::subjects(&literature())?
            }
            Err(unknown @ Error::UnknownSet(_)) => {
                return Err(crate::WrongCall(
                    Matrix::named(name).err().unwrap_or(unknown).to_string(),
                )
                .into());
            }
            Err(error) => return Err(error.into()),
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
    Ok(subjects)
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
    let member = |(is_intra, transform): (bool, &Transform)| {
        let own_name = || {
            format!(
                "{}.{}{}",
                set.name(),
                if is_intra { "intra" } else { "size" },
                transform.size()
            )
        };
        Some(Subject {
            name: transform.name().map_or_else(own_name, str::to_owned),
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
        [('+', unit), ('-', -unit), ('0', 0.0)]
            .into_iter()
            .find(|(_, value)| (entry - value).abs() < 1e-9)
            .map(|(sign, _)| sign)
    };
    matrix.rows().map(|row| row.iter().map(sign).collect()).collect()
}
