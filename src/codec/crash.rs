//! Says in the standard's terms why HM's decoder crashed. It checks a stream with C++ assertions.

/// A part of an assertion's text, and what it means. C libraries word the text differently, but
/// each gives the condition, the function and the file. The first row that matches counts.
const CAUSES: [(&str, &str); 14] = [
    ("pps!=0", "a slice refers to a picture parameter set that is missing"),
    ("sps!=0", "a slice refers to a sequence parameter set that is missing"),
    ("ActivateParameterSets", "a picture's parameter sets are missing or do not fit together"),
    ("parseVPS", "a video parameter set has a value that HEVC does not allow"),
    ("parseSPS", "a sequence parameter set has a value that HEVC does not allow"),
    ("parseVUI", "a sequence parameter set's VUI has a value that HEVC does not allow"),
    ("parsePPS", "a picture parameter set has a value that HEVC does not allow"),
    ("parseSliceHeader", "a slice header has a value that HEVC does not allow"),
    ("TDecCAVLC.cpp", "a parameter set or a slice header is malformed"),
    ("SEIread.cpp", "an SEI message is malformed"),
    ("NALread.cpp", "a NAL unit has a header or a sequence of bytes that HEVC does not allow"),
    ("AnnexBread.cpp", "it has stray bytes between two NAL units"),
    ("TComBitStream.cpp", "a NAL unit does not end where its content does"),
    ("TDecSbac.cpp", "the data of a slice are malformed"),
];

/// `errors` is what the decoder wrote to standard error.
pub fn cause(errors: &str) -> &'static str {
    let assertion = errors.lines().rfind(|line| line.contains("Assertion")).unwrap_or_default();
    let known = CAUSES.iter().find(|(part, _)| assertion.contains(part));
    known.map_or("HM's decoder crashed on its data", |row| row.1)
}
