//! A block whose only priced columns are a few binaries, such as a scenario and its first stage.
//!
//! What the rest of the block costs at each setting of those binaries does not depend on the prices, so it is kept in a
//! table. The table starts as lower bounds. The setting that looks best gets its LP solved, whose reduced costs raise
//! the whole table, and only if it still looks best its MILP: the integer L-shaped method (Laporte and Louveaux, 1993).

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::best::Best;
use super::branch::{Limits, round_up};
use super::{FIRST_NODE_LIMIT, GROWTH};
use crate::backend::Backend;
use crate::engine::subproblem::checked::assert_not_above;
use crate::engine::subproblem::{Answer, Means, MilpSubproblem, Request, Subproblem};
use crate::model::Model;
use crate::model::numeric::greater;
use crate::work::Deadline;

/// Beyond this many, a pass over the table costs more than the LPs that it saves.
pub const MOST_BINARIES: usize = 16;
/// With this many settings infeasible the table learns too slowly, and is given up.
const MOST_FAILURES: u32 = 200;
/// The work of a setting's first search. A call for a step may take as much on average, once it has a solution.
const FIRST_WORK: u64 = 400_000;
/// Each later search gets more, and from this much on the back end does it.
const MOST_BRANCHING_WORK: u64 = 1_500_000_000;
/// A call goes on all the same while its gap is wider than this, since such a solution would mislead the prices.
const WIDEST_GAP: f64 = 0.05;

pub struct Tabulated {
    block: MilpSubproblem,
    /// The priced columns. Bit k of a setting is the value of the k-th.
    binaries: Vec<usize>,
    table: Vec<f64>,
    /// For each setting whose LP has been solved.
    efforts: HashMap<usize, Effort>,
    solutions: BTreeMap<usize, SettingSolution>,
    /// The work that is left of the allowance.
    credit: i64,
    /// The setting that the last call was held to, if any, and how many calls in a row have repeated it.
    held_to: Option<usize>,
    repeats: u32,
    failures: u32,
    /// Found when first needed.
    step: Option<Option<f64>>,
    /// The block's part of a known optimum, for tests.
    known: Option<Vec<f64>>,
}

/// What a setting's next search gets.
#[derive(Clone, Copy, PartialEq)]
enum Effort {
    Work(u64),
    /// More work would not help.
    Futile,
}

/// The best known solution at one setting.
struct SettingSolution {
    /// Without the priced columns.
    cost: f64,
    /// The columns whose values are not 0.
    entries: Vec<(u32, f64)>,
}

impl SettingSolution {
    fn new(cost: f64, values: Vec<f64>) -> Self {
        Self { cost, entries: (0..).zip(values).filter(|&(_, value)| value != 0.0).collect() }
    }

    /// Writes its entries to `values`, which must be 0.
    fn write(&self, values: &mut [f64]) {
        for &(column, value) in &self.entries {
            values[column as usize] = value;
        }
    }
}

/// Writes `constant` plus the sum of `ends[k][bit k]`, for every setting.
fn tabulate(constant: f64, ends: impl Iterator<Item = [f64; 2]>, sums: &mut Vec<f64>) {
    sums.clear();
    sums.push(constant);
    for [off, on] in ends {
        let half = sums.len();
        sums.extend_from_within(..);
        for sum in &mut sums[..half] {
            *sum += off;
        }
        for sum in &mut sums[half..] {
            *sum += on;
        }
    }
}

/// A number of which the optimum is a whole multiple, once the columns without cost are fixed at whole numbers. A
/// continuous column counts as whole if it is the slack of a row in whole numbers. One that is in no row pays for the
/// cheaper of its `bounds`, which must then be a multiple too.
fn cost_step(block: &Model, bounds: &[(f64, f64)], costs: &[f64]) -> Option<f64> {
    let is_whole = |value: f64| value.fract() == 0.0 || value.is_infinite();
    let mut heights = vec![0; costs.len()];
    for row in 0..block.row_count() {
        let mut slacks = block.matrix.line(row).filter(|&(column, _)| !block.integer[column]);
        let Some((column, value)) = slacks.next() else { continue };
        heights[column] += 1;
        let is_alone = heights[column] == 1 && slacks.next().is_none();
        let is_slack = is_alone && value.abs() == 1.0 && costs[column] >= 0.0;
        let (lower, _) = bounds[column];
        let ends = [block.row_lower[row], block.row_upper[row], lower];
        let mut numbers = block.matrix.line(row).map(|(_, value)| value).chain(ends);
        if !(is_slack && numbers.all(is_whole)) {
            return None;
        }
    }
    let unit_of_cost = |column: usize| {
        let cost = costs[column];
        let (lower, upper) = bounds[column];
        let is_stepping = cost == 0.0 || block.integer[column] || heights[column] > 0;
        if is_stepping { cost } else { (cost * lower).min(cost * upper) }
    };
    let sizes = || (0..costs.len()).map(|column| unit_of_cost(column).abs()).filter(|&size| size > 0.0);
    let least = sizes().reduce(f64::min)?;
    let divides = |step: &f64| {
        sizes().all(|size| {
            size < 1e7 * step && (size / step - (size / step).round()).abs() <= 1e-14 * size / step
        })
    };
    (1..=100).map(|parts| least / f64::from(parts)).find(divides)
}

impl Tabulated {
    pub fn new(block: MilpSubproblem, binaries: Vec<usize>, known: Option<Vec<f64>>) -> Self {
        Self {
            block,
            // Finite, so that a setting that is ruled out adds up to infinity.
            table: vec![f64::MIN / 2.0; 1 << binaries.len()],
            binaries,
            efforts: HashMap::default(),
            solutions: BTreeMap::new(),
            credit: 0,
            held_to: None,
            repeats: 0,
            failures: 0,
            step: None,
            known,
        }
    }

    /// Panics if the table overstates the cost of the known optimum's setting.
    fn check_against_known(&self, costs: &[f64]) {
        let Some(known) = &self.known else { return };
        let mut rest = costs.to_vec();
        let mut setting = 0;
        for (place, &column) in self.binaries.iter().enumerate() {
            rest[column] = 0.0;
            setting |= usize::from(known[column] == 1.0) << place;
        }
        assert_not_above("a table entry", self.table[setting], &rest, known);
    }

    /// Whether only the priced columns have been narrowed.
    fn applies(&self, request: &Request<'_>) -> bool {
        let mut narrowed =
            (0..request.bounds.len()).filter(|&column| request.bounds[column] != self.block.widest[column]);
        request.penalty.is_none()
            && self.failures < MOST_FAILURES
            && narrowed.all(|column| self.binaries.contains(&column))
    }

    /// The priced columns' cost at each setting, or infinity outside the bounds.
    fn prices(&self, request: &Request<'_>) -> Vec<f64> {
        let ends = |&column: &usize| {
            let (lower, upper) = request.bounds[column];
            [0.0, 1.0].map(|value| {
                if (lower..=upper).contains(&value) { value * request.costs[column] } else { f64::INFINITY }
            })
        };
        let mut prices = Vec::with_capacity(self.table.len());
        tabulate(0.0, self.binaries.iter().map(ends), &mut prices);
        prices
    }

    /// Solves the LP of a setting that has been loaded, and raises the whole table.
    fn cut(&mut self, setting: usize, deadline: &Deadline) {
        let Some(lp) = self.block.searches.plain.as_mut().map(|search| &mut search.lp) else { return };
        lp.solve(f64::INFINITY, deadline);
        if lp.bound().is_finite() {
            let change = |(place, &column): (usize, &usize)| {
                let slope = lp.reduced_cost(column);
                let bit = (setting >> place & 1) as f64;
                [-bit, 1.0 - bit].map(|change| slope * change - 1e-12 * (slope * change).abs())
            };
            let mut cut = Vec::with_capacity(self.table.len());
            tabulate(lp.bound(), self.binaries.iter().enumerate().map(change), &mut cut);
            for (entry, cut) in self.table.iter_mut().zip(cut) {
                *entry = greater(*entry, cut);
            }
        }
        let bound = self.table[setting].max(lp.bound());
        self.table[setting] = self.block.step.map_or(bound, |step| round_up(bound, step).max(bound));
    }

    /// Learns more of a setting, which is of no interest if it costs `cutoff` or more. Returns the work that it took.
    fn refine(&mut self, setting: usize, cutoff: f64, request: &Request<'_>) -> u64 {
        let mut costs = request.costs.to_vec();
        let mut bounds = request.bounds.to_vec();
        for (place, &column) in self.binaries.iter().enumerate() {
            let bit = (setting >> place & 1) as f64;
            costs[column] = 0.0;
            bounds[column] = (bit, bit);
        }
        let step = || cost_step(&self.block.model, &self.block.widest, &costs);
        self.block.step = *self.step.get_or_insert_with(step);
        let fixed = Request::exact(&costs, &bounds, request.deadline);
        self.block.load(&fixed);
        let Some(Effort::Work(work)) = self.efforts.insert(setting, Effort::Work(FIRST_WORK)) else {
            self.cut(setting, request.deadline);
            return FIRST_WORK / 10 + self.table.len() as u64;
        };
        self.efforts.insert(setting, work.checked_mul(GROWTH).map_or(Effort::Futile, Effort::Work));
        self.search(setting, cutoff, &fixed, work)
    }

    /// Solves the MILP of a setting that has been loaded as `fixed`, for about `work`. Returns the work that it took.
    fn search(&mut self, setting: usize, cutoff: f64, fixed: &Request<'_>, mut work: u64) -> u64 {
        let mut values = vec![0.0; fixed.costs.len()];
        let mut before = f64::INFINITY;
        if let Some(solution) = self.solutions.get(&setting) {
            solution.write(&mut values);
            before = solution.cost;
            debug_assert!(before == fixed.total(&values));
        }
        let MilpSubproblem { model, searches, policy, .. } = &mut self.block;
        let Some(search) = &mut searches.plain else { return work };
        let mut best = Best { block: model, request: fixed, values: &mut values, cost: before.min(cutoff) };
        let branches =
            work < MOST_BRANCHING_WORK || (policy.backend == Backend::Microlp && before.is_finite());
        let bound = if branches {
            let start = search.lp.work;
            let bound = best.search(search, Limits::of_work(work)).bound;
            work = search.lp.work - start;
            bound
        } else {
            best.cost = before;
            let call =
                best.call(policy.backend, model, FIRST_NODE_LIMIT * (work / MOST_BRANCHING_WORK), None);
            if !call.stopped {
                self.efforts.insert(setting, Effort::Futile);
            }
            call.bound
        };
        let cost = best.cost;
        if cost < before && cost != cutoff {
            self.solutions.insert(setting, SettingSolution::new(cost, values));
        }
        self.table[setting] = self.table[setting].max(bound);
        work
    }

    /// Adds a call's allowance to the credit. A setting that is asked for by itself, again and again, is wanted
    /// exactly, so it gets more each time.
    fn grant_allowance(&mut self, request: &Request<'_>, prices: &[f64]) {
        let is_fixed = |&column: &usize| {
            let (lower, upper) = request.bounds[column];
            lower == upper
        };
        let first_allowed = prices.iter().position(|price| price.is_finite());
        let held_to = first_allowed.filter(|_| self.binaries.iter().all(is_fixed));
        self.repeats = if held_to.is_some() && held_to == self.held_to { self.repeats + 1 } else { 0 };
        self.held_to = held_to;
        let allowance = if request.good_enough.is_some() { FIRST_WORK } else { GROWTH * FIRST_WORK };
        self.credit = self.credit.min(0).saturating_add_unsigned(allowance << (2 * self.repeats).min(30));
    }

    /// The setting whose bound is least at these prices, and that bound.
    fn most_promising(&self, prices: &[f64]) -> (usize, f64) {
        let totals = prices.iter().zip(&self.table).map(|(price, rest)| price + rest);
        totals.enumerate().fold((0, f64::INFINITY), |(best, least), (setting, total)| {
            if total < least { (setting, total) } else { (best, least) }
        })
    }

    /// The least cost of a known solution at these prices, and that solution, if one is within the bounds.
    fn cheapest_known(&self, prices: &[f64]) -> Option<(f64, &SettingSolution)> {
        self.solutions
            .iter()
            .map(|(&setting, solution)| (prices[setting] + solution.cost, solution))
            .min_by(|(a, _), (b, _)| a.total_cmp(b))
            .filter(|(cost, _)| cost.is_finite())
    }
}

impl Subproblem for Tabulated {
    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer {
        let prices = self.prices(request);
        self.grant_allowance(request, &prices);
        // A call is counted once, and only if the table does not answer it.
        let mut uncounted =
            Some(if request.good_enough.is_some() { Means::BranchAndCut } else { Means::ForBounds });
        while self.applies(request) {
            let (setting, bound) = self.most_promising(&prices);
            if bound == f64::INFINITY {
                return Answer::Infeasible;
            }
            let cheapest = self.cheapest_known(&prices);
            let cost = cheapest.map_or(f64::INFINITY, |(cost, _)| cost);
            let size = cost.abs() + prices[setting].abs();
            let is_open = bound < cost - 1e-8 * size - 1e-10;
            let effort = self.efforts.get(&setting).copied();
            let was_searched = effort.is_some_and(|effort| effort != Effort::Work(FIRST_WORK));
            let may_rest = self.credit <= 0 && was_searched && cost - bound < WIDEST_GAP * size;
            if let Some((_, solution)) = cheapest
                && (!is_open || may_rest || request.should_stop())
            {
                values.fill(0.0);
                solution.write(values);
                let bound = if bound < f64::MIN / 4.0 { f64::NEG_INFINITY } else { bound };
                return Answer::Feasible { bound };
            }
            if request.should_stop() {
                return Answer::Failed;
            }
            // A setting that cannot be closed ends the table too.
            if effort == Some(Effort::Futile) {
                self.failures = MOST_FAILURES;
                break;
            }
            if let Some(means) = uncounted.take() {
                self.block.policy.tally.count(means);
            }
            let work = self.refine(setting, cost - prices[setting], request);
            self.credit = self.credit.saturating_sub_unsigned(work);
            self.check_against_known(request.costs);
            self.failures += u32::from(self.table[setting] == f64::INFINITY);
        }
        self.block.step = None;
        self.block.solve(request, values)
    }

    fn takes_bounds(&self) -> bool {
        true
    }

    fn takes_penalties(&self) -> bool {
        true
    }

    fn flip_costs(&mut self, request: &Request<'_>, values: &[f64], _limit: f64, flips: &mut [f64]) {
        let totals: Vec<f64> =
            self.prices(request).iter().zip(&self.table).map(|(price, rest)| price + rest).collect();
        let now = request.total(values);
        for (place, &column) in self.binaries.iter().enumerate() {
            let flipped = totals.chunks(1 << place).skip(usize::from(values[column] == 0.0)).step_by(2);
            flips[column] = flipped.flatten().fold(f64::INFINITY, |least, &total| least.min(total)) - now;
        }
    }
}
