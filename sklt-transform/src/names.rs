//! The names of the built-in sets.

pub const ANCHOR: &str = "hevc";

/// The exact DCT, whose figures show the noise of an experiment.
pub const CONTROL: &str = "exact";

/// These families were built in after users could give their files such names. Those files keep them.
pub const LATER: [&str; 3] = [CONTROL, "identity", "lite"];

pub const SETS: &[&str] = &[
    ANCHOR, "I", "II", "III", "IV", "sdct", "wht", "rdct", "lean", "fine", "swift", "sharp", "lo",
    "mrdct", "bas2008", "bas2009", "bas2011", "potluri", "oliveira", "h264", "slim", CONTROL,
    "identity", "lite",
];

/// `I` to `IV` may also be given by these numbers.
pub const NUMBERED: [(&str, &str); 4] = [("1", "I"), ("2", "II"), ("3", "III"), ("4", "IV")];

/// No user's set may have one of these names. The list never grows, because users' files may
/// already have any name that is built in later.
pub const RESERVED: [&str; 14] =
    [ANCHOR, "I", "II", "III", "IV", "1", "2", "3", "4", "sdct", "wht", "rdct", "lean", "fine"];

/// These sets still work, since streams name them, but lists and messages leave them out.
pub const SUPERSEDED: [&str; 4] = ["lean", "fine", "swift", "sharp"];

pub fn current_sets() -> impl Iterator<Item = &'static str> {
    SETS.iter().copied().filter(|name| !SUPERSEDED.contains(name))
}
