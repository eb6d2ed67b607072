//! The method, one round at a time.

mod claims;
mod state;

use self::state::State;
use super::fixing::Fixing;
use super::plateau::Plateau;
use super::relaxation::{Decomposed, Infeasible};
use super::scheduler::{Entry, Findings, LEAST_GAIN, Round, Scheduler, Turn};
use super::tree::Tree;
use super::{
    Addition, Ascent, Heuristic, Lineup, LpRelaxation, Part, Phase, ROUND, Race, Root, Run, SearchState,
};
use crate::model::Layout;
use crate::work::Deadline;

/// The effort without a gain after which the search has stalled: in seconds, or else in rounds.
const STALL_SECONDS: f64 = 0.03;
const STALL_ROUNDS: f64 = 50.0;

/// The share of the time left that blocks get at a stretch, while the back end stands by.
const LONGEST_TURN: f64 = 0.05;

/// What the problem brings besides its blocks.
pub struct Extras<'a> {
    pub layout: &'a Layout,
    pub race: Box<dyn Race>,
    pub lp: Box<dyn LpRelaxation>,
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
    lp: Box<dyn LpRelaxation>,
    plateau: Plateau,
    /// What turns the coupling rows' multipliers into the model's.
    factors: Vec<f64>,
    /// Whether effort is measured in seconds. Otherwise it is counted in rounds, and runs repeat exactly.
    by_clock: bool,
    has_costly_sweeps: bool,
    /// Whether no structure is known to be far ahead of the back end on this model.
    is_untuned: bool,
}

impl MainLoop {
    /// By now the model has been scaled and decomposed, and `ascent` has solved every block at the first prices.
    pub fn round(&mut self, run: &mut Run, blocks: &mut Decomposed) -> Result<(), Infeasible> {
        // Trade solutions and bounds with the back end, if it works on the whole model by now.
        self.start_back_end_if_due(run);
        let deadline = self.race.exchange(run, blocks);
        if run.due_stop().is_some() {
            return Ok(());
        }
        if self.race.share(run).is_infinite() {
            self.race.work(run);
            return Ok(());
        }
        let brief = self.deadline_for_blocks(run, blocks, &deadline);

        // Go on from the LP's duals, if they have come and are better than the prices so far.
        if self.ascent.has_finished() {
            self.lp.give_up();
        } else if self.wants_lp(run, blocks)
            && let Some(duals) = self.lp.multipliers(run, blocks, &deadline)
        {
            self.ascent.consider(run, blocks, &duals, &brief)?;
        }

        // Fix what the Lagrangian penalties allow, whenever the prices or the incumbent have got markedly better.
        self.fix(run, blocks, &brief);
        if run.due_stop().is_some() {
            return Ok(());
        }

        // Give the round to the part that is furthest behind its share.
        let before = State::new(run, &self.ascent, self.has_costly_sweeps);
        let guide = before.guide(self.fixing.as_ref(), &self.factors, &deadline);
        let claims = self.claims(run, blocks, guide);
        let turn = self.scheduler.next(claims, guide);
        let team = run.team.clone();
        let mut findings = Findings::default();
        match turn {
            // Coordinate: re-solve a few blocks and move the multipliers. Now and then, solve all for a bound.
            Turn::Coordinate { beside } => {
                let heuristic = beside.map(|number| &mut self.scheduler.entries[number]);
                let (coordinated, found) = team.join(
                    || self.ascent.advance(run, blocks, &brief),
                    || heuristic.map(|entry| entry.search(guide, None, &team, team.size() - 1)),
                );
                coordinated?;
                findings = found.unwrap_or_default();
            }
            // Search for solutions, guided by the best multipliers.
            Turn::Search(number) => {
                findings = self.scheduler.entries[number].search(guide, Some(blocks), &team, team.size());
            }
            // Branch on what fixing has left.
            Turn::Branch => self.branch(run, blocks, &brief),
            Turn::Backend => self.race.work(run),
        }

        run.additions
            .extend((!matches!(turn, Turn::Coordinate { beside: None })).then_some(Addition::Search));

        // Check what was found, and let the scheduler know what has paid.
        if let Some(number) = turn.heuristic() {
            take_findings(run, &findings, self.scheduler.entries[number].phase);
        }
        self.charge(run, turn, &findings, &before);
        Ok(())
    }

    pub fn new(
        run: &Run,
        blocks: &Decomposed,
        ascent: Ascent,
        extras: Extras<'_>,
        factors: Vec<f64>,
    ) -> Self {
        let Extras { layout, race, lp, heuristics, has_custom_parts } = extras;
        let mut lineup = Lineup { run, blocks, layout, price: ascent.price, entries: Vec::new() };
        let mut whole = None;
        if run.searches() {
            let custom = heuristics.into_iter().map(|heuristic| Entry::with_blocks(Phase::Custom, heuristic));
            lineup.entries.extend(custom);
            blocks.structure.clone().add_heuristics(&mut lineup);
            whole = blocks.structure.clone().core(blocks, &run.settings);
        }
        Self {
            ascent,
            scheduler: Scheduler::new(lineup.entries),
            fixing: whole
                .map(|whole| Fixing::new(whole, run.settings.has(Part::Fixing), run.best.known.clone())),
            tree: Tree::default(),
            race,
            lp,
            plateau: Plateau::default(),
            factors,
            is_untuned: blocks.properties.is_untuned,
            has_costly_sweeps: !blocks.relaxation.is_light(),
            by_clock: (blocks.properties.is_timed_by_clock || has_custom_parts) && !run.is_repeatable(),
        }
    }

    /// Whether the search is over, and the back end has had its turns too.
    pub fn has_nothing_to_gain(&self, run: &Run) -> bool {
        let has_its_prices = run.settings.best_prices && self.ascent.has_converged(run);
        has_its_prices || (self.is_search_over(run) && self.race.is_over())
    }

    /// The LP takes time from quick blocks, which is wasted if a solution shows that their prices have little left to gain.
    fn wants_lp(&self, run: &Run, blocks: &Decomposed) -> bool {
        let bound = self.ascent.coordinator.bound();
        let is_near = run.best.cost() - bound <= LEAST_GAIN * bound.abs() && bound.is_finite();
        let is_wasted = is_near && blocks.relaxation.is_light();
        !is_wasted && !self.ascent.is_awaiting_master()
    }

    /// Hard blocks must not keep the heuristics and the back end waiting. If they need longer, prices are of no use.
    fn deadline_for_blocks(&self, run: &Run, blocks: &Decomposed, deadline: &Deadline) -> Deadline {
        if blocks.are_a_try() && self.has_costly_sweeps && self.by_clock && run.searches() {
            deadline.share(LONGEST_TURN)
        } else {
            deadline.clone()
        }
    }

    /// Whether the back end has a bound that the prices are not going to reach, or they were a try that gave none.
    fn prices_trail(&self, run: &Run) -> bool {
        let have_failed = self.is_untuned && self.ascent.coordinator.bound().is_infinite() && run.searches();
        let are_beaten =
            run.best.bound_by == Some(Phase::Backend) && self.ascent.falls_short_of(run.best.bound);
        self.by_clock && (have_failed || are_beaten)
    }

    fn root(&self) -> Option<&Root> {
        self.fixing.as_ref()?.root.as_ref()
    }

    fn has_tree(&self, run: &Run) -> bool {
        self.fixing.is_some() && run.settings.has(Part::TreeSearch)
    }

    fn tree_seldom_ends(&self) -> bool {
        self.root().is_some_and(|root| root.core.tuning().seldom_ends)
    }

    /// Whether a run without a time limit has got all that the prices, the heuristics and the tree can give it.
    fn is_search_over(&self, run: &Run) -> bool {
        let has_no_proof_ahead = if self.has_tree(run) { self.tree.is_stuck() } else { !run.is_repeatable() };
        !run.has_time_limit() && has_no_proof_ahead && self.plateau.is_long()
    }

    /// The rise in the dual value that would make a difference to the search.
    fn at_stake(&self, run: &Run) -> f64 {
        let value = self.ascent.coordinator.best_value();
        let unit = self.root().map_or(f64::INFINITY, |root| root.unit);
        (run.improvement_cutoff() - value).min(self.tree.gap(value)).min(unit)
    }

    fn start_back_end_if_due(&mut self, run: &mut Run) {
        if !self.race.is_waiting() {
            return;
        }
        let state = State::new(run, &self.ascent, self.has_costly_sweeps);
        let guide = state.guide(self.fixing.as_ref(), &self.factors, &run.deadline);
        let tree_will_do = self.has_tree(run) && self.tree.is_in_sight(self.scheduler.rounds);
        let heuristics_are_spent = self.root().is_some() && self.scheduler.are_spent(guide);
        let margin = if self.by_clock { STALL_SECONDS } else { STALL_ROUNDS };
        let search = SearchState {
            spent: heuristics_are_spent && !self.ascent.is_gaining(self.at_stake(run)) && !tree_will_do,
            stalled: self.scheduler.has_stalled(margin) && !tree_will_do,
            had_its_half: run.is_past_half() && !self.is_last_call(run, guide),
            over: self.is_search_over(run),
        };
        let root = self.fixing.as_ref().and_then(|fixing| fixing.root.as_ref());
        self.race.start_if_due(run, root, search);
    }

    fn fix(&mut self, run: &mut Run, blocks: &mut Decomposed, deadline: &Deadline) {
        let is_wasted = self.prices_trail(run) && !blocks.relaxation.is_light();
        let Some(fixing) = self.fixing.as_mut().filter(|_| !is_wasted) else { return };
        let coordinator = &self.ascent.coordinator;
        let cutoff = run.improvement_cutoff();
        if self.ascent.is_opening() || !fixing.is_due(coordinator.best_value(), cutoff) {
            return;
        }
        fixing.renew(blocks, coordinator.best(), coordinator.best_value(), cutoff, deadline);
        match &fixing.root {
            Some(root) => self.race.renew(run, root),
            None => run.best.raise(cutoff, Phase::TreeSearch),
        }
    }

    fn branch(&mut self, run: &mut Run, blocks: &mut Decomposed, deadline: &Deadline) {
        let Some(root) = self.fixing.as_ref().and_then(|fixing| fixing.root.as_ref()) else { return };
        let (found, iterations) =
            self.tree.search(root, &run.best, run.cutoff(), &mut *blocks.relaxation, &run.team, deadline);
        run.count(iterations);
        if let Some(found) = found {
            run.offer_or_polish(&found.values, Phase::TreeSearch);
        }
        run.best.raise(self.tree.bound(&run.best), Phase::TreeSearch);
        run.sample(Phase::TreeSearch, |_, _| {});
    }

    fn charge(&mut self, run: &Run, turn: Turn, findings: &Findings, before: &State) {
        let gap = (run.best.cost() - self.ascent.coordinator.best_value().max(run.best.bound)).abs();
        let effort = match turn {
            _ if self.by_clock => (run.seconds() - before.seconds).max(1e-5),
            Turn::Branch if self.tree_seldom_ends() => self.tree.effort(),
            _ => 1.0,
        };
        // Among heuristics of which nothing is known, a quick attempt need gain only in proportion.
        let limit = run.settings.time_limit.filter(|_| self.by_clock && self.is_untuned);
        let usual_effort = limit.map_or(f64::INFINITY, |limit| LONGEST_TURN / 2.0 * limit.as_secs_f64());
        let length = if limit.is_some() { (effort / usual_effort).min(1.0) } else { 1.0 };
        let least_gain = if self.by_clock && gap.is_finite() { length * LEAST_GAIN * gap } else { 0.0 };
        let has_gained = run.best.cost() < before.cost - least_gain
            || run.best.bound > before.bound + least_gain
            || findings.reports.iter().any(|report| report.has_progressed);
        // Costly sweeps that close little of the gap are no gain, however steadily the bound creeps up.
        let must_close_gap = limit.is_some() && self.has_costly_sweeps && gap.is_finite();
        let is_getting_on = match turn {
            Turn::Coordinate { .. } if must_close_gap => {
                self.ascent.is_opening() || self.ascent.is_gaining(gap)
            }
            Turn::Branch if must_close_gap => has_gained || self.tree.is_in_sight(self.scheduler.rounds),
            Turn::Coordinate { .. } => self.ascent.is_getting_on(self.at_stake(run)),
            Turn::Branch => run.best.bound > before.bound || self.tree.is_in_sight(self.scheduler.rounds),
            Turn::Search(_) | Turn::Backend => false,
        };
        let is_unfinished = findings.reports.iter().any(|report| report.unfinished);
        self.scheduler.charge(turn, Round { effort, usual_effort, has_gained, is_getting_on, is_unfinished });

        let nominal_seconds = 1e-9 * (self.scheduler.rounds * ROUND) as f64;
        self.plateau.observe(&run.best, if run.is_repeatable() { nominal_seconds } else { run.seconds() });
    }
}

fn take_findings(run: &mut Run, Findings { reports, bound }: &Findings, phase: Phase) {
    for (values, found_by) in reports.iter().flat_map(|report| &report.found) {
        run.offer_or_polish(values, found_by.unwrap_or(phase));
    }
    if let Some(bound) = *bound {
        run.best.raise_inexact(bound, phase);
    }
    run.count(reports.iter().map(|report| report.iterations).sum());
    run.sample(phase, |_, progress| progress.penalty = reports.last().and_then(|report| report.penalty));
}
