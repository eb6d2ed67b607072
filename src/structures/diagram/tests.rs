//! Diagrams against brute force.

use rand::{Rng, SeedableRng};

use super::network::Network;
use super::solver::DiagramSolver;
use super::{RECOGNISER, budget};
use crate::engine::subproblem::{Answer, Request, Subproblem};
use crate::model::Model;
use crate::model::numeric::dot;
use crate::work::{Deadline, Random, Team};

const FREE: f64 = f64::INFINITY;
/// Brute force tries a column with no upper bound up to here, which no random row can need.
const ENOUGH: f64 = 14.0;

fn whole(random: &mut Random, range: std::ops::Range<i32>) -> f64 {
    f64::from(random.random_range(range))
}

/// Small integers under rows of all senses. Some blocks have a continuous slack, and some a column with no upper bound.
fn random_block(random: &mut Random) -> Model {
    let mut block = Model::default();
    let mut point = Vec::new();
    for _ in 0..random.random_range(2..7) {
        let lower = whole(random, -1..4).min(0.0);
        let upper = lower + whole(random, -2..4).max(1.0);
        block.add_column("", 0.0, (lower, upper), true);
        point.push(if random.random() { lower } else { upper });
    }
    for _ in 0..random.random_range(1..5) {
        let unit = [1.0, 1.0, 0.25, 0.1, 480.0][random.random_range(0..5)];
        let terms = (0..point.len()).map(|column| (column, unit * whole(random, -2..4)));
        let terms: Vec<(usize, f64)> = terms.filter(|&(_, value)| value != 0.0).collect();
        let at_point: f64 = terms.iter().map(|&(column, value)| value * point[column]).sum();
        let lower = at_point - unit * whole(random, -1..9) / 2.0;
        let upper = at_point + unit * whole(random, 0..9) / 2.0;
        let sides = [(lower, FREE), (-FREE, upper), (lower.min(upper), upper), (at_point, at_point)];
        block.push_row("", terms, sides[random.random_range(0..4)]);
    }
    let first_two = [(0, 1.0), (1, 2.0)];
    match random.random_range(0..4) {
        0 => {
            let slack = block.add_column("", 0.0, (0.0, 3.0), false).index();
            block.push_row("", first_two.into_iter().chain([(slack, 1.0)]), (2.0, 2.0));
        }
        1 => {
            let excess = block.add_column("", 0.0, (0.0, FREE), true).index();
            block.push_row("", first_two.into_iter().chain([(excess, -1.0)]), (-FREE, 1.0));
        }
        _ => {}
    }
    block
}

/// One unit of flow through a random acyclic network.
fn random_flow(random: &mut Random) -> Model {
    let mut block = Model::default();
    let mut rows = vec![Vec::new(); 5];
    for _ in 0..9 {
        let arc = block.add_binary("", 0.0).index();
        let tail = random.random_range(0..4);
        rows[tail].push((arc, 1.0));
        rows[random.random_range(tail + 1..5)].push((arc, -1.0));
    }
    // The sink's row follows from the others, and may be left out.
    rows.truncate(random.random_range(4..6));
    for (terms, supply) in rows.into_iter().zip([1.0, 0.0, 0.0, 0.0, -1.0]) {
        block.push_row("", terms, (supply, supply));
    }
    block
}

/// Activities that each hold a machine for a run of periods.
fn random_periods(random: &mut Random) -> Model {
    let mut block = Model::default();
    let mut rows = vec![Vec::new(); 6];
    for _ in 0..9 {
        let activity = block.add_binary("", 0.0).index();
        for terms in rows.iter_mut().skip(random.random_range(0..6)).take(random.random_range(1..4)) {
            terms.push((activity, 1.0));
        }
    }
    for terms in rows {
        block.push_row("", terms, (whole(random, -4..2).max(0.0), 1.0));
    }
    block
}

fn all_solutions(block: &Model) -> Vec<Vec<f64>> {
    let mut points = vec![Vec::new()];
    for (lower, upper) in block.all_bounds() {
        let values = lower as i32..=upper.min(ENOUGH) as i32;
        let longer = |point: &Vec<f64>| {
            values.clone().map(|value| [&point[..], &[f64::from(value)]].concat()).collect::<Vec<_>>()
        };
        points = points.iter().flat_map(longer).collect();
    }
    points.retain(|point| block.check(point).is_ok());
    points
}

fn least(costs: &[f64], solutions: impl IntoIterator<Item = impl AsRef<[f64]>>) -> f64 {
    solutions.into_iter().map(|solution| dot(costs, solution.as_ref())).fold(FREE, f64::min)
}

fn check_flips(solver: &mut dyn Subproblem, request: &Request<'_>, values: &[f64], solutions: &[&Vec<f64>]) {
    let mut flips = vec![f64::NAN; values.len()];
    solver.flip_costs(request, values, FREE, &mut flips);
    for (column, _) in request.bounds.iter().enumerate().filter(|(_, (lower, upper))| upper - lower == 1.0) {
        let flipped = solutions.iter().filter(|solution| solution[column] != values[column]);
        assert_eq!(
            flips[column],
            least(request.costs, flipped) - dot(request.costs, values),
            "column {column}"
        );
    }
}

/// The first two columns have prices.
fn check_ranking(solver: &mut dyn Subproblem, request: &Request<'_>, limit: f64, solutions: &[&Vec<f64>]) {
    let ranked = solver.rank(request, &[0, 1], (limit, 1000)).unwrap();
    let mut settings = Vec::new();
    let mut last_cost = -FREE;
    for sparse in ranked.solutions {
        let mut values = vec![0.0; request.costs.len()];
        for (column, value) in sparse {
            values[column] = value;
        }
        let alike = solutions.iter().filter(|solution| solution[..2] == values[..2]);
        let cost = dot(request.costs, &values);
        assert!(solutions.contains(&&values) && cost == least(request.costs, alike) && cost >= last_cost);
        assert!(!settings.contains(&values[..2].to_vec()));
        settings.push(values[..2].to_vec());
        last_cost = cost;
    }
    let unlisted =
        least(request.costs, solutions.iter().filter(|solution| !settings.contains(&solution[..2].to_vec())));
    assert!(unlisted > limit && unlisted >= ranked.others && ranked.others >= limit);
}

/// Asks at several costs, under bounds that narrow and now and then start anew. Returns how many requests had a solution.
fn check(block: &Model, solver: &mut dyn Subproblem, random: &mut Random) -> usize {
    let never = &Deadline::default();
    let all = all_solutions(block);
    let mut bounds = block.all_bounds();
    let mut solved = 0;
    for _ in 0..6 {
        let cost = |&upper: &f64| whole(random, if upper == FREE { 0..9 } else { -9..9 });
        let costs: Vec<f64> = block.upper.iter().map(cost).collect();
        let request = Request::exact(&costs, &bounds, never);
        let is_within = |point: &&Vec<f64>| {
            point.iter().zip(&bounds).all(|(value, (lower, upper))| (lower..=upper).contains(&value))
        };
        let solutions: Vec<&Vec<f64>> = all.iter().filter(is_within).collect();
        let mut values = vec![0.0; costs.len()];
        let answer = solver.solve(&request, &mut values);
        assert_eq!(answer, if solutions.is_empty() { Answer::Infeasible } else { Answer::Optimal });
        if answer == Answer::Optimal {
            solved += 1;
            let best = least(&costs, &solutions);
            assert!(solutions.contains(&&values) && dot(&costs, &values) == best);
            check_flips(solver, &request, &values, &solutions);
            check_ranking(solver, &request, best + whole(random, 0..12) + 0.5, &solutions);
        }
        if solutions.is_empty() || random.random_ratio(1, 4) {
            bounds = block.all_bounds();
        }
        let column = random.random_range(0..bounds.len());
        let (lower, upper) = bounds[column];
        if lower < upper && upper < FREE {
            bounds[column] = if random.random() { (lower + 1.0, upper) } else { (lower, upper - 1.0) };
        }
    }
    solved
}

fn compiled(blocks: &[&Model]) -> Vec<Option<std::sync::Arc<super::Compiled>>> {
    budget::compile_all(blocks, &Team::default(), &Deadline::default())
}

#[test]
fn compiled_blocks_agree_with_brute_force() {
    let mut solved = 0;
    for seed in 0..4000 {
        let random = &mut Random::seed_from_u64(seed);
        let block = random_block(random);
        let diagram = compiled(&[&block]).remove(0).unwrap_or_else(|| panic!("seed {seed}"));
        solved += check(&block, &mut DiagramSolver::new(diagram), random);
    }
    assert!(solved > 10_000, "only {solved} requests had a solution");
}

#[test]
fn networks_agree_with_brute_force() {
    for make in [random_flow, random_periods] {
        let mut solved = 0;
        for seed in 0..500 {
            let random = &mut Random::seed_from_u64(seed);
            let block = make(random);
            let mut solver = (RECOGNISER.shape.unwrap().subproblem)(&block).unwrap();
            solved += check(&block, &mut *solver, random);
        }
        assert!(solved > 1000, "only {solved} requests had a solution");
    }
}

#[test]
fn a_flow_with_a_cycle_is_no_network() {
    let mut block = Model::default();
    let [there, back, onward] = [(); 3].map(|()| block.add_binary("", 0.0).index());
    block.push_row("", [(there, 1.0), (back, -1.0)], (1.0, 1.0));
    block.push_row("", [(there, -1.0), (back, 1.0), (onward, 1.0)], (0.0, 0.0));
    assert!(Network::of(&block).is_none());
}

/// Binaries under one row for each list of weights, with half of their sum as its limit.
fn knapsacks(weights: &[Vec<f64>]) -> Model {
    let mut block = Model::default();
    for _ in &weights[0] {
        block.add_binary("", 0.0);
    }
    for weights in weights {
        block.push_row("", weights.iter().copied().enumerate(), (-FREE, weights.iter().sum::<f64>() / 2.0));
    }
    block
}

#[test]
fn blocks_that_differ_only_in_costs_share_a_diagram() {
    let first = knapsacks(&[vec![3.0, 4.0, 5.0], vec![5.0, 1.0, 2.0]]);
    let mut costlier = first.clone();
    costlier.cost[0] = 7.0;
    let other = knapsacks(&[vec![3.0, 4.0, 5.0], vec![5.0, 1.0, 9.0]]);
    let diagrams: Vec<_> = compiled(&[&first, &other, &costlier]).into_iter().flatten().collect();
    assert!(
        std::sync::Arc::ptr_eq(&diagrams[0], &diagrams[2])
            && !std::sync::Arc::ptr_eq(&diagrams[0], &diagrams[1])
    );
}

#[test]
fn a_block_with_too_many_states_or_a_continuous_column_gets_none() {
    let random = &mut Random::seed_from_u64(1);
    let weights: Vec<Vec<f64>> =
        (0..3).map(|_| (0..80).map(|_| whole(random, 1..100_000)).collect()).collect();
    let mut mixed = knapsacks(&[vec![3.0, 4.0, 5.0]]);
    mixed.integer[0] = false;
    for block in [knapsacks(&weights), mixed] {
        assert!(compiled(&[&block])[0].is_none());
    }
}
