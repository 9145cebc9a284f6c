//! Where the user wrote each of HM's options, so that a message can point there.

use super::retired;
use anyhow::anyhow;
use serde::{Deserialize, Serialize};
use std::ffi::OsString;
use std::path::Path;

/// One option as the user wrote it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Place {
    /// A short name among the arguments keeps its dash.
    name: String,
    /// The file and the line, or the argument itself.
    location: String,
    #[serde(default)]
    value: String,
    #[serde(default)]
    is_argument: bool,
}

impl Place {
    pub fn line(name: &str, value: &str, file: &Path, number: usize) -> Self {
        let location = format!("{}, line {number}", file.display());
        Self { name: name.to_owned(), location, value: value.to_owned(), is_argument: false }
    }

    pub fn argument(name: &str, value: &str) -> Self {
        let location = match name.starts_with('-') {
            true => format!("{name} {value}"),
            false => format!("--{name}={value}"),
        };
        Self { name: name.to_owned(), location, value: value.to_owned(), is_argument: true }
    }

    fn bare_name(&self) -> &str {
        self.name.trim_start_matches('-')
    }

    /// Returns the advice for this option if HM 18.0 has retired it.
    fn retirement(&self) -> Option<String> {
        let Self { name, location, value, is_argument } = self;
        let replacement = retired::replacement(name, value, *is_argument)?;
        Some(format!("{location}: HM 18.0 has retired the option {name}; write {replacement}"))
    }

    /// HM changes the spaces inside a value, so only its first word is compared.
    fn first_word(&self) -> &str {
        self.value.split_whitespace().next().unwrap_or_default()
    }

    fn is_called_unknown_in(&self, complaint: &str) -> bool {
        let (name, value) = (self.bare_name(), self.first_word());
        complaint.contains(&format!("Unknown option `{name}' (value:`{value}"))
    }

    /// HM quotes all names of such an option, as in `"SearchRange,-sr"`.
    fn is_called_unreadable_in(&self, complaint: &str) -> bool {
        let quoted = complaint
            .split_once("parsing option \"")
            .and_then(|(_, rest)| rest.split_once("\" with argument \""));
        quoted.is_some_and(|(names, value)| {
            names.split(',').any(|name| name.trim_start_matches('-') == self.bare_name())
                && value.starts_with(self.first_word())
        })
    }

    fn advice(&self, complaint: &str) -> Option<String> {
        let Self { name, location, .. } = self;
        if self.is_called_unknown_in(complaint) {
            return self.retirement().or(Some(format!(
                "{location}: HM 18.0 has no option {name}, which may be misspelt or from another version; look for today's name in `sklt hm encoder --help`"
            )));
        }
        self.is_called_unreadable_in(complaint)
            .then(|| format!("{location}: HM 18.0 cannot read the value of {name}; correct it"))
    }
}

/// The user's options in their order, including those that give way to sklt's values.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Places(Vec<Place>);

impl Places {
    pub fn push(&mut self, place: Place) {
        self.0.push(place);
    }

    fn last(&self, names: &[&str]) -> Option<&Place> {
        self.0.iter().rfind(|place| names.contains(&place.bare_name()))
    }

    pub fn value(&self, name: &str) -> Option<&str> {
        self.last(&[name]).map(|place| place.value.as_str())
    }

    /// HM reads a merged copy of the options, so its own messages cannot name the user's lines.
    pub fn explain(&self, error: anyhow::Error) -> anyhow::Error {
        let message = error.to_string();
        let mut lines = Vec::from_iter(self.0.iter().filter_map(|place| place.advice(&message)));
        if lines.is_empty() {
            return error;
        }
        let is_explained =
            |line: &&str| self.0.iter().any(|place| place.is_called_unknown_in(line));
        lines.extend(message.lines().filter(|line| !is_explained(line)).map(String::from));
        anyhow!(lines.join("\n       "))
    }

    /// Describes the options that ask for something else than the encodes will do. `frames` is
    /// what they take of `video`, and `is_all` tells whether that is all that it has.
    pub fn unheeded(&self, video: &str, frames: u64, is_all: bool, qps: &[i32]) -> Vec<String> {
        let mut notes = Vec::new();
        if let Some(Place { location, value, .. }) = self.last(&["FramesToBeEncoded", "f"]) {
            let start = format!("{location}: FramesToBeEncoded is {value}, but");
            notes.extend(match value.parse::<u64>() {
                Ok(count) if count == frames => None,
                _ if !is_all => Some(format!(
                    "{start} it gives way to --frames or the plan's frames, so sklt takes {frames} frames of {video}"
                )),
                Ok(count) if (1..frames).contains(&count) => Some(format!(
                    "{start} sklt takes all {frames} frames of {video}; --frames {count} sets that count"
                )),
                _ => Some(format!(
                    "{start} sklt takes all {frames} frames of {video}, and --frames can only ask for fewer"
                )),
            });
        }
        let is_unused =
            |place: &&Place| !place.value.parse().is_ok_and(|qp: i32| qps.contains(&qp));
        if let Some(Place { location, value, .. }) = self.last(&["QP", "q"]).filter(is_unused) {
            let used = Vec::from_iter(qps.iter().map(i32::to_string)).join(", ");
            notes.push(format!(
                "{location}: QP is {value}, but sklt codes at QP {used}, which --qp sets"
            ));
        }
        if self.last(&["WarnUnknowParameter", "w"]).is_some_and(|place| place.value != "0") {
            let retired = self.0.iter().filter_map(Place::retirement);
            notes.extend(retired.map(|advice| format!("HM skips {advice}")));
        }
        notes
    }
}

/// Returns the advice for each retired option on HM's own command line, and in the files that it
/// names. Whatever else is wrong there is left for HM to report.
pub fn retired_options(arguments: &[OsString]) -> Vec<String> {
    let (mut arguments, mut places) = (arguments.iter(), Vec::new());
    while let Some(argument) = arguments.next() {
        if argument == "-c" {
            places.extend(arguments.next().into_iter().flat_map(|file| lines_of(file.as_ref())));
        } else if let Some(word) = argument.to_str().and_then(|text| text.strip_prefix("--")) {
            let (name, value) = word.split_once('=').unwrap_or((word, "1"));
            places.push(Place::argument(name, value));
        }
    }
    places.iter().filter_map(Place::retirement).collect()
}

fn lines_of(file: &Path) -> Vec<Place> {
    // A pipe can be read only once, and that is left to HM.
    let text = if file.is_file() { sklt_files::read_text(file).ok() } else { None };
    let place = |(index, line): (usize, &str)| {
        let (name, value) = line.split('#').next()?.split_once(':')?;
        Some(Place::line(name.trim(), value.trim(), file, index + 1))
    };
    text.unwrap_or_default().lines().enumerate().filter_map(place).collect()
}
