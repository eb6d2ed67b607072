use rand::{Rng, SeedableRng};

use super::{GroupedEnding, GroupedLp};
use crate::backend::{Backend, Ending, Task};
use crate::model::Model;
use crate::work::{Deadline, Random};

/// Columns come in waves and costs change, as in a master. After each wave the same LP is solved from scratch by microlp.
#[test]
fn it_agrees_with_microlp_while_columns_come() {
    for seed in 0..300 {
        let random = &mut Random::seed_from_u64(seed);
        let mut whole = |range: std::ops::Range<i32>| f64::from(random.random_range(range));
        let rows = whole(0..9) as usize;
        let sizes: Vec<f64> = (0..whole(1..5) as usize).map(|_| whole(1..4)).collect();
        let duals: Vec<f64> = (0..rows).map(|_| whole(-3..4)).collect();
        let mut lp = GroupedLp::new(&duals, sizes.iter().copied(), 1.0);
        let mut columns = Vec::new();
        for row in 0..rows {
            let side = whole(0..6);
            let range =
                [(side, side), (side, f64::INFINITY), (f64::NEG_INFINITY, side)][whole(0..3) as usize];
            for (cost, bounds, entry) in
                [(0.0, range, -1.0), (9.0, (0.0, f64::INFINITY), 1.0), (7.0, (0.0, f64::INFINITY), -1.0)]
            {
                columns.push((
                    lp.add_column(cost, bounds, [(row, entry)]),
                    None,
                    cost,
                    bounds,
                    vec![(row, entry)],
                ));
            }
        }
        for _ in 0..5 {
            for group in (0..sizes.len()).flat_map(|group| [group; 9]) {
                let entries: Vec<_> = (0..rows).map(|row| (row, whole(-2..3).max(0.0))).collect();
                let cost = whole(0..4);
                columns.push((
                    lp.add_to_group(group, cost, entries.clone()),
                    Some(group),
                    cost,
                    (0.0, 9.0),
                    entries,
                ));
            }
            for (number, _, cost, ..) in columns.iter_mut().take(3 * rows).skip(1).step_by(3) {
                *cost = whole(0..12);
                lp.set_cost(*number, *cost);
            }
            while lp.solve(1, &Deadline::default()) == GroupedEnding::Unfinished {}

            let mut model = Model::default();
            let mut lines = vec![Vec::new(); rows + sizes.len()];
            for (_, group, cost, bounds, entries) in &columns {
                let column = model.add_column("", *cost, *bounds, false).index();
                for (row, entry) in entries.iter().copied().chain(group.map(|group| (rows + group, 1.0))) {
                    lines[row].push((column, entry));
                }
            }
            for (line, side) in lines.into_iter().zip(std::iter::repeat_n(0.0, rows).chain(sizes.clone())) {
                model.push_row("", line, (side, side));
            }
            let reply = Backend::Microlp.solve(&model, &Task::default());
            assert_eq!(reply.ending, Ending::Optimal);
            let values: Vec<f64> = columns.iter().map(|&(number, ..)| lp.value(number)).collect();
            let cost = model.check(&values).unwrap().objective();
            assert!(
                (cost - reply.bound).abs() < 1e-5 && (cost - lp.objective()).abs() < 1e-9,
                "{seed}: {cost}"
            );
        }
    }
}
