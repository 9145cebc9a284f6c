//! The built-in transforms, by name.

use super::pair::Transform;
use super::tables::Usage;

use crate::{Error, SIZES};
use sklt_graph::literature::APPROXIMATIONS;
use sklt_graph::{Definition, Design, Directions, families, of_design};

/// The name and the text of each file in `designs/`.
const DESIGNS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/designs.rs"));

fn published() -> impl Iterator<Item = (String, impl Fn() -> sklt_graph::Matrix)> {
    APPROXIMATIONS
        .iter()
        .flat_map(|paper| [8, 16, 32].map(|size| (paper.name_at(size), move || paper.matrix(size))))
}

impl Transform {
    /// The names of the built-in matrices.
    pub fn names() -> Vec<String> {
        let sized = ["rdct", "lean", "fine", "swift", "sharp", "slim", "hevc"]
            .map(|family| SIZES.map(|size| format!("{family}{size}")));
        let signs = families::sign_matrices().map(|(name, _)| name);
        let published = published().map(|(name, _)| name);
        signs
            .chain(sized.into_iter().flatten())
            .chain(["hevc-dst4".to_owned()])
            .chain(published)
            .chain(SIZES[1..].iter().map(|size| format!("identity{size}")))
            .chain(SIZES.map(|size| format!("lite{size}")))
            .chain(["lite-dst4".to_owned()])
            .collect()
    }

    /// The built-in matrix of this name, in any case.
    pub fn builtin(name: &str) -> Result<Self, Error> {
        let name = name.to_ascii_lowercase();
        let size_after =
            |family: &str| SIZES.into_iter().find(|size| name == format!("{family}{size}"));
        let mut transform = if let Some((_, build)) =
            families::sign_matrices().find(|(known, _)| *known == name)
        {
            Self::from_matrix(&build(), Usage::default())?
        } else if let Some((_, text)) = DESIGNS.iter().find(|design| design.0 == name) {
            match of_design(text).map_err(Error::Invalid)? {
                Design { forward, inverse: Some(inverse) } => {
                    Self::from_graphs(Directions { forward, inverse })?
                }
                Design { forward, inverse: None } => {
                    let standard = Self::builtin(&name.replacen("lite", "hevc", 1))?;
                    Self::new(
                        Some(Definition::Graph(forward)),
                        Definition::clone(&standard.inverse().definition),
                    )?
                }
            }
        } else if name == "lite32" {
            Self::builtin("lite16")?.low_pass()?
        } else if let Some(size) = size_after("rdct") {
            Self::from_matrix(&families::rounded_dct(size), Usage::default())?
        } else if let Some(size) = size_after("hevc") {
            Self::from_hevc(&families::hevc_dct(size))?
        } else if let Some((_, build)) = published().find(|(known, _)| *known == name) {
            Self::from_matrix(&build(), Usage::default())?
        } else if let Some(size) = size_after("identity").filter(|&size| size > 4) {
            let identity = sklt_graph::Matrix::from_fn(size, |row, column| (row == column).into());
            Self::from_matrix(&identity, Usage::default())?
        } else if name == "hevc-dst4" {
            Self::from_hevc(&families::hevc_dst())?
        } else {
            return Err(Error::UnknownMatrix(name));
        };
        transform.builtin_name = Some(name);
        Ok(transform)
    }
}
