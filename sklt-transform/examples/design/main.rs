//! The search that designed the `lean` and `fine` sets. It sees Markov models only, never video.
//!
//! `cargo run --release -p sklt-transform --example design -- DIR` writes `DIR/lean4.txt` and
//! the seven others. It is seeded, and writes the files in `designs/` again.

#[allow(dead_code, reason = "shared with the library, which uses the rest")]
#[path = "../../src"]
mod shared {
    pub mod families;
    pub mod lifting;
    pub mod matrix;
    pub mod program;
}
mod anneal;
mod score;
mod template;

use shared::{families, lifting, matrix, program};
use std::{error::Error, fs, path::PathBuf, thread};

/// The most additions at 4, 8, 16 and 32 points.
const BUDGETS: [(&str, [usize; 4]); 2] = [("lean", [8, 24, 72, 232]), ("fine", [16, 48, 144, 464])];

fn main() -> Result<(), Box<dyn Error>> {
    let folder = PathBuf::from(std::env::args_os().nth(1).ok_or("give the output folder")?);
    fs::create_dir_all(&folder)?;
    let designs = thread::scope(|scope| {
        let mut searches = Vec::new();
        for (set, budgets) in BUDGETS {
            for (size, budget) in families::SIZES.into_iter().zip(budgets) {
                searches.push((
                    format!("{set}{size}"),
                    scope.spawn(move || anneal::search(size, budget)),
                ));
            }
        }
        searches.into_iter().map(|(name, search)| (name, search.join())).collect::<Vec<_>>()
    });
    for (name, design) in designs {
        let design = design.map_err(|_| format!("the search for {name} failed"))?;
        let loss = score::Scorer::new(design.outputs.len()).loss(&design);
        println!("{name}: {} additions, {loss:.4} dB behind the DCT", design.forward().additions());
        let header =
            "# Written by examples/design. Streams name this transform, so it never changes.";
        fs::write(folder.join(format!("{name}.txt")), format!("{header}\n{design}"))?;
    }
    Ok(())
}
