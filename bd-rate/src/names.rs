//! The many spellings of names, and names fit for files and messages.

/// Each configuration's name, title and other spellings.
const CONFIGS: [(&str, &str, &[&str]); 24] = [
    ("ai", "AI", &["intra", "allintra"]),
    ("ra", "RA", &["randomaccess"]),
    ("ldb", "LD-B", &["lowdelay", "lowdelayb", "ld", "lb"]),
    ("ldp", "LD-P", &["lowdelayp", "lp"]),
    ("ai-rt", "AI-RT", &["airt"]),
    ("ra-rt", "RA-RT", &["rart"]),
    ("ldb-rt", "LD-B-RT", &["ldbrt"]),
    ("ldp-rt", "LD-P-RT", &["ldprt"]),
    ("ai-4x4", "AI-4x4", &["ai4x4"]),
    ("ai-8x8", "AI-8x8", &["ai8x8"]),
    ("ai-16x16", "AI-16x16", &["ai16x16"]),
    ("ai-32x32", "AI-32x32", &["ai32x32"]),
    ("ra-4x4", "RA-4x4", &["ra4x4"]),
    ("ra-8x8", "RA-8x8", &["ra8x8"]),
    ("ra-16x16", "RA-16x16", &["ra16x16"]),
    ("ra-32x32", "RA-32x32", &["ra32x32"]),
    ("ldb-4x4", "LD-B-4x4", &["ldb4x4"]),
    ("ldb-8x8", "LD-B-8x8", &["ldb8x8"]),
    ("ldb-16x16", "LD-B-16x16", &["ldb16x16"]),
    ("ldb-32x32", "LD-B-32x32", &["ldb32x32"]),
    ("ldp-4x4", "LD-P-4x4", &["ldp4x4"]),
    ("ldp-8x8", "LD-P-8x8", &["ldp8x8"]),
    ("ldp-16x16", "LD-P-16x16", &["ldp16x16"]),
    ("ldp-32x32", "LD-P-32x32", &["ldp32x32"]),
];

/// Whether a configuration is one of the `-rt` family, in which HM has fewer choices.
pub fn is_real_time(config: &str) -> bool {
    config.ends_with("-rt")
}

/// Letters and digits in lower case.
pub fn squeezed(text: &str) -> String {
    // Large tables come here for every row, and Unicode's rules of case are slow.
    if text.is_ascii() {
        let mut kept = text.to_ascii_lowercase();
        kept.retain(|c| c.is_ascii_alphanumeric());
        return kept;
    }
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The index from 0 of a column that is given by its number from 1, as `4` or as `column 4`.
pub fn column_index(name: &str) -> Option<usize> {
    name.to_ascii_lowercase()
        .trim_start_matches("column")
        .trim()
        .parse::<usize>()
        .ok()?
        .checked_sub(1)
}

/// The column that has this header, or else this number. An empty header hides its column.
pub fn find_column(headers: &[impl AsRef<str>], name: &str) -> Option<usize> {
    let wanted = squeezed(name);
    let is_shown = |at: &usize| headers.get(*at).is_some_and(|title| !title.as_ref().is_empty());
    (0..headers.len())
        .filter(is_shown)
        .find(|&at| squeezed(headers[at].as_ref()) == wanted)
        .or_else(|| column_index(name).filter(is_shown))
}

/// Returns a configuration's name, such as `ai` or `ldb-rt`, if `text` is a spelling of it.
pub fn config_name(text: &str) -> Option<&'static str> {
    let text = squeezed(text);
    CONFIGS
        .iter()
        .find(|(name, _, others)| *name == text || others.contains(&text.as_str()))
        .map(|config| config.0)
}

/// The name of a configuration as papers print it.
pub fn config_title(name: &str) -> &str {
    CONFIGS
        .iter()
        .find(|config| config.0 == name)
        .map_or(if name.is_empty() { "-" } else { name }, |config| config.1)
}

/// Tables list the usual configurations first, then the user's, and then the real-time ones.
pub fn config_rank(name: &str) -> (bool, usize) {
    let name = name.strip_suffix("2013").unwrap_or(name);
    (
        is_real_time(name),
        CONFIGS.iter().position(|config| config.0 == name).unwrap_or(CONFIGS.len()),
    )
}

/// Up to 40 characters of `text` that are safe in a file's name and in a shell.
pub fn file_name(text: &str) -> String {
    text.chars()
        .take(40)
        .map(|c| if c.is_ascii_alphanumeric() || c == '.' { c } else { '_' })
        .collect::<String>()
        .trim_start_matches('.')
        .to_owned()
}

/// Groups items by a key, in the order of their first appearance.
pub fn partition<T, Key: Eq + std::hash::Hash>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> Key,
) -> Vec<Vec<T>> {
    let (mut parts, mut indices): (Vec<Vec<T>>, _) = (Vec::new(), std::collections::HashMap::new());
    for item in items {
        let index = *indices.entry(key(&item)).or_insert(parts.len());
        parts.resize_with(parts.len().max(index + 1), Vec::new);
        parts[index].push(item);
    }
    parts
}

/// The start of a user's text, short enough for a message.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

/// The words of a header in lower case: `EncTime_s` has `enc`, `time` and `s`.
pub fn words_of(header: &str) -> Vec<String> {
    let mut spaced = String::new();
    for c in header.chars() {
        if c.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(if c.is_alphanumeric() { c } else { ' ' });
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

/// Such as `1 log` or `8 logs`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
