//! The ways to make progress with blocks of any kind, and whose turn it is.
//!
//! Which of them pays differs from model to model. So each gets an equal share of the time at first, and half
//! as much after each turn in which it gained nothing.

use super::Phase;
use super::ascent::Ascent;
use super::run::Run;
use crate::model::Layout;
use crate::oracle::Infeasible;
use crate::primal::{Cycles, Neighbourhoods, Recombiner};
use crate::structure::Relaxed;
use crate::work::Deadline;

/// Sweeps per turn of ascent, and per penalty cycle: for blocks that take microseconds, and for the others.
const ASCENT_SWEEPS: [usize; 2] = [200, 20];
const CYCLE_SWEEPS: [u32; 2] = [60, 12];
/// A turn gains if it closes this share of the gap.
const GAIN: f64 = 0.01;
/// Prices this many times the typical one point to infeasibility, and raising them further is no gain.
const RUNAWAY: f64 = 1e9;
/// A tactic is spent after this many turns without gain, and its share stops halving after that many.
const PATIENCE: u32 = 4;
const MOST_HALVINGS: u32 = 5;
/// The share of the time left that one call to a back end may take.
const PIECE: f64 = 0.03;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Tactic {
    Repair,
    Ascent,
    Recombination,
    Neighbourhood,
    Cycle,
}

struct Account {
    tactic: Tactic,
    /// The time that it has had, weighted by its failures.
    charged: f64,
    failures: u32,
}

/// A turn under way.
struct Turn {
    account: usize,
    /// Pieces done, and when it began: the time, the cost, the dual value, and the sweeps and cycles made.
    pieces: u32,
    seconds: f64,
    values: (f64, f64),
    counts: (usize, u32),
    /// Where an ascent must end, so that a small iteration limit leaves some for finding solutions.
    last_iteration: u64,
}

pub struct Tactics {
    accounts: Vec<Account>,
    turn: Option<Turn>,
    ascent_sweeps: usize,
    cycles: Cycles,
    recombiner: Option<Recombiner>,
    repairs: Neighbourhoods,
    improvements: Neighbourhoods,
}

impl Tactics {
    pub fn new(run: &Run, relaxed: &Relaxed, layout: &Layout, ascent: &Ascent) -> Self {
        let (weight, seed, backend) =
            (usize::from(!relaxed.relaxation.is_light()), run.settings.seed, run.settings.backend);
        let all =
            [Tactic::Repair, Tactic::Ascent, Tactic::Recombination, Tactic::Neighbourhood, Tactic::Cycle];
        let repairs = Neighbourhoods::new(&run.model, layout, backend, seed);
        Self {
            accounts: all.map(|tactic| Account { tactic, charged: 0.0, failures: 0 }).into(),
            turn: None,
            ascent_sweeps: ASCENT_SWEEPS[weight],
            cycles: Cycles::new(seed, ascent.price, CYCLE_SWEEPS[weight]),
            recombiner: Recombiner::new(
                &run.model,
                layout,
                &relaxed.units,
                backend,
                ascent.price.max(relaxed.typical_price),
                seed,
            ),
            improvements: repairs.clone(),
            repairs,
        }
    }

    /// Whether every tactic has stopped gaining.
    pub fn are_spent(&self) -> bool {
        self.accounts.iter().all(|account| account.failures >= PATIENCE)
    }

    /// Does one piece of a turn.
    pub fn advance(
        &mut self,
        run: &mut Run,
        ascent: &mut Ascent,
        relaxed: &mut Relaxed,
        deadline: &Deadline,
    ) -> Result<(), Infeasible> {
        let mut turn = self.turn.take().unwrap_or_else(|| Turn {
            account: (0..self.accounts.len())
                .min_by(|&a, &b| self.accounts[a].charged.total_cmp(&self.accounts[b].charged))
                .unwrap_or(0),
            pieces: 0,
            seconds: run.seconds(),
            values: (run.record.cost(), ascent.coordinator.record()),
            counts: (ascent.sweeps(), self.cycles.completed),
            last_iteration: run.iterations + run.iterations_left() / 3,
        });
        // A bound needs every block, so the ascent gets more time than the rest.
        let (long, short) = (run.piece_of(deadline, 10.0 * PIECE), run.piece_of(deadline, PIECE));
        let over = match self.accounts[turn.account].tactic {
            Tactic::Ascent => {
                ascent.advance(run, relaxed, 1, &long)?;
                ascent.sweeps() >= turn.counts.0 + self.ascent_sweeps || run.iterations >= turn.last_iteration
            }
            Tactic::Cycle => {
                self.cycles.step(&mut relaxed.relaxation, ascent.coordinator.best(), &short)?;
                run.count(1);
                run.offer_blocks(relaxed, Phase::PenaltyCycles);
                run.sample(Phase::PenaltyCycles, |_, progress| progress.penalty = self.cycles.penalty());
                let over = self.cycles.completed > turn.counts.1;
                if over && !relaxed.relaxation.is_feasible() {
                    self.search_around(run, relaxed, Phase::Repair, &short);
                }
                over
            }
            Tactic::Recombination => {
                self.recombine(run, ascent, relaxed, turn.pieces, &run.piece_of(deadline, 3.0 * PIECE))?
            }
            Tactic::Neighbourhood if run.record.incumbent.is_some() => {
                self.search_around(run, relaxed, Phase::Neighbourhood, &short)
            }
            Tactic::Repair | Tactic::Neighbourhood => self.search_around(run, relaxed, Phase::Repair, &short),
        };
        turn.pieces += 1;
        if over {
            self.settle(run, ascent, &turn)
        } else {
            self.turn = Some(turn)
        }
        Ok(())
    }

    fn settle(&mut self, run: &Run, ascent: &Ascent, turn: &Turn) {
        let (cost, value) = (run.record.cost(), ascent.coordinator.record());
        let least = GAIN * if cost.is_finite() { (cost - value).abs() } else { value.abs() };
        let ran_away = ascent.coordinator.best().iter().any(|price| price.abs() > RUNAWAY * ascent.price);
        let gained = cost < turn.values.0 - least || (value > turn.values.1 + least && !ran_away);
        let account = &mut self.accounts[turn.account];
        account.failures = if gained { 0 } else { account.failures + 1 };
        // A run that has to repeat exactly counts turns, not seconds.
        let used = if run.settings.max_iterations.is_some() {
            1.0
        } else {
            (run.seconds() - turn.seconds).max(1e-3)
        };
        account.charged += used * f64::from(1 << account.failures.saturating_sub(1).min(MOST_HALVINGS));
    }

    /// Varies the blocks' solutions a few times, and then recombines. Returns whether the turn is over.
    fn recombine(
        &mut self,
        run: &mut Run,
        ascent: &Ascent,
        relaxed: &mut Relaxed,
        piece: u32,
        deadline: &Deadline,
    ) -> Result<bool, Infeasible> {
        run.count(1);
        let Some(recombiner) = &mut self.recombiner else { return Ok(true) };
        let over = piece >= recombiner.variations();
        if !over {
            recombiner.vary(piece, &mut relaxed.relaxation, ascent.coordinator.best(), deadline)?;
        } else {
            let incumbent = run.record.incumbent.as_ref().map(|incumbent| &incumbent.values[..]);
            if let Some(values) = recombiner.combine(&relaxed.relaxation, incumbent, deadline) {
                run.offer_or_polish(&values, Phase::Recombination);
            }
        }
        run.sample(Phase::Recombination, |_, _| {});
        Ok(over)
    }

    /// Repairs the blocks' current solutions, or searches a neighbourhood of the incumbent. That is a whole turn.
    fn search_around(&mut self, run: &mut Run, relaxed: &Relaxed, phase: Phase, deadline: &Deadline) -> bool {
        let (search, base, cost) =
            match run.record.incumbent.as_ref().filter(|_| phase == Phase::Neighbourhood) {
                Some(best) => (&mut self.improvements, Some(best.values.clone()), best.cost),
                None => (&mut self.repairs, relaxed.values(&run.model), f64::INFINITY),
            };
        for values in base
            .map(|base| search.search(&base, cost, &relaxed.relaxation.team, deadline))
            .unwrap_or_default()
        {
            run.offer_or_polish(&values, phase);
        }
        run.count(1);
        run.sample(phase, |_, _| {});
        true
    }
}
