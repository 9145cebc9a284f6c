//! Why a point or a file cannot be used, told briefly however many there are.

use std::fmt;

/// A message lists this many places or reasons, and counts the rest.
const LISTED: usize = 3;

#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    /// A file, perhaps with a line; empty if the reason says it all.
    pub place: String,
    pub reason: String,
}

impl From<String> for Fault {
    fn from(reason: String) -> Self {
        Self { place: String::new(), reason }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(format!("{} {}", self.place, self.reason).trim_start())
    }
}

/// One sentence for each distinct reason.
pub fn by_reason<'a>(faults: impl IntoIterator<Item = &'a Fault>) -> Vec<String> {
    let sentence = |alike: Vec<&Fault>| {
        let places = crate::names::partition(&alike, |fault| &fault.place).len();
        match places - 1 {
            0 => alike[0].to_string(),
            others => format!("{} (the same in {others} more)", alike[0]),
        }
    };
    crate::names::partition(faults, |fault| &fault.reason).into_iter().map(sentence).collect()
}

/// The first few items, and how many follow.
pub fn first_few(items: &[String], separator: &str) -> String {
    let shown = items[..items.len().min(LISTED)].join(separator);
    match items.len().saturating_sub(LISTED) {
        0 => shown,
        rest => format!("{shown}{separator}and {rest} more"),
    }
}
