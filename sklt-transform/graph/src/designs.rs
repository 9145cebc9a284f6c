//! The text of a built-in flow graph, as both of its directions.

use crate::flow::{lifting::Lifting, text};
use crate::path::{direction::Directions, fitting::WireFormat, wired::Wired};

/// Both directions of a built-in design: steps on 32-bit wires, or a flow graph on 16-bit ones.
pub fn of_design(text: &str) -> Result<Directions<Wired>, String> {
    if let Some(design) = Lifting::parse(text) {
        return Wired::pair(design.forward(), WireFormat::WIDE);
    }
    // Each output has one line.
    let size = text.lines().filter(|line| line.starts_with('y')).count();
    let format = WireFormat { scaled: !text.contains("# scaled = false"), ..WireFormat::NARROW };
    Wired::pair(text::parse(text, size).map_err(|(_, reason)| reason)?, format)
}
