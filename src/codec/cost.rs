//! Estimates a job's CPU time, memory and disk space. `docs/performance.md` says how the constants
//! were measured.

use super::Settings;
use super::options::INTRA_PERIOD;
use serde::{Deserialize, Serialize};
use sklt_bd_rate::internal::is_real_time;
use sklt_sequences::{Format, Size};

/// The time and the bits below are for camera video in 4:2:0 at this QP.
const REFERENCE_QP: i32 = 30;
/// Below this QP, the time and the bits grow more slowly than the rules here would say.
const LOWEST_QP: i32 = 10;
const QPS_THAT_HALVE_THE_TIME: f64 = 18.0;
const QPS_THAT_HALVE_THE_BITS: f64 = 6.0;
const INTRA_BITS_PER_PIXEL: f64 = 0.55;
const INTER_BITS_PER_PIXEL: f64 = 0.1;
/// Starting the encoder and the decoder takes this long.
const START_MICROSECONDS: u64 = 30_000;

const PROGRAM_BYTES: u64 = 32 << 20;
/// HM's pictures have a margin of 80 samples on each side.
const MARGINS: u32 = 160;
const BYTES_PER_SAMPLE: u64 = 30;
const BYTES_PER_SAMPLE_AND_GOP_PICTURE: u64 = 11;

/// A job's two logs, its configuration and its preview take about this much, beside the pictures' lines.
const FILES_BYTES: u64 = 200 << 10;
const LOG_BYTES_PER_PICTURE: u64 = 400;

/// The bytes that a job needs.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Needs {
    /// The memory of one encoder, with a little to spare.
    pub memory: u64,
    /// The reconstruction and the decoded video, which are on the disk while the job runs.
    pub temporary_bytes: u64,
    pub kept_bytes: u64,
}

fn samples(format: Format) -> u64 {
    format.size.area() + 2 * format.chroma_size().area()
}

/// The pixels of a 4:2:0 picture with as many samples.
fn pixels(format: Format) -> f64 {
    samples(format) as f64 / 1.5
}

fn is_all_intra(settings: &Settings) -> bool {
    settings.options().number(INTRA_PERIOD, 0).is_ok_and(|period| period == 1)
}

fn factor_of_qp(qp: i32, qps_that_halve: f64) -> f64 {
    (f64::from(REFERENCE_QP - qp.max(LOWEST_QP)) / qps_that_halve).exp2()
}

pub fn cpu_microseconds(settings: &Settings, pictures: u64, qp: i32) -> u64 {
    let per_pixel = match (is_all_intra(settings), is_real_time(&settings.config)) {
        (true, false) => 2.0,
        (true, true) => 0.55,
        (false, false) => 2.4,
        (false, true) => 0.9,
    };
    let fewer_sizes = if settings.one_size.is_some() { 0.5 } else { 1.0 };
    let per_picture = per_pixel
        * fewer_sizes
        * factor_of_qp(qp, QPS_THAT_HALVE_THE_TIME)
        * pixels(settings.format);
    START_MICROSECONDS + (per_picture * pictures as f64) as u64
}

impl Needs {
    pub fn of(settings: &Settings, pictures: u64, qp: i32) -> Self {
        let format = settings.format;
        // An option that is not a number counts as 0 here, since HM will refuse it before it encodes.
        let number = |names: &[&str]| settings.options().number(names, 0).unwrap_or(0);
        let size =
            Size { width: format.size.width + MARGINS, height: format.size.height + MARGINS };
        let gop = number(&["GOPSize", "-g"]).max(1).min(pictures);
        let per_sample = BYTES_PER_SAMPLE + BYTES_PER_SAMPLE_AND_GOP_PICTURE * gop;

        let is_deep = format.bit_depth > 8 || number(&["InternalBitDepth"]) > 8;
        let video_bytes = pictures * samples(format) * (1 + u64::from(is_deep));
        let intra = if is_all_intra(settings) { pictures } else { 1 };
        let bits_per_pixel = INTRA_BITS_PER_PIXEL * intra as f64
            + INTER_BITS_PER_PIXEL * pictures.saturating_sub(intra) as f64;
        let bits = bits_per_pixel * pixels(format) * factor_of_qp(qp, QPS_THAT_HALVE_THE_BITS);
        Self {
            memory: PROGRAM_BYTES + samples(Format { size, ..format }) * per_sample,
            temporary_bytes: 2 * video_bytes,
            kept_bytes: (bits / 8.0) as u64 + FILES_BYTES + LOG_BYTES_PER_PICTURE * pictures,
        }
    }
}
