//! One encode, complete enough to run on another machine, and checked by decoding it.

use super::attachment::Attachment;
use super::child::{self, Order, Watch, path_option};
use super::cost::{self, Needs};
use super::cuts::Cuts;
use super::decode::Decoded;
use super::files::{DECODER_LOG, ENCODER_LOG, RECONSTRUCTION, STREAM};
use super::places::Places;
use super::{Settings, Survey};
use crate::output;
use anyhow::{Context, Result, anyhow, ensure};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use sklt_bd_rate::internal::{Columns, Point, file_name, job_log, parse};
use sklt_hm::{CODEC_VERSION, Findings, Segment, sei::Description};
use sklt_sequences::{Chroma, Format, Size};
use sklt_transform::Set;
use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::ops::Range;
use std::path::Path;

const CONFIG: &str = "encoder.cfg";
/// The advice for an incomplete file. HM ignores errors in writing its log, so a full disk shows only afterwards.
pub(super) const CHECK_DISK: &str = "check that the disk has room";
pub(super) const UNDECODABLE_RESULT: &str = "the new stream does not decode";

#[derive(Clone, Serialize, Deserialize)]
pub struct Job {
    /// Ends in a digest of all that decides the result: video, settings, set and codec.
    pub id: String,
    /// The digest without the set and the QP. Jobs that share it can be compared.
    pub setup: String,
    pub label: String,
    /// The estimated CPU time in microseconds.
    pub effort: u64,
    #[serde(default)]
    pub needs: Needs,
    /// Where the encode can be cut into segments, if it can.
    #[serde(default)]
    pub(super) cuts: Option<Cuts>,
    codec: String,
    config: String,
    arguments: Vec<String>,
    #[serde(default)]
    attachments: Vec<Attachment>,
    /// Where the user gave each option, for HM's complaints about it.
    #[serde(default)]
    places: Places,
    pub pictures: u64,
    order: Order,
    /// Only the anchor's jobs keep a picture of the input.
    #[serde(default)]
    original: Option<Original>,
}

/// Where the middle frame lies in the raw input.
#[derive(Clone, Serialize, Deserialize)]
struct Original {
    frame: u64,
    size: [u32; 2],
    chroma: u8,
    bit_depth: u32,
}

fn digest(parts: impl Serialize) -> Result<String> {
    Ok(format!("{:x}", Sha256::digest(serde_json::to_vec(&parts)?)))
}

impl Job {
    pub fn new(
        sequence: &str,
        settings: &Settings,
        survey: &Survey,
        set: &Set,
        qp: i32,
    ) -> Result<Self> {
        if let Some(one_size) = settings.one_size {
            one_size.check_set(set)?;
        }
        let Format { size, chroma, bit_depth, rate, aspect, siting, range } = settings.format;
        let (frames, step) = (survey.frames(settings)?, settings.step()?);
        let pictures = frames.div_ceil(step);
        let whole_rate = rate.value().round().max(1.0);
        let video = format!(
            "SourceWidth: {}\nSourceHeight: {}\nInputChromaFormat: {}\nInputBitDepth: {bit_depth}\nFrameRate: {whole_rate}\nFramesToBeEncoded: {frames}\n",
            size.width,
            size.height,
            chroma.digits()
        );
        let description = Description {
            pictures_left: pictures.try_into()?,
            rate: [rate.0, (u64::from(rate.1) * step).try_into()?],
            aspect: [aspect.0, aspect.1],
            siting: siting as u8,
            range: range as u8,
        };
        let setup = digest((
            CODEC_VERSION,
            survey.digest(settings)?,
            &settings.config,
            settings.digest(),
            &video,
            description.to_bytes(),
        ))?;
        let (packed, (config, arguments)) = (set.pack(true), settings.for_hm());
        let log_lines = [
            ("Sequence", sequence.to_owned()),
            ("Samples' SHA-256", survey.coded_digest(settings)?.to_owned()),
            ("Coding configuration", settings.config.clone()),
            job_log::frame_rate_setting([rate.0, rate.1], whole_rate),
        ];
        Ok(Self {
            id: format!(
                "{}-{}-qp{qp}-{:.20}",
                file_name(&settings.config),
                file_name(set.name()),
                digest((&setup, &packed, qp))?
            ),
            setup,
            label: format!("{sequence}, {}, {}, QP {qp}", settings.config, set.name()),
            effort: cost::cpu_microseconds(settings, pictures, qp),
            needs: Needs::of(settings, pictures, qp),
            cuts: Cuts::of(settings, pictures).ok(),
            codec: CODEC_VERSION.to_owned(),
            config: format!("{config}{video}QP: {qp}\n"),
            arguments,
            attachments: settings.attachments.clone(),
            places: settings.places(),
            pictures,
            original: set.is_anchor().then_some(Original {
                frame: settings.skip()? + pictures / 2 * step,
                size: [size.width, size.height],
                chroma: chroma as u8,
                bit_depth,
            }),
            order: Order {
                dump: None,
                most_calls: 0,
                set: Some(packed),
                segment: None,
                description: Some(description.to_bytes()),
                log_lines: log_lines.map(|(name, value)| (name.to_owned(), value)).into(),
                writes_vui: false,
                writes_siting: false,
            },
        })
    }

    /// The same job, whose encoder also writes the pictures that it codes to `path`. It must run unbroken.
    pub(super) fn with_dump(mut self, path: &Path) -> Self {
        self.order.dump = Some(path.into());
        self
    }

    /// The same job with the video's description in the VUI. Its figures stay the same.
    pub fn with_vui(mut self, writes_siting: bool) -> Self {
        self.order.writes_vui = true;
        self.order.writes_siting = writes_siting;
        self
    }

    /// Encodes the raw video `input` into `folder`, and returns the checked reconstruction.
    pub fn run(&self, input: &Path, folder: &Path) -> Result<Decoded> {
        self.run_unbroken(input, folder, &Watch::default())
    }

    pub(super) fn run_unbroken(
        &self,
        input: &Path,
        folder: &Path,
        watch: &Watch,
    ) -> Result<Decoded> {
        self.run_encoder(input, folder, &[], watch)
            .and_then(|_| self.verify(folder))
            .map_err(|error| self.without_temporary_paths(error, folder))
    }

    /// The job that codes only these pictures, with the bytes that they have in the whole stream.
    pub(super) fn segment(&self, cuts: Cuts, pictures: &Range<u64>, segment: Segment) -> Self {
        let mut job = self.clone();
        job.pictures = pictures.end - pictures.start;
        job.order.segment = Some(segment);
        job.arguments.extend([
            format!("--FrameSkip={}", cuts.skip + pictures.start * cuts.step),
            format!("--FramesToBeEncoded={}", job.pictures * cuts.step),
        ]);
        job
    }

    /// Writes the configuration and the files that it names, as an unbroken encode leaves them.
    pub(super) fn write_settings(&self, folder: &Path) -> Result<()> {
        let config = folder.join(CONFIG);
        fs::write(&config, &self.config).with_context(|| output::cannot_write(&config))?;
        self.attachments.iter().try_for_each(|file| file.write(folder).map(drop))
    }

    /// Lets HM check the options. On an empty video it sets itself up, and then codes nothing.
    pub fn check_options(&self) -> Result<()> {
        // HM would append a line without figures to the user's summary files.
        const NO_SUMMARIES: [&str; 2] = ["--SummaryOutFilename=", "--SummaryPicFilenameBase="];
        let scratch =
            tempfile::tempdir().context("cannot make a temporary folder; check TMPDIR")?;
        self.run_encoder(Path::new("/dev/null"), scratch.path(), &NO_SUMMARIES, &Watch::default())
            .map(drop)
            .map_err(|error| self.without_temporary_paths(error, scratch.path()))
    }

    /// The job's folder is gone when the user reads a message, so a path into it would not help.
    pub(super) fn without_temporary_paths(
        &self,
        error: anyhow::Error,
        folder: &Path,
    ) -> anyhow::Error {
        let (mut message, prefix) = (format!("{error:#}"), folder.join("").display().to_string());
        if !message.contains(&prefix) {
            return error;
        }
        for Attachment { option, .. } in &self.attachments {
            let users_path = self.places.value(option).unwrap_or(option);
            message = message.replace(&format!("{prefix}{option}"), users_path);
        }
        anyhow!(message.replace(&prefix, "the job's "))
    }

    pub(super) fn run_encoder(
        &self,
        input: &Path,
        folder: &Path,
        last_arguments: &[&str],
        watch: &Watch,
    ) -> Result<Findings> {
        ensure!(
            self.codec == CODEC_VERSION,
            "the job is for {}, and this is {CODEC_VERSION}; run the command again",
            self.codec
        );
        let [config, stream, reconstruction] =
            [CONFIG, STREAM, RECONSTRUCTION].map(|name| folder.join(name));
        fs::write(&config, &self.config).with_context(|| output::cannot_write(&config))?;
        let files =
            [("InputFile", input), ("BitstreamFile", &stream), ("ReconFile", &reconstruction)];
        let attached =
            self.attachments.iter().map(|file| Ok(path_option(&file.option, &file.write(folder)?)));
        let options: Vec<_> = ["-c".into(), config.into()]
            .into_iter()
            .chain(self.arguments.iter().map(Into::into))
            .chain(attached.collect::<Result<Vec<_>>>()?)
            .chain(files.map(|(name, path)| path_option(name, path)))
            .chain(last_arguments.iter().map(|&argument| argument.into()))
            .collect();
        let mut order = self.order.clone();
        order
            .log_lines
            .extend(super::machine::kind().map(|kind| (job_log::MACHINE.into(), kind.into())));
        child::run_watched(&order, &options, &folder.join(ENCODER_LOG), watch)
            .map_err(|error| self.places.explain(error))
    }

    /// Decodes the stream in `folder`, and compares that with the encoder's reconstruction.
    fn verify(&self, folder: &Path) -> Result<Decoded> {
        let [stream, reconstruction] = [STREAM, RECONSTRUCTION].map(|name| folder.join(name));
        let coded = Self::result(folder).context(CHECK_DISK)?.frames;
        ensure!(
            coded == Some(self.pictures),
            "HM coded {} of {} frames; {CHECK_DISK}",
            coded.unwrap_or(0),
            self.pictures
        );
        let decoded = Decoded::new(&stream, folder).map_err(child::blaming(UNDECODABLE_RESULT))?;
        compare_and_remove(&reconstruction, &decoded.raw)?;
        Ok(decoded)
    }

    /// The input's format and middle frame, if this job is to keep a picture of it.
    pub fn original(&self, decoded: Format) -> Option<(Format, u64)> {
        let &Original { frame, size: [width, height], chroma, bit_depth } =
            self.original.as_ref()?;
        let chroma = *[Chroma::Mono, Chroma::Yuv420, Chroma::Yuv422, Chroma::Yuv444]
            .get(usize::from(chroma))?;
        Some((Format { size: Size { width, height }, chroma, bit_depth, ..decoded }, frame))
    }

    /// The rate, PSNRs and times in a job's folder, if its log and its stream are whole.
    pub fn result(folder: &Path) -> Result<Point> {
        Self::result_in(folder, &Columns::default())
    }

    /// Returns the result with the quality that `columns` names in the place of the PSNRs.
    pub fn result_in(folder: &Path, columns: &Columns) -> Result<Point> {
        let path = folder.join(ENCODER_LOG);
        let log = fs::read(&path).with_context(|| path.display().to_string())?;
        let entry = parse(&path, &log, columns)?
            .pop()
            .with_context(|| format!("{} is no HM log", path.display()))?;
        let point = entry.point.map_err(|reason| anyhow!("{reason}"))?;
        let stream = folder.join(STREAM);
        let length = stream.metadata().with_context(|| stream.display().to_string())?.len();
        ensure!(
            job_log::bytes_written(&log) == Some(length as u32),
            "{} is not as long as its log says",
            stream.display()
        );
        let decoder_log = fs::read(folder.join(DECODER_LOG)).unwrap_or_default();
        Ok(Point {
            decode_seconds: job_log::decode_seconds(&decoder_log),
            block_use: job_log::block_use(&decoder_log),
            intra_4x4_samples: job_log::intra_4x4_samples(&decoder_log),
            ..point
        })
    }
}

/// Removes the encoder's reconstruction if the decoder's pictures equal it, and fails otherwise.
pub(super) fn compare_and_remove(reconstruction: &Path, decoded: &Path) -> Result<()> {
    ensure!(
        reconstruction.metadata()?.len() == decoded.metadata()?.len(),
        "the reconstruction is incomplete; {CHECK_DISK}"
    );
    ensure!(
        same_bytes(reconstruction, decoded)?,
        "the decoder's output differs from the encoder's reconstruction, so the result is not kept"
    );
    Ok(fs::remove_file(reconstruction)?)
}

fn same_bytes(a: &Path, b: &Path) -> Result<bool> {
    let open = |path| File::open(path).map(|file| BufReader::with_capacity(1 << 16, file));
    let (mut a, mut b) = (open(a)?, open(b)?);
    loop {
        let (left, right) = (a.fill_buf()?, b.fill_buf()?);
        let length = left.len().min(right.len());
        if length == 0 || left[..length] != right[..length] {
            return Ok(left.is_empty() && right.is_empty());
        }
        a.consume(length);
        b.consume(length);
    }
}
