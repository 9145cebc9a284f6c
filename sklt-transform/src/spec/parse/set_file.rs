//! The top level of a set's file.

use super::entry::{Context, take_settings};
use super::keys::{refuse_leftovers, take_text};
use super::pasted::ReadFile;
use crate::error::{Error, invalid};
use crate::slot::{Slot, Slots};
use crate::spec::description::Contents;
use crate::spec::entry::{Entry, Source};
use toml::{Table, Value};

const VERSION: i64 = 1;

pub struct SetFile {
    pub name: Option<String>,
    /// The set that the contents change.
    pub base: Option<String>,
    pub contents: Contents,
}

/// Tells a set from a matrix, in a file whose name does not end in `.toml`. A set's file has lines
/// that start with the keys of two slots, or one that gives `base` a text. No comment starts so.
pub fn is_set_file(text: &str) -> bool {
    let (mut slots, mut has_base) = (Vec::new(), false);
    for line in text.lines() {
        let line = line.trim_start_matches(|c: char| c.is_whitespace() || "[\"'".contains(c));
        let Some(end) = line.find(['=', '.', ']']) else { continue };
        let key = line[..end].trim_end_matches([' ', '\t', '"', '\'']);
        has_base |= key == "base" && line[end + 1..].trim_start().starts_with(['"', '\'']);
        slots.extend(Slot::of_key(key).filter(|slot| !slots.contains(slot)));
    }
    has_base || slots.len() > 1
}

impl SetFile {
    /// `prefix` starts the origin of each entry.
    pub fn parse(text: &str, prefix: &str, read_file: ReadFile) -> Result<Self, Error> {
        let mut table: Table = text.parse().map_err(|error| syntax_error(text, &error))?;
        check_version(table.remove("version"))?;
        let (name, base) = (take_text(&mut table, "name")?, take_text(&mut table, "base")?);
        let defaults = take_settings(&mut table, 32)?;
        let mut values = Slots::from_fn(|slot| table.remove(&slot.key()));
        refuse_leftovers(
            &table,
            "version, name, base, keep, inverse, direction, other, size4 to size32 and intra4 to intra32",
        )?;
        let mut entries = Slots::<Option<Entry>>::default();
        for slot in Slot::ALL {
            let key = slot.key();
            let context = Context { slot, has_base: base.is_some(), file_text: text, read_file };
            let below = slot.half().and_then(|half| entries[half].as_ref());
            entries[slot] = match values[slot].take() {
                Some(value) => {
                    let entry = context.entry(value, format!("{prefix}{key}"));
                    Some(entry.map_err(|error| invalid!("{key}: {error}"))?)
                }
                None if slot.is_intra_luma() => None,
                None if below.is_some_and(|entry| entry.source == Source::NoBlocks) => {
                    Some(Entry::new(format!("{prefix}{key}"), Source::NoBlocks))
                }
                None if base.is_some() => None,
                None => {
                    return Err(invalid!(
                        "{key} is missing; to keep HEVC's own transform, write {key} = \"dct\", or base = \"hevc\" for every size that the file leaves out"
                    ));
                }
            };
        }
        Ok(Self { name, base, contents: Contents { entries, defaults } })
    }
}

fn check_version(version: Option<Value>) -> Result<(), Error> {
    match version {
        None | Some(Value::Integer(VERSION)) => Ok(()),
        Some(Value::String(_)) => Err(invalid!("version is text; write version = {VERSION}")),
        Some(other) => Err(invalid!(
            "version is {other}, and this sklt knows version {VERSION} only; use a newer sklt"
        )),
    }
}

/// The error's own text would quote the whole line.
fn syntax_error(text: &str, error: &toml::de::Error) -> Error {
    let before = text.get(..error.span().map_or(0, |span| span.start)).unwrap_or_default();
    let index = before.matches('\n').count();
    let line = sklt_graph::text::excerpt(text.lines().nth(index).unwrap_or_default());
    invalid!("line {} is no TOML, in {line:?}: {}", index + 1, error.message())
}
