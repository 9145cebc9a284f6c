//! Simulated annealing: first among the template's options, then on single steps.

use crate::families;
use crate::lifting::{Design, Step};
use crate::program::Term;
use crate::score::Scorer;
use crate::template::Template;
use fastrand::Rng;

const MOVES: usize = 300_000;
const LONGEST_SHIFT: i32 = 7;
/// An addition has to gain this many dB, so that a design stops short of a budget it cannot use.
const PRICE_OF_ADDITION: f64 = 2e-6;

/// The best design of at most `budget` additions that several seeded tries find.
pub fn search(size: usize, budget: usize) -> Design {
    let (template, scorer) = (Template::new(size), Scorer::new(size));
    let cost = |design: &Design| {
        let additions = additions(design);
        let excess = additions.saturating_sub(budget) as f64;
        scorer.loss(design) + PRICE_OF_ADDITION * additions as f64 + excess
    };
    let attempt = |seed| {
        let mut random = Rng::with_seed(seed);
        let choose = |choices: &mut Vec<usize>, random: &mut Rng| {
            for _ in 0..random.usize(1..=6) {
                let place = random.usize(..choices.len());
                choices[place] = random.usize(..template.places[place].len());
            }
        };
        let start = vec![0; template.places.len()];
        let heat = 0.3 / size as f64;
        let choices =
            anneal(start, heat, &mut random, choose, |choices| cost(&template.design(choices)));
        let design = template.design(&choices);
        anneal(design.clone(), scorer.loss(&design) / size as f64 / 10.0, &mut random, edit, cost)
    };
    let best = (0..(64 / size) as u64).map(attempt).min_by(|a, b| cost(a).total_cmp(&cost(b)));
    in_dct_order(best.expect("there is at least one try"))
}

fn additions(design: &Design) -> usize {
    design.steps.iter().map(|step| if matches!(step, Step::Rotate { .. }) { 2 } else { 1 }).sum()
}

fn anneal<State: Clone>(
    mut state: State,
    heat: f64,
    random: &mut Rng,
    change: impl Fn(&mut State, &mut Rng),
    cost: impl Fn(&State) -> f64,
) -> State {
    let mut current = cost(&state);
    let mut best = (current, state.clone());
    for step in 0..MOVES {
        let temperature = heat * 1e-4f64.powf(step as f64 / MOVES as f64);
        let mut next = state.clone();
        change(&mut next, random);
        let next_cost = cost(&next);
        if next_cost < current - temperature * random.f64().ln() {
            (state, current) = (next, next_cost);
            if current < best.0 {
                best = (current, state.clone());
            }
        }
    }
    best.1
}

/// Drops, adds or alters up to three steps. The first butterflies stay, to keep rows even or odd.
fn edit(design: &mut Design, random: &mut Rng) {
    let size = design.outputs.len();
    for _ in 0..random.usize(1..=3) {
        if design.steps.len() <= size / 2 {
            return;
        }
        let at = random.usize(size / 2..design.steps.len());
        let (shift, negative) = (random.i32(0..=LONGEST_SHIFT), random.bool());
        let (Step::Rotate { a, b, .. } | Step::Lift { a, b, .. }) = design.steps[at];
        let (a, b) = if random.bool() { (a, b) } else { (b, a) };
        let other = a / (size / 2) * (size / 2) + random.usize(..size / 2);
        match random.u8(..5) {
            0 => drop(design.steps.remove(at)),
            1 => design.steps[at] = Step::Lift { a, b, shift, negative },
            2 => design.steps.insert(at + 1, Step::Lift { a, b, shift, negative }),
            3 if other != a => {
                let place = random.usize(at..=design.steps.len());
                design.steps.insert(place, Step::Lift { a, b: other, shift, negative });
            }
            _ => {
                let pair = |step: &Step| matches!(*step, Step::Lift { a: x, b: y, .. } if [x, y] == [a, b] || [y, x] == [a, b]);
                let length = design.steps[at..].iter().take_while(|step| pair(step)).count().max(1);
                design.steps.splice(at..at + length, [Step::Rotate { a, b, shift: shift % 3 }]);
            }
        }
    }
}

/// Gives each frequency the wire, and the sign, nearest to the DCT's row, as HEVC's scan expects.
fn in_dct_order(mut design: Design) -> Design {
    let size = design.outputs.len();
    design.outputs = (0..size).map(Term::of).collect();
    let matrix = design.forward().matrix().with_unit_rows();
    let mut wires: Vec<(usize, &[f64])> = matrix.rows().enumerate().collect();
    for (output, wanted) in design.outputs.iter_mut().zip(families::dct(size).rows()) {
        let likeness = |row: &[f64]| row.iter().zip(wanted).map(|(x, y)| x * y).sum::<f64>();
        wires.sort_by(|a, b| likeness(a.1).abs().total_cmp(&likeness(b.1).abs()));
        if let Some((wire, row)) = wires.pop() {
            *output = Term::of(wire).scaled(0, likeness(row) < 0.0);
        }
    }
    design
}
