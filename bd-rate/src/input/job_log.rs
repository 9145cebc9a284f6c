//! The lines that sklt adds to HM's logs, and what it reads back from a job's two logs.
//! Stored experiments hold these lines, so their words never change.

use super::settings::{Settings, number};
use crate::names::squeezed;

const SOURCE_RATE: &str = "Source frame rate";
/// The setting that names the CPU and the build, without which times are not compared.
pub const MACHINE: &str = "Machine kind";
const CODED_AS: &str = ", coded as ";
const BLOCK_USE: &str = "Luma samples in transform blocks of 4, 8, 16 and 32:";
const INTRA_4X4: &str = "Luma samples in intra transform blocks of 4:";

/// HM counts with a whole frame rate, so the true one needs a setting of its own.
pub fn frame_rate_setting([frames, seconds]: [u32; 2], whole: f64) -> (&'static str, String) {
    (SOURCE_RATE, format!("{frames}:{seconds}{CODED_AS}{whole}"))
}

/// The true frame rate over the one that HM counted with.
pub(super) fn rate_correction(settings: &Settings) -> Option<f64> {
    let line = settings.setting(&squeezed(SOURCE_RATE))?.to_ascii_lowercase();
    let (exact, coded) = line.split_once(CODED_AS)?;
    let (frames, seconds) = exact.split_once(':')?;
    Some(number(frames)? / number(seconds)? / number(coded)?)
}

/// The last line of a decoder's log.
pub fn block_use_line(counts: [u64; 4]) -> String {
    format!("{BLOCK_USE} {}", counts.map(|count| count.to_string()).join(" "))
}

pub fn block_use(decoder_log: &[u8]) -> Option<[u64; 4]> {
    numbers_after(decoder_log, BLOCK_USE)
}

/// The line of a decoder's log before that of the block sizes.
pub fn intra_4x4_line(samples: u64) -> String {
    format!("{INTRA_4X4} {samples}")
}

pub fn intra_4x4_samples(decoder_log: &[u8]) -> Option<u64> {
    numbers_after(decoder_log, INTRA_4X4).map(|[samples]| samples)
}

pub fn decode_seconds(decoder_log: &[u8]) -> Option<f64> {
    numbers_after(decoder_log, "Total Time:").map(|[seconds]| seconds)
}

/// HM counts them in 32 bits.
pub fn bytes_written(encoder_log: &[u8]) -> Option<u32> {
    numbers_after(encoder_log, "Bytes written to file:").map(|[bytes]| bytes)
}

fn numbers_after<T: std::str::FromStr, const N: usize>(log: &[u8], label: &str) -> Option<[T; N]> {
    let log = String::from_utf8_lossy(log);
    let words = log.rsplit_once(label)?.1.split_whitespace().take(N);
    words.map(|word| word.parse().ok()).collect::<Option<Vec<T>>>()?.try_into().ok()
}
