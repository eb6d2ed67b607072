//! The root's master for blocks whose solutions are known, as dives and the tree need them. Its LP stays loaded.

use std::sync::Arc;

use foldhash::HashSet;

use super::{CONVERGED, MOST_BYTES, RootMaster, Status};
use crate::backend::GroupedEnding;
use crate::engine::LONGEST_PASS;
use crate::engine::dual::Coordinator;
use crate::engine::master::generation::COLUMNS_PER_ROW;
use crate::engine::master::linear::LinearMaster;
use crate::engine::master::reformulation::{Handover, Reformulation};
use crate::engine::relaxation::{Infeasible, Relaxation};
use crate::model::numeric::FAR;
use crate::work::Deadline;

pub struct PoolsMaster {
    reformulation: Arc<Reformulation>,
    /// The hashes of the solutions that it has read, by type.
    seen: HashSet<(usize, u64)>,
    /// Nothing before the first columns, and after the end.
    master: Option<LinearMaster>,
    price: f64,
    status: Status,
}

impl PoolsMaster {
    pub fn new(relaxation: &dyn Relaxation, reformulation: Arc<Reformulation>, price: f64) -> Self {
        Self { reformulation, seen: HashSet::default(), master: None, price, status: Status::new(relaxation) }
    }

    /// The lone columns are in the LP as they are.
    fn empty_master(&self, relaxation: &dyn Relaxation, centre: &[f64]) -> LinearMaster {
        let Reformulation { types, plain_lone, constant, .. } = &*self.reformulation;
        let multiplicities = types[..self.reformulation.lone()].iter().map(|kind| kind.members.len() as f64);
        let mut master =
            LinearMaster::new(relaxation.coupling(), multiplicities, *constant, centre, self.price);
        // SLBLR may have stalled far from the best prices, and a narrow box would creep from there.
        master.set_reach(1.0);
        master.add_lone_columns(plain_lone, &plain_lone.bounds);
        master
    }
}

impl RootMaster for PoolsMaster {
    fn status(&self) -> &Status {
        &self.status
    }

    /// Reads the pool of one block of each type.
    fn collect(&mut self, relaxation: &dyn Relaxation, centre: &[f64]) {
        if self.master.is_none() && !self.status.has_ended {
            self.master = Some(self.empty_master(relaxation, centre));
        }
        let Some(master) = self.master.as_mut().filter(|master| !master.is_unfinished()) else { return };
        let pools = relaxation.pools();
        for (kind, &block) in self.reformulation.representatives.iter().enumerate() {
            let (_, pool) = pools[block];
            for (_, solution) in pool.with_hashes().filter(|&(hash, _)| self.seen.insert((kind, hash))) {
                master.add(kind, &self.reformulation.types[kind].column(solution.to_vec()));
            }
        }
    }

    fn round(
        &mut self,
        coordinator: &mut Coordinator,
        relaxation: &mut dyn Relaxation,
        deadline: &Deadline,
    ) -> Result<(), Infeasible> {
        self.collect(relaxation, coordinator.best());
        let Some(master) = &mut self.master else { return Ok(()) };
        let is_exhausted = master.is_exhausted();
        let ending = master.solve(coordinator.best(), LONGEST_PASS, deadline);
        self.status.ceiling = master.ceiling;
        self.status.work = master.work();
        let before = coordinator.best_value();
        let is_near = master.ceiling - before <= CONVERGED * before.abs().max(self.price);
        let has_converged = is_exhausted || (master.keeps_rows && is_near);
        // Multipliers that run away point to infeasibility, which is for others to prove.
        let is_hopeless = ending == GroupedEnding::Failed || master.reach() > FAR;
        let is_spent = self.status.has_had_its_rounds(relaxation) || 40 * master.entry_count() > MOST_BYTES;
        if has_converged || is_hopeless || is_spent {
            self.status.end(has_converged, coordinator, relaxation, deadline)?;
            self.hand_over();
            self.master = None;
        } else if ending == GroupedEnding::Solved {
            self.status.rounds += 1;
            let proposal = master.proposal(coordinator.best());
            coordinator.evaluate_at(&proposal, relaxation, deadline)?;
            self.collect(relaxation, coordinator.best());
            if let Some(master) = &mut self.master {
                master.adapt(coordinator.best_value() - before);
            }
        }
        Ok(())
    }

    /// It waits until its columns keep the rows, or it has ended.
    fn hand_over(&self) {
        let is_ready = self.status.has_ended || self.status.ceiling.is_finite();
        let Some(master) = self.master.as_ref().filter(|_| is_ready) else { return };
        let most =
            COLUMNS_PER_ROW * (self.reformulation.coupling.count() + self.reformulation.types.len()) / 2;
        let best = master.by_reduced_cost().into_iter().take(most);
        let columns = best.map(|offered| (offered.group, offered.column.clone())).collect();
        self.reformulation.hand_over(Handover { columns, price: self.price });
    }
}
