//! Which configurations may be averaged together.

use crate::names::is_real_time;

/// A group of configurations whose figures may be averaged. No mean spans two pools, because a
/// set loses several times as much where the encoder has fewer ways to avoid it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Pool {
    Full,
    RealTime,
}

impl Pool {
    pub fn of(config: &str) -> Self {
        if is_real_time(config) { Self::RealTime } else { Self::Full }
    }

    /// Puts the pool's short name before a noun, as in `RT mean`.
    pub fn qualify(self, noun: &str) -> String {
        match self {
            Self::Full => noun.to_owned(),
            Self::RealTime => format!("RT {noun}"),
        }
    }
}
