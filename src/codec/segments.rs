//! Codes a job in segments on several cores, joins them, and checks the joined stream in pieces.

use super::child::{self, Order, Watch, path_option};
use super::cores::Cores;
use super::cuts::Cuts;
use super::decode::Decoded;
use super::files::{DECODED, DECODER_LOG, ENCODER_LOG, RECONSTRUCTION, STREAM};
use super::job::{CHECK_DISK, Job, UNDECODABLE_RESULT, compare_and_remove};
use super::joined_log::{self, Log};
use super::stream;
use crate::output;
use anyhow::{Context, Result, ensure};
use sklt_hm::{CodedPicture, Findings, Segment, SegmentFindings};
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

/// A slice header holds the picture order count (POC) modulo this. A decoder that starts in the middle
/// of the stream therefore reports POCs that are too low by a multiple of it.
const POC_CYCLE: u64 = 256;

/// One job that is coded in segments.
struct Split<'a> {
    job: &'a Job,
    cuts: Cuts,
    /// The pictures of each segment.
    segments: Vec<Range<u64>>,
    cores: &'a Cores,
    /// How many of the cores this job asks for at a time.
    most_cores: usize,
    folder: &'a Path,
    watch: &'a Watch<'a>,
}

/// The figures and the log of one segment's encoder.
struct Encoded {
    findings: SegmentFindings,
    log: Log,
}

/// The ranges of the joined stream that a decoder needs for the pictures of one segment.
type Piece = Vec<Range<u64>>;

impl Job {
    /// Does what `run` does, with the same result, on up to `most_cores` of the cores.
    pub fn run_on(
        &self,
        cores: &Cores,
        most_cores: usize,
        input: &Path,
        folder: &Path,
        on_picture: &(dyn Fn() + Sync),
    ) -> Result<Decoded> {
        let watch = &Watch { on_picture: Some(on_picture), ..Watch::default() };
        let most_cores = most_cores.min(cores.room_for(self.needs.memory));
        let Some(cuts) = self.cuts.filter(|_| most_cores > 1) else {
            let _core = cores.take(self.needs.memory);
            return self.run_unbroken(input, folder, watch);
        };
        Split {
            job: self,
            cuts,
            segments: cuts.segments(most_cores),
            cores,
            most_cores,
            folder,
            watch,
        }
        .run(input)
        .map_err(|error| self.without_temporary_paths(error, folder))
    }
}

impl Split<'_> {
    fn run(&self, input: &Path) -> Result<Decoded> {
        let [stream, raw] = [STREAM, DECODED].map(|name| self.folder.join(name));
        self.job.write_settings(self.folder)?;
        let encoded = self.for_each_segment(|index| self.encode(index, input))?;
        let pieces = self.join(&encoded, &stream).with_context(|| output::cannot_write(&stream))?;
        let contents = stream::scan(&stream).context(UNDECODABLE_RESULT)?;
        File::create(&raw).with_context(|| output::cannot_write(&raw))?;
        let checked =
            self.for_each_segment(|index| self.check(index, &pieces[index], &encoded[index].log))?;

        let (mut findings, mut decoder_logs) = (Findings::default(), Vec::new());
        for (found, log) in checked {
            findings.pictures.extend(found.pictures);
            decoder_logs.push(log);
        }
        let decoded =
            Decoded::from_findings(raw, contents, findings).context(UNDECODABLE_RESULT)?;
        let (mut coded, mut encoder_logs) = (Vec::<CodedPicture>::new(), Vec::new());
        for (index, Encoded { findings, log }) in encoded.into_iter().enumerate() {
            coded.extend(&findings.coded[usize::from(self.overlaps(index))..]);
            encoder_logs.push(log);
            fs::remove_dir_all(self.folder_of(index))?;
        }
        let bytes = stream.metadata()?.len();
        let encoder_log =
            joined_log::of_encoder(&encoder_logs, self.cuts, &coded, decoded.format, bytes);
        let decoder_log = joined_log::of_decoder(&decoder_logs).context(CHECK_DISK)?;
        for (name, text) in [(ENCODER_LOG, encoder_log), (DECODER_LOG, decoder_log)] {
            let path = self.folder.join(name);
            fs::write(&path, text).with_context(|| output::cannot_write(&path))?;
        }
        let logged = Job::result(self.folder).context(CHECK_DISK)?.frames;
        ensure!(
            logged == Some(self.job.pictures) && decoded.frames == self.job.pictures,
            "the segments hold {} of {} frames; {CHECK_DISK}",
            decoded.frames,
            self.job.pictures
        );
        Ok(decoded)
    }

    fn folder_of(&self, index: usize) -> PathBuf {
        self.folder.join(format!("segment-{index}"))
    }

    fn overlaps(&self, index: usize) -> bool {
        index > 0 && self.cuts.overlap()
    }

    fn segment(&self, index: usize) -> Result<Segment> {
        let first_picture = self.segments[index].start.try_into()?;
        Ok(Segment { first_picture, overlaps: self.overlaps(index) })
    }

    /// Does `work` for all segments in parallel. The first failure ends the other segments' processes,
    /// and the failed segment's encoder log becomes the job's log.
    fn for_each_segment<T: Send + Sync>(
        &self,
        work: impl Fn(usize) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let results: Vec<OnceLock<T>> = self.segments.iter().map(|_| OnceLock::new()).collect();
        let (next, failure) = (AtomicUsize::new(0), OnceLock::<(usize, anyhow::Error)>::new());
        let worker = || {
            loop {
                let index = next.fetch_add(1, Ordering::SeqCst);
                let Some(result) = results.get(index) else { break };
                let _core = self.cores.take(self.job.needs.memory);
                if self.watch.group.has_ended() {
                    break;
                }
                match work(index) {
                    Ok(value) => {
                        let _ = result.set(value);
                    }
                    Err(error) => {
                        let _ = failure.set((index, error));
                        self.watch.group.end();
                    }
                }
            }
        };
        thread::scope(|scope| {
            for _ in 1..self.most_cores.min(results.len()) {
                // If a thread cannot start, the others take its segments.
                let _ = thread::Builder::new().spawn_scoped(scope, worker);
            }
            worker();
        });
        if let Some((index, error)) = failure.into_inner() {
            let folder = self.folder_of(index);
            let _ = fs::rename(folder.join(ENCODER_LOG), self.folder.join(ENCODER_LOG));
            crate::interrupt::check()?;
            let (Range { start, end }, error) =
                (&self.segments[index], self.job.without_temporary_paths(error, &folder));
            return Err(error.context(format!(
                "the segment of pictures {start} to {} failed, and HM's log has only that segment, with its pictures counted from 0",
                end - 1
            )));
        }
        Ok(results.into_iter().filter_map(OnceLock::into_inner).collect())
    }

    fn encode(&self, index: usize, input: &Path) -> Result<Encoded> {
        let (folder, pictures) = (self.folder_of(index), &self.segments[index]);
        let job = self.job.segment(self.cuts, pictures, self.segment(index)?);
        output::create_folder(&folder)?;
        let findings = job.run_encoder(input, &folder, &[], self.watch)?.segment;
        let log =
            Log::read(&folder.join(ENCODER_LOG), pictures.start, &findings).context(CHECK_DISK)?;
        let counts = [findings.coded.len(), findings.picture_ends.len(), log.pocs.len()];
        ensure!(
            counts.iter().all(|&count| count as u64 == job.pictures),
            "HM coded {} of a segment's {} frames; {CHECK_DISK}",
            log.pocs.len(),
            job.pictures
        );
        Ok(Encoded { findings, log })
    }

    /// Writes the segments' streams one after the other, without the overlapping pictures.
    fn join(&self, encoded: &[Encoded], path: &Path) -> Result<Vec<Piece>> {
        let mut joined = File::create(path)?;
        let parameter_sets = 0..stream::leading_parameter_sets(&self.folder_of(0).join(STREAM))?;
        let (mut pieces, mut start, mut last_intra_picture) = (Vec::new(), 0_u64, 0..0_u64);
        for (index, Encoded { findings, .. }) in encoded.iter().enumerate() {
            let (mut piece, mut left_out) = (Piece::new(), 0_u64);
            if self.overlaps(index) {
                // `ra2013` does not repeat the parameter sets at random access points, so each piece gets a copy.
                piece.extend([parameter_sets.clone(), last_intra_picture.clone()]);
                left_out = findings.picture_ends[0];
            }
            let kept = findings.coded.iter().zip(&findings.picture_ends);
            let mut end = start;
            for (picture, picture_end) in kept.skip(usize::from(self.overlaps(index))) {
                let place = end..start + picture_end - left_out;
                end = place.end;
                if picture.slice_type == 'i' {
                    last_intra_picture = place;
                }
            }
            let part = self.folder_of(index).join(STREAM);
            copy_range(&part, left_out..left_out + end - start, &mut joined)?;
            piece.push(start..end);
            pieces.push(piece);
            start = end;
        }
        Ok(pieces)
    }

    /// Decodes a piece of the joined stream, compares it with the segment's reconstruction, and puts
    /// the pictures at their place in the decoded video. In random access, the piece begins with the
    /// intra picture that the segment before has coded, so the check covers the seam too.
    fn check(
        &self,
        index: usize,
        piece: &[Range<u64>],
        encoder_log: &Log,
    ) -> Result<(Findings, Log)> {
        let (folder, pictures) = (self.folder_of(index), &self.segments[index]);
        let [stream, decoded, log] = [STREAM, DECODED, DECODER_LOG].map(|name| folder.join(name));
        let write_piece = || -> Result<()> {
            let (joined, mut file) = (self.folder.join(STREAM), File::create(&stream)?);
            piece.iter().try_for_each(|range| copy_range(&joined, range.clone(), &mut file))
        };
        write_piece().with_context(|| output::cannot_write(&stream))?;
        let order = Order { segment: Some(self.segment(index)?), ..Order::default() };
        let options = [path_option("BitstreamFile", &stream), path_option("ReconFile", &decoded)];
        let findings = child::run_watched(&order, &options, &log, self.watch);
        crate::interrupt::check()?;
        let findings = findings.map_err(child::blaming(UNDECODABLE_RESULT))?;
        compare_and_remove(&folder.join(RECONSTRUCTION), &decoded)?;
        let log = Log::read(&log, pictures.start / POC_CYCLE * POC_CYCLE, &findings.segment)
            .context(CHECK_DISK)?;
        ensure!(
            log.pocs == encoder_log.pocs,
            "the decoder numbers the pictures differently from the encoder, so the result is not kept"
        );

        let whole = self.folder.join(DECODED);
        let write_pictures = || -> Result<()> {
            let length = decoded.metadata()?.len();
            let frame_bytes = length / (pictures.end - pictures.start);
            let left_out = u64::from(self.overlaps(index)) * frame_bytes;
            let mut file = File::options().write(true).open(&whole)?;
            file.seek(SeekFrom::Start(pictures.start * frame_bytes + left_out))?;
            copy_range(&decoded, left_out..length, &mut file)
        };
        write_pictures().with_context(|| output::cannot_write(&whole))?;
        fs::remove_file(&decoded)?;
        Ok((findings, log))
    }
}

fn copy_range(from: &Path, bytes: Range<u64>, to: &mut File) -> Result<()> {
    let (mut file, length) = (File::open(from)?, bytes.end - bytes.start);
    file.seek(SeekFrom::Start(bytes.start))?;
    ensure!(io::copy(&mut file.take(length), to)? == length, "a segment is incomplete");
    Ok(())
}
