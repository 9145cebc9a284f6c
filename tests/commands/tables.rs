//! A paper's tables from one folder: chosen sets, classes, times, points and other metrics.

use crate::common::{Lab, format, y4m};
use crate::yardsticks::luma_rates;

fn folder() -> Lab {
    let lab = Lab::new();
    lab.write("BQMall_48x48_25.y4m", y4m(format(48, 48), 1));
    lab.write("other.y4m", y4m(format(64, 48), 1));
    lab.write(
        "plan.toml",
        "frames = 1\nconfigs = ['ai']\ntransforms = ['IV', 'rdct']\nhm_options = ['--PrintMSSSIM=1']\nsequences = [{ file = 'clip.y4m', class = 'Mine' }, 'BQMall_48x48_25.y4m', { file = 'other.y4m', class = 'C' }]",
    );
    lab.ok("sklt run plan.toml --out r");
    lab
}

#[test]
fn a_report_shows_the_chosen_sets_against_the_chosen_anchor_by_class() {
    let lab = folder();
    let text = lab.ok("sklt report r");
    assert!(
        text.contains("\nMeans of luma against hevc")
            && text.contains("HM ran with the options --PrintMSSSIM=1."),
        "{text}"
    );
    assert!(
        !text.contains("adder bits") && !text.contains("32x32") && text.contains("Class C"),
        "{text}"
    );
    let details = lab.ok("sklt report r --details");
    assert!(details.contains("adder bits") && details.contains("32x32"), "{details}");

    let report = lab.json("sklt report r");
    let rows =
        luma_rates(&report, "results", |row| row["transform"] == "IV" && row["class"] == "C");
    let mean = luma_rates(&report, "averages", |row| {
        row["transform"] == "IV" && row["class"] == "C" && row["config"] == "ai"
    });
    assert!(rows.len() == 2 && (mean[0] - (rows[0] + rows[1]) / 2.0).abs() < 1e-9);

    let turned = lab.json("sklt report r --anchor 4 --transform hevc --plots p");
    let [there, back] =
        [&report, &turned].map(|report| report["results"][0]["bd_psnr"]["y"].as_f64().unwrap());
    assert!((there + back).abs() < 1e-9 && turned["results"].as_array().unwrap().len() == 3);
    assert!(
        !lab.text("p/rd-clip-ai.svg").contains("rdct")
            && lab.text("p/gap-clip-ai.svg").contains("minus IV")
    );
    let crops =
        Vec::from_iter(lab.list("p").into_iter().filter(|name| name.starts_with("crop-clip")));
    assert_eq!(
        crops,
        ["crop-clip-IV.png", "crop-clip-hevc.png", "crop-clip-original.png", "crop-clip-place.png"]
    );
    assert_eq!(lab.read("p/crop-clip-IV.png")[16..20], (3u32 * 48).to_be_bytes());
    lab.refuses(2, "sklt report r --transform slim", "give one of hevc, IV, rdct");
}

#[test]
fn the_points_give_the_reports_figures_and_times_need_one_kind_of_machine() {
    let lab = folder();
    let text = lab.ok("sklt report r --transform IV --points points.csv");
    assert!(text.contains("EncT"), "{text}");
    let points = lab.text("points.csv");
    assert!(points.starts_with("Transform,Config,Class,Sequence,QP,kbps,Y psnr,U psnr,V psnr,Enc T [s],Dec T [s]\nhevc,ai,C,"));
    assert_eq!(points.lines().count(), 1 + 2 * 3 * 4);
    let again = lab.json("sklt bd --anchor points.csv --test points.csv --anchor-rows transform=hevc --test-rows transform=IV");
    let report = lab.json("sklt report r --transform IV");
    assert_eq!(
        luma_rates(&again, "results", |row| row["sequence"].as_str().unwrap().starts_with("clip")),
        luma_rates(&report, "results", |row| row["sequence"] == "clip")
    );

    lab.ok("for log in r/jobs/*/encoder.log; do case $log in *-IV-*) t=3 ;; *) t=2 ;; esac; sed \"s/Total Time:.*/Total Time: $t sec./\" $log > new; mv new $log; done");
    let ratio = |list: &str| {
        lab.json("sklt report r --transform IV")[list][0]["time_ratio"]["encoder"].as_f64()
    };
    assert!(
        (ratio("results").unwrap() - 1.5).abs() < 1e-9
            && (ratio("averages").unwrap() - 1.5).abs() < 1e-9
    );
    lab.ok("for log in r/jobs/*-IV-qp22-*/encoder.log; do sed 's/^Machine kind *: /&another /' $log > new; mv new $log; done");
    assert_eq!((ratio("results"), ratio("averages")), (None, None));
}

#[test]
fn a_report_compares_ms_ssim_if_the_run_asked_for_it() {
    let lab = folder();
    let report = lab.json("sklt report r --metric MS-SSIM");
    let quality = report["results"][0]["points"]["anchor"][0]["psnr"]["y"].as_f64().unwrap();
    assert!(report["metric"] == "MS-SSIM" && (0.9..1.0).contains(&quality), "{quality}");
    lab.ok("sklt run clip.y4m --frames 1 --config ai --qp 37 --transform literature --out plain");
    assert_eq!(lab.list("plain/jobs").len(), 12);
    lab.refuses(1, "sklt report plain --metric MS-SSIM", "--PrintMSSSIM=1");
}

#[test]
fn merit_is_measured_against_any_matrix_at_several_correlations() {
    let lab = Lab::new();
    let scored =
        lab.json("sklt transforms metrics dst7-8 dct8 dct16 --reference dst7-8 --rho 0.5,0.9");
    let errors = Vec::from_iter(
        scored["matrices"]
            .as_array()
            .unwrap()
            .iter()
            .map(|matrix| matrix["figures"]["mse"].as_f64().unwrap() > 1e-9),
    );
    assert_eq!(errors, [false, true, false, true]);
    let [by_name, by_word] = ["dct8", "dct"].map(|reference| lab.json(&format!("sklt transforms metrics rdct8 --rho 0.9 --reference {reference}"))["matrices"].clone());
    assert_eq!(by_name, by_word);
    assert!(
        lab.ok("sklt transforms metrics dct8 dct16 --reference dst7-8")
            .contains("dct16, which are left out")
    );
    lab.refuses(2, "sklt transforms metrics dct16 --reference dct8", "no matrix has the size");
    let [short, long] = ["", "--algorithms"]
        .map(|flag| lab.ok(&format!("sklt transforms show slim {flag}")).lines().count());
    assert!(short < 150 && long > 1000, "{short} and {long} lines");
}
