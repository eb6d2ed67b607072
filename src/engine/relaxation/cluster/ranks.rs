//! The other ranks as rank 0 sees them: sending them jobs, and gathering their replies.

use std::sync::Arc;
use std::time::Duration;

use web_time::Instant;

use super::Link;
use super::messages::{Job, Pooled, Reply, Request};
use crate::backend::GRACE;
use crate::engine::subproblem::Tally;
use crate::work::{Deadline, Interrupt};

#[derive(Default)]
pub struct Other {
    /// From its last reply.
    pub cost: f64,
    pub activity: Vec<f64>,
    /// The jobs that it has yet to answer.
    pub jobs: usize,
    pub lacks_bounds: bool,
}

pub struct Ranks {
    pub link: Arc<dyn Link>,
    /// From rank 1 on.
    pub others: Vec<Other>,
    pub bounds: Option<Vec<(f64, f64)>>,
    /// Solutions that they have found, and that rank 0 has yet to put into its pools.
    pub pooled: Vec<Pooled>,
    tally: Arc<Tally>,
    pub interrupt: Interrupt,
}

impl Ranks {
    pub fn new(link: Arc<dyn Link>, tally: Arc<Tally>, interrupt: Interrupt) -> Self {
        // They are making their blocks.
        let others = (1..link.ranks()).map(|_| Other { jobs: 1, ..Other::default() }).collect();
        Self { link, others, bounds: None, pooled: Vec::new(), tally, interrupt }
    }

    pub fn send(&mut self, other: usize, job: Job, multipliers: &[f64], deadline: &Deadline) {
        let bounds = std::mem::take(&mut self.others[other].lacks_bounds).then(|| self.bounds.clone());
        let time_left = if deadline.has_passed() { Some(Duration::ZERO) } else { deadline.remaining() };
        self.link
            .post(other + 1, &Some(Request { job, multipliers: multipliers.to_vec(), bounds, time_left }));
        self.others[other].jobs += 1;
    }

    pub fn receive(&mut self, other: usize) -> Option<Reply> {
        let sender = &mut self.others[other];
        if sender.jobs == 0 {
            return None;
        }
        let mut reply: Reply = self.link.fetch(other + 1)?;
        sender.cost = reply.cost;
        sender.activity = std::mem::take(&mut reply.activity);
        sender.jobs -= 1;
        self.pooled.append(&mut reply.pooled);
        self.tally.add(reply.subsolves);
        if reply.is_interrupted {
            self.interrupt.request();
        }
        Some(reply)
    }

    /// Sends the job to each of the `others` that has fewer than `room` jobs by now. Returns those.
    pub fn start(
        &mut self,
        job: &Job,
        mut others: Vec<usize>,
        room: usize,
        multipliers: &[f64],
        deadline: &Deadline,
    ) -> Vec<usize> {
        others.retain(|&other| {
            while self.receive(other).is_some() {}
            self.others[other].jobs < room
        });
        for &other in &others {
            self.send(other, job.clone(), multipliers, deadline);
        }
        others
    }

    /// Takes replies until the `asked` ranks have at most `left` jobs each, or time is up. They are by rank.
    pub fn gather(
        &mut self,
        asked: &[usize],
        left: usize,
        deadline: &Deadline,
        until: Option<Instant>,
    ) -> Vec<Vec<Reply>> {
        let mut replies = Vec::from_iter(asked.iter().map(|_| Vec::new()));
        let mut last = until;
        self.link.clone().wait(|| {
            for (received, &other) in replies.iter_mut().zip(asked) {
                while self.others[other].jobs > left
                    && let Some(reply) = self.receive(other)
                {
                    received.push(reply);
                }
            }
            if last.is_none() && deadline.has_passed() {
                last = Some(Instant::now() + GRACE);
            }
            let are_done = asked.iter().all(|&other| self.others[other].jobs <= left);
            (are_done || last.is_some_and(|last| Instant::now() > last)).then_some(())
        });
        replies
    }

    /// The replies to all jobs that are under way. Nothing if a rank is still busy when time is up.
    pub fn finish(&mut self, deadline: &Deadline, until: Option<Instant>) -> Option<Vec<Vec<Reply>>> {
        let replies = self.gather(&Vec::from_iter(0..self.others.len()), 0, deadline, until);
        self.others.iter().all(|other| other.jobs == 0).then_some(replies)
    }

    /// Has all other ranks do a job, while `meanwhile` runs. Nothing unless all reply in time.
    pub fn ask_all(
        &mut self,
        job: &Job,
        multipliers: &[f64],
        deadline: &Deadline,
        meanwhile: impl FnOnce() -> Reply,
    ) -> Option<Vec<Reply>> {
        // Where there is room, the job waits behind those of the last steps.
        let all = Vec::from_iter(0..self.others.len());
        let room = self.link.room();
        self.gather(&all, room - 1, deadline, None);
        let is_sent = self.start(job, all, room, multipliers, deadline).len() == self.others.len();
        let local_reply = meanwhile();
        let latest = self
            .finish(deadline, None)
            .filter(|_| is_sent)?
            .into_iter()
            .flat_map(|mut replies| replies.pop());
        Some([local_reply].into_iter().chain(latest).collect())
    }
}

impl Drop for Ranks {
    fn drop(&mut self) {
        self.finish(&Deadline::default(), Some(Instant::now() + GRACE));
        for rank in 1..self.link.ranks() {
            self.link.post(rank, &None::<Request>);
        }
    }
}
