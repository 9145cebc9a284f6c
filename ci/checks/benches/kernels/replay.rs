//! Records the transform calls of one encode with HEVC's DCT, and plays them through each set and through x265.
//!
//! The calls keep their sizes, their order and their zeros. An encoder has just written the block that
//! it transforms, so each run of calls is copied into the first-level cache before its time is taken.

use crate::ffi::{self, Aligned, Placed};
use sklt_hm::{Application, Call, Request};
use sklt_transform::{Error, Level, Set};
use std::ffi::OsString;
use std::hint::black_box;
use std::time::Instant;

const SETS: [&str; 7] = ["I", "II", "III", "IV", "hevc", "lite", "slim"];
/// Recording this many calls takes about a gigabyte.
const MOST_CALLS: usize = 2_000_000;
/// The blocks of one run take at most this many times 2 KB.
const RUN_LENGTH: usize = 8;
const ROUNDS: usize = 9;

/// Calls that follow each other, with their inputs.
struct Run {
    inputs: [Aligned<i16>; RUN_LENGTH],
    blocks: Vec<Placed>,
    filled: usize,
}

fn runs<'a>(calls: impl Iterator<Item = &'a Call>) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    for call in calls {
        let input = if call.is_forward { &call.residual } else { &call.coefficients };
        // x265 needs each block on a boundary of 64 bytes.
        let (size, length) = (input.len().isqrt(), input.len().max(32));
        let open = runs.pop_if(|run| run.filled + length <= 1024 * RUN_LENGTH);
        let mut run = open.unwrap_or(Run {
            inputs: [Aligned([0; 1024]); RUN_LENGTH],
            blocks: Vec::new(),
            filled: 0,
        });
        for (at, &value) in (run.filled..).zip(input) {
            run.inputs[at / 1024].0[at % 1024] = value;
        }
        let kind = if size == 4 && call.is_intra_luma { 4 } else { size.ilog2() as usize - 2 };
        run.blocks.push(Placed { start: run.filled, kind });
        run.filled += length;
        runs.push(run);
    }
    runs
}

fn seconds(runs: &[Run], play: impl Fn(&[Aligned<i16>], &[Placed])) -> f64 {
    let time = |run: &Run| {
        let (inputs, blocks) = black_box((
            run.inputs,
            Vec::from_iter(run.blocks.iter().map(|block| Placed { ..*block })),
        ));
        let start = Instant::now();
        play(&inputs, &blocks);
        start.elapsed().as_secs_f64()
    };
    runs.iter().map(time).sum()
}

/// Returns how many times as fast as x265 a player is, without the time that reading the clock takes.
fn speed(
    runs: &[Run],
    play: impl Fn(&[Aligned<i16>], &[Placed]),
    level: Level,
    forward: bool,
) -> f64 {
    let mut ratios = [(); ROUNDS].map(|()| {
        let clock = seconds(runs, |_, _| ());
        (seconds(runs, ffi::x265_player(level, forward)) - clock) / (seconds(runs, &play) - clock)
    });
    ratios.sort_by(f64::total_cmp);
    ratios[ROUNDS / 2]
}

/// `options` are those of HM's encoder, for 8-bit video.
pub fn main(options: &[OsString]) -> Result<(), Error> {
    let (status, found) = sklt_hm::run(
        Application::Encoder,
        options,
        Request { most_calls: MOST_CALLS, ..Request::default() },
    );
    assert!(
        status == 0 && found.calls.len() < MOST_CALLS,
        "the encode failed, or it is too long; give fewer frames"
    );
    let both = [true, false]
        .map(|forward| runs(found.calls.iter().filter(|call| call.is_forward == forward)));
    for (name, runs) in ["forward", "inverse"].into_iter().zip(&both) {
        let counts = [4, 0, 1, 2, 3].map(|kind| {
            runs.iter().flat_map(|run| &run.blocks).filter(|block| block.kind == kind).count()
        });
        println!("replay: {name} calls of the DST and of 4 to 32 points: {counts:?}");
    }
    for level in Level::supported().filter(|level| [Level::Avx2, Level::Avx512].contains(level)) {
        let print = |name: &str, [forward, inverse]: [f64; 2]| {
            println!(
                "replay: {name:5} {:7} times as fast as x265, forward / inverse: {forward:.2} / {inverse:.2}",
                level.name()
            );
        };
        let directions = [(&both[0], true), (&both[1], false)];
        print(
            "copy",
            directions
                .map(|(runs, forward)| speed(runs, ffi::copy_player(forward), level, forward)),
        );
        for name in SETS {
            let set = Set::builtin(name)?.at_level(level);
            print(
                name,
                directions.map(|(runs, forward)| {
                    speed(runs, ffi::our_player(&set, forward), level, forward)
                }),
            );
        }
    }
    Ok(())
}
