//! Reductions that lose no solution: rows that cannot bind go, and rows that fix or bound a column become bounds.
//!
//! Nothing is substituted or merged, so blocks stay apart, and the way back only fills in the fixed columns.

use crate::model::{FEASIBILITY_TOLERANCE, Model, Sparse};

/// Each pass carries a fixing one row further, or more if the rows come in its order.
const MOST_PASSES: u32 = 30;

pub struct Reduction {
    pub bounds: Vec<(f64, f64)>,
    /// The rows that those bounds do not settle.
    pub rows: Vec<usize>,
}

/// What remains of a model. It has no names, and keeps the costs as they are.
pub struct Reduced {
    pub model: Model,
    /// The whole model's column behind each of its own, and the values of all the others.
    pub columns: Vec<usize>,
    base: Vec<f64>,
}

enum Verdict {
    Needed,
    Settled,
    Broken,
}

struct Pass<'a> {
    model: &'a Model,
    bounds: Vec<(f64, f64)>,
    /// The last pass that changed each column.
    changed_in: Vec<u32>,
    number: u32,
}

impl Pass<'_> {
    fn narrow(&mut self, column: usize, (lower, upper): (f64, f64)) {
        let old = self.bounds[column];
        let new = (lower.max(old.0).min(old.1), upper.min(old.1).max(old.0));
        if new != old {
            (self.bounds[column], self.changed_in[column]) = (new, self.number);
        }
    }

    fn row(&mut self, row: usize) -> Verdict {
        let (model, (lower, upper)) = (self.model, self.model.row_bounds(row));
        let ([mut least, mut most, mut fixed, mut size], mut free) = ([0.0; 4], 0);
        for (column, value) in model.matrix.line(row) {
            let (low, high) = self.bounds[column];
            let ends = if value > 0.0 { [value * low, value * high] } else { [value * high, value * low] };
            (least, most, free) = (least + ends[0], most + ends[1], free + usize::from(low < high));
            fixed += if low < high { 0.0 } else { ends[0] };
            size += ends.into_iter().filter(|end| end.is_finite()).map(f64::abs).sum::<f64>();
        }
        // An integer is ruled out only by more than the checker allows.
        let give = FEASIBILITY_TOLERANCE + 1e-9 * size;
        let (room_above, room_below) = (upper - least, most - lower);
        if room_above < -give || room_below < -give {
            return Verdict::Broken;
        }
        if free == 0 || (least >= lower && most <= upper) {
            return Verdict::Settled;
        }
        let mut verdict = Verdict::Needed;
        for (column, value) in model.matrix.line(row) {
            let (low, high) = self.bounds[column];
            let (rise, fall) = if value > 0.0 { (room_above, room_below) } else { (room_below, room_above) };
            if low == high {
            } else if model.integer[column] {
                let reach = |room: f64| ((room + give) / value.abs()).floor();
                let new = (high - reach(fall), low + reach(rise));
                if new.0 > new.1 {
                    return Verdict::Broken;
                }
                self.narrow(column, new);
            } else if free == 1 {
                let ends = [(lower - fixed) / value, (upper - fixed) / value];
                self.narrow(column, (ends[0].min(ends[1]), ends[0].max(ends[1])));
                verdict = Verdict::Settled;
            } else if rise.min(fall) == 0.0 && size < 1e6 * value.abs() {
                self.narrow(column, if rise == 0.0 { (low, low) } else { (high, high) });
            }
        }
        verdict
    }
}

impl Reduction {
    /// Reduces by `rows` alone, within `bounds`. Nothing if that proves that there is no solution.
    pub fn new(model: &Model, mut rows: Vec<usize>, bounds: Vec<(f64, f64)>) -> Option<Self> {
        let crossed = |(lower, upper): (f64, f64)| lower > upper;
        if bounds.iter().copied().chain(rows.iter().map(|&row| model.row_bounds(row))).any(crossed) {
            return None;
        }
        let (mut pass, mut broken) =
            (Pass { model, changed_in: vec![0; bounds.len()], bounds, number: 0 }, false);
        while pass.number < MOST_PASSES && pass.changed_in.contains(&pass.number) && !broken {
            pass.number += 1;
            rows.retain(|&row| {
                let is_news = |term: (usize, f64)| pass.changed_in[term.0] + 1 >= pass.number;
                let is_due = pass.number == 1 || model.matrix.line(row).any(is_news);
                let verdict = if is_due { pass.row(row) } else { Verdict::Needed };
                broken |= matches!(verdict, Verdict::Broken);
                matches!(verdict, Verdict::Needed)
            });
        }
        (!broken).then_some(Self { bounds: pass.bounds, rows })
    }

    pub fn of_all_rows(model: &Model, bounds: Vec<(f64, f64)>) -> Option<Self> {
        Self::new(model, (0..model.row_count()).collect(), bounds)
    }

    pub fn is_free(&self, column: usize) -> bool {
        self.bounds[column].0 < self.bounds[column].1
    }

    /// Some rows, with the fixed columns moved to their sides. `columns` holds their others, and `place` finds those.
    pub fn block(
        &self,
        model: &Model,
        rows: &[usize],
        columns: &[usize],
        place: impl Fn(usize) -> usize,
    ) -> Model {
        let mut block = Model { matrix: Sparse::with_capacity(rows.len(), 0), ..Model::default() };
        for &column in columns {
            block.add_column("", model.cost[column], self.bounds[column], model.integer[column]);
        }
        for &row in rows {
            let terms = || model.matrix.line(row);
            let fixed: f64 =
                terms().filter(|term| !self.is_free(term.0)).map(|(j, value)| value * self.bounds[j].0).sum();
            let free = terms().filter(|term| self.is_free(term.0)).map(|(j, value)| (place(j), value));
            block.push_row("", free, (model.row_lower[row] - fixed, model.row_upper[row] - fixed));
        }
        block
    }

    pub fn apply(&self, model: &Model) -> Reduced {
        let columns: Vec<usize> = (0..self.bounds.len()).filter(|&column| self.is_free(column)).collect();
        let (mut place, mut base) =
            (vec![0; self.bounds.len()], Vec::from_iter(self.bounds.iter().map(|own| own.0)));
        columns.iter().enumerate().for_each(|(own, &column)| (place[column], base[column]) = (own, 0.0));
        let mut reduced = self.block(model, &self.rows, &columns, |column| place[column]);
        reduced.constant = model.constant + crate::model::numeric::dot(&model.cost, &base);
        Reduced { model: reduced, columns, base }
    }
}

impl Reduced {
    /// The way back: values for the whole model, from values for this one.
    pub fn complete(&self, values: &[f64]) -> Vec<f64> {
        let mut whole = self.base.clone();
        self.columns.iter().zip(values).for_each(|(&column, &value)| whole[column] = value);
        whole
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
        model.add_row("demand", flow.map(|own| (own, 1.0)), 5.0..);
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
            let reduced = Reduction::of_all_rows(&model, model.all_bounds()).map(|own| own.apply(&model));
            for code in 0..81 {
                let point = [1, 3, 9, 27].map(|digit| f64::from(code / digit % 3));
                let kept = reduced.as_ref().is_some_and(|own| {
                    let values: Vec<f64> = own.columns.iter().map(|&column| point[column]).collect();
                    own.model.check(&values).is_ok() && own.complete(&values) == point
                });
                assert_eq!(kept, model.check(&point).is_ok(), "{model:?} {point:?}");
            }
        }
    }
}
