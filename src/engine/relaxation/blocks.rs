//! The [`Relaxation`] whose blocks are in this process, and are solved on its threads.

use std::ops::Range;

use web_time::Instant;

use super::linear_block::scatter;
use super::{
    Block, Coupling, DualFunction, Evaluation, Infeasible, Listing, Offer, Pool, Prices, Relaxation, Totals,
};
use crate::model::numeric::SafeSum;
use crate::work::{Deadline, Team};

/// Batches are shared among the threads once they take the first of these seconds, and until they take less than the
/// second. Shorter ones are done before another thread has woken up.
const WORTH_SHARING: (f64, f64) = (4e-4, 2.5e-4);

/// How long batches of one kind have lately taken. Sharing them changes no result.
#[derive(Clone, Copy)]
struct Pace {
    seconds: f64,
    shared: bool,
}

impl Pace {
    fn note(&mut self, seconds: f64) {
        self.seconds += 0.1 * (seconds - self.seconds);
        self.shared = self.seconds > if self.shared { WORTH_SHARING.1 } else { WORTH_SHARING.0 };
    }
}

/// Blocks' numbers, each with its list.
pub type Lists = Vec<(usize, Listing)>;

pub struct Blocks {
    coupling: Coupling,
    blocks: Vec<Box<dyn Block>>,
    constant: f64,
    totals: Totals,
    /// Kept only for debug assertions: the rounding errors in the totals grow with it.
    largest_total: f64,
    /// For each block, the first whose subproblem is identical: without restrictions, and under the present ones.
    identical: [Vec<usize>; 2],
    /// The first of those among all ranks' blocks.
    classes: Vec<usize>,
    team: Team,
    /// Of steps, and of exact evaluations.
    paces: [Pace; 2],
    /// Given if it is one rank's part: which blocks are its own. Its sums then leave out all that is no block's.
    owned: Option<Vec<bool>>,
    /// The activity of all ranks' blocks, for a penalty. Otherwise it is empty.
    whole_activity: Vec<f64>,
}

fn is_own(owned: Option<&[bool]>, block: usize) -> bool {
    owned.is_none_or(|owned| owned[block])
}

impl Blocks {
    pub fn new(coupling: Coupling, blocks: Vec<Box<dyn Block>>, constant: f64, team: Team) -> Self {
        Self {
            totals: Totals { cost: constant, activity: vec![0.0; coupling.count()] },
            largest_total: 0.0,
            identical: [(); 2].map(|()| (0..blocks.len()).collect()),
            classes: (0..blocks.len()).collect(),
            coupling,
            blocks,
            constant,
            team,
            paces: [Pace { seconds: WORTH_SHARING.0, shared: true }; 2],
            owned: None,
            whole_activity: Vec::new(),
        }
    }

    #[must_use]
    pub fn with_identical(self, identical: Vec<usize>) -> Self {
        Self { identical: [identical.clone(), identical.clone()], classes: identical, ..self }
    }

    /// Leaves all other blocks to other ranks. None is restricted yet.
    pub fn keep_only(&mut self, blocks: &[usize]) {
        self.totals.cost -= std::mem::take(&mut self.constant);
        let owned = self.owned.insert(vec![false; self.blocks.len()]);
        blocks.iter().for_each(|&block| owned[block] = true);
        let mut firsts = vec![None; owned.len()];
        let first = |block: usize| {
            if owned[block] { *firsts[self.classes[block]].get_or_insert(block) } else { block }
        };
        let identical = Vec::from_iter((0..owned.len()).map(first));
        self.identical = [identical.clone(), identical];
    }

    pub fn penalise_at(&mut self, activity: &[f64]) {
        activity.clone_into(&mut self.whole_activity);
    }

    pub fn pool(&self, block: usize) -> Option<&Pool> {
        self.blocks[block].pool().map(|own| own.1)
    }

    /// Puts a solution that another rank has found into the block's pool.
    pub fn remember(&mut self, block: usize, solution: &[(u32, f64)]) {
        let block = &mut self.blocks[block];
        let mut values = vec![0.0; block.pool().map_or(0, |own| own.0.len())];
        scatter(solution, &mut values);
        block.make_ready(&values);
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
        let offers = self.ask(0..self.blocks.len(), multipliers, 0.0, true, deadline)?;
        let evaluation = self.add_up(multipliers, &offers);
        if !evaluation.bound.is_finite() {
            return Ok((evaluation, None));
        }
        let ((rise, most), activity) = (limits(evaluation.bound), &self.totals.activity);
        let prices =
            Prices { coupling: &self.coupling, multipliers, activity, penalty: 0.0, exact: true, deadline };
        let asked = self.blocks.iter_mut().zip(offers).enumerate();
        let mut asked: Vec<_> =
            asked.filter(|own| is_own(self.owned.as_deref(), own.0) && own.1.0.pool().is_some()).collect();
        let lists = self.team.map(&mut asked, |(number, (block, offer))| {
            let own = block.list(prices, integer, (offer.bound + rise, most))?;
            Some((*number, Listing { others: own.others - offer.bound, ..own }))
        });
        Ok((evaluation, lists.into_iter().collect()))
    }

    fn own(&self) -> impl Iterator<Item = (usize, &dyn Block)> {
        self.blocks
            .iter()
            .map(|block| &**block)
            .enumerate()
            .filter(|own| is_own(self.owned.as_deref(), own.0))
    }

    fn ask(
        &mut self,
        batch: Range<usize>,
        multipliers: &[f64],
        penalty: f64,
        exact: bool,
        deadline: &Deadline,
    ) -> Result<Vec<Offer>, Infeasible> {
        let activity =
            if self.whole_activity.is_empty() { &self.totals.activity } else { &self.whole_activity };
        let prices = Prices { coupling: &self.coupling, multipliers, activity, penalty, exact, deadline };
        let (first, identical) = (batch.start, &self.identical[1]);
        let owned = self.owned.as_deref();
        let is_asked = |number: usize| is_own(owned, number) && (!exact || identical[number] == number);
        let mut asked: Vec<_> =
            batch.clone().zip(&mut self.blocks[batch.clone()]).filter(|pair| is_asked(pair.0)).collect();
        asked.iter_mut().for_each(|(_, block)| block.announce(prices));
        let ask = |(_, block): &mut (usize, &mut Box<dyn Block>)| block.ask(prices);
        let answers = if self.team.size() == 1 {
            self.team.map(&mut asked, ask)
        } else {
            let (pace, started, alone) =
                (&mut self.paces[usize::from(exact)], Instant::now(), Team::default());
            let answers = (if pace.shared { &self.team } else { &alone }).map(&mut asked, ask);
            pace.note(started.elapsed().as_secs_f64());
            answers
        };
        let mut answers = answers.into_iter();

        let mut offers: Vec<Offer> = Vec::with_capacity(batch.len());
        for number in batch {
            if is_asked(number) {
                offers.extend(answers.next().transpose()?);
                continue;
            }
            if !is_own(owned, number) {
                offers.push(Offer { ready: false, fresh: true, found: 0.0, bound: 0.0, magnitude: 0.0 });
                continue;
            }
            let (before, rest) = self.blocks.split_at_mut(number);
            let offer = offers[identical[number] - first];
            if offer.ready {
                rest[0].make_ready(before[identical[number]].ready());
            }
            offers.push(offer);
        }
        Ok(offers)
    }

    /// Shows the flip costs that belong to the `offers`, which all blocks have just made. Of identical blocks only the
    /// first was solved, so only it can know them.
    fn visit_flip_costs(
        &mut self,
        multipliers: &[f64],
        offers: &[Offer],
        limit: f64,
        deadline: &Deadline,
        visit: &mut dyn FnMut(usize, f64, f64),
    ) {
        let activity = &self.totals.activity;
        let prices =
            Prices { coupling: &self.coupling, multipliers, activity, penalty: 0.0, exact: true, deadline };
        let (owned, identical) = (self.owned.as_deref(), &self.identical[1]);
        let team = if self.paces[1].shared { &self.team } else { &Team::default() };
        let flips = team.map(&mut Vec::from_iter(self.blocks.iter_mut().enumerate()), |(number, block)| {
            let was_solved = is_own(owned, *number) && identical[*number] == *number;
            if was_solved { block.flip_costs(prices, offers[*number].bound, limit) } else { Vec::new() }
        });
        let columns = |block: usize| self.blocks[block].pool().map_or(&[][..], |(columns, _)| columns);
        for (number, &first) in identical.iter().enumerate() {
            for &(column, value, rise) in &flips[first] {
                let counterpart = || columns(number)[columns(first).partition_point(|&other| other < column)];
                visit(if number == first { column } else { counterpart() } as usize, value, rise);
            }
        }
    }

    fn adopt(&mut self, batch: Range<usize>, offers: &[Offer]) -> bool {
        let ready = self.blocks[batch].iter_mut().zip(offers).filter(|(_, offer)| offer.ready);
        let changed = ready.fold(false, |changed, (block, _)| block.adopt(&mut self.totals) | changed);
        if cfg!(debug_assertions) {
            let sizes = self.totals.activity.iter().chain([&self.totals.cost]).map(|total| total.abs());
            self.largest_total = sizes.fold(self.largest_total, f64::max);
        }
        changed
    }

    /// Whether the totals, which are only ever updated, are still the sums over the blocks' current solutions.
    fn totals_add_up(&self) -> bool {
        let mut sums = Totals { cost: self.constant, activity: vec![0.0; self.coupling.count()] };
        if !self.own().all(|(_, block)| block.account(&mut sums)) || self.owned.is_some() {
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
        let offers = self.ask(0..self.blocks.len(), multipliers, 0.0, true, deadline)?;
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
        let offers = self.ask(batch.clone(), multipliers, penalty, false, deadline)?;
        Ok(self.adopt(batch, &offers))
    }
}

impl Relaxation for Blocks {
    fn sweep_work(&self) -> u64 {
        self.blocks.iter().map(|block| block.work()).sum()
    }

    fn is_light(&self) -> bool {
        self.blocks.iter().all(|block| !block.needs_lp())
    }

    fn into_blocks(self: Box<Self>) -> Blocks {
        *self
    }

    fn lend(&mut self, team: Team) {
        self.team = team;
    }

    fn visit(&self, visit: &mut dyn FnMut(usize, f64)) -> bool {
        self.own().fold(true, |all, (_, block)| block.visit(visit) & all)
    }

    fn visit_batch(&self, batch: Range<usize>, visit: &mut dyn FnMut(usize, f64)) {
        self.own().filter(|own| batch.contains(&own.0)).for_each(|(_, block)| _ = block.visit(visit));
    }

    fn account(&self, visit: &mut dyn FnMut(usize, &Totals)) -> bool {
        self.own().all(|(number, block)| {
            let mut own = Totals { cost: 0.0, activity: vec![0.0; self.coupling.count()] };
            block.account(&mut own).then(|| visit(number, &own)).is_some()
        })
    }

    fn restrict(&mut self, bounds: Option<&[(f64, f64)]>) {
        let own: Vec<_> = (self.blocks.iter_mut().enumerate())
            .map(
                |(number, block)| {
                    if is_own(self.owned.as_deref(), number) { block.restrict(bounds) } else { &[] }
                },
            )
            .collect();
        let [always, now] = &mut self.identical;
        for (number, (&first, now)) in always.iter().zip(now).enumerate() {
            *now = if first != number && own[first] == own[number] { first } else { number };
        }
    }

    fn flip_costs(
        &mut self,
        multipliers: &[f64],
        limit: f64,
        deadline: &Deadline,
        visit: &mut dyn FnMut(usize, f64, f64),
    ) -> Result<f64, Infeasible> {
        let offers = self.ask(0..self.blocks.len(), multipliers, 0.0, true, deadline)?;
        let bound = self.add_up(multipliers, &offers).bound;
        if bound.is_finite() {
            self.visit_flip_costs(multipliers, &offers, limit, deadline, visit);
        }
        self.adopt(0..self.blocks.len(), &offers);
        Ok(bound)
    }

    fn explore(&mut self, wanted: &Coupling, multipliers: &[f64], penalty: f64, deadline: &Deadline) {
        let activity =
            if self.whole_activity.is_empty() { &self.totals.activity } else { &self.whole_activity };
        let prices = Prices { coupling: wanted, multipliers, activity, penalty, exact: true, deadline };
        let asked = self.blocks.iter_mut().enumerate().filter(|own| is_own(self.owned.as_deref(), own.0));
        self.team.map(&mut Vec::from_iter(asked), |(_, block)| _ = block.ask(prices));
    }

    fn list(
        &mut self,
        multipliers: &[f64],
        integer: &[bool],
        (cutoff, most): (f64, usize),
        deadline: &Deadline,
    ) -> Option<Vec<Listing>> {
        // A hard block gives its full effort when it is asked the same again.
        self.ask(0..self.blocks.len(), multipliers, 0.0, true, deadline).ok()?;
        let (Evaluation { bound, .. }, lists) =
            self.list_beyond(multipliers, integer, |bound| (cutoff - bound, most), deadline).ok()?;
        Some(lists?.into_iter().map(|(_, own)| Listing { others: own.others + bound, ..own }).collect())
    }

    fn pools(&self) -> Vec<(&[u32], &Pool)> {
        self.blocks.iter().filter_map(|block| block.pool()).collect()
    }
}
