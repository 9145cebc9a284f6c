//! Which columns of a log or a table hold the rate and the quality, and in which unit.

use super::entry::{Columns, Failure};
use super::quantity::Quantity;
use super::reading::Role;
use super::vocabulary::Term;
use crate::names::{column_index, find_column, squeezed, words_of};

pub struct Layout {
    pub rate: usize,
    /// Turns the rate column into `unit`.
    pub factor: f64,
    /// `None` is kbit/s.
    pub unit: Option<String>,
    pub quality: [Option<usize>; 3],
    pub metric: Option<&'static str>,
    pub planes: Option<&'static str>,
}

fn is_per_pixel(name: &str) -> bool {
    name.ends_with("bpp") || name.ends_with("bitsperpixel") || name.ends_with("bitperpixel")
}

/// Whether a column could be the rate that an encode reached.
pub fn may_be_rate(header: &str) -> bool {
    let name = squeezed(header);
    let has = |term: Term| term.words().any(|word| name.contains(word));
    // x265 has a rate for each kind of picture.
    let is_other = has(Term::NoRate)
        || name.starts_with("bd")
        || ["ikbps", "pkbps", "bkbps"].contains(&&*name);
    let is_rate = has(Term::Rate)
        || Term::AroundUnit.words().any(|word| name.trim_start_matches(word).starts_with("rate"))
        || Term::RateUnit.is(&name);
    is_rate && !is_other && header.len() <= 48
}

/// Whether a header, or one of its words, could be that of a rate.
pub fn speaks_of_rate(header: &str) -> bool {
    let name = squeezed(header);
    let is_other =
        name.contains("frame") || name.starts_with("bd") || Term::NoRate.is_word_of(header);
    may_be_rate(header) || !is_other && words_of(header).iter().any(|word| may_be_rate(word))
}

/// The words of a header that could be a unit, such as `KiB`, `bytes` or the `M` of `(M)`. Symbols
/// keep their case, which tells `kB` from `kb`.
pub fn unit_hints(header: &str) -> Vec<String> {
    let hint = |word: &str| {
        let lower = word.to_lowercase();
        let is_symbol = match word.len() {
            1 => {
                ["k", "m", "g"].contains(&lower.as_str())
                    || [format!("({word})"), format!("[{word}]")]
                        .iter()
                        .any(|unit| header.contains(unit))
            }
            2..=4 => lower.ends_with('b') || lower.ends_with("bps"),
            _ => false,
        };
        let is_name = ["bit", "bits", "byte", "bytes", "ps", "bpp", "kilo", "mega"]
            .iter()
            .any(|end| lower.ends_with(end));
        if is_symbol { Some(word.to_owned()) } else { is_name.then_some(lower) }
    };
    header.split(|c: char| !c.is_alphabetic()).filter_map(hint).collect()
}

/// The name of a unit that sklt does not know: the header in lower case, but for its symbols.
fn unknown_unit(header: &str) -> String {
    let hints = unit_hints(header);
    let spelled = |part: &str| {
        let word = part.trim_end_matches(|c: char| !c.is_alphabetic());
        if hints.iter().any(|hint| hint == word) { part.to_owned() } else { part.to_lowercase() }
    };
    header.split_inclusive(|c: char| !c.is_alphabetic()).map(spelled).collect()
}

/// Kilobits a second in one unit of this column.
fn kbps_in(header: &str) -> Option<f64> {
    let name = Term::AroundUnit.words().fold(squeezed(header), |name, word| name.replace(word, ""));
    let name = name.trim_start_matches("in");
    if name.is_empty() {
        return (!header.contains('%')).then_some(1.0);
    }
    let prefixes = [("kilo", 1.0), ("mega", 1e3), ("k", 1.0), ("m", 1e3), ("g", 1e6), ("", 1e-3)];
    let (rest, factor) =
        prefixes.iter().find_map(|(prefix, factor)| Some((name.strip_prefix(prefix)?, factor)))?;
    let (time, word) =
        ["byte", "bit", "b"].iter().find_map(|word| Some((rest.strip_prefix(word)?, *word)))?;
    // In a header of capitals alone, B says nothing.
    let capital = ["B/s", "Bps", "B/S"].iter().any(|unit| header.contains(unit))
        && header.contains(char::is_lowercase);
    let is_time = ["", "s", "ps", "sec", "second", "pers", "persec", "persecond"]
        .iter()
        .any(|known| time == *known || time.strip_prefix('s') == Some(known));
    // Without punctuation, `bits` and `bit/s` are the same. The first is a size, except that
    // `Bitrate (kbit)` is a common way to write kbit/s.
    let is_size =
        words_of(header).last().is_some_and(|last| last.trim_end_matches('s').ends_with(word))
            && word != "b"
            && !(word == "bit" && rest != name && squeezed(header).contains("rate"));
    (is_time && !is_size && (word != "b" || !time.is_empty()))
        .then(|| factor * if word == "byte" || capital { 8.0 } else { 1.0 })
}

/// Kilobits a second in the unit that is one word of a text, as in `Old size (Mbps)` or `kbps_hm`.
pub fn kbps_in_word(text: &str) -> Option<f64> {
    let words = text.split(|c: char| !c.is_alphabetic() && c != '/');
    let factors: Vec<f64> = words
        .filter(|word| ["ps", "/s"].iter().any(|end| word.to_ascii_lowercase().ends_with(end)))
        .filter_map(kbps_in)
        .collect();
    let is_divided = words_of(text).iter().any(|word| word == "per");
    factors
        .first()
        .copied()
        .filter(|first| !is_divided && factors.iter().all(|other| other == first))
}

/// The column that `name` gives by its number.
fn numbered(headers: &[&str], name: Option<&str>) -> Option<usize> {
    find_column(headers, name.filter(|name| column_index(name).is_some())?)
}

/// The columns whose header is one of `spellings`, with or without a unit of dB.
fn called(headers: &[&str], spellings: &[String]) -> Vec<usize> {
    let find = |trim: fn(&str) -> &str| -> Vec<usize> {
        (0..headers.len())
            .filter(|&at| spellings.iter().any(|name| name == trim(&squeezed(headers[at]))))
            .collect()
    };
    Some(find(|name| name))
        .filter(|found| !found.is_empty())
        .unwrap_or_else(|| find(|name| name.trim_end_matches("db").trim_end_matches("in")))
}

/// The columns of `metric` for one component, such as `Y-SSIM` or `ssim_y`.
fn of_component(headers: &[&str], metric: &str, component: usize) -> Vec<usize> {
    let spellings = [Term::Luma, Term::Cb, Term::Cr][component]
        .words()
        .flat_map(|name| [format!("{name}{metric}"), format!("{metric}{name}")]);
    called(headers, &spellings.collect::<Vec<_>>())
}

/// The candidates for each component, and the planes that the first one measures.
fn quality_columns(
    headers: &[&str],
    metric: Option<&str>,
) -> ([Vec<usize>; 3], Option<&'static str>) {
    if let Some(at) = numbered(headers, metric) {
        return ([vec![at], Vec::new(), Vec::new()], None);
    }
    let metric = metric
        .map(squeezed)
        .filter(|name| !["ypsnr", "psnry"].contains(&&**name))
        .unwrap_or("psnr".into());
    let alone = |found| [found, Vec::new(), Vec::new()];
    let [y, u, v] = [0, 1, 2].map(|component| of_component(headers, &metric, component));
    let whole = called(headers, std::slice::from_ref(&metric));
    if metric != "psnr" {
        let other_order = ["y", "u", "v", "yuv", "rgb"].iter().flat_map(|name| {
            [
                Some(format!("{metric}{name}")).filter(|_| *name == "rgb"),
                metric.strip_prefix(name).map(|rest| format!("{rest}{name}")),
                metric.strip_suffix(name).map(|rest| format!("{name}{rest}")),
            ]
        });
        let near = called(headers, &other_order.flatten().collect::<Vec<_>>());
        return (
            if !whole.is_empty() {
                alone(whole)
            } else if !y.is_empty() {
                [y, u, v]
            } else {
                alone(near)
            },
            None,
        );
    }
    let letters = [0, 1, 2].map(|component| of_component(headers, "", component));
    let mixed = |planes: &str| called(headers, &[format!("psnr{planes}"), format!("{planes}psnr")]);
    let choices = [
        ([y, u.clone(), v.clone()], Some("Y")),
        ([whole, u, v], None),
        (letters, Some("Y")),
        (alone(mixed("rgb")), Some("RGB")),
        (alone(mixed("yuv")), Some("YUV")),
    ];
    choices.into_iter().find(|(found, _)| !found[0].is_empty()).unwrap_or_default()
}

fn rate_columns(headers: &[&str], chosen: Option<&str>) -> Vec<usize> {
    if let Some(at) = numbered(headers, chosen) {
        return vec![at];
    }
    let matching = |fits: &dyn Fn(&str) -> bool| -> Vec<usize> {
        (0..headers.len()).filter(|&at| fits(headers[at])).collect()
    };
    let choices = match chosen.map(squeezed) {
        Some(name) => [
            matching(&|header| squeezed(header) == name),
            matching(&|header| {
                header.split(['(', '[']).next().map(squeezed).as_ref() == Some(&name)
            }),
        ],
        // Bits per pixel beside a bitrate are the same rate, and give the same figures.
        None => [
            matching(&|header| may_be_rate(header) && !is_per_pixel(&squeezed(header))),
            matching(&may_be_rate),
        ],
    };
    choices.into_iter().find(|found| !found.is_empty()).unwrap_or_default()
}

/// The columns that could be the rate and those that could be the quality, under these choices.
pub fn fitting(headers: &[&str], columns: &Columns) -> [Vec<usize>; 2] {
    let ([qualities, ..], _) = quality_columns(headers, columns.metric.as_deref());
    [rate_columns(headers, columns.rate.as_deref()), qualities]
}

/// Whether a rate column can be read without being chosen.
pub fn has_known_unit(header: &str) -> bool {
    kbps_in(header).is_some() || is_per_pixel(&squeezed(header))
}

/// How many of the two kinds of column a row names.
pub fn kinds_in(headers: &[&str], columns: &Columns) -> usize {
    fitting(headers, columns).iter().filter(|found| !found.is_empty()).count()
}

fn listed<'a>(headers: impl IntoIterator<Item = &'a &'a str>) -> String {
    let shown = headers.into_iter().filter(|header| !header.is_empty()).take(40);
    shown.map(|header| format!("{:?}", format!("{header:.40}"))).collect::<Vec<_>>().join(", ")
}

impl Layout {
    /// The role of a column that gives a point's rate or quality.
    pub fn role(&self, column: usize) -> Option<Role> {
        let quality = self.quality.contains(&Some(column)).then_some(Role::Quality);
        (column == self.rate).then_some(Role::Rate).or(quality)
    }
    pub fn of(headers: &[&str], columns: &Columns) -> Result<Self, Failure> {
        let rates = rate_columns(headers, columns.rate.as_deref());
        let (qualities, planes) = quality_columns(headers, columns.metric.as_deref());
        let lacks = |found: &[usize], chosen: &Option<String>, what: &str| {
            found.is_empty().then(|| match chosen {
                Some(name) => format!("the chosen column {name:?}"),
                None => format!("a {what} column"),
            })
        };
        let missing: Vec<String> =
            [lacks(&rates, &columns.rate, "rate"), lacks(&qualities[0], &columns.metric, "PSNR")]
                .into_iter()
                .flatten()
                .collect();
        if !missing.is_empty() {
            let reason =
                format!("has the headers {}, and lacks {}", listed(headers), missing.join(" and "));
            return Err(if missing.len() == 1 {
                Failure::Incomplete(reason)
            } else {
                Failure::Foreign(reason)
            });
        }
        for (found, what) in
            [(&rates, "rate")].into_iter().chain(qualities.iter().map(|found| (found, "quality")))
        {
            if found.len() > 1 {
                let names = listed(found.iter().map(|&at| &headers[at]));
                return Err(Failure::Unusable(format!(
                    "has the columns {names}, and each could be the {what}"
                )));
            }
        }
        let header = headers[rates[0]];
        if qualities.iter().any(|found| found.contains(&rates[0])) {
            return Err(Failure::Unusable(format!(
                "would have the column {header:?} as both the rate and the quality; choose two different columns"
            )));
        }
        let (factor, unit) = match kbps_in(header)
            .or(columns.rate.as_ref().and(kbps_in_word(header)))
        {
            Some(factor) => (factor, None),
            None if is_per_pixel(&squeezed(header)) => (1.0, Some("bpp".to_owned())),
            None if columns.rate.is_some() && unit_hints(header) == ["bpp"] => {
                (1.0, Some("bpp".to_owned()))
            }
            // Such a column is compared only with one of the same name.
            None if columns.rate.is_some() => (1.0, Some(unknown_unit(header))),
            None => {
                return Err(Failure::Unusable(format!(
                    "has the rate column {header:?}, whose unit is not understood; write kbps, Mbps, bps or bpp in the header"
                )));
            }
        };
        let quantity = Quantity::of(headers[qualities[0][0]]);
        Ok(Self {
            rate: rates[0],
            factor,
            unit,
            quality: qualities.map(|found| found.first().copied()),
            metric: quantity.metric,
            planes: planes.or(quantity.planes),
        })
    }
}
