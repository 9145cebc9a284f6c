//! Names for the files of one folder.

use std::collections::HashSet;

/// It gives out names that differ even on a file system which ignores case.
#[derive(Default)]
pub struct FileNames(HashSet<String>);

impl FileNames {
    /// Returns `STEM.ENDING`, or `STEM-2.ENDING` and so on if that is taken.
    pub fn take(&mut self, stem: &str, ending: &str) -> String {
        let numbered = (2..).map(|number| format!("{stem}-{number}.{ending}"));
        let mut names = [format!("{stem}.{ending}")].into_iter().chain(numbered);
        names.find(|name| self.0.insert(name.to_lowercase())).unwrap_or_default()
    }
}
