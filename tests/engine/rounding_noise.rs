//! No model is called infeasible if the checker would pass a solution of it.

use slblr::{Problem, Settings, Status};

use crate::drafts::{self, Draft, activity};
use crate::support::*;
use crate::textbook::{self, Dice};

/// On each back end: with the blocks, and whole.
fn all_ways() -> Vec<Settings> {
    let mut whole = bounded(50_000);
    whole.decompose = false;
    let on_each_back_end = |way: Settings| {
        backends().into_iter().map(move |backend| {
            let mut settings = way.clone();
            settings.backend = backend;
            settings
        })
    };
    [bounded(50_000), whole].into_iter().flat_map(on_each_back_end).collect()
}

#[test]
fn a_clash_within_the_tolerance_is_solved_and_a_larger_one_is_proved() {
    let rows_and_bounds: [fn(f64) -> (String, String); 8] = [
        |miss| (format!("a: x - y = 1.5\n b: 2 x - 2 y = {}", 3.0 + miss), String::new()),
        |miss| (format!("a: x + y >= {}\n b: x + y <= 1.5", 1.5 + miss), String::new()),
        |miss| (format!("a: {} <= x + y <= 1.5", 1.5 + miss), String::new()),
        |miss| (String::new(), format!("{} <= x <= 1.5", 1.5 + miss)),
        |miss| (format!("a: x + y >= {}", 1.5 + miss), "x <= 1.5\n y <= 0".to_owned()),
        |miss| (format!("a: 1000 x >= {}", 1500.0 + 1000.0 * miss), "x <= 1.5".to_owned()),
        |miss| (format!("a: x + 2 y = {}", 1.5 + miss), "x = 1.5\n y = 0".to_owned()),
        |miss| (format!("a: 0 y = {miss}\n b: 0.1 n = {}", 0.2 + miss), "x >= 1.5".to_owned()),
    ];
    for (make, miss) in rows_and_bounds.iter().flat_map(|make| [1e-8, 5e-7, 1e-4].map(|miss| (make, miss))) {
        let model = |miss: f64| {
            let (rows, bounds) = make(miss);
            let text = format!(
                "min\n x + y + 4 n\nst\n need: 2 n + x >= 5\n {rows}\nbounds\n {bounds}\ngeneral\n n\nend"
            );
            crate::reading::read(&text).unwrap()
        };
        let exact = optimum_of_whole(model(0.0)).unwrap();
        for settings in all_ways() {
            let outcome = solve(Problem::new(model(miss)), &settings);
            let expected = if miss < 1e-6 { Status::Optimal } else { Status::Infeasible };
            assert_eq!(outcome.status, expected, "{:?}: {outcome:?}", make(miss));
            let is_right = outcome.objective.is_none_or(|cost| (cost - exact).abs() < 1e-5);
            assert!(is_right, "{:?}: {outcome:?}", make(miss));
        }
    }
}

#[test]
fn a_row_that_is_written_twice_with_other_rounding_changes_nothing() {
    for seed in 0..24 {
        let dice = &mut Dice::new(seed);
        let mut draft = match seed % 3 {
            0 => Draft::coupled(dice, drafts::general, 4, 2),
            1 => Draft::of(&textbook::lot_sizing(seed, 3, 3, 1e4)),
            _ => Draft::of(&textbook::location(seed, 3, 5, false, None)),
        };
        let Some(optimum) = solution_of_whole(draft.problem().model().clone()) else { continue };
        let number = dice.below(draft.rows.len());
        let row = &mut draft.rows[number];
        let at = activity(&row.terms, optimum.values());
        (row.lower, row.upper) = (at, at);
        let mut again = row.clone();
        again.terms.iter_mut().for_each(|term| term.1 *= 1.0425);
        again.lower = 1.0425 * at + [-4e-8, 1e-8, 3e-7][dice.below(3)];
        again.upper = again.lower;
        draft.rows.push(again);
        for settings in all_ways() {
            assert_solved(&solve(draft.problem(), &settings), Some(optimum.objective()));
        }
    }
}

#[test]
fn a_scenario_whose_bounds_cross_by_rounding_is_solved() {
    use crate::smps::{CORE, TIME};
    let stoch = "STOCH\nSCENARIOS\n SC A ROOT .5 LATER\n SC B ROOT .5 LATER\n LO BND SELL 4.00000001\n UP BND SELL 4\nENDATA\n";
    let read = |stoch: &str| {
        slblr::read_bytes("a", [CORE, TIME, stoch].concat().as_bytes(), &Default::default()).unwrap().problem
    };
    for settings in all_ways() {
        let exact = solve(read(&stoch.replace(".00000001", "")), &settings);
        assert_solved(&solve(read(stoch), &settings), Some(exact.objective.unwrap()));
    }
}

#[test]
fn a_crossed_row_is_infeasible_under_every_method() {
    for (crossed, maker) in [0, 4]
        .into_iter()
        .flat_map(|row| [(row, drafts::choice as drafts::BlockMaker), (row, drafts::knapsack)])
    {
        let mut draft = Draft::coupled(&mut Dice::new(1), maker, 4, 2);
        (draft.rows[crossed].lower, draft.rows[crossed].upper) = (2.0, 1.0);
        for (method, prices_only) in METHODS.into_iter().flat_map(|method| [(method, false), (method, true)])
        {
            let mut settings = bounded(100);
            (settings.method, settings.prices_only) = (method, prices_only);
            let outcome = solve(draft.problem(), &settings);
            assert_eq!(
                (outcome.status, outcome.conflict),
                (Status::Infeasible, Some(vec![format!("r{crossed}")]))
            );
        }
    }
}
