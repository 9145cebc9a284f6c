//! The three kinds of block that are measured apart.

use serde::{Deserialize, Serialize};
use sklt_hm::residuals::Block;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    #[default]
    Intra,
    Inter,
    Chroma,
}

impl Kind {
    pub const ALL: [Self; 3] = [Self::Intra, Self::Inter, Self::Chroma];

    pub(super) fn of(block: &Block) -> Self {
        match (block.is_luma, block.is_intra) {
            (true, true) => Self::Intra,
            (true, false) => Self::Inter,
            (false, _) => Self::Chroma,
        }
    }

    /// The word for this kind in JSON, in files' names and after `--blocks`.
    pub fn key(self) -> &'static str {
        match self {
            Self::Intra => "intra",
            Self::Inter => "inter",
            Self::Chroma => "chroma",
        }
    }

    pub(super) fn title(self) -> &'static str {
        match self {
            Self::Intra => "intra luma",
            Self::Inter => "inter luma",
            Self::Chroma => "chroma",
        }
    }

    pub(super) fn file_name(self, size: usize) -> String {
        format!("{}{size}.npy", self.key())
    }
}

impl std::str::FromStr for Kind {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let found = Self::ALL.into_iter().find(|kind| kind.key().eq_ignore_ascii_case(text));
        found.ok_or("give intra, inter or chroma")
    }
}
