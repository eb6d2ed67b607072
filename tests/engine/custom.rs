//! Subproblems and heuristics from outside, and the tree on mock subproblems.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use proptest::prelude::*;
use rand::{Rng, SeedableRng};
use slblr::internal::Part;
use slblr::internal::assignment::{Assignment, Kind};
use slblr::{
    Answer, Context, Heuristic, Model, Oracle, Phase, Problem, Request, Sense, Subproblem, Violation,
};

use crate::support::*;

/// A block that is just a list of its solutions. It counts the requests with a branching decision, and with a penalty.
#[derive(Clone)]
struct Listed {
    solutions: Vec<Vec<f64>>,
    able: bool,
    seen: Arc<[AtomicU32; 2]>,
}

impl Subproblem for Listed {
    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer {
        let within = |solution: &&Vec<f64>| {
            !self.able
                || solution
                    .iter()
                    .zip(request.bounds())
                    .all(|(value, range)| (range.0..=range.1).contains(value))
        };
        let cost = |solution: &[f64]| {
            request.penalty(solution) + solution.iter().zip(request.costs()).map(|(a, b)| a * b).sum::<f64>()
        };
        self.seen[0]
            .fetch_add(request.bounds().iter().any(|range| range.0 == range.1).into(), Ordering::Relaxed);
        self.seen[1].fetch_add((request.penalty(values) != 0.0).into(), Ordering::Relaxed);
        let best = self.solutions.iter().filter(within).min_by(|a, b| cost(a).total_cmp(&cost(b)));
        best.map_or(Answer::Infeasible, |best| {
            values.copy_from_slice(best);
            Answer::Optimal
        })
    }

    fn takes_bounds(&self) -> bool {
        self.able
    }

    fn takes_penalties(&self) -> bool {
        self.able
    }
}

/// Four listed blocks of three columns under two rows, with the optimum by enumeration.
fn listed(seed: u64, able: bool, seen: &Arc<[AtomicU32; 2]>) -> (Problem, Option<f64>) {
    let random = &mut rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut whole = |range: std::ops::Range<i32>| f64::from(random.random_range(range));
    let (mut model, most) =
        (Model::new(if seed.is_multiple_of(2) { Sense::Minimize } else { Sense::Maximize }), whole(1..3));
    let x: Vec<_> = (0..12).map(|j| model.add_integer(format!("x{j}"), whole(-9..10), 0.0..=most)).collect();
    for width in [0.0, 3.0] {
        // A small side implies tighter bounds than the blocks know of.
        let side = if seed.is_multiple_of(3) { whole(2..6) } else { most * whole(6..12) };
        let terms: Vec<_> = x.iter().map(|&x| (x, whole(0..4))).collect();
        model.add_row("tie", terms, side..=side + width);
    }
    let (mut problem, mut points) = (Problem::new(model), vec![Vec::new()]);
    for columns in x.chunks(3) {
        let solutions: Vec<Vec<f64>> = (0..4)
            .map(|number| (0..3).map(|_| whole(0..most as i32 + 1).min(f64::from(number))).collect())
            .collect();
        points = points
            .iter()
            .flat_map(|point: &Vec<f64>| solutions.iter().map(|own| [&point[..], own].concat()))
            .collect();
        let block = Listed { solutions: solutions.clone(), able, seen: seen.clone() };
        let check = move |values: &[f64]| {
            solutions.iter().any(|own| own == values).then_some(()).ok_or("not listed".to_owned())
        };
        problem = problem.with_subproblem(columns.iter().copied(), block, check);
    }
    let objectives = points.iter().filter_map(|point| Some(problem.model().check(point).ok()?.objective()));
    let optimum = objectives.reduce(if seed.is_multiple_of(2) { f64::min } else { f64::max });
    (problem, optimum)
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn blocks_without_rows_agree_with_enumeration(seed: u64, able: bool, tree_alone: bool) {
        let ((problem, optimum), mut settings) = (listed(seed, able, &Arc::default()), bounded(2_000_000));
        if tree_alone {
            settings.without = vec![Part::Repair, Part::PenaltyCycles, Part::Recombination, Part::Neighbourhood];
        }
        assert_solved(&solve(problem, &settings), optimum);
    }
}

#[test]
fn a_subproblem_sees_penalties_only_if_it_says_that_it_can() {
    for able in [false, true] {
        let seen = Arc::default();
        (0..10).for_each(|seed| _ = solve(listed(seed, able, &seen).0, &bounded(100_000)));
        let [decisions, penalties] = seen.each_ref().map(|count| count.load(Ordering::Relaxed) > 0);
        assert!(penalties == able && (decisions || !able));
    }
    assert_eq!(
        listed(1, true, &Arc::default())
            .0
            .model()
            .check(&[0.0; 12])
            .map_err(|fault| matches!(fault, Violation::Row { .. })),
        Err(true)
    );
}

/// Solves a knapsack with whole sizes by a table.
struct Table {
    sizes: Vec<f64>,
    capacity: usize,
    calls: Arc<AtomicU32>,
}

impl Oracle for Table {
    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer {
        self.calls.fetch_add(1, Ordering::Relaxed);
        let mut best = vec![(0.0, 0u64); self.capacity + 1];
        for (item, (&size, &cost)) in self.sizes.iter().zip(request.costs()).enumerate() {
            for room in (size as usize..=self.capacity).rev() {
                let (before, set) = best[room - size as usize];
                best[room] =
                    if before + cost < best[room].0 { (before + cost, set | 1 << item) } else { best[room] };
            }
        }
        values
            .iter_mut()
            .enumerate()
            .for_each(|(item, value)| *value = (best[self.capacity].1 >> item & 1) as f64);
        Answer::Optimal
    }
}

#[test]
fn an_oracle_leaves_a_packing_on_the_fast_path() {
    let (instance, calls) = (Assignment::generate(Kind::D, 5, 40, 1), Arc::new(AtomicU32::new(0)));
    let table = Table {
        sizes: instance.sizes[..40].to_vec(),
        capacity: instance.capacities[0] as usize,
        calls: calls.clone(),
    };
    let outcome = solve(instance.problem().with_oracle(0, table), &bounded(1_000_000));
    let plain = solve(instance.problem(), &bounded(1_000_000));
    assert_solved(&outcome, plain.objective);
    assert!((outcome.lagrangian_bound.unwrap() - plain.lagrangian_bound.unwrap()).abs() < 0.5);
    assert!(calls.load(Ordering::Relaxed) > 100 && outcome.subsolves == Default::default());
}

/// Offers nonsense, and then what it has been told.
struct Told(Vec<f64>);

impl Heuristic for Told {
    fn search(&mut self, context: &mut Context<'_>) {
        assert_eq!((context.multipliers().len(), context.block_solutions().unwrap().len()), (40, 200));
        [vec![], vec![0.0; 200], self.0.clone()].into_iter().for_each(|values| context.offer(values));
    }

    fn is_ready(&self, context: &Context<'_>) -> bool {
        context.incumbent() != Some(&self.0) && !context.should_stop()
    }
}

#[test]
fn a_heuristic_gets_its_turn_and_its_offers_are_checked() {
    let problem = || Assignment::generate(Kind::D, 5, 40, 1).problem();
    let best = solve(problem(), &bounded(1_000_000)).solution.unwrap();
    let outcome = solve(problem().with_heuristic(Told(best.values().to_vec())), &bounded(100));
    assert_eq!((outcome.objective, outcome.found_by), (Some(best.objective()), Some(Phase::Custom)));
}
