//! The method, one round at a time.

use std::sync::Arc;

use super::ascent::{Ascent, SWEEPS_PER_BOUND};
use super::fixing::{Fixing, Root};
use super::heuristic::{Guide, ROUND};
use super::lineup::Lineup;
use super::plateau::Plateau;
use super::race::{Race, SearchState};
use super::relaxation::{Decomposed, Infeasible};
use super::run::Run;
use super::scheduler::{Entry, Findings, Scheduler, Shares, Turn};
use super::structure::TreePrior;
use super::tree::Tree;
use super::{Heuristic, Part, Phase};
use crate::backend::Backend;
use crate::model::Layout;
use crate::work::Deadline;

/// A heuristic's solution or bound counts as a gain if it closes this share of the gap.
const GAIN: f64 = 0.01;
/// A shop's tree only raises the bound. Its share grows over this many rounds per block, in which solutions gain most.
const ROUNDS_PER_BLOCK: f64 = 40.0;
/// For general blocks: the share of the heuristics once all have stopped gaining, or of a tree that gives no bound.
const SPENT_SHARE: f64 = 0.3;
const SWEEPS_BEFORE_TREE: usize = 150;
/// For so many rounds, a packing's tree has at most that share until there is a solution. Penalty cycles find one sooner.
const FIRST_SOLUTION: (u64, f64) = (1000, 0.1);
/// Without HiGHS a long search seldom pays. Heuristics then plan for these seconds, and that many times the run so far.
const HORIZON: (f64, f64) = (0.3, 2.0);
/// The effort without a gain after which the search has stalled: in seconds, or else in rounds.
const STALL_SECONDS: f64 = 0.03;
const STALL_ROUNDS: f64 = 50.0;

/// What the problem brings besides its blocks.
pub struct Extras<'a> {
    pub layout: &'a Layout,
    pub race: Box<dyn Race>,
    pub heuristics: Vec<Box<dyn Heuristic>>,
    /// Whether some of the caller's code runs, whose effort only the clock can tell.
    pub has_custom_parts: bool,
}

pub struct MainLoop {
    pub ascent: Ascent,
    scheduler: Scheduler,
    /// Nothing if the blocks take no branching decisions.
    fixing: Option<Fixing>,
    tree: Tree,
    race: Box<dyn Race>,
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
        let findings = match turn {
            // Coordinate: re-solve a few blocks and move the multipliers. Now and then, solve all for a bound.
            Turn::Coordinate { beside } => {
                let heuristic = beside.map(|number| &mut self.scheduler.entries[number]);
                let (coordinated, findings) = team.join(
                    || self.ascent.advance(run, blocks, &deadline),
                    || {
                        heuristic.map_or_else(Findings::default, |entry| {
                            entry.search(guide, None, &team, team.size() - 1)
                        })
                    },
                );
                coordinated.map(|()| findings)?
            }
            // Search for solutions, guided by the best multipliers.
            Turn::Search(number) => {
                self.scheduler.entries[number].search(guide, Some(blocks), &team, team.size())
            }
            // Branch on what fixing has left.
            Turn::Branch => {
                self.branch(run, blocks, &deadline);
                Findings::default()
            }
            Turn::Backend => {
                self.race.work(run);
                Findings::default()
            }
        };

        // Check what was found, and let the scheduler know what has paid.
        self.settle(run, turn, findings, &known);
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
        let Extras { layout, race, heuristics, has_custom_parts } = extras;
        let mut lineup = Lineup { run, blocks, layout, price: ascent.price, entries: Vec::new() };
        let mut whole = None;
        if run.searches() {
            let custom = heuristics.into_iter().map(|heuristic| Entry::with_blocks(Phase::Custom, heuristic));
            lineup.entries.extend(custom);
            blocks.structure.clone().add_heuristics(&mut lineup);
            whole = blocks.structure.clone().core(blocks, run.settings.backend);
        }
        let by_clock = blocks.tuning.is_timed_by_clock || has_custom_parts;
        Self {
            race,
            scheduler: Scheduler::new(lineup.entries),
            fixing: whole
                .map(|whole| Fixing::new(whole, run.settings.has(Part::Fixing), run.best.known.clone())),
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
        self.root().is_some_and(|root| root.core.tuning().seldom_ends)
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
        let (at_stake, has_costly_nodes) = (self.at_stake(run), blocks.tuning.tree != TreePrior::Cheap);
        // A node of dear blocks costs as much as dozens of sweeps, which are better spent at the root first.
        let has_no_bound_yet = has_costly_nodes && self.ascent.sweeps() < 3 * SWEEPS_PER_BOUND;
        let waits = self.by_clock
            && self.ascent.sweeps() < SWEEPS_BEFORE_TREE
            && (self.ascent.is_gaining(at_stake) || has_no_bound_yet);
        let leads = self.tree.is_young() || run.best.bound_by == Some(Phase::TreeSearch);
        let tree = match (blocks.tuning.tree, self.tree.share(self.scheduler.rounds)) {
            _ if self.root().is_none() || !run.settings.has(Part::TreeSearch) || waits => 0.0,
            (TreePrior::Fixed(share), _) => share,
            // A best-first tree raises the bound even if it never ends.
            _ if self.is_best_first() => {
                let ripeness = self.scheduler.rounds as f64
                    / (ROUNDS_PER_BLOCK * blocks.relaxation.block_count() as f64);
                ripeness.min(1.0).powi(2) * if leads { 1.0 } else { SPENT_SHARE }
            }
            (TreePrior::Costly, share) if leads => share.max(1.0),
            (TreePrior::Costly, _) => SPENT_SHARE,
            (TreePrior::Cheap, share)
                if run.best.incumbent.is_none() && self.scheduler.rounds < FIRST_SOLUTION.0 =>
            {
                share.min(FIRST_SOLUTION.1)
            }
            (TreePrior::Cheap, share) => share,
        };
        let coordination = self.ascent.share(run, at_stake);
        Shares {
            heuristics: if has_costly_nodes && leads && self.scheduler.are_spent(guide) {
                SPENT_SHARE
            } else {
                1.0
            },
            coordination,
            tree,
            backend: self.race.share(run) * (1.0 + coordination + tree),
            spare_threads: run.team.size() > 1
                && blocks.relaxation.is_light()
                && !blocks.tuning.is_timed_by_clock,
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

    fn branch(&mut self, run: &mut Run, blocks: &mut Decomposed, deadline: &Deadline) {
        if let Some(root) = self.fixing.as_ref().and_then(|fixing| fixing.root.as_ref()) {
            let (found, iterations) =
                self.tree.search(root, &run.best, run.cutoff(), &mut *blocks.relaxation, &run.team, deadline);
            run.count(iterations);
            found.into_iter().for_each(|found| run.offer_or_polish(&found.values, Phase::TreeSearch));
            run.best.raise(self.tree.bound(&run.best), Phase::TreeSearch);
            run.sample(Phase::TreeSearch, |_, _| {});
        }
    }

    fn settle(&mut self, run: &mut Run, turn: Turn, findings: Findings, known: &Known) {
        let Findings { reports, bound } = findings;
        let unfinished = reports.iter().any(|report| report.unfinished);
        if let Turn::Search(number) | Turn::Coordinate { beside: Some(number) } = turn {
            let phase = self.scheduler.entries[number].phase;
            for (values, by) in reports.iter().flat_map(|report| &report.found) {
                run.offer_or_polish(values, by.unwrap_or(phase));
            }
            if let Some(bound) = bound {
                run.best.raise_inexact(bound, phase);
            }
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
