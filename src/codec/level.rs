//! The least level of ITU-T H.265, Annex A, that a finished stream fits.

use super::decode::Decoded;
use super::profile::Factors;
use anyhow::{Context, Result};
use std::os::unix::fs::FileExt;
use std::{fs::File, path::Path};

/// No level allows more pictures a second.
const HIGHEST_RATE: f64 = 300.0;

/// One row of the standard's Tables A.8 and A.9.
struct Limits {
    /// `general_level_idc`, which is 30 times the level.
    idc: u8,
    picture_samples: u64,
    samples_a_second: u64,
    slice_segments: u32,
    tile_rows: u32,
    tile_columns: u32,
    /// The next two are for the main tier and the high tier, in units that the profile sets.
    bit_rate: [u32; 2],
    buffer: [u32; 2],
    /// The main tier's least compression ratio. The high tier's is 4.
    compression: u32,
}

const fn limits(
    idc: u8,
    [picture_samples, samples_a_second]: [u64; 2],
    [slice_segments, tile_rows, tile_columns]: [u32; 3],
    bit_rate: [u32; 2],
    buffer: [u32; 2],
    compression: u32,
) -> Limits {
    Limits {
        idc,
        picture_samples,
        samples_a_second,
        slice_segments,
        tile_rows,
        tile_columns,
        bit_rate,
        buffer,
        compression,
    }
}

#[rustfmt::skip]
const LEVELS: [Limits; 13] = [
    limits(30, [36_864, 552_960], [16, 1, 1], [128, 0], [350, 0], 2),
    limits(60, [122_880, 3_686_400], [16, 1, 1], [1_500, 0], [1_500, 0], 2),
    limits(63, [245_760, 7_372_800], [20, 1, 1], [3_000, 0], [3_000, 0], 2),
    limits(90, [552_960, 16_588_800], [30, 2, 2], [6_000, 0], [6_000, 0], 2),
    limits(93, [983_040, 33_177_600], [40, 3, 3], [10_000, 0], [10_000, 0], 2),
    limits(120, [2_228_224, 66_846_720], [75, 5, 5], [12_000, 30_000], [12_000, 30_000], 4),
    limits(123, [2_228_224, 133_693_440], [75, 5, 5], [20_000, 50_000], [20_000, 50_000], 4),
    limits(150, [8_912_896, 267_386_880], [200, 11, 10], [25_000, 100_000], [25_000, 100_000], 6),
    limits(153, [8_912_896, 534_773_760], [200, 11, 10], [40_000, 160_000], [40_000, 160_000], 8),
    limits(156, [8_912_896, 1_069_547_520], [200, 11, 10], [60_000, 240_000], [60_000, 240_000], 8),
    limits(180, [35_651_584, 1_069_547_520], [600, 22, 20], [60_000, 240_000], [60_000, 240_000], 8),
    limits(183, [35_651_584, 2_139_095_040], [600, 22, 20], [120_000, 480_000], [120_000, 480_000], 8),
    limits(186, [35_651_584, 4_278_190_080], [600, 22, 20], [240_000, 800_000], [240_000, 800_000], 6),
];

#[derive(Clone, Copy, PartialEq)]
pub struct Level {
    idc: u8,
    is_high_tier: bool,
}

impl Limits {
    fn allow_pictures(&self, Decoded { picture, format, contents, .. }: &Decoded) -> bool {
        let [width, height] = picture.coded_size.map(u64::from);
        let samples = width * height;
        // Smaller pictures leave room for more of them in the decoded picture buffer.
        let buffered = match (4 * samples).div_ceil(self.picture_samples) {
            ..=1 => 16,
            2 => 12,
            3 => 8,
            _ => 6,
        };
        samples <= self.picture_samples
            && width.max(height).pow(2) <= 8 * self.picture_samples
            && samples as f64 * format.rate.value() <= self.samples_a_second as f64
            && format.rate.value() <= HIGHEST_RATE
            && picture.buffered_pictures <= buffered
            && (self.idc < 150 || picture.tree_block_size >= 32)
            && contents.most_slice_segments <= self.slice_segments
            && picture.tile_rows <= self.tile_rows
            && picture.tile_columns <= self.tile_columns
    }

    /// The coded picture buffer starts full, fills at the level's rate, and must never run dry.
    /// The mean rate has to fit too, so that a longer stream of this kind would have the same level.
    /// So do the rate and the buffer that the stream declares.
    fn allow_bits(
        &self,
        Decoded { picture, format, contents, .. }: &Decoded,
        factors: &Factors,
        is_high_tier: bool,
    ) -> bool {
        let samples = f64::from(picture.coded_size[0]) * f64::from(picture.coded_size[1]);
        let tier = usize::from(is_high_tier);
        let buffer_bits = factors.buffer * f64::from(self.buffer[tier]);
        let bit_rate = factors.bit_rate * f64::from(self.bit_rate[tier]);
        if picture.hrd_buffer_bits as f64 > buffer_bits || picture.hrd_bit_rate as f64 > bit_rate {
            return false;
        }
        let (capacity, inflow) = (buffer_bits / 8.0, bit_rate / 8.0 / format.rate.value());
        let compression =
            factors.compression * f64::from(if is_high_tier { 4 } else { self.compression });
        let mut largest = samples.max(self.samples_a_second as f64 / HIGHEST_RATE);
        let mut fullness = capacity;
        for bytes in contents.picture_bytes.iter().map(|&bytes| bytes as f64) {
            if bytes > fullness.min(factors.raw_bytes * largest / compression) {
                return false;
            }
            fullness = (fullness - bytes + inflow).min(capacity);
            largest = self.samples_a_second as f64 / format.rate.value();
        }
        contents.picture_bytes.iter().sum::<u64>() as f64 <= inflow * contents.pictures as f64
    }
}

impl Level {
    /// The high tier is taken only if no level of the main tier will do, since few decoders have it.
    pub fn least(decoded: &Decoded) -> Option<Self> {
        let factors = decoded.contents.profile?.factors();
        let of_tier = |is_high_tier| {
            let fits = |level: &&Limits| {
                level.allow_pictures(decoded) && level.allow_bits(decoded, &factors, is_high_tier)
            };
            LEVELS.iter().find(fits).map(|level| Self { idc: level.idc, is_high_tier })
        };
        of_tier(false).or_else(|| of_tier(true))
    }

    /// Changes the tier's bit and the level's byte of each parameter set. No level is below 30 and
    /// no profile is 0, so the emulation prevention bytes stay where they are.
    pub fn write_into(self, stream: &Path, decoded: &Decoded) -> Result<()> {
        const TIER_BIT: u8 = 0x20;
        const BYTES_TO_LEVEL: usize = 11;
        let file = File::options().read(true).write(true).open(stream)?;
        for &(start, profile) in &decoded.contents.profiles {
            let mut head = [0; 28];
            file.read_exact_at(&mut head, start)?;
            let is_payload = |at: &usize| !head[..=*at].ends_with(&[0, 0, 3]);
            let places: Vec<usize> = (0..head.len()).filter(is_payload).collect();
            head[*places
                .get(profile + BYTES_TO_LEVEL)
                .context("a parameter set is too short")?] = self.idc;
            head[places[profile]] =
                head[places[profile]] & !TIER_BIT | if self.is_high_tier { TIER_BIT } else { 0 };
            file.write_all_at(&head, start)?;
        }
        Ok(())
    }
}
