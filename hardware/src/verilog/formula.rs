//! The right-hand sides that all cores share.

use super::module::{Module, Signal};
use crate::circuit::Modes;
use sklt_graph::Term;

/// Whether the signal `mode`, which has `mode_bits`, holds one of these modes.
pub fn is_in(mode: &str, mode_bits: u32, modes: Modes) -> String {
    let count = 1usize << mode_bits;
    format!("|({count}'d1 << {mode} & {count}'b{:0count$b})", u32::from(modes) & ((1 << count) - 1))
}

/// The sum of these signals, each shifted and signed as its term says, modulo 2^`bits`. The bit that
/// rounds a shift is a carry into the sum.
pub fn sum(module: &mut Module, terms: &[(Term, Signal)], nearest: bool, bits: u32) -> String {
    let mut text = String::new();
    for (term, signal) in terms {
        let sign = match (term.negative, text.is_empty()) {
            (false, true) => "",
            (false, false) => " + ",
            (true, true) => "-",
            (true, false) => " - ",
        };
        let operand = module.sized(signal, term.shift, bits);
        if !nearest || term.shift >= 0 {
            text += &format!("{sign}{operand}");
            continue;
        }
        // To subtract b + c is to add the complements of b and of the bit c.
        let (not, plus) =
            (if term.negative { "~" } else { "" }, if text.is_empty() { "" } else { " + " });
        let carry = format!("{not}{}", signal.bit((-term.shift - 1) as u32));
        text += &format!(
            "{plus}{not}{operand} + {}",
            if bits > 1 { format!("{{{}'b0, {carry}}}", bits - 1) } else { carry }
        );
    }
    text
}

/// The shifted signal, limited to 16 bits.
pub fn clipped(module: &mut Module, signal: &Signal, shift: i32) -> String {
    let low = (15 - shift).clamp(0, signal.bits as i32 - 1);
    let (top, sign) = (format!("{}[{}:{low}]", signal.name, signal.bits - 1), signal.bit(u32::MAX));
    let fits = if shift > 15 { format!("!(|{top})") } else { format!("&{top} || !(|{top})") };
    format!("{fits} ? {} : {sign} ? 16'h8000 : 16'h7fff", module.sized(signal, shift, 16))
}
