//! A stream's profile, and the factors by which it scales the limits of a level (ITU-T H.265, A.4.2).

/// The values of `general_profile_idc` that matter here.
const MAIN_10: u8 = 2;
const RANGE_EXTENSIONS: u8 = 4;
const HIGH_THROUGHPUT: u8 = 5;
const SCREEN_CONTENT: [u8; 2] = [9, 11];

#[derive(Clone, Copy)]
pub struct Profile {
    idc: u8,
    /// The 16 flags from `general_progressive_source_flag` on. They tell the profiles of the range
    /// extensions apart.
    flags: u16,
}

pub struct Factors {
    /// `CpbVclFactor`: the bits in a unit of the level's buffer size.
    pub buffer: f64,
    /// `BrVclFactor`: the bits a second in a unit of the level's bit rate.
    pub bit_rate: f64,
    /// `FormatCapabilityFactor`: the raw bytes for each luma sample in the profile's largest format.
    pub raw_bytes: f64,
    /// `MinCrScaleFactor / HbrFactor`, which scales the level's least compression ratio.
    pub compression: f64,
}

impl Profile {
    /// `bytes` start with the syntax structure `profile_tier_level`.
    pub fn read(bytes: &[u8]) -> Option<Self> {
        let &[first, _, _, _, _, high, low] = bytes.first_chunk::<7>()?;
        Some(Self { idc: first & 0x1f, flags: u16::from_be_bytes([high, low]) })
    }

    pub fn is_screen_content(self) -> bool {
        SCREEN_CONTENT.contains(&self.idc)
    }

    /// The factors follow the largest format that the profile allows, and not the stream's format.
    pub fn factors(self) -> Factors {
        // Each constraint flag has its place among the 16, and the limit that it sets.
        const BIT_DEPTHS: [(u32, u32); 3] = [(6, 8), (5, 10), (4, 12)];
        const SAMPLES_IN_FOUR_PIXELS: [(u32, u32); 3] = [(9, 4), (8, 6), (7, 8)];
        const LOWER_BIT_RATE: u32 = 12;
        let is_set = |place: u32| (self.flags << place) & 0x8000 != 0;
        let strictest = |limits: [(u32, u32); 3]| {
            limits.into_iter().find(|&(place, _)| is_set(place)).map(|(_, limit)| limit)
        };
        let (bit_depth, samples, high_bit_rate) = match self.idc {
            RANGE_EXTENSIONS | HIGH_THROUGHPUT => (
                strictest(BIT_DEPTHS).unwrap_or(16),
                strictest(SAMPLES_IN_FOUR_PIXELS).unwrap_or(12),
                if is_set(LOWER_BIT_RATE) { 1.0 } else { 2.0 },
            ),
            MAIN_10 => (10, 6, 1.0),
            _ => (8, 6, 1.0),
        };
        let high_bit_rate = high_bit_rate * if self.idc == HIGH_THROUGHPUT { 12.0 } else { 1.0 };
        let raw_bytes = f64::from(samples * bit_depth) / 32.0;
        // The buffer grows with the raw size, but 4:2:0 of 10 bits keeps that of Main.
        let buffer = if (bit_depth, samples) == (10, 6) {
            1000.0
        } else {
            (1000.0 * raw_bytes / 1.5).round()
        };
        let compression = if samples > 6 { 0.5 } else { 1.0 };
        Factors {
            buffer,
            bit_rate: buffer * high_bit_rate,
            raw_bytes,
            compression: compression / high_bit_rate,
        }
    }
}
