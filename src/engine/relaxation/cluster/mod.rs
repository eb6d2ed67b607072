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

use web_time::Instant;

pub use self::member::Member;
use self::messages::{Entry, Job, Pooled, RESPONSE_TIME, Reply};
pub use self::messages::{Link, Setup};
use self::ranks::Ranks;
use super::{Blocks, Coupling, DualFunction, Evaluation, Infeasible, Listing, Pool, Relaxation, Totals};
use crate::engine::subproblem::Tally;
use crate::model::numeric::SafeSum;
use crate::work::{Deadline, Interrupt, Team};

/// Another rank's deals double until one lasts for this many of rank 0's, so that it seldom waits for the next.
const OWN_DEALS: usize = 6;

/// The last deal to another rank.
#[derive(Clone)]
struct Deal {
    size: usize,
    /// How many deals rank 0 had had by then.
    round: usize,
}

pub struct Cluster {
    /// Rank 0's share of the blocks.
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
        let sweep_work = relaxation.sweep_work();
        let activity = relaxation.activity().to_vec();
        let count = link.ranks();
        let owners = vec![None; relaxation.block_count()];
        // The ranks take turns along the blocks, so every step is spread over all. In this order so is every deal.
        let mut undealt =
            Vec::from_iter((0..count).map(|rank| Vec::from_iter((rank..owners.len()).step_by(count))));
        for blocks in &mut undealt {
            blocks.sort_by_key(|&block| ((block / count) as u32).wrapping_mul(0x9e37_79b9));
        }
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
        for Pooled { block, solution } in ranks.get_mut().pooled.drain(..) {
            member.relaxation.remember(block, &solution);
        }
        totals.cost = self.constant + member.relaxation.cost();
        totals.activity.copy_from_slice(member.relaxation.activity());
        for other in &ranks.get_mut().others {
            totals.cost += other.cost;
            for (sum, part) in totals.activity.iter_mut().zip(&other.activity) {
                *sum += part;
            }
        }
    }

    /// Takes up to `most` blocks for a rank: from its share, or from the largest share once that is used up.
    fn take_undealt(&mut self, rank: usize, most: usize, deadline: &Deadline) -> Option<Vec<usize>> {
        let count = self.undealt.len();
        let left: usize = self.undealt.iter().map(Vec::len).sum();
        let may_steal = self.undealt[rank].is_empty() && (!self.is_repeatable || deadline.has_passed());
        let longest = (0..count).max_by_key(|&rank| self.undealt[rank].len());
        let from = longest.filter(|_| may_steal).unwrap_or(rank);
        let size = if self.is_repeatable { self.owners.len() } else { left.div_ceil(2 * count).min(most) };
        let blocks = &mut self.undealt[from];
        (!blocks.is_empty()).then(|| blocks.split_off(blocks.len().saturating_sub(size)))
    }

    /// Gives every block an owner, which solves it. Nothing if a rank is still busy when time is up.
    fn deal(&mut self, multipliers: &[f64], deadline: &Deadline) -> Option<Vec<Reply>> {
        // A rank that was still making its blocks would be dealt none.
        self.ranks.get_mut().finish(deadline, None);
        let all = self.owners.len();
        let mut replies = Vec::new();
        let mut local_size = 1;
        let mut deals = vec![Deal { size: 1, round: 0 }; self.ranks.get_mut().others.len()];
        for round in 0.. {
            for (other, deal) in deals.iter_mut().enumerate() {
                let ranks = self.ranks.get_mut();
                if !self.is_repeatable {
                    replies.extend(ranks.receive(other));
                }
                if ranks.others[other].jobs > 0 {
                    continue;
                }
                if round - deal.round < OWN_DEALS {
                    deal.size = all.min(2 * deal.size);
                }
                deal.round = round;
                if let Some(blocks) = self.take_undealt(other + 1, deal.size, deadline) {
                    for &block in &blocks {
                        self.owners[block] = Some(other);
                    }
                    self.ranks.get_mut().send(other, Job::Take(blocks), multipliers, deadline);
                }
            }
            let Some(blocks) = self.take_undealt(0, local_size, deadline) else { break };
            let started = Instant::now();
            let reply = self.member.work(&Job::Take(blocks), multipliers, deadline);
            replies.push(Reply { activity: Vec::new(), ..reply });
            // Rank 0 must soon be back to deal, so its own deals stay short.
            local_size = if started.elapsed() < RESPONSE_TIME {
                all.min(2 * local_size)
            } else {
                local_size.div_ceil(2)
            };
        }
        replies.extend(self.ranks.get_mut().finish(deadline, None)?.into_iter().flatten());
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
        let replies = if self.undealt.iter().all(Vec::is_empty) {
            let local_work = || self.member.work(job, multipliers, deadline);
            self.ranks.get_mut().ask_all(job, multipliers, deadline, local_work)
        } else {
            self.deal(multipliers, deadline)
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
            value = value.zip(evaluation.value).map(|(mut sum, part)| {
                sum.add(part);
                sum
            });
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
        let (evaluation, _) = self.solve_all(&Job::Evaluate { adopt }, multipliers, deadline)?;
        Ok(evaluation)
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
        let job = Job::Improve { batch, penalty, activity };
        let ranks = self.ranks.get_mut();
        // A lone block is asked for by a heuristic, which needs its answer.
        let is_patient = self.is_repeatable || owners.len() == 1;
        let room = if is_patient { 1 } else { ranks.link.room() };
        let concerned =
            Vec::from_iter((0..ranks.others.len()).filter(|&other| owners.contains(&Some(other))));
        if is_patient {
            ranks.gather(&concerned, 0, deadline, None);
        }
        let asked = ranks.start(&job, concerned, room, multipliers, deadline);
        let started = Instant::now();
        let mut replies = vec![self.member.work(&job, multipliers, deadline)];
        // The others get as long again as rank 0 took.
        let until = (!is_patient).then(|| Instant::now() + RESPONSE_TIME.max(started.elapsed()));
        replies.extend(ranks.gather(&asked, room - 1, deadline, until).into_iter().flatten());
        self.catch_up();
        if replies.iter().any(|reply| reply.is_infeasible) {
            return Err(Infeasible);
        }
        Ok(replies.iter().any(|reply| reply.verdict))
    }
}

impl Relaxation for Cluster {
    fn sweep_work(&self) -> u64 {
        self.sweep_work
    }

    fn is_light(&self) -> bool {
        self.member.relaxation.is_light()
    }

    fn first_identical(&self, block: usize) -> usize {
        self.member.relaxation.first_identical(block)
    }

    fn into_blocks(self: Box<Self>) -> Blocks {
        self.member.relaxation
    }

    fn lend(&mut self, team: Team) {
        self.member.relaxation.lend(team);
    }

    fn visit(&self, visit: &mut dyn FnMut(usize, f64)) -> bool {
        let Some(replies) = self.ask_others(&Job::Visit) else { return false };
        for entry in replies.iter().flat_map(|reply| &reply.columns) {
            visit(entry.column as usize, entry.value);
        }
        self.member.relaxation.visit(visit) && self.undealt.iter().all(Vec::is_empty)
    }

    fn visit_batch(&self, batch: Range<usize>, visit: &mut dyn FnMut(usize, f64)) {
        self.member.relaxation.visit_batch(batch, visit);
    }

    fn account(&self, visit: &mut dyn FnMut(usize, &Totals)) -> bool {
        let Some(replies) = self.ask_others(&Job::Account) else { return false };
        for (block, totals) in replies.iter().flat_map(|reply| &reply.accounts) {
            visit(*block, totals);
        }
        self.member.relaxation.account(visit)
    }

    fn restrict(&mut self, bounds: Option<&[(f64, f64)]>) {
        let ranks = self.ranks.get_mut();
        if ranks.bounds.as_deref() != bounds {
            ranks.bounds = bounds.map(<[_]>::to_vec);
            for other in &mut ranks.others {
                other.lacks_bounds = true;
            }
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
        if evaluation.bound.is_finite() {
            for &Entry { column, value, rise } in replies.iter().flat_map(|reply| &reply.columns) {
                visit(column as usize, value, rise);
            }
        }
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
        let first = self.evaluate(multipliers, false, deadline).ok()?.bound;
        if !first.is_finite() {
            return None;
        }
        let job = Job::List { integer: integer.to_vec(), limits: (cutoff - first, most) };
        let (Evaluation { bound, .. }, replies) = self.solve_all(&job, multipliers, deadline).ok()?;
        if !bound.is_finite() || replies.iter().any(|reply| !reply.verdict) {
            return None;
        }
        let mut lists: Vec<_> = replies.into_iter().flat_map(|reply| reply.lists).collect();
        lists.sort_by_key(|&(block, _)| block);
        Some(
            lists
                .into_iter()
                .map(|(_, listing)| Listing { others: listing.others + bound, ..listing })
                .collect(),
        )
    }

    fn pools(&self) -> Vec<(&[u32], &Pool)> {
        self.member.relaxation.pools()
    }
}
