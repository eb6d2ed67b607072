use super::*;
use crate::model::Layout;

const PLANTS: usize = 12;
const HOURS: usize = 6;

/// Plants that ramp, under two balances an hour, of which one is short. Bounds are rows, as PyPSA writes them.
fn power_system(row_name: impl Fn(&str, usize) -> String) -> Model {
    let mut model = Model::default();
    let add_row = |model: &mut Model, family: &str, terms: Vec<(usize, f64)>, sides| {
        model.push_row(row_name(family, model.row_count()), terms, sides);
    };
    let free = (f64::NEG_INFINITY, f64::INFINITY);
    let mut outputs = vec![Vec::new(); HOURS];
    for plant in 0..PLANTS {
        for (hour, outputs) in outputs.iter_mut().enumerate() {
            let on = model.add_binary(format!("on({hour},g{plant})"), 3.0).index();
            let power = model.add_column(format!("p({hour},g{plant})"), 1.0, free, false).index();
            add_row(&mut model, "most", vec![(power, 1.0), (on, -9.0)], (f64::NEG_INFINITY, 0.0));
            add_row(&mut model, "least", vec![(power, 1.0), (on, -2.0)], (0.0, f64::INFINITY));
            if hour > 0 {
                add_row(&mut model, "ramp", vec![(power, 1.0), (power - 2, -1.0), (on, 1.0)], (-4.0, 4.0));
            }
            outputs.push((power, 1.0));
        }
    }
    for (hour, outputs) in outputs.iter().enumerate() {
        for (bus, plants) in [&outputs[..2], &outputs[2..]].into_iter().enumerate() {
            let shed = model.add_column(format!("p({hour},shed{bus})"), 90.0, free, false).index();
            for sides in [(0.0, f64::INFINITY), (f64::NEG_INFINITY, 50.0), (-1.0, 60.0)] {
                add_row(&mut model, "shed", vec![(shed, 1.0)], sides);
            }
            add_row(&mut model, "balance", [plants, &[(shed, 1.0)]].concat(), (8.0, 8.0));
        }
    }
    model
}

#[test]
fn a_family_is_priced_whole_and_rows_that_are_bounds_make_no_blocks() {
    let model = power_system(|family, number| format!("{family}({number})"));
    let detection = detect(&model, &Deadline::default());
    assert_eq!(detection.candidates[0].blocks, PLANTS, "{:?}", detection.candidates);
    let layout = Layout::new(&model, &detection.decomposition.unwrap()).unwrap();
    let priced: Vec<&str> = layout.coupling_rows.iter().map(|&row| stem(&model, row)).collect();
    assert_eq!((priced, layout.linking_columns), (vec!["balance"; 2 * HOURS], Vec::new()));
}

#[test]
fn a_part_of_a_family_is_completed() {
    let model = power_system(|family, number| format!("{family}({number})"));
    let rows = || 0..model.row_count();
    let long = Guess::rows(String::new(), rows().map(|row| model.matrix.span(row).len() > 3).collect());
    let families = classes::by_name(&model);
    let completed = families.completed(&long);
    assert!(families.are_split_by(&long) && !families.are_split_by(&completed));
    assert_eq!(completed.coupling, Vec::from_iter(rows().map(|row| stem(&model, row) == "balance")));
}

#[test]
fn the_indices_of_columns_show_blocks_where_rows_have_no_names() {
    let model = power_system(|_, number| format!("c{number}"));
    let priced = |guess: Guess| guess.coupling.iter().filter(|&&is_priced| is_priced).count();
    let counts: Vec<usize> = classes::by_shared_index(&model).map(priced).collect();
    assert_eq!(counts, [PLANTS * (HOURS - 1), 2 * HOURS], "the ramps by hour, and the balances by plant");
}
