//! A report's figures as tables, laid out like the paper's.

use super::sets::as_rows_if_many;
use crate::average::Section;
use crate::caution::WITHIN_NOISE;
use crate::curve::{COMPONENTS, Curve};
use crate::figure::{Figure, Measure};
use crate::interpolate::Method;
use crate::names::config_title;
use crate::paper;
use crate::pool::Pool;
use crate::report::Report;
use sklt_pages::Table;

/// The indices of a set and of a component.
type Column = (usize, usize);

pub struct Tables {
    pub main: Vec<Table>,
    /// U, V and YUV, where these have tables of their own.
    pub chroma: Vec<Table>,
}

/// Luma for each set; with `every_component` or with one set only, also U, V and YUV.
pub fn tables(report: &Report, every_component: bool) -> Tables {
    let sets = report.grid.sets.len();
    let has_points = |curve: &Curve| curve.component(1).is_some_and(|points| !points.is_empty());
    let has_chroma = report
        .grid
        .cells
        .iter()
        .any(|cell| has_points(&cell.comparison.anchor) && has_points(&cell.comparison.test));
    let layouts: Vec<Vec<Column>> = match sets {
        1 if has_chroma => {
            vec![(0..COMPONENTS.len()).map(|component| (0, component)).collect()]
        }
        _ => (0..if every_component && has_chroma { COMPONENTS.len() } else { 1 })
            .map(|component| (0..sets).map(|set| (set, component)).collect())
            .collect(),
    };
    let mut tables: Vec<Table> = layouts
        .iter()
        .flat_map(|columns| Measure::BOTH.map(|measure| table(report, measure, columns)))
        .collect();
    let common =
        report.grid.common_warnings.iter().map(|warning| format!("For all figures: {warning}."));
    tables[1].notes.extend(common);
    tables[1].notes.extend(report.appendix.notes.iter().cloned());
    let chroma = tables.split_off(Measure::BOTH.len());
    let [main, chroma] = [tables, chroma].map(|tables| {
        Vec::from_iter(tables.into_iter().flat_map(|table| as_rows_if_many(report, table)))
    });
    Tables { main, chroma }
}

fn component_title(component: usize) -> &'static str {
    ["Y", "U", "V", "YUV (6:1:1)"][component]
}

fn table(report: &Report, measure: Measure, columns: &[Column]) -> Table {
    let (mut notes, metric): (Vec<String>, _) = (Vec::new(), &report.metric);
    let mut numbers = std::collections::HashMap::new();
    let mut show = |figure: &Figure| {
        let mut text = figure.value.map_or("n/a".to_owned(), |value| measure.show(value, metric));
        for note in figure.reason.iter().chain(&figure.warnings) {
            let number = *numbers.entry(note.clone()).or_insert(notes.len());
            notes.extend((number == notes.len()).then(|| note.clone()));
            text += &format!(" [{}]", number + 1);
        }
        text
    };
    let by_component = columns.iter().any(|column| column.1 != columns[0].1);
    let is_for_one_set = report.grid.sets.len() == 1 && measure == Measure::Rate;
    let has_times = is_for_one_set && report.grid.cells.iter().any(|cell| cell.times.is_known());
    let mut groups = Vec::new();
    let mut quotes_paper = false;
    for (title, section) in sections(report) {
        let labelled = |label: &str, cells: Vec<String>, times: [String; 2]| {
            [title, label]
                .map(String::from)
                .into_iter()
                .chain(cells)
                .chain(times.into_iter().filter(|_| has_times))
                .collect::<Vec<_>>()
        };
        let mut group = Vec::new();
        for &index in section.rows.iter().filter(|_| section.config.is_some()) {
            let row = report.grid.row(index);
            let ours = |&(set, component): &Column| {
                row.cell(set)
                    .map_or(String::new(), |cell| show(&cell.figures[measure as usize][component]))
            };
            group.push(labelled(
                &row.first().sequence,
                columns.iter().map(ours).collect(),
                row.cell(0).map(|cell| cell.times.cells()).unwrap_or_default(),
            ));
            let theirs = |&(set, component): &Column| {
                let is_quoted = measure == Measure::Psnr && component == 0 && metric.is_default();
                paper::bd_psnr(&row.cell(set).filter(|_| is_quoted)?.comparison, report.method)
            };
            if columns.iter().any(|column| theirs(column).is_some()) {
                let cells = columns.iter().map(|column| {
                    theirs(column).map_or(String::new(), |value| measure.show(value, metric))
                });
                group.push(labelled("(the paper)", cells.collect(), Default::default()));
                quotes_paper = true;
            }
        }
        let overall = (section.rows.len() > 1).then_some(&section.overall);
        for means in section.classes.iter().chain(overall) {
            let cell = |&(set, component): &Column| {
                let average = &means.by_set[set];
                let is_noise = component == 0 && average.is_within_noise == Some(true);
                show(&average.figures[measure as usize][component])
                    + if is_noise { WITHIN_NOISE } else { "" }
            };
            let label = means.class.as_deref().map_or("Average".into(), |class| {
                format!("Class {}", class.strip_prefix("Class ").unwrap_or(class))
            });
            group.push(labelled(
                &label,
                columns.iter().map(cell).collect(),
                means.by_set[0].times.cells(),
            ));
        }
        groups.push(group);
    }
    // When each group is a single row, a rule under every row would be clutter. So the groups are
    // merged, and rules only set the averages apart.
    if groups.iter().all(|group| group.len() == 1) {
        let is_average = |row: &Vec<String>| row[1] == "Average";
        groups = groups
            .concat()
            .chunk_by(|a, b| is_average(a) == is_average(b))
            .map(Vec::from)
            .collect();
    }

    let name = |set: usize| report.grid.sets[set].as_str();
    let headers = columns
        .iter()
        .map(|&(set, component)| if by_component { component_title(component) } else { name(set) });
    let subject = columns.first().map_or("Y", |&(set, component)| {
        if by_component { name(set) } else { component_title(component) }
    });
    let subject =
        if by_component || columns.iter().any(|column| column.1 > 0) || metric.is_default() {
            format!(" of {subject}")
        } else {
            String::new()
        };
    let unit = match (measure.unit(metric), measure) {
        ("", _) => String::new(),
        (unit, Measure::Rate) if !metric.is_default() => {
            format!(" in {unit} at equal {}", metric.name())
        }
        (unit, _) => format!(" in {unit}"),
    };
    let method = match report.method {
        Method::Cubic => "cubic fit",
        Method::Pchip => "PCHIP",
        Method::Akima => "Akima",
    };
    let mut notes: Vec<String> =
        notes.iter().enumerate().map(|(index, note)| format!("[{}] {note}", index + 1)).collect();
    if quotes_paper {
        notes.push(
            "The paper's figures are for 100 frames, a cubic fit and HM's configurations of 2013."
                .into(),
        );
    }
    let time_headers = ["EncT", "DecT"].into_iter().filter(|_| has_times);
    if has_times {
        notes.push("EncT and DecT are the encoder's and the decoder's CPU time as shares of the anchor's. Times of short runs are rough.".into());
    } else if is_for_one_set && !report.appendix.costs.is_empty() {
        notes.push("There are no time ratios, since the logs do not show that both sets ran on one kind of machine.".into());
    }
    Table {
        title: format!(
            "{}{subject}{unit} against {} ({method})",
            measure.title(metric),
            report.anchor
        ),
        headers: ["Config", "Sequence"]
            .into_iter()
            .chain(headers)
            .chain(time_headers)
            .map(String::from)
            .collect(),
        labels: 2,
        groups,
        notes,
    }
}

/// Returns each configuration, and each pool of several, with its title.
fn sections(report: &Report) -> Vec<(&str, &Section)> {
    let mut sections = Vec::new();
    for means in &report.pools {
        for section in &means.configs {
            sections.push((config_title(section.config.as_deref().unwrap_or_default()), section));
        }
        if means.configs.len() > 1 {
            let title = if means.pool == Pool::RealTime { "All RT" } else { "All" };
            sections.push((title, &means.whole));
        }
    }
    sections
}
