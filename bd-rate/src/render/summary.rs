//! A report's figures as tables, laid out like the paper's.

use crate::curve::{COMPONENTS, Curve, Point};
use crate::figure::{Figure, Measure};
use crate::interpolate::Method;
use crate::names::config_title;
use crate::paper;
use crate::report::{Cell, Hardware, Report};
use sklt_pages::Table;

/// Luma for each set; with `every_component` or with one set only, also U, V and YUV.
pub fn tables(report: &Report, every_component: bool) -> Vec<Table> {
    let transforms = report.transforms();
    let has_points = |curve: &Curve| curve.component(1).is_some_and(|points| !points.is_empty());
    let has_chroma = report
        .cells
        .iter()
        .any(|cell| has_points(&cell.comparison.anchor) && has_points(&cell.comparison.test));
    let layouts: Vec<Vec<(&str, usize)>> = match transforms[..] {
        [only] if has_chroma => {
            vec![(0..COMPONENTS.len()).map(|component| (only, component)).collect()]
        }
        _ => (0..if every_component && has_chroma { COMPONENTS.len() } else { 1 })
            .map(|component| transforms.iter().map(|&name| (name, component)).collect())
            .collect(),
    };
    let mut tables: Vec<Table> = layouts
        .iter()
        .flat_map(|columns| Measure::BOTH.map(|measure| table(report, measure, columns)))
        .collect();
    let common =
        report.common_warnings.iter().map(|warning| format!("For all figures: {warning}."));
    tables[1].notes.extend(common);
    tables[1].notes.extend(report.appendix.notes.iter().cloned());
    tables
}

fn component_title(component: usize) -> &'static str {
    ["Y", "U", "V", "YUV (6:1:1)"][component]
}

fn table(report: &Report, measure: Measure, columns: &[(&str, usize)]) -> Table {
    let (mut notes, metric): (Vec<String>, _) = (Vec::new(), &report.metric);
    let mut show = |figure: &Figure| {
        let mut text = figure.value.map_or("n/a".to_owned(), |value| measure.show(value, metric));
        for note in figure.reason.iter().chain(&figure.warnings) {
            let number = notes.iter().position(|known| known == note).unwrap_or(notes.len());
            notes.extend((number == notes.len()).then(|| note.clone()));
            text += &format!(" [{}]", number + 1);
        }
        text
    };
    let labelled = |config: &str, label: &str, cells: Vec<String>| {
        [vec![config.to_owned(), label.to_owned()], cells].concat()
    };
    let (rows, configs) = (report.rows(), report.configs());
    let mut groups = Vec::new();
    let mut quotes_paper = false;
    for config in configs.iter().copied().map(Some).chain((configs.len() > 1).then_some(None)) {
        let title = config.map_or("All", config_title);
        let mut group = Vec::new();
        let own: Vec<_> =
            rows.iter().filter(|row| Some(row[0].comparison.config.as_str()) == config).collect();
        for row in &own {
            let sequence = &row[0].comparison.sequence;
            let ours = |&(name, component): &(&str, usize)| {
                find(row, name)
                    .map_or(String::new(), |cell| show(&cell.figures[measure as usize][component]))
            };
            group.push(labelled(title, sequence, columns.iter().map(ours).collect()));
            let theirs = |&(name, component): &(&str, usize)| {
                paper::bd_psnr(&find(row, name)?.comparison, report.method)
                    .filter(|_| measure == Measure::Psnr && component == 0 && metric.is_default())
            };
            if columns.iter().any(|column| theirs(column).is_some()) {
                let cells = columns.iter().map(|column| {
                    theirs(column).map_or(String::new(), |value| measure.show(value, metric))
                });
                group.push(labelled(title, "(the paper)", cells.collect()));
                quotes_paper = true;
            }
        }
        if own.len() != 1 {
            let average = |&(name, component): &(&str, usize)| {
                show(&report.average(config, name)[measure as usize][component])
            };
            group.push(labelled(title, "Average", columns.iter().map(average).collect()));
        }
        groups.push(group);
    }
    if groups.iter().all(|group| group.len() == 1) {
        let last = groups.pop().unwrap_or_default();
        groups = [groups.concat(), last].into_iter().filter(|group| !group.is_empty()).collect();
    }

    let by_component = columns.iter().any(|column| column.1 != columns[0].1);
    let headers = columns
        .iter()
        .map(|&(name, component)| if by_component { component_title(component) } else { name });
    let subject =
        columns.first().map_or(
            "Y",
            |&(name, component)| if by_component { name } else { component_title(component) },
        );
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
    Table {
        title: format!(
            "{}{subject}{unit} against {} ({method})",
            measure.title(metric),
            report.anchor()
        ),
        headers: ["Config", "Sequence"].into_iter().chain(headers).map(String::from).collect(),
        labels: 2,
        groups,
        notes,
    }
}

fn find<'a>(row: &[&'a Cell], transform: &str) -> Option<&'a Cell> {
    row.iter().copied().find(|cell| cell.comparison.test.name == transform)
}

/// What each set costs in hardware, if the report is of an experiment.
pub fn costs(report: &Report) -> Option<Table> {
    let row = |Hardware {
                   transform,
                   logic_shares,
                   forward_adder_bits,
                   inverse_adder_bits,
                   share,
                   is_standard,
               }: &Hardware| {
        let logic = logic_shares.map(|share| format!("{:.0}", 100.0 * share));
        let bits = [forward_adder_bits, inverse_adder_bits].map(|bits| bits.to_string());
        let streams = if *is_standard { "standard" } else { "not standard" };
        [
            &[transform.clone(), streams.into()][..],
            &logic,
            &bits,
            &[format!("{:.1}", 100.0 * share)],
        ]
        .concat()
    };
    let rows: Vec<_> = report.appendix.costs.iter().map(row).collect();
    let headers = [
        "Set",
        "Streams",
        "Forward logic (%)",
        "Inverse logic (%)",
        "Both (%)",
        "Forward adder bits",
        "Inverse adder bits",
        "Adder bits (%)",
    ];
    let note = "Logic is an estimate for one core of all sizes, with its scales, rounding and registers; `sklt transforms synth` measures it. Adder bits count only the passes of the four sizes.";
    (!rows.is_empty()).then(|| Table {
        notes: vec![note.into()],
        ..Table::new("Hardware cost", &headers, 2, rows)
    })
}

/// Shows whether the encoder avoids a set's transform at some size.
pub fn block_use(report: &Report) -> Option<Table> {
    let mut groups = Vec::new();
    for config in report.configs() {
        let comparisons =
            || report.cells.iter().map(|cell| &cell.comparison).filter(|c| c.config == config);
        let mut curves: Vec<(&str, &Curve)> = Vec::new();
        for (sequence, curve) in comparisons()
            .map(|c| (c.sequence.as_str(), &c.anchor))
            .chain(comparisons().map(|c| (c.sequence.as_str(), &c.test)))
        {
            if !curves.iter().any(|known| (known.0, &known.1.name) == (sequence, &curve.name)) {
                curves.push((sequence, curve));
            }
        }
        let order: Vec<&str> = curves.iter().map(|entry| entry.0).collect();
        curves.sort_by_key(|entry| order.iter().position(|sequence| *sequence == entry.0));
        let row = |(sequence, curve): &(&str, &Curve)| {
            let shares = curve.block_use()?.map(|share| format!("{:.1}", 100.0 * share));
            Some(
                [config_title(config), sequence, &curve.name]
                    .map(String::from)
                    .into_iter()
                    .chain(shares)
                    .collect(),
            )
        };
        groups.extend(
            Some(curves.iter().filter_map(row).collect::<Vec<_>>()).filter(|rows| !rows.is_empty()),
        );
    }
    let headers = ["Config", "Sequence", "Set", "4x4", "8x8", "16x16", "32x32"];
    let table = Table::new(
        "Share of the transformed luma samples at each block size, in %",
        &headers,
        3,
        Vec::new(),
    );
    let notes = vec!["As counted by the decoder, and averaged over the QPs. Blocks without coefficients or with transform skip do not count.".into()];
    (!groups.is_empty()).then_some(Table { groups, notes, ..table })
}

/// CPU time as a share of the anchor's, if the logs have any.
pub fn times(report: &Report) -> Option<Table> {
    type Seconds = fn(&Point) -> Option<f64>;
    let stages: [(&str, Seconds); 2] =
        [("encode", |point| point.encode_seconds), ("decode", |point| point.decode_seconds)];
    let transforms = report.transforms();
    let mut rows = Vec::new();
    for (stage, seconds) in stages {
        for config in report.configs() {
            let share = |transform: &&str| {
                let cells = report
                    .cells
                    .iter()
                    .map(|cell| &cell.comparison)
                    .filter(|c| c.config == config && c.test.name == *transform);
                let logarithms: Vec<f64> = cells
                    .filter_map(|comparison| comparison.time_ratio(seconds))
                    .map(f64::ln)
                    .collect();
                (!logarithms.is_empty()).then(|| {
                    format!(
                        "{:.0}%",
                        100.0 * (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp()
                    )
                })
            };
            let shares: Vec<Option<String>> = transforms.iter().map(share).collect();
            if shares.iter().any(Option::is_some) {
                rows.push(
                    [stage, config_title(config)]
                        .map(String::from)
                        .into_iter()
                        .chain(shares.into_iter().map(Option::unwrap_or_default))
                        .collect(),
                );
            }
        }
    }
    let headers = [&["Stage", "Config"], &transforms[..]].concat();
    let mut table = Table::new(format!("CPU time against {}", report.anchor()), &headers, 2, rows);
    table.notes.push(
        "Geometric means over the sequences. Times of short runs, or of a busy machine, are rough."
            .into(),
    );
    (!table.groups[0].is_empty()).then_some(table)
}
