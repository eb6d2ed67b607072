//! The caller's start: taken as it is if it is a solution, and otherwise completed by a second solver.

use super::conflict::clashing_rows;
use super::infeasibility::PROOF_ITERATIONS;
use super::race::LONG_RUN;
use super::stage::OPENING_SHARE;
use super::{Solver, Status};
use crate::engine::{Family, LEAST_GAIN, Phase, Problem, Run, Settings};
use crate::model::wording::{counted, listed};
use crate::model::{Column, Decomposition, Model, Solution};

/// Why no solution has some values.
enum Failure {
    /// These rows rule them out.
    Clash(String),
    Infeasible,
    NotFound,
}

/// The model with all its rules as rows, if that can be had. Its first columns are the run's.
fn in_rows(run: &Run, family: Option<&dyn Family>, decomposition: Option<&Decomposition>) -> Option<Problem> {
    match family {
        Some(family) => family.milp().ok().map(|milp| milp.problem),
        None => Some(Problem {
            decomposition: decomposition.cloned(),
            ..Problem::new(Model::clone(&run.original))
        }),
    }
}

/// A good solution with these values.
fn complete(run: &Run, mut problem: Problem, fixed: &[(usize, f64)]) -> Result<Solution, Failure> {
    let model = &mut problem.model;
    for &(column, value) in fixed {
        model.lower[column] = value;
        model.upper[column] = value;
    }
    if let Some(rows) = clashing_rows(model) {
        let names = rows.iter().map(|&row| model.row_names.get(row));
        let noun = if rows.len() == 1 { "row" } else { "rows" };
        return Err(Failure::Clash(format!("{noun} {}", listed(names))));
    }
    let is_lp = (0..model.column_count())
        .all(|column| !model.integer[column] || model.lower[column] == model.upper[column]);
    if is_lp {
        model.integer.fill(false);
    }
    let deadline =
        if is_lp { run.deadline.clone() } else { run.deadline.share_within(OPENING_SHARE, LONG_RUN) };
    let Settings { backend, threads, seed, max_iterations, .. } = run.settings;
    let settings = Settings {
        backend,
        threads,
        seed,
        decompose: run.settings.decompose && model.conditions.is_empty(),
        time_limit: deadline.remaining(),
        max_iterations: max_iterations.map(|_| PROOF_ITERATIONS),
        gap: LEAST_GAIN,
        ..Settings::default()
    };
    let solver = Solver::nested(problem, &settings, run.interrupt.clone()).map_err(|_| Failure::NotFound)?;
    let outcome = solver.solve();
    let failure = if outcome.status == Status::Infeasible { Failure::Infeasible } else { Failure::NotFound };
    let checked = |found: Solution| run.original.check(&found.values()[..run.original.column_count()]).ok();
    outcome.solution.and_then(checked).ok_or(failure)
}

/// Keeps the solution that `given` leads to, and says what has become of it.
pub fn take(
    run: &mut Run,
    given: &[(Column, f64)],
    family: Option<&dyn Family>,
    decomposition: Option<&Decomposition>,
) {
    let model = run.original.clone();
    let mut known = vec![None; model.column_count()];
    for &(column, value) in given {
        known[column.index()] = Some(value);
    }
    // Solution files leave out the columns that are 0.
    let violation = match model.check(&Vec::from_iter(known.iter().map(|value| value.unwrap_or(0.0)))) {
        Ok(solution) => {
            run.note(format!("The start is a solution with the objective {}.", solution.objective()));
            return run.keep(solution, Phase::Given);
        }
        Err(violation) => violation,
    };
    let left_out = known.iter().filter(|value| value.is_none()).count();
    let fault = match left_out {
        0 => format!("The start is not feasible: {violation}."),
        _ => format!(
            "The start is not feasible with 0 for the {} that it leaves out: {violation}.",
            counted(left_out, "column")
        ),
    };

    let checked = |(column, value): (usize, &Option<f64>)| {
        Some(model.check_column(column, (*value)?).map(|value| (column, value)))
    };
    let all: Vec<(usize, f64)> = match known.iter().enumerate().filter_map(checked).collect() {
        Ok(all) => all,
        Err(violation) => {
            return run.warn(format!("The start is not feasible: {violation}. It is not used."));
        }
    };
    let integers: Vec<(usize, f64)> =
        all.iter().copied().filter(|&(column, _)| model.integer[column]).collect();
    let attempts = [
        (left_out > 0 && !all.is_empty()).then_some((&all, "It was completed")),
        (1..all.len()).contains(&integers.len()).then_some((&integers, "Its integers were completed")),
    ];
    let mut why = String::new();
    for (fixed, done) in attempts.into_iter().flatten() {
        let problem = in_rows(run, family, decomposition).ok_or(Failure::NotFound);
        why = match problem.and_then(|problem| complete(run, problem, fixed)) {
            Ok(solution) => {
                run.note(format!(
                    "{fault} {done} to a solution with the objective {}.",
                    solution.objective()
                ));
                return run.keep(solution, Phase::Given);
            }
            Err(Failure::Clash(rows)) => format!(", since no solution with its values keeps {rows}"),
            Err(Failure::Infeasible) => ", since no solution has its values".to_owned(),
            Err(Failure::NotFound) => {
                ", since no solution with its values was found in its share of the time".to_owned()
            }
        };
    }
    run.warn(format!("{fault} It is not used{why}."));
}
