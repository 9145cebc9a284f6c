//! Times our kernels beside HM's and x265's on the same 8-bit blocks, and prints the ratios.
//!
//! A shared machine changes speed from moment to moment. So each batch of ours is followed at once
//! by one of each peer, and a ratio is the median over those pairs.

mod ffi;

use criterion::Criterion;
use ffi::Block;
use sklt_transform::{Level, SIZES, Set};
use std::hint::black_box;
use std::time::{Duration, Instant};

/// Few enough to stay in the first-level cache, as a codec's blocks do.
const BLOCKS: usize = 7;
/// Batches of about 100 microseconds.
const SAMPLES_A_BATCH: usize = 1 << 19;
const GROUPS: [&str; 4] = ["I", "II", "III", "IV"];
const OTHER_SETS: [&str; 3] = ["hevc", "lean", "fine"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Case {
    Forward,
    Inverse,
    /// Only the lowest quarter of the rows and columns is non-zero.
    SparseInverse,
}

/// Nanoseconds a block in neighbouring batches. A peer that is absent has NaN.
struct Round {
    ours: f64,
    hm: f64,
    x265_avx2: f64,
    x265_avx512: f64,
    /// The 32×32 forward at the peak rate of vector operations.
    limit: f64,
}

struct Measurement {
    case: Case,
    size: usize,
    set: &'static str,
    level: Level,
    rounds: Vec<Round>,
}

impl Measurement {
    fn median(&self, figure: fn(&Round) -> f64) -> f64 {
        let mut values: Vec<f64> = self.rounds.iter().map(figure).collect();
        values.sort_by(f64::total_cmp);
        values.get(values.len() / 2).copied().unwrap_or(f64::NAN)
    }
}

fn nanoseconds<T: Copy + Default>(
    blocks: &mut [Block<T>],
    passes: usize,
    run: impl Fn(&mut Block<T>, &mut Block<T>),
) -> f64 {
    let mut output = Block([T::default(); 1024]);
    blocks.iter_mut().for_each(|block| run(block, &mut output));
    let start = Instant::now();
    for _ in 0..passes {
        blocks.iter_mut().for_each(|block| run(block, &mut output));
        black_box(&mut output);
    }
    start.elapsed().as_secs_f64() * 1e9 / (passes * BLOCKS) as f64
}

fn blocks(case: Case, size: usize, anchor: &Set) -> Vec<Block<i16>> {
    let mut random = fastrand::Rng::with_seed(1);
    let block = |_| {
        let mut residual = Block(std::array::from_fn(|_| random.i16(-255..=255)));
        let mut block = residual;
        if case != Case::Forward {
            ffi::ours(anchor, size, true)(&mut residual, &mut block);
        }
        for (at, coefficient) in block.0.iter_mut().enumerate() {
            if case == Case::SparseInverse && (at / size).max(at % size) >= size / 4 {
                *coefficient = 0;
            }
        }
        block
    };
    (0..BLOCKS).map(block).collect()
}

fn measure(
    criterion: &mut Criterion,
    measurement: &mut Measurement,
    anchor: &Set,
) -> Result<(), sklt_transform::Error> {
    let Measurement { case, size, set: name, level, .. } = *measurement;
    let (set, forward) = (Set::builtin(name)?.at_level(level), case == Case::Forward);
    let mut blocks = blocks(case, size, anchor);
    let mut wide: Vec<_> = blocks.iter().map(|block| Block(block.0.map(i32::from))).collect();
    let x265 = [Level::Avx2, Level::Avx512].map(|level| ffi::x265(level, size, forward));
    for x265 in x265.iter().flatten() {
        let (mut theirs, mut ours) = (Block([0; 1024]), Block([0; 1024]));
        x265(&mut blocks[0], &mut theirs);
        ffi::ours(anchor, size, forward)(&mut blocks[0], &mut ours);
        assert!(theirs.0 == ours.0, "x265 does not compute HEVC's DCT as it is called here");
    }
    let (hm, passes) = (ffi::hm(size, forward), SAMPLES_A_BATCH / (BLOCKS * size * size));
    // Three runs of the 1-D algorithm, two transposes of 160, and 128 to split and join the bits.
    let additions = set
        .get(size, false)
        .and_then(|transform| transform.forward_cost())
        .map(|cost| cost.additions);
    let operations =
        additions.filter(|_| forward && size == 32).map(|additions| 3 * additions + 2 * 160 + 128);
    criterion.bench_function(&format!("{case:?}/{size}/{name}/{}", level.name()), |bencher| {
        bencher.iter_custom(|rounds| {
            let mut total = 0.0;
            for _ in 0..rounds {
                let ours = nanoseconds(&mut blocks, passes, ffi::ours(&set, size, forward));
                let [x265_avx2, x265_avx512] = x265.each_ref().map(|x265| {
                    x265.as_ref()
                        .map_or(f64::NAN, |x265| nanoseconds(&mut blocks, passes / 2, x265))
                });
                let hm = nanoseconds(&mut wide, passes / 16, &hm);
                measurement.rounds.push(Round {
                    ours,
                    hm,
                    x265_avx2,
                    x265_avx512,
                    limit: operations.and_then(ffi::peak_time).unwrap_or(f64::NAN),
                });
                total += ours * (passes * BLOCKS) as f64;
            }
            Duration::from_nanos(total as u64)
        })
    });
    Ok(())
}

fn main() -> Result<(), sklt_transform::Error> {
    let criterion = Criterion::default().warm_up_time(Duration::from_millis(10)).sample_size(10);
    let criterion = criterion.measurement_time(Duration::from_millis(100)).nresamples(1001);
    let mut criterion = criterion.without_plots().configure_from_args();
    let (anchor, best) = (Set::builtin("hevc")?, Level::active()?);
    let levels = Level::supported().filter(|&level| level <= best);
    let mut contestants: Vec<_> = levels.flat_map(|level| GROUPS.map(|set| (set, level))).collect();
    contestants.extend(OTHER_SETS.map(|set| (set, best)));
    let cases = [Case::Forward, Case::Inverse, Case::SparseInverse];
    let mut measurements = Vec::new();
    for (case, size) in cases.into_iter().flat_map(|case| SIZES.map(|size| (case, size))) {
        for &(set, level) in &contestants {
            let mut measurement = Measurement { case, size, set, level, rounds: Vec::new() };
            measure(&mut criterion, &mut measurement, &anchor)?;
            measurements.push(measurement);
        }
    }
    cases.into_iter().for_each(|case| print_table(&measurements, case, best));
    Ok(())
}

/// Each ratio is that of the set which comes out worst.
fn print_table(measurements: &[Measurement], case: Case, best: Level) {
    let row = |label: &str, sets: &[&str], level: Level, figure: &dyn Fn(&Measurement) -> f64| {
        let cell = |size| {
            let chosen = measurements.iter().filter(|m| {
                (m.case, m.size, m.level) == (case, size, level) && sets.contains(&m.set)
            });
            format!("{:>9.2}", chosen.map(figure).fold(f64::NAN, f64::min)).replace("NaN", "  -")
        };
        println!("{label:<44}{}", SIZES.map(cell).concat());
    };
    let against_x265 = |m: &Measurement| {
        m.median(|r| r.x265_avx2 / r.ours).min(m.median(|r| r.x265_avx512 / r.ours))
    };
    let against_hm = |m: &Measurement| m.median(|r| r.hm / r.ours);
    println!(
        "\n{:<44}{}",
        format!("{case:?}, {}: times faster", best.name()),
        SIZES.map(|size| format!("{size:>9}")).concat()
    );
    row("groups I-IV against x265's best", &GROUPS, best, &against_x265);
    row("groups I-IV against HM", &GROUPS, best, &against_hm);
    row("groups I-IV, AVX2, against x265's AVX2", &GROUPS, Level::Avx2, &|m| {
        m.median(|r| r.x265_avx2 / r.ours)
    });
    row("groups I-IV, plain, against HM", &GROUPS, Level::Plain, &against_hm);
    for set in OTHER_SETS {
        row(&format!("{set} against x265's best"), &[set], best, &against_x265);
    }
    if (case, best) == (Case::Forward, Level::Avx512) {
        row("(share of the instruction limit reached)", &GROUPS, best, &|m| {
            m.median(|r| r.limit / r.ours)
        });
    }
    row("(nanoseconds a block, group IV)", &["IV"], best, &|m| m.median(|r| r.ours));
}
