//! The method, one round at a time.

use std::sync::Arc;

use super::ascent::{Ascent, SWEEPS_PER_BOUND};
use super::heuristics::{self, Extras};
use super::plateau::Plateau;
use super::race::{Race, SearchState};
use super::run::Run;
use super::{Part, Phase};
use crate::backend::Backend;
use crate::relaxation::{Decomposed, Form, Infeasible};
use crate::search::core::Strategy;
use crate::search::{Fixing, Guide, ROUND, Report, Root, Scheduler, Shares, Tree, Turn, core};
use crate::work::Deadline;

/// A heuristic's solution or bound counts as a gain if it closes this share of the gap.
const GAIN: f64 = 0.01;
/// A shop's tree only raises the bound. Its share grows over this many rounds per block, in which solutions gain most.
const ROUNDS_PER_BLOCK: f64 = 40.0;
/// For general blocks: the share of the heuristics once all have stopped gaining, or of a tree that gives no bound.
const SPENT_SHARE: f64 = 0.3;
const SWEEPS_BEFORE_TREE: usize = 150;
/// Where a sweep takes this much work, the tree makes few nodes, and gets that share.
const DEAR_SWEEP: u64 = 3_000_000;
const DEAR_SHARE: f64 = 0.15;
/// Scenarios that keep tables learn only what a node needs, while the root's steps wander over many settings.
const TABLES_SHARE: f64 = 10.0;
/// For so many rounds, a packing's tree has at most that share until there is a solution. Penalty cycles find one sooner.
const FIRST_SOLUTION: (u64, f64) = (1000, 0.1);
/// Without HiGHS a long search seldom pays. Heuristics then plan for these seconds, and that many times the run so far.
const HORIZON: (f64, f64) = (0.3, 2.0);
/// The effort without a gain after which the search has stalled: in seconds, or else in rounds.
const STALL_SECONDS: f64 = 0.03;
const STALL_ROUNDS: f64 = 50.0;

pub struct MainLoop {
    pub ascent: Ascent,
    scheduler: Scheduler,
    /// Nothing if the blocks take no branching decisions.
    fixing: Option<Fixing>,
    tree: Tree,
    race: Race,
    plateau: Plateau,
    /// What turns the coupling rows' multipliers into the model's.
    factors: Vec<f64>,
    /// Whether effort is measured in seconds. Otherwise it is counted in rounds, and runs repeat exactly.
    by_clock: bool,
}

impl MainLoop {
    /// By now the model has been scaled and decomposed, and `ascent` has solved every block at the first prices.
    pub fn round(&mut self, run: &mut Run, blocks: &mut Decomposed) -> Result<(), Infeasible> {
        // Trade solutions and bounds with the back end, if it works on the whole model by now.
        let deadline = self.exchange(run, blocks);

        // Fix what the Lagrangian penalties allow, whenever the prices or the incumbent have got markedly better.
        self.fix(run, blocks, &deadline);
        if run.due_stop().is_some() {
            return Ok(());
        }

        // Give the round to the part that is furthest behind its share.
        let known = Known::new(run, &self.ascent);
        let guide = known.guide(self.fixing.as_ref(), &self.factors, &deadline);
        let (turn, team) = (self.scheduler.next(self.shares(run, blocks, guide), guide), run.team.clone());
        let reports = match turn {
            // Coordinate: re-solve a few blocks and move the multipliers. Now and then, solve all for a bound.
            Turn::Coordinate { beside } => {
                let heuristic = beside.map(|number| &mut self.scheduler.entries[number]);
                let (coordinated, reports) = team.join(
                    || self.ascent.advance(run, blocks, &deadline),
                    || heuristic.map_or(Vec::new(), |own| own.search(guide, None, &team, team.size() - 1)),
                );
                coordinated.map(|()| reports)?
            }
            // Search for solutions, guided by the best multipliers.
            Turn::Search(number) => {
                self.scheduler.entries[number].search(guide, Some(blocks), &team, team.size())
            }
            // Branch on what fixing has left.
            Turn::Branch => self.branch(run, blocks, &deadline),
            Turn::Backend => self.race.work(run),
        };

        // Check what was found, and let the scheduler know what has paid.
        self.settle(run, turn, reports, &known);
        Ok(())
    }
}

/// The state of the run at the start of a round, which the heuristics can read while the coordination changes it.
struct Known {
    multipliers: Vec<f64>,
    incumbent: Option<Arc<[f64]>>,
    cost: f64,
    cutoff: f64,
    bound: f64,
    sweeps: usize,
    iterations: u64,
    columns: usize,
    repeatable: bool,
    horizon: f64,
    seconds: f64,
}

impl Known {
    fn new(run: &Run, ascent: &Ascent) -> Self {
        Self {
            multipliers: ascent.coordinator.best().to_vec(),
            incumbent: run.best.incumbent.as_ref().map(|incumbent| incumbent.values.clone()),
            cost: run.best.cost(),
            cutoff: run.improvement_cutoff(),
            bound: run.best.bound,
            sweeps: ascent.sweeps(),
            iterations: run.iterations_left().div_ceil(run.team.size() as u64),
            columns: run.model.column_count(),
            repeatable: run.is_repeatable(),
            horizon: match run.settings.backend {
                Backend::Microlp => HORIZON.0 + HORIZON.1 * run.seconds(),
                _ => f64::INFINITY,
            },
            seconds: run.seconds(),
        }
    }

    fn guide<'a>(
        &'a self,
        fixing: Option<&'a Fixing>,
        factors: &'a [f64],
        deadline: &'a Deadline,
    ) -> Guide<'a> {
        let Self { cost, cutoff, bound, sweeps, iterations, columns, repeatable, horizon, .. } = *self;
        let (multipliers, incumbent, root) =
            (&self.multipliers, self.incumbent.as_deref(), fixing.and_then(|own| own.root.as_ref()));
        Guide {
            multipliers,
            factors,
            columns,
            incumbent,
            cost,
            cutoff,
            bound,
            root,
            sweeps,
            iterations,
            deadline,
            repeatable,
            horizon,
        }
    }
}

impl MainLoop {
    pub fn new(
        run: &Run,
        blocks: &Decomposed,
        ascent: Ascent,
        extras: Extras<'_>,
        factors: Vec<f64>,
    ) -> Self {
        // The searches have costs of their own, which a run that is over need not pay.
        let (settings, searches) = (&run.settings, !run.settings.prices_only && run.due_stop().is_none());
        let by_clock = blocks.form.solves_lps() || extras.has_custom_parts;
        let family = extras.family;
        let own_core = || family?.clone().core();
        Self {
            race: if searches { Race::new(run, blocks, extras.family) } else { Race::default() },
            scheduler: Scheduler::new(if searches {
                heuristics::entries(run, blocks, ascent.price, extras)
            } else {
                Vec::new()
            }),
            fixing: searches
                .then(|| own_core().or_else(|| core::whole(blocks, settings.backend)))
                .flatten()
                .map(|whole| Fixing::new(whole, settings.has(Part::Fixing), run.best.known.clone())),
            tree: Tree::default(),
            plateau: Plateau::default(),
            by_clock: by_clock && !run.is_repeatable(),
            ascent,
            factors,
        }
    }

    fn root(&self) -> Option<&Root> {
        self.fixing.as_ref()?.root.as_ref()
    }

    fn is_best_first(&self) -> bool {
        self.root().is_some_and(|root| root.core.strategy() == Strategy::BestFirst)
    }

    /// Whether a run without a time limit has got all that the prices, the heuristics and the tree can give it.
    fn is_search_over(&self, run: &Run) -> bool {
        let has_tree = self.fixing.is_some() && run.settings.has(Part::TreeSearch);
        let has_no_proof_ahead = if has_tree { self.tree.is_stuck() } else { !run.is_repeatable() };
        !run.has_time_limit() && has_no_proof_ahead && self.plateau.is_long()
    }

    /// Whether the back end has had its turns too.
    pub fn has_nothing_to_gain(&self, run: &Run) -> bool {
        self.is_search_over(run) && self.race.is_over()
    }

    /// The rise in the dual value that would make a difference to the search.
    fn at_stake(&self, run: &Run) -> f64 {
        let value = self.ascent.coordinator.best_value();
        (run.improvement_cutoff() - value)
            .min(self.tree.gap(value))
            .min(self.root().map_or(f64::INFINITY, |root| root.unit))
    }

    /// Half of an iteration limit is kept for the back end. Before that takes over, each heuristic gets one attempt.
    fn is_last_call(&self, run: &Run, guide: Guide<'_>) -> bool {
        let is_in_third_quarter = run.is_past_half() && run.iterations / 3 < run.iterations_left();
        is_in_third_quarter && self.race.is_waiting() && self.scheduler.has_untried(guide)
    }

    fn shares(&self, run: &Run, blocks: &Decomposed, guide: Guide<'_>) -> Shares {
        if self.is_last_call(run, guide) {
            return Shares {
                heuristics: 1.0,
                coordination: 0.0,
                tree: 0.0,
                backend: 0.0,
                spare_threads: false,
            };
        }
        let (at_stake, is_general) = (self.at_stake(run), blocks.form.is_general());
        // A node of dear blocks costs as much as dozens of sweeps, which are better spent at the root first.
        let has_no_bound_yet = is_general && self.ascent.sweeps() < 3 * SWEEPS_PER_BOUND;
        let waits = self.by_clock
            && self.ascent.sweeps() < SWEEPS_BEFORE_TREE
            && (self.ascent.is_gaining(at_stake) || has_no_bound_yet);
        let is_dear =
            is_general && blocks.relaxation.sweep_work() > DEAR_SWEEP && !blocks.relaxation.is_light();
        let leads = self.tree.is_young() || run.best.bound_by == Some(Phase::TreeSearch);
        let tree = match self.tree.share(self.scheduler.rounds) {
            _ if self.root().is_none() || !run.settings.has(Part::TreeSearch) || waits => 0.0,
            _ if matches!(&blocks.form, Form::Scenarios(own) if own.is_binary()) => TABLES_SHARE,
            _ if is_dear => DEAR_SHARE,
            // A best-first tree raises the bound even if it never ends.
            _ if self.is_best_first() => {
                let ripeness = self.scheduler.rounds as f64
                    / (ROUNDS_PER_BLOCK * blocks.relaxation.block_count() as f64);
                ripeness.min(1.0).powi(2) * if leads { 1.0 } else { SPENT_SHARE }
            }
            share if is_general && leads => share.max(1.0),
            _ if is_general => SPENT_SHARE,
            share if run.best.incumbent.is_none() && self.scheduler.rounds < FIRST_SOLUTION.0 => {
                share.min(FIRST_SOLUTION.1)
            }
            share => share,
        };
        let coordination = self.ascent.share(run, at_stake);
        Shares {
            heuristics: if is_general && leads && self.scheduler.are_spent(guide) {
                SPENT_SHARE
            } else {
                1.0
            },
            coordination,
            tree,
            backend: self.race.share(run) * (1.0 + coordination + tree),
            spare_threads: run.team.size() > 1 && blocks.relaxation.is_light() && !blocks.form.solves_lps(),
        }
    }

    /// Returns the round's deadline, which also passes if the back end ends.
    fn exchange(&mut self, run: &mut Run, blocks: &mut Decomposed) -> Deadline {
        if self.race.is_waiting() {
            let known = Known::new(run, &self.ascent);
            let tree_will_do = run.settings.has(Part::TreeSearch)
                && self.fixing.is_some()
                && self.tree.is_in_sight(self.scheduler.rounds);
            let guide = known.guide(self.fixing.as_ref(), &self.factors, &run.deadline);
            let had_its_half = run.is_past_half() && !self.is_last_call(run, guide);
            let spent = self.root().is_some()
                && self.scheduler.are_spent(guide)
                && !self.ascent.is_gaining(self.at_stake(run))
                && !tree_will_do;
            let margin = if self.by_clock { STALL_SECONDS } else { STALL_ROUNDS };
            let stalled = self.scheduler.has_stalled(margin) && !tree_will_do;
            let search = SearchState { spent, stalled, had_its_half, over: self.is_search_over(run) };
            let root = self.fixing.as_ref().and_then(|fixing| fixing.root.as_ref());
            self.race.start_if_due(run, root, search);
        }
        self.race.exchange(run, blocks)
    }

    fn fix(&mut self, run: &mut Run, blocks: &mut Decomposed, deadline: &Deadline) {
        let (coordinator, cutoff) = (&self.ascent.coordinator, run.improvement_cutoff());
        let due = |fixing: &&mut Fixing| fixing.is_due(coordinator.best_value(), cutoff);
        if let Some(fixing) = self.fixing.as_mut().filter(|_| !self.ascent.is_opening()).filter(due) {
            fixing.renew(blocks, coordinator.best(), coordinator.best_value(), cutoff, deadline);
            match &fixing.root {
                Some(root) => self.race.renew(run, root),
                None => run.best.raise(cutoff, Phase::TreeSearch),
            }
        }
    }

    fn branch(&mut self, run: &mut Run, blocks: &mut Decomposed, deadline: &Deadline) -> Vec<Report> {
        if let Some(root) = self.fixing.as_ref().and_then(|fixing| fixing.root.as_ref()) {
            let (found, iterations) =
                self.tree.search(root, &run.best, run.cutoff(), &mut *blocks.relaxation, &run.team, deadline);
            run.count(iterations);
            found.into_iter().for_each(|found| run.offer_or_polish(&found.values, Phase::TreeSearch));
            run.best.raise(self.tree.bound(&run.best), Phase::TreeSearch);
            run.sample(Phase::TreeSearch, |_, _| {});
        }
        Vec::new()
    }

    fn settle(&mut self, run: &mut Run, turn: Turn, reports: Vec<Report>, known: &Known) {
        let unfinished = reports.iter().any(|report| report.unfinished);
        if let Turn::Search(number) | Turn::Coordinate { beside: Some(number) } = turn {
            let phase = self.scheduler.entries[number].phase;
            for (values, by) in reports.iter().flat_map(|report| &report.found) {
                run.offer_or_polish(values, by.unwrap_or(phase));
            }
            reports.iter().flat_map(|report| report.bound).for_each(|own| run.best.raise_warily(own, phase));
            run.count(reports.iter().map(|report| report.iterations).sum());
            run.sample(phase, |_, progress| {
                progress.penalty = reports.last().and_then(|report| report.penalty)
            });
        }
        let gap = (run.best.cost() - self.ascent.coordinator.best_value()).abs();
        let least_gain = if self.by_clock && gap.is_finite() { GAIN * gap } else { 0.0 };
        let effort = match turn {
            _ if self.by_clock => (run.seconds() - known.seconds).max(1e-5),
            Turn::Branch if self.is_best_first() => self.tree.effort(),
            _ => 1.0,
        };
        let gained = run.best.cost() < known.cost - least_gain || run.best.bound > known.bound + least_gain;
        self.scheduler.charge(turn, effort, gained, unfinished);
        let nominal_seconds = 1e-9 * (self.scheduler.rounds * ROUND) as f64;
        self.plateau.observe(&run.best, if run.is_repeatable() { nominal_seconds } else { run.seconds() });
    }
}
