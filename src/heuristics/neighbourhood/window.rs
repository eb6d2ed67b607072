//! The fixing rule of fix-and-optimise: it frees the integers that lie nearest to one or two rows.
//!
//! From one period's coupling row that reaches a window of periods, and in a chain of blocks a stretch of the chain.

use std::sync::Arc;

use super::graph::{Crossing, Graph};
use super::{FIRST_INTEGERS, FixingRule, Neighbourhood, Next, Searched, Size, Turn};
use crate::model::Model;

#[derive(Clone)]
pub struct Window {
    graph: Arc<Graph>,
    crossing: Crossing,
    size: Size,
}

impl Window {
    fn new(model: &Model, graph: &Arc<Graph>, crossing: Crossing) -> Self {
        let integers = model.integer.iter().filter(|&&whole| whole).count();
        // Improving nearly all would be the whole model over again, which is the back end's own job.
        let size = Size::new(FIRST_INTEGERS.min(integers / 4), 2..=integers - integers / 4);
        Self { graph: graph.clone(), crossing, size }
    }

    /// It grows through the blocks' rows alone.
    pub fn within_blocks(model: &Model, graph: &Arc<Graph>) -> Self {
        Self::new(model, graph, Crossing::Never)
    }

    /// It grows through the coupling rows too.
    pub fn across_blocks(model: &Model, graph: &Arc<Graph>) -> Self {
        Self::new(model, graph, Crossing::AtRandom)
    }
}

impl FixingRule for Window {
    fn fix(&mut self, turn: &mut Turn<'_, '_>) -> Option<Neighbourhood> {
        let guide = turn.context.guide;
        let model = turn.model;
        let incumbent = guide.incumbent?;
        let rows = self.graph.some_rows(turn.random);
        let spread = self.graph.spread(model, &rows, self.crossing, incumbent, turn.random);
        let is_near = spread.until(self.size.get(), |column| model.integer[column]);
        let neighbourhood = Neighbourhood::making_room(model, incumbent, |column| is_near[column]);
        Some(Neighbourhood { cutoff: Some(guide.cutoff), ..neighbourhood })
    }

    fn review(&mut self, result: &mut Searched, _: &mut Turn<'_, '_>) -> Next {
        result.resize(&mut self.size);
        Next::Stop
    }
}
