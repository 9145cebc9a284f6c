//! Times our kernels beside HM's and x265's on the same blocks, and prints the ratios.
//!
//! A shared machine changes speed from moment to moment. So each batch of ours is followed at once
//! by one of each peer, and a ratio is the median over those pairs.

mod ffi;
mod replay;
mod sets;

use criterion::Criterion;
use ffi::Aligned;
use sets::{USERS_GRAPH, USERS_MATRIX};
use sklt_transform::{Level, SIZES, Set};
use std::hint::black_box;
use std::time::{Duration, Instant};

/// Few enough to stay in the first-level cache, as a codec's blocks do.
const BLOCKS: usize = 7;
/// Batches of about 100 microseconds.
const SAMPLES_A_BATCH: usize = 1 << 19;
const GROUPS: [&str; 4] = ["I", "II", "III", "IV"];
const OTHER_SETS: [&str; 9] = [
    "hevc",
    "hevc+keep16",
    "IV+keep16",
    "rdct",
    "lite",
    "slim",
    "slim+keep16",
    USERS_GRAPH,
    USERS_MATRIX,
];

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
    copy: f64,
    hm: f64,
    x265_avx2: f64,
    x265_avx512: f64,
}

struct Measurement {
    case: Case,
    depth: u32,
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
    blocks: &mut [Aligned<T>],
    passes: usize,
    run: impl Fn(&mut Aligned<T>, &mut Aligned<T>),
) -> f64 {
    // A kernel stalls if its tables and its output share the low bits of their addresses. So the
    // output moves from batch to batch, and the median leaves such batches out.
    let mut outputs = [(Aligned([T::default(); 1024]), [0u8; 320]); 13];
    let output = &mut outputs[fastrand::usize(..13)].0;
    blocks.iter_mut().for_each(|block| run(block, output));
    let start = Instant::now();
    for _ in 0..passes {
        blocks.iter_mut().for_each(|block| run(block, output));
        black_box(&mut *output);
    }
    start.elapsed().as_secs_f64() * 1e9 / (passes * BLOCKS) as f64
}

fn blocks(case: Case, size: usize, depth: u32, anchor: &Set) -> Vec<Aligned<i16>> {
    let mut random = fastrand::Rng::with_seed(1);
    let block = |_| {
        let mut residual =
            Aligned(std::array::from_fn(|_| random.i16(1 - (1 << depth)..1 << depth)));
        let mut block = residual;
        if case != Case::Forward {
            ffi::ours(anchor, size, true, depth)(&mut residual, &mut block);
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
    let Measurement { case, depth, size, set: name, level, .. } = *measurement;
    let (set, forward) = (sets::open(name)?.at_level(level), case == Case::Forward);
    let mut blocks = blocks(case, size, depth, anchor);
    let mut wide: Vec<_> = blocks.iter().map(|block| Aligned(block.0.map(i32::from))).collect();
    let x265 = [Level::Avx2, Level::Avx512].map(|level| ffi::x265(level, size, forward, depth));
    for x265 in x265.iter().flatten() {
        let (mut theirs, mut ours) = (Aligned([0; 1024]), Aligned([0; 1024]));
        x265(&mut blocks[0], &mut theirs);
        ffi::ours(anchor, size, forward, depth)(&mut blocks[0], &mut ours);
        assert!(theirs.0 == ours.0, "x265 does not compute HEVC's DCT as it is called here");
    }
    let (hm, passes) = (ffi::hm(size, forward, depth), SAMPLES_A_BATCH / (BLOCKS * size * size));
    criterion.bench_function(
        &format!("{case:?}/{depth}bit/{size}/{name}/{}", level.name()),
        |bencher| {
            bencher.iter_custom(|rounds| {
                let mut total = 0.0;
                for _ in 0..rounds {
                    let ours =
                        nanoseconds(&mut blocks, passes, ffi::ours(&set, size, forward, depth));
                    let [x265_avx2, x265_avx512] = x265.each_ref().map(|x265| {
                        x265.as_ref()
                            .map_or(f64::NAN, |x265| nanoseconds(&mut blocks, passes / 2, x265))
                    });
                    let hm = nanoseconds(&mut wide, passes / 16, &hm);
                    let copy = nanoseconds(&mut blocks, passes, ffi::plain_copy(size, forward));
                    measurement.rounds.push(Round { ours, copy, hm, x265_avx2, x265_avx512 });
                    total += ours * (passes * BLOCKS) as f64;
                }
                Duration::from_nanos(total as u64)
            })
        },
    );
    Ok(())
}

fn main() -> Result<(), sklt_transform::Error> {
    if std::env::args().nth(1).is_some_and(|word| word == "replay") {
        return replay::main(&Vec::from_iter(std::env::args_os().skip(2)));
    }
    let criterion = Criterion::default().warm_up_time(Duration::from_millis(10)).sample_size(10);
    let criterion = criterion.measurement_time(Duration::from_millis(100)).nresamples(1001);
    let mut criterion = criterion.without_plots().configure_from_args();
    let (anchor, best) = (Set::builtin("hevc")?, Level::active()?);
    let levels: Vec<Level> = Level::supported().filter(|&level| level <= best).collect();
    let cases = [
        (Case::Forward, 8),
        (Case::Inverse, 8),
        (Case::SparseInverse, 8),
        (Case::Forward, 10),
        (Case::Inverse, 10),
    ];
    let mut measurements = Vec::new();
    for ((case, depth), size) in cases.into_iter().flat_map(|case| SIZES.map(|size| (case, size))) {
        for (set, &level) in GROUPS
            .into_iter()
            .chain(OTHER_SETS)
            .flat_map(|set| levels.iter().map(move |level| (set, level)))
        {
            let mut measurement = Measurement { case, depth, size, set, level, rounds: Vec::new() };
            measure(&mut criterion, &mut measurement, &anchor)?;
            measurements.push(measurement);
        }
    }
    for (case, depth) in cases {
        let chosen: Vec<&Measurement> = measurements
            .iter()
            .filter(|m| (m.case, m.depth) == (case, depth) && !m.rounds.is_empty())
            .collect();
        if !chosen.is_empty() {
            println!(
                "\n{:<48}{}",
                format!("{case:?}, {depth} bits: times faster"),
                SIZES.map(|size| format!("{size:>8}")).concat()
            );
            print_rows(&chosen, &levels);
        }
    }
    Ok(())
}

/// Each ratio is that of the set which comes out worst.
fn print_rows(measurements: &[&Measurement], levels: &[Level]) {
    let row = |label: String, sets: &[&str], level: Level, figure: fn(&Round) -> f64| {
        let cell = |size| {
            let chosen = measurements
                .iter()
                .filter(|m| (m.size, m.level) == (size, level) && sets.contains(&m.set));
            chosen.map(|m| m.median(figure)).fold(f64::NAN, f64::min)
        };
        if SIZES.into_iter().any(|size| !cell(size).is_nan()) {
            println!(
                "{label:<48}{}",
                SIZES.map(|size| format!("{:>8.2}", cell(size)).replace("NaN", "  -")).concat()
            );
        }
    };
    let contestants = [("groups I-IV", &GROUPS[..])]
        .into_iter()
        .chain(OTHER_SETS.iter().map(|set| (*set, std::slice::from_ref(set))));
    row("a plain copy, against x265's AVX2".into(), &["IV"], Level::Avx2, |r| r.x265_avx2 / r.copy);
    for (name, sets) in contestants {
        row(format!("{name}, AVX-512, against x265's best"), sets, Level::Avx512, |r| {
            r.x265_avx2.min(r.x265_avx512) / r.ours
        });
        row(format!("{name}, AVX2, against x265's AVX2"), sets, Level::Avx2, |r| {
            r.x265_avx2 / r.ours
        });
        row(format!("{name}, plain, against HM"), sets, Level::Plain, |r| r.hm / r.ours);
    }
    for &level in levels {
        let speed = |set, size| {
            measurements
                .iter()
                .find(|m| (m.set, m.size, m.level) == (set, size, level))
                .map(|m| m.median(|r| r.hm / r.ours))
        };
        let slowness = SIZES
            .map(|size| Some(format!("{:>8.2}", speed("slim", size)? / speed(USERS_GRAPH, size)?)));
        if let Some(cells) = slowness.into_iter().collect::<Option<String>>() {
            println!(
                "{:<48}{cells}",
                format!("(times slower as a user's graph, {})", level.name())
            );
        }
        row(format!("(nanoseconds a block, group IV, {})", level.name()), &["IV"], level, |r| {
            r.ours
        });
    }
}
