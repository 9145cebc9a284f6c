//! A user's set, from the text of its TOML file. `docs/own.md` describes the format.

mod entry;
mod graph;
mod keys;
mod markup;
mod orientation;
mod pasted;
mod rows;

use super::packed::{LONGEST_NAME, is_fit_name};
use crate::error::invalid;
use crate::transform::Usage;
use crate::{Error, SIZES, Set, Transform};
use entry::{DOUBLE, Place, Reach};
use graph::Graphs;
use keys::{ReadFile, as_table, refuse_leftovers, take_text};
use rows::Rows;
use sklt_graph::{Direction, WireFormat, norm};
use toml::{Table, Value};

const VERSION: i64 = 1;

impl Set {
    /// Reads a set's file. `read_file` gives the text of a matrix file that it names.
    pub fn from_toml(
        text: &str,
        default_name: &str,
        read_file: impl Fn(&str) -> Result<String, String>,
    ) -> Result<Self, Error> {
        Self::read(text, default_name, &read_file, Reach::default())
    }

    /// Reads a set's file as if it had `inverse = "hevc"`, so that its forwards need not be invertible.
    #[doc(hidden)]
    pub fn forwards_from_toml(
        text: &str,
        default_name: &str,
        read_file: impl Fn(&str) -> Result<String, String>,
    ) -> Result<Self, Error> {
        Self::read(text, default_name, &read_file, Reach { is_alone: true, keep: None })
    }

    fn read(
        text: &str,
        default_name: &str,
        read_file: ReadFile,
        reach: Reach,
    ) -> Result<Self, Error> {
        let mut table: Table = text.parse().map_err(|error| syntax_error(text, &error))?;
        match table.remove("version") {
            None | Some(Value::Integer(VERSION)) => {}
            Some(Value::String(_)) => {
                return Err(invalid!("version is text; write version = {VERSION}"));
            }
            Some(other) => {
                return Err(invalid!(
                    "version is {other}, and this sklt knows version {VERSION} only; use a newer sklt"
                ));
            }
        }
        let name = take_text(&mut table, "name")?.unwrap_or_else(|| default_name.to_owned());
        fit_name(&name)?;
        let reach = reach.take(&mut table, 32)?;
        let entries =
            ["size", "intra"].map(|kind| SIZES.map(|size| table.remove(&format!("{kind}{size}"))));
        refuse_leftovers(
            &table,
            "version, name, keep, inverse, size4 to size32 and intra4 to intra32",
        )?;
        let (mut general, mut intra): ([Option<Transform>; 4], [Option<Transform>; 4]) =
            Default::default();
        let [general_entries, intra_entries] = entries;
        for (at, entry) in general_entries.into_iter().enumerate() {
            let (size, smaller) = (SIZES[at], general[..at].last().and_then(Option::as_ref));
            let is_past_largest = at > 0 && smaller.is_none();
            let place = Place { size, is_intra: false, smaller, source: text, read_file };
            general[at] = match entry {
                Some(entry) => {
                    place.read(entry, reach).map_err(|error| invalid!("size{size}: {error}"))?
                }
                None if is_past_largest => None,
                None => {
                    return Err(invalid!(
                        "size{size} is missing; to keep HEVC's own transform, write size{size} = \"dct\""
                    ));
                }
            };
            if is_past_largest && general[at].is_some() {
                return Err(invalid!(
                    "size{size}: the size below it is \"none\"; write size{size} = \"none\" too"
                ));
            }
        }
        for (at, entry) in intra_entries.into_iter().enumerate() {
            let (size, smaller) = (SIZES[at], intra[..at].last().and_then(Option::as_ref));
            let place = Place { size, is_intra: true, smaller, source: text, read_file };
            let is_low_pass = general[at]
                .as_ref()
                .and_then(Transform::reduction)
                .is_some_and(|own| own.is_low_pass);
            intra[at] = match entry {
                Some(_) if general[at].is_none() => {
                    return Err(invalid!(
                        "intra{size}: size{size} is \"none\"; remove one of them"
                    ));
                }
                Some(entry) => {
                    place.read(entry, reach).map_err(|error| invalid!("intra{size}: {error}"))?
                }
                // Intra luma's low-pass forward runs on its own one of 16 points, as with +low32.
                None if is_low_pass && smaller.is_some() => place.read("lowpass".into(), reach)?,
                None if at == 0 && reach.keep.is_some() => place.read("dst".into(), reach)?,
                None => None,
            };
        }
        Self::new(&name, general, intra)
    }
}

impl Set {
    /// A warning for each `"double"` in a set's file that leaves a key of the size below it behind.
    #[doc(hidden)]
    pub fn keys_dropped_by_doubling(text: &str) -> Vec<String> {
        const NOT_INHERITED: [&str; 4] =
            ["other", "scaled", "fraction_bits", "inverse_fraction_bits"];
        let (file, mut warnings) = (text.parse::<Table>().unwrap_or_default(), Vec::new());
        for kind in ["size", "intra"] {
            let mut below = Table::new();
            for key in SIZES.map(|size| format!("{kind}{size}")) {
                let own = file.get(&key).cloned().map(as_table).unwrap_or_default();
                let source = own.get("matrix").and_then(Value::as_str).unwrap_or_default();
                if !source.trim().eq_ignore_ascii_case(DOUBLE) {
                    below.clear();
                }
                let is_default = |value: &Value| {
                    value.as_str() == Some("inverse") || value.as_bool() == Some(true)
                };
                let dropped = below
                    .iter()
                    .filter(|(name, value)| !own.contains_key(*name) && !is_default(value));
                let dropped: Vec<String> =
                    dropped.map(|(name, value)| format!("{name} = {value}")).collect();
                if !dropped.is_empty() {
                    warnings.push(format!(
                        "{key}: \"double\" does not keep {0} of the smaller size; to keep it, write {key} = {{ matrix = \"double\", {0} }}",
                        dropped.join(", ")
                    ));
                }
                below.extend(
                    own.into_iter().filter(|(name, _)| NOT_INHERITED.contains(&name.as_str())),
                );
            }
        }
        warnings
    }

    /// HEVC's own transforms, but for one.
    #[doc(hidden)]
    pub fn around(name: &str, own: Transform) -> Result<Self, Error> {
        let [a, b, c, d] = SIZES.map(|size| {
            if size == own.size() {
                Ok(own.clone())
            } else {
                Transform::builtin(&format!("hevc{size}"))
            }
        });
        Self::of_sizes(fit_name(name)?, [a?, b?, c?, d?])
    }
}

impl Transform {
    /// The same matrix as a set's file with `width = 16` gives it, if it is a table that can be so.
    #[doc(hidden)]
    pub fn on_narrow_wires(&self) -> Option<Self> {
        self.definition(Direction::Forward)?.table()?;
        Graphs::of_format(WireFormat::NARROW)
            .transform(Usage::default(), Some(Rows::whole(self.exact.clone()?.0)), None)
            .ok()
    }

    /// The integer form of a matrix with its basis functions in the rows. It is pruned if `is_pruned`
    /// and its last rows are zero.
    #[doc(hidden)]
    pub fn of_text_matrix(matrix: &crate::Matrix, is_pruned: bool) -> Result<Self, Error> {
        let kept = 1 + matrix.rows().rposition(|row| norm(row) > 0.0).unwrap_or(0);
        match is_pruned && SIZES.contains(&matrix.size()) {
            true => Rows::lowest(&matrix.0, kept).transform(Usage::default(), None),
            false => Self::of_matrix(matrix),
        }
    }

    /// The integer form of a matrix before HEVC's inverse. The matrix need not be invertible.
    #[doc(hidden)]
    pub fn of_forward(matrix: &crate::Matrix) -> Result<Self, Error> {
        let standard = Self::builtin(&format!("hevc{}", matrix.size()))
            .or_else(|_| Self::of_matrix(matrix))?;
        let (rows, reach) =
            (matrix.rows().map(Vec::from).collect(), Reach { is_alone: true, keep: None });
        Rows::of(rows, matrix.size(), Some(false), reach)?
            .transform(Usage::default(), Some(&standard))
    }

    /// The integer form of a matrix with its basis functions in the rows.
    #[doc(hidden)]
    pub fn of_matrix(matrix: &crate::Matrix) -> Result<Self, Error> {
        if !SIZES.contains(&matrix.size()) {
            return Err(invalid!(
                "the matrix has {} points; a codec needs 4, 8, 16 or 32",
                matrix.size()
            ));
        }
        Self::from_matrix(&matrix.0, Usage::default())
    }
}

impl crate::Matrix {
    /// Reads pasted text as a matrix with rows of unit length, and says whether it is pruned. It is if
    /// it has a block size's columns and fewer rows, and then zeros stand for the others.
    #[doc(hidden)]
    pub fn from_text(text: &str) -> Result<(Self, bool), Error> {
        let rows = pasted::rows(text).map_err(Error::Invalid)?;
        let (count, width) = (rows.len(), rows.first().map_or(0, Vec::len));
        if !Self::SIZES.contains(&count) {
            return Err(invalid!(
                "it holds {count} rows of numbers; give a square matrix of 2 to 64 rows"
            ));
        }
        let size = if width > count && SIZES.contains(&width) { width } else { count };
        let unit_rows = Rows::of(rows, size, None, Reach::default())?.matrix.with_unit_rows();
        Ok((
            Self::from_fn(size, |k, at| if k < count { unit_rows[(k, at)] } else { 0.0 }),
            count < size,
        ))
    }
}

/// The error's own text would quote the whole line.
fn syntax_error(text: &str, error: &toml::de::Error) -> Error {
    let before = text.get(..error.span().map_or(0, |span| span.start)).unwrap_or_default();
    let index = before.matches('\n').count();
    let line = sklt_graph::text::excerpt(text.lines().nth(index).unwrap_or_default());
    invalid!("line {} is no TOML, in {line:?}: {}", index + 1, error.message())
}

fn fit_name(name: &str) -> Result<&str, Error> {
    if !is_fit_name(name) {
        return Err(invalid!(
            "{name:?} cannot name a set; give `name` one line of 1 to {LONGEST_NAME} bytes"
        ));
    }
    if Set::is_reserved(name) {
        return Err(invalid!(
            "{name:?} is a built-in set, and reports would confuse the two; add a line such as name = \"my-{name}\""
        ));
    }
    Ok(name)
}
