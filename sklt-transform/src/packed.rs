//! A set as bytes: the body of the SEI message. `docs/bitstream.md` defines the layout.

use crate::error::invalid;
use crate::{Error, Kernel, SIZES, Set, Transform};

const VERSION: u8 = 1;

const BUILTIN: u8 = 0;
const INVERSE_TABLE: u8 = 1;
const BOTH_TABLES: u8 = 2;
const AS_OTHER_BLOCKS: u8 = 3;

/// The longest name of a set, in bytes.
pub const LONGEST_NAME: usize = 64;

impl Set {
    /// The set as versioned bytes. Without `with_forward` they hold only what a decoder needs.
    pub fn pack(&self, with_forward: bool) -> Vec<u8> {
        let slots = self.slots.each_ref().map(|transform| pack_transform(transform, with_forward));
        let mut bytes = [vec![VERSION], counted(self.name())].concat();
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
        if version != VERSION {
            return Err(invalid!(
                "the transform set has format version {version}, and this sklt knows version {VERSION} only; use a newer sklt"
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
    let table = |kernel: &Kernel| {
        kernel.constants.table().iter().flat_map(|entry| entry.to_be_bytes()).collect()
    };
    match (transform.name(), transform.forward().filter(|_| with_forward)) {
        (Some(name), _) => [vec![BUILTIN], counted(name)].concat(),
        (None, None) => [vec![INVERSE_TABLE], table(transform.inverse())].concat(),
        (None, Some(forward)) => {
            [vec![BOTH_TABLES], table(transform.inverse()), table(forward)].concat()
        }
    }
}

fn damaged(reason: &str) -> Error {
    invalid!("the transform set is damaged: {reason}")
}

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn take(&mut self, count: usize) -> Result<&'a [u8], Error> {
        self.0.split_off(..count).ok_or_else(|| damaged("it ends early"))
    }

    fn name(&mut self) -> Result<&'a str, Error> {
        let length = self.take(1)?[0];
        let name = str::from_utf8(self.take(length.into())?).ok();
        name.filter(|name| is_fit_name(name)).ok_or_else(|| damaged("a name is unreadable"))
    }

    fn table(&mut self, size: usize) -> Result<Vec<i16>, Error> {
        Ok(self
            .take(2 * size * size)?
            .as_chunks()
            .0
            .iter()
            .copied()
            .map(i16::from_be_bytes)
            .collect())
    }

    fn transform(&mut self, size: usize) -> Result<Option<Transform>, Error> {
        let transform = match self.take(1)?[0] {
            BUILTIN => Transform::builtin(self.name()?).map_err(|error| match error {
                Error::UnknownMatrix(name) => invalid!("the transform set uses the matrix {name:?}, which this sklt does not know; use a newer sklt"),
                other => other,
            })?,
            kind @ (INVERSE_TABLE | BOTH_TABLES) => {
                let inverse = self.table(size)?;
                let forward = (kind == BOTH_TABLES).then(|| self.table(size)).transpose()?;
                Transform::from_tables(size, forward.as_deref(), &inverse)?
            }
            AS_OTHER_BLOCKS => return Ok(None),
            _ => return Err(damaged("a transform is of no known kind")),
        };
        if transform.size() != size {
            return Err(damaged("a matrix has the wrong size"));
        }
        Ok(Some(transform))
    }
}
