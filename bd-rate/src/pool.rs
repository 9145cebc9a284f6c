//! Which configurations may be averaged together.

use crate::names::{config_title, is_real_time};

/// The configurations that leave the encoder one size of luma transform.
#[rustfmt::skip]
const ONE_SIZE: [&str; 16] = [
    "ai-4x4", "ai-8x8", "ai-16x16", "ai-32x32",
    "ra-4x4", "ra-8x8", "ra-16x16", "ra-32x32",
    "ldb-4x4", "ldb-8x8", "ldb-16x16", "ldb-32x32",
    "ldp-4x4", "ldp-8x8", "ldp-16x16", "ldp-32x32",
];

/// A group of configurations whose figures may be averaged. No mean spans two pools, because a
/// set loses several times as much where the encoder has fewer ways to avoid it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Pool {
    Full,
    RealTime,
    /// One configuration alone, by its index in `ONE_SIZE`.
    OneSize(usize),
}

impl Pool {
    pub fn of(config: &str) -> Self {
        match ONE_SIZE.iter().position(|name| *name == config) {
            Some(index) => Self::OneSize(index),
            None if is_real_time(config) => Self::RealTime,
            None => Self::Full,
        }
    }

    /// The name of the pool's only configuration, if that has one size of transform.
    pub fn one_size_config(self) -> Option<&'static str> {
        match self {
            Self::OneSize(index) => Some(ONE_SIZE[index]),
            Self::Full | Self::RealTime => None,
        }
    }

    /// Puts the pool's short name before a noun, as in `RT mean`.
    pub fn qualify(self, noun: &str) -> String {
        match self {
            Self::Full => noun.to_owned(),
            Self::RealTime => format!("RT {noun}"),
            Self::OneSize(index) => format!("{} {noun}", config_title(ONE_SIZE[index])),
        }
    }
}
