//! What a usable file may still hold that would change a figure.

use sklt_graph::{frequency, text::excerpt};
use sklt_transform::{Matrix, SIZES, Set, Transform};

pub const OUT_OF_ORDER: &str = "the rows do not go from low to high frequency";
/// A forward is of no use before HEVC's inverse if it is farther than this, in dB. `swift` is nearer than this and loses 1 to 2% of rate, and `rdct` is farther and loses 7%.
const FARTHEST_OF_USE: f64 = -6.0;

/// Says so if a standard set's forward does not suit HEVC's inverse.
pub fn far_from_hevc(set: &Set) -> Option<String> {
    let (size, distance) = set.is_standard().then(|| set.farthest_from_hevc()).flatten()?;
    (distance > FARTHEST_OF_USE).then(|| {
        format!("the forward of {} is too far from HEVC's to be of use: at {size} points its distance is {distance:.1} dB, and it should be below {FARTHEST_OF_USE} dB; take one that is nearer, such as slim+std, or drop +std", set.name())
    })
}

/// Says so if a forward is pruned, since a lost line of a file would have the same effect.
pub fn pruned(transform: &Transform) -> Option<String> {
    let (size, kept) =
        (transform.size(), transform.reduction().filter(|own| !own.is_low_pass)?.kept);
    Some(format!(
        "the forward of {size} points has only {kept} rows or outputs, so it is pruned to the lowest {kept} frequencies; keep = {kept} in a set's file says that this is meant"
    ))
}

/// Says which order to use, if the rows are out of frequency order.
pub fn row_order(matrix: &Matrix) -> Option<String> {
    let order: Vec<String> =
        frequency::better_order(&matrix.0)?.iter().map(|row| (row + 1).to_string()).collect();
    Some(format!(
        "{OUT_OF_ORDER}, as HEVC's scan expects, which raises the loss; counted from 1, the order to use is {}",
        order.join(", ")
    ))
}

/// Gives the warning of `row_order` for each of a set's own transforms.
pub fn row_orders(set: &Set) -> Vec<String> {
    if set.is_standard() {
        return Vec::new();
    }
    let of_slot = |(size, intra): (usize, bool)| {
        let transform =
            set.get(size, intra).filter(|transform| transform.whole().name().is_none())?;
        let is_shared = intra && set.get(size, false)? == transform;
        let warning = row_order(&transform.matrix().filter(|_| !is_shared)?)?;
        Some(format!("{}{size}: {warning}", if intra { "intra" } else { "size" }))
    };
    [false, true]
        .into_iter()
        .flat_map(|intra| SIZES.map(|size| (size, intra)))
        .filter_map(of_slot)
        .collect()
}

/// Names the first piece of a script that may compute on with its matrix.
pub fn unread_code(text: &str) -> Option<String> {
    let lines = text.lines().map(|line| line.split(['#', '%']).next().unwrap_or_default().trim());
    let code: Vec<&str> = lines.filter(|line| !line.starts_with("function")).collect();
    // Declarations and names stand before the matrix, so only later assignments can change it.
    let has_entries = |line: &&str| {
        let numbers =
            line.rsplit('=').next().unwrap_or_default().split(|c: char| !c.is_ascii_digit());
        numbers.filter(|number| !number.is_empty()).count() > 2
    };
    let later = &code[code.iter().position(has_entries).map_or(code.len(), |first| first + 1)..];
    let is_assignment =
        |line: &&&str| line.replace("dtype=", "").contains('=') && !line.contains("size(");
    let changes = |line: &&&str| {
        let formula = line.replace("dtype=", "");
        let formula = formula.split_once('=').map_or(&*formula, |(_, formula)| formula);
        ["inv(", "transpose", ").T", "flip", "] *", "]*", ") @", "^"]
            .iter()
            .any(|word| formula.contains(word))
    };
    let is_script = text.contains('[') || text.contains("\\begin");
    let found = later.iter().rfind(is_assignment).filter(|_| !text.contains("\\begin"));
    found.or(code.iter().find(changes)).filter(|_| is_script).map(|line| {
        format!("only the matrix's numbers are read, and code such as {:?} is not run; if it changes the matrix, save the result", excerpt(line))
    })
}
