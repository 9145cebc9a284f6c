//! Options of older versions of HM, and what takes their place in HM 18.0.

/// Each older name, and the name under which HM 18.0 takes the same values.
const RENAMED: [(&str, &str); 7] = [
    ("CUTransquantBypassFlagValue", "CUTransquantBypassFlagForce"),
    ("ConformanceMode", "ConformanceWindowMode"),
    ("CroppingMode", "ConformanceWindowMode"),
    ("ConfLeft", "ConfWinLeft"),
    ("ConfRight", "ConfWinRight"),
    ("ConfTop", "ConfWinTop"),
    ("ConfBottom", "ConfWinBottom"),
];

/// Returns what to write instead of a retired option, in a file or as an argument.
pub fn replacement(name: &str, value: &str, is_argument: bool) -> Option<String> {
    if name != "TemporalFilterFutureReference" {
        return RENAMED.iter().find(|(old, _)| *old == name).map(|(_, new)| (*new).to_owned());
    }
    // This switch has become a count of frames, whose default of 4 would let low delay look ahead.
    let count = |frames: u32| match is_argument {
        true => format!("--TemporalFilterFutureRefs={frames}"),
        false => format!("TemporalFilterFutureRefs: {frames}"),
    };
    Some(match value {
        "0" => count(0),
        _ => format!("{} for the 4 future frames of HM 16.25, or 2 as in HM 16.22", count(4)),
    })
}
