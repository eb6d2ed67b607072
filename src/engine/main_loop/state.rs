//! The state of the run at the start of a round, which the heuristics can read while the coordination changes it.

use std::sync::Arc;

use crate::backend::Backend;
use crate::engine::fixing::Fixing;
use crate::engine::{Ascent, Guide, LpSolution, Run};
use crate::work::Deadline;

/// Heuristics plan for these seconds and twice the run so far, so that none of them holds up a run that would be short.
const FIRST_HORIZON: f64 = 0.3;
/// A long search pays more often with HiGHS, so they then plan for so many times as long.
const HIGHS_HORIZON: f64 = 4.0;

/// See [`Guide`].
pub struct State {
    multipliers: Vec<f64>,
    incumbent: Option<Arc<[f64]>>,
    pub cost: f64,
    cutoff: f64,
    pub bound: f64,
    lp: Option<Arc<LpSolution>>,
    has_costly_sweeps: bool,
    sweeps: usize,
    iterations: u64,
    columns: usize,
    repeatable: bool,
    horizon: f64,
    pub seconds: f64,
}

impl State {
    pub fn new(run: &Run, ascent: &Ascent, has_costly_sweeps: bool) -> Self {
        Self {
            multipliers: ascent.coordinator.best().to_vec(),
            incumbent: run.best.incumbent.as_ref().map(|incumbent| incumbent.values.clone()),
            cost: run.best.cost(),
            cutoff: run.improvement_cutoff(),
            bound: run.best.bound,
            lp: run.lp.clone(),
            has_costly_sweeps,
            sweeps: ascent.sweeps(),
            iterations: run.iterations_left().div_ceil(run.team.size() as u64),
            columns: run.model.column_count(),
            repeatable: run.is_repeatable(),
            horizon: match run.settings.backend {
                Backend::Microlp => FIRST_HORIZON + 2.0 * run.seconds(),
                _ => HIGHS_HORIZON * (FIRST_HORIZON + 2.0 * run.seconds()),
            },
            seconds: run.seconds(),
        }
    }

    pub fn guide<'a>(
        &'a self,
        fixing: Option<&'a Fixing>,
        factors: &'a [f64],
        deadline: &'a Deadline,
    ) -> Guide<'a> {
        Guide {
            multipliers: &self.multipliers,
            factors,
            columns: self.columns,
            incumbent: self.incumbent.as_deref(),
            cost: self.cost,
            cutoff: self.cutoff,
            bound: self.bound,
            root: fixing.and_then(|fixing| fixing.root.as_ref()),
            lp: self.lp.as_deref(),
            has_costly_sweeps: self.has_costly_sweeps,
            sweeps: self.sweeps,
            iterations: self.iterations,
            deadline,
            repeatable: self.repeatable,
            horizon: self.horizon,
        }
    }
}
