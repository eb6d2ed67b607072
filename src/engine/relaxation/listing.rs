//! A block's best solutions in order, one for each setting of its priced columns, by Lawler's partition
//! unless its solver can rank them.

use crate::engine::subproblem::{Answer, Ranked, Request, Subproblem};

/// Each solution costs two solves for each priced column, so blocks with more are not listed.
const MOST_PRICED: usize = 32;

#[derive(serde::Serialize, serde::Deserialize)]
pub struct Listing {
    /// The model's columns that are not 0, for each solution.
    pub solutions: Vec<Vec<(usize, f64)>>,
    /// Proved: with any other setting the block's priced cost, or the model's cost, is at least this.
    pub others: f64,
    /// The most by which a solution may cost more than the best with its setting.
    pub error: f64,
}

/// Some of the block's settings, and the best solution among them.
struct Region {
    bounds: Vec<(f64, f64)>,
    values: Vec<f64>,
    bound: f64,
}

/// Lists up to `most` solutions of priced cost up to `limit`. `priced` are integer columns, and `columns` the model's.
pub fn list(
    subproblem: &mut dyn Subproblem,
    request: &Request<'_>,
    (columns, priced): (&[u32], &[usize]),
    (limit, most): (f64, usize),
) -> Option<Listing> {
    if let Some(Ranked { mut solutions, others }) = subproblem.rank(request, priced, (limit, most)) {
        for (column, _) in solutions.iter_mut().flatten() {
            *column = columns[*column] as usize;
        }
        return Some(Listing { solutions, others: others - 1e-8 * others.abs(), error: 0.0 });
    }
    if priced.len() > MOST_PRICED {
        return None;
    }
    let mut listing = Listing { solutions: Vec::new(), others: limit - 1e-8 * limit.abs(), error: 0.0 };
    let mut solve = |bounds: Vec<(f64, f64)>, open: &mut Vec<Region>, room: usize| {
        // No more can be listed than there is room for, and one more stands for all that follow it.
        let cutoff = open.len().checked_sub(room + 1).map_or(limit, |last| open[last].bound.min(limit));
        let mut values = vec![0.0; bounds.len()];
        let bound = match subproblem.solve(&Request { bounds: &bounds, cutoff, ..*request }, &mut values) {
            Answer::Optimal => request.total(&values),
            Answer::Feasible { bound } => bound.min(request.total(&values)),
            Answer::Infeasible => return Some(()),
            Answer::Failed => return None,
        };
        let place = open.partition_point(|other| other.bound > bound);
        open.insert(place, Region { bounds, values, bound });
        Some(())
    };
    let mut open = Vec::new();
    solve(request.bounds.to_vec(), &mut open, most)?;
    while let Some(Region { mut bounds, values, bound }) = open.pop() {
        if bound > limit || listing.solutions.len() == most {
            listing.others = listing.others.min(bound - 1e-8 * bound.abs());
            break;
        }
        for &column in priced {
            let (lower, upper) = bounds[column];
            let value = values[column].round();
            let sides = [(lower, value - 1.0), (value + 1.0, upper)];
            for range in sides.into_iter().filter(|(lower, upper)| lower <= upper) {
                bounds[column] = range;
                solve(bounds.clone(), &mut open, most - listing.solutions.len() - 1)?;
            }
            bounds[column] = (value, value);
        }
        listing.error = listing.error.max(request.total(&values) - bound);
        let entries = columns.iter().zip(values).filter(|&(_, value)| value != 0.0);
        listing.solutions.push(entries.map(|(&column, value)| (column as usize, value)).collect());
    }
    Some(listing)
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;
    use crate::backend::Backend;
    use crate::engine::subproblem::{MilpSubproblem, Policy, Subsolver};
    use crate::model::Model;
    use crate::work::{Deadline, Random};

    #[test]
    fn lists_are_the_best_settings_in_order() {
        for seed in 0..60 {
            // Three priced integers, and one that is not.
            let random = &mut Random::seed_from_u64(seed);
            let mut model = Model::default();
            for _ in 0..4 {
                model.add_column("", random.random_range(-5.0..5.0), (0.0, 3.0), true);
            }
            for _ in 0..2 {
                let terms = [0, 1, 2, 3].map(|column| (column, f64::from(random.random_range(-2..6))));
                model.push_row("", terms, (f64::NEG_INFINITY, 12.0));
            }
            let cost = |code: usize| model.check(&[0, 2, 4, 6].map(|by| (code >> by & 3) as f64)).ok();
            let best = |setting: usize| {
                (0..4)
                    .filter_map(|last| cost(setting + 64 * last))
                    .map(|checked| checked.objective())
                    .reduce(f64::min)
            };
            let mut truth: Vec<f64> = (0..64).filter_map(best).collect();
            truth.sort_by(f64::total_cmp);

            let policy = Policy::plain(Backend::Microlp, Subsolver::Auto);
            let bounds = model.all_bounds();
            let never = Deadline::default();
            let limit = truth[0] + random.random_range(0.0..20.0);
            let most = random.random_range(1..30);
            let listing = list(
                &mut MilpSubproblem::new(model.clone(), policy),
                &Request::exact(&model.cost, &bounds, &never),
                (&[0, 1, 2, 3], &[0, 1, 2]),
                (limit, most),
            )
            .unwrap();
            let count = truth.iter().filter(|&&cost| cost < limit).count().min(most);
            assert_eq!(listing.solutions.len(), count, "{seed}");
            for (solution, cost) in listing.solutions.iter().zip(&truth) {
                let listed: f64 = solution.iter().map(|&(column, value)| model.cost[column] * value).sum();
                assert!((listed - cost).abs() < 1e-6, "{seed}");
            }
            let next = truth.get(count).map_or(limit, |next| next.min(limit));
            assert!(
                listing.others <= next && listing.others > next - 1e-5,
                "{seed}: {} and {next}",
                listing.others
            );
        }
    }
}
