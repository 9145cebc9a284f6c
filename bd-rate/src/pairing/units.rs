//! Reconciles the units of the rate columns that the user chose for the anchor and the test, if a
//! header states no unit that sklt knows.

use crate::input::{Entry, Role, unit_hints};
use crate::names::excerpt;

/// The header, the unit and the conversion factor of the rate column in a side's first table with a
/// point. A side that has only logs gives `None`.
fn rate_column(side: &[Entry]) -> Option<(String, Option<String>, f64)> {
    side.iter().filter(|entry| entry.is_row).find_map(|entry| {
        let unit = entry.point.as_ref().ok()?.setup.rate_unit.clone();
        Some((entry.reading.titles(Role::Rate).next()?.to_owned(), unit, entry.reading.rate_factor))
    })
}

/// Gives a rate column of unknown unit the unit of the other side's column, and returns a note
/// that says so. A header that hints at another unit is left alone, so its curves give no figure.
pub fn share(anchor: &mut [Entry], test: &mut [Entry]) -> Option<String> {
    let (of_anchor, of_test) = (rate_column(anchor)?, rate_column(test)?);
    // `rate_unit` is `None` for a rate that was converted to kbit/s, and `bpp` for bits per pixel.
    // Any other text is the header of a column whose unit is unknown.
    let is_unknown = |unit: &Option<String>| unit.as_ref().is_some_and(|unit| unit != "bpp");
    let (side, (header, unknown_unit, _), (other_header, unit, factor)) = match () {
        _ if of_anchor.1 == of_test.1 => return None,
        _ if is_unknown(&of_test.1) => (test, of_test, of_anchor),
        _ if is_unknown(&of_anchor.1) => (anchor, of_anchor, of_test),
        _ => return None,
    };
    // A header may hint at a unit that was not understood, such as `kB`. Such a column is not
    // assumed to have the other side's known unit, such as `kB/s`. It takes the other side's unit
    // only if that unit is unknown too, and both headers have the same hints.
    let hints = unit_hints(&header);
    if !hints.is_empty() && (!is_unknown(&unit) || hints != unit_hints(&other_header)) {
        return None;
    }
    let points = side.iter_mut().filter_map(|entry| entry.point.as_mut().ok());
    for point in points.filter(|point| point.setup.rate_unit == unknown_unit) {
        point.kbps *= factor;
        point.setup.rate_unit.clone_from(&unit);
    }
    Some(format!(
        "The column {} states no unit that sklt knows, so it is taken to have the unit of {}.",
        excerpt(&header),
        excerpt(&other_header)
    ))
}
