//! The report's pictures: the original, and enlarged crops from where the sets do most harm.

use super::layout::job_folder;
use super::manifest::{Row, Runs};
use super::view::Shown;
use crate::codec::{Job, ORIGINAL, PICTURE};
use image::{ImageFormat, RgbImage, imageops};
use sklt_bd_rate::internal::{config_title, file_name};
use sklt_pages::Frame;
use sklt_sequences::preview::worst_place;
use std::{io::Cursor, path::Path};

/// The page shows the frames of the QP nearest to this, where artefacts are plain to see.
const SHOWN_QP: i32 = 37;
const CROP: (u32, u32) = (88, 72);
const ZOOM: u32 = 3;

fn load(path: &Path) -> Option<RgbImage> {
    Some(
        image::load_from_memory_with_format(&std::fs::read(path).ok()?, ImageFormat::Png)
            .ok()?
            .into_rgb8(),
    )
}

/// Returns a frame's picture as a PNG at the size that the page shows it in.
pub fn enlarged(frame: &Frame) -> Option<Vec<u8>> {
    let small = image::load_from_memory_with_format(&frame.png, ImageFormat::Png).ok()?.into_rgb8();
    let zoom = (frame.width / small.width()).max(1);
    png(&RgbImage::from_fn(zoom * small.width(), zoom * small.height(), |x, y| {
        small[(x / zoom, y / zoom)]
    }))
}

fn png(picture: &RgbImage) -> Option<Vec<u8>> {
    let mut png = Cursor::new(Vec::new());
    picture.write_to(&mut png, ImageFormat::Png).ok()?;
    Some(png.into_inner())
}

pub fn frames(shown: &Shown, row: &Row) -> Option<Vec<Frame>> {
    let at = (0..row.qps.len()).min_by_key(|&at| row.qps[at].abs_diff(SHOWN_QP))?;
    let folder = |runs: &Runs| Some(job_folder(shown.root, runs.jobs.get(at)?));
    let decoded = |runs: &Runs| {
        let point = Job::result(&folder(runs)?).ok()?;
        let psnr = point.psnr[0].filter(|_| point.exact_pictures(0).next().is_none());
        let psnr = psnr.map_or(String::new(), |psnr| format!(", {psnr:.2} dB"));
        Some((
            runs.set.clone(),
            format!("{}: {:.1} kbit/s{psnr}", runs.set, point.kbps),
            load(&folder(runs)?.join(PICTURE))?,
        ))
    };
    // Folders from the first release have no original.
    let original = load(&folder(&row.runs[0])?.join(ORIGINAL))
        .map(|picture| ("original".to_owned(), "The original".to_owned(), picture));
    let pictures: Vec<_> =
        original.into_iter().chain(shown.runs(row).into_iter().filter_map(decoded)).collect();
    let (_, name, whole) = pictures.first()?;
    let size = (CROP.0.min(whole.width()), CROP.1.min(whole.height()));
    let alike = pictures
        .iter()
        .map(|(.., picture)| picture)
        .filter(|picture| picture.dimensions() == whole.dimensions());
    let (left, top) = worst_place(
        whole,
        whole.width(),
        &Vec::from_iter(alike.map(|picture| &picture.as_raw()[..])),
        size,
    );
    let frame = |name: &str, caption: String, picture: &RgbImage, zoom| {
        let stem = Some(format!("crop-{}-{}", file_name(&row.sequence), file_name(name)));
        let heading = format!(
            "The middle frame of {}, {}, QP {}",
            row.sequence,
            config_title(&row.config),
            row.qps[at]
        );
        Some(Frame { heading, caption, png: png(picture)?, width: zoom * picture.width(), stem })
    };
    let mut marked = whole.clone();
    for (x, y) in (0..size.0)
        .flat_map(|x| [(x, 0), (x, size.1 - 1)])
        .chain((0..size.1).flat_map(|y| [(0, y), (size.0 - 1, y)]))
    {
        marked[(left + x, top + y)].0 = [255, 220, 0];
    }
    let crop = |(name, caption, picture): &(String, String, RgbImage)| {
        frame(
            name,
            caption.clone(),
            &imageops::crop_imm(picture, left, top, size.0, size.1).to_image(),
            ZOOM,
        )
    };
    let overview = frame("place", format!("{name}. The box is enlarged {ZOOM} times."), &marked, 1);
    Some(overview.into_iter().chain(pictures.iter().filter_map(crop)).collect())
}
