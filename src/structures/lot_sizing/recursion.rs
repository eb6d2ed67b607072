//! Single-item lot sizing, by the recursion of Wagner and Whitin (1958).
//!
//! Each period has a row s₋₁ + x − s = d and a row x ≤ M·y. The recursion ignores M and all upper bounds, so its plan is
//! optimal if it keeps them. If it does not, the call fails, and the block is solved from its rows.

use crate::engine::subproblem::{Answer, Request, Subproblem};
use crate::model::Model;

#[derive(Clone, Copy, Debug)]
struct Period {
    demand: f64,
    make: usize,
    setup: usize,
    most: f64,
    /// The stock that is carried on. The last period may have none.
    stock: Option<usize>,
}

#[derive(Debug)]
pub struct LotSizing {
    periods: Vec<Period>,
    /// For each number of first periods: the least cost of their demand, and the period of the last lot.
    best: Vec<(f64, usize)>,
}

impl LotSizing {
    pub fn of(block: &Model) -> Option<Self> {
        let (balances, setups): (Vec<usize>, Vec<usize>) =
            (0..block.row_count()).partition(|&row| block.row_lower[row] == block.row_upper[row]);
        let mut setup_of = vec![None; block.column_count()];
        for &row in (balances.len() == setups.len()).then_some(&setups)? {
            let (terms, limit) = block.as_at_most(row)?;
            let mut terms: Vec<_> = terms.collect();
            terms.sort_by(|a, b| b.1.total_cmp(&a.1));
            let [(make, up), (setup, down)] = terms[..] else { return None };
            let is_setup =
                limit == 0.0 && up > 0.0 && down < 0.0 && block.integer[setup] && block.upper[setup] <= 1.0;
            setup_of[make] = Some(is_setup.then_some((setup, -down / up))?);
        }
        // Each period with the stock that it gets.
        let period = |&row: &usize| {
            let (make, sign) = block.matrix.line(row).find(|term| setup_of[term.0].is_some())?;
            let with = |value: f64| {
                block.matrix.line(row).find(|term| term.0 != make && term.1 == value).map(|term| term.0)
            };
            let ((setup, most), demand, carried, stock) =
                (setup_of[make]?, block.row_upper[row] / sign, with(sign), with(-sign));
            let is_all = block.matrix.span(row).len() == 1 + carried.iter().chain(&stock).count();
            (is_all && demand >= 0.0).then_some((carried, Period { demand, make, setup, most, stock }))
        };
        let mut waiting = balances.iter().map(period).collect::<Option<Vec<_>>>()?;
        let mut periods: Vec<Period> = Vec::new();
        while !waiting.is_empty() {
            let carried = periods.last().map_or(Some(None), |last| last.stock.map(Some))?;
            periods.push(waiting.remove(waiting.iter().position(|own| own.0 == carried)?).1);
        }
        let mut columns: Vec<usize> =
            periods.iter().flat_map(|own| [own.make, own.setup].into_iter().chain(own.stock)).collect();
        columns.sort_unstable();
        let is_plain =
            columns.into_iter().eq(0..block.column_count()) && block.lower.iter().all(|&lower| lower >= 0.0);
        (is_plain && periods.len() > 1).then_some(Self { best: vec![(0.0, 0); periods.len() + 1], periods })
    }

    /// The least cost, with one setup's bounds replaced by `flipped`. Minus infinity if making for stock alone pays.
    fn recurse(&mut self, request: &Request<'_>, flipped: Option<(usize, f64)>) -> f64 {
        let (costs, mut sunk) = (request.costs, 0.0);
        self.best[1..].fill((f64::INFINITY, 0));
        for (first, own) in self.periods.iter().enumerate() {
            let (lower, upper) = flipped
                .filter(|flip| flip.0 == own.setup)
                .map_or(request.bounds[own.setup], |flip| (flip.1, flip.1));
            let is_sunk = lower > 0.0 || (upper > 0.0 && costs[own.setup] < 0.0);
            sunk += if is_sunk { costs[own.setup] } else { 0.0 };
            let before = self.best[first].0;
            if own.demand == 0.0 && before < self.best[first + 1].0 {
                self.best[first + 1] = (before, first);
            }
            if upper < 1.0 {
                continue;
            }
            let (mut total, mut unit) =
                (before + if is_sunk { 0.0 } else { costs[own.setup] }, costs[own.make]);
            for (period, best) in self.periods[first..].iter().zip(&mut self.best[first + 1..]) {
                total += unit * period.demand;
                *best = if total < best.0 { (total, first) } else { *best };
                unit += period.stock.map_or(f64::INFINITY, |stock| costs[stock]);
            }
            if unit < 0.0 {
                return f64::NEG_INFINITY;
            }
        }
        sunk + self.best[self.periods.len()].0
    }
}

impl Subproblem for LotSizing {
    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer {
        match self.recurse(request, None) {
            f64::INFINITY => return Answer::Infeasible,
            f64::NEG_INFINITY => return Answer::Failed,
            _ => {}
        }
        let (mut plan, mut end) = (vec![0.0; values.len()], self.periods.len());
        while end > 0 {
            let (first, mut lot) = (self.best[end].1, 0.0);
            for own in self.periods[first..end].iter().rev() {
                own.stock.into_iter().for_each(|stock| plan[stock] = lot);
                lot += own.demand;
                let (lower, upper) = request.bounds[own.setup];
                plan[own.setup] = if request.costs[own.setup] < 0.0 { upper } else { lower };
            }
            let own = self.periods[first];
            if lot > own.most * (1.0 + 1e-12) {
                return Answer::Failed;
            }
            (plan[own.make], plan[own.setup], end) = (lot, plan[own.setup].max(f64::from(lot > 0.0)), first);
        }
        if plan
            .iter()
            .zip(request.bounds)
            .any(|(&value, range)| value < range.0 || value > range.1 * (1.0 + 1e-12))
        {
            return Answer::Failed;
        }
        values.copy_from_slice(&plan);
        Answer::Optimal
    }

    fn takes_bounds(&self) -> bool {
        true
    }

    fn flip_costs(&mut self, request: &Request<'_>, values: &[f64], _limit: f64, flips: &mut [f64]) {
        let now = request.total(values);
        for period in 0..self.periods.len() {
            let setup = self.periods[period].setup;
            if request.bounds[setup].0 < request.bounds[setup].1 {
                flips[setup] =
                    self.recurse(request, Some((setup, 1.0 - values[setup]))) - now - 1e-12 * now.abs();
            }
        }
    }
}
