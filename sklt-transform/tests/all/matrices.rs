//! The matrices against their definitions, and their figures against the paper.

use sklt_transform::analysis::{Merit, search};
use sklt_transform::{Matrix, SIZES, Set, Transform};

/// Name, additions, and totals of coding gain, efficiency, MSE and error energy, as the paper has them.
const PAPER: [(&str, usize, [f64; 4]); 10] = [
    ("t4.1", 8, [0.162, 10.862, 0.039, 0.764]),
    ("t8.1", 24, [2.726, 32.907, 0.110, 3.670]),
    ("t8.2", 24, [2.170, 37.192, 0.129, 3.950]),
    ("t16.1", 80, [2.825, 56.924, 0.157, 8.499]),
    ("t16.2", 75, [2.748, 54.668, 0.153, 8.538]),
    ("t16.3", 72, [2.227, 48.588, 0.169, 9.532]),
    ("t32.1", 288, [2.352, 66.355, 0.195, 21.143]),
    ("t32.2", 288, [2.442, 65.047, 0.184, 19.806]),
    ("t32.3", 288, [2.477, 65.475, 0.185, 19.779]),
    ("t32.4", 232, [2.450, 61.930, 0.244, 24.288]),
];

fn named(name: &str) -> Matrix {
    Matrix::named(name).unwrap()
}

fn distance(a: &Matrix, b: &Matrix) -> f64 {
    a.rows().flatten().zip(b.rows().flatten()).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

fn gram(a: &Matrix, b: &Matrix) -> Matrix {
    Matrix::from_fn(a.size(), |i, j| (0..a.size()).map(|k| a[(i, k)] * b[(j, k)]).sum())
}

fn identity(size: usize) -> Matrix {
    Matrix::from_fn(size, |i, j| f64::from(i == j))
}

#[test]
fn the_closed_form_klt_is_an_eigendecomposition() {
    for (size, rho) in [2, 3, 4, 7, 9, 16, 33, 64]
        .into_iter()
        .flat_map(|size| [0.01, 0.5, 0.95, 0.999].map(|rho: f64| (size, rho)))
    {
        let klt = named(&format!("klt{size}@{rho}"));
        let mut last_eigenvalue = f64::INFINITY;
        for row in klt.rows() {
            let image = Vec::from_iter((0..size).map(|i: usize| {
                (0..size).map(|j| rho.powi(i.abs_diff(j) as i32) * row[j]).sum::<f64>()
            }));
            let eigenvalue = sklt_graph::dot(row, &image);
            let is_eigenvector = row
                .iter()
                .zip(image)
                .all(|(entry, image)| (eigenvalue * entry - image).abs() < 1e-9);
            assert!(is_eigenvector && eigenvalue < last_eigenvalue, "N = {size}, rho = {rho}");
            assert!(row[0] > 0.0 && (sklt_graph::norm(row) - 1.0).abs() < 1e-9);
            last_eigenvalue = eigenvalue;
        }
    }
}

#[test]
fn entries_that_are_zero_in_theory_have_no_sign() {
    for (size, rho) in
        (3..64).step_by(2).flat_map(|size| [0.001, 0.5, 0.999].map(|rho| (size, rho)))
    {
        let signs = named(&format!("sklt{size}@{rho}"));
        assert!(
            (0..size).all(|row| (signs[(row, size / 2)] == 0.0) == (row % 2 == 1)),
            "N = {size}, rho = {rho}"
        );
    }
}

#[test]
fn the_search_finds_the_papers_groups() {
    let figures: [fn(&Merit) -> f64; 4] =
        [|m| m.mse, |m| m.error_energy, |m| m.coding_gain, |m| m.efficiency];
    for (size, count) in SIZES.into_iter().zip([1, 2, 9, 38]) {
        let candidates = search(size).unwrap();
        assert_eq!(candidates.len(), count);
        for (group, figure) in ["I", "II", "III", "IV"].into_iter().zip(figures) {
            let total = |at: &usize| figure(&candidates[*at].totals.unwrap());
            let best = (0..count).min_by(|a, b| total(a).total_cmp(&total(b))).unwrap();
            let built_in = Set::builtin(group).unwrap().get(size, false).unwrap().matrix().unwrap();
            assert!(
                distance(&candidates[best].matrix, &built_in) < 1e-12,
                "group {group}, N = {size}"
            );
        }
    }
}

#[test]
fn totals_and_additions_hold_against_the_paper() {
    for (name, additions, [gain, efficiency, mse, energy]) in PAPER {
        let totals = Merit::totals(&named(name)).unwrap();
        assert!((totals.coding_gain / gain - 1.0).abs() < 0.003, "{name}");
        assert!((totals.efficiency / efficiency - 1.0).abs() < 0.016, "{name}");
        assert!((totals.mse - mse).abs() < 0.001, "{name}");
        assert!((totals.error_energy / energy - 1.0).abs() < 0.003, "{name}");
        let cost = Transform::builtin(name).unwrap().forward_cost().unwrap();
        assert!(
            cost.additions <= additions
                && (cost.shifts, cost.multiplications, cost.scaled) == (0, 0, false),
            "{name}"
        );
    }
}

#[test]
fn figures_at_one_correlation_equal_the_textbook_ones() {
    let (dct, klt) =
        (Merit::at(&named("dct8"), 0.95).unwrap(), Merit::at(&named("klt8@0.95"), 0.95).unwrap());
    assert!((dct.coding_gain - 8.8259).abs() < 1e-4 && (dct.efficiency - 93.9912).abs() < 1e-3);
    assert!(
        (klt.unified_coding_gain - 8.8462).abs() < 1e-4
            && klt.mse < 1e-12
            && klt.error_energy < 1e-12
    );
    let totals = Merit::totals(&named("t8.1")).unwrap();
    assert!(
        (totals.coding_gain - 2.72).abs() < 0.01
            && (totals.unified_coding_gain - 2.29).abs() < 0.01
    );
}

#[test]
fn every_fast_algorithm_computes_its_matrix() {
    for name in Transform::names() {
        let transform = Transform::builtin(&name).unwrap().whole().clone();
        let matrix = transform.exact_matrix().unwrap();
        if let Some(program) = transform.forward_cost().unwrap().program {
            assert!(
                distance(&program.matrix().with_unit_rows(), &matrix.with_unit_rows()) < 1e-9,
                "{name}"
            );
        }
        if let Some(program) = transform.inverse_cost().program {
            // The inverse of a forward alone is HEVC's, and undoes HEVC's matrix.
            let matrix =
                Transform::builtin(&name.replace("lite32", "lite16").replace("lite", "hevc"))
                    .unwrap()
                    .exact_matrix()
                    .unwrap();
            let round_trip = gram(&matrix, &program.matrix().transpose()).with_unit_rows();
            // A dense table is rounded, and HEVC's matrices are not quite orthogonal.
            let tolerance = if has_dense_inverse(&transform) { 4e-3 } else { 1e-9 };
            assert!(distance(&round_trip, &identity(matrix.size())) < tolerance, "{name}");
        }
    }
}

fn has_dense_inverse(transform: &Transform) -> bool {
    let inverse = transform.definition(sklt_graph::Direction::Inverse).unwrap();
    inverse.table().is_some_and(sklt_graph::Table::is_dense)
}

#[test]
fn the_larger_inverses_of_the_paper_are_dense() {
    for (name, ..) in PAPER {
        let transform = Transform::builtin(name).unwrap();
        assert_eq!(has_dense_inverse(&transform), transform.size() > 8, "{name}");
    }
}

#[test]
fn our_sets_keep_their_budgets_in_both_directions() {
    for (set, factor) in [("lean", 1), ("fine", 2)] {
        for (size, budget) in SIZES.into_iter().zip([8, 24, 72, 232]) {
            let transform = Transform::builtin(&format!("{set}{size}")).unwrap();
            for cost in [transform.forward_cost().unwrap(), transform.inverse_cost()] {
                assert!(
                    cost.additions <= factor * budget && cost.multiplications == 0 && cost.scaled,
                    "{set}{size}"
                );
            }
        }
    }
}

#[test]
fn the_baselines_have_their_known_properties() {
    for (size, rounded_additions) in SIZES.into_iter().zip([8, 22, 60, 152]) {
        let (walsh, rounded) =
            (named(&format!("wht{size}")), named(&format!("rdct{size}")).with_unit_rows());
        let changes = |row: &[f64]| row.windows(2).filter(|pair| pair[0] * pair[1] < 0.0).count();
        assert!(walsh.rows().map(changes).eq(0..size));
        assert!(
            [walsh, rounded]
                .iter()
                .all(|matrix| distance(&gram(matrix, matrix), &identity(size)) < 1e-9)
        );
        let additions = |family| {
            Transform::builtin(&format!("{family}{size}"))
                .unwrap()
                .forward_cost()
                .unwrap()
                .additions
        };
        assert_eq!(
            [additions("wht"), additions("rdct")],
            [size * size.ilog2() as usize, rounded_additions]
        );
        assert!(distance(&named(&format!("hevc{size}")), &named(&format!("dct{size}"))) < 0.012);
    }
    assert_eq!([named("sdct8"), named("sdct16")], [named("t8.2"), named("t16.3")]);
}
