//! A block of the model's columns: it turns multipliers into column costs for its [`Subproblem`].

use std::sync::Arc;

use super::{Block, Flip, Infeasible, Listing, Offer, Pool, Prices, Totals, listing};
use crate::engine::subproblem::{
    Answer, Checked, Hinge, Means, Penalty, Request, SingleColumn, Subproblem, Tally,
};
use crate::model::numeric::{NEGLIGIBLE, dot};
use crate::model::{KnownOptimum, Sparse};

/// The most steps that a costly block sits out after fruitless calls.
const LONGEST_REST: u32 = 8;

/// What solves a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlockKind {
    SingleColumn,
    /// The subproblem of a structure that has recognised the block.
    Recognised,
    Milp,
    Custom,
}

/// What a block is made of.
pub struct Parts {
    pub kind: BlockKind,
    /// For each of its columns: the model's column, its share of it if that is linking, its cost and its bounds.
    pub columns: Vec<u32>,
    pub shares: Vec<f64>,
    pub cost: Vec<f64>,
    pub bounds: Vec<(f64, f64)>,
    /// One line per column: its coefficients in the coupling rows.
    pub entries: Sparse,
    /// Whether every column with such a coefficient is 0 or 1.
    pub binary: bool,
    pub subproblem: Box<dyn Subproblem>,
    /// The block's rows, for the penalties and bounds that `subproblem` cannot take.
    pub fallback: Option<Box<dyn Subproblem>>,
    /// Given if calls are costly, so that the pool should be tried first.
    pub pool_first: Option<Arc<Tally>>,
    pub work: u64,
}

impl Parts {
    /// Of a single column, until it is given another kind and subproblem.
    pub fn new(
        columns: Vec<u32>,
        shares: Vec<f64>,
        cost: Vec<f64>,
        bounds: Vec<(f64, f64)>,
        entries: Sparse,
        binary: bool,
    ) -> Self {
        let work = 100 + 20 * columns.len() as u64 + 2 * entries.values.len() as u64;
        let (kind, subproblem) =
            (BlockKind::SingleColumn, Box::new(SingleColumn { integer: false, far: 0.0 }));
        Self {
            kind,
            columns,
            shares,
            cost,
            bounds,
            entries,
            binary,
            subproblem,
            fallback: None,
            pool_first: None,
            work,
        }
    }

    /// Asks the subproblem, or the fallback if that cannot take the request or fails. The caller's own may fail for good.
    fn solve(&mut self, request: &Request<'_>, restricted: bool, values: &mut [f64]) -> Answer {
        let Some(fallback) = &mut self.fallback else { return self.subproblem.solve(request, values) };
        let lacks_penalties = request.penalty.is_some() && !self.subproblem.takes_penalties();
        let lacks_bounds = restricted && !self.subproblem.takes_bounds();
        if lacks_penalties || lacks_bounds {
            return fallback.solve(request, values);
        }
        match self.subproblem.solve(request, values) {
            Answer::Failed if self.kind != BlockKind::Custom => fallback.solve(request, values),
            answer => answer,
        }
    }

    /// Has every answer of its subproblems checked, if an optimum is known.
    pub fn checked_against(self, known: Option<&KnownOptimum>) -> Self {
        let Some(known) = known else { return self };
        let checked = |subproblem| -> Box<dyn Subproblem> {
            Box::new(Checked::new(subproblem, known.values_of(&self.columns)))
        };
        Self { subproblem: checked(self.subproblem), fallback: self.fallback.map(checked), ..self }
    }
}

/// The coupling rows that a block touches, for penalties that are not linear in its columns.
#[derive(Debug, Default)]
struct Touched {
    rows: Vec<usize>,
    terms: Sparse,
    hinges: Vec<Hinge>,
}

pub struct LinearBlock {
    parts: Parts,
    bounds: Vec<(f64, f64)>,
    restricted: bool,
    /// The current solution, if `solved`, and the one that is ready.
    values: Vec<f64>,
    solved: bool,
    trial: Vec<f64>,
    priced: Vec<f64>,
    touched: Option<Touched>,
    pool: Pool,
    /// Steps left to sit out, and how many it will be after the next fruitless call.
    resting: u32,
    next_rest: u32,
    settled: Option<Settled>,
}

/// Priced costs for which the block was solved to optimality, and what came of that.
struct Settled {
    priced: Vec<f64>,
    solution: Vec<f64>,
    offer: Offer,
}

/// The priced costs of the solution that a search has found and of the current one, and a bound.
struct Searched {
    after: f64,
    before: f64,
    bound: f64,
}

impl Searched {
    fn unproved(after: f64, before: f64) -> Self {
        Self { after, before, bound: f64::NEG_INFINITY }
    }
}

/// A column's cost less what its entries earn, and the sum of those terms' sizes.
#[inline]
pub fn priced_cost(
    cost: f64,
    entries: impl Iterator<Item = (usize, f64)>,
    multipliers: &[f64],
) -> (f64, f64) {
    let mut earned = 0.0;
    let mut size = cost.abs();
    for (row, entry) in entries {
        earned += entry * multipliers[row];
        size += (entry * multipliers[row]).abs();
    }
    // What cancellation leaves of a zero would send an unbounded column to infinity.
    (if (cost - earned).abs() <= 1e-13 * size { 0.0 } else { cost - earned }, size)
}

fn is_within(values: &[f64], bounds: &[(f64, f64)]) -> bool {
    values.iter().zip(bounds).all(|(&value, &(lower, upper))| value >= lower - 1e-6 && value <= upper + 1e-6)
}

pub(super) fn scatter(solution: &[(u32, f64)], values: &mut [f64]) {
    values.fill(0.0);
    for &(column, value) in solution {
        values[column as usize] = value;
    }
}

impl LinearBlock {
    pub fn new(parts: Parts) -> Self {
        let mut rows: Vec<usize> = parts.entries.indices.iter().map(|&row| row as usize).collect();
        rows.sort_unstable();
        rows.dedup();
        // Where a block enters each row through one binary, the penalty is linear in the block's columns.
        let touched = (!parts.binary || rows.len() < parts.entries.indices.len()).then(|| {
            let mut local = parts.entries.clone();
            for row in &mut local.indices {
                *row = rows.partition_point(|&other| other < *row as usize) as u32;
            }
            Touched { terms: local.transposed(rows.len()), hinges: Vec::new(), rows }
        });
        let zeros = vec![0.0; parts.cost.len()];
        Self {
            bounds: parts.bounds.clone(),
            parts,
            restricted: false,
            values: zeros.clone(),
            solved: false,
            trial: zeros.clone(),
            priced: zeros,
            touched,
            pool: Pool::default(),
            resting: 0,
            next_rest: 1,
            settled: None,
        }
    }

    fn price(&mut self, prices: Prices<'_>) {
        for (column, priced) in self.priced.iter_mut().enumerate() {
            (*priced, _) =
                priced_cost(self.parts.cost[column], self.parts.entries.line(column), prices.multipliers);
        }
        match &mut self.touched {
            _ if prices.penalty == 0.0 => {}
            Some(Touched { rows, terms, hinges }) => {
                let others = |line: usize, row: usize| prices.activity[row] - terms.dot(line, &self.values);
                hinges.clear();
                hinges.extend(
                    rows.iter().enumerate().map(|(line, &row)| prices.hinge(row).beyond(others(line, row))),
                );
            }
            None => {
                for (column, priced) in self.priced.iter_mut().enumerate() {
                    for (row, value) in self.parts.entries.line(column) {
                        *priced += prices
                            .hinge(row)
                            .change(prices.activity[row] - value * self.values[column], value);
                    }
                }
            }
        }
    }

    /// Puts in `trial` the best solution of the pool, if it beats `before`, or else the current one. Returns its cost.
    fn recall(
        pool: &Pool,
        request: &Request<'_>,
        restricted: bool,
        before: f64,
        trial: &mut [f64],
    ) -> Option<f64> {
        let mut cost = |solution: &[(u32, f64)]| {
            if request.penalty.is_none() && !restricted {
                return solution.iter().map(|&(column, value)| request.costs[column as usize] * value).sum();
            }
            scatter(solution, trial);
            if is_within(trial, request.bounds) { request.total(trial) } else { f64::INFINITY }
        };
        let priced = pool.solutions().map(|solution| (cost(solution), solution));
        let (least, best) = priced.min_by(|(a, _), (b, _)| a.total_cmp(b))?;
        let is_better = least + 1e-12 * least.abs() < before;
        is_better.then(|| {
            scatter(best, trial);
            least
        })
    }

    /// Puts a solution in `trial`.
    fn search(&mut self, prices: Prices<'_>) -> Result<Searched, Infeasible> {
        let Self { parts, bounds, restricted, values, trial, .. } = self;
        let touched =
            self.touched.as_ref().filter(|touched| prices.penalty > 0.0 && !touched.rows.is_empty());
        let penalty = touched.map(|touched| Penalty { terms: &touched.terms, hinges: &touched.hinges });
        let previous = self.solved && (!*restricted || is_within(values, bounds));
        let mut request =
            Request { penalty, previous, ..Request::exact(&self.priced, bounds, prices.deadline) };
        let before = if previous { request.total(values) } else { f64::INFINITY };
        request.good_enough = (!prices.exact).then_some(before);

        // A costly block looks in its pool first. For a step that is enough, and after fruitless calls it rests.
        let recalled = parts
            .pool_first
            .as_ref()
            .and_then(|_| Self::recall(&self.pool, &request, *restricted, before, trial));
        request.previous |= recalled.is_some();
        if recalled.is_none() {
            trial.copy_from_slice(values);
        }
        if let Some(tally) = parts.pool_first.as_ref().filter(|_| !prices.exact && previous) {
            if let Some(after) = recalled {
                tally.count(Means::Remembered);
                return Ok(Searched::unproved(after, before));
            }
            if self.resting > 0 {
                self.resting -= 1;
                return Ok(Searched::unproved(before, before));
            }
        }

        let (after, bound) = match parts.solve(&request, *restricted, trial) {
            Answer::Optimal => (request.total(trial), f64::INFINITY),
            Answer::Feasible { bound } => (request.total(trial), bound.max(f64::NEG_INFINITY)),
            Answer::Infeasible => return Err(Infeasible),
            Answer::Failed => (f64::INFINITY, f64::NEG_INFINITY),
        };
        let is_fruitful = after < before - 1e-9 * after.abs();
        self.resting = if is_fruitful { 0 } else { self.next_rest };
        self.next_rest = if is_fruitful { 1 } else { (2 * self.next_rest).min(LONGEST_REST) };
        Ok(if after.is_finite() {
            Searched { after, before, bound }
        } else {
            Searched::unproved(f64::INFINITY, before)
        })
    }

    /// Of the solution in `trial`, for which the block has just proved `bound`.
    fn flips(&mut self, prices: Prices<'_>, bound: f64, limit: f64) -> Vec<Flip> {
        let Self { parts, bounds, trial: values, priced, .. } = self;
        let is_binary = |&(lower, upper): &(f64, f64)| upper - lower == 1.0;
        if !bounds.iter().any(is_binary) || (self.restricted && !is_within(values, bounds)) {
            return Vec::new();
        }
        let request = Request { previous: true, ..Request::exact(priced, bounds, prices.deadline) };
        let mut rises = vec![f64::NEG_INFINITY; values.len()];
        let subproblem = match &mut parts.fallback {
            Some(fallback) if self.restricted && !parts.subproblem.takes_bounds() => fallback,
            _ => &mut parts.subproblem,
        };
        subproblem.flip_costs(&request, values, limit, &mut rises);
        let unproved = request.total(values) - bound;
        let binaries = (0..values.len()).filter(|&place| is_binary(&bounds[place]));
        let flip = |place: usize| Flip {
            column: parts.columns[place],
            value: values[place],
            rise: rises[place] + unproved,
        };
        binaries.map(flip).filter(|flip| flip.rise > 0.0).collect()
    }

    fn add_trial_to_pool(&mut self) {
        if self.parts.kind != BlockKind::SingleColumn {
            self.pool.add(&self.trial);
        }
    }
}

impl Block for LinearBlock {
    fn needs_lp(&self) -> bool {
        self.parts.kind == BlockKind::Milp
    }

    fn work(&self) -> u64 {
        self.parts.work
    }

    fn announce(&mut self, prices: Prices<'_>) {
        let is_linear = prices.penalty == 0.0 || self.touched.is_none();
        if self.parts.kind == BlockKind::Custom && !self.restricted && is_linear {
            self.price(prices);
            self.parts.subproblem.announce(&self.priced);
        }
    }

    fn ask(&mut self, prices: Prices<'_>) -> Result<Offer, Infeasible> {
        if self.bounds.iter().any(|(lower, upper)| lower > upper) {
            return Err(Infeasible);
        }
        self.price(prices);
        let plain = prices.penalty == 0.0 || self.parts.entries.values.is_empty();
        if let Some(Settled { solution, offer, .. }) =
            self.settled.as_ref().filter(|settled| plain && settled.priced == self.priced)
        {
            debug_assert!(is_within(solution, &self.bounds) && dot(&self.priced, solution) == offer.found);
            self.trial.copy_from_slice(solution);
            return Ok(*offer);
        }
        let Searched { after, before, bound } = self.search(prices)?;
        let terms = self.parts.cost.iter().zip(&self.priced).zip(&self.trial);
        let magnitude = terms
            .map(|((cost, priced), value)| (cost.abs() + priced.abs()) * value.abs())
            .sum::<f64>()
            .max(0.0);
        let found = after.min(before);
        let proved = bound >= found - NEGLIGIBLE * found.abs();
        let fresh = after.is_finite() && (proved || !prices.exact || !prices.deadline.has_passed());
        let offer = Offer {
            ready: after.is_finite() && after <= before,
            fresh,
            found,
            bound: bound.min(found),
            magnitude,
        };
        if offer.ready {
            self.add_trial_to_pool();
            if plain && proved && self.parts.kind == BlockKind::Milp {
                self.settled =
                    Some(Settled { priced: self.priced.clone(), solution: self.trial.clone(), offer });
            }
        }
        Ok(offer)
    }

    fn ask_with_flips(&mut self, prices: Prices<'_>, limit: f64) -> Result<(Offer, Vec<Flip>), Infeasible> {
        let offer = self.ask(prices)?;
        Ok((offer, if offer.bound.is_finite() { self.flips(prices, offer.bound, limit) } else { Vec::new() }))
    }

    fn ready(&self) -> &[f64] {
        &self.trial
    }

    fn make_ready(&mut self, values: &[f64]) {
        self.trial.copy_from_slice(values);
        self.add_trial_to_pool();
    }

    fn pool(&self) -> Option<(&[u32], &Pool)> {
        (self.parts.kind != BlockKind::SingleColumn).then_some((&self.parts.columns, &self.pool))
    }

    fn list(&mut self, prices: Prices<'_>, integer: &[bool], limits: (f64, usize)) -> Option<Listing> {
        self.price(prices);
        let Self { parts: Parts { columns, entries, subproblem, fallback, .. }, bounds, priced, .. } = self;
        let is_free = |&place: &usize| {
            let (lower, upper) = bounds[place];
            lower < upper && !entries.span(place).is_empty()
        };
        let free: Vec<usize> = (0..columns.len()).filter(is_free).collect();
        if free.iter().any(|&place| !integer[columns[place] as usize]) {
            return None;
        }
        let able = if subproblem.takes_bounds() { subproblem } else { fallback.as_mut()? };
        listing::list(&mut **able, &Request::exact(priced, bounds, prices.deadline), (columns, &free), limits)
    }

    fn account(&self, totals: &mut Totals) -> bool {
        for (column, &value) in self.values.iter().enumerate().filter(|(_, value)| **value != 0.0) {
            totals.cost += self.parts.cost[column] * value;
            for (row, coefficient) in self.parts.entries.line(column) {
                totals.activity[row] += coefficient * value;
            }
        }
        self.solved
    }

    fn adopt(&mut self, totals: &mut Totals) -> bool {
        let mut changed = !std::mem::replace(&mut self.solved, true);
        for (column, (old, new)) in
            self.values.iter().zip(&self.trial).enumerate().filter(|(_, (old, new))| old != new)
        {
            changed = true;
            totals.cost += self.parts.cost[column] * (new - old);
            for (row, coefficient) in self.parts.entries.line(column) {
                totals.activity[row] += coefficient * (new - old);
            }
        }
        std::mem::swap(&mut self.values, &mut self.trial);
        changed
    }

    fn visit(&self, visit: &mut dyn FnMut(usize, f64)) -> bool {
        for (place, &value) in self.values.iter().enumerate().filter(|(_, value)| **value != 0.0) {
            visit(self.parts.columns[place] as usize, self.parts.shares[place] * value);
        }
        self.solved
    }

    fn restrict(&mut self, narrowed: Option<&[(f64, f64)]>) -> &[(f64, f64)] {
        self.restricted = false;
        for ((bounds, &widest), &column) in
            self.bounds.iter_mut().zip(&self.parts.bounds).zip(&self.parts.columns)
        {
            let (least, most) = widest;
            let (lower, upper) =
                narrowed.and_then(|narrowed| narrowed.get(column as usize)).copied().unwrap_or(widest);
            let new = (least.max(lower), most.min(upper));
            self.restricted |= new != widest;
            if std::mem::replace(bounds, new) != new {
                self.settled = None;
            }
        }
        &self.bounds
    }
}
