//! A set as bytes: the body of the SEI message. `docs/bitstream.md` defines the layout.

use super::packed_graph;
use super::reader::{Reader, damaged};
use super::transforms::Set;
use crate::error::{Error, invalid};
use crate::names::is_fit_name;
use crate::slot::{Slot, Slots};
use crate::transform::Transform;
use sklt_graph::{Definition, Direction, Reduction, Table};

/// A set without flow graphs keeps version 1, which earlier decoders read.
const WITH_TABLES: u8 = 1;
const WITH_GRAPHS: u8 = 2;
/// Only an encoder needs to know what a forward leaves out, so no stream has this version.
const WITH_REDUCTIONS: u8 = 3;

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

/// This kind has the kept frequencies, a flag for low-pass, and then the whole transform.
const REDUCED: u8 = 8;
const NO_BLOCKS: u8 = 9;

impl Set {
    /// The set as versioned bytes. Without `with_forward` they hold only what a decoder needs.
    pub fn pack(&self, with_forward: bool) -> Vec<u8> {
        let slots = Slots::from_fn(|slot| match self.at(slot) {
            Some(transform) => pack_transform(transform, with_forward),
            None if with_forward => vec![NO_BLOCKS],
            // A stream's SPS already rules these blocks out, and every decoder knows this name.
            None => pack_hevc(slot.size()),
        });
        let version = match Slot::ALL.into_iter().map(|slot| slots[slot][0]).max() {
            Some(REDUCED..) => WITH_REDUCTIONS,
            Some(FIRST_WITH_GRAPH..) => WITH_GRAPHS,
            _ => WITH_TABLES,
        };
        let mut bytes = [vec![version], counted(self.name())].concat();
        for slot in Slot::ALL {
            let is_shared = slot.is_intra_luma() && slots[slot] == slots[slot.general()];
            bytes.extend(if is_shared { &[AS_OTHER_BLOCKS] } else { &slots[slot][..] });
        }
        bytes
    }

    /// Reads what [`Set::pack`] wrote. The bytes need not be trusted.
    pub fn unpack(bytes: &[u8]) -> Result<Self, Error> {
        let mut reader = Reader(bytes);
        let version = reader.take(1)?[0];
        if !(WITH_TABLES..=WITH_REDUCTIONS).contains(&version) {
            return Err(invalid!(
                "the transform set has format version {version}, and this sklt knows versions 1 to 3 only; use a newer sklt"
            ));
        }
        let name = reader.name()?;
        let mut slots = Slots::<Option<Transform>>::default();
        for slot in Slot::ALL {
            slots[slot] = match reader.0.first() {
                Some(&AS_OTHER_BLOCKS) if slot.is_intra_luma() => {
                    reader.take(1).map(|_| slots[slot.general()].clone())?
                }
                Some(&NO_BLOCKS) if slot.size() >= 16 && !slot.is_intra_luma() => {
                    reader.take(1).map(|_| None)?
                }
                _ => Some(reader.transform(slot.size())?),
            };
        }
        let lacks_partner = |(slot, _): (Slot, &Transform)| {
            [slot.half(), Some(slot.general())]
                .into_iter()
                .flatten()
                .any(|other| slots[other].is_none())
        };
        if slots.filled().any(lacks_partner) {
            return Err(damaged("a size has no transform"));
        }
        let set = Self { name: name.to_owned(), slots, labels: Slots::default() };
        if !reader.0.is_empty() {
            return Err(damaged("bytes follow its end"));
        }
        if set.pack(true)[0] != version {
            return Err(damaged(&format!(
                "it has format version {version}, and its transforms are those of another"
            )));
        }
        let is_not_hevc = |(slot, transform): (Slot, &Transform)| {
            transform.whole().name() != Some(&slot.hevc_matrix()) && !transform.is_low_pass()
        };
        if set.is_anchor() && set.slots.filled().any(is_not_hevc) {
            return Err(damaged("it is named hevc but holds other transforms"));
        }
        Ok(set)
    }
}

fn counted(name: &str) -> Vec<u8> {
    [&[name.len() as u8], name.as_bytes()].concat()
}

fn pack_hevc(size: usize) -> Vec<u8> {
    [vec![BUILTIN], counted(&format!("hevc{size}"))].concat()
}

fn pack_transform(transform: &Transform, with_forward: bool) -> Vec<u8> {
    if let Some(name) = transform.name() {
        return [vec![BUILTIN], counted(name)].concat();
    }
    if let Some(Reduction { kept, is_low_pass }) = transform.reduction() {
        let whole = pack_transform(transform.whole(), with_forward);
        return match (with_forward, is_low_pass) {
            (true, _) => [vec![REDUCED, kept as u8, is_low_pass.into()], whole].concat(),
            (false, true) => pack_hevc(transform.size()),
            (false, false) => whole,
        };
    }
    let inverse = &*transform.inverse().definition;
    let forward = transform.definition(Direction::Forward).filter(|_| with_forward);
    let is_graph = |definition: &Definition| definition.graph().is_some();
    let kinds = DEFINED
        .into_iter()
        .filter(|kind| (kind.1, kind.2) == (is_graph(inverse), forward.map(is_graph)));
    let body = |definition: &Definition| {
        let entries = definition.table().into_iter().flat_map(|table| &table.entries);
        definition.graph().map_or_else(
            || entries.flat_map(|entry| entry.to_be_bytes()).collect(),
            packed_graph::pack,
        )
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

    fn transform(&mut self, size: usize) -> Result<Transform, Error> {
        let transform = match self.take(1)?[0] {
            BUILTIN => Transform::builtin(self.name()?).map_err(|error| match error {
                Error::UnknownMatrix(name) => invalid!("the transform set uses the matrix {name:?}, which this sklt does not know; use a newer sklt"),
                other => other,
            })?,
            REDUCED => {
                let [kept, low_pass] = self.array()?;
                if low_pass > u8::from(size == 32) || self.0.first() == Some(&REDUCED) {
                    return Err(damaged("a forward is reduced in no known way"));
                }
                self.transform(size >> low_pass)?.reduced(Reduction { kept: kept.into(), is_low_pass: low_pass == 1 })?
            }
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
        Ok(transform)
    }
}
