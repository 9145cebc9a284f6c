//! The transform that `metrics` measures errors against.

use super::subject::subjects;
use anyhow::{Context, Result};
use sklt_graph::families;
use sklt_transform::Matrix;

pub enum Reference {
    Klt,
    Dct,
    /// A name, and the matrices that it stands for.
    Given(String, Vec<Matrix>),
}

impl Reference {
    pub fn open(name: &str) -> Result<Self> {
        Ok(match name.to_ascii_lowercase().as_str() {
            "klt" => Self::Klt,
            "dct" => Self::Dct,
            _ => {
                let found = subjects(&[name.to_owned()])
                    .with_context(|| format!("--reference {name} is not klt, dct or a matrix"))?;
                let title = if found.len() == 1 { found[0].name.clone() } else { name.to_owned() };
                Self::Given(title, found.into_iter().map(|subject| subject.matrix).collect())
            }
        })
    }

    pub fn key(&self) -> &str {
        match self {
            Self::Klt => "klt",
            Self::Dct => "dct",
            Self::Given(name, _) => name,
        }
    }

    pub fn title(&self) -> String {
        match self {
            Self::Given(name, _) => name.clone(),
            _ => format!("the exact {}", self.key().to_uppercase()),
        }
    }

    pub fn has_size(&self, size: usize) -> bool {
        matches!(self, Self::Klt) || self.matrix(size).is_some()
    }

    /// The KLT has no one matrix, since it changes with the correlation.
    pub fn matrix(&self, size: usize) -> Option<Matrix> {
        match self {
            Self::Klt => None,
            Self::Dct => Some(Matrix(families::dct(size))),
            Self::Given(_, matrices) => {
                matrices.iter().find(|matrix| matrix.size() == size).cloned()
            }
        }
    }
}
