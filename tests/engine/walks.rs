//! Choosing the rows to relax, and stepping through the relaxation that they give.

use std::time::Duration;

use slblr::internal::course::Workshops;
use slblr::internal::walk::{TypedPrice, Walk, settled, why_infeasible};
use slblr::internal::{read_lp, relaxing, row_families};
use slblr::{Problem, Settings};

use crate::support::bounded;

fn chosen(text: &str, relaxed: &[&str]) -> Problem {
    let model = read_lp(text).unwrap();
    let blocks = relaxing(&model, relaxed);
    Problem::new(model).with_decomposition(blocks)
}

#[test]
fn a_relaxed_row_neither_tightens_bounds_nor_is_rounded() {
    let too_large =
        "Maximize\n 10 a + 4 b + 30 c\nSubject To\n room: 3 a + 2 b + 6 c <= 4\nBinary\n a b c\nEnd\n";
    // A packing would count this row's items, and ask for two.
    let odd = "Minimize\n 4 a + 6 b + 9 c + 9 d\nSubject To\n room: 2 a + 2 b >= 3\n one: a + c <= 1\n two: b + d <= 1\nBinary\n a b c d\nEnd\n";
    for (text, at_zero, best) in [(too_large, 44.0, 20.0), (odd, 0.0, 7.0)] {
        let walk = Walk::new(chosen(text, &["room"]), &Settings::default(), 1, &[]).unwrap();
        assert_eq!(walk.strides[0].value, at_zero);
        let bound =
            settled(chosen(text, &["room"]), &bounded(3000)).unwrap().outcome().lagrangian_bound.unwrap();
        assert!((bound - best).abs() < 1e-4, "{bound}");
    }
}

#[test]
fn the_next_price_is_the_price_plus_the_step_times_the_shortfall() {
    let rows = [
        "big: 200 a + 300 b + 100 c >= 350\n small: a + b + c <= 2",
        "big: 200 a + 200 b + 200 c >= 400\n small: 0.01 a - 0.01 c = 0",
        "big: -50 <= 200 a - 300 b + 100 c <= -20\n small: a + b >= 1",
    ];
    for (rows, sense) in rows.into_iter().flat_map(|rows| [(rows, "Minimize"), (rows, "Maximize")]) {
        let text = format!(
            "{sense}\n 3 a + 5 b + 2 c\nSubject To\n {rows}\n keep: a + d <= 1\nBinary\n a b c d\nEnd\n"
        );
        let walk = Walk::new(chosen(&text, &["big", "small"]), &Settings::default(), 40, &[]).unwrap();
        let sign = if walk.maximises { -1.0 } else { 1.0 };
        for (stride, row) in walk.strides.iter().flat_map(|stride| [(stride, 0), (stride, 1)]) {
            let by_hand = stride.from[row] + sign * stride.size * stride.violation[row].0;
            let is_held = stride.to[row] == 0.0 && by_hand * stride.from[row] <= 0.0;
            assert!(
                (by_hand - stride.to[row]).abs() < 1e-9 * (1.0 + by_hand.abs()) || is_held,
                "{text} {stride:?}"
            );
        }
        let first = &walk.strides[0];
        let squares = first.violation.iter().filter(|short| short.1).map(|short| short.0 * short.0);
        assert!((first.norm_squared - squares.sum::<f64>()).abs() < 1e-9, "{text} {first:?}");
    }
}

#[test]
fn an_infeasible_model_is_found_out_and_its_walk_stays_finite() {
    let text = |most: u32| {
        format!(
            "Minimize\n x + y\nSubject To\n need: x + y >= 5\n room: x + y <= {most}\nGeneral\n x y\nEnd\n"
        )
    };
    let why = |most| why_infeasible(chosen(&text(most), &["need", "room"]), Duration::from_secs(60)).unwrap();
    assert!(why(4).unwrap().concat().contains("need") && why(5).is_none());
    let walk = Walk::new(chosen(&text(4), &["need", "room"]), &Settings::default(), 1000, &[]).unwrap();
    assert_eq!(serde_json::from_str::<Walk>(&serde_json::to_string(&walk).unwrap()).unwrap(), walk);
}

fn families(rows: &[String]) -> (slblr::Model, Vec<String>) {
    let mut model = slblr::Model::new(slblr::Sense::Minimize);
    let columns = ["x_anna_0", "x_ben_0"].map(|name| model.add_binary(name, 1.0));
    for row in rows {
        model.add_row(row, columns.map(|column| (column, 1.0)), 1.0..=1.0);
    }
    let names = row_families(&model, None).into_iter().map(|family| family.name).collect();
    (model, names)
}

#[test]
fn families_of_rows_have_the_rows_names_and_answer_to_those_in_links() {
    let of_nurse = |nurse: char| {
        [format!("max_shifts_{nurse}"), format!("max_hours_{nurse}"), format!("rest_{nurse}_3")]
    };
    let rows: Vec<String> =
        ('A'..='Z').flat_map(of_nurse).chain(["cover_0_E".into(), "cover_1_L".into()]).collect();
    let (model, names) = families(&rows);
    assert_eq!(names, ["max_shifts", "max_hours", "rest", "cover"]);
    let kept = |model: &slblr::Model, name: &str| relaxing(model, &[name]).blocks().flatten().count();
    assert_eq!([kept(&model, "cover"), kept(&model, "short equations")], [78, 0]);

    let (model, names) =
        families(&["c_e_visit(1)_", "c_e_visit(2)_", "limit_anna", "limit_ben"].map(String::from));
    assert_eq!(names, ["visit", "limit"]);
    assert_eq!(["visit", "c_e_visit", "limit_ben"].map(|name| kept(&model, name)), [2, 2, 3]);
}

#[test]
fn the_rows_that_are_chosen_are_relaxed() {
    let model = read_lp(include_str!("../../static/examples/lot-sizing.lp")).unwrap();
    let families = row_families(&model, None);
    let capacity = families.iter().find(|family| family.name == "line").unwrap();
    let blocks = relaxing(&model, &[&capacity.name, "a name that was edited away"]);
    assert_eq!(blocks.blocks().len(), 4);
    assert_eq!(row_families(&model, Some(&blocks)).iter().map(|family| family.relaxed).sum::<usize>(), 6);
}

#[test]
fn a_typed_price_changes_a_walk_from_its_step_on() {
    let walk = |typed: &[TypedPrice]| {
        Walk::new(Workshops::new(0).problem(), &Settings::default(), 6, typed).unwrap()
    };
    let (plain, typed) = (walk(&[]), walk(&[TypedPrice { step: 3, row: 1, price: 2.25 }]));
    assert_eq!((&plain.strides[..3], typed.strides[3].from[1]), (&typed.strides[..3], 2.25));
    assert_eq!(plain.rows, ["tables", "chairs"]);
    assert!(plain.terrain.unwrap().planes.len() > 1);
}

#[test]
fn a_walk_serves_every_family() {
    let servers = slblr::internal::stochastic::server_location(3, 5, 4, 1).concat();
    let texts = [
        include_str!("../../static/examples/job-shop.json"),
        include_str!("../../static/examples/batch-plant.json"),
        include_str!("../../static/examples/timed-assignment.json"),
        include_str!("../../static/examples/unit-commitment.json"),
        &servers,
    ];
    for text in texts {
        let problem = slblr::read_bytes("own", text.as_bytes(), &Default::default()).unwrap().problem;
        let walk = Walk::new(problem, &Settings::default(), 40, &[]).unwrap();
        let is_partial = |stride: &&slblr::internal::walk::Stride| stride.blocks.len() == 1;
        assert!(walk.strides.iter().filter(is_partial).any(|stride| stride.choices.1 > 0), "{text}");
        for stride in &walk.strides {
            let by_hand = |row: usize| stride.from[row] + stride.size * stride.direction[row];
            let is_right =
                |row: usize| (by_hand(row) - stride.to[row]).abs() <= 1e-9 * (1.0 + by_hand(row).abs());
            assert!((0..walk.rows.len()).all(|row| is_right(row) || stride.to[row] == 0.0), "{text}");
        }
        // From prices of 0, the first step goes the way of the violation.
        let first = &walk.strides[0];
        assert_eq!(first.violation.len(), walk.rows.len());
        let rise: f64 =
            first.violation.iter().zip(&first.to).map(|(violation, price)| violation.0 * price).sum();
        assert!(first.violation.iter().any(|violation| violation.1) && rise > 0.0, "{text}");
    }
}

#[test]
fn a_walk_is_of_the_chosen_rows_alone_and_in_the_models_own_signs() {
    let walk = |sense: &str, costs: &str| {
        let rows =
            "a: a1 + a2 >= 14\n b: b1 + b2 >= 10\n cap1: a1 + b1 - 25 y1 <= 0\n cap2: a2 + b2 - 28 y2 <= 0";
        let model =
            read_lp(&format!("{sense}\n {costs}\nSubject To\n {rows}\nBinary\n y1 y2\nEnd\n")).unwrap();
        let blocks = relaxing(&model, &["a", "b"]);
        Walk::new(Problem::new(model).with_decomposition(blocks), &Settings::default(), 30, &[]).unwrap()
    };
    let least = walk("Minimize", "40 y1 + 55 y2 + 2 a1 + 3 b1 + a2 + 2 b2");
    let most = walk("Maximize", "- 40 y1 - 55 y2 - 2 a1 - 3 b1 - a2 - 2 b2");
    // A row that the open capacity covers the demand would make one block, with a first bound of 40.
    assert!(least.blocks == 2 && least.strides[0].bound.unwrap().abs() < 1e-6, "{:?}", least.strides[0]);
    let (original, mirrored) = (&least.strides[29], &most.strides[29]);
    assert!(original.from[0] > 0.0);
    assert_eq!(
        (original.from[0], original.value, original.bound),
        (-mirrored.from[0], -mirrored.value, mirrored.bound.map(|bound| -bound))
    );
    let [original, mirrored] = [least, most].map(|walk| walk.terrain.unwrap());
    assert!(original.centre[0] >= original.radius && mirrored.centre[0] == -original.centre[0]);
}

#[test]
fn a_walk_refuses_a_schedule_that_is_to_be_maximised() {
    let text = include_str!("../../static/examples/job-shop.json");
    let maximised = || {
        let mut problem = slblr::read_bytes("shop", text.as_bytes(), &Default::default()).unwrap().problem;
        problem.model_mut().set_sense(slblr::Sense::Maximize);
        problem
    };
    let refusal = slblr::Solver::new(maximised(), &Settings::default()).err();
    assert!(refusal.is_some() && Walk::new(maximised(), &Settings::default(), 1, &[]).err() == refusal);
}
