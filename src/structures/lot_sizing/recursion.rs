//! Single-item lot sizing, by the recursion of Wagner and Whitin (1958).
//!
//! Each period has a row s₋₁ + x − s = d and a row x ≤ M·y. The recursion ignores M and all upper bounds, so its plan is
//! optimal if it keeps them. If it does not, the call fails, and the block is solved from its rows.

use super::periods::{Period, periods_of};
use crate::engine::subproblem::{Answer, Request, Subproblem};
use crate::model::Model;

/// The share by which rounding may move a sum.
const ROUNDING: f64 = 1e-12;

/// The cheapest way to meet the demand of some first periods.
#[derive(Clone, Copy, Debug)]
struct Best {
    cost: f64,
    /// The period of its last lot.
    last_lot: usize,
}

/// A setup's column, held at a value.
#[derive(Clone, Copy)]
struct Fixing {
    setup: usize,
    value: f64,
}

#[derive(Debug)]
pub struct LotSizing {
    periods: Vec<Period>,
    /// By the number of first periods.
    best: Vec<Best>,
}

impl LotSizing {
    pub fn of(block: &Model) -> Option<Self> {
        let periods = periods_of(block)?;
        Some(Self { best: vec![Best { cost: 0.0, last_lot: 0 }; periods.len() + 1], periods })
    }

    /// The least cost, with one setup's bounds replaced by `fixing`. Minus infinity if making for stock alone pays.
    fn recurse(&mut self, request: &Request<'_>, fixing: Option<Fixing>) -> f64 {
        let costs = request.costs;
        // The cost of the setups that are made with or without a lot.
        let mut sunk = 0.0;
        self.best[1..].fill(Best { cost: f64::INFINITY, last_lot: 0 });
        for (first, lot) in self.periods.iter().enumerate() {
            let (lower, upper) = match fixing {
                Some(Fixing { setup, value }) if setup == lot.setup => (value, value),
                _ => request.bounds[lot.setup],
            };
            let is_sunk = lower > 0.0 || (upper > 0.0 && costs[lot.setup] < 0.0);
            sunk += if is_sunk { costs[lot.setup] } else { 0.0 };
            let before = self.best[first].cost;
            if lot.demand == 0.0 && before < self.best[first + 1].cost {
                self.best[first + 1] = Best { cost: before, last_lot: first };
            }
            if upper < 1.0 {
                continue;
            }
            let mut total = before + if is_sunk { 0.0 } else { costs[lot.setup] };
            let mut unit_cost = costs[lot.make];
            for (period, best) in self.periods[first..].iter().zip(&mut self.best[first + 1..]) {
                total += unit_cost * period.demand;
                *best = if total < best.cost { Best { cost: total, last_lot: first } } else { *best };
                unit_cost += period.stock.map_or(f64::INFINITY, |stock| costs[stock]);
            }
            if unit_cost < 0.0 {
                return f64::NEG_INFINITY;
            }
        }
        sunk + self.best[self.periods.len()].cost
    }

    /// The values of the plan that the recursion has found. Nothing if a lot exceeds its M.
    fn trace_back(&self, request: &Request<'_>, columns: usize) -> Option<Vec<f64>> {
        let mut plan = vec![0.0; columns];
        let mut end = self.periods.len();
        while end > 0 {
            let first = self.best[end].last_lot;
            let mut lot = 0.0;
            for period in self.periods[first..end].iter().rev() {
                if let Some(stock) = period.stock {
                    plan[stock] = lot;
                }
                lot += period.demand;
                let (lower, upper) = request.bounds[period.setup];
                plan[period.setup] = if request.costs[period.setup] < 0.0 { upper } else { lower };
            }
            let Period { make, setup, most, .. } = self.periods[first];
            if lot > most * (1.0 + ROUNDING) {
                return None;
            }
            plan[make] = lot;
            plan[setup] = plan[setup].max(f64::from(lot > 0.0));
            end = first;
        }
        Some(plan)
    }
}

impl Subproblem for LotSizing {
    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer {
        match self.recurse(request, None) {
            f64::INFINITY => return Answer::Infeasible,
            f64::NEG_INFINITY => return Answer::Failed,
            _ => {}
        }
        let Some(plan) = self.trace_back(request, values.len()) else { return Answer::Failed };
        let breaks_a_bound = plan
            .iter()
            .zip(request.bounds)
            .any(|(&value, &(lower, upper))| value < lower || value > upper * (1.0 + ROUNDING));
        if breaks_a_bound {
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
            let (lower, upper) = request.bounds[setup];
            if lower < upper {
                let flipped = Fixing { setup, value: 1.0 - values[setup] };
                flips[setup] = self.recurse(request, Some(flipped)) - now - ROUNDING * now.abs();
            }
        }
    }
}
