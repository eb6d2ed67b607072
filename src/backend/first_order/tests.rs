use rand::{Rng, SeedableRng};

use super::*;
use crate::backend::{Backend, Task};
use crate::model::numeric::dot;
use crate::work::Random;

/// It has rows of every sense, in very different units, and all hold at a hidden point.
fn random_lp(seed: u64) -> Model {
    let random = &mut Random::seed_from_u64(seed);
    let mut model = Model::default();
    let hidden: Vec<f64> = (0..30).map(|_| random.random_range(0.0..5.0)).collect();
    for column in 0..hidden.len() {
        let (cost, upper) = if column % 2 == 0 { (-3.0, 6.0) } else { (4.0, f64::INFINITY) };
        model.add_column("", cost * random.random_range(0.2..1.0), (0.0, upper), false);
    }
    for row in 0..21 {
        let unit = 10f64.powi(random.random_range(-2..4));
        let terms: Vec<_> =
            (0..5).map(|k| ((row + 6 * k) % 30, unit * random.random_range(-1.0..2.0))).collect();
        let sum: f64 = terms.iter().map(|&(column, entry)| entry * hidden[column]).sum();
        let sides = [(sum, sum), (sum - unit, f64::INFINITY), (f64::NEG_INFINITY, sum + unit)];
        model.push_row("", terms, sides[row % 3]);
    }
    model
}

fn solved(model: &Model) -> FirstOrderLp {
    let mut lp = FirstOrderLp::new(model, (0..model.row_count()).collect(), &model.all_bounds());
    assert!(lp.solve(1e-8, 200_000, &Deadline::default()));
    lp
}

fn assert_optimal(model: &Model, value: f64) {
    let optimum = Backend::Microlp.solve(model, &Task::default()).bound;
    assert!((value - optimum).abs() < 1e-5 * (1.0 + optimum.abs()), "{value} {optimum}");
}

#[test]
fn values_and_duals_reach_the_optimum() {
    for model in (0..20).map(random_lp) {
        let lp = solved(&model);
        assert_optimal(&model, dot(&model.cost, &lp.values()));
        assert_optimal(&model, crate::backend::certificate::dual_bound(&model, &lp.duals(), 1e-6));
    }
}

#[test]
fn it_goes_on_from_a_given_point_and_under_new_bounds() {
    let mut model = random_lp(1);
    let first = solved(&model);
    let mut lp = FirstOrderLp::new(&model, (0..model.row_count()).collect(), &model.all_bounds());
    assert!(lp.error() > 0.1);
    lp.start_at(&first.values(), &first.duals());
    assert!(lp.error() < 1e-7);

    let column = first.values().iter().position(|&value| value > 5.9).unwrap();
    model.upper[column] = 5.0;
    lp.set_bounds(&model.all_bounds());
    assert!(lp.solve(1e-8, 200_000, &Deadline::default()));
    assert_optimal(&model, dot(&model.cost, &lp.values()));
}
