//! One rank's share of the blocks, and its part of each job. Rank 0 is a member too.

use super::Link;
use super::messages::{Entry, Job, Pooled, Reply, Request};
use crate::engine::relaxation::{Blocks, DualFunction, Evaluation, Infeasible, Relaxation};
use crate::engine::subproblem::Tally;
use crate::work::{Deadline, Interrupt};

pub struct Member {
    pub relaxation: Blocks,
    owned: Vec<usize>,
}

impl Member {
    /// It owns no block yet. Also returns the constant of the cost, which is no member's.
    pub fn new(mut relaxation: Blocks) -> (Self, f64) {
        let constant = relaxation.cost();
        relaxation.keep_only(&[]);
        (Self { relaxation, owned: Vec::new() }, constant)
    }

    fn attempt(
        &mut self,
        job: &Job,
        multipliers: &[f64],
        deadline: &Deadline,
        reply: &mut Reply,
    ) -> Result<(), Infeasible> {
        let relaxation = &mut self.relaxation;
        match job {
            Job::Take(blocks) => {
                relaxation.keep_only(blocks);
                let evaluation = relaxation.evaluate(multipliers, true, deadline);
                self.owned.extend(blocks);
                relaxation.keep_only(&self.owned);
                reply.evaluation = Some(evaluation?);
            }
            Job::Evaluate { adopt } => {
                reply.evaluation = Some(relaxation.evaluate(multipliers, *adopt, deadline)?)
            }
            Job::Improve { batch, penalty, activity } => {
                relaxation.penalise_at(activity);
                reply.verdict = relaxation.improve(batch.clone(), multipliers, *penalty, deadline)?;
            }
            Job::FlipCosts { limit } => {
                let visit = &mut |column: usize, value: f64, rise: f64| {
                    reply.columns.push(Entry { column: column as u32, value, rise })
                };
                reply.evaluation = Some(Evaluation {
                    bound: relaxation.flip_costs(multipliers, *limit, deadline, visit)?,
                    value: None,
                });
            }
            Job::Explore { wanted, penalty, activity } => {
                relaxation.penalise_at(activity);
                relaxation.explore(wanted, multipliers, *penalty, deadline);
            }
            Job::List { integer, limits } => {
                let (evaluation, lists) =
                    relaxation.list_beyond(multipliers, integer, |_| *limits, deadline)?;
                reply.evaluation = Some(evaluation);
                reply.verdict = lists.is_some();
                reply.lists = lists.unwrap_or_default();
            }
            Job::Visit => {
                reply.verdict = relaxation.visit(&mut |column, value| {
                    reply.columns.push(Entry { column: column as u32, value, rise: 0.0 })
                })
            }
            Job::Account => {
                reply.verdict =
                    relaxation.account(&mut |block, totals| reply.accounts.push((block, totals.clone())))
            }
        }
        Ok(())
    }

    pub fn work(&mut self, job: &Job, multipliers: &[f64], deadline: &Deadline) -> Reply {
        let mut reply = Reply::default();
        reply.is_infeasible = self.attempt(job, multipliers, deadline, &mut reply).is_err();
        Reply { cost: self.relaxation.cost(), activity: self.relaxation.activity().to_vec(), ..reply }
    }

    /// What has come to the pools since they had the latest solutions that are `known`.
    fn newly_pooled(&self, known: &mut [Option<u64>]) -> Vec<Pooled> {
        let news = self.owned.iter().filter_map(|&block| {
            let (hash, solution) = self.relaxation.pool(block)?.latest()?;
            (known[block].replace(hash) != Some(hash)).then(|| Pooled { block, solution: solution.to_vec() })
        });
        news.collect()
    }

    /// Does rank 0's jobs until that has no more. A signal only cuts the jobs short, and is passed on.
    pub fn serve(
        mut self,
        link: &(dyn Link + 'static),
        shares_pool: bool,
        tally: &Tally,
        interrupt: &Interrupt,
    ) {
        let mut known = vec![None; self.relaxation.block_count()];
        link.post(0, &Reply::default());
        while let Some(Request { job, multipliers, bounds, time_left }) =
            link.wait(|| link.fetch::<Option<Request>>(0))
        {
            if let Some(bounds) = &bounds {
                self.relaxation.restrict(bounds.as_deref());
            }
            let reply = self.work(&job, &multipliers, &Deadline::new(time_left, interrupt.clone()));
            let pooled = if shares_pool { self.newly_pooled(&mut known) } else { Vec::new() };
            let subsolves = tally.take();
            let is_interrupted = interrupt.is_requested();
            link.post(0, &Reply { pooled, subsolves, is_interrupted, ..reply });
        }
    }
}
