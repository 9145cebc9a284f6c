//! Encoder logs of HM 14 to 18, of VTM and of VVenC.

use super::entry::{Columns, Entry, Failure};
use super::file_name::{self, Bare, FileName};
use super::header::Layout;
use super::job_log::rate_correction;
use super::prefix;
use super::reading::{Reading, Role};
use super::settings::{self, Settings, after, number, split_at_mark};
use crate::curve::{Picture, Point, Setup};
use crate::fault::Fault;
use crate::names::excerpt;
use std::path::Path;

const BANNERS: [&str; 3] = ["encoder version", "encoder ver.", "vvenc, "];
const SUMMARY: &str = "total frames";

/// The lines of one encode. All but the settings' values are in lower case.
#[derive(Default)]
struct Run<'a> {
    has_banner: bool,
    settings: Settings<'a>,
    pictures: Vec<&'a str>,
    /// Each header of a summary, with its rows for all pictures.
    summaries: Vec<(&'a str, Vec<&'a str>)>,
    has_layers: bool,
    has_fields: bool,
}

/// One entry for each run in the text; a script may have appended several to one file.
pub fn parse(file: &Path, text: &str, columns: &Columns) -> Result<Vec<Entry>, Failure> {
    let lower = text.to_ascii_lowercase();
    let (mut runs, prefix) = (vec![Run::default()], prefix::find(&lower, SUMMARY));
    for (line, original) in lower.split_inclusive('\n').zip(text.split_inclusive('\n')) {
        let start = prefix::length_in(line, prefix);
        let (line, original) = (&line[start..], &original[start..]);
        // VVenC starts each line with `vvenc [info]:`.
        let start = line
            .trim_start()
            .starts_with("vvenc")
            .then(|| line.find("]:"))
            .flatten()
            .map_or(0, |at| at + 2);
        let (is_whole, line, original) =
            (line.ends_with('\n'), line[start..].trim(), &original[start..]);
        // A modified encoder may print something without a line end before a picture's line.
        let is_picture = line.contains("-slice") && line.contains(" bits") && line.contains("poc");
        let is_banner = !is_picture && BANNERS.iter().any(|banner| line.contains(banner));
        let setting = if is_picture { None } else { settings::split(original) };
        let begins = is_picture || setting.as_ref().is_some_and(|(name, _)| name == "inputfile");
        if is_banner || begins && runs.last().is_some_and(|run| !run.summaries.is_empty()) {
            runs.push(Run { has_banner: is_banner, ..Run::default() });
        }
        let Some(run) = runs.last_mut() else { break };
        run.has_fields |= !is_picture && line.contains("summary interlaced");
        if is_picture {
            run.has_layers |= after(line, "lid:").is_some_and(|layer| {
                Some(layer)
                    != run.pictures.first().map_or(Some(layer), |first| after(first, "lid:"))
            });
            let before_slice = line.split("-slice").next().unwrap_or_default();
            run.pictures.push(&line[before_slice.rfind("poc").unwrap_or(0)..]);
        } else if let Some((_, header)) =
            split_at_mark(line, SUMMARY).filter(|_| line.contains('|'))
        {
            run.summaries.push((header, Vec::new()));
        } else if let Some((_, rows)) =
            run.summaries.last_mut().filter(|_| summary_row(line).is_some())
        {
            // A line without its end may have lost digits.
            rows.extend((is_whole && !line.starts_with("from mse")).then_some(line));
        } else if let Some((name, value)) = setting {
            run.settings.add(name, value);
        }
    }
    runs.retain(|run| run.has_banner || !run.pictures.is_empty() || !run.summaries.is_empty());
    // x265's console log has such a banner too, and nothing else of a log.
    runs.retain(|_| !lower.contains("x265 [info]"));
    let appended = runs.len() > 1;
    runs.iter().map(|run| run.entry(file, columns, appended)).collect()
}

fn words(line: &str) -> Vec<&str> {
    line.split(|c: char| c.is_whitespace() || c == '|').filter(|word| !word.is_empty()).collect()
}

/// The frame count and the values of a row for all pictures.
fn summary_row(line: &str) -> Option<(u64, Vec<&str>)> {
    let row = words(line);
    let mark = row.iter().position(|word| *word == "a")?;
    Some((row.get(mark.checked_sub(1)?)?.parse().ok()?, row[mark + 1..].to_vec()))
}

impl Run<'_> {
    fn entry(&self, file: &Path, columns: &Columns, appended: bool) -> Result<Entry, Failure> {
        let stem = file.file_stem().unwrap_or_default().to_string_lossy();
        let (qp, target) = self.settings.control();
        let mut name = FileName::read(&stem, if appended { Bare::Never } else { Bare::Last(qp) });
        let folders = file.ancestors().skip(1).take(3).filter_map(Path::file_name);
        let in_folder = folders
            .into_iter()
            .find_map(|folder| FileName::read(&folder.to_string_lossy(), Bare::Last(qp)).control);
        if name.control.is_none() && in_folder.is_none() && !appended {
            // Only a number, as in run1.log and run2.log, can then tell the runs of a curve apart.
            name = FileName::read(&stem.replace(|c: char| c.is_ascii_digit(), ""), Bare::Never);
        }
        let mut reading = Reading::of(file, Vec::new());
        let point = self.summary(columns, &mut reading)?.map(|point| {
            let named =
                name.control.clone().filter(|word| file_name::is_control(word) && !appended);
            let first_qp = || {
                Some(format!("a first picture's QP of {}", after(self.pictures.first()?, " qp ")?))
            };
            let correction = rate_correction(&self.settings).unwrap_or(1.0);
            Point {
                qp,
                target: target.or(named).or_else(first_qp).filter(|_| qp.is_none()),
                kbps: point.kbps * correction,
                setup: self.settings.setup(point.setup.clone(), correction),
                encode_seconds: self.settings.number("totaltime"),
                machine: self.settings.setting("machinekind").map(str::to_owned),
                ..point
            }
        });
        let sequence = self
            .settings
            .setting("sequence")
            .map(str::to_owned)
            .or(self.settings.setting("inputfile").map(file_name::input_name));
        let is_whole =
            point.as_ref().is_ok_and(|point| point.frames == Some(self.pictures.len() as u64));
        let config =
            [self.config(is_whole), name.config].into_iter().find(|config| !config.is_empty());
        Ok(Entry {
            guessed: sequence.is_none(),
            sequence: sequence.unwrap_or(name.sequence),
            config: self
                .settings
                .setting("codingconfiguration")
                .or(config)
                .unwrap_or_default()
                .to_owned(),
            transform: self.settings.setting("transformset").unwrap_or_default().to_owned(),
            ..Entry::new(
                file.with_file_name(name.series),
                reading.into(),
                point.map_err(|reason| Fault { place: file.display().to_string(), reason }),
            )
        })
    }

    /// The summary's columns, found by their headers. The inner error costs only this run's curve.
    fn summary(
        &self,
        columns: &Columns,
        reading: &mut Reading,
    ) -> Result<Result<Point, String>, Failure> {
        let mut rows = self
            .summaries
            .iter()
            .flat_map(|(header, rows)| rows.iter().map(move |row| (header, row)));
        let Some((header, (frames, values))) =
            rows.next().and_then(|(header, row)| Some((words(header), summary_row(row)?)))
        else {
            return Ok(Err(
                "is unfinished: it ends before its summary, so run that encode again".into()
            ));
        };
        if self.has_layers || rows.count() > usize::from(self.has_fields) {
            return Ok(Err("has several layers; put the layer that you want into a table".into()));
        }
        if header.len() != values.len() {
            let (headers, values) = (header.len(), values.len());
            return Ok(Err(format!(
                "has {headers} headers over {values} values in its summary, so it is damaged"
            )));
        }
        let titles: Vec<String> = header.iter().map(|title| title.to_ascii_uppercase()).collect();
        // A log has one rate, and --rate may be meant for a table on the other side.
        let columns = Columns { rate: None, ..columns.clone() };
        let layout = Layout::of(&titles.iter().map(String::as_str).collect::<Vec<_>>(), &columns)?;
        let role = |(at, title): (usize, &String)| {
            (title.clone(), layout.role(at).unwrap_or(Role::Unused))
        };
        reading.columns = titles.iter().enumerate().map(role).collect();
        reading.indices = (0..titles.len()).collect();
        let value = |at: usize| {
            // Older VVenC has no mean for a plane of which every picture is exact.
            let count = format!("{}lossless", header[at].trim_end_matches("psnr"));
            let is_exact = header
                .iter()
                .position(|title| *title == count)
                .is_some_and(|at| number(values[at]) > Some(0.0));
            number(values[at]).or(is_exact.then_some(f64::INFINITY)).ok_or_else(|| {
                format!(
                    "has {:?} as its {}, so the encode failed",
                    excerpt(values[at]),
                    excerpt(&titles[at])
                )
            })
        };
        let sources = layout.quality.map(|at| at.and_then(|at| picture_source(header[at])));
        let mut pictures: Vec<Picture> =
            self.pictures.iter().filter_map(|line| picture(line, sources)).collect();
        pictures.sort_by_key(|picture| picture.number);
        let read = || {
            let counts_exact = (0..header.len())
                .any(|at| header[at].ends_with("lossless") && number(values[at]) > Some(0.0));
            if counts_exact && pictures.is_empty() && sources[0].is_some() {
                return Err("has exactly coded pictures, and no line for each picture; encode with a higher verbosity".to_owned());
            }
            let [y, u, v] = layout.quality.map(|at| at.map(value).transpose());
            Ok(Point {
                kbps: value(layout.rate)? * layout.factor,
                psnr: [y?, u?, v?],
                frames: Some(frames),
                setup: Setup {
                    rate_unit: layout.unit.clone(),
                    metric: layout.metric,
                    planes: layout.planes,
                    ..Setup::default()
                },
                pictures: pictures.into(),
                ..Point::default()
            })
        };
        Ok(read())
    }

    /// The configuration that the pictures' order and kinds show. Unless the log `is_whole`, with
    /// a line for each picture, a gap of one picture is a lost line.
    fn config(&self, is_whole: bool) -> &'static str {
        let read = |line: &&str| {
            Some((
                after(line, "poc")?.parse::<i64>().ok()?,
                split_at_mark(line, "-slice")?.0.chars().next_back()?,
            ))
        };
        let pictures: Vec<(i64, char)> = self.pictures.iter().filter_map(read).collect();
        let has = |kind| pictures.iter().any(|picture| picture.1 == kind);
        let steps = 1..=if is_whole { 1 } else { 2 };
        let is_reordered = |pair: &[(i64, char)]| {
            pair[1].1 != 'i' && !steps.contains(&pair[1].0.saturating_sub(pair[0].0))
        };
        if pictures.windows(2).any(is_reordered) {
            "ra"
        } else if has('b') {
            "ldb"
        } else if has('p') {
            "ldp"
        } else if self
            .settings
            .number("intraperiod")
            .map_or(pictures.len() > 1, |period| period == 1.0)
        {
            "ai"
        } else {
            ""
        }
    }
}

/// For a summary's column that exact pictures spoil: the component whose exactness does so, and
/// whether the column is the mean of that component's PSNRs. YUV-PSNR comes from the mean error.
fn picture_source(title: &str) -> Option<(usize, bool)> {
    let component =
        ["u-", "v-"].iter().position(|start| title.starts_with(start)).map_or(0, |at| at + 1);
    (title.contains("psnr") && title != "yuv-psnr")
        .then(|| (component, title.len() == "y-psnr".len()))
}

fn picture(line: &str, sources: [Option<(usize, bool)>; 3]) -> Option<Picture> {
    let psnrs = &line[split_at_mark(line, "[y ")?.0.len()..];
    let psnrs = psnrs.split(']').next()?;
    let value =
        |(component, _): (usize, bool)| number(after(psnrs, ["[y ", " u ", " v "][component])?);
    Some(Picture {
        number: after(line, "poc")?.parse().ok()?,
        psnr: sources.map(|source| source.and_then(value)),
        is_metric: sources[0].is_some_and(|(_, is_mean)| is_mean),
    })
}
