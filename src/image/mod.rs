//! `sklt image`: the paper's JPEG-like experiment.

mod load;
mod results;
mod tiff;

pub use load::find;

use crate::transforms::{Document, subjects};
use crate::{WrongCall, output};
use anyhow::{Context, Result, ensure};
use rayon::prelude::*;
use results::Score;
use sklt_bd_rate::Format;
use sklt_bd_rate::internal::file_name;
use sklt_pages::Frame;
use sklt_transform::image::{Grey, Scheme, Sweep, mssim, psnr};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

/// How many reconstructions of one sweep are scored side by side.
const BATCH: usize = 8;
/// The page shows so many images, and of each no more than this side.
const SHOWN_IMAGES: usize = 3;
const SHOWN_SIDE: u32 = 256;

pub struct Experiment<'a> {
    /// The image files, which `find` has checked.
    pub files: &'a [PathBuf],
    pub transforms: &'a [String],
    /// For each matrix, the range stops at its N².
    pub keep: RangeInclusive<usize>,
    pub transpose: bool,
    /// The bits that the samples of a 16-bit file use, if the user has said.
    pub bit_depth: Option<u32>,
    pub out: Option<&'a Path>,
    pub write_images: bool,
    pub wants_page: bool,
}

impl Experiment<'_> {
    pub fn run(&self) -> Result<Document> {
        let subjects = subjects(self.transforms)?;
        let schemes: Vec<Scheme> = subjects
            .iter()
            .map(|subject| {
                let own_inverse =
                    subject.transform.as_ref().map(sklt_transform::Transform::inverse_matrix);
                Scheme::new(&subject.matrix.0, own_inverse.map(|inverse| inverse.0), self.transpose)
                    .with_context(|| {
                        format!("{}: the matrix is singular; try another correlation", subject.name)
                    })
            })
            .collect::<Result<_>>()?;
        let counts: Vec<Vec<usize>> = schemes
            .iter()
            .map(|scheme| {
                (*self.keep.start()..=scheme.size().pow(2).min(*self.keep.end())).collect()
            })
            .collect();
        for (subject, counts) in subjects.iter().zip(&counts) {
            ensure!(
                !counts.is_empty(),
                WrongCall(format!(
                    "{} has {} coefficients per block; keep at most that many",
                    subject.name,
                    subject.matrix.size().pow(2)
                ))
            );
        }
        let files = self.files;
        let names: Vec<String> = files.iter().map(|file| file.display().to_string()).collect();
        let image_stems =
            distinct(files.iter().map(|file| file_name(&crate::codec::name_of(file))));
        let matrix_stems = distinct(subjects.iter().map(|subject| file_name(&subject.name)));
        let folder = self.out.filter(|_| self.write_images).map(|out| out.join("images"));
        self.out.into_iter().chain(folder.as_deref()).try_for_each(output::prepare_folder)?;
        let target = folder.as_ref().map(|folder| folder.canonicalize()).transpose()?;
        let lies_there = |file: &&PathBuf| {
            file.canonicalize().is_ok_and(|file| file.parent() == target.as_deref())
        };
        if let Some(input) = files.iter().find(lies_there) {
            anyhow::bail!(
                "{}: it lies where the reconstructions go, and might be overwritten; give another folder with --out",
                input.display()
            );
        }

        let bar =
            output::progress_bar((files.len() * counts.iter().map(Vec::len).sum::<usize>()) as u64);
        let score_image = |index: usize| -> Result<Vec<Score>> {
            let (original, doubt) = load::luma(&files[index], self.bit_depth)?;
            doubt.inspect(|doubt| bar.suspend(|| output::tell(format_args!("warning: {doubt}"))));
            let mut scores = Vec::new();
            for (which, scheme) in schemes.iter().enumerate() {
                let score = |(keep, picture): (usize, image::GrayImage)| {
                    if let Some(folder) = &folder {
                        output::write(
                            &folder.join(format!(
                                "{}-{}-r{keep}.png",
                                image_stems[index], matrix_stems[which]
                            )),
                            png(&picture)?,
                        )?;
                    }
                    bar.inc(1);
                    let (original, picture) = (grey(&original), grey(&picture));
                    let (psnr, mssim) = (psnr(original, picture), mssim(original, picture));
                    Ok(Score {
                        image: &names[index],
                        transform: &subjects[which].name,
                        size: scheme.size(),
                        keep,
                        psnr,
                        mssim,
                    })
                };
                let mut sweep = Sweep::new(grey(&original), scheme);
                for batch in counts[which].chunks(BATCH) {
                    let pictures: Vec<_> = batch
                        .iter()
                        .map(|&keep| (keep, sized_as(&original, sweep.keeping(keep))))
                        .collect();
                    scores.extend(pictures.into_par_iter().map(score).collect::<Result<Vec<_>>>()?);
                }
            }
            Ok(scores)
        };
        let scores: Result<Vec<_>> = (0..files.len()).into_par_iter().map(score_image).collect();
        bar.finish_and_clear();
        let scores = scores?;
        let mut frames = Vec::new();
        for (file, scores) in
            files.iter().zip(&scores).take(if self.wants_page { SHOWN_IMAGES } else { 0 })
        {
            frames.extend(shown(&load::luma(file, self.bit_depth)?.0, &schemes, scores)?);
        }
        let document = results::document(
            &scores,
            if self.transpose { "B = T*A*T'" } else { "B = T*A*inv(T)" },
            frames,
        );
        if let Some(out) = self.out {
            document.save(out)?;
            output::write(&out.join("results.csv"), document.render(Format::Csv))?;
        }
        Ok(document)
    }
}

fn grey(picture: &image::GrayImage) -> Grey<'_> {
    Grey { samples: picture, width: picture.width() as usize }
}

fn sized_as(original: &image::GrayImage, samples: Vec<u8>) -> image::GrayImage {
    image::GrayImage::from_vec(original.width(), original.height(), samples)
        .expect("a sweep returns a sample for each one of the original")
}

fn png(picture: &image::GrayImage) -> Result<Vec<u8>> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    picture.write_to(&mut bytes, image::ImageFormat::Png)?;
    Ok(bytes.into_inner())
}

/// The centre of an image and of each matrix's reconstruction, at the r nearest to a sixth of N².
fn shown(original: &image::GrayImage, schemes: &[Scheme], scores: &[Score]) -> Result<Vec<Frame>> {
    let (width, height) = (original.width().min(SHOWN_SIDE), original.height().min(SHOWN_SIDE));
    let frame = |caption: String, picture: &image::GrayImage| {
        let centre = image::imageops::crop_imm(
            picture,
            (picture.width() - width) / 2,
            (picture.height() - height) / 2,
            width,
            height,
        );
        Ok(Frame {
            heading: scores[0].image.to_owned(),
            caption,
            png: png(&centre.to_image())?,
            width: SHOWN_SIDE,
            stem: None,
        })
    };
    let reconstruction = |(scheme, scores): (&Scheme, &[Score])| {
        let score = scores
            .iter()
            .min_by_key(|score| score.keep.abs_diff(score.size.pow(2) / 6))
            .unwrap_or(&scores[0]);
        let psnr = score.psnr.map_or(String::new(), |psnr| format!(": {psnr:.2} dB"));
        frame(
            format!("{}, r = {}{psnr}", score.transform, score.keep),
            &sized_as(original, Sweep::new(grey(original), scheme).keeping(score.keep)),
        )
    };
    let is_whole = (width, height) == original.dimensions();
    let first = frame(
        if is_whole { "The original" } else { "The centre of the original" }.into(),
        original,
    );
    [first]
        .into_iter()
        .chain(
            schemes
                .iter()
                .zip(scores.chunk_by(|a, b| a.transform == b.transform))
                .map(reconstruction),
        )
        .collect()
}

/// Numbers the stems that occur more than once.
fn distinct(stems: impl Iterator<Item = String>) -> Vec<String> {
    let stems: Vec<String> = stems.collect();
    let repeats =
        |stem: &String| stems.iter().filter(|other| other.eq_ignore_ascii_case(stem)).count() > 1;
    stems
        .iter()
        .enumerate()
        .map(
            |(index, stem)| {
                if repeats(stem) { format!("{stem}~{}", index + 1) } else { stem.clone() }
            },
        )
        .collect()
}
