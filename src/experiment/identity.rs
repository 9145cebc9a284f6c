//! Which of a folder's sets a name or a file stands for. Files are edited, and two files can give
//! their sets one name, so the transforms decide and not the name alone.

use super::manifest::{Manifest, is_derived};
use crate::output;
use sklt_transform::Set;
use sklt_transform::spec::canonical_name;
use std::path::Path;

/// Returns the name of the folder's set that the user means by `given`, or why there is none.
pub fn find_set(manifest: &Manifest, given: &str) -> Result<String, String> {
    let encoded = manifest.encoded_sets();
    let called = |wanted: &str| {
        let exact = encoded.iter().find(|name| *name == wanted);
        exact.or_else(|| encoded.iter().find(|name| name.eq_ignore_ascii_case(wanted)))
    };
    let unknown = || format!("it has no set {given:?}; give one of {}", encoded.join(", "));
    let Ok(opened) = sklt_files::open_set(given.as_ref()) else {
        let wanted = canonical_name(given);
        let respelled =
            || encoded.iter().find(|name| canonical_name(name).eq_ignore_ascii_case(&wanted));
        return called(given).or_else(respelled).cloned().ok_or_else(unknown);
    };
    // A user's set may be called like a built-in one, and the bare name then means the folder's.
    let is_bare_name = Set::builtin(given).is_ok() && !Path::new(given).is_file();
    if let Some(name) = called(given).filter(|_| is_bare_name) {
        return Ok(name.clone());
    }
    let is_same =
        |name: &&String| manifest.set(name).is_some_and(|set| set.has_same_transforms(&opened));
    let namesakes = [called(given), called(opened.name())];
    if let Some(name) = namesakes.into_iter().flatten().find(is_same) {
        return Ok(name.clone());
    }
    if let Some(name) = encoded.iter().find(is_same) {
        output::tell(format_args!("note: the folder has the transforms of {given} as {name}"));
        return Ok(name.clone());
    }
    Err(namesakes.into_iter().flatten().next().map_or_else(unknown, |name| {
        format!(
            "its set {name} has other transforms than {given} has now; encode {given} with `sklt run` first"
        )
    }))
}

/// Returns a run's sets, and after them the sets that they were derived from. `given` has the names
/// and paths as the user wrote them.
///
/// A folder that stores `mine` beside `mine+std` can tell when a later run has another `mine.toml`,
/// whichever of the two sets either run encodes.
pub fn with_bases(sets: &[Set], given: &[String]) -> Vec<Set> {
    let mut all = sets.to_vec();
    for text in given {
        for (end, _) in text.match_indices('+') {
            let Ok(base) = sklt_files::open_set(text[..end].as_ref()) else { continue };
            let is_used = sets.iter().any(|set| is_derived(set.name(), base.name()));
            if is_used && all.iter().all(|set| set.name() != base.name()) {
                all.push(base);
            }
        }
    }
    all
}
