//! Emits each fast algorithm as a Rust function over `Lanes`. The kernels wrap these functions.

#[allow(dead_code, reason = "shared with the library, which uses the rest")]
#[path = "../src"]
mod shared {
    pub mod families;
    pub mod generator;
    pub mod lifting;
    pub mod matrix;
    pub mod program;
}

use program::Program;
use shared::{families, generator, lifting, matrix, program};
use std::{env, error::Error, fmt::Write, fs, path::Path};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=designs");
    let code = sign_networks()? + &lifted_networks()?;
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("networks.rs"), code)?)
}

fn sign_networks() -> Result<String, Box<dyn Error>> {
    let (mut code, mut arms) = (String::new(), String::new());
    let mut emitted = Vec::new();
    for (name, build) in families::sign_matrices() {
        let rows: Vec<Vec<i32>> =
            build().rows().map(|row| row.iter().map(|&sign| sign as i32).collect()).collect();
        assert!(rows.iter().all(|row| row[0] == 1), "the kernels add their rounding to column 0");
        let index = emitted.iter().position(|known| *known == rows).unwrap_or(emitted.len());
        if index == emitted.len() {
            code += &network(&format!("Signs{index}"), &generator::generate(&rows));
            emitted.push(rows.clone());
        }
        writeln!(arms, "{name:?} => Some(super::signs::<Signs{index}, {}>),", rows.len())?;
    }
    Ok(format!(
        "{code}pub fn signs(name: &str) -> Option<Select> {{ match name {{\n{arms}_ => None }} }}\n"
    ))
}

fn lifted_networks() -> Result<String, Box<dyn Error>> {
    let (mut code, mut arms) = (String::new(), String::new());
    let mut files: Vec<_> = fs::read_dir("designs")?.flatten().map(|entry| entry.path()).collect();
    files.sort();
    for (index, file) in files.iter().enumerate() {
        let name = file.file_stem().ok_or("a design has no name")?;
        let text = fs::read_to_string(file)?;
        let design = lifting::Design::parse(&text).ok_or(format!("{name:?} is no design"))?;
        let size = design.outputs.len();
        code += &network(&format!("Forward{index}"), &design.forward());
        code += &network(&format!("Inverse{index}"), &design.inverse());
        let forward = format!("super::lifted_forward::<Forward{index}, {size}>");
        let inverse = format!("super::lifted_inverse::<Inverse{index}, {size}>");
        writeln!(arms, "{name:?} => Some(({text:?}, [{forward}, {inverse}])),")?;
    }
    Ok(format!(
        "{code}pub fn lifted(name: &str) -> Option<(&'static str, [Select; 2])> {{ \
         match name {{\n{arms}_ => None }} }}\n"
    ))
}

/// A program's printed form is Rust already, since `Lanes` has the operators.
fn network(name: &str, program: &Program) -> String {
    let size = program.size;
    let list = |letter| (0..size).map(|at| format!("{letter}{at}")).collect::<Vec<_>>().join(", ");
    let lines = in_order_of_use(program).to_string();
    let body: String = lines.lines().map(|line| format!("        let {line};\n")).collect();
    format!(
        "pub struct {name};\nimpl Network<{size}> for {name} {{\n    #[inline(always)]\n    \
         fn run<L: Lanes>([{}]: [L; {size}]) -> [L; {size}] {{\n{body}        [{}]\n    }}\n}}\n",
        list('x'),
        list('y'),
    )
}

/// Reorders the sums so that few values wait at a time: a sum that frees its operands goes first.
fn in_order_of_use(program: &Program) -> Program {
    let size = program.size;
    let mut uses = vec![0; size + program.sums.len()];
    program.sums.iter().flatten().for_each(|term| uses[term.value] += 1);
    let mut renamed: Vec<Option<usize>> =
        (0..uses.len()).map(|v| (v < size).then_some(v)).collect();
    let mut ordered = Program::new(size);
    let rename = |term: program::Term, renamed: &[Option<usize>]| {
        renamed[term.value].map(|value| program::Term { value, ..term })
    };
    loop {
        let ready = program.sums.iter().enumerate().filter_map(|(index, &[a, b])| {
            let sum = [rename(a, &renamed)?, rename(b, &renamed)?];
            let freed = [a, b].iter().filter(|term| uses[term.value] == 1).count();
            let rank =
                (freed + usize::from(uses[size + index] == 0), sum[0].value.max(sum[1].value));
            renamed[size + index].is_none().then_some((rank, index, sum))
        });
        let Some((_, index, sum)) = ready.max() else { break };
        renamed[size + index] = Some(size + ordered.sums.len());
        ordered.sums.push(sum);
        program.sums[index].iter().for_each(|term| uses[term.value] -= 1);
    }
    ordered.outputs = program.outputs.iter().filter_map(|&term| rename(term, &renamed)).collect();
    ordered
}
