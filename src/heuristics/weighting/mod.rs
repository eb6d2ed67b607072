//! Local search with constraint weighting, and with ejection chains of moves.
//!
//! It walks through points that break rows. A row that stays broken gains weight, until breaking others is cheaper.
//! It solves no LP and no block, so it serves where those are slow, or say little about the solutions.

mod point;
mod walk;

use std::sync::Arc;

use self::walk::Walk;
use super::mender::Mender;
use super::neighbourhood::LOCAL_TIME_SHARE;
use crate::engine::{Context, Guide, Heuristic, LONGEST_PASS};
use crate::model::Model;
use crate::model::numeric::NEGLIGIBLE;
use crate::presolve::Substituted;

/// A turn looks at each entry about so many times.
const VISITS: u64 = 200;

pub struct Weighting {
    /// With an objective to minimise.
    model: Arc<Model>,
    seed: u64,
    /// It is made for the first turn.
    search: Option<Search>,
    has_begun: bool,
    is_last_resort: bool,
    mender: Mender,
    /// Until there is a solution, the point with the fewest broken rows, unless the mender has had it.
    nearest: Option<Vec<f64>>,
}

struct Search {
    substituted: Substituted,
    walk: Walk,
    has_tried_lp: bool,
    /// The cost of the best solution that the walk has been at, and until there is one, the fewest rows broken.
    best_cost: f64,
    fewest_broken: usize,
}

impl Weighting {
    pub fn new(model: &Arc<Model>, mender: Mender, seed: u64) -> Self {
        Self {
            model: model.clone(),
            seed,
            search: None,
            has_begun: false,
            is_last_resort: false,
            mender,
            nearest: None,
        }
    }

    /// Beside heuristics that mostly do better. It then works only if they leave a gap as large as the bound.
    #[must_use]
    pub fn last_resort(self) -> Self {
        Self { is_last_resort: true, ..self }
    }
}

impl Search {
    fn new(model: &Model, seed: u64) -> Option<Self> {
        let substituted = Substituted::new(model)?;
        let walk = Walk::new(&substituted.model, seed);
        Some(Self {
            substituted,
            walk,
            has_tried_lp: false,
            best_cost: f64::INFINITY,
            fewest_broken: usize::MAX,
        })
    }

    /// Moves to a better start if there is one. Otherwise it stays, and sheds its rounding errors.
    fn place(&mut self, guide: &Guide<'_>) {
        let values = match (guide.incumbent, guide.lp) {
            (Some(incumbent), _) if guide.cost < below(self.best_cost) => {
                if self.best_cost.is_infinite() {
                    self.walk.point.fade_weights(0.0);
                }
                self.fewest_broken = 0;
                incumbent.to_vec()
            }
            (None, Some(lp)) if !std::mem::replace(&mut self.has_tried_lp, true) => lp.values.clone(),
            _ => std::mem::take(&mut self.walk.point.values),
        };
        self.best_cost = self.best_cost.min(guide.cost);
        self.walk.point.place(&self.substituted.model, &values);
    }

    /// Returns the best point that it has met, if that beats all before it: by its broken rows, or else by its cost.
    fn turn(&mut self, context: &Context<'_>) -> Option<Vec<f64>> {
        self.place(&context.guide);
        let Self { substituted: Substituted { model, .. }, walk, .. } = self;
        let length = (VISITS * model.matrix.values.len() as u64).min(LONGEST_PASS / 4);
        let deadline = context.deadline(LOCAL_TIME_SHARE);
        let mut best = None;
        walk.work = 0;
        walk.changed.clear();
        while walk.work < length && !(walk.steps.is_multiple_of(16) && deadline.has_passed()) {
            let point = &mut walk.point;
            let is_solution = point.broken.is_empty();
            if point.broken.len() < self.fewest_broken || (is_solution && point.cost < below(self.best_cost))
            {
                if is_solution && self.best_cost.is_infinite() {
                    // What the weights have learnt so far would keep the cost from counting.
                    point.fade_weights(0.0);
                }
                self.fewest_broken = point.broken.len();
                self.best_cost = if is_solution { point.cost } else { self.best_cost };
                let best = best.get_or_insert_with(|| point.values.clone());
                for column in walk.changed.drain(..) {
                    best[column] = point.values[column];
                }
            }
            walk.step(model, below(self.best_cost));
        }
        best.map(|values| self.substituted.complete(&values))
    }
}

/// The most that a solution may cost to count as better.
fn below(cost: f64) -> f64 {
    if cost.is_finite() { cost - 10.0 * NEGLIGIBLE * (1.0 + cost.abs()) } else { cost }
}

impl Heuristic for Weighting {
    fn is_ready(&self, context: &Context<'_>) -> bool {
        let guide = context.guide;
        let others_have_failed = guide.root.is_some() && guide.cost - guide.bound > guide.bound.abs();
        (!self.has_begun || self.search.is_some()) && (!self.is_last_resort || others_have_failed)
    }

    fn search(&mut self, context: &mut Context<'_>) {
        if !std::mem::replace(&mut self.has_begun, true) {
            self.search = Search::new(&self.model, self.seed);
        }
        let Some(search) = &mut self.search else { return };
        if self.mender.go_on(context) {
            return;
        }
        match search.turn(context) {
            Some(values) if search.fewest_broken == 0 => context.offer(values),
            Some(values) => {
                self.nearest = Some(values);
                context.report.has_progressed = true;
            }
            None => {
                if let Some(mut values) = self.nearest.take().filter(|_| search.fewest_broken > 0) {
                    // A substituted column is beyond its bounds where the row that stands for those is broken.
                    for (column, value) in values.iter_mut().enumerate() {
                        *value = value.max(self.model.lower[column]).min(self.model.upper[column]);
                    }
                    self.mender.take(values, context);
                }
            }
        }
    }
}
