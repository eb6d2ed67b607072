//! The master at the root, which finishes the prices that SLBLR has brought near. The run's own blocks do its pricing.

mod accounts;
mod pools;

use std::sync::Arc;

use self::accounts::AccountsMaster;
use self::pools::PoolsMaster;
use super::generation::COLUMNS_PER_ROW;
use super::reformulation::Reformulation;
use crate::engine::dual::Coordinator;
use crate::engine::relaxation::{HANDFUL, Infeasible, Relaxation};
use crate::work::Deadline;

/// A master ends this near to the best dual value, relatively.
const CONVERGED: f64 = 1e-8;
/// The most memory for its columns, and a quarter of that for the inverse of its basis.
const MOST_BYTES: usize = if cfg!(target_arch = "wasm32") { 50_000_000 } else { 300_000_000 };

pub struct Status {
    /// No dual value is higher.
    pub ceiling: f64,
    pub has_ended: bool,
    /// Whether it has ended with the best multipliers, and their bound.
    pub has_converged: bool,
    /// That of its LPs so far, in units of about a nanosecond.
    pub work: u64,
    rounds: usize,
}

/// Whether the inverse of a master's basis would fit into its memory.
pub fn has_room(relaxation: &dyn Relaxation) -> bool {
    relaxation.coupling().count() <= (MOST_BYTES / 4 / size_of::<f64>()).isqrt()
}

impl Status {
    fn new(relaxation: &dyn Relaxation) -> Self {
        Self {
            ceiling: f64::INFINITY,
            has_ended: !has_room(relaxation),
            has_converged: false,
            work: 0,
            rounds: 0,
        }
    }

    fn has_had_its_rounds(&self, relaxation: &dyn Relaxation) -> bool {
        self.rounds > COLUMNS_PER_ROW * (relaxation.coupling().count() + HANDFUL)
    }

    fn end(
        &mut self,
        has_converged: bool,
        coordinator: &mut Coordinator,
        relaxation: &mut dyn Relaxation,
        deadline: &Deadline,
    ) -> Result<(), Infeasible> {
        self.has_ended = true;
        coordinator.prove_best(relaxation, deadline)?;
        self.has_converged = has_converged && coordinator.is_best_proved();
        Ok(())
    }
}

pub trait RootMaster: Send {
    fn status(&self) -> &Status;

    /// Adds the solutions that the blocks have found. `centre` has the best multipliers.
    fn collect(&mut self, relaxation: &dyn Relaxation, centre: &[f64]);

    /// Solves the LP, and then all blocks at its duals. An LP that takes very long may be left for the next round.
    fn round(
        &mut self,
        coordinator: &mut Coordinator,
        relaxation: &mut dyn Relaxation,
        deadline: &Deadline,
    ) -> Result<(), Infeasible>;

    /// Leaves its best columns to the dives and the tree, if there are such.
    fn hand_over(&self) {}
}

/// `price` is the size of a typical multiplier.
pub fn root_master(
    relaxation: &dyn Relaxation,
    reformulation: Option<Arc<Reformulation>>,
    price: f64,
) -> Box<dyn RootMaster> {
    match reformulation {
        Some(reformulation) => Box::new(PoolsMaster::new(relaxation, reformulation, price)),
        None => Box::new(AccountsMaster::new(relaxation, price)),
    }
}
