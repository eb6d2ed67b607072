//! For models with linking columns: give all copies one value, and let each block do its best with that.

use rand::Rng;

use super::{FixingRule, Neighbourhood, Next, Searched, Turn, WHOLE_TIME_SHARE, has_estimate};
use crate::engine::Guide;
use crate::heuristics::SCATTER;
use crate::heuristics::room::Room;
use crate::model::{Layout, Model, Sparse};

/// After the first try, the estimate is rounded up from a threshold in this range.
const THRESHOLDS: std::ops::Range<f64> = 0.1..0.9;

pub struct Consensus {
    by_column: Sparse,
    linking: Vec<usize>,
    loose: Vec<usize>,
    tries: u32,
}

impl Consensus {
    pub fn new(model: &Model, layout: &Layout) -> Option<Self> {
        (!layout.linking_columns.is_empty()).then(|| Self {
            by_column: model.matrix.transposed(model.column_count()),
            linking: layout.linking_columns.clone(),
            loose: layout.loose_columns.clone(),
            tries: 0,
        })
    }
}

impl FixingRule for Consensus {
    fn time_share(&self) -> f64 {
        WHOLE_TIME_SHARE
    }

    fn is_ready(&self, guide: &Guide<'_>, last: Option<usize>) -> bool {
        has_estimate(guide, 1, last)
    }

    fn fix(&mut self, turn: &mut Turn<'_, '_>) -> Option<Neighbourhood> {
        let guide = turn.context.guide;
        let model = turn.model;
        let blocks = turn.context.blocks.as_mut()?;
        self.tries += 1;
        let varies = guide.root.is_some() && self.tries.is_multiple_of(2);
        // What the blocks want most gets its room first.
        let mut room = Room::new(model, &self.by_column);
        self.linking.sort_by(|&a, &b| blocks.estimate.mean(b).total_cmp(&blocks.estimate.mean(a)));
        for &column in &self.linking {
            let mean = blocks.estimate.mean(column);
            let value = match (model.integer[column], varies) {
                (true, false) => mean.round(),
                (true, true) => (mean + turn.random.random_range(THRESHOLDS)).floor(),
                (false, false) => mean,
                (false, true) => mean * (1.0 + turn.random.random_range(-SCATTER..SCATTER)),
            };
            room.fix(column, value);
        }
        blocks.relaxation.restrict(Some(&room.bounds));
        let solved = blocks
            .relaxation
            .evaluate(guide.multipliers, true, turn.deadline)
            .is_ok_and(|evaluation| evaluation.value.is_some());
        let found = blocks.values(guide.columns).filter(|_| solved);
        blocks.relaxation.restrict(None);
        let values = found?;
        if self.loose.is_empty() {
            turn.context.offer(values);
            return None;
        }
        // The columns in no block have only seen the prices, and now have to keep the coupling rows.
        Some(Neighbourhood::around(model, &values, |column| self.loose.binary_search(&column).is_ok()))
    }

    fn review(&mut self, _: &mut Searched, _: &mut Turn<'_, '_>) -> Next {
        Next::Stop
    }
}
