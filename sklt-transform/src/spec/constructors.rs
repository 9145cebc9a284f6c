//! The ways of making a set that other programs may use.

use super::description::SetSpec;
use super::suffix::{Suffixes, canonical_name, split};
use crate::error::{Error, invalid};
use crate::names::{LONGEST_NAME, is_fit_name};
use crate::set::Set;

impl Set {
    /// The built-in set of this name, in any case. `1` to `4` stand for `I` to `IV`. After a name,
    /// `+std` stands for [`Set::with_standard_inverse`], and `+keepK`, `+max16`, `+max8` and `+low32` for sets that do less.
    /// `+KEY=VALUE` changes one key of a set's file, as in `hevc+size8=t8.1`.
    pub fn builtin(name: &str) -> Result<Self, Error> {
        let (stem, words) = split(name, |_| false);
        let spec = SetSpec::builtin(stem).ok_or_else(|| Error::UnknownSet(stem.to_owned()))?;
        let no_files = |file: &str| Err(invalid!("{file}: a built-in set reads no file"));
        spec.with_suffixes(Suffixes::parse(&words)?, no_files)?.build()
    }

    /// Reads a set's file. `read_file` gives the text of a file that it names.
    ///
    /// Unlike the `sklt` command, this takes a low-pass forward in a set whose other inverses are not HEVC's.
    #[cfg(feature = "set-file")]
    pub fn from_toml(
        text: &str,
        default_name: &str,
        read_file: impl Fn(&str) -> Result<String, String>,
    ) -> Result<Self, Error> {
        super::parse::set_of_text(text, default_name, &read_file)?.build_without_codec_check()
    }

    /// The set `NAME+std`: this set's forward, fitted to HEVC's own inverse.
    pub fn with_standard_inverse(&self) -> Result<Self, Error> {
        let name = canonical_name(&format!("{}+std", self.name));
        if !is_fit_name(&name) {
            return Err(invalid!(
                "{name:?} has more than {LONGEST_NAME} bytes; give the set a shorter name"
            ));
        }
        if name == self.name && self.is_standard() {
            return Ok(self.clone());
        }
        let mut set = Self { name, labels: Default::default(), ..self.clone() };
        set.use_standard_inverse()?;
        Ok(set)
    }

    /// Returns `stored` in the place of this set, if the two differ only in how an earlier release
    /// spelled the suffixes or packed the transforms. Both enter a job's identity, so only then are the stored jobs found.
    #[doc(hidden)]
    pub fn as_stored(&self, stored: Self) -> Option<Self> {
        let has_same_name = canonical_name(&stored.name) == canonical_name(&self.name);
        (has_same_name && self.has_same_transforms(&stored))
            .then(|| Self { labels: self.labels.clone(), ..stored })
    }
}
