//! A pass over a bitstream's NAL units. HM takes a stream that stops early for a whole one.

use super::profile::Profile;
use anyhow::{Result, anyhow, bail, ensure};
use sklt_hm::sei::{DESCRIPTION_UUID, Description, SET_UUID};
use std::io::{BufRead, BufReader, Read};
use std::{fs::File, path::Path};

/// Enough of a NAL unit for its header and for the messages read here.
const KEPT_BYTES: usize = 128;

const VPS: u8 = 32;
const SPS: u8 = 33;
const PPS: u8 = 34;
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
    /// The bytes of each picture in decoding order, with the NAL units that lead up to it.
    pub picture_bytes: Vec<u64>,
    pub most_slice_segments: u32,
    /// Where the general profile, tier and level begin in each VPS and SPS, as places in the file
    /// of the NAL unit, and in that unit's payload.
    pub profiles: Vec<(u64, usize)>,
    /// The profile of the last SPS.
    pub profile: Option<Profile>,
    /// Whether there are slices above the base layer, which HM skips.
    pub has_more_layers: bool,
    has_pps: bool,
    /// Whether a picture comes before the first SPS or PPS.
    starts_late: bool,
    /// The first other codec whose sequence header a NAL unit looks like.
    other_codec: Option<&'static str>,
    /// The bytes since the last slice segment, which belong to the next picture.
    leading_bytes: u64,
    slice_segments: u32,
    names_a_set: bool,
    /// How many more pictures the last description announced.
    owed: u32,
}

pub fn scan(path: &Path) -> Result<Contents> {
    let mut input = BufReader::new(File::open(path)?);
    let mut contents = Contents::default();
    let (mut unit, mut zeros, mut start, mut place) = (None::<Vec<u8>>, 0u32, 0, 0);
    loop {
        let bytes = input.fill_buf()?;
        for &byte in bytes {
            place += 1;
            if zeros >= 2 && byte == 1 {
                unit.replace(Vec::new())
                    .map_or(Ok(()), |unit| contents.add(&unit, start..place))?;
                start = place;
            } else if let Some(unit) = &mut unit {
                // A 3 after two zeros only keeps the data from looking like a start code.
                if unit.len() < KEPT_BYTES && !(zeros >= 2 && byte == 3) {
                    unit.push(byte);
                }
            } else {
                ensure!(
                    byte == 0,
                    "it does not start like an HEVC bitstream; if it is HEVC in a container such as MP4, extract the stream: ffmpeg -i IN -c copy -f hevc OUT.bin"
                );
            }
            zeros = if byte == 0 { zeros.saturating_add(1) } else { 0 };
        }
        match bytes.len() {
            0 => break,
            length => input.consume(length),
        }
    }
    unit.map_or(Ok(()), |unit| contents.add(&unit, start..place))?;
    if let (None, Some(codec)) = (contents.profile, contents.other_codec) {
        bail!("it is {codec}, and sklt decodes only HEVC; use a decoder for {codec}");
    }
    ensure!(
        contents.pictures > 0,
        "it holds no HEVC picture; check the codec, or get the file again"
    );
    ensure!(
        !contents.starts_late,
        "it has no HEVC parameter sets before its first picture, so it is not HEVC or its start is cut off; check the codec, or get the file again"
    );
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

/// Returns the length in bytes of the VPS, SPS and PPS at the start of a stream from our encoder.
pub fn leading_parameter_sets(path: &Path) -> Result<u64> {
    const SEARCHED_BYTES: u64 = 1 << 16;
    let mut head = Vec::new();
    File::open(path)?.take(SEARCHED_BYTES).read_to_end(&mut head)?;
    let starts_another_unit =
        |bytes: &[u8]| bytes.starts_with(&[0, 0, 1]) && !(VPS..=PPS).contains(&(bytes[3] >> 1));
    let length = head.windows(4).position(starts_another_unit);
    length.map(|length| length as u64).ok_or_else(|| anyhow!("the stream holds no picture"))
}

/// The codec whose sequence header starts with these bytes. Those codecs have HEVC's start codes.
fn other_codec(unit: &[u8]) -> Option<&'static str> {
    match unit {
        [0x27 | 0x47 | 0x67, ..] => Some("H.264"),
        [0x00, 0x79, ..] => Some("VVC"),
        [0xb3, ..] => Some("MPEG-1 or MPEG-2 video"),
        [0xb0, ..] => Some("MPEG-4 Visual or AVS"),
        _ => None,
    }
}

impl Contents {
    fn count_slice_segment(&mut self) {
        self.slice_segments += 1;
        self.most_slice_segments = self.most_slice_segments.max(self.slice_segments);
        if let Some(bytes) = self.picture_bytes.last_mut() {
            *bytes += std::mem::take(&mut self.leading_bytes);
        }
    }

    /// `places` are those that the NAL unit takes in the file.
    fn add(&mut self, unit: &[u8], places: std::ops::Range<u64>) -> Result<()> {
        self.leading_bytes += places.end - places.start;
        self.other_codec = self.other_codec.or(other_codec(unit));
        let [first, second, ref body @ ..] = *unit else { return Ok(()) };
        let in_base_layer = first & 1 == 0 && second >> 3 == 0;
        match (first >> 1, body) {
            (kind, _) if !in_base_layer => self.has_more_layers |= kind < VPS,
            (kind @ (0..=9 | 16..=21), [0x80..=0xff, ..]) => {
                self.pictures += 1;
                self.starts_late |= self.profile.is_none() || !self.has_pps;
                self.skippable += u64::from(kind == 8 || kind == 9);
                self.owed = self.owed.saturating_sub(1);
                self.picture_bytes.push(0);
                self.slice_segments = 0;
                self.count_slice_segment();
            }
            (0..=9 | 16..=21, _) => self.count_slice_segment(),
            (VPS, _) => self.profiles.push((places.start, 6)),
            (SPS, _) => {
                self.profiles.push((places.start, 3));
                self.profile = body.get(1..).and_then(Profile::read);
                ensure!(
                    !self.profile.is_some_and(Profile::is_screen_content),
                    sklt_hm::unsupported("a profile of the screen content extensions")
                );
            }
            (PPS, _) => self.has_pps = true,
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
