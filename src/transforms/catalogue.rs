//! A matrix in full, and what it costs.

use super::document::Document;
use super::subject::{Subject, sign_rows, subjects};
use anyhow::Result;
use serde_json::{Value, json};
use sklt_graph::{Definition, Direction, Directions, Scaling, Wired, dot, norm};
use sklt_pages::{Bmatrix, Table, latex_with_matrices};
use sklt_transform::{Cost, Matrix, Transform};

const SCALE_NOTE: &str = "* Needs one scale per coefficient as well. Adder bits leave the scales out, and the logic share counts them.";

/// Both directions' costs, if the matrix has an integer form.
pub fn costs(transform: Option<&Transform>) -> Directions<Option<Cost>> {
    Directions {
        forward: transform.and_then(Transform::forward_cost),
        inverse: transform.map(Transform::inverse_cost),
    }
}

/// Names the kernel that runs this direction on this CPU.
fn routine(subject: &Subject, direction: Direction) -> Option<String> {
    Some(subject.transform.as_ref()?.kernel(direction)?.routine())
}

pub fn cost_json(subject: &Subject, direction: Direction, cost: Option<&Cost>) -> Value {
    let table =
        subject.transform.as_ref().and_then(|transform| transform.definition(direction)?.table());
    json!(cost.map(|cost| {
        let with_multipliers = table.filter(|table| table.is_dense()).map(|table| table.with_multipliers()).map(|[additions, shifts, multiplications]| json!({"additions": additions, "shifts": shifts, "multiplications": multiplications}));
        json!({
            "additions": cost.additions, "shifts": cost.shifts, "multiplications": cost.multiplications, "scaled": cost.scaled,
            "adder_bits": cost.adder_bits, "depth": cost.depth, "with_multipliers": with_multipliers, "routine": routine(subject, direction),
        })
    }))
}

/// The CSV headers of [`cost_fields`].
pub fn cost_keys() -> impl Iterator<Item = String> {
    let keys = ["additions", "shifts", "multiplications", "scaled", "adder_bits", "depth"];
    ["forward", "inverse"].into_iter().flat_map(move |side| keys.map(|key| format!("{side}_{key}")))
}

pub fn cost_fields(costs: &Directions<Option<Cost>>) -> impl Iterator<Item = String> {
    let fields = |cost: &Cost| {
        [
            cost.additions.to_string(),
            cost.shifts.to_string(),
            cost.multiplications.to_string(),
            cost.scaled.to_string(),
            cost.adder_bits.to_string(),
            cost.depth.to_string(),
        ]
    };
    costs.iter().flat_map(move |cost| cost.as_ref().map(fields).unwrap_or_default())
}

/// A row for each direction that has a cost.
pub fn cost_table<'a>(
    label: &str,
    costs: impl Iterator<Item = (String, Directions<Option<&'a Cost>>)>,
) -> Table {
    let (mut rows, mut is_scaled) = (Vec::new(), false);
    for (name, both) in costs {
        for (direction, cost) in
            Direction::BOTH.into_iter().filter_map(|side| Some((side.name(), both[side]?)))
        {
            is_scaled |= cost.scaled;
            let labels =
                [name.clone(), format!("{direction}{}", if cost.scaled { " *" } else { "" })];
            rows.push(
                labels
                    .into_iter()
                    .chain(
                        [cost.additions, cost.shifts, cost.depth, cost.adder_bits]
                            .map(|count| count.to_string()),
                    )
                    .collect(),
            );
        }
    }
    let mut table = Table::new(
        "Cost without multipliers",
        &[label, "Direction", "Additions", "Shifts", "Depth", "Adder bits"],
        2,
        rows,
    );
    table.notes.push("Additions, shifts and depth are those of one 1-D pass. Adder bits sum the adders' widths over a row pass and a column pass, for 8-bit video.".into());
    table.notes.extend(is_scaled.then(|| SCALE_NOTE.to_owned()));
    table
}

pub fn subjects_cost_table(subjects: &[Subject], costs: &[Directions<Option<Cost>>]) -> Table {
    cost_table(
        "Matrix",
        subjects.iter().zip(costs).map(|(subject, both)| {
            (subject.name.clone(), Directions::from_fn(|side| both[side].as_ref()))
        }),
    )
}

/// The matrix of a scaled graph with one basis function a row, and what each row is multiplied by.
fn behind_the_star(graph: &Matrix, real: &Matrix) -> (Vec<Vec<f64>>, Vec<f64>) {
    let scales = graph
        .rows()
        .zip(real.rows())
        .map(|(row, real)| dot(row, real) / dot(row, row).max(f64::MIN_POSITIVE));
    (
        graph.rows().map(|row| row.iter().map(|entry| entry + 0.0).collect()).collect(),
        scales.collect(),
    )
}

/// Says so if the codec gives the rows other lengths than the figures of merit do.
fn row_lengths_note(Subject { matrix, transform, .. }: &Subject) -> Option<String> {
    /// The rows of HEVC's own integer matrices are within this of unit length.
    const TOLERANCE: f64 = 0.005;
    let lengths = matrix.rows().map(norm).filter(|&length| length > 0.0);
    let (least, most) =
        lengths.fold((1f64, 1f64), |(least, most), length| (least.min(length), most.max(length)));
    let inverse = transform.as_ref()?.definition(Direction::Inverse)?;
    let forward = transform.as_ref()?.whole().definition(Direction::Forward)?;
    let cause = match (forward.graph().map(Wired::scaling), inverse.graph()) {
        (Some(Scaling::Shift(_)), _) => "this flow graph has no scales",
        (_, Some(_)) => "for a flow graph it gives unit length to the inverse's basis functions",
        _ => "it gives unit length to the inverse's basis functions",
    };
    (1.0 - least > TOLERANCE || most - 1.0 > TOLERANCE).then(|| format!(
        "The codec runs these rows with lengths of {least:.3} to {most:.3}, because {cause}. Given as a plain matrix, the same rows have unit length and code differently. The figures of merit take them at unit length in both forms."
    ))
}

/// Papers print a matrix as small integers and scale its rows afterwards, so this does too if it can.
fn bmatrix(subject: &Subject) -> Bmatrix {
    let integers = |row: &[f64]| {
        let magnitudes = row.iter().map(|entry| entry.abs()).filter(|&magnitude| magnitude > 1e-9);
        let smallest = magnitudes.fold(f64::INFINITY, f64::min);
        let multiples = Vec::from_iter(row.iter().map(|entry| entry / smallest));
        let is_small_integer =
            |multiple: &f64| multiple.abs() < 256.0 && (multiple - multiple.round()).abs() < 1e-6;
        multiples.iter().all(is_small_integer).then_some(multiples)
    };
    let (name, matrix) = (&subject.name, &subject.matrix);
    let (what, rows, decimals) = match matrix.rows().map(integers).collect::<Option<Vec<_>>>() {
        Some(rows) => ("the matrix, without the scale of each row", rows, 0),
        None => ("the matrix", matrix.rows().map(<[f64]>::to_vec).collect(), 4),
    };
    let notes = Vec::from_iter(row_lengths_note(subject));
    Bmatrix { title: format!("{name}: {what}"), rows, decimals, notes }
}

fn grid(title: String, rows: Vec<Vec<String>>) -> Table {
    let headers = (0..rows[0].len()).map(|column| column.to_string()).collect();
    Table { title, headers, groups: vec![rows], ..Table::default() }
}

fn lines(title: String, header: &str, lines: impl IntoIterator<Item = String>) -> Table {
    Table::new(title, &[header], 1, lines.into_iter().map(|line| vec![line]).collect())
}

/// A set's algorithms are long, so its tables have them only `with_algorithms`.
pub fn show(name: &str, with_algorithms: bool) -> Result<Document> {
    let subjects = subjects(&[name.to_owned()])?;
    let with_algorithms = with_algorithms || subjects.len() == 1;
    let costs: Vec<_> = subjects.iter().map(|subject| costs(subject.transform.as_ref())).collect();
    let (mut tables, mut matrices) = (Vec::new(), Vec::new());
    for (subject @ Subject { name, matrix, transform }, costs) in subjects.iter().zip(&costs) {
        let signs = sign_rows(matrix);
        tables.push(match &signs {
            Some(rows) => lines(format!("{name}: the matrix"), "Signs of each row", rows.clone()),
            None => grid(
                format!("{name}: the matrix"),
                matrix
                    .rows()
                    .map(|row| row.iter().map(|entry| format!("{entry:.4}")).collect())
                    .collect(),
            ),
        });
        tables
            .iter_mut()
            .last()
            .into_iter()
            .for_each(|table| table.notes.extend(row_lengths_note(subject)));
        let integers = transform.as_ref().map(Transform::inverse_integers);
        if let Some(rows) = &integers {
            let what = if transform
                .as_ref()
                .and_then(|transform| transform.definition(Direction::Inverse))
                .and_then(Definition::graph)
                .is_some()
            {
                "the inverse's integer scale for each frequency"
            } else {
                "the integer inverse, with 10 fraction bits"
            };
            tables.push(grid(
                format!("{name}: {what}"),
                rows.iter().map(|row| row.iter().map(i32::to_string).collect()).collect(),
            ));
        }
        let mut object = json!({"name": name, "size": matrix.size(), "rows": signs, "matrix": matrix.rows().collect::<Vec<_>>(), "integer_inverse": integers});
        for (side, cost) in Direction::BOTH.into_iter().zip(costs.iter()) {
            let direction = side.name();
            object[direction] = cost_json(subject, side, cost.as_ref());
            if let Some(program) = cost.as_ref().and_then(|cost| cost.program.as_ref()) {
                if cost.as_ref().is_some_and(|cost| cost.scaled) {
                    let (rows, scales) = match direction {
                        "forward" => behind_the_star(&program.matrix(), matrix),
                        _ => behind_the_star(
                            &program.matrix().transpose(),
                            &program.matrix().transpose().with_unit_rows(),
                        ),
                    };
                    let with_scale = |(row, scale): (&Vec<f64>, &f64)| {
                        row.iter().map(f64::to_string).chain([format!("{scale:.6}")]).collect()
                    };
                    let mut table = grid(
                        format!("{name}: the {direction}'s basis functions without their scales"),
                        rows.iter().zip(&scales).map(with_scale).collect(),
                    );
                    table.headers[matrix.size()] = "Scale".into();
                    tables.push(table);
                    (object[direction]["integer_matrix"], object[direction]["scales"]) =
                        (json!(rows), json!(scales));
                }
                let steps: Vec<String> = program.to_string().lines().map(String::from).collect();
                object[direction]["algorithm"] = json!(steps);
                let title = format!("{name}: the fast {direction}");
                tables.extend(
                    with_algorithms.then(|| lines(title, "From inputs x to outputs y", steps)),
                );
            }
        }
        matrices.push(object);
    }
    tables.extend(
        Some(subjects_cost_table(&subjects, &costs)).filter(|table| !table.groups[0].is_empty()),
    );
    let routines = |subject: &Subject| {
        let [forward, inverse] = Direction::BOTH.map(|direction| routine(subject, direction));
        Some(vec![subject.name.clone(), forward?, inverse?])
    };
    let routines = Vec::from_iter(subjects.iter().filter_map(routines));
    if !routines.is_empty() {
        tables.push(Table::new(
            "Kernels on this CPU",
            &["Matrix", "Forward", "Inverse"],
            3,
            routines,
        ));
    }
    if let Some(last) = tables.last_mut().filter(|_| !with_algorithms) {
        last.notes.push("--algorithms also prints the fast algorithms.".into());
    }
    // The first matrix's rows stay in the first columns, where scripts read them.
    let mut csv = Table { headers: tables[0].headers.clone(), labels: 0, ..Table::default() };
    let width = tables
        .iter()
        .filter(|table| table.title.ends_with(": the matrix"))
        .map(|table| table.headers.len())
        .max()
        .unwrap_or(0);
    csv.labels = tables[0].labels;
    csv.headers.extend(
        (csv.headers.len()..width)
            .map(|column| column.to_string())
            .chain(["matrix".to_owned()])
            .chain(cost_keys()),
    );
    for ((subject, costs), table) in subjects
        .iter()
        .zip(&costs)
        .zip(tables.iter().filter(|table| table.title.ends_with(": the matrix")))
    {
        let padded = |row: &Vec<String>| {
            (0..width)
                .map(|at| row.get(at).cloned().unwrap_or_default())
                .chain([subject.name.clone()])
                .chain(cost_fields(costs))
                .collect()
        };
        csv.groups.push(table.groups[0].iter().map(padded).collect());
    }
    let other_tables = tables.iter().filter(|table| !table.title.ends_with(": the matrix"));
    let latex = latex_with_matrices(
        &Vec::from_iter(subjects.iter().map(bmatrix)),
        &Vec::from_iter(other_tables.cloned()),
    );
    Ok(Document {
        title: "Transforms",
        latex: Some(latex),
        json: json!({"matrices": matrices}),
        tables,
        csv: Some(csv),
        ..Document::default()
    })
}
