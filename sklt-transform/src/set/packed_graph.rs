//! A flow graph as bytes. `docs/bitstream.md` defines the layout.

use super::reader::{Reader, damaged};
use crate::Error;
use sklt_graph::text::MOST_STEPS;
use sklt_graph::{Direction, FlowGraph, Scales, Step, Term, Wired};

const NEGATIVE: u16 = 1 << 15;
/// This value stands in the place of a second term that a step lacks.
const NO_VALUE: usize = 0x7fff;

pub fn pack(wired: &Wired) -> Vec<u8> {
    let (scales, product_shift) = match &wired.scales {
        Scales::Each(scales) => (scales, 0),
        Scales::Products(scales, shift) => (scales, *shift),
    };
    let head = [
        wired.width as i32,
        wired.nearest.into(),
        product_shift,
        wired.scale_shift,
        wired.middle_shift,
        wired.fraction_bits,
    ];
    let mut bytes: Vec<u8> = head.map(|field| field as u8).into();
    bytes.extend(scales.iter().flat_map(|scale| scale.to_be_bytes()));
    bytes.extend((wired.program.steps.len() as u16).to_be_bytes());
    let steps =
        wired.program.steps.iter().flat_map(|step| [step.0, step.1.unwrap_or(Term::of(NO_VALUE))]);
    for Term { value, shift, negative } in steps.chain(wired.program.outputs.iter().copied()) {
        bytes.extend((value as u16 | if negative { NEGATIVE } else { 0 }).to_be_bytes());
        bytes.push(shift as u8);
    }
    bytes
}

fn term(reader: &mut Reader) -> Result<Term, Error> {
    let [high, low, shift] = reader.array()?;
    let word = u16::from_be_bytes([high, low]);
    Ok(Term {
        value: (word & !NEGATIVE).into(),
        shift: (shift as i8).into(),
        negative: word >= NEGATIVE,
    })
}

pub fn unpack(reader: &mut Reader, size: usize, direction: Direction) -> Result<Wired, Error> {
    let [width, nearest, product_shift, scale_shift, middle_shift, fraction_bits] =
        reader.array()?.map(i32::from);
    let count = if direction == Direction::Forward { size * size } else { size };
    let scales =
        (0..count).map(|_| reader.array().map(i32::from_be_bytes)).collect::<Result<_, _>>()?;
    let steps = usize::from(u16::from_be_bytes(reader.array()?));
    if steps > MOST_STEPS || nearest > 1 {
        return Err(damaged("a flow graph's header is out of range"));
    }
    let step = |_| {
        Ok(Step(term(reader)?, Some(term(reader)?).filter(|second| *second != Term::of(NO_VALUE))))
    };
    let steps = (0..steps).map(step).collect::<Result<_, Error>>()?;
    let outputs = (0..size).map(|_| term(reader)).collect::<Result<_, _>>()?;
    let scales = if direction == Direction::Forward {
        Scales::Each(scales)
    } else {
        Scales::Products(scales, product_shift)
    };
    let wired = Wired {
        direction,
        program: FlowGraph { size, steps, outputs },
        width: width as u32,
        nearest: nearest == 1,
        scales,
        scale_shift,
        middle_shift,
        fraction_bits,
    };
    wired.check().map_err(|reason| damaged(&format!("in a flow graph, {reason}")))?;
    Ok(wired)
}
