//! A pass over a bitstream's NAL units. HM takes a stream that stops early for a whole one.

use anyhow::{Result, anyhow, ensure};
use sklt_hm::sei::{DESCRIPTION_UUID, Description, SET_UUID};
use std::io::{BufRead, BufReader};
use std::{fs::File, path::Path};

/// Enough of a NAL unit for its header and for the messages read here.
const KEPT_BYTES: usize = 128;

const PREFIX_SEI: u8 = 39;
const SUFFIX_SEI: u8 = 40;
const USER_DATA: u8 = 5;
const PICTURE_HASH: u8 = 132;

#[derive(Default)]
pub struct Contents {
    pub pictures: u64,
    /// Pictures that a decoder drops if it starts at the random-access point before them.
    pub skippable: u64,
    pub hashes: u64,
    pub description: Option<Description>,
    names_a_set: bool,
    /// How many more pictures the last description announced.
    owed: u32,
}

pub fn scan(path: &Path) -> Result<Contents> {
    let mut input = BufReader::new(File::open(path)?);
    let mut contents = Contents::default();
    let (mut unit, mut zeros) = (None::<Vec<u8>>, 0u32);
    loop {
        let bytes = input.fill_buf()?;
        for &byte in bytes {
            if zeros >= 2 && byte == 1 {
                unit.replace(Vec::new()).map_or(Ok(()), |unit| contents.add(&unit))?;
            } else if let Some(unit) = &mut unit {
                // A 3 after two zeros only keeps the data from looking like a start code.
                if unit.len() < KEPT_BYTES && !(zeros >= 2 && byte == 3) {
                    unit.push(byte);
                }
            } else {
                ensure!(
                    byte == 0,
                    "it does not start like an HEVC bitstream; for an MP4, extract the stream: ffmpeg -i IN -c copy -f hevc OUT.bin"
                );
            }
            zeros = if byte == 0 { zeros.saturating_add(1) } else { 0 };
        }
        match bytes.len() {
            0 => break,
            length => input.consume(length),
        }
    }
    unit.map_or(Ok(()), |unit| contents.add(&unit))?;
    ensure!(contents.pictures > 0, "it holds no picture; get the file again");
    ensure!(
        contents.owed == 0,
        "it is cut off: {} pictures are missing after the first {}; get the file again",
        contents.owed,
        contents.pictures
    );
    let unchecked = contents.pictures.saturating_sub(contents.hashes);
    ensure!(
        unchecked == 0 || contents.hashes == 0 && !contents.names_a_set,
        "it is cut off or damaged: {unchecked} of its {} pictures have no hash; get the file again",
        contents.pictures
    );
    Ok(contents)
}

impl Contents {
    fn add(&mut self, unit: &[u8]) -> Result<()> {
        let [first, second, ref body @ ..] = *unit else { return Ok(()) };
        let in_base_layer = first & 1 == 0 && second >> 3 == 0;
        match (first >> 1, body) {
            _ if !in_base_layer => {}
            (kind @ (0..=9 | 16..=21), [0x80..=0xff, ..]) => {
                self.pictures += 1;
                self.skippable += u64::from(kind == 8 || kind == 9);
                self.owed = self.owed.saturating_sub(1);
            }
            (SUFFIX_SEI, [PICTURE_HASH, length, rest @ ..])
                if rest.len() > usize::from(*length) =>
            {
                self.hashes += 1
            }
            (PREFIX_SEI, [USER_DATA, rest @ ..]) => {
                let last_of_length = rest.iter().take_while(|&&byte| byte == 0xff).count();
                let Some((&length, payload)) = rest[last_of_length..].split_first() else {
                    return Ok(());
                };
                self.names_a_set |= payload.starts_with(&SET_UUID);
                if let Some(bytes) =
                    payload[..payload.len().min(length.into())].strip_prefix(&DESCRIPTION_UUID)
                {
                    self.describe(
                        Description::from_bytes(bytes).map_err(|reason| anyhow!(reason))?,
                    )?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn describe(&mut self, description: Description) -> Result<()> {
        ensure!(
            self.owed == 0 || self.owed == description.pictures_left,
            "it is damaged: pictures are missing near picture {}; get the file again",
            self.pictures
        );
        self.owed = description.pictures_left;
        self.description.get_or_insert(description);
        Ok(())
    }
}
