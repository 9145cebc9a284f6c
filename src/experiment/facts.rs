//! What a report says of a set beside its figures.

use sklt_bd_rate::internal::SetFacts;
use sklt_transform::{SIZES, Set};

pub fn facts(set: &Set) -> SetFacts {
    let hevc = Set::builtin(Set::ANCHOR).ok();
    let differs = |size: usize, intra_luma: bool| {
        set.get(size, intra_luma) != hevc.as_ref().and_then(|hevc| hevc.get(size, intra_luma))
    };
    let sizes = SIZES.into_iter().filter(|&size| set.get(size, false).is_some());
    let changed = sizes.clone().filter(|&size| differs(size, false) || differs(size, true));
    let changed = Vec::from_iter(changed.map(|size| size.to_string())).join(", ");
    let largest_size = sizes.max().unwrap_or_default();
    let description = builtin_description(set).unwrap_or_else(|| {
        let limit = match largest_size {
            32 => String::new(),
            size => format!(", and no blocks above {size} points"),
        };
        match changed.is_empty() {
            true => format!("HEVC's own transforms{limit}"),
            false => format!("other transforms than HEVC's at {changed} points{limit}"),
        }
    });
    SetFacts {
        name: set.name().to_owned(),
        largest_size,
        description,
        keeps_dst: !differs(4, true),
    }
}

/// Describes a built-in set, with or without suffixes. A user's set of the same name gets nothing.
fn builtin_description(set: &Set) -> Option<String> {
    let name = set.name();
    let (base, suffixes) = name.split_at(name.find('+').unwrap_or(name.len()));
    if !Set::NAMES.contains(&base) || !Set::builtin(name).ok()?.has_same_transforms(set) {
        return None;
    }
    // A report may have another anchor than hevc.
    let about = crate::transforms::about(base).1.trim_start_matches("the anchor: ");
    // A suffix such as +max16 removes the blocks that the description mentions.
    let about = if set.largest_size() < 32 { about.split(", with 32x32").next()? } else { about };
    Some(if suffixes.is_empty() { about.into() } else { format!("{about}, changed by {suffixes}") })
}
