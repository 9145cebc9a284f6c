//! The files that a job leaves in its folder.

pub const STREAM: &str = "stream.bin";
pub const ENCODER_LOG: &str = "encoder.log";
pub const DECODER_LOG: &str = "decoder.log";
pub const PICTURE: &str = "frame.png";
pub const ORIGINAL: &str = "original.png";

// These two are removed before the job ends.
pub const RECONSTRUCTION: &str = "reconstruction.yuv";
pub const DECODED: &str = "decoded.yuv";
