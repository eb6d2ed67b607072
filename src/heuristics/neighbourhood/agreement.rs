//! The fixing rule that follows the LP relaxation.
//!
//! Its first search looks among the roundings of the LP's solution (RENS; Berthold, 2014). The others free the integers
//! in which that solution and the incumbent differ (RINS; Danna, Rothberg and Le Pape, 2005). If those are too many, it
//! takes the ones near some rows. If they are too few, it adds those with the least reduced costs.

use std::sync::Arc;

use rand::Rng;

use super::graph::{Crossing, Graph};
use super::{
    FIRST_INTEGERS, FRESH_TIME_SHARE, FixingRule, LOCAL_TIME_SHARE, Neighbourhood, Next, Searched, Size, Turn,
};
use crate::engine::{Guide, LpSolution};
use crate::model::Model;
use crate::model::numeric::NOISE;

#[derive(Clone)]
pub struct Agreement {
    graph: Arc<Graph>,
    size: Size,
    has_rounded: bool,
}

impl Agreement {
    pub fn new(model: &Model, graph: &Arc<Graph>) -> Self {
        let integers = model.integer.iter().filter(|&&whole| whole).count();
        let size = Size::new(FIRST_INTEGERS.min(integers / 4), 2..=integers - integers / 4);
        Self { graph: graph.clone(), size, has_rounded: false }
    }

    fn around_incumbent(&self, lp: &LpSolution, incumbent: &[f64], turn: &mut Turn<'_, '_>) -> Neighbourhood {
        let model = turn.model;
        let differs = |column: usize| {
            let value = lp.values[column];
            model.integer[column] && (lp.is_fractional(value) || value.round() != incumbent[column].round())
        };
        let (differing, agreeing): (Vec<usize>, Vec<usize>) = (0..model.column_count())
            .filter(|&column| model.integer[column])
            .partition(|&column| differs(column));
        let Some(more) = self.size.get().checked_sub(differing.len()) else {
            let rows = self.graph.some_rows(turn.random);
            let spread = self.graph.spread(model, &rows, Crossing::AtRandom, incumbent, turn.random);
            let is_near = spread.until(self.size.get(), differs);
            let is_free = |column: usize| is_near[column] && (differs(column) || !model.integer[column]);
            return Neighbourhood::making_room(model, incumbent, is_free);
        };
        let mut regret = |column: usize| {
            let reduced_cost = model.cost[column] - self.graph.by_column.dot(column, &lp.duals);
            (reduced_cost.abs() + NOISE) * turn.random.random::<f64>()
        };
        let mut ranked: Vec<(f64, usize)> =
            agreeing.into_iter().map(|column| (regret(column), column)).collect();
        ranked.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        let mut is_free: Vec<bool> = model.integer.iter().map(|whole| !whole).collect();
        for column in ranked.into_iter().take(more).map(|(_, column)| column).chain(differing) {
            is_free[column] = true;
        }
        Neighbourhood::around(model, incumbent, |column| is_free[column])
    }
}

/// If not, its roundings are nearly the whole model, and worth a search only for a first solution.
fn is_mostly_whole(model: &Model, lp: &LpSolution) -> bool {
    let integers = || (0..model.column_count()).filter(|&column| model.integer[column]);
    2 * integers().filter(|&column| lp.is_fractional(lp.values[column])).count() <= integers().count()
}

fn roundings(model: &Model, lp: &LpSolution) -> Neighbourhood {
    let range = |(column, &value): (usize, &f64)| match model.bounds(column) {
        bounds if !model.integer[column] => bounds,
        _ if lp.is_fractional(value) => (value.floor(), value.ceil()),
        _ => (value.round(), value.round()),
    };
    let bounds = lp.values.iter().enumerate().map(range).collect();
    Neighbourhood { is_light: false, gap: 1e-4, ..Neighbourhood::within(model, bounds) }
}

impl FixingRule for Agreement {
    fn time_share(&self) -> f64 {
        if self.has_rounded { LOCAL_TIME_SHARE } else { FRESH_TIME_SHARE }
    }

    fn is_ready(&self, guide: &Guide<'_>, _: Option<usize>) -> bool {
        guide.lp.is_some() && (!self.has_rounded || guide.incumbent.is_some())
    }

    fn fix(&mut self, turn: &mut Turn<'_, '_>) -> Option<Neighbourhood> {
        let guide = turn.context.guide;
        let lp = guide.lp?;
        let neighbourhood = match guide.incumbent {
            Some(incumbent) if self.has_rounded => self.around_incumbent(lp, incumbent, turn),
            Some(_) if !is_mostly_whole(turn.model, lp) => {
                self.has_rounded = true;
                return None;
            }
            _ => roundings(turn.model, lp),
        };
        Some(Neighbourhood { cutoff: guide.incumbent.map(|_| guide.cutoff), ..neighbourhood })
    }

    fn review(&mut self, result: &mut Searched, _: &mut Turn<'_, '_>) -> Next {
        if std::mem::replace(&mut self.has_rounded, true) {
            result.resize(&mut self.size);
        }
        Next::Stop
    }
}
