//! The search for solutions when the blocks are of any kind.

use super::Phase;
use super::ascent::Ascent;
use super::run::Run;
use crate::oracle::Infeasible;
use crate::primal::Cycles;
use crate::structure::Relaxed;

pub struct GeneralSearch {
    cycles: Cycles,
}

impl GeneralSearch {
    pub fn new(run: &Run, relaxed: &Relaxed) -> Self {
        Self { cycles: Cycles::new(run.settings.seed, relaxed.typical_price, 100) }
    }

    pub fn advance(
        &mut self,
        run: &mut Run,
        ascent: &mut Ascent,
        relaxed: &mut Relaxed,
    ) -> Result<(), Infeasible> {
        if ascent.sweeps() < 50 * (1 + self.cycles.completed as usize) {
            return ascent.advance(run, relaxed, 1);
        }
        self.cycles.step(&mut relaxed.relaxation, ascent.coordinator.best(), &run.deadline)?;
        run.iterations += 1;
        run.offer_blocks(relaxed, Phase::PenaltyCycles);
        run.sample(Phase::PenaltyCycles, |_, progress| progress.penalty = Some(self.cycles.penalty()));
        Ok(())
    }
}
