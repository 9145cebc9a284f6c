//! Rewrites a formula's multiplications and divisions as shifts and additions. The parser refuses
//! the original formula, and its error message suggests the rewritten one.

use super::formula::is_word;
use crate::flow::generator::signed_digits;
use crate::flow::program::Term;

/// A longer formula would not fit a message.
const MOST_TOKENS: usize = 60;

/// Returns the formula with each multiplication by a constant written as a sum of shifts, and each
/// division by a power of two as a shift. Returns `None` if the formula has no multiplication or
/// division, or has one that cannot be rewritten.
pub fn with_shifts(formula: &[&str]) -> Option<String> {
    if formula.len() > MOST_TOKENS || !formula.iter().any(|token| ["*", "/"].contains(token)) {
        return None;
    }
    rewritten(formula)
}

fn rewritten(formula: &[&str]) -> Option<String> {
    let mut pieces: Vec<String> = Vec::new();
    let mut rest = formula;
    while let [first, after @ ..] = rest {
        let piece = match *first {
            "*" | "/" => {
                let (left, right) = (pieces.pop()?, operand(after, &mut rest)?);
                if *first == "*" { product(&left, &right)? } else { quotient(&left, &right)? }
            }
            _ => operand(rest, &mut rest)?,
        };
        pieces.push(piece);
    }
    Some(pieces.join(" "))
}

/// Takes one token from `tokens`, or a whole group in parentheses, and leaves what follows in `rest`.
fn operand<'a>(tokens: &'a [&'a str], rest: &mut &'a [&'a str]) -> Option<String> {
    let mut depth = 0;
    let end = tokens.iter().position(|&token| {
        depth += i32::from(token == "(") - i32::from(token == ")");
        depth == 0
    })?;
    *rest = &tokens[end + 1..];
    match end {
        0 => Some(tokens[0].to_owned()),
        _ => Some(format!("({})", rewritten(&tokens[1..end])?)),
    }
}

fn is_value(piece: &str) -> bool {
    piece.starts_with(|c: char| c == '(' || is_word(c) && !c.is_ascii_digit())
}

fn product(left: &str, right: &str) -> Option<String> {
    let (value, factor) = if is_value(left) { (left, right) } else { (right, left) };
    // A factor such as 0.75 needs right shifts. So the factor is converted to a fixed-point number
    // with 8 fraction bits, and each of its signed digits is then shifted right by 8.
    let numerator = 256.0 * factor.trim_end_matches(['f', 'F']).parse::<f64>().ok()?;
    if !is_value(value) || numerator.fract() != 0.0 || !(1.0..1e6).contains(&numerator) {
        return None;
    }
    let digits = signed_digits(Term::of(0).scaled(-8, false), numerator as i32);
    let term = |digit: &Term| {
        let sign = if digit.negative { "-" } else { "+" };
        match digit.shift {
            0 => format!(" {sign} {value}"),
            left @ 1.. => format!(" {sign} ({value} << {left})"),
            right => format!(" {sign} ({value} >> {})", -right),
        }
    };
    let sum = String::from_iter(digits.iter().rev().map(term));
    let sum = sum.strip_prefix(" + ")?;
    Some(if digits.len() == 1 { sum.to_owned() } else { format!("({sum})") })
}

fn quotient(value: &str, divisor: &str) -> Option<String> {
    let divisor = divisor.parse::<u32>().ok().filter(|divisor| divisor.is_power_of_two())?;
    is_value(value).then(|| format!("({value} >> {})", divisor.ilog2()))
}
