//! Turns the text of a built-in design into the flow graphs of its forward and its inverse.

use crate::flow::{lifting::Lifting, text};
use crate::path::{direction::Directions, fitting::WireFormat, wired::Wired};

/// The flow graphs of a built-in transform. `inverse` is `None` if the forward's coefficients are
/// to be decoded by HEVC's standard inverse.
pub struct Design {
    pub forward: Wired,
    pub inverse: Option<Wired>,
}

/// Reads a built-in design: lifting steps on 32-bit wires, or a flow graph on 16-bit ones.
pub fn of_design(text: &str) -> Result<Design, String> {
    let both = |Directions { forward, inverse }| Design { forward, inverse: Some(inverse) };
    if let Some(design) = Lifting::parse(text) {
        return Wired::pair(design.forward(), WireFormat::WIDE).map(both);
    }
    // Each output `y0`, `y1`, ... is assigned on one line, so counting those lines gives the size.
    let size = text.lines().filter(|line| line.starts_with('y')).count();
    let format = WireFormat { scaled: !text.contains("# scaled = false"), ..WireFormat::NARROW };
    let program = text::parse(text, size).map_err(|faults| format!("{faults:?}"))?;
    match text.contains("# inverse = \"hevc\"") {
        true => Ok(Design { forward: Wired::alone(program, format)?, inverse: None }),
        false => Wired::pair(program, format).map(both),
    }
}
