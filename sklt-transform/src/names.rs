//! The names of the built-in sets.

pub const SETS: &[&str] = &[
    "hevc", "I", "II", "III", "IV", "sdct", "wht", "rdct", "lean", "fine", "swift", "sharp", "lo",
    "mrdct", "bas2008", "bas2009", "bas2011", "potluri", "oliveira", "h264", "slim",
];
