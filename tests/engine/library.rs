//! What a program can plug in, and what it hears back.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use slblr::internal::assignment::{Assignment, Kind};
use slblr::{
    Answer, Event, Interrupt, Model, Oracle, Phase, Problem, Request, Sense, SolveError, Solver, Status,
    Stop, Subsolver,
};

use crate::support::*;

fn instance() -> Assignment {
    Assignment::generate(Kind::D, 3, 12, 1)
}

fn optimum() -> Option<f64> {
    Some(solve(instance().problem(), &bounded(100_000)).objective.unwrap())
}

/// Tries every subset of one machine's jobs, and fails on every `fails`-th call.
struct Subsets {
    sizes: Vec<f64>,
    capacity: f64,
    calls: u32,
    fails: u32,
}

impl Oracle for Subsets {
    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer {
        self.calls += 1;
        if self.calls.is_multiple_of(self.fails) {
            return Answer::Failed;
        }
        let sum =
            |of: &[f64], set: u32| (0..of.len()).filter(|j| set >> j & 1 == 1).map(|j| of[j]).sum::<f64>();
        let fitting = (0..1 << values.len()).filter(|&set| sum(&self.sizes, set) <= self.capacity);
        let best =
            fitting.min_by(|&a, &b| sum(request.costs(), a).total_cmp(&sum(request.costs(), b))).unwrap();
        values.iter_mut().enumerate().for_each(|(j, value)| *value = f64::from(best >> j & 1));
        Answer::Optimal
    }
}

#[test]
fn custom_oracles_are_used_and_their_failures_survived() {
    for fails in [u32::MAX, 3, 1] {
        let Assignment { sizes, capacities, jobs, .. } = instance();
        let oracle = Subsets { sizes: sizes[..jobs].to_vec(), capacity: capacities[0], calls: 0, fails };
        let outcome = solve(instance().problem().with_oracle(0, oracle), &bounded(100_000));
        assert_solved(&outcome, optimum());
        assert_eq!(outcome.lagrangian_bound.is_some(), fails > 1);
    }
    let stray =
        instance().problem().with_oracle(7, Subsets { sizes: Vec::new(), capacity: 0.0, calls: 0, fails: 1 });
    assert!(matches!(Solver::new(stray, &bounded(1)), Err(SolveError::Model(_))));
}

#[test]
fn a_run_can_start_from_an_earlier_one() {
    let first = solve(instance().problem(), &bounded(100_000));
    let mut settings = bounded(0);
    settings.parameters.first_multipliers = Some(first.multipliers);
    let second = solve(instance().problem().with_start(first.solution.unwrap().values().to_vec()), &settings);
    assert_eq!((second.objective, second.found_by), (first.objective, Some(Phase::Given)));
    assert!((second.lagrangian_bound.unwrap() - first.lagrangian_bound.unwrap()).abs() < 1e-6);
    assert!(matches!(
        Solver::new(instance().problem().with_start(vec![0.0; 36]), &settings),
        Err(SolveError::Start(_))
    ));
}

#[test]
fn an_observer_sees_each_solution_and_can_interrupt() {
    let (interrupt, mut costs) = (Interrupt::default(), Vec::new());
    let problem = Assignment::generate(Kind::D, 20, 200, 1).problem();
    let outcome = Solver::with_interrupt(problem, &bounded(10_000_000), interrupt.clone())
        .unwrap()
        .solve_observed(|event| {
            if let Event::Solution(progress) = event {
                costs.push(progress.objective.unwrap());
                interrupt.request();
            }
        });
    assert_eq!((outcome.stop, outcome.objective), (Some(Stop::Interrupted), costs.last().copied()));
    assert!(costs.is_sorted_by(|a, b| a > b));
}

#[test]
fn subsolvers_report_what_sufficed() {
    let counts = |subsolver: Subsolver| {
        let mut settings = bounded(60);
        (settings.subsolver, settings.fast_oracles, settings.prices_only) = (subsolver, false, true);
        let outcome = solve(instance().problem(), &settings);
        assert_bounded(&outcome, optimum());
        (outcome.subsolves.crude > 0, outcome.subsolves.branch_and_cut > 0)
    };
    assert_eq!(
        [Subsolver::Exact, Subsolver::Crude, Subsolver::CrudeOnly].map(counts),
        [(false, true), (true, true), (true, false)]
    );
}

/// The assignment model with its rows and columns in random order, and names that say nothing.
fn disguised(instance: &Assignment) -> Problem {
    let (machines, jobs, random) =
        (instance.machines(), instance.jobs, &mut rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1));
    let (mut model, mut columns) = (Model::new(Sense::Minimize), vec![None; machines * jobs]);
    let (mut pairs, mut rows): (Vec<usize>, Vec<usize>) =
        ((0..machines * jobs).collect(), (0..machines + jobs).collect());
    pairs.shuffle(random);
    rows.shuffle(random);
    for (number, pair) in pairs.into_iter().enumerate() {
        columns[pair] = Some(model.add_binary(format!("c{number}"), instance.costs[pair]));
    }
    for (number, row) in rows.into_iter().enumerate() {
        match row.checked_sub(jobs) {
            None => model.add_row(
                format!("r{number}"),
                (0..machines).map(|i| (columns[i * jobs + row].unwrap(), 1.0)),
                1.0..=1.0,
            ),
            Some(i) => {
                let load =
                    (i * jobs..(i + 1) * jobs).map(|pair| (columns[pair].unwrap(), instance.sizes[pair]));
                model.add_row(format!("r{number}"), load, ..=instance.capacities[i])
            }
        };
    }
    Problem::new(model)
}

#[test]
fn a_disguised_assignment_takes_the_fast_path() {
    let instance = Assignment::generate(Kind::E, 8, 80, 1);
    let outcome = solve(disguised(&instance), &bounded(1_000_000));
    assert_eq!((outcome.status, outcome.blocks, outcome.coupling_rows), (Status::Optimal, 8, 80));
    assert_eq!(outcome.objective, solve(instance.problem(), &bounded(1_000_000)).objective);
    assert_eq!(outcome.subsolves, Default::default());
}

#[test]
fn a_model_without_blocks_goes_to_the_back_end_and_says_so() {
    let outcome = solve(
        Problem::new(
            crate::reading::read("max\n x + y\nst\n 2 x + y <= 7\n x + 3 y <= 9\ngeneral\n x y\nend")
                .unwrap(),
        ),
        &bounded(1000),
    );
    assert_solved(&outcome, Some(4.0));
    assert_eq!(
        (outcome.found_by, outcome.bound_by, outcome.lagrangian_bound),
        (Some(Phase::Backend), Some(Phase::Backend), None)
    );
    assert!(outcome.notes[0].ends_with("solves the model whole."));
}
