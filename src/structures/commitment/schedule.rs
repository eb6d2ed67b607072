//! Plans for all generators, and the steps that improve them: dispatch, and the search of a neighbourhood.

use std::ops::Range;

use super::System;
use super::core::{Core, Freedom};
use super::neighbourhood::widened;
use super::tuning::TUNING;
use super::unit::Plan;
use crate::backend::{Ending, LpEnding, Task, WarmLp};
use crate::engine::subproblem::solve_briefly;
use crate::model::FEASIBILITY_TOLERANCE;
use crate::model::numeric::NEGLIGIBLE;
use crate::work::Deadline;

/// A dispatch of more outputs would take many seconds, and is left to the cores, which free those at the margin.
const MOST_OUTPUTS: usize = 50_000;

#[derive(Clone)]
pub struct Schedule {
    pub plans: Vec<Plan>,
    pub cost: f64,
    /// The MW that each row lacks, or if negative has too many.
    pub misses: Vec<f64>,
}

/// What the steps go by.
pub struct Market<'a> {
    pub system: &'a System,
    pub prices: &'a [f64],
    /// The cost of missing a row by one MW.
    pub penalty: f64,
    pub deadline: &'a Deadline,
}

/// What the search of a core has come to.
pub struct Outcome {
    pub better: Option<Schedule>,
    /// Whether the search came to its end.
    pub is_complete: bool,
}

impl Schedule {
    pub fn new(system: &System, plans: Vec<Plan>) -> Self {
        let miss = |(row, activity): (usize, f64)| {
            let (least, most) = system.renewable.get(row).copied().unwrap_or_default();
            let (lower, upper) = system.sides[row];
            let miss = (lower - activity - most).max(0.0) - (activity + least - upper).max(0.0);
            if miss.abs() > FEASIBILITY_TOLERANCE / 10.0 { miss } else { 0.0 }
        };
        let misses = system.activity(&plans).into_iter().enumerate().map(miss).collect();
        Self { cost: plans.iter().map(|plan| plan.cost).sum(), misses, plans }
    }

    pub fn missed(&self) -> f64 {
        self.misses.iter().map(|miss| miss.abs()).sum()
    }

    pub fn is_feasible(&self) -> bool {
        self.missed() == 0.0
    }
}

impl Market<'_> {
    fn penalised_cost(&self, schedule: &Schedule) -> f64 {
        schedule.cost + self.penalty * schedule.missed()
    }

    /// The best outputs in the window for the plans' statuses.
    pub fn dispatch(&self, plans: Vec<Plan>, window: &Range<usize>) -> Schedule {
        let system = self.system;
        let outputs = plans
            .iter()
            .flat_map(|plan| plan.on.iter().take(window.end).skip(window.start))
            .filter(|&&on| on);
        if outputs.count() > MOST_OUTPUTS {
            return Schedule::new(system, plans);
        }
        let freedom = Freedom::of_outputs(system, &plans, window);
        let core = Core::new(system, &plans, &freedom, self.prices, Some(self.penalty));
        let mut lp = WarmLp::new(&core.model, 0.0);
        lp.set_costs(&core.model.cost);
        if lp.solve(f64::INFINITY, self.deadline) != LpEnding::Solved {
            return Schedule::new(system, plans);
        }
        let values: Vec<f64> = (0..core.model.column_count()).map(|column| lp.value(column)).collect();
        Schedule::new(system, core.plans(system, &plans, &values))
    }

    /// Looks for a better schedule within `freedom`. A repair ends soon after its first success.
    ///
    /// On these cores, branching on the warm LP finds several times as much in a second as HiGHS does.
    pub fn improve(
        &self,
        around: &Schedule,
        freedom: &[Vec<Freedom>],
        window: &Range<usize>,
        work_per_line: u64,
    ) -> Outcome {
        let system = self.system;
        let penalty = (!around.is_feasible()).then_some(self.penalty);
        let core = Core::new(system, &around.plans, freedom, self.prices, penalty);
        let cost = self.penalised_cost(around);
        let cutoff = cost - NEGLIGIBLE * cost.abs();
        let task = Task {
            cutoff: Some(cutoff),
            good_enough: penalty.map(|_| cutoff),
            ..Task::for_solutions(self.deadline)
        };
        let lines = (core.model.column_count() + core.model.row_count()) as u64;
        let reply = solve_briefly(&core.model, &task, 0.0, lines.max(TUNING.least_lines) * work_per_line);
        let found =
            reply.values.map(|values| Schedule::new(system, core.plans(system, &around.plans, &values)));
        let is_better = |schedule: &Schedule| {
            self.penalised_cost(schedule) < cutoff && (schedule.is_feasible() || penalty.is_some())
        };
        // Its outputs were limited, so a dispatch of all around the window can do better still.
        let better = found.and_then(|found| {
            let dispatched =
                self.dispatch(found.plans.clone(), &widened(window, TUNING.window / 2, system.periods()));
            [dispatched, found].into_iter().find(is_better)
        });
        Outcome { better, is_complete: reply.ending == Ending::Optimal }
    }
}
