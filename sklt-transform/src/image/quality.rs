//! PSNR and mean SSIM of 8-bit images.

use super::Grey;

const WINDOW: usize = 11;
const SIGMA: f64 = 1.5;
const C1: f64 = (0.01 * 255.0) * (0.01 * 255.0);
const C2: f64 = (0.03 * 255.0) * (0.03 * 255.0);

/// Returns `None` for equal images.
pub fn psnr(a: Grey, b: Grey) -> Option<f64> {
    let (a, b) = (a.samples, b.samples);
    let error: u64 = a.iter().zip(b.iter()).map(|(&a, &b)| u64::from(a.abs_diff(b)).pow(2)).sum();
    (error > 0).then(|| 10.0 * (255.0 * 255.0 * a.len() as f64 / error as f64).log10())
}

/// Wang, Bovik, Sheikh and Simoncelli's index, over all windows inside the image, if there are any.
pub fn mssim(a: Grey, b: Grey) -> Option<f64> {
    let width = a.width;
    let (columns, rows) = (width.checked_sub(WINDOW)? + 1, a.height().checked_sub(WINDOW)? + 1);
    let bell: [f64; WINDOW] =
        std::array::from_fn(|at| (-(at as f64 - 5.0).powi(2) / (2.0 * SIGMA * SIGMA)).exp());
    let weights = bell.map(|weight| weight / bell.iter().sum::<f64>());
    // The last rows, each filtered along its length: means of x, y, x² + y² and xy.
    let mut recent = std::collections::VecDeque::new();
    let mut total = 0.0;
    for (a, b) in a.samples.chunks(width).zip(b.samples.chunks(width)) {
        let moments: Vec<[f64; 4]> = a
            .iter()
            .zip(b)
            .map(|(&x, &y)| (f64::from(x), f64::from(y)))
            .map(|(x, y)| [x, y, x * x + y * y, x * y])
            .collect();
        recent.push_back(
            moments
                .windows(WINDOW)
                .map(|window| mean(&weights, |tap| window[tap]))
                .collect::<Vec<_>>(),
        );
        if recent.len() == WINDOW {
            let lines: [&[[f64; 4]]; WINDOW] = std::array::from_fn(|tap| &recent[tap][..]);
            let index = |column: usize| {
                let [x, y, squares, product] = mean(&weights, |tap| lines[tap][column]);
                (2.0 * x * y + C1) * (2.0 * (product - x * y) + C2)
                    / ((x * x + y * y + C1) * (squares - x * x - y * y + C2))
            };
            total += (0..columns).map(index).sum::<f64>();
            recent.pop_front();
        }
    }
    Some(total / (columns * rows) as f64)
}

fn mean(weights: &[f64; WINDOW], terms: impl Fn(usize) -> [f64; 4]) -> [f64; 4] {
    let mut sums = [0.0; 4];
    for (tap, weight) in weights.iter().enumerate() {
        sums.iter_mut().zip(terms(tap)).for_each(|(sum, term)| *sum += weight * term);
    }
    sums
}
