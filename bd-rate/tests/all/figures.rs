//! The figures against a peer and against cases with a known answer.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sklt_bd_rate::{Method, bd_psnr, bd_rate};

const ANCHOR: [(f64, f64); 5] =
    [(9487.76, 40.037), (1358.24, 34.851), (4593.6, 38.615), (2486.44, 36.845), (700.5, 32.5)];
const TEST: [(f64, f64); 4] =
    [(9787.8, 40.121), (4469.0, 38.651), (2451.52, 36.970), (1356.24, 34.987)];

#[test]
fn figures_equal_those_of_the_python_package_bjontegaard() {
    for (method, psnr, rate) in [
        (Method::Cubic, 0.1206613309, -4.0308330825),
        (Method::Pchip, 0.1210504857, -4.4918259815),
        (Method::Akima, 0.1201911062, -4.4754674386),
    ] {
        assert!((bd_psnr(&ANCHOR, &TEST, method).value.unwrap() - psnr).abs() < 1e-8);
        assert!((bd_rate(&ANCHOR, &TEST, method).value.unwrap() - rate).abs() < 1e-8);
    }
}

#[test]
fn unfit_curves_give_a_reason_and_no_figure() {
    let with_last = |point| vec![TEST[0], TEST[1], TEST[2], point];
    for (test, expected) in [
        (TEST.map(|(rate, psnr)| (rate * 100.0, psnr + 20.0)).to_vec(), "do not overlap"),
        (TEST[..3].to_vec(), "needs 4 points"),
        (with_last(TEST[2]), "repeated"),
        (with_last((20_000.0, 999.99)), "lossless"),
        (with_last((0.0, 30.0)), "impossible"),
        (with_last((100.0, f64::NAN)), "impossible"),
    ] {
        for figure in
            [bd_psnr(&ANCHOR, &test, Method::Cubic), bd_rate(&test, &ANCHOR, Method::Cubic)]
        {
            assert!(
                figure.value.is_none() && figure.reason.as_ref().unwrap().contains(expected),
                "{figure:?}"
            );
        }
    }
}

#[test]
fn doubtful_curves_are_flagged_and_sound_ones_are_not() {
    let warnings = |test: &[(f64, f64)]| bd_psnr(&TEST, test, Method::Cubic).warnings.join(" ");
    assert_eq!(warnings(&TEST.map(|(rate, psnr)| (rate * 1.05, psnr))), "");
    assert!(warnings(&TEST.map(|(rate, psnr)| (rate * 4.0, psnr))).contains("overlap in only 17%"));
    let dipping = [TEST[0], (4469.0, 36.5), TEST[2], TEST[3]];
    assert!(
        warnings(&dipping).contains("not monotonic")
            && bd_rate(&TEST, &dipping, Method::Pchip).value.is_none()
    );
    let saturating = [(9787.8, 40.0), (4469.0, 39.98), (2451.52, 39.9), (1356.24, 35.0)];
    assert!(bd_rate(&TEST, &saturating, Method::Cubic).warnings.join(" ").contains("disagree"));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_shifted_curve_gives_its_shift(steps in prop::collection::vec((1.3..3.0, 0.5..4.0), 2..9), shift in -0.2..0.2f64) {
        let anchor: Vec<(f64, f64)> = steps.iter().scan((50.0, 28.0), |point, (factor, gain)| {
            *point = (point.0 * factor, point.1 + gain);
            Some(*point)
        }).collect();
        let higher: Vec<_> = anchor.iter().rev().map(|&(rate, psnr)| (rate, psnr + shift)).collect();
        let dearer: Vec<_> = anchor.iter().map(|&(rate, psnr)| (rate * (1.0 + shift), psnr)).collect();
        for method in [Method::Pchip, Method::Akima].into_iter().chain((anchor.len() >= 4).then_some(Method::Cubic)) {
            prop_assert!((bd_psnr(&anchor, &higher, method).value.unwrap() - shift).abs() < 1e-8);
            prop_assert!((bd_rate(&anchor, &dearer, method).value.unwrap() - 100.0 * shift).abs() < 1e-6);
        }
    }
}
