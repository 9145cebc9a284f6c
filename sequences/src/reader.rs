//! Reads a video frame by frame, from a file or from standard input.

use crate::{Chroma, Claim, Format, Hints, ffmpeg, limits, y4m};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

const LONGEST_LINE: u64 = 1 << 20;

/// Each message names the file, the cause and the fix.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{file}: {reason}")]
    Unusable { file: String, reason: String },
    #[error("{file}: frame {} is cut off after {bytes} of its {expected} bytes; get the file again{}", whole + 1, use_whole(*whole))]
    CutOff { file: String, whole: u64, bytes: u64, expected: u64 },
}

fn use_whole(frames: u64) -> String {
    if frames == 0 {
        String::new()
    } else {
        format!(", or use the whole frames with --frames {frames}")
    }
}

pub struct Reader {
    name: String,
    input: Box<dyn BufRead>,
    format: Format,
    origins: String,
    is_y4m: bool,
    frames_read: u64,
    frame: Vec<u8>,
    /// The bits that were ever set in the first and in the second byte of a pair.
    bits_seen: [u8; 2],
}

impl Reader {
    /// Opens a Y4M or raw file; `-` is standard input. The content decides which, not the name.
    pub fn open(path: &Path, hints: Hints, claims: &[Claim]) -> Result<Self, Error> {
        let name = if path == Path::new("-") {
            "standard input".to_owned()
        } else {
            path.display().to_string()
        };
        Self::start(path, name.clone(), hints, claims)
            .map_err(|reason| Error::Unusable { file: name, reason })
    }

    fn start(path: &Path, name: String, hints: Hints, claims: &[Claim]) -> Result<Self, String> {
        let unreadable = |error: io::Error| format!("{error}; check the path");
        let (mut source, length): (Box<dyn Read>, _) = if path == Path::new("-") {
            (Box::new(io::stdin()), None)
        } else {
            let file = File::open(path).map_err(unreadable)?;
            let length = file
                .metadata()
                .ok()
                .filter(|metadata| metadata.is_file())
                .map(|metadata| metadata.len());
            (Box::new(file), length)
        };
        let mut start = Vec::new();
        source.by_ref().take(12).read_to_end(&mut start).map_err(unreadable)?;
        refuse_other_kinds(path, &start)?;
        let is_y4m = start.starts_with(y4m::MAGIC);
        let mut input = BufReader::new(Cursor::new(start).chain(source));
        let (format, origins) = if is_y4m {
            let line = read_line(&mut input).map_err(unreadable)?;
            if !line.ends_with(b"\n") {
                return Err("its header is cut off, or longer than the limit of 1 MiB; make the file again with ffmpeg".into());
            }
            let tags = String::from_utf8_lossy(&line[y4m::MAGIC.len()..]);
            let format = y4m::parse(&tags, hints.or(Hints::claimed(claims)).rate)?;
            if hints.over(format) != format {
                return Err(format!(
                    "its header says {format}, and the options say otherwise; they are for raw files, so drop them"
                ));
            }
            let rate =
                if y4m::parse(&tags, None).is_ok() { "" } else { ", but for the rate as given" };
            (format, format!("Y4M, {format} (from its header{rate})"))
        } else {
            hints.raw_format(&path.file_name().unwrap_or_default().to_string_lossy(), claims)?
        };
        claims.iter().try_for_each(|claim| claim.check(format))?;
        limits::check(&format, is_y4m)?;
        if let Some(length) = length.filter(|length| !is_y4m && length % format.frame_bytes() != 0)
        {
            return Err(format!(
                "its length of {length} bytes is no whole number of frames ({} bytes each at {format}); check --size, --bit-depth and --chroma, or get the file again",
                format.frame_bytes()
            ));
        }
        Ok(Self {
            name,
            input: Box::new(input),
            format,
            origins,
            is_y4m,
            frames_read: 0,
            frame: Vec::new(),
            bits_seen: [0; 2],
        })
    }

    pub fn format(&self) -> Format {
        self.format
    }

    /// Whether the file says where its chroma samples lie. Only Y4M of 8-bit 4:2:0 does.
    pub fn states_siting(&self) -> bool {
        self.is_y4m && (self.format.chroma, self.format.bit_depth) == (Chroma::Yuv420, 8)
    }

    /// The format in words, with where each value came from.
    pub fn origins(&self) -> &str {
        &self.origins
    }

    /// The file's name, for messages.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// A warning if the raw samples so far look like another bit depth.
    pub fn doubt(&self) -> Option<String> {
        let ([low, high], depth) = (self.bits_seen, self.format.bit_depth);
        let needed = (8 + u8::BITS - high.leading_zeros()).next_multiple_of(2);
        let reason = match depth {
            _ if self.is_y4m || low < 16 => return None,
            8 if needed <= 12 => format!(
                "every second byte is at most {high}, which suggests --bit-depth {}",
                needed.max(10)
            ),
            9.. if needed < depth => {
                format!("no sample has more than {needed} bits, which suggests a lower --bit-depth")
            }
            _ => return None,
        };
        Some(format!("it is read as {depth} bits, but {reason}"))
    }

    /// The next frame's planes, as raw YUV holds them, or `None` at a clean end.
    pub fn next_frame(&mut self) -> Result<Option<&[u8]>, Error> {
        let unusable = |reason: String| Error::Unusable { file: self.name.clone(), reason };
        let unreadable = |error: io::Error| unusable(format!("{error}; check the file"));
        if self.input.fill_buf().map_err(unreadable)?.is_empty() {
            return if self.frames_read == 0 {
                Err(unusable("it has no frames; make the file again".into()))
            } else {
                Ok(None)
            };
        }
        let number = self.frames_read + 1;
        if self.is_y4m {
            let line = read_line(&mut self.input).map_err(unreadable)?;
            let marked = line.iter().zip(b"FRAME").all(|(a, b)| a == b);
            if !marked || line.len() as u64 == LONGEST_LINE {
                return Err(unusable(format!(
                    "frame {number} does not start with FRAME, so the header ({}) does not fit the data; make the file again with ffmpeg",
                    self.format
                )));
            }
        }
        // The buffer grows with the data, so a header's claim alone takes no memory.
        let expected = self.format.frame_bytes();
        self.frame.clear();
        let bytes =
            self.input.by_ref().take(expected).read_to_end(&mut self.frame).map_err(unreadable)?
                as u64;
        if bytes < expected {
            return Err(Error::CutOff {
                file: self.name.clone(),
                whole: self.frames_read,
                bytes,
                expected,
            });
        }
        let depth = self.format.bit_depth;
        let bits = self
            .frame
            .as_chunks::<2>()
            .0
            .iter()
            .fold(u16::from_le_bytes(self.bits_seen), |bits, pair| {
                bits | u16::from_le_bytes(*pair)
            });
        self.bits_seen = bits.to_le_bytes();
        if depth > 8 && bits >> depth != 0 {
            return Err(unusable(format!(
                "frame {number} has samples that do not fit {depth} bits; check the bit depth, and that samples are little-endian"
            )));
        }
        self.frames_read = number;
        Ok(Some(&self.frame))
    }
}

fn read_line(input: &mut impl BufRead) -> io::Result<Vec<u8>> {
    let mut line = Vec::new();
    input.take(LONGEST_LINE).read_until(b'\n', &mut line)?;
    Ok(line)
}

fn refuse_other_kinds(path: &Path, start: &[u8]) -> Result<(), String> {
    const COMPRESSED: [&str; 12] =
        ["mp4", "mov", "mkv", "webm", "avi", "ts", "mpg", "264", "h264", "265", "hevc", "bin"];
    let ending = path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let kind = match start {
        [] => return Err("it is empty; give a Y4M or raw YUV file".into()),
        _ if start.starts_with(y4m::MAGIC) => return Ok(()),
        [_, _, _, _, b'f', b't', b'y', b'p', ..] => "an MP4 or QuickTime file",
        [0x1a, 0x45, 0xdf, 0xa3, ..] => "a Matroska or WebM file",
        [b'R', b'I', b'F', b'F', _, _, _, _, b'A', b'V', b'I', ..] => "an AVI file",
        _ if COMPRESSED.contains(&ending.as_str()) => "compressed video",
        _ if ending == "y4m" => return Err("it is not Y4M, since it does not start with YUV4MPEG2; get the file again, or if it is raw YUV, give it the ending .yuv".into()),
        _ => return Ok(()),
    };
    // ffmpeg would decode the stream of a set that is not standard to wrong pictures.
    let first_choice = if ["265", "hevc", "bin"].contains(&ending.as_str()) {
        "if sklt made it, use `sklt decode`, and otherwise "
    } else {
        ""
    };
    Err(format!(
        "it is {kind}, and sklt reads Y4M and raw YUV; {first_choice}convert it to 8-bit 4:2:0: {}",
        ffmpeg::decompress(path)
    ))
}
