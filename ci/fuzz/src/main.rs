//! Any bytes as a log or a table, and whatever they yield as a report.

#![no_main]

use sklt_bd_rate::internal::{Appendix, Columns, Comparison, Curve, parse};
use sklt_bd_rate::{Format, Method, Report};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(entries) = parse("clip-qp22.log".as_ref(), bytes, &Columns::default()) else { return };
    let Some(first) = entries.first() else { return };
    let curve = |parity| Curve {
        name: first.transform.clone(),
        points: entries
            .iter()
            .skip(parity)
            .step_by(2)
            .filter_map(|entry| entry.point.clone().ok())
            .collect(),
        faults: Vec::new(),
    };
    let comparison = Comparison {
        sequence: first.sequence.clone(),
        config: first.config.clone(),
        anchor: curve(0),
        test: curve(1),
        ..Comparison::default()
    };
    let method = [Method::Cubic, Method::Pchip, Method::Akima][bytes.len() % 3];
    let format =
        [Format::Text, Format::Json, Format::Csv, Format::Latex, Format::Html][bytes.len() % 5];
    assert!(
        !Report::new(vec![comparison], method, Default::default(), Appendix::default())
            .render(format)
            .is_empty()
    );
});
