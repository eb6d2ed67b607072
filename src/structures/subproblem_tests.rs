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

#[test]
fn every_kind_agrees_with_enumeration_under_bounds_and_penalties() {
    let (random, deadline, mut kinds) = (&mut Random::seed_from_u64(1), &Deadline::default(), Vec::new());
    let mut whole = |range: std::ops::Range<i32>| f64::from(random.random_range(range));
    for case in 0..240 {
        let (mut model, mut terms) = (Model::default(), Sparse::default());
        (0..6).for_each(|_| {
            _ = model.add_integer("", 0.0, 0.0..=if case % 3 == 0 { 1.0 } else { whole(1..3) })
        });
        match case % 3 {
            0 => _ = model.push_row("", (0..6).map(|j| (j, 1.0)), (whole(1..3), whole(2..4))),
            rows => (0..2 * rows - 1).for_each(|_| {
                let line: Vec<_> = (0..6).map(|j| (j, whole(-3..8))).collect();
                model.push_row("", line, (f64::NEG_INFINITY, whole(-1..12)));
            }),
        }
        (0..2).for_each(|_| terms.push((0..6).map(|j| (j, whole(-1..3)))));
        kinds.push(shape_of(&model).map(|shape| shape.key));
        for mut subproblem in
            subproblem_for(&model).into_iter().chain([Box::new(general(&model)) as Box<dyn Subproblem>])
        {
            for round in 0..6 {
                let costs: Vec<f64> = (0..6).map(|_| whole(-9..6)).collect();
                let mut narrow =
                    |j: usize| [(0.0, 0.0), (1.0, 1.0), model.bounds(j)][whole(0..10).min(2.0) as usize];
                let bounds: Vec<_> = (0..6).map(&mut narrow).collect();
                let hinges = [
                    Hinge::new((whole(0..3), 3.0), whole(-2..3), 1.5),
                    Hinge::new((f64::NEG_INFINITY, whole(0..4)), -1.0, 4.0),
                ];
                let penalty = (round % 2 == 1 && subproblem.takes_penalties())
                    .then_some(Penalty { terms: &terms, hinges: &hinges });
                let request = Request {
                    costs: &costs,
                    bounds: &bounds,
                    good_enough: None,
                    deadline,
                    previous: false,
                    cutoff: f64::INFINITY,
                    penalty,
                };
                let solutions: Vec<_> =
                    points(&bounds).into_iter().filter(|point| model.check(point).is_ok()).collect();
                let least = |wanted: &dyn Fn(&[f64]) -> bool| {
                    solutions
                        .iter()
                        .filter(|point| wanted(point))
                        .map(|point| request.total(point))
                        .fold(f64::INFINITY, f64::min)
                };
                let (optimum, mut values, mut flips) = (least(&|_| true), [0.0; 6], [f64::NEG_INFINITY; 6]);
                match subproblem.solve(&request, &mut values) {
                    Answer::Infeasible => assert_eq!(optimum, f64::INFINITY),
                    Answer::Feasible { bound } => {
                        assert!((optimum - 1e-6..=optimum + 1e-9).contains(&bound), "{bound} {optimum}")
                    }
                    answer => assert_eq!(answer, Answer::Optimal),
                }
                if optimum.is_finite() {
                    assert!(solutions.contains(&values.to_vec()) && request.total(&values) == optimum);
                }
                if optimum.is_finite() && penalty.is_none() {
                    subproblem.flip_costs(&request, &values, f64::INFINITY, &mut flips);
                    for j in (0..6).filter(|&j| bounds[j].1 - bounds[j].0 == 1.0) {
                        assert!(flips[j] <= least(&|point| point[j] != values[j]) - optimum + 1e-9);
                    }
                }
            }
        }
    }
    assert!([Some("choose"), Some("knapsack"), None].iter().all(|kind| kinds.contains(kind)));
}
