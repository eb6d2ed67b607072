//! Whole models. The back end never gets them, except as the judge.

use std::borrow::Cow;
use std::sync::Arc;

use super::spelling::*;
use super::writer::write;
use crate::backend::{Backend, Ending, Task};
use crate::engine::subproblem::Policy;
use crate::engine::{Part, Phase, Problem, Run, Settings};
use crate::model::{Layout, Model, Solution};
use crate::solver::{Outcome, Solver, Status};
use crate::structures::routes::search::{Recombination, RoutePool};
use crate::structures::{Marked, explain, guess, routes};
use crate::work::Deadline;

fn solve_with(parts: &[Part], problem: Problem, iterations: u64) -> Outcome {
    let all =
        [Part::LocalSearch, Part::Dives, Part::Recombination, Part::Fixing, Part::TreeSearch, Part::Backend];
    let without = all.into_iter().filter(|part| !parts.contains(part)).collect();
    let settings =
        Settings { time_limit: None, max_iterations: Some(iterations), without, ..Settings::default() };
    Solver::new(problem, &settings).unwrap().solve()
}

/// By the tree alone, which panics if a bound, a cut or a fixing loses the optimum.
fn prove(model: &Model, optimum: Option<&Solution>) -> Outcome {
    let mut problem = Problem::new(model.clone());
    if let Some(optimum) = optimum {
        problem = problem.with_known_optimum(optimum.values().to_vec());
    }
    let outcome = solve_with(&[Part::Fixing, Part::TreeSearch], problem, 3000);
    assert!(outcome.notes.iter().any(|note| note.contains("each block is one route")), "{outcome:?}");
    outcome
}

fn by_back_end(model: &Model) -> Option<Solution> {
    let reply = Backend::default().solve(model, &Task::default());
    assert!(matches!(reply.ending, Ending::Optimal | Ending::Infeasible));
    reply.values.map(|values| model.check(&values).unwrap())
}

/// Returns whether it was proved.
fn agrees_with_back_end(data: &Data, spelling: Spelling) -> bool {
    let model = write(data, spelling);
    let optimum = by_back_end(&model);
    let outcome = prove(&model, optimum.as_ref());
    match (outcome.status, optimum) {
        (Status::Optimal, Some(optimum)) => {
            assert!((outcome.objective.unwrap() - optimum.objective()).abs() < 1e-3, "{spelling:?}")
        }
        (Status::Infeasible, optimum) => assert_eq!(optimum, None, "{spelling:?}"),
        (status, _) => {
            assert_ne!(status, Status::Optimal, "{spelling:?}");
            return false;
        }
    }
    true
}

/// The least cost of the plain model, by a dynamic program over sets of customers.
fn by_subsets(data: &Data, has_time: bool) -> f64 {
    fn extend(
        data: &Data,
        has_time: bool,
        last: usize,
        set: usize,
        [cost, time, load]: [f64; 3],
        least: &mut [f64],
    ) {
        if !has_time || time + data.duration(last, 0) <= data.windows[0][1] {
            least[set] = least[set].min(cost + data.distances[last][0]);
        }
        for next in data.customers().filter(|next| set >> (next - 1) & 1 == 0) {
            let [opens, closes] = data.windows[next];
            let state @ [_, time, load] = [
                cost + data.distances[last][next],
                opens.max(time + data.duration(last, next)),
                load + data.demands[next],
            ];
            if load <= data.capacity && (!has_time || time <= closes) {
                extend(data, has_time, next, set | 1 << (next - 1), state, least);
            }
        }
    }
    let mut by_one = vec![f64::INFINITY; 1 << data.customers().len()];
    extend(data, has_time, 0, 0, [0.0; 3], &mut by_one);
    let routes = Vec::from_iter((0..by_one.len()).filter(|&set| by_one[set].is_finite()));
    let mut least = by_one.clone();
    for _ in 1..data.vehicles {
        for set in (0..least.len()).rev() {
            let splits = routes.iter().filter(|&&route| route & !set == 0);
            least[set] = splits.map(|&route| by_one[route] + least[set ^ route]).fold(least[set], f64::min);
        }
    }
    least[least.len() - 1]
}

#[test]
fn the_tree_proves_every_spelling() {
    for seed in 0..70 {
        let spelling = Spelling::random(seed);
        assert!(agrees_with_back_end(&Data::random(5, 2, seed), spelling), "{seed} {spelling:?}");
    }
}

#[test]
fn times_and_loads_may_be_shared_by_the_vehicles() {
    for seed in 0..30 {
        let sharing = [Sharing::RowEach, Sharing::Summed][seed as usize % 2];
        let mut spelling = Spelling { sharing, service: Service::Once, ..Spelling::random(seed) };
        if spelling.carried == Carried::ConditionalTime {
            spelling.carried = Carried::TimeWithWindowRows;
        }
        assert!(agrees_with_back_end(&Data::random(5, 2, seed), spelling), "{seed} {spelling:?}");
    }
}

#[test]
fn routes_that_the_rows_reject_are_cut_off() {
    for seed in 0..45 {
        let flaw = [Flaw::SmallBigM, Flaw::Pairing, Flaw::CostlyLateness][seed as usize / 15];
        let spelling = Spelling { flaw: Some(flaw), service: Service::Once, ..Spelling::random(seed) };
        let data = Data::random(5, 2, seed);
        // Explaining why a model has no solution takes far longer than all the rest.
        if by_back_end(&write(&data, spelling)).is_some() {
            assert!(
                agrees_with_back_end(&data, spelling) || flaw == Flaw::CostlyLateness,
                "{seed} {spelling:?}"
            );
        }
    }
}

#[test]
fn cuts_and_branching_keep_the_optimum() {
    let mut with_gap = 0;
    for seed in 0..24 {
        let data = Data::random(13, 4, seed);
        let spelling = Spelling::plain(
            [Carried::Load, Carried::Order, Carried::TightTime, Carried::Load][seed as usize % 4],
        );
        let model = write(&data, spelling);
        let least = by_subsets(&data, spelling.has_time());
        let found = prove(&model, None);
        assert_eq!(found.objective, least.is_finite().then_some(least), "{seed}");
        let outcome = prove(&model, found.solution.as_ref());
        assert!(matches!(outcome.status, Status::Optimal | Status::Infeasible), "{seed} {outcome:?}");
        with_gap += usize::from(outcome.bound_by == Some(Phase::TreeSearch));
    }
    assert!(with_gap > 12, "{with_gap}");
}

#[test]
fn each_heuristic_finds_a_good_solution() {
    let data = Data::random(13, 4, 1);
    let model = write(&data, Spelling::plain(Carried::Load));
    let least = by_subsets(&data, false);
    let alone = |parts: &[Part]| solve_with(parts, Problem::new(model.clone()), 1500);
    let outcome = alone(&[Part::LocalSearch]);
    assert_eq!((outcome.found_by, outcome.objective), (Some(Phase::LocalSearch), Some(least)));
    let outcome = alone(&[Part::Dives]);
    assert!(
        outcome.found_by == Some(Phase::Dive) && outcome.objective.unwrap() <= 1.03 * least,
        "{least} {outcome:?}"
    );
}

#[test]
fn recombination_joins_routes_that_were_never_in_one_solution() {
    let data = Data::random(13, 4, 1);
    let model = write(&data, Spelling::plain(Carried::Load));
    let layout = Layout::new(&model, &guess(&model).unwrap().decomposition).unwrap();
    let run = Run::new(model.clone(), Settings::default(), Default::default());
    let marked = Marked {
        model: Cow::Borrowed(&model),
        layout: &layout,
        customs: Default::default(),
        recognises: true,
        policy: Policy {
            backend: Backend::Microlp,
            subsolver: Default::default(),
            far: 1e3,
            tally: run.tally.clone(),
            penalises: false,
            joins_switches: false,
            rounds_rows: true,
            rescales_rows: true,
            known: None,
        },
        team: &run.team,
        deadline: Deadline::default(),
    };
    let fleet = Arc::new(routes::relax(&marked).unwrap().1);
    let best = prove(&model, None).solution.unwrap();
    let pool = Arc::new(RoutePool::default());
    let mut recombination = Recombination::new(&fleet, &pool, Backend::Microlp);
    for route in fleet.routes_of(best.values()).into_iter().filter(|route| route.len() > 1) {
        assert!(recombination.recombine(f64::INFINITY, &Deadline::default()).is_none());
        pool.add([route], 0.0);
    }
    let found = recombination.recombine(f64::INFINITY, &Deadline::default()).unwrap();
    assert_eq!(model.check(&found.values).unwrap().objective(), best.objective());
}

/// A column in the rows of all vehicles is more than a fleet takes, so these are general blocks with a vehicle's solver.
#[test]
fn the_longest_route_can_be_minimised() {
    for seed in 0..6 {
        let mut model = write(
            &Data::random(5, 2, seed),
            Spelling::plain([Carried::Load, Carried::TightTime][seed as usize % 2]),
        );
        let longest = model.add_continuous("longest", 3.0, 0.0..);
        for vehicle in ["_0", "_1"] {
            let arcs = model.columns().filter(|&column| model.column_name(column).ends_with(vehicle));
            let terms: Vec<_> = arcs.map(|arc| (arc, model.cost(arc))).chain([(longest, -1.0)]).collect();
            model.add_row("length", terms, ..=0.0);
        }
        let optimum = by_back_end(&model);
        let outcome = prove(&model, optimum.as_ref());
        assert_eq!(
            outcome.objective.map(f64::round),
            optimum.map(|optimum| optimum.objective().round()),
            "{seed}"
        );
    }
}

#[test]
fn a_customer_whom_one_vehicle_alone_can_serve_is_priced_too() {
    for seed in 0..6 {
        let service = [Service::Once, Service::OrPenalty][seed as usize % 2];
        let whole = write(&Data::random(6, 2, seed), Spelling { service, ..Spelling::plain(Carried::Order) });
        let is_barred = |column: usize| {
            let name = whole.column_names.get(column);
            name.ends_with("_1") && (name.starts_with("x_3_") || name.ends_with("_3_1"))
        };
        let zeros = vec![0.0; whole.column_count()];
        let model = whole.part(&zeros, |column| !is_barred(column)).unwrap().model;
        let outcome = solve_with(&[Part::LocalSearch], Problem::new(model.clone()), 150);
        assert_eq!(
            (outcome.coupling_rows, outcome.objective),
            (6, by_back_end(&model).map(|best| best.objective())),
            "{seed}"
        );
    }
}

#[test]
fn reinsertion_keeps_to_every_spelling() {
    for seed in 0..40 {
        let flaw = [None, None, Some(Flaw::SmallBigM), Some(Flaw::Pairing)][seed as usize % 4];
        let mut spelling = Spelling { flaw, ..Spelling::random(seed) };
        // Reinsertion visits a customer once, where a flaw may make two visits pay.
        if flaw.is_some() && spelling.service == Service::AtLeastOnce {
            spelling.service = Service::Once;
        }
        let model = write(&Data::random(5, 2, seed), spelling);
        let Some(optimum) = by_back_end(&model) else { continue };
        let found = solve_with(&[Part::LocalSearch], Problem::new(model), 150).objective;
        assert_eq!(found, Some(optimum.objective()), "{seed} {spelling:?}");
    }
}

#[test]
fn a_solution_is_told_in_the_order_of_its_arcs() {
    for seed in 0..40 {
        let spelling = Spelling { service: Service::Once, ..Spelling::random(seed) };
        let model = write(&Data::random(7, 3, seed), spelling);
        let Some(solution) = solve_with(&[Part::LocalSearch], Problem::new(model.clone()), 50).solution
        else {
            continue;
        };
        let itineraries = explain(&model, None).unwrap().itineraries(solution.values());
        assert_eq!(
            itineraries.iter().map(|route| route.stops.len()).sum::<usize>(),
            7,
            "{seed} {spelling:?}"
        );
        assert_eq!(itineraries.iter().map(|route| route.cost).sum::<f64>(), solution.objective());
        for route in itineraries {
            for pair in route.stops.windows(2) {
                let name = format!("x_{}_{}_{}", pair[0], pair[1], route.vehicle);
                let column = model.columns().find(|&column| model.column_name(column) == name).unwrap();
                assert!(solution.is_set(column), "{name} {seed} {spelling:?}");
            }
        }
    }
}

#[test]
fn the_summary_names_what_limits_the_routes() {
    let summary =
        |spelling: Spelling| explain(&write(&Data::random(9, 3, 1), spelling), None).unwrap().summary();
    let load = Spelling::plain(Carried::Load);
    assert_eq!(summary(Spelling::plain(Carried::Order)), "3 identical vehicles, with a capacity");
    assert_eq!(
        summary(Spelling::plain(Carried::TightTime)),
        "3 identical vehicles, with a capacity and time windows"
    );
    assert_eq!(
        summary(Spelling { vehicles_differ: true, has_length_limit: true, ..load }),
        "3 vehicles that differ, with a capacity and a limit on length"
    );
    assert_eq!(
        summary(Spelling { flaw: Some(Flaw::Pairing), ..load }),
        "3 identical vehicles, with a capacity and further rows"
    );
}
