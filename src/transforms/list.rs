//! `transforms list`: the sets, what each is for, and its estimated logic.

use super::document::Document;
use super::slots::intra_luma;
use anyhow::Result;
use rayon::prelude::*;
use serde_json::{Map, json};
use sklt_graph::literature::APPROXIMATIONS;
use sklt_hardware::Shares;
use sklt_pages::Table;
use sklt_transform::{Set, Slot, Transform};

/// What a set may be for. The table lists the sets in this order.
const USES: [&str; 6] =
    ["designed here", "anchor", "the paper's", "literature", "old streams", "yardstick"];

/// Returns a set's place in `USES`, and what the set is.
pub fn about(set: &str) -> (usize, &'static str) {
    match set {
        "lite" => (0, "a forward alone for standard streams, with 32x32 by low-pass"),
        "slim" => (0, "a forward and its inverse, as nested lifting steps without scales"),
        "hevc" => (1, "the anchor: HEVC's own integer DCT"),
        "I" => (2, "signed KLTs of least total MSE"),
        "II" => (2, "signed KLTs of least total error energy"),
        "III" => (2, "signed KLTs of least total loss of coding gain"),
        "IV" => (2, "signed KLTs of least total loss of efficiency"),
        "sdct" => (3, "signed DCT (Haweel)"),
        "wht" => (3, "Walsh-Hadamard in sequency order (Walsh; Hadamard)"),
        "rdct" => (3, "rounded DCT (Cintra, Bayer), doubled (Jridi, Alfalou, Meher)"),
        "exact" => (5, "the exact DCT, whose figures show the noise"),
        "identity" => (5, "no transform above 4 points, which is the floor"),
        "lean" => (4, "lifting steps with scales, within the paper's additions for group IV"),
        "fine" => (4, "lifting steps with scales, within twice those additions"),
        "swift" => (4, "lifting steps with scales, on 16-bit wires"),
        "sharp" => (4, "more lifting steps with scales, on 16-bit wires"),
        _ => (
            3,
            APPROXIMATIONS.iter().find(|paper| paper.name == set).map_or("", |paper| paper.authors),
        ),
    }
}

/// The named sets, or else all built-in ones.
pub fn list(names: &[String]) -> Result<Document> {
    let sets: Vec<Set> = match names {
        [] => Set::NAMES.par_iter().map(|name| Set::builtin(name)).collect::<Result<_, _>>()?,
        _ => crate::open_sets(names).into_iter().collect::<Result<_>>()?,
    };
    let shares: Vec<Shares> = sets.par_iter().map(Shares::estimate).collect::<Result<_, _>>()?;
    let (mut rows, mut objects) = (Vec::new(), Vec::new());
    for (set, shares) in sets.iter().zip(shares) {
        let is_builtin =
            Set::NAMES.contains(&set.name()) && Set::builtin(set.name())?.has_same_transforms(set);
        let (place, about) = is_builtin.then(|| about(set.name())).unzip();
        let (purpose, about) = (place.map_or("", |place| USES[place]), about.unwrap_or_default());
        let members = Vec::from_iter(
            Slot::ALL.into_iter().filter(|slot| !slot.is_intra_luma()).map(|slot| set.label(slot)),
        );
        let labels = Slot::ALL.map(|slot| set.label(slot));
        let logic = format!("{:.0} / {:.0}", 100.0 * shares.forward, 100.0 * shares.inverse);
        rows.push((
            place,
            [
                &[set.name().to_owned()],
                &members[..],
                &[about.to_owned(), purpose.to_owned(), logic, intra_luma(&labels)],
            ]
            .concat(),
        ));
        let logic =
            json!({"forward": shares.forward, "inverse": shares.inverse, "both": shares.both});
        objects.push(json!({"name": set.name(), "logic_share": logic, "standard": set.is_standard(), "use": purpose, "matrices": members, "slots": Map::from_iter(Slot::ALL.map(|slot| (slot.key(), json!(set.label(slot))))), "about": about}));
    }
    // Scripts read the columns of CSV by their places, and people want the cost first.
    let headers = ["Set", "4", "8", "16", "32", "What it is", "Use", "Logic (%)", "Intra luma"];
    let csv =
        Table::new("Sets", &headers, headers.len(), rows.iter().map(|row| row.1.clone()).collect());
    const ORDER: [usize; 9] = [0, 7, 6, 1, 2, 3, 4, 8, 5];
    // Scripts still find the superseded sets, in JSON and CSV.
    rows.retain(|row| !names.is_empty() || !Set::is_superseded(&row.1[0]));
    rows.sort_by_key(|row| row.0);
    let rows = rows.iter().map(|row| ORDER.map(|column| row.1[column].clone()).into()).collect();
    let mut table = Table::new("Sets", &ORDER.map(|column| headers[column]), headers.len(), rows);
    table.notes = [
        "Logic is an estimate for the forward's and the inverse's whole core, as a share of hevc's. `sklt transforms synth` measures it.",
        "NAME+std is a set's forward with HEVC's inverse. +keep16 keeps the lowest 16x16 frequencies, +low32 makes 32x32 by low-pass, and +max16 and +max8 leave larger blocks out.",
        "NAME+size8=t8.1 replaces one size's matrix, and NAME+other=transpose inverts by the transpose.",
        "The column for intra luma names the matrices in which it differs from the other blocks. t32.0 is built in too.",
        "At any size N from 2 to 64: dctN, dstN (DST-I), sdctN, kltN@RHO and skltN@RHO.",
        "Before any matrix: round2- or another factor, also with floor, ceil, trunc or away, and orth- for the nearest orthogonal matrix.",
        "The sets lo to h264 double a published 8-point matrix. The name `literature` stands for these, rdct, sdct and wht.",
    ]
    .map(String::from)
    .into();
    let json = json!({"sets": objects, "matrices": Transform::names()});
    Ok(Document {
        title: "Transforms",
        json,
        tables: vec![table],
        csv: Some(csv),
        ..Document::default()
    })
}
