//! The report of an experiment's folder, finished or not.

use super::facts::facts;
use super::manifest::{Manifest, Row};
use super::view::{Shown, View};
use crate::codec::split_one_size_name;
use crate::transforms;
use sklt_bd_rate::Report;
use sklt_bd_rate::internal::{Appendix, Comparison, Curve, config_title, partition};
use sklt_pages::Table;
use sklt_transform::spec::Warning;
use sklt_transform::{SIZES, Set, Transform};
use std::collections::{HashMap, HashSet};

pub fn report(shown: &Shown, view: &View) -> Report {
    let (manifest, anchor_name) = (&shown.manifest, &shown.sets[0]);
    let mut appendix = Appendix {
        anchor: Some(anchor_name.clone()),
        configs: manifest.rows.iter().map(|row| row.config.clone()).collect(),
        has_details: view.has_details,
        ..Appendix::default()
    };
    let (mut comparisons, control) = (Vec::new(), control(manifest));
    let mut pictured = HashSet::new();
    let names = crate::distinct(&[&[Set::ANCHOR.to_owned()], &shown.sets[..]].concat());
    let sets: Vec<Set> = names.iter().filter_map(|name| manifest.set(name)).collect();
    let set_named = |name: &str| sets.iter().find(|set| set.name() == name);
    for (row, conditions) in manifest.rows.iter().zip(conditions(manifest)) {
        let compare = |anchor: &Curve, test: &str| Comparison {
            sequence: row.sequence.clone(),
            config: row.config.clone(),
            class: row.class.clone(),
            anchor: anchor.clone(),
            test: shown.curve(row, test),
            remarks: remarks(row, &conditions, anchor),
            conditions: conditions.text.clone(),
            has_default_options: row.hm_options.is_empty(),
        };
        let anchor = shown.curve(row, anchor_name);
        let tests = shown.runs(row).into_iter().filter(|runs| runs.set != *anchor_name);
        comparisons.extend(tests.map(|runs| {
            let mut comparison = compare(&anchor, &runs.set);
            let pair = set_named(anchor_name).zip(set_named(&runs.set));
            comparison.remarks.extend(pair.and_then(|(anchor, test)| same_luma(row, anchor, test)));
            comparison
        }));
        appendix.controls.extend(control.map(|name| compare(&shown.curve(row, Set::ANCHOR), name)));
        if pictured.insert(&row.sequence) {
            appendix.frames.extend(super::crops::frames(shown, row).unwrap_or_default());
        }
    }
    if comparisons.is_empty() {
        appendix.notes.push(nothing_to_compare(manifest, anchor_name));
    }
    appendix.notes.extend(hm_options(manifest));
    appendix.sets = shown.sets.iter().filter_map(|name| set_named(name)).map(facts).collect();
    let (costs, counts) = transforms::set_costs(&sets);
    appendix.costs = costs;
    appendix.notes.extend(sets.iter().filter_map(kept_sizes));
    appendix.notes.extend(
        sets.iter().flat_map(Warning::of_set).map(|warning| format!("Warning: {warning}.")),
    );
    let labels = sets.iter().map(|set| (set.name(), manifest.labels(set)));
    let is_built_in = |name: &str| {
        Set::builtin(name).is_ok_and(|built_in| {
            Set::NAMES.contains(&name)
                && sets.iter().any(|set| set.name() == name && set.has_same_transforms(&built_in))
        })
    };
    appendix.notes.extend(
        labels
            .clone()
            .filter(|(name, _)| !is_built_in(name))
            .map(|(name, labels)| format!("{name} holds {}.", transforms::slots_in_words(&labels))),
    );
    appendix.tables = vec![transforms::slots_table(labels), counts, provenance(manifest)];
    Report::new(comparisons, view.method, shown.metric.clone(), appendix)
}

/// Says why a report has no comparison.
fn nothing_to_compare(manifest: &Manifest, anchor: &str) -> String {
    let mut others = manifest.encoded_sets();
    others.retain(|name| name != anchor);
    if others.is_empty() {
        return "Only the anchor was encoded; give a set with --transform to compare it.".into();
    }
    format!(
        "--transform names only the anchor, {anchor}, so nothing is compared; the folder also has {}.",
        others.join(", ")
    )
}

/// Returns the name of the folder's exact DCT. A user's own set of that name does not count.
fn control(manifest: &Manifest) -> Option<&'static str> {
    let (recorded, exact) = (manifest.set(Set::CONTROL)?, Set::builtin(Set::CONTROL).ok()?);
    (recorded.pack(true) == exact.pack(true)).then_some(Set::CONTROL)
}

/// Names the HM options, and the rows that have them unless all do.
fn hm_options(manifest: &Manifest) -> Vec<String> {
    let groups = partition(&manifest.rows, |row| row.hm_options.clone());
    let note = |rows: &Vec<&Row>| {
        let places =
            rows.iter().map(|row| format!("{} in {}", row.sequence, config_title(&row.config)));
        let which = match groups.len() {
            1 => String::new(),
            _ => format!(" for {}", Vec::from_iter(places).join(", ")),
        };
        format!("HM ran with the options {}{which}.", rows[0].hm_options.join(" "))
    };
    groups.iter().filter(|rows| !rows[0].hm_options.is_empty()).map(note).collect()
}

/// A row's QPs and options.
struct Conditions {
    /// Two rows have the same text only if their QPs and options are the same.
    text: String,
    /// Whether more than half of the folder's rows have them.
    are_usual: bool,
}

/// Returns the conditions of each row.
fn conditions(manifest: &Manifest) -> Vec<Conditions> {
    // The same options can name files that were edited between two runs.
    let mut versions: HashMap<(&String, &Vec<String>), HashSet<&String>> = HashMap::new();
    for row in &manifest.rows {
        versions.entry((&row.config, &row.hm_options)).or_default().extend(&row.options_sha256);
    }
    let mut texts = Vec::new();
    let mut counts: HashMap<String, usize> = HashMap::new();
    for row in &manifest.rows {
        let qps: Vec<String> = row.qps.iter().map(i32::to_string).collect();
        let options = if row.hm_options.is_empty() {
            "no HM options".to_owned()
        } else {
            row.hm_options.join(" ")
        };
        let is_edited = versions[&(&row.config, &row.hm_options)].len() > 1;
        let version = match &row.options_sha256 {
            Some(digest) if is_edited => format!(", with version {digest:.6} of the files"),
            _ => String::new(),
        };
        let text = format!("QP {} and {options}{version}", qps.join(", "));
        *counts.entry(text.clone()).or_default() += 1;
        texts.push(text);
    }
    let rows = texts.len();
    texts.into_iter().map(|text| Conditions { are_usual: 2 * counts[&text] > rows, text }).collect()
}

/// What sets a row apart from the others, or from its input.
fn remarks(row: &Row, conditions: &Conditions, anchor: &Curve) -> Vec<String> {
    let unlike = (!conditions.are_usual).then(|| {
        let text = &conditions.text;
        format!("this row was run with {text}, and other rows with other QPs or HM options")
    });
    let depths = anchor
        .points
        .first()
        .and_then(|point| point.setup.input_depth.zip(point.setup.coded_depth));
    let deeper = depths.filter(|(input, coded)| input != coded).map(|(input, coded)| {
        format!("the {input}-bit input is coded, and its PSNR measured, at an internal bit depth of {coded}")
    });
    let doubt = row.doubt.as_ref().map(|doubt| format!("{}: {doubt}", row.sequence));
    [unlike, deeper, doubt].into_iter().flatten().collect()
}

/// Says so if a configuration of one size codes all luma with the anchor's transform. The figure
/// would otherwise pass for that of the set's matrix of this size.
fn same_luma(row: &Row, anchor: &Set, test: &Set) -> Option<String> {
    let (base, size) = split_one_size_name(&row.config)?;
    let is_same = |intra_luma: bool| anchor.get(size, intra_luma) == test.get(size, intra_luma);
    (is_same(true) && (base == "ai" || is_same(false))).then(|| {
        format!("the set codes {size}x{size} luma with the anchor's transform, so only its chroma transforms can make a difference here")
    })
}

/// Says so if a set replaces only some of HEVC's transforms.
fn kept_sizes(set: &Set) -> Option<String> {
    let is_hevc =
        |size: usize, transform: &Transform| transform.name() == Some(&format!("hevc{size}"));
    let is_kept =
        |&size: &usize| set.get(size, false).is_some_and(|transform| is_hevc(size, transform));
    let kept: Vec<String> =
        SIZES.into_iter().filter(is_kept).map(|size| format!("{size}x{size}")).collect();
    let intra = set
        .members(false)
        .into_iter()
        .filter(|(slot, transform)| slot.is_intra_luma() && !is_hevc(slot.size(), transform));
    let intra: Vec<String> =
        intra.map(|(_, transform)| format!("{0}x{0}", transform.size())).collect();
    let exception = match intra.is_empty() {
        true => String::new(),
        false => format!(", but intra luma has a matrix of its own at {}", intra.join(", ")),
    };
    (!kept.is_empty() && !Set::builtin(set.name()).is_ok_and(|known| known.pack(true) == set.pack(true))).then(|| {
        format!("{} keeps HEVC's own DCT for blocks of {}{exception}. Its figures and its cost include those sizes.", set.name(), kept.join(", "))
    })
}

fn provenance(manifest: &Manifest) -> Table {
    let line = |row: &Row| {
        let qps: Vec<String> = row.qps.iter().map(i32::to_string).collect();
        vec![
            row.sequence.clone(),
            config_title(&row.config).to_owned(),
            row.video.clone(),
            qps.join(", "),
            row.hm_options.join(" "),
            row.codec.clone(),
            format!("{:.12}", row.input_sha256),
        ]
    };
    let headers = ["Sequence", "Config", "Video", "QPs", "HM options", "Codec", "Samples' SHA-256"];
    let mut table = Table::new(
        "How the run was made",
        &headers,
        headers.len(),
        manifest.rows.iter().map(line).collect(),
    );
    table.notes.push(format!(
        "Made by {}. Each stream was decoded and equals the encoder's reconstruction. Rates and PSNRs are from HM's summary, with the rate at the true frame rate and without SEI messages.",
        manifest.made_by
    ));
    table.notes.extend(
        manifest
            .rows
            .iter()
            .filter_map(|row| Some(format!("{}: {}", row.sequence, row.source.as_ref()?))),
    );
    table.notes.dedup();
    table
}
