//! A set as bytes: the body of the SEI message. `docs/bitstream.md` defines the layout.

use super::packed_graph;
use super::reader::{Reader, damaged};
use crate::error::invalid;
use crate::{Error, SIZES, Set, Transform};
use sklt_graph::{Definition, Direction, Table};

/// A set without flow graphs keeps version 1, which earlier decoders read.
const WITH_TABLES: u8 = 1;
const WITH_GRAPHS: u8 = 2;

const BUILTIN: u8 = 0;
const AS_OTHER_BLOCKS: u8 = 3;
/// Kinds from this one on hold a flow graph.
const FIRST_WITH_GRAPH: u8 = 4;
/// Each other kind, with whether its inverse is a graph, and whether the forward that follows is one.
const DEFINED: [(u8, bool, Option<bool>); 6] = [
    (1, false, None),
    (2, false, Some(false)),
    (4, true, None),
    (5, true, Some(true)),
    (6, false, Some(true)),
    (7, true, Some(false)),
];

/// The longest name of a set, in bytes.
pub const LONGEST_NAME: usize = 64;

impl Set {
    /// The set as versioned bytes. Without `with_forward` they hold only what a decoder needs.
    pub fn pack(&self, with_forward: bool) -> Vec<u8> {
        let slots = self.slots.each_ref().map(|transform| pack_transform(transform, with_forward));
        let version = if slots.iter().any(|packed| packed[0] >= FIRST_WITH_GRAPH) {
            WITH_GRAPHS
        } else {
            WITH_TABLES
        };
        let mut bytes = [vec![version], counted(self.name())].concat();
        for (slot, packed) in slots.iter().enumerate() {
            bytes.extend(if slot >= 4 && *packed == slots[slot - 4] {
                &[AS_OTHER_BLOCKS]
            } else {
                &packed[..]
            });
        }
        bytes
    }

    /// Reads what [`Set::pack`] wrote. The bytes need not be trusted.
    pub fn unpack(bytes: &[u8]) -> Result<Self, Error> {
        let mut reader = Reader(bytes);
        let version = reader.take(1)?[0];
        if ![WITH_TABLES, WITH_GRAPHS].contains(&version) {
            return Err(invalid!(
                "the transform set has format version {version}, and this sklt knows versions 1 and 2 only; use a newer sklt"
            ));
        }
        let name = reader.name()?;
        let [a, b, c, d] = SIZES
            .map(|size| reader.transform(size)?.ok_or_else(|| damaged("a size has no transform")));
        let general = [a?, b?, c?, d?];
        let [a, b, c, d] = general.each_ref().map(|shared| {
            Ok::<_, Error>(reader.transform(shared.size())?.or_else(|| Some(shared.clone())))
        });
        let set = Self::new(name, general, [a?, b?, c?, d?])?;
        if !reader.0.is_empty() {
            return Err(damaged("bytes follow its end"));
        }
        if set.pack(true)[0] != version {
            return Err(damaged(&format!(
                "it has format version {version}, and its transforms are those of another"
            )));
        }
        if set.is_anchor() && set.pack(false) != Self::builtin(name)?.pack(false) {
            return Err(damaged("it is named hevc but holds other transforms"));
        }
        Ok(set)
    }
}

/// Whether a name fits the format, and one line of a log.
pub fn is_fit_name(name: &str) -> bool {
    (1..=LONGEST_NAME).contains(&name.len())
        && name == name.trim()
        && !name.contains(char::is_control)
}

fn counted(name: &str) -> Vec<u8> {
    [&[name.len() as u8], name.as_bytes()].concat()
}

fn pack_transform(transform: &Transform, with_forward: bool) -> Vec<u8> {
    if let Some(name) = transform.name() {
        return [vec![BUILTIN], counted(name)].concat();
    }
    let inverse = &*transform.inverse().definition;
    let forward = transform.definition(Direction::Forward).filter(|_| with_forward);
    let is_graph = |definition: &Definition| definition.graph().is_some();
    let kinds = DEFINED
        .into_iter()
        .filter(|kind| (kind.1, kind.2) == (is_graph(inverse), forward.map(is_graph)));
    let body = |definition: &Definition| match definition {
        Definition::Graph(wired) => packed_graph::pack(wired),
        Definition::Table(table) => {
            table.entries.iter().flat_map(|entry| entry.to_be_bytes()).collect()
        }
    };
    kinds.map(|kind| kind.0).chain([inverse].into_iter().chain(forward).flat_map(body)).collect()
}

impl<'a> Reader<'a> {
    fn name(&mut self) -> Result<&'a str, Error> {
        let length = self.take(1)?[0];
        let name = str::from_utf8(self.take(length.into())?).ok();
        name.filter(|name| is_fit_name(name)).ok_or_else(|| damaged("a name is unreadable"))
    }

    fn definition(
        &mut self,
        size: usize,
        direction: Direction,
        is_graph: bool,
    ) -> Result<Definition, Error> {
        if is_graph {
            return packed_graph::unpack(self, size, direction).map(Definition::Graph);
        }
        let entries = (0..size * size).map(|_| self.array().map(i16::from_be_bytes));
        Ok(Definition::Table(Table::new(direction, entries.collect::<Result<_, _>>()?)))
    }

    fn transform(&mut self, size: usize) -> Result<Option<Transform>, Error> {
        let transform = match self.take(1)?[0] {
            BUILTIN => Transform::builtin(self.name()?).map_err(|error| match error {
                Error::UnknownMatrix(name) => invalid!("the transform set uses the matrix {name:?}, which this sklt does not know; use a newer sklt"),
                other => other,
            })?,
            AS_OTHER_BLOCKS => return Ok(None),
            kind => {
                let known = DEFINED.into_iter().find(|known| known.0 == kind);
                let (_, inverse, forward) = known.ok_or_else(|| damaged("a transform is of no known kind"))?;
                let inverse = self.definition(size, Direction::Inverse, inverse)?;
                let forward = forward.map(|is_graph| self.definition(size, Direction::Forward, is_graph));
                Transform::new(forward.transpose()?, inverse)?
            }
        };
        if transform.size() != size {
            return Err(damaged("a matrix has the wrong size"));
        }
        Ok(Some(transform))
    }
}
