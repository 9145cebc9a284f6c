//! The sets under test: the built-in ones, and two as users' files would give them.

use sklt_transform::{Cost, Error, SIZES, Set, Transform};

/// `slim`'s graphs, which are then interpreted.
pub const USERS_GRAPH: &str = "user-graph";
/// The exact DCT, whose rows are symmetric.
pub const USERS_MATRIX: &str = "user-matrix";

/// Returns a graph's text with the terms of its first sum exchanged. sklt then does not recognise the
/// built-in graph, and interprets it as it would a user's.
fn disguised(cost: Option<Cost>) -> String {
    let text =
        cost.and_then(|cost| cost.program).map(|program| program.to_string()).unwrap_or_default();
    let exchanged = text.lines().find_map(|line| {
        let (name, sum) = line.split_once(" = ")?;
        let (first, second) = sum.split_once(" + ")?;
        Some(text.replacen(line, &format!("{name} = {second} + {first}"), 1))
    });
    exchanged.unwrap_or(text)
}

pub fn open(name: &str) -> Result<Set, Error> {
    let entry = |size: usize| {
        let slim = Transform::builtin(&format!("slim{size}"))?;
        let [forward, inverse] = [slim.forward_cost(), Some(slim.inverse_cost())].map(disguised);
        Ok(match name {
            USERS_MATRIX => format!("size{size} = 'dct{size}'\n"),
            _ => format!(
                "[size{size}]\nwidth = 16\nrounding = 'nearest'\nscaled = false\nalgorithm = '''{forward}'''\ninverse_algorithm = '''{inverse}'''\n"
            ),
        })
    };
    Set::builtin(name).or_else(|_| {
        let text = SIZES.into_iter().map(entry).collect::<Result<String, Error>>()?;
        Set::from_toml(&text, name, |_| Err(String::new()))
    })
}
