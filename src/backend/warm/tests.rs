use rand::{Rng, SeedableRng};

use super::*;
use crate::backend::{Backend, Ending, Task};
use crate::work::Random;

#[test]
fn agrees_with_a_cold_solve_while_costs_and_bounds_change() {
    let (random, never, mut endings) = (&mut Random::seed_from_u64(1), &Deadline::default(), [0; 3]);
    for _ in 0..150 {
        let (mut model, size) = (Model::default(), random.random_range(2..30));
        let mut whole = |range: std::ops::Range<i32>| f64::from(random.random_range(range));
        let ranges: Vec<_> = (0..size)
            .map(|_| (whole(-2..1), if whole(0..9) == 0.0 { f64::INFINITY } else { whole(1..6) }))
            .collect();
        ranges.iter().for_each(|&range| _ = model.add_column("", 0.0, range, false));
        for _ in 0..size {
            let terms: Vec<_> = (0..4).map(|_| (whole(0..size) as usize, whole(-5..6))).collect();
            let sides = [(0.0, 0.0), (-1.0, 4.0), (-2.0, f64::INFINITY), (f64::NEG_INFINITY, 3.0)];
            model.push_row("", terms, sides[whole(0..6).min(3.0) as usize]);
        }
        let mut lp = WarmLp::new(&model, 1e4);
        for _ in 0..12 {
            model.cost.iter_mut().for_each(|cost| *cost = whole(-4..5));
            for (column, &range) in ranges.iter().enumerate() {
                (model.lower[column], model.upper[column]) =
                    if whole(0..12) == 0.0 { (1.0, 1.0) } else { range };
                lp.set_bounds(column, model.bounds(column));
            }
            lp.set_costs(&model.cost);
            let (ending, cold) =
                (lp.solve(f64::INFINITY, never), Backend::Microlp.solve(&model, &Task::default()));
            match cold.ending {
                // With an artificial end of a box in the way, infeasibility may be left unproved.
                Ending::Infeasible if ending == LpEnding::Failed => {
                    assert!(model.upper.contains(&f64::INFINITY))
                }
                Ending::Infeasible => assert_eq!((ending, lp.bound()), (LpEnding::CutOff, f64::INFINITY)),
                Ending::Unbounded => assert_eq!(lp.bound(), f64::NEG_INFINITY),
                _ => {
                    let values: Vec<f64> = (0..ranges.len()).map(|column| lp.value(column)).collect();
                    let cost = model.check(&values).unwrap().objective();
                    assert!(
                        (cost - cold.bound).abs() < 1e-6 && (cost - 1e-6..=cost + 1e-9).contains(&lp.bound())
                    );
                    assert_eq!(lp.solve(cost - 0.5, never), LpEnding::CutOff);
                }
            }
            endings[usize::from(cold.ending == Ending::Infeasible)
                + 2 * usize::from(cold.ending == Ending::Unbounded)] += 1;
        }
    }
    assert!(endings.iter().all(|&count| count > 20), "{endings:?}");
}

#[test]
fn rows_that_clash_only_by_rounding_have_a_solution_that_passes() {
    for (clash, ending) in [(3e-8, LpEnding::Solved), (1e-6, LpEnding::Solved), (1e-5, LpEnding::CutOff)] {
        let mut model = Model::default();
        let [x, y] = ["x", "y"].map(|name| model.add_continuous(name, 1.0, 0.0..=90.0));
        model.add_row("once", [(x, 1.0), (y, -1.0)], 12.5..=12.5);
        model.add_row("again", [(x, 2.0), (y, -2.0)], 25.0 + clash..=25.0 + clash);
        let mut lp = WarmLp::new(&model, 1e4);
        lp.set_costs(&model.cost);
        assert_eq!(lp.solve(f64::INFINITY, &Deadline::default()), ending, "{clash}");
        assert_eq!(model.check(&[lp.value(0), lp.value(1)]).is_ok(), ending == LpEnding::Solved);
    }
}
