//! Measured covariances, on which `metrics` can score matrices in the place of the Markov model.

use sklt_transform::Matrix;

pub struct Measured {
    /// The word for the kind of block, as `--blocks` takes it.
    pub kind: &'static str,
    pub title: String,
    /// `note` tells people where the covariances come from, and `json` tells scripts.
    pub note: String,
    pub json: serde_json::Value,
    /// There is at most one of each size, and none is singular.
    pub covariances: Vec<Matrix>,
}

impl Measured {
    pub(super) fn covariance(&self, size: usize) -> Option<&Matrix> {
        self.covariances.iter().find(|covariance| covariance.size() == size)
    }
}
