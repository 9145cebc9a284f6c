//! What a file's name says of an encode, as in `hm_Campfire_RA_qp37.log`.

use crate::names::{config_name, squeezed};

/// Names of programs, which may have a version after them, as in `hm16` and `x265`.
const PROGRAMS: &str = "hm shm vtm ecm jem vvenc x";
/// Other words that name no sequence. With a number they may: `test1` and `test2` are two clips.
const ROLES: &str = "hevc vvc anchor ref reference base baseline test proposed proposal mine old new enc encoder log out results str slurm";
const ENDINGS: [&str; 12] =
    ["yuv", "y4m", "bin", "log", "txt", "csv", "hevc", "265", "266", "mp4", "mkv", "png"];

/// Which number that stands by itself in a name may be the QP.
#[derive(Clone, Copy)]
pub enum Bare {
    Never,
    /// The last one, unless another equals this QP from the log.
    Last(Option<f64>),
}

#[derive(Default)]
pub struct FileName {
    /// The name less its QP or target bitrate.
    pub series: String,
    /// `series` less the configuration, the program and the role.
    pub sequence: String,
    pub config: &'static str,
    /// The word that gives the QP or the target bitrate.
    pub control: Option<String>,
}

fn is_size(word: &str) -> bool {
    word.split_once(['x', 'X']).is_some_and(|(width, height)| {
        width.parse::<u32>().is_ok() && height.starts_with(|c: char| c.is_ascii_digit())
    })
}

/// Such as `qp22`, `crf30` or `500k`.
pub fn is_control(word: &str) -> bool {
    let word = word.to_ascii_lowercase();
    let number = word.trim_matches(char::is_alphabetic);
    let Some((before, after)) = word.split_once(number).filter(|_| number.parse::<f64>().is_ok())
    else {
        return false;
    };
    match (before, after) {
        ("q" | "qp" | "crf" | "cq" | "br" | "rate", "")
        | ("" | "br" | "rate", "kbps" | "mbps" | "bps" | "m") => true,
        // 4k is a size.
        ("" | "br" | "rate", "k") => number.len() > 1,
        _ => false,
    }
}

fn words(stem: &str) -> Vec<&str> {
    stem.split(['_', '-', ' ']).filter(|word| !word.is_empty()).collect()
}

/// A cell or a path without its folder, a usual ending, or a word such as `qp22`.
pub fn without_control(text: &str) -> String {
    let name = match text.rsplit_once('.') {
        Some((path, ending)) if ENDINGS.contains(&&*ending.to_ascii_lowercase()) => {
            path.rsplit(['/', '\\']).next().unwrap_or(path)
        }
        _ => text,
    };
    let (controls, rest): (Vec<&str>, Vec<&str>) = words(name)
        .into_iter()
        .partition(|word| word.starts_with(['q', 'Q', 'c', 'C']) && is_control(word));
    if controls.is_empty() || rest.is_empty() { name.to_owned() } else { rest.join("_") }
}

/// The sequence that an encoder's input path names. RGB and YUV versions are two sequences.
pub fn input_name(path: &str) -> String {
    let name = path.rsplit(['/', '\\']).next().unwrap_or(path);
    match name.rsplit_once('.') {
        Some((stem, ending)) if ["rgb", "gbr"].contains(&&*ending.to_ascii_lowercase()) => {
            format!("{stem}_{ending}")
        }
        Some((stem, _)) => stem.to_owned(),
        None => name.to_owned(),
    }
}

fn names_no_sequence(word: &str) -> bool {
    let word = squeezed(word);
    let letters = word.trim_end_matches(|c: char| c.is_ascii_digit());
    PROGRAMS.split(' ').any(|known| known == letters) || ROLES.split(' ').any(|known| known == word)
}

/// A pattern for `--names` that fits this log, with a star for each number before its sequence.
pub fn fitting_pattern(file: &std::path::Path) -> String {
    let stem = file.file_stem().unwrap_or_default().to_string_lossy();
    let control = FileName::read(&stem, Bare::Last(None)).control.unwrap_or_default();
    let (mut pattern, mut is_in_sequence) = (String::new(), false);
    for piece in stem.split_inclusive(['_', '-', ' ']) {
        let word = piece.trim_end_matches(['_', '-', ' ']);
        let part = if word.eq_ignore_ascii_case(&control) {
            word.replace(word.trim_matches(char::is_alphabetic), "{qp}")
        } else if config_name(word).is_some() {
            "{config}".to_owned()
        } else if names_no_sequence(word) || word.parse::<u64>().is_ok() && !is_in_sequence {
            "*".to_owned()
        } else if is_in_sequence {
            pattern.pop();
            String::new()
        } else {
            if pattern.contains("{sequence}") { "*" } else { "{sequence}" }.to_owned()
        };
        is_in_sequence = part.is_empty() || part == "{sequence}";
        pattern += &(part + &piece[word.len()..]);
    }
    let folder = if pattern.contains("{sequence}") { "" } else { "{sequence}/" };
    let ending = file.extension().map(|ending| format!(".{}", ending.display()));
    format!("{folder}{pattern}{}", ending.unwrap_or_default())
}

impl FileName {
    /// A number that follows a size is the frame rate, and never the QP.
    pub fn read(stem: &str, bare: Bare) -> Self {
        let mut words = words(stem);
        let numbers = (0..words.len())
            .filter(|&at| words[at].parse::<u32>().is_ok() && !(at > 0 && is_size(words[at - 1])));
        let at = words.iter().rposition(|word| is_control(word)).or_else(|| match bare {
            Bare::Never => None,
            Bare::Last(qp) => numbers.max_by_key(|&at| words[at].parse().ok() == qp),
        });
        let control = at.map(|at| words.remove(at).to_ascii_lowercase());
        words.retain(|word| !word.eq_ignore_ascii_case("qp"));
        let series = words.join("_");
        let mut config = "";
        for length in [3, 2, 1] {
            let found = words
                .windows(length)
                .enumerate()
                .find_map(|(at, run)| Some((at, config_name(&run.concat())?)));
            if let Some((at, name)) = found.filter(|_| config.is_empty()) {
                words.drain(at..at + length);
                config = name;
            }
        }
        words.retain(|word| !names_no_sequence(word));
        Self { series, sequence: words.join("_"), config, control }
    }
}
