//! The [`Relaxation`] whose blocks are in this process, and are solved on its threads.

use std::ops::Range;

use web_time::Instant;

use super::identical::Identical;
use super::linear_block::scatter;
use super::{
    Block, Coupling, DualFunction, Evaluation, Flip, Infeasible, Listing, Offer, Pool, Prices, Relaxation,
    Totals,
};
use crate::model::numeric::SafeSum;
use crate::work::{Deadline, Team};

/// Batches are shared among the threads once they take these seconds, and until two threads do them in half of that.
/// Shorter ones are done before another thread has woken up.
const START_SHARING: f64 = 4e-4;

/// How long batches of one kind have lately taken. Sharing them changes no result.
#[derive(Clone, Copy)]
struct Pace {
    seconds: f64,
    shared: bool,
}

impl Pace {
    /// Does a batch, on the `team` if that has paid.
    fn map<T: Send, R: Send>(
        &mut self,
        team: &Team,
        items: &mut [T],
        work: impl Fn(&mut T) -> R + Send + Sync,
    ) -> Vec<R> {
        if team.size() == 1 {
            return team.map(items, work);
        }
        let started = Instant::now();
        let results = if self.shared { team.map(items, work) } else { Team::default().map(items, work) };
        self.seconds += 0.1 * (started.elapsed().as_secs_f64() - self.seconds);
        self.shared = self.seconds > if self.shared { START_SHARING / 2.0 } else { START_SHARING };
        results
    }
}

/// What a batch of blocks is asked. See [`Prices`].
#[derive(Clone, Copy)]
struct Question<'a> {
    multipliers: &'a [f64],
    penalty: f64,
    exact: bool,
    deadline: &'a Deadline,
}

impl<'a> Question<'a> {
    fn for_bound(multipliers: &'a [f64], deadline: &'a Deadline) -> Self {
        Self { multipliers, penalty: 0.0, exact: true, deadline }
    }

    fn prices(self, coupling: &'a Coupling, activity: &'a [f64]) -> Prices<'a> {
        let Self { multipliers, penalty, exact, deadline } = self;
        Prices { coupling, multipliers, activity, penalty, exact, deadline }
    }
}

/// What stands for the offer of another rank's block.
const NO_OFFER: Offer = Offer { ready: false, fresh: true, found: 0.0, bound: 0.0, magnitude: 0.0 };

/// Blocks' numbers, each with its list.
pub type Lists = Vec<(usize, Listing)>;

pub struct Blocks {
    coupling: Coupling,
    blocks: Vec<Box<dyn Block>>,
    constant: f64,
    totals: Totals,
    /// Kept only for debug assertions: the rounding errors in the totals grow with it.
    largest_total: f64,
    identical: Identical,
    team: Team,
    /// Of steps, and of exact evaluations.
    paces: [Pace; 2],
    /// Given if it is one rank's part: which blocks are its own. Its sums then leave out all that is no block's.
    owned: Option<Vec<bool>>,
    /// The activity of all ranks' blocks, for a penalty. Otherwise it is empty.
    whole_activity: Vec<f64>,
}

fn is_here(owned: Option<&[bool]>, block: usize) -> bool {
    owned.is_none_or(|owned| owned[block])
}

impl Blocks {
    pub fn new(coupling: Coupling, blocks: Vec<Box<dyn Block>>, constant: f64, team: Team) -> Self {
        Self {
            totals: Totals { cost: constant, activity: vec![0.0; coupling.count()] },
            largest_total: 0.0,
            identical: Identical::new((0..blocks.len()).collect()),
            coupling,
            blocks,
            constant,
            team,
            paces: [Pace { seconds: START_SHARING, shared: true }; 2],
            owned: None,
            whole_activity: Vec::new(),
        }
    }

    /// Takes for each block the first one that is identical to it.
    #[must_use]
    pub fn with_identical(self, firsts: Vec<usize>) -> Self {
        Self { identical: Identical::new(firsts), ..self }
    }

    /// Leaves all other blocks to other ranks. None is restricted yet.
    pub fn keep_only(&mut self, blocks: &[usize]) {
        self.totals.cost -= std::mem::take(&mut self.constant);
        let owned = self.owned.insert(vec![false; self.blocks.len()]);
        for &block in blocks {
            owned[block] = true;
        }
        self.identical.keep_only(owned);
    }

    pub fn penalise_at(&mut self, activity: &[f64]) {
        activity.clone_into(&mut self.whole_activity);
    }

    pub fn pool(&self, block: usize) -> Option<&Pool> {
        self.blocks[block].pool().map(|(_, pool)| pool)
    }

    /// A block's columns in the model, if it keeps a pool.
    fn columns(&self, block: usize) -> &[u32] {
        self.blocks[block].pool().map_or(&[], |(columns, _)| columns)
    }

    /// Puts a solution that another rank has found into the block's pool.
    pub fn remember(&mut self, block: usize, solution: &[(u32, f64)]) {
        let mut values = vec![0.0; self.columns(block).len()];
        scatter(solution, &mut values);
        self.blocks[block].make_ready(&values);
    }

    /// Solves the blocks for a bound, and then lists by block the solutions that add at most the first of the `limits`
    /// to it. Each list's `others` says what the rest would add.
    pub fn list_beyond(
        &mut self,
        multipliers: &[f64],
        integer: &[bool],
        limits: impl FnOnce(f64) -> (f64, usize),
        deadline: &Deadline,
    ) -> Result<(Evaluation, Option<Lists>), Infeasible> {
        let question = Question::for_bound(multipliers, deadline);
        let offers = self.ask(0..self.blocks.len(), question)?;
        let evaluation = self.add_up(multipliers, &offers);
        if !evaluation.bound.is_finite() {
            return Ok((evaluation, None));
        }
        let (rise, most) = limits(evaluation.bound);
        let prices = question.prices(&self.coupling, &self.totals.activity);
        let mut asked: Vec<_> = self.blocks.iter_mut().enumerate().collect();
        asked.retain(|(number, block)| is_here(self.owned.as_deref(), *number) && block.pool().is_some());
        let lists = self.team.map(&mut asked, |(number, block)| {
            let bound = offers[*number].bound;
            let listing = block.list(prices, integer, (bound + rise, most))?;
            Some((*number, Listing { others: listing.others - bound, ..listing }))
        });
        Ok((evaluation, lists.into_iter().collect()))
    }

    /// The blocks of this process, with their numbers.
    fn here(&self) -> impl Iterator<Item = (usize, &dyn Block)> {
        let all = self.blocks.iter().map(|block| &**block).enumerate();
        all.filter(|&(number, _)| is_here(self.owned.as_deref(), number))
    }

    fn ask(&mut self, batch: Range<usize>, question: Question<'_>) -> Result<Vec<Offer>, Infeasible> {
        let (offers, _) = self.ask_by(batch, question, |block, prices| Ok((block.ask(prices)?, ())))?;
        Ok(offers)
    }

    /// Returns each block's offer, and what else came from those that were asked. Without a penalty only the
    /// first of identical blocks is, and the others get its solution.
    fn ask_by<Extra: Send>(
        &mut self,
        batch: Range<usize>,
        question: Question<'_>,
        ask: impl Fn(&mut dyn Block, Prices<'_>) -> Result<(Offer, Extra), Infeasible> + Sync,
    ) -> Result<(Vec<Offer>, Vec<Extra>), Infeasible> {
        let activity =
            if self.whole_activity.is_empty() { &self.totals.activity } else { &self.whole_activity };
        let prices = question.prices(&self.coupling, activity);
        let owned = self.owned.as_deref();
        let is_asked = |number| {
            is_here(owned, number) && (question.penalty > 0.0 || self.identical.first(number) == number)
        };
        let all = batch.clone().zip(&mut self.blocks[batch.clone()]);
        let mut asked: Vec<_> = all.filter(|&(number, _)| is_asked(number)).collect();
        for (_, block) in &mut asked {
            block.announce(prices);
        }
        let pace = &mut self.paces[usize::from(question.exact)];
        let mut answers =
            pace.map(&self.team, &mut asked, |(_, block)| ask(&mut ***block, prices)).into_iter();

        let mut offers: Vec<Offer> = Vec::with_capacity(batch.len());
        let mut extras = Vec::new();
        for number in batch.clone() {
            if is_asked(number) {
                let (offer, extra) = answers.next().expect("each block that was asked has answered")?;
                offers.push(offer);
                extras.push(extra);
            } else if is_here(owned, number) && batch.contains(&self.identical.first(number)) {
                let first = self.identical.first(number);
                let offer = offers[first - batch.start];
                if offer.ready {
                    let (earlier, rest) = self.blocks.split_at_mut(number);
                    rest[0].make_ready(earlier[first].ready());
                }
                offers.push(offer);
            } else {
                offers.push(NO_OFFER);
            }
        }
        Ok((offers, extras))
    }

    /// Has the identical blocks beyond a batch adopt the solutions that it holds ready.
    fn follow_firsts(&mut self, batch: Range<usize>, offers: &[Offer]) {
        for number in batch.end..self.blocks.len() {
            let first = self.identical.first(number);
            if batch.contains(&first) && offers[first - batch.start].ready {
                let (earlier, rest) = self.blocks.split_at_mut(number);
                rest[0].make_ready(earlier[first].ready());
                rest[0].adopt(&mut self.totals);
            }
        }
    }

    /// Takes the flips of the blocks that were asked. Each other block has those of its first, on its own columns.
    fn visit_flips(&self, flips: Vec<Vec<Flip>>, visit: &mut dyn FnMut(usize, f64, f64)) {
        let mut by_block = vec![Vec::new(); self.blocks.len()];
        let asked =
            self.here().map(|(number, _)| number).filter(|&number| self.identical.first(number) == number);
        for (number, flips) in asked.zip(flips) {
            by_block[number] = flips;
        }
        for (number, _) in self.here() {
            let first = self.identical.first(number);
            for &Flip { mut column, value, rise } in &by_block[first] {
                if number != first {
                    column =
                        self.columns(number)[self.columns(first).partition_point(|&other| other < column)];
                }
                visit(column as usize, value, rise);
            }
        }
    }

    fn adopt(&mut self, batch: Range<usize>, offers: &[Offer]) -> bool {
        let mut changed = false;
        for (block, offer) in self.blocks[batch].iter_mut().zip(offers) {
            changed |= offer.ready && block.adopt(&mut self.totals);
        }
        if cfg!(debug_assertions) {
            let sizes = self.totals.activity.iter().chain([&self.totals.cost]).map(|total| total.abs());
            self.largest_total = sizes.fold(self.largest_total, f64::max);
        }
        changed
    }

    /// Whether the totals, which are only ever updated, are still the sums over the blocks' current solutions.
    fn totals_add_up(&self) -> bool {
        let mut sums = Totals { cost: self.constant, activity: vec![0.0; self.coupling.count()] };
        if !self.here().all(|(_, block)| block.account(&mut sums)) || self.owned.is_some() {
            return true;
        }
        let agree = |sum: &f64, total: &f64| (sum - total).abs() <= 1e-6 * (1.0 + self.largest_total);
        agree(&sums.cost, &self.totals.cost)
            && sums.activity.iter().zip(&self.totals.activity).all(|(sum, total)| agree(sum, total))
    }

    fn add_up(&self, multipliers: &[f64], offers: &[Offer]) -> Evaluation {
        let mut bound = SafeSum::default();
        bound.add(self.constant);
        if self.owned.is_none() {
            self.coupling.add_priced_ends(multipliers, &mut bound);
        }
        let mut value = bound;
        for offer in offers {
            bound.add_with_magnitude(offer.bound, offer.magnitude);
            value.add_with_magnitude(offer.found, offer.magnitude);
        }
        Evaluation {
            bound: bound.at_least(),
            value: offers.iter().all(|offer| offer.fresh).then(|| value.at_least()),
        }
    }
}

impl DualFunction for Blocks {
    fn coupling(&self) -> &Coupling {
        &self.coupling
    }

    fn cost(&self) -> f64 {
        self.totals.cost
    }

    fn activity(&self) -> &[f64] {
        &self.totals.activity
    }

    fn evaluate(
        &mut self,
        multipliers: &[f64],
        adopt: bool,
        deadline: &Deadline,
    ) -> Result<Evaluation, Infeasible> {
        let offers = self.ask(0..self.blocks.len(), Question::for_bound(multipliers, deadline))?;
        if adopt {
            self.adopt(0..self.blocks.len(), &offers);
        }
        debug_assert!(self.totals_add_up());
        Ok(self.add_up(multipliers, &offers))
    }

    fn block_count(&self) -> usize {
        self.blocks.len()
    }

    fn improve(
        &mut self,
        batch: Range<usize>,
        multipliers: &[f64],
        penalty: f64,
        deadline: &Deadline,
    ) -> Result<bool, Infeasible> {
        let offers = self.ask(batch.clone(), Question { multipliers, penalty, exact: false, deadline })?;
        if penalty == 0.0 {
            self.follow_firsts(batch.clone(), &offers);
        }
        Ok(self.adopt(batch, &offers))
    }
}

impl Relaxation for Blocks {
    fn sweep_work(&self) -> u64 {
        // An identical block only copies a solution.
        let work = |(number, block): (usize, &dyn Block)| {
            if self.first_identical(number) == number {
                block.work()
            } else {
                block.work().min(5 * self.columns(number).len() as u64)
            }
        };
        self.blocks.iter().map(|block| &**block).enumerate().map(work).sum()
    }

    fn is_light(&self) -> bool {
        self.blocks.iter().all(|block| !block.needs_lp())
    }

    fn first_identical(&self, block: usize) -> usize {
        self.identical.first_anywhere(block)
    }

    fn into_blocks(self: Box<Self>) -> Blocks {
        *self
    }

    fn lend(&mut self, team: Team) {
        self.team = team;
    }

    fn visit(&self, visit: &mut dyn FnMut(usize, f64)) -> bool {
        let mut all_are_solved = true;
        for (_, block) in self.here() {
            all_are_solved &= block.visit(visit);
        }
        all_are_solved
    }

    fn visit_batch(&self, batch: Range<usize>, visit: &mut dyn FnMut(usize, f64)) {
        for (_, block) in self.here().filter(|(number, _)| batch.contains(number)) {
            block.visit(visit);
        }
    }

    fn account(&self, visit: &mut dyn FnMut(usize, &Totals)) -> bool {
        for (number, block) in self.here() {
            let mut part = Totals { cost: 0.0, activity: vec![0.0; self.coupling.count()] };
            if !block.account(&mut part) {
                return false;
            }
            visit(number, &part);
        }
        true
    }

    fn restrict(&mut self, bounds: Option<&[(f64, f64)]>) {
        let mut by_block = Vec::with_capacity(self.blocks.len());
        for (number, block) in self.blocks.iter_mut().enumerate() {
            by_block.push(if is_here(self.owned.as_deref(), number) { block.restrict(bounds) } else { &[] });
        }
        self.identical.restrict(&by_block);
    }

    fn flip_costs(
        &mut self,
        multipliers: &[f64],
        limit: f64,
        deadline: &Deadline,
        visit: &mut dyn FnMut(usize, f64, f64),
    ) -> Result<f64, Infeasible> {
        let all = 0..self.blocks.len();
        let question = Question::for_bound(multipliers, deadline);
        let (offers, flips) =
            self.ask_by(all.clone(), question, |block, prices| block.ask_with_flips(prices, limit))?;
        let bound = self.add_up(multipliers, &offers).bound;
        if bound.is_finite() {
            self.visit_flips(flips, visit);
        }
        self.adopt(all, &offers);
        Ok(bound)
    }

    fn explore(&mut self, wanted: &Coupling, multipliers: &[f64], penalty: f64, deadline: &Deadline) {
        let activity =
            if self.whole_activity.is_empty() { &self.totals.activity } else { &self.whole_activity };
        let prices = Prices { coupling: wanted, multipliers, activity, penalty, exact: true, deadline };
        let mut asked: Vec<_> = self.blocks.iter_mut().enumerate().collect();
        asked.retain(|&(number, _)| is_here(self.owned.as_deref(), number));
        self.team.map(&mut asked, |(_, block)| _ = block.ask(prices));
    }

    fn list(
        &mut self,
        multipliers: &[f64],
        integer: &[bool],
        (cutoff, most): (f64, usize),
        deadline: &Deadline,
    ) -> Option<Vec<Listing>> {
        // A hard block gives its full effort when it is asked the same again.
        self.ask(0..self.blocks.len(), Question::for_bound(multipliers, deadline)).ok()?;
        let (Evaluation { bound, .. }, lists) =
            self.list_beyond(multipliers, integer, |bound| (cutoff - bound, most), deadline).ok()?;
        Some(
            lists?
                .into_iter()
                .map(|(_, listing)| Listing { others: listing.others + bound, ..listing })
                .collect(),
        )
    }

    fn pools(&self) -> Vec<(&[u32], &Pool)> {
        self.blocks.iter().filter_map(|block| block.pool()).collect()
    }
}
