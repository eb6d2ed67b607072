//! Reductions that lose no solution: rows that cannot bind go, and rows that fix or bound a column become bounds.
//!
//! A [`Reduction`] substitutes and merges nothing, so blocks stay apart, and the way back only fills in the fixed columns.

mod passes;
mod reduced;
mod substitution;

pub use self::reduced::Reduced;
pub use self::substitution::Substituted;
use crate::model::Model;

pub struct Reduction {
    pub bounds: Vec<(f64, f64)>,
    /// The rows that those bounds do not settle.
    pub rows: Vec<usize>,
}

impl Reduction {
    /// Reduces by `rows` alone, within `bounds`. Nothing if that proves that there is no solution.
    pub fn new(model: &Model, rows: Vec<usize>, bounds: Vec<(f64, f64)>) -> Option<Self> {
        let mut ranges = bounds.iter().copied().chain(rows.iter().map(|&row| model.row_bounds(row)));
        if ranges.any(|(lower, upper)| lower > upper) {
            return None;
        }
        passes::reduce(model, rows, bounds)
    }

    pub fn of_all_rows(model: &Model, bounds: Vec<(f64, f64)>) -> Option<Self> {
        Self::new(model, (0..model.row_count()).collect(), bounds)
    }

    pub fn is_free(&self, column: usize) -> bool {
        let (lower, upper) = self.bounds[column];
        lower < upper
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn a_closed_switch_takes_its_flows_and_rows_with_it() {
        let mut model = Model::default();
        let open = [model.add_binary("a", 5.0), model.add_binary("b", 7.0)];
        let flow = [(); 4].map(|()| model.add_continuous("flow", 1.0, 0.0..));
        model.add_row("a", [(flow[0], 1.0), (flow[1], 2.0), (open[0], -9.0)], ..=0.0);
        model.add_row("b2", [(flow[2], 1.0), (open[1], -4.0)], ..=0.0);
        model.add_row("b3", [(flow[3], 1.0), (open[1], -3.0)], ..=0.0);
        model.add_row("demand", flow.map(|column| (column, 1.0)), 5.0..);
        let mut bounds = model.all_bounds();
        bounds[..2].copy_from_slice(&[(0.0, 0.0), (1.0, 1.0)]);
        let reduced = Reduction::of_all_rows(&model, bounds.clone()).unwrap().apply(&model);
        assert_eq!(
            (reduced.model.row_count(), &reduced.model.upper[..], reduced.model.constant),
            (1, &[4.0, 3.0][..], 7.0)
        );
        assert_eq!(reduced.complete(&[4.0, 1.0]), [0.0, 1.0, 0.0, 0.0, 4.0, 1.0]);
        bounds[1] = (0.0, 0.0);
        assert!(Reduction::of_all_rows(&model, bounds).is_none());
    }

    #[test]
    fn the_solutions_stay_the_same() {
        let random = &mut crate::work::Random::seed_from_u64(1);
        for _ in 0..2000 {
            let mut model = Model::default();
            let columns = [(); 4].map(|()| model.add_column("", 0.0, (0.0, 2.0), random.random_bool(0.6)));
            for _ in 0..3 {
                let mut whole = |most: i32| f64::from(random.random_range(-most..=most));
                let (terms, side) = (columns.map(|column| (column, whole(1) * whole(3))), whole(4));
                model.add_row("", terms, side..=side + [0.0, 2.0, f64::INFINITY][(whole(1) + 1.0) as usize]);
            }
            let reduced =
                Reduction::of_all_rows(&model, model.all_bounds()).map(|reduction| reduction.apply(&model));
            for code in 0..81 {
                let point = [1, 3, 9, 27].map(|digit| f64::from(code / digit % 3));
                let kept = reduced.as_ref().is_some_and(|reduced| {
                    let values: Vec<f64> = reduced.columns.iter().map(|&column| point[column]).collect();
                    reduced.model.check(&values).is_ok() && reduced.complete(&values) == point
                });
                assert_eq!(kept, model.check(&point).is_ok(), "{model:?} {point:?}");
            }
        }
    }
}
