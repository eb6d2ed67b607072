//! The [`Relaxation`] whose blocks are shared among several ranks. Rank 0 runs the method, and solves blocks too.
//!
//! The first evaluation deals the blocks out as the ranks get through them, so a slow rank gets fewer. A step needs only
//! some of the blocks, so it does not wait long for a rank that is late. A bound needs them all.

mod member;
mod messages;
mod ranks;

use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use web_time::Instant;

pub use self::member::Member;
use self::messages::{Job, Reply};
pub use self::messages::{Link, Setup};
use self::ranks::Ranks;
use super::{Blocks, Coupling, DualFunction, Evaluation, Infeasible, Listing, Pool, Relaxation, Totals};
use crate::engine::subproblem::Tally;
use crate::model::numeric::SafeSum;
use crate::work::{Deadline, Interrupt, Team};

/// Rank 0 must soon be back to deal. So it takes one block, and twice as many after each deal that took less than this.
const SHORT_DEAL: Duration = Duration::from_millis(1);
/// Another rank's deals double until one lasts for this many of rank 0's, so that it seldom waits for the next.
const OWN_DEALS: usize = 6;
/// A step waits for the other ranks this many times as long as rank 0's own part took.
const PATIENCE: u32 = 1;
/// It waits at least this long.
const LEAST_WAIT: Duration = Duration::from_millis(2);

pub struct Cluster {
    member: Member,
    ranks: RefCell<Ranks>,
    constant: f64,
    totals: Totals,
    /// The blocks that have no owner yet, by the rank that is offered them first.
    undealt: Vec<Vec<usize>>,
    /// For each block, the other rank that owns it.
    owners: Vec<Option<usize>>,
    /// Whether nothing may depend on the ranks' speeds.
    is_repeatable: bool,
    sweep_work: u64,
}

impl Cluster {
    /// No block of `relaxation` has been solved yet. The other ranks have made the same.
    pub fn new(
        relaxation: Blocks,
        link: Arc<dyn Link>,
        tally: Arc<Tally>,
        interrupt: Interrupt,
        is_repeatable: bool,
    ) -> Self {
        let (sweep_work, activity) = (relaxation.sweep_work(), relaxation.activity().to_vec());
        // The ranks take turns along the blocks, so every step is spread over all. In this order so is every deal.
        let (count, owners) = (link.ranks(), vec![None; relaxation.block_count()]);
        let mut undealt =
            Vec::from_iter((0..count).map(|rank| Vec::from_iter((rank..owners.len()).step_by(count))));
        undealt
            .iter_mut()
            .for_each(|blocks| blocks.sort_by_key(|&block| ((block / count) as u32).wrapping_mul(0x9e37_79b9)));
        let (member, constant) = Member::new(relaxation);
        Self {
            member,
            ranks: RefCell::new(Ranks::new(link, tally, interrupt)),
            owners,
            constant,
            totals: Totals { cost: constant, activity },
            undealt,
            is_repeatable,
            sweep_work,
        }
    }

    /// Takes in the other ranks' latest replies.
    fn catch_up(&mut self) {
        let Self { member, ranks, totals, .. } = self;
        ranks.get_mut().pooled.drain(..).for_each(|(block, found)| member.relaxation.remember(block, &found));
        totals.cost = self.constant + member.relaxation.cost();
        totals.activity.copy_from_slice(member.relaxation.activity());
        for other in &ranks.get_mut().others {
            totals.cost += other.cost;
            totals.activity.iter_mut().zip(&other.activity).for_each(|(sum, part)| *sum += part);
        }
    }

    fn deal(&mut self, multipliers: &[f64], deadline: &Deadline) -> Option<Vec<Reply>> {
        let Self { member, ranks, undealt, owners, .. } = self;
        let (ranks, mut replies) = (ranks.get_mut(), Vec::new());
        // A rank that was still making its blocks would be dealt none.
        ranks.finish(deadline, None);
        let (count, all) = (ranks.link.ranks(), owners.len());
        let mut take = |rank: usize, most: usize| {
            let left: usize = undealt.iter().map(Vec::len).sum();
            let longest = (0..count).max_by_key(|&rank| undealt[rank].len());
            let from = longest
                .filter(|_| undealt[rank].is_empty() && (!self.is_repeatable || deadline.has_passed()))
                .unwrap_or(rank);
            let blocks = &mut undealt[from];
            let size = if self.is_repeatable { all } else { left.div_ceil(2 * count).min(most) };
            (!blocks.is_empty()).then(|| blocks.split_off(blocks.len().saturating_sub(size)))
        };
        // For each other rank: the size of its last deal, and when that was.
        let (mut own_size, mut deals) = (1, vec![(1, 0); count - 1]);
        for round in 0.. {
            for (other, (size, since)) in deals.iter_mut().enumerate() {
                replies.extend((!self.is_repeatable).then(|| ranks.receive(other)).flatten());
                if ranks.others[other].jobs == 0 {
                    (*size, *since) =
                        (if round - *since < OWN_DEALS { all.min(2 * *size) } else { *size }, round);
                    if let Some(blocks) = take(other + 1, *size) {
                        blocks.iter().for_each(|&block| owners[block] = Some(other));
                        ranks.send(other, Job::Take(blocks), multipliers, deadline);
                    }
                }
            }
            let (Some(job), started) = (take(0, own_size).map(Job::Take), Instant::now()) else { break };
            replies.push(Reply { activity: Vec::new(), ..member.work(&job, multipliers, deadline) });
            own_size =
                if started.elapsed() < SHORT_DEAL { all.min(2 * own_size) } else { own_size.div_ceil(2) };
        }
        replies.extend(ranks.finish(deadline, None)?.into_iter().flatten());
        // A rank that was late may only have said that it has made its blocks.
        replies.retain(|reply| reply.evaluation.is_some() || reply.is_infeasible);
        Some(replies)
    }

    /// Has every block solved exactly.
    fn solve_all(
        &mut self,
        job: &Job,
        multipliers: &[f64],
        deadline: &Deadline,
    ) -> Result<(Evaluation, Vec<Reply>), Infeasible> {
        let replies = match self.undealt.iter().all(Vec::is_empty) {
            true => self
                .ranks
                .get_mut()
                .ask_all(job, multipliers, deadline, || self.member.work(job, multipliers, deadline)),
            false => self.deal(multipliers, deadline),
        };
        self.catch_up();
        let Some(replies) = replies else {
            return Ok((Evaluation { bound: f64::NEG_INFINITY, value: None }, Vec::new()));
        };
        let mut bound = SafeSum::default();
        bound.add(self.constant);
        self.coupling().add_priced_ends(multipliers, &mut bound);
        let mut value = Some(bound);
        for reply in &replies {
            let evaluation = reply.evaluation.filter(|_| !reply.is_infeasible).ok_or(Infeasible)?;
            bound.add(evaluation.bound);
            value = value.zip(evaluation.value).map(|(mut sum, part)| (sum.add(part), sum).1);
        }
        Ok((Evaluation { bound: bound.at_least(), value: value.map(SafeSum::at_least) }, replies))
    }

    /// The other ranks' replies to a job that changes nothing, if all could do it.
    fn ask_others(&self, job: &Job) -> Option<Vec<Reply>> {
        let mut ranks = self.ranks.borrow_mut();
        let deadline = Deadline::new(None, ranks.interrupt.clone());
        let replies = ranks.ask_all(job, &[], &deadline, || Reply { verdict: true, ..Reply::default() });
        replies.filter(|replies| replies.iter().all(|reply| reply.verdict))
    }
}

impl DualFunction for Cluster {
    fn coupling(&self) -> &Coupling {
        self.member.relaxation.coupling()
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
        self.solve_all(&Job::Evaluate { adopt }, multipliers, deadline).map(|solved| solved.0)
    }

    fn block_count(&self) -> usize {
        self.member.relaxation.block_count()
    }

    fn improve(
        &mut self,
        batch: Range<usize>,
        multipliers: &[f64],
        penalty: f64,
        deadline: &Deadline,
    ) -> Result<bool, Infeasible> {
        let activity = if penalty > 0.0 { self.totals.activity.clone() } else { Vec::new() };
        let owners = &self.owners[batch.clone()];
        let (job, ranks) = (Job::Improve { batch, penalty, activity }, self.ranks.get_mut());
        // A lone block is asked for by a heuristic, which needs its answer.
        let is_patient = self.is_repeatable || owners.len() == 1;
        let room = if is_patient { 1 } else { ranks.link.room() };
        let concerned =
            Vec::from_iter((0..ranks.others.len()).filter(|&other| owners.contains(&Some(other))));
        if is_patient {
            ranks.gather(&concerned, 0, deadline, None);
        }
        let (asked, started) = (ranks.start(&job, (concerned, room), multipliers, deadline), Instant::now());
        let mut replies = vec![self.member.work(&job, multipliers, deadline)];
        let until = (!is_patient).then(|| Instant::now() + LEAST_WAIT.max(PATIENCE * started.elapsed()));
        replies.extend(ranks.gather(&asked, room - 1, deadline, until).into_iter().flatten());
        self.catch_up();
        replies.iter().try_fold(false, |changed, reply| {
            if reply.is_infeasible { Err(Infeasible) } else { Ok(changed | reply.verdict) }
        })
    }
}

impl Relaxation for Cluster {
    fn sweep_work(&self) -> u64 {
        self.sweep_work
    }

    fn is_light(&self) -> bool {
        self.member.relaxation.is_light()
    }

    fn into_blocks(self: Box<Self>) -> Blocks {
        self.member.relaxation
    }

    fn lend(&mut self, team: Team) {
        self.member.relaxation.lend(team);
    }

    fn visit(&self, visit: &mut dyn FnMut(usize, f64)) -> bool {
        let Some(replies) = self.ask_others(&Job::Visit) else { return false };
        replies.iter().flat_map(|reply| &reply.columns).for_each(|entry| visit(entry.0 as usize, entry.1));
        self.member.relaxation.visit(visit) && self.undealt.iter().all(Vec::is_empty)
    }

    fn visit_batch(&self, batch: Range<usize>, visit: &mut dyn FnMut(usize, f64)) {
        self.member.relaxation.visit_batch(batch, visit);
    }

    fn account(&self, visit: &mut dyn FnMut(usize, &Totals)) -> bool {
        let Some(replies) = self.ask_others(&Job::Account) else { return false };
        replies.iter().flat_map(|entry| &entry.accounts).for_each(|entry| visit(entry.0, &entry.1));
        self.member.relaxation.account(visit)
    }

    fn restrict(&mut self, bounds: Option<&[(f64, f64)]>) {
        let ranks = self.ranks.get_mut();
        if ranks.bounds.as_deref() != bounds {
            ranks.bounds = bounds.map(<[_]>::to_vec);
            ranks.others.iter_mut().for_each(|other| other.lacks_bounds = true);
            self.member.relaxation.restrict(bounds);
        }
    }

    fn flip_costs(
        &mut self,
        multipliers: &[f64],
        limit: f64,
        deadline: &Deadline,
        visit: &mut dyn FnMut(usize, f64, f64),
    ) -> Result<f64, Infeasible> {
        let (evaluation, replies) = self.solve_all(&Job::FlipCosts { limit }, multipliers, deadline)?;
        let flips = replies.iter().flat_map(|reply| &reply.columns).filter(|_| evaluation.bound.is_finite());
        flips.for_each(|&(column, value, rise)| visit(column as usize, value, rise));
        Ok(evaluation.bound)
    }

    fn explore(&mut self, wanted: &Coupling, multipliers: &[f64], penalty: f64, deadline: &Deadline) {
        let job = Job::Explore { wanted: wanted.clone(), penalty, activity: self.totals.activity.clone() };
        self.ranks
            .get_mut()
            .ask_all(&job, multipliers, deadline, || self.member.work(&job, multipliers, deadline));
        self.catch_up();
    }

    fn list(
        &mut self,
        multipliers: &[f64],
        integer: &[bool],
        (cutoff, most): (f64, usize),
        deadline: &Deadline,
    ) -> Option<Vec<Listing>> {
        // A hard block gives its full effort when it is asked the same again, so this bound may be weaker than the next.
        let first =
            Some(self.evaluate(multipliers, false, deadline).ok()?.bound).filter(|bound| bound.is_finite())?;
        let job = Job::List { integer: integer.to_vec(), limits: (cutoff - first, most) };
        let (Evaluation { bound, .. }, replies) = self.solve_all(&job, multipliers, deadline).ok()?;
        (bound.is_finite() && replies.iter().all(|reply| reply.verdict)).then_some(())?;
        let mut lists: Vec<_> = replies.into_iter().flat_map(|reply| reply.lists).collect();
        lists.sort_by_key(|listing| listing.0);
        Some(lists.into_iter().map(|(_, listing)| Listing { others: listing.others + bound, ..listing }).collect())
    }

    fn pools(&self) -> Vec<(&[u32], &Pool)> {
        self.member.relaxation.pools()
    }
}
