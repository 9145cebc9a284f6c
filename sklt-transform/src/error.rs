//! What can go wrong.

/// An error of this crate. Its message says how to fix it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No built-in set has this name.
    #[error("there is no transform set {0:?}; give one of {names}, a matrix's name or file, or a set's .toml file{hint}", names = Vec::from_iter(crate::names::current_sets()).join(", "), hint = dct_hint(.0))]
    UnknownSet(String),
    /// No built-in matrix has this name.
    #[error("there is no matrix {0:?}; `sklt transforms list` shows the names{hint}", hint = matrix_hint(.0))]
    UnknownMatrix(String),
    /// A matrix's name has a size, a correlation or a factor that gives no matrix, for the reason given.
    #[error("{0}")]
    MatrixName(String),
    /// `SKLT_CPU` holds this, which is no level.
    #[error(
        "SKLT_CPU is {0:?}; set it to plain, avx2 or avx512 (on ARM, plain or neon), or unset it"
    )]
    Level(String),
    /// The kernels do not take this bit depth.
    #[error("the bit depth is {0}; the kernels take 8 to 12")]
    BitDepth(u32),
    /// A buffer is too short for the block, or its stride is.
    #[error("the buffers do not hold a {size}x{size} block with stride {stride}")]
    Buffer {
        /// The block's side.
        size: usize,
        /// The stride that was given.
        stride: usize,
    },
    /// A matrix, a set's file or a packed set is unusable, for the reason given.
    #[error("{0}")]
    Invalid(String),
}

fn matrix_hint(name: &str) -> String {
    match crate::names::current_sets().find(|set| set.eq_ignore_ascii_case(name)) {
        Some(set) => {
            format!(". {set} is a set, and `sklt transforms show {set}` names its matrices")
        }
        None => dct_hint(name).to_owned(),
    }
}

fn dct_hint(name: &str) -> &'static str {
    match name.eq_ignore_ascii_case("dct") {
        true => {
            ". HEVC's integer DCT, which a set's file calls \"dct\", is hevc or hevc8; the exact DCT is dct8"
        }
        false => "",
    }
}

/// Shorthand for `Error::Invalid` with a formatted message.
macro_rules! invalid {
    ($($message:tt)*) => { $crate::Error::Invalid(format!($($message)*)) };
}
pub(crate) use invalid;
