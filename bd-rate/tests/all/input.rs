//! Logs and tables as people have them.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sklt_bd_rate::internal::{Columns, Entry};

const LOG: &str = include_str!("../samples/encoder.log");
const TABLE: &str = include_str!("../samples/table.csv");

fn parse(file: &std::path::Path, bytes: &[u8]) -> Result<Vec<Entry>, sklt_bd_rate::Error> {
    sklt_bd_rate::internal::parse(file, bytes, &Columns::default())
}

fn entries(bytes: impl AsRef<[u8]>) -> Vec<Entry> {
    // The headers as they are written, and the lines, differ between the variants.
    let found = parse("any name".as_ref(), bytes.as_ref()).unwrap().into_iter();
    found.map(|entry| Entry { reading: Default::default(), line: 0, ..entry }).collect()
}

/// The same text with other line ends and in other encodings.
fn resaved(text: &str) -> Vec<Vec<u8>> {
    let windows = text.replace('\n', "\r\n");
    let marked = format!("\u{feff}{windows}");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    vec![
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&format!("  {windows}"), u16::to_le_bytes),
        text.replace('\n', "\r").into(),
        windows.into(),
        marked.into(),
    ]
}

#[test]
fn a_log_gives_its_summary_however_it_was_saved() {
    let clean = entries(LOG);
    let point = clean[0].point.clone().unwrap();
    assert_eq!(
        (clean.len(), &*clean[0].sequence, &*clean[0].config),
        (1, "Harbour_416x240_50", "ldp")
    );
    assert_eq!(
        (point.qp, point.kbps, point.psnr, point.frames, point.encode_seconds),
        (Some(27.0), 2475.0, [38.5, 41.75, 42.5].map(Some), Some(2), Some(1.25))
    );
    let noisy = format!("srun: job 7 queued\nQP: 99\n./enc -c encoder_intra_main.cfg -q 1\n{LOG}");
    let more_columns = LOG
        .replace("Bitrate ", "Bitrate  Y-MS-SSIM  Y-MSE ")
        .replace("2475.0000", "2475.0000  0.98  9.1")
        .replace("\t        2 ", "Average: \t 2 ");
    for variant in resaved(LOG).into_iter().chain([
        noisy.into(),
        more_columns.into(),
        [b"caf\xe9\n", LOG.as_bytes()].concat(),
    ]) {
        assert_eq!(entries(variant), clean);
    }
    assert_eq!(entries(LOG.repeat(2)).len(), 2);
}

#[test]
fn monochrome_vtm_and_true_rates_are_understood() {
    let mono = LOG
        .replace("    U-PSNR    V-PSNR    YUV-PSNR", "")
        .replace("   41.7500   42.5000   39.3000", "");
    assert_eq!(entries(mono)[0].point.clone().unwrap().psnr, [Some(38.5), None, None]);
    let ntsc =
        LOG.replace("Intra period", "Source frame rate : 50000:1001, coded as 50\nIntra period");
    assert!((entries(ntsc)[0].point.clone().unwrap().kbps - 2475.0 / 1.001).abs() < 1e-9);
    let picture = |order, kind| {
        format!("POC {order} LId: 0 TId: 0 ( TRAIL, {kind}-SLICE, QP 40 ) 800 bits [Y 33.0 dB]\n")
    };
    let vtm = format!(
        "VVCSoftware: VTM Encoder Version 11.0\n{}{}LayerId 0\n\tTotal Frames | Bitrate Y-PSNR\n\t 17 a 40.5 33.25\n",
        picture(0, 'I'),
        picture(16, 'B')
    );
    let entry = parse("logs/Meadow-qp37.txt".as_ref(), vtm.as_bytes()).unwrap().remove(0);
    assert_eq!(
        (&*entry.sequence, &*entry.config, entry.point.unwrap().kbps),
        ("Meadow", "ra", 40.5)
    );
}

#[test]
fn a_log_cut_anywhere_before_its_summarys_end_is_unfinished() {
    for length in LOG.find("(including").unwrap()..=LOG.find("39.3000").unwrap() + 7 {
        assert!(
            entries(&LOG[..length])[0]
                .point
                .clone()
                .unwrap_err()
                .to_string()
                .starts_with("any name is unfinished"),
            "{length}"
        );
    }
}

#[test]
fn a_table_gives_its_rows_however_it_was_saved() {
    let clean = entries(TABLE);
    assert_eq!(
        (clean.len(), &*clean[4].sequence, clean[4].point.clone().unwrap().kbps),
        (8, "Meadow", 1510.5)
    );
    let german = TABLE.replace(',', ";").replace('.', ",");
    let reversed: String =
        TABLE.lines().map(|line| line.rsplit(',').collect::<Vec<_>>().join(",") + "\n").collect();
    let variants = [
        TABLE.replace(',', "\t"),
        german.replace("4210", "4.210").replace("2050", "2\u{a0}050"),
        german.lines().map(|line| format!("\"{}\"\n", line.replace(';', "\",\""))).collect(),
        TABLE.replace("4210.5", "\"4,210.5\""),
        format!(
            "Results, week 3\n,,,\n\n{}\n\n",
            TABLE.replace("\nMeadow,22", "\n,,,,,\n\nMeadow,22")
        ),
        TABLE.replace(
            "Sequence,QP,Bitrate,Y-PSNR,U-PSNR",
            "SEQUENCE, qp ,Bit rate (kbit/s),psnr_y,PSNR U [dB]",
        ),
        TABLE.replace("Harbour,27", ",27").replace("Meadow,37", ",37"),
        TABLE.replace("4210.5", "４２１０.５") + "# made up\nTotal,,10577.625,,,\n",
        reversed,
        german,
    ];
    for variant in resaved(TABLE).into_iter().chain(variants.map(String::into_bytes)) {
        assert_eq!(entries(&variant), clean, "{}", String::from_utf8_lossy(&variant));
    }
    assert_eq!(
        entries(TABLE.replace("Bitrate", "Rate (Mbps)"))[0].point.clone().unwrap().kbps,
        4_210_500.0
    );
}

#[test]
fn a_bad_or_ambiguous_cell_is_named_with_its_line() {
    for (text, expected) in [
        (
            TABLE.replace("\nHarbour,27,2050.25", "\n\nHarbour,27,#REF!"),
            "line 4: Bitrate \"#REF!\" is no number",
        ),
        (TABLE.replace("2050.25", "2050,25"), "line 3: it has more cells"),
        (TABLE.replace("2050.25", "\"2050,25\""), "one mark throughout"),
        (TABLE.replace("2050.25", ""), "Bitrate is missing"),
        ("Rate;PSNR\n100;30\n1,234;36\n".to_owned(), "ambiguous"),
    ] {
        let message = entries(text)[1].point.clone().unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
    assert!(
        parse("t.csv".as_ref(), b"Sequence,Rate,PSNR\nCaf\xe9,1,30\n")
            .unwrap_err()
            .to_string()
            .contains("UTF-8")
    );
    assert!(
        parse("t.csv".as_ref(), b"Rate,PSNR,Rate,PSNR\n1,30,2,31\n")
            .unwrap_err()
            .to_string()
            .contains("repeats")
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn damage_never_yields_a_number_that_is_none(is_log: bool, changes in prop::collection::vec((any::<prop::sample::Index>(), any::<u8>()), 1..8)) {
        let mut bytes = if is_log { LOG } else { TABLE }.as_bytes().to_vec();
        changes.into_iter().for_each(|(at, byte)| *at.get_mut(&mut bytes) = byte);
        for point in parse("a".as_ref(), &bytes).into_iter().flatten().flat_map(|entry| entry.point) {
            prop_assert!(!point.kbps.is_nan() && !point.psnr[0].unwrap().is_nan());
        }
    }

    #[test]
    fn any_numbers_survive_a_table(rate in 0.01..1e7f64, psnr in 10.1..10.9f64, delimiter in "[;\t]", mark in "[.,]") {
        let text = format!("Bitrate{delimiter}Y-PSNR\n{rate}{delimiter}{psnr}\n").replace('.', &mark);
        let point = entries(text)[0].point.clone().unwrap();
        prop_assert_eq!((point.kbps, point.psnr[0]), (rate, Some(psnr)));
    }
}
