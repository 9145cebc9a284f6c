//! The built-in sets, and the rules for the names of sets.

pub const ANCHOR: &str = "hevc";

/// The exact DCT, whose figures show the noise of an experiment.
pub const CONTROL: &str = "exact";

/// A built-in set, in the terms of a set's file.
pub struct BuiltinSet {
    pub name: &'static str,
    /// The matrices of `size4` to `size32`.
    pub sizes: [&'static str; 4],
    pub intra4: Option<&'static str>,
    /// Whether the set has `inverse = "hevc"`.
    pub is_forward_only: bool,
}

const fn set(name: &'static str, sizes: [&'static str; 4]) -> BuiltinSet {
    BuiltinSet { name, sizes, intra4: None, is_forward_only: false }
}

const BUILTIN_SETS: [BuiltinSet; 24] = [
    set(ANCHOR, ["hevc4", "hevc8", "hevc16", "hevc32"]),
    set("I", ["t4.1", "t8.1", "t16.2", "t32.2"]),
    set("II", ["t4.1", "t8.1", "t16.1", "t32.3"]),
    set("III", ["t4.1", "t8.2", "t16.3", "t32.1"]),
    set("IV", ["t4.1", "t8.1", "t16.3", "t32.4"]),
    set("sdct", ["sdct4", "sdct8", "sdct16", "sdct32"]),
    set("wht", ["wht4", "wht8", "wht16", "wht32"]),
    set("rdct", ["rdct4", "rdct8", "rdct16", "rdct32"]),
    set("lean", ["lean4", "lean8", "lean16", "lean32"]),
    set("fine", ["fine4", "fine8", "fine16", "fine32"]),
    set("swift", ["swift4", "swift8", "swift16", "swift32"]),
    set("sharp", ["sharp4", "sharp8", "sharp16", "sharp32"]),
    set("lo", ["rdct4", "lo8", "lo16", "lo32"]),
    set("mrdct", ["rdct4", "mrdct8", "mrdct16", "mrdct32"]),
    set("bas2008", ["rdct4", "bas2008-8", "bas2008-16", "bas2008-32"]),
    set("bas2009", ["rdct4", "bas2009-8", "bas2009-16", "bas2009-32"]),
    set("bas2011", ["rdct4", "bas2011-8", "bas2011-16", "bas2011-32"]),
    set("potluri", ["rdct4", "potluri8", "potluri16", "potluri32"]),
    set("oliveira", ["rdct4", "oliveira8", "oliveira16", "oliveira32"]),
    set("h264", ["rdct4", "h264-8", "h264-16", "h264-32"]),
    set("slim", ["slim4", "slim8", "slim16", "slim32"]),
    set(CONTROL, ["dct4", "dct8", "dct16", "dct32"]),
    set("identity", ["hevc4", "identity8", "identity16", "identity32"]),
    BuiltinSet {
        name: "lite",
        sizes: ["lite4", "lite8", "lite16", "lite32"],
        intra4: Some("lite-dst4"),
        is_forward_only: true,
    },
];

pub const SETS: [&str; BUILTIN_SETS.len()] = {
    let (mut names, mut at) = ([""; BUILTIN_SETS.len()], 0);
    while at < names.len() {
        names[at] = BUILTIN_SETS[at].name;
        at += 1;
    }
    names
};

/// The groups of the signed KLT's paper, which may also be given as 1 to 4.
const GROUPS: [&str; 4] = ["I", "II", "III", "IV"];

/// These families were built in after users could give their files such names. A matrix's file whose
/// name starts with one of them is still called by its name without the ending.
#[cfg(feature = "set-file")]
pub const LATER: [&str; 3] = [CONTROL, "identity", "lite"];

/// No user's set may have one of these names. The list never grows, because users' files may
/// already have any name that is built in later.
const RESERVED: [&str; 14] =
    [ANCHOR, "I", "II", "III", "IV", "1", "2", "3", "4", "sdct", "wht", "rdct", "lean", "fine"];

/// These sets still work, since streams name them, but lists and messages leave them out.
pub const SUPERSEDED: [&str; 4] = ["lean", "fine", "swift", "sharp"];

/// The longest name of a set, in bytes.
pub const LONGEST_NAME: usize = 64;

/// Returns the built-in set of this name, in any case, or the group of this number.
pub fn builtin_set(name: &str) -> Option<&'static BuiltinSet> {
    let group = name.parse::<usize>().ok().and_then(|number| GROUPS.get(number.checked_sub(1)?));
    let name = group.copied().unwrap_or(name);
    BUILTIN_SETS.iter().find(|set| set.name.eq_ignore_ascii_case(name))
}

pub fn current_sets() -> impl Iterator<Item = &'static str> {
    SETS.into_iter().filter(|name| !SUPERSEDED.contains(name))
}

/// Whether a user's set may not have this name.
pub fn is_reserved(name: &str) -> bool {
    RESERVED.iter().any(|known| known.eq_ignore_ascii_case(name))
}

/// Whether a name fits a packed set, and one line of a log.
pub fn is_fit_name(name: &str) -> bool {
    (1..=LONGEST_NAME).contains(&name.len())
        && name == name.trim()
        && !name.contains(char::is_control)
}
