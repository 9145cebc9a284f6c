//! Simulated annealing of one odd part, which is the subgraph that computes a DCT's odd
//! coefficients from the differences of mirrored samples. A first phase chooses among the
//! template's approximations of each rotation, and a second phase edits single steps.

use super::score::{Score, Scorer, drop_irreversible};
use super::template::Template;
use fastrand::Rng;
use sklt_graph::lifting::Step;
use std::collections::BTreeMap;

const LONGEST_SHIFT: i32 = 5;
/// The temperature falls linearly to this fraction of its start.
const FINAL_TEMPERATURE_RATIO: f64 = 0.02;

/// Maps each number of adders to the least loss that was found with that many adders, and to the
/// design that has this loss.
pub type Archive<Design = Vec<Step>> = BTreeMap<usize, (f64, Design)>;

/// Stores a design if the archive has none as good with the same number of adders.
pub fn keep_better<Design: ToOwned + ?Sized>(
    archive: &mut Archive<Design::Owned>,
    adders: usize,
    loss: f64,
    design: &Design,
) {
    if archive.get(&adders).is_none_or(|known| loss < known.0) {
        archive.insert(adders, (loss, design.to_owned()));
    }
}

/// One seeded run of the annealing on one odd part.
pub struct Attempt<'a> {
    pub size: usize,
    /// The number of the part's inputs, which are differences of mirrored samples.
    pub points: usize,
    pub correlations: &'a [f64],
    pub max_depth: usize,
    /// The Lagrange multiplier of the adders: one more adder must lower the loss by this many dB.
    pub price: f64,
    pub moves: usize,
    /// The steps that the search starts from. The template supplies them if this is `None`.
    pub start: Option<&'a [Step]>,
    pub seed: u64,
}

impl Attempt<'_> {
    pub fn run(&self) -> Archive {
        match self.points {
            2 => self.run_on::<2>(),
            4 => self.run_on::<4>(),
            8 => self.run_on::<8>(),
            _ => self.run_on::<16>(),
        }
    }

    fn run_on<const M: usize>(&self) -> Archive {
        let scorer = Scorer::<M>::new(self.size, self.correlations);
        self.run_with::<M>(|| Template::new(M), drop_irreversible::<M>, |steps| scorer.score(steps))
    }

    /// Runs the annealing with any score. After each edit, `drop_invalid` removes the steps that
    /// this kind of design cannot have.
    pub fn run_with<const M: usize>(
        &self,
        template: impl FnOnce() -> Template,
        drop_invalid: impl Fn(&mut Vec<Step>),
        score: impl Fn(&[Step]) -> Score,
    ) -> Archive {
        let (mut random, mut archive) = (Rng::with_seed(self.seed), Archive::new());
        let mut cost = |steps: &[Step]| {
            let score = score(steps);
            let too_deep = score.depth.saturating_sub(self.max_depth);
            if too_deep == 0 && score.penalty == 0.0 {
                keep_better(&mut archive, score.adders, score.loss, steps);
            }
            score.loss + score.penalty + self.price * (score.adders + M * too_deep) as f64
        };
        cost(&[]);
        let start = self.start.map_or_else(
            || {
                let template = template();
                let steps = |choices: &Vec<usize>| {
                    let mut steps = template.steps(choices);
                    drop_invalid(&mut steps);
                    steps
                };
                let choose = |choices: &mut Vec<usize>, random: &mut Rng| {
                    for _ in 0..random.usize(1..=3) {
                        let place = random.usize(..choices.len());
                        choices[place] = random.usize(..template.places[place].len());
                    }
                };
                let first = vec![0; template.places.len()];
                steps(&anneal(
                    first,
                    2.0 * self.price,
                    self.moves / 2,
                    &mut random,
                    choose,
                    |choices| cost(&steps(choices)),
                ))
            },
            <[Step]>::to_vec,
        );
        let start_temperature = self.price * (0.15 + 0.45 * random.f64());
        let change = |steps: &mut Vec<Step>, random: &mut Rng| {
            edit::<M>(steps, random);
            drop_invalid(steps)
        };
        anneal(start, start_temperature, self.moves, &mut random, change, |steps| cost(steps));
        archive
    }
}

fn anneal<State: Clone>(
    mut state: State,
    start_temperature: f64,
    moves: usize,
    random: &mut Rng,
    change: impl Fn(&mut State, &mut Rng),
    mut cost: impl FnMut(&State) -> f64,
) -> State {
    let (mut current, mut next) = (cost(&state), state.clone());
    for step in 0..moves {
        let temperature = start_temperature
            * (1.0 - (1.0 - FINAL_TEMPERATURE_RATIO) * step as f64 / moves as f64);
        next.clone_from(&state);
        change(&mut next, random);
        let next_cost = cost(&next);
        if next_cost < current - temperature * random.f64().ln() {
            std::mem::swap(&mut state, &mut next);
            current = next_cost;
        }
    }
    state
}

/// Drops, adds, moves or alters up to three steps.
fn edit<const M: usize>(steps: &mut Vec<Step>, random: &mut Rng) {
    for _ in 0..[1, 1, 2, 3][random.usize(..4)] {
        let (shift, negative, at) =
            (random.i32(0..=LONGEST_SHIFT), random.bool(), random.usize(..=steps.len()));
        let first = random.usize(..M);
        let anywhere = (first, (first + random.usize(1..M)) % M);
        let Some(&(Step::Rotate { a, b, .. } | Step::Lift { a, b, .. })) = steps.get(at) else {
            steps.push(Step::Rotate { a: anywhere.0, b: anywhere.1, shift: shift / 3 });
            continue;
        };
        let (a, b) = if random.bool() { (a, b) } else { (b, a) };
        match random.u8(..9) {
            0 | 1 => drop(steps.remove(at)),
            2 => steps[at] = Step::Lift { a, b, shift, negative },
            3 => steps.insert(at + random.usize(..2), Step::Lift { a, b, shift, negative }),
            4 => steps.insert(at, Step::Lift { a: anywhere.0, b: anywhere.1, shift, negative }),
            5 => steps.push(Step::Lift { a: anywhere.0, b: anywhere.1, shift, negative }),
            6 => {
                let step = steps.remove(at);
                steps.insert(random.usize(..=steps.len()), step);
            }
            7 => steps.insert(at, Step::Rotate { a: anywhere.0, b: anywhere.1, shift: shift / 3 }),
            _ => {
                let pair = |step: &Step| matches!(*step, Step::Lift { a: x, b: y, .. } if [x, y] == [a, b] || [y, x] == [a, b]);
                let length = steps[at..].iter().take_while(|step| pair(step)).count().max(1);
                steps.splice(at..at + length, [Step::Rotate { a, b, shift: shift % 3 }]);
            }
        }
    }
}
