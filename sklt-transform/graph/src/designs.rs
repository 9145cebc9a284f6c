//! The text of a built-in flow graph, as both of its directions.

use crate::flow::{lifting::Lifting, text};
use crate::path::{fitting::Word, wired::Wired};

/// Both directions of a built-in design: steps on 32-bit wires, or a flow graph on 16-bit ones.
pub fn of_design(text: &str) -> Result<[Wired; 2], String> {
    if let Some(design) = Lifting::parse(text) {
        return Wired::pair(design.forward(), Word::WIDE);
    }
    // Each output has one line.
    let size = text.lines().filter(|line| line.starts_with('y')).count();
    let word = Word { scaled: !text.contains("# scaled = false"), ..Word::NARROW };
    Wired::pair(text::parse(text, size).map_err(|(_, reason)| reason)?, word)
}
