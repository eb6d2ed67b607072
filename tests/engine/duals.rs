//! Duals, slacks and reduced costs, and the best multipliers.

use slblr::internal::{SIX_VARIABLE_MULTIPLIERS, six_variables};
use slblr::{Addition, Model, NoDuals, Problem, Sense, Status};

use crate::support::*;
use crate::textbook;

/// A plant that is on gives 4 to 10 at 3 each. The rest of the `demand` is bought at 8. One row has odd units.
fn supply(demand: f64, sense: Sense, has_switch: bool) -> Model {
    let (mut model, sign) = (Model::new(sense), sense.sign());
    let on = if has_switch {
        model.add_binary("on", sign * 5.0)
    } else {
        model.add_continuous("on", sign * 5.0, 0.0..=1.0)
    };
    let [made, bought] =
        [("made", 3.0), ("bought", 8.0)].map(|(name, cost)| model.add_continuous(name, sign * cost, 0.0..));
    model.add_row("demand", [(made, 1e7), (bought, 1e7)], 1e7 * demand..);
    model.add_row("most", [(made, 1.0), (on, -10.0)], ..=0.0);
    model.add_row("least", [(made, 1.0), (on, -4.0)], 0.0..);
    model.add_row("switch", [(on, 1.0)], -3.0..=2.0);
    model
}

fn assert_near(found: &[f64], expected: &[f64], factor: f64) {
    let is_near =
        |(found, expected): (&f64, &f64)| (found - factor * expected).abs() <= 1e-9 + 1e-6 * expected.abs();
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(is_near),
        "{found:?}, not {expected:?}"
    );
}

#[test]
fn an_lp_has_its_own_duals_and_a_milp_those_with_its_integers_fixed() {
    let cases = [
        (7.0, false, [3.5e-7, -0.5, 0.0, 0.0], [0.0, 0.0, 4.2, 1.3], [0.0, 0.0, 4.5]),
        (7.0, true, [3e-7, 0.0, 0.0, 0.0], [0.0, 3.0, 3.0, 1.0], [5.0, 0.0, 5.0]),
        (12.0, true, [8e-7, -5.0, 0.0, 0.0], [0.0, 0.0, 6.0, 1.0], [-45.0, 0.0, 0.0]),
    ];
    for (backend, sense) in
        backends().into_iter().flat_map(|backend| [(backend, Sense::Minimize), (backend, Sense::Maximize)])
    {
        for (demand, has_switch, rows, slacks, reduced_costs) in cases {
            let (model, mut settings) = (supply(demand, sense, has_switch), bounded(1000));
            settings.backend = backend;
            let duals = model.solve(&settings).unwrap().duals(&model, &settings).unwrap();
            assert_near(&duals.rows, &rows, sense.sign());
            assert_near(&duals.slacks[1..], &slacks[1..], 1.0);
            assert_near(&duals.reduced_costs, &reduced_costs, sense.sign());
        }
    }
}

/// By complementary slackness.
#[test]
fn duals_prove_the_solution_best_for_its_integers() {
    let models = [
        textbook::location(1, 6, 15, false, None),
        textbook::lot_sizing(2, 4, 6, 1e4),
        textbook::network(3, 5, 6),
    ];
    for (model, backend) in
        models.iter().flat_map(|model| backends().into_iter().map(move |backend| (model, backend)))
    {
        let mut settings = bounded(3000);
        settings.backend = backend;
        let duals = model.solve(&settings).unwrap().duals(model, &settings).unwrap();
        for (row, &dual) in model.rows().zip(&duals.rows).filter(|(_, dual)| dual.abs() > 1e-7) {
            let (lower, upper) = model.sides(row);
            let activity = duals.solution.sum(&Vec::from_iter(model.terms(row)));
            assert!(
                (activity - if dual > 0.0 { lower } else { upper }).abs() < 1e-5,
                "{}",
                model.row_name(row)
            );
        }
        for (column, &cost) in model.columns().zip(&duals.reduced_costs).filter(|(_, cost)| cost.abs() > 1e-7)
        {
            let ((lower, upper), is_integer) = model.domain(column);
            let end = if cost > 0.0 { lower } else { upper };
            assert!(
                is_integer || (duals.solution.value(column) - end).abs() < 1e-5,
                "{}",
                model.column_name(column)
            );
        }
        assert!(duals.rows.iter().any(|&dual| dual != 0.0));
    }
}

#[test]
fn duals_go_with_the_best_solution_that_has_the_same_integers() {
    let (model, mut settings) = (supply(7.0, Sense::Minimize, true), bounded(0));
    settings.decompose = false;
    let outcome = solve(Problem::new(model.clone()).with_start(vec![0.0, 0.0, 9.0]), &settings);
    let duals = outcome.duals(&model, &settings).unwrap();
    assert_eq!((outcome.objective, duals.solution.values()), (Some(72.0), &[0.0, 0.0, 7.0][..]));
    assert_near(&duals.rows[..1], &[8e-7], 1.0);

    let lp = supply(7.0, Sense::Minimize, false);
    let outcome = solve(Problem::new(lp.clone()).with_start(vec![0.0, 0.0, 9.0]), &settings);
    assert_eq!(outcome.duals(&lp, &settings), Err(NoDuals::Unsolved));
    assert_eq!(solve(Problem::new(lp.clone()), &settings).duals(&lp, &settings), Err(NoDuals::NoSolution));
}

#[test]
fn the_run_for_the_best_prices_ends_when_the_master_has_proved_them() {
    let mut settings = bounded(1_000_000);
    settings.best_prices = true;
    let outcome = solve(six_variables(), &settings);
    assert_near(&outcome.multipliers, &SIX_VARIABLE_MULTIPLIERS, 1.0);
    assert!(outcome.prices_converged == Some(true) && outcome.iterations < 1000, "{outcome:?}");

    let model = || Problem::new(textbook::lot_sizing(1, 8, 10, 1e4));
    let best = solve(model(), &settings);
    assert!(best.prices_converged == Some(true) && best.additions.contains(&Addition::Master), "{best:?}");
    assert!(best.status != Status::Optimal && best.iterations < 20_000, "{best:?}");
    let mut alone = bounded(100);
    alone.prices_only = true;
    let early = solve(model(), &alone);
    assert!(
        early.prices_converged == Some(false) && early.lagrangian_bound < best.lagrangian_bound,
        "{early:?}"
    );
}
