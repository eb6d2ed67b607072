//! Subproblems against brute force.

use rand::{Rng, SeedableRng};

use super::{shape_of, subproblem_for};
use crate::backend::Backend;
use crate::engine::subproblem::{
    Answer, Hinge, MilpSubproblem, Penalty, Policy, Request, Subproblem, Subsolver,
};
use crate::model::{Model, Sparse};
use crate::work::{Deadline, Random};

fn general(model: &Model) -> MilpSubproblem {
    let policy = Policy { far: 10.0, ..Policy::plain(Backend::default(), Subsolver::Auto) };
    MilpSubproblem::new(model.clone(), policy)
}

fn points(bounds: &[(f64, f64)]) -> Vec<Vec<f64>> {
    bounds.iter().fold(vec![Vec::new()], |points, &(lower, upper)| {
        let longer = |point: &Vec<f64>| {
            (lower as i32..=upper as i32)
                .map(|value| [&point[..], &[value.into()]].concat())
                .collect::<Vec<_>>()
        };
        points.iter().flat_map(longer).collect()
    })
}

/// Asks a block of a few integers at random costs, and under such bounds and penalties as its solver takes.
pub(super) fn assert_agrees_with_enumeration(
    model: &Model,
    subproblem: &mut dyn Subproblem,
    random: &mut Random,
) {
    let columns = model.column_count();
    let deadline = &Deadline::default();
    let mut whole = |range: std::ops::Range<i32>| f64::from(random.random_range(range));
    let mut terms = Sparse::default();
    for _ in 0..2 {
        terms.push((0..columns).map(|column| (column, whole(-1..3))));
    }
    for round in 0..6 {
        let costs: Vec<f64> = (0..columns).map(|_| whole(-9..6)).collect();
        let mut bounds = model.all_bounds();
        if subproblem.takes_bounds() {
            for (lower, upper) in &mut bounds {
                match whole(0..10) {
                    0.0 => *upper = *lower,
                    1.0 => (*lower, *upper) = (upper.min(*lower + 1.0), upper.min(*lower + 1.0)),
                    _ => {}
                }
            }
        }
        let hinges = [
            Hinge::new((whole(0..3), 3.0), whole(-2..3), 1.5),
            Hinge::new((f64::NEG_INFINITY, whole(0..4)), -1.0, 4.0),
        ];
        let penalty = (round % 2 == 1 && subproblem.takes_penalties())
            .then_some(Penalty { terms: &terms, hinges: &hinges });
        let request = Request { penalty, ..Request::exact(&costs, &bounds, deadline) };
        let solutions: Vec<_> =
            points(&bounds).into_iter().filter(|point| model.check(point).is_ok()).collect();
        let least = |wanted: &dyn Fn(&[f64]) -> bool| {
            let totals = solutions.iter().filter(|point| wanted(point)).map(|point| request.total(point));
            totals.fold(f64::INFINITY, f64::min)
        };
        let optimum = least(&|_| true);

        let mut values = vec![0.0; columns];
        match subproblem.solve(&request, &mut values) {
            Answer::Infeasible => assert_eq!(optimum, f64::INFINITY),
            Answer::Feasible { bound } => {
                assert!((optimum - 1e-6..=optimum + 1e-9).contains(&bound), "{bound} {optimum}")
            }
            answer => assert_eq!(answer, Answer::Optimal),
        }
        if optimum.is_finite() {
            assert!(solutions.contains(&values) && request.total(&values) == optimum);
        }
        if optimum.is_finite() && penalty.is_none() {
            let mut flips = vec![f64::NEG_INFINITY; columns];
            subproblem.flip_costs(&request, &values, f64::INFINITY, &mut flips);
            for column in (0..columns).filter(|&column| bounds[column].1 - bounds[column].0 == 1.0) {
                assert!(flips[column] <= least(&|point| point[column] != values[column]) - optimum + 1e-9);
            }
        }
    }
}

#[test]
fn every_kind_agrees_with_enumeration_under_bounds_and_penalties() {
    let random = &mut Random::seed_from_u64(1);
    let mut kinds = Vec::new();
    for case in 0..240 {
        let mut whole = |range: std::ops::Range<i32>| f64::from(random.random_range(range));
        let mut model = Model::default();
        for _ in 0..6 {
            model.add_integer("", 0.0, 0.0..=if case % 3 == 0 { 1.0 } else { whole(1..3) });
        }
        if case % 3 == 0 {
            model.push_row("", (0..6).map(|column| (column, 1.0)), (whole(1..3), whole(2..4)));
        }
        for _ in 0..[0, 1, 3][case % 3] {
            let line: Vec<_> = (0..6).map(|column| (column, whole(-3..8))).collect();
            model.push_row("", line, (f64::NEG_INFINITY, whole(-1..12)));
        }
        kinds.push(shape_of(&model).map(|shape| shape.key));
        if let Some(mut subproblem) = subproblem_for(&model) {
            assert_agrees_with_enumeration(&model, &mut *subproblem, random);
        }
        assert_agrees_with_enumeration(&model, &mut general(&model), random);
    }
    assert!([Some("choose"), Some("knapsack"), None].iter().all(|kind| kinds.contains(kind)));
}
