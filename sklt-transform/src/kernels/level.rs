//! Which instruction set the kernels use.

use crate::error::Error;

/// The environment variable that lowers the level.
const VARIABLE: &str = "SKLT_CPU";

/// A family of kernels. All give the same results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Level {
    /// Portable Rust.
    Plain,
    /// x86-64 with AVX2.
    Avx2,
    /// x86-64 with AVX-512 F, BW, DQ, VL and VNNI.
    Avx512,
    /// 64-bit ARM.
    Neon,
}

impl Level {
    const ALL: [Self; 4] = [Self::Plain, Self::Avx2, Self::Avx512, Self::Neon];

    /// The levels that this CPU runs, slowest first.
    pub fn supported() -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().filter(|level| level.is_supported())
    }

    /// The best level of this CPU, or the one in `SKLT_CPU` if that is lower.
    pub fn active() -> Result<Self, Error> {
        let Some(wanted) = std::env::var_os(VARIABLE).filter(|value| !value.is_empty()) else {
            return Ok(Self::Neon.usable());
        };
        let level = Self::ALL.into_iter().find(|level| wanted.eq_ignore_ascii_case(level.name()));
        let unknown = || Error::Level(wanted.to_string_lossy().into_owned());
        Ok(level.ok_or_else(unknown)?.usable())
    }

    /// The name that `SKLT_CPU` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Plain => "plain",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
            Self::Neon => "neon",
        }
    }

    /// This level, or the best one before it that the CPU runs.
    pub(crate) fn usable(self) -> Self {
        Self::supported().filter(|&level| level <= self).last().unwrap_or(Self::Plain)
    }

    fn is_supported(self) -> bool {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => is_x86_feature_detected!("avx2"),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => {
                is_x86_feature_detected!("avx2")
                    && is_x86_feature_detected!("avx512f")
                    && is_x86_feature_detected!("avx512bw")
                    && is_x86_feature_detected!("avx512dq")
                    && is_x86_feature_detected!("avx512vl")
                    && is_x86_feature_detected!("avx512vnni")
            }
            _ => self == Self::Plain || self == Self::Neon && cfg!(target_arch = "aarch64"),
        }
    }
}
