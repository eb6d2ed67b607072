//! The batch seam: prices go in, block solutions and bounds come out.

use std::ops::Range;
use std::sync::Arc;

use web_time::Instant;

use super::Coupling;
use super::bin_block::BinBlock;
use super::block::{Block, Infeasible, Offer, Prices, Totals};
use super::packing::Packing;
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

/// All blocks solved at the same prices, with no penalty.
#[derive(Clone, Copy, Debug)]
pub struct Evaluation {
    /// Proved: no solution of the model costs less. Negative infinity if some block proved nothing.
    pub bound: f64,
    /// The Lagrangian at the solutions found. With exact oracles it is the bound, up to rounding.
    pub value: f64,
}

/// A model to be minimised, with its coupling rows taken out and priced.
pub struct Relaxation {
    pub coupling: Coupling,
    pub blocks: Vec<Box<dyn Block>>,
    constant: f64,
    totals: Totals,
    /// For each block, the first that is identical to it.
    twins: Vec<usize>,
    pub team: Team,
    /// Of steps, and of exact evaluations.
    paces: [Pace; 2],
}

impl Relaxation {
    pub fn new(coupling: Coupling, blocks: Vec<Box<dyn Block>>, constant: f64, team: Team) -> Self {
        Self {
            totals: Totals { cost: constant, activity: vec![0.0; coupling.count()] },
            twins: (0..blocks.len()).collect(),
            coupling,
            blocks,
            constant,
            team,
            paces: [Pace { seconds: WORTH_SHARING.0, shared: true }; 2],
        }
    }

    #[must_use]
    pub fn with_twins(self, twins: Vec<usize>) -> Self {
        Self { twins, ..self }
    }

    /// Whether all blocks take microseconds.
    pub fn is_light(&self) -> bool {
        self.blocks.iter().all(|block| block.kind().is_light())
    }

    /// The relaxation whose blocks are the bins of `packing`, and whose columns are its items.
    pub fn of_packing(packing: &Arc<Packing>, team: Team) -> Self {
        let mut lengths = vec![0; packing.rows.len()];
        packing.row.iter().for_each(|&row| lengths[row as usize] += 1);
        let mut coupling = Coupling::default();
        for (row, length) in packing.rows.iter().zip(lengths) {
            let lower = if row.need > 0 { f64::from(row.need) } else { f64::NEG_INFINITY };
            coupling.push((lower, if row.limit < length { f64::from(row.limit) } else { f64::INFINITY }));
        }
        let block = |bin: usize| -> Box<dyn Block> { Box::new(BinBlock::new(Arc::clone(packing), bin)) };
        Self::new(coupling, (0..packing.bins.len()).map(block).collect(), packing.offset, team)
    }

    /// The cost of the blocks' current solutions.
    pub fn cost(&self) -> f64 {
        self.totals.cost
    }

    pub fn activity(&self) -> &[f64] {
        &self.totals.activity
    }

    /// Whether the blocks' current solutions satisfy the coupling rows.
    pub fn is_feasible(&self) -> bool {
        self.coupling.is_satisfied(self.activity())
    }

    /// The blocks' current solutions as values of `count` columns, once every block has one.
    pub fn values(&self, count: usize) -> Option<Vec<f64>> {
        let mut values = vec![0.0; count];
        self.blocks
            .iter()
            .all(|block| block.visit(&mut |column, value| values[column] = value))
            .then_some(values)
    }

    fn ask(
        &mut self,
        batch: Range<usize>,
        multipliers: &[f64],
        penalty: f64,
        exact: bool,
        deadline: &Deadline,
    ) -> Result<Vec<Offer>, Infeasible> {
        let activity = &self.totals.activity;
        let prices = Prices { coupling: &self.coupling, multipliers, activity, penalty, exact, deadline };
        let (first, twins) = (batch.start, &self.twins);
        let is_asked = |number: usize| !exact || twins[number] == number;
        let mut asked: Vec<_> =
            batch.clone().zip(&mut self.blocks[batch.clone()]).filter(|pair| is_asked(pair.0)).collect();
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
            let (before, rest) = self.blocks.split_at_mut(number);
            let offer = offers[twins[number] - first];
            if offer.ready {
                rest[0].make_ready(before[twins[number]].ready());
            }
            offers.push(offer);
        }
        Ok(offers)
    }

    fn adopt(&mut self, batch: Range<usize>, offers: &[Offer]) -> bool {
        let ready = self.blocks[batch].iter_mut().zip(offers).filter(|(_, offer)| offer.ready);
        ready.fold(false, |changed, (block, _)| block.adopt(&mut self.totals) | changed)
    }

    /// Re-solves a batch of blocks so that the penalised Lagrangian does not rise, and says whether any changed.
    pub fn improve(
        &mut self,
        batch: Range<usize>,
        multipliers: &[f64],
        penalty: f64,
        deadline: &Deadline,
    ) -> Result<bool, Infeasible> {
        let offers = self.ask(batch.clone(), multipliers, penalty, false, deadline)?;
        Ok(self.adopt(batch, &offers))
    }

    /// Has each block, by itself and for its memory only, try to add `amount` to one row and keep to the others.
    pub fn nudge(
        &mut self,
        multipliers: &[f64],
        row: usize,
        amount: f64,
        penalty: f64,
        deadline: &Deadline,
    ) -> Result<(), Infeasible> {
        let mut wanted = Coupling::default();
        for (number, &activity) in self.totals.activity.iter().enumerate() {
            let target = activity + if number == row { amount } else { 0.0 };
            let end = |end: f64| if end.is_finite() || number == row { target } else { end };
            wanted.push((end(self.coupling.lower[number]), end(self.coupling.upper[number])));
        }
        let prices = Prices {
            coupling: &wanted,
            multipliers,
            activity: &self.totals.activity,
            penalty,
            exact: true,
            deadline,
        };
        self.team.map(&mut self.blocks, |block| block.ask(prices).map(drop)).into_iter().collect()
    }

    /// Solves the blocks at no prices, and says whether that settles the model: then no coupling row binds.
    pub fn needs_no_prices(&mut self, deadline: &Deadline) -> Result<bool, Infeasible> {
        let mut zero = vec![0.0; self.coupling.count()];
        self.coupling.project(&mut zero);
        let bound = self.evaluate(&zero, true, deadline)?.bound;
        Ok(self.is_feasible() && bound >= self.cost() - 1e-7 * self.cost().abs())
    }

    /// Solves every block exactly. With `adopt`, the solutions also replace the current ones.
    pub fn evaluate(
        &mut self,
        multipliers: &[f64],
        adopt: bool,
        deadline: &Deadline,
    ) -> Result<Evaluation, Infeasible> {
        let all = 0..self.blocks.len();
        let offers = self.ask(all.clone(), multipliers, 0.0, true, deadline)?;
        let mut bound = SafeSum::default();
        bound.add(self.constant);
        self.coupling.add_priced_ends(multipliers, &mut bound);
        let mut value = bound;
        for offer in &offers {
            bound.add_with_magnitude(offer.bound, offer.magnitude);
            value.add_with_magnitude(offer.found, offer.magnitude);
        }
        if adopt {
            self.adopt(all, &offers);
        }
        Ok(Evaluation { bound: bound.at_least(), value: value.at_least() })
    }
}
