//! One vehicle against its block's MILP.

use rand::{Rng, SeedableRng};

use super::block;
use super::spelling::*;
use super::writer::write;
use crate::backend::{Backend, Ending, Task};
use crate::engine::subproblem::{Answer, Request, Subproblem};
use crate::model::numeric::dot;
use crate::model::{Layout, Model};
use crate::structures::routes::guess;
use crate::structures::routes::subproblem::RouteSolver;
use crate::structures::routes::vehicle::Vehicle;
use crate::work::{Deadline, Random};

/// Each binary gets a random price. Returns how many of the answers were proved optimal.
fn compare(block: &Model, vehicle: Vehicle, prices: usize, random: &mut Random) -> usize {
    let mut solver = RouteSolver::new(vehicle);
    let bounds = block.all_bounds();
    let mut optimal = 0;
    for _ in 0..prices {
        let price =
            |column: usize| if block.is_binary(column) { random.random_range(-35.0..10.0) } else { 0.0 };
        let costs: Vec<f64> =
            (0..block.column_count()).map(price).zip(&block.cost).map(|(price, cost)| cost + price).collect();
        let reply = Backend::Microlp.solve(&Model { cost: costs.clone(), ..block.clone() }, &Task::default());
        assert!(matches!(reply.ending, Ending::Optimal | Ending::Infeasible));
        let least = reply.values.map_or(f64::INFINITY, |values| dot(&costs, &values));

        let mut values = vec![0.0; costs.len()];
        let answer = solver.solve(&Request::exact(&costs, &bounds, &Deadline::default()), &mut values);
        if let Answer::Optimal | Answer::Feasible { .. } = answer {
            block.check(&values).unwrap();
        }
        match answer {
            Answer::Optimal => assert!((dot(&costs, &values) - least).abs() < 1e-4, "{least} {values:?}"),
            Answer::Feasible { bound } => {
                assert!(bound.is_finite() && bound <= least + 1e-4, "{bound} {least}")
            }
            Answer::Infeasible => assert_eq!(least, f64::INFINITY),
            Answer::Failed => {}
        }
        optimal += usize::from(matches!(answer, Answer::Optimal | Answer::Infeasible));
    }
    optimal
}

#[test]
fn labelling_finds_the_optimum_of_the_block_in_every_spelling() {
    for seed in 0..250 {
        let spelling = Spelling::random(seed);
        let block =
            block(&Data::random(4 + usize::from(seed % 5 == 0), 1 + seed as usize % 2, seed), spelling);
        let vehicle = Vehicle::of(&block).unwrap_or_else(|| panic!("{seed} {spelling:?}"));
        assert!(!vehicle.has_further_rows, "{seed} {spelling:?}");
        assert_eq!(compare(&block, vehicle, 8, &mut Random::seed_from_u64(seed)), 8, "{seed} {spelling:?}");
    }
}

#[test]
fn near_misses_give_a_bound_and_only_solutions_that_the_rows_accept() {
    for flaw in [Flaw::SmallBigM, Flaw::Pairing, Flaw::CostlyLateness] {
        let mut asked = 0;
        let mut optimal = 0;
        for seed in 0..60 {
            let spelling = Spelling { flaw: Some(flaw), ..Spelling::random(seed) };
            let block = block(&Data::random(4, 1, seed), spelling);
            let vehicle = Vehicle::of(&block).unwrap_or_else(|| panic!("{seed} {spelling:?}"));
            assert!(flaw != Flaw::Pairing || vehicle.has_further_rows, "{seed} {spelling:?}");
            optimal += compare(&block, vehicle, 5, &mut Random::seed_from_u64(seed));
            asked += 5;
        }
        assert!(optimal < asked, "{flaw:?} never ruled the best path out");
    }
}

#[test]
fn a_block_whose_solutions_need_not_be_routes_is_no_vehicle() {
    for (flaw, seed) in [Flaw::MissingRow, Flaw::TwoDepartures]
        .into_iter()
        .flat_map(|flaw| (0..60).map(move |seed| (flaw, seed)))
    {
        let spelling = Spelling { flaw: Some(flaw), ..Spelling::random(seed) };
        let data = Data { windows: vec![[0.0, 500.0]; 5], capacity: 100.0, ..Data::random(4, 1, seed) };
        assert!(Vehicle::of(&block(&data, spelling)).is_none(), "{seed} {spelling:?}");
    }
    let mut data = Data::random(4, 1, 0);
    data.demands[1..3].fill(0.0);
    assert!(
        Vehicle::of(&block(&data, Spelling::plain(Carried::Load))).is_none(),
        "two weightless customers can form a subtour"
    );
}

#[test]
fn a_step_gets_a_better_route_and_no_bound() {
    let block = block(&Data::random(8, 2, 1), Spelling::plain(Carried::Load));
    let costs: Vec<f64> = block.cost.iter().map(|&cost| if cost > 0.0 { cost - 30.0 } else { 0.0 }).collect();
    let (bounds, deadline) = (block.all_bounds(), Deadline::default());
    let request = Request { good_enough: Some(0.0), ..Request::exact(&costs, &bounds, &deadline) };
    let mut values = vec![0.0; costs.len()];
    let answer = RouteSolver::new(Vehicle::of(&block).unwrap()).solve(&request, &mut values);
    assert_eq!(answer, Answer::Feasible { bound: f64::NEG_INFINITY });
    assert!(block.check(&values).is_ok() && dot(&costs, &values) < 0.0);
}

#[test]
fn the_vehicles_are_found_without_names() {
    for seed in 0..300 {
        let spelling = Spelling::random(seed);
        let data = Data::random(6 + seed as usize % 6, 3, seed);
        let model = write(&data, spelling);
        let found = guess::vehicles(&model).unwrap_or_else(|| panic!("{seed} {spelling:?}"));
        let layout = Layout::new(&model, &found.decomposition).unwrap();
        let coupling_rows = data.customers().len() + if spelling.is_ordered { 2 } else { 0 };
        assert_eq!(
            (layout.block_rows.len(), layout.coupling_rows.len()),
            (3, coupling_rows),
            "{seed} {spelling:?}"
        );
    }
}
